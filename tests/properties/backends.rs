//! The explicit and the symbolic back end give random models the same answers.

use branchlearn::report::{DiffStatus, LearnStatus};
use branchlearn::{Backend, Engine, Explanation, Formula, Initial, Input, Language, Model, Options, Reader, Request};
use fastrand::Rng;

use crate::oracle::for_seeds;

const BACKENDS: [Backend; 2] = [Backend::Explicit, Backend::Symbolic];
const CTL: [&str; 9] =
    ["!(#)", "AX (#)", "EX (#)", "AF (#)", "EF (#)", "AG (#)", "EG (#)", "A [(#) U (#)]", "E [(#) U (#)]"];
const LTL: [&str; 12] = [
    "!(#)",
    "X (#)",
    "F (#)",
    "G (#)",
    "G F (#)",
    "(#) U (#)",
    "(#) V (#)",
    "Y (#)",
    "H (#)",
    "O (#)",
    "(#) S (#)",
    "(#) T (#)",
];
const ATL: [&str; 16] = [
    "K(P, #)",
    "GK(ab, #)",
    "DK(ab, #)",
    "GCK(ab, #)",
    "!(#)",
    "AX (#)",
    "EG (#)",
    "AF (#)",
    "EF (#)",
    "A ((#) U (#))",
    "<a>X (#)",
    "<b>F (#)",
    "<a>G (#)",
    "<a>((#) U (#))",
    "<ab>F (#)",
    "<ab>G (#)",
];
const CONDITIONS: [&str; 9] =
    ["b", "!b", "x = 0", "x < 2", "x + y > 2", "y = 1", "x != y", "e = on", "e in {off, 2} | b"];

fn one_of<'a>(rng: &mut Rng, texts: &[&'a str]) -> &'a str {
    texts[rng.usize(..texts.len())]
}

/// The text with something new in place of each `#`.
fn filled(rng: &mut Rng, text: &str, mut hole: impl FnMut(&mut Rng) -> String) -> String {
    text.split('#').map(String::from).reduce(|so_far, next| so_far + &hole(rng) + &next).unwrap()
}

/// `shapes` has the operators, and then the connectives.
fn formula(rng: &mut Rng, shapes: [&[&str]; 2], atoms: &[&str], depth: usize) -> String {
    if depth == 0 || rng.u8(..6) == 0 {
        return one_of(rng, atoms).to_owned();
    }
    let kind = usize::from(rng.u8(..4) == 0);
    let shape = one_of(rng, shapes[kind]);
    filled(rng, shape, |rng| formula(rng, shapes, atoms, depth - 1))
}

/// It may have dead ends, fairness on states and on steps, and errors.
fn smv(rng: &mut Rng) -> String {
    let mut text = "MODULE main IVAR i : boolean; VAR x : -1..3; y : 0..2; b : boolean; e : {on, off, 2};\n".to_owned();
    for (likelihood, lines) in [
        (0.9, &["ASSIGN init(x) := 0; init(y) := 0; init(b) := FALSE; init(e) := on;", "INIT x = y & (#)"][..]),
        (
            0.9,
            &[
                "ASSIGN next(x) := case # : (x + 2) mod 4; i : y - 1; TRUE : x; esac;",
                "ASSIGN next(x) := # ? 0..1 : x * x / 3;",
            ],
        ),
        (
            0.9,
            &[
                "ASSIGN next(y) := case # : 0; y < 2 : y + 1; TRUE : y; esac;",
                "ASSIGN next(y) := case # : {0, y}; # : abs(x); # : 1; esac;",
                "ASSIGN next(y) := i & (#) ? 2 - y : y;",
            ],
        ),
        (0.8, &["ASSIGN next(b) := (#) xor i;", "TRANS next(b) <-> (#)", "ASSIGN next(b) := next(y) = 1;"]),
        (0.9, &["ASSIGN next(e) := case # : off; # : {on, 2}; TRUE : e; esac;"]),
        (0.3, &["TRANS (#) -> next(x) > x", "INVAR (#) | (#)", "TRANS (#) | next(y) = 2 / y"]),
        (0.4, &["FAIRNESS #", "FAIRNESS i & (#)"]),
        (0.2, &["FAIRNESS #", "FAIRNESS !i"]),
        (0.3, &["COMPASSION (#, #)"]),
    ] {
        let line = one_of(rng, lines);
        let line = filled(rng, line, |rng| format!("({})", one_of(rng, &CONDITIONS)));
        text.extend((rng.f32() < likelihood).then(|| line + "\n"));
    }
    text
}

fn smv_specifications(rng: &mut Rng) -> String {
    let (connectives, atoms) =
        (["(#) & (#)", "(#) | (#)", "(#) -> (#)"], [&CONDITIONS[..], &["i", "next(x) = x"]].concat());
    let kinds =
        [("CTLSPEC", &CTL[..], &CONDITIONS[..]), ("LTLSPEC", &LTL, &atoms), ("INVARSPEC", &connectives, &atoms)];
    let one = |(keyword, shapes, atoms)| format!("{keyword} {}\n", formula(rng, [shapes, &connectives], atoms, 3));
    kinds.repeat(3).into_iter().map(one).collect()
}

/// It may have dead ends, choices without a successor, several outcomes of one joint action, and fairness.
fn ispl(rng: &mut Rng) -> String {
    let agent = |rng: &mut Rng, name: &str, other: &str| {
        let text =
            "Vars: n : 0..2; end Vars Actions = {up, down, rest}; Protocol: # : {up, down}; # : {rest}; @ end Protocol
            Evolution: n = n + 1 if Action = up and #; n = 0 if Action = down and $; n = 1 if $ and #; end Evolution";
        let text = filled(rng, text, |rng| one_of(rng, &["n = 0", "n < 2", "n < 2", "n > 0"]).to_owned());
        let action = |rng: &mut Rng| format!("{other}.Action = {}", one_of(rng, &["up", "down", "rest"]));
        let text = filled(rng, &text.replace('$', "#"), action)
            .replace('@', if rng.u8(..4) > 0 { "Other : {down, rest};" } else { "" });
        format!("Agent {name} {text} end Agent\n")
    };
    let (agents, atoms) = (agent(rng, "P", "Q") + &agent(rng, "Q", "P"), ["p", "q", "same"]);
    let constraints = |rng: &mut Rng| {
        (0..rng.usize(1..3)).map(|_| one_of(rng, &["p;", "!q;", "same;", "EX q;", "K(Q, !p);"])).collect::<String>()
    };
    let fairness = if rng.u8(..3) == 0 { format!("Fairness {} end Fairness", constraints(rng)) } else { String::new() };
    let formulas: String =
        (0..10).map(|_| formula(rng, [&ATL, &["(#) and (#)", "(#) or (#)"]], &atoms, 3) + ";\n").collect();
    format!(
        "{agents}Evaluation p if P.n = 1; q if Q.n > 0; same if (P.n = 0 and Q.n = 0) or P.n = 2; end Evaluation
        InitStates P.n = 0 and Q.n < {}; end InitStates Groups a = {{P}}; b = {{Q}}; ab = {{P, Q}}; end Groups {fairness}
        Formulae {formulas} LTL G (p -> F q); LTL F G same; end Formulae",
        rng.usize(1..3)
    )
}

fn request(backend: Backend, options: &Options) -> Request {
    Request::new(options).reader(Reader::new().backend(backend))
}

fn input(text: &str, language: Language) -> Input {
    Model::parse("m", text, language).unwrap_or_else(|error| panic!("{error}\n{text}")).into()
}

fn assert_is_a_path(Explanation { trace, .. }: &Explanation, text: &str) {
    assert!(trace.loops_to.is_none_or(|step| {
        step + 1 < trace.steps.len() && trace.steps[step].state == trace.steps[trace.steps.len() - 1].state
    }));
    if text.starts_with("MODULE") {
        let states = trace.steps.iter().rev().map(|step| format!("({})", step.state.replace(' ', " & ")));
        let path = states.reduce(|later, state| format!("{state} & EX ({later})")).unwrap();
        let query = format!("{}CTLSPEC !({path})", text.split("CTLSPEC").next().unwrap());
        let report = request(Backend::Explicit, &Options::new()).check_specs(&input(&query, Language::Smv));
        assert!(report.is_err() || report.unwrap().failing == 1, "{query}");
    }
}

/// Returns how many specifications hold, and how many fail.
fn compare_checks(rng: &mut Rng, text: &str, language: Language) -> [usize; 2] {
    let (model, options) =
        (input(text, language), Options::new().initial(if rng.bool() { Initial::All } else { Initial::Any }));
    let [explicit, symbolic] = BACKENDS.map(|backend| {
        let mut structure = request(backend, &options).inspect(&model).ok()?.structures.remove(0);
        assert_eq!(structure.backend, backend);
        // The explicit back end counts a move once for each way in which it is fair, and merges actions.
        structure.counts.transitions.take_if(|_| text.contains("FAIRNESS") || language == Language::Ispl);
        Some((structure.counts, structure.kripke_states, structure.summary.is_vacuous, structure.propositions))
    });
    assert_eq!(explicit, symbolic, "{text}");
    let reports = BACKENDS.map(|backend| request(backend, &options).explain(true).check_specs(&model).ok());
    let [explicit, symbolic] = reports.each_ref().map(|report| {
        let specs = report.iter().flat_map(|report| &report.specs);
        specs.map(|spec| (&spec.text, spec.holds, &spec.vacuous_parts)).collect::<Vec<_>>()
    });
    assert_eq!(explicit, symbolic, "{text}");
    let Some(report) = &reports[1] else { return [0; 2] };
    for spec in report.specs.iter().filter(|spec| !report.pathless && spec.kind.to_string() != "invariant") {
        let explanations = &spec.account.as_ref().unwrap().explanations;
        assert!(spec.holds == Some(true) || explanations.len() == 1, "{}\n{text}", spec.text);
        explanations.iter().for_each(|evidence| assert_is_a_path(&evidence.explanation, text));
    }
    [report.holding, report.failing]
}

#[test]
fn models_have_the_same_counts_verdicts_and_errors() {
    let (mut counts, mut refused) = (Vec::new(), 0);
    for_seeds(150, |rng| {
        let (text, game) = (smv(rng) + &smv_specifications(rng), ispl(rng));
        counts.extend([compare_checks(rng, &text, Language::Smv), compare_checks(rng, &game, Language::Ispl)]);
        refused += usize::from(counts[counts.len() - 2] == [0; 2]);
    });
    let total = |kind: usize| counts.iter().map(|own| own[kind]).sum::<usize>();
    assert!(total(0) > 500 && total(1) > 500 && refused > 5, "{} {} {refused}", total(0), total(1));
}

/// Two models without errors that differ in one line.
fn pair(rng: &mut Rng) -> [Input; 2] {
    loop {
        let (old, other) = (smv(rng), smv(rng));
        let start = one_of(rng, &["ASSIGN next(x)", "ASSIGN next(y)", "ASSIGN next(e)", "FAIRNESS"]);
        let lines = old
            .lines()
            .filter(|line| !line.starts_with(start))
            .chain(other.lines().filter(|line| line.starts_with(start)));
        let pair = [old.clone(), lines.collect::<Vec<_>>().join("\n")].map(|text| input(&text, Language::Smv));
        let is_sound =
            |model| Request::new(&Options::new()).inspect(model).is_ok_and(|own| !own.structures[0].summary.is_vacuous);
        if pair.iter().all(is_sound) {
            return pair;
        }
    }
}

fn holds(formula: &Formula, model: &Input) -> bool {
    request(Backend::Explicit, &Options::new()).check(formula, model).unwrap().consistent.unwrap()
}

/// The minimal size, if there is one within the options.
fn compare_sizes(rng: &mut Rng, [good, faulty]: [Input; 2], options: Options) -> Option<usize> {
    let sample = Input::joined([good], [faulty]);
    let options = options.initial([Initial::All, Initial::Any, Initial::Each][rng.usize(..3)]);
    let learn = |backend, engine| {
        let report = request(backend, &options.clone().engine(engine)).learn(&sample).unwrap();
        report.best.filter(|_| report.status == LearnStatus::Minimal).map(|best| best.answer.written.formula)
    };
    let explicit = learn(Backend::Explicit, Engine::Auto);
    for symbolic in [Engine::Auto, Engine::Sat].map(|engine| learn(Backend::Symbolic, engine)) {
        let [ours, theirs] = [&explicit, &symbolic].map(|own| own.as_ref().map(Formula::size));
        assert_eq!(ours, theirs, "{explicit:?} {symbolic:?}");
        if let Some(formula) = symbolic {
            assert_eq!(request(Backend::Explicit, &options).check(&formula, &sample).unwrap().consistent, Some(true));
        }
    }
    explicit.as_ref().map(Formula::size)
}

#[test]
fn minimal_formulas_have_the_same_size() {
    let mut sizes = Vec::new();
    for_seeds(40, |rng| {
        let pair = pair(rng);
        sizes.extend(compare_sizes(rng, pair, Options::new().max_size(3)));
    });
    assert!(sizes.contains(&2) && sizes.contains(&3), "{sizes:?}");
}

#[test]
fn so_have_those_for_games() {
    let mut sizes = Vec::new();
    for_seeds(60, |rng| {
        let pair = [(); 2].map(|()| input(&ispl(rng), Language::Ispl));
        let options = Options::new().fragment("!,&,->,X,F,G,U,K,GCK".parse().unwrap()).max_size(3);
        sizes.extend(compare_sizes(rng, pair, options));
    });
    assert!(sizes.contains(&2) && sizes.contains(&3), "{sizes:?}");
}

#[test]
fn what_is_listed_from_sampled_runs_holds_in_the_whole_model() {
    let (mut listed, mut equivalent) = (0, 0);
    for_seeds(6, |rng| {
        let ([old, new], symbolic) = (pair(rng), request(Backend::Symbolic, &Options::new()));
        let formula = |value: &serde_json::Value| Request::formula(value["formula"].as_str().unwrap()).unwrap();
        if let Ok(report) = symbolic.diff(&old, &new) {
            let json = serde_json::to_value(&report).unwrap();
            for (side, [good, faulty]) in [("lost", [&old, &new]), ("gained", [&new, &old])] {
                for formula in json[side].as_array().unwrap().iter().map(formula) {
                    assert!(holds(&formula, good) && !holds(&formula, faulty), "{formula}");
                    listed += 1;
                }
            }
            assert_eq!(report.status, request(Backend::Explicit, &Options::new()).diff(&old, &new).unwrap().status);
        }
        equivalent += usize::from(symbolic.diff(&old, &old).unwrap().status == DiffStatus::Equivalent);
        let mined = symbolic.mine(&old).unwrap();
        let written =
            mined.properties.iter().map(|own| &own.written).chain(mined.suspicious.iter().map(|own| &own.written));
        listed += written.inspect(|written| assert!(holds(&written.formula, &old), "{}", written.formula)).count();
    });
    assert!(listed > 20 && equivalent >= 6, "{listed} {equivalent}");
}
