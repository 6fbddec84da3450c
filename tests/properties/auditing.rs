//! An audit against plain checking of each mutant's text, on random models.

use std::collections::BTreeMap;

use branchlearn::report::{AuditReport, AuditedMutant, MutantOutcome, SpecsReport};
use branchlearn::{Faults, Language, Model, Options, Reader, Request, Sample, Separability, separable};
use fastrand::Rng;

const COLOURS: [&str; 3] = ["red", "green", "blue"];

fn pick<'a>(rng: &mut Rng, items: &[&'a str]) -> &'a str {
    items[rng.usize(..items.len())]
}

fn condition(rng: &mut Rng, atoms: &[&str], [and, or]: [&str; 2]) -> String {
    let [a, b] = [(); 2].map(|()| pick(rng, atoms));
    match rng.u8(..5) {
        0 => format!("{a} {and} {b}"),
        1 => format!("({a} {or} !({b}))"),
        _ => a.to_owned(),
    }
}

/// Nothing but `n` reads `n`, so that it is often outside the cone of the specifications.
fn smv(rng: &mut Rng) -> String {
    let state = ["p", "!p", "c = red", "c != green", "c = blue", "ready"];
    let (has_input, mut text) =
        (rng.bool(), "MODULE main\nVAR p : boolean; c : {red, green, blue}; n : 0..2;\n".to_owned());
    let step = [&state[..], if has_input { &["i"] } else { &[] }].concat();
    let any = |rng: &mut Rng, atoms: &[&str]| condition(rng, atoms, ["&", "|"]);
    text += if has_input { "IVAR i : boolean;\n" } else { "" };
    text += &format!("DEFINE ready := {}; shown := n + 1;\n", any(rng, &state[..5]));
    text += &format!("ASSIGN init(p) := FALSE; init(c) := red; init(n) := 0;\n  next(p) := {};\n", any(rng, &step));
    let [first, second] = [(); 2].map(|()| (any(rng, &step), pick(rng, &COLOURS)));
    text +=
        &format!("  next(c) := case {} : {{c, {}}}; {} : {}; TRUE : c; esac;\n", first.0, first.1, second.0, second.1);
    text += &format!("  next(n) := case n < 2 & {} : n + 1; TRUE : 0; esac;\n", any(rng, &step));
    for section in
        ["FAIRNESS", "FAIRNESS", "TRANS next(p) | "].into_iter().filter(|_| rng.u8(..3) == 0).collect::<Vec<_>>()
    {
        text += &format!("{section} {}\n", any(rng, &step));
    }
    for _ in 0..rng.usize(..6) {
        let [a, b, c] = [any(rng, &state), any(rng, &state), any(rng, &step)];
        text += &match rng.u8(..6) {
            0 => format!("INVARSPEC {a} | {b}\n"),
            1 => format!("LTLSPEC G ({c} -> F ({b}))\n"),
            2 => format!("CTLSPEC AG ({a} -> AX ({b}))\n"),
            3 => format!("CTLSPEC AG EF ({a})\n"),
            4 => format!("CTLSPEC AG AF ({a})\n"),
            _ => format!("CTLSPEC AG (n = 2 -> {a})\n"),
        };
    }
    text
}

fn ispl(rng: &mut Rng) -> String {
    let mut text = String::new();
    for (agent, other) in [("P", "Q"), ("Q", "P")] {
        let (own, moved) = (["n = 0", "n < 2", "n > 0"], format!("{other}.Action = go"));
        let step = ["n < 2", "n = 1", "Action = go", "Action = stay", &moved];
        let [guard, up, down] = [&own[..], &step, &step].map(|atoms| condition(rng, atoms, ["and", "or"]));
        text += &format!(
            "Agent {agent}\nVars: n : 0..2; end Vars\nActions = {{go, stay}};\n\
             Protocol: {guard} : {{go, stay}}; Other : {{stay}}; end Protocol\n\
             Evolution: n = n + 1 if n < 2 and {up}; n = 0 if {down}; end Evolution\nend Agent\n"
        );
    }
    text += "Evaluation p if P.n = 0; q if Q.n = 1; r if P.n = 2; end Evaluation\n\
        InitStates P.n = 0 and Q.n = 0; end InitStates\nGroups g = {P}; h = {Q}; end Groups\n";
    text += if rng.bool() { "Fairness p; end Fairness\nFormulae\n" } else { "Formulae\n" };
    for _ in 0..4 {
        let (operator, goal) = (pick(rng, &["<g>F", "<h>G", "AG EF", "AG <g>X"]), pick(rng, &["p", "!q", "!r"]));
        text += &format!("{operator} {goal};\n");
    }
    text + "end Formulae\n"
}

fn audit(text: &str, language: Language, count: usize, threads: usize) -> AuditReport {
    let (model, request) =
        (Model::parse("model", text, language).unwrap(), Request::new(&Options::new().threads(threads)));
    request.count(count).audit(&model.into(), &Faults::new()).unwrap_or_else(|error| panic!("{error}\n{text}"))
}

fn patched(text: &str, mutant: &AuditedMutant) -> String {
    [&text[..mutant.offset], &mutant.replacement, &text[mutant.offset + mutant.length..]].concat()
}

/// `None` if the text is refused.
fn checked(text: &str, language: Language) -> Option<SpecsReport> {
    Request::new(&Options::new()).check_specs(&Model::parse("mutant", text, language).ok()?.into()).ok()
}

fn verdicts(text: &str, language: Language) -> Vec<Option<bool>> {
    checked(text, language).unwrap().specs.iter().map(|spec| spec.holds).collect()
}

/// Neither the learner's precheck nor formulas about what it does not see tell the two apart.
fn assert_equivalent(texts: [&str; 2], language: Language) {
    let models = texts.map(|text| Model::parse("model", text, language).unwrap());
    let structures = Reader::new().explore(&models).unwrap();
    for [good, bad] in [[0, 1], [1, 0]].map(|pair| pair.map(|side| structures[side].clone())) {
        let answer = separable(&Sample::new([good], [bad]).unwrap(), &Options::new()).unwrap();
        assert!(matches!(answer, Separability::No(_)), "{answer:?}\n{}\n{}", texts[0], texts[1]);
    }
    if language == Language::Smv {
        let mut probes = "CTLSPEC AG shown = n + 1\n".to_owned();
        for (colour, cause) in COLOURS.iter().flat_map(|colour| ["p", "i", "!i"].map(|cause| (colour, cause))) {
            if cause == "p" || texts[0].contains("IVAR") {
                probes +=
                    &format!("INVARSPEC {cause} -> next(c) != {colour}\nLTLSPEC G (c = {colour} & {cause} -> X p)\n");
            }
        }
        let [before, after] = texts.map(|text| verdicts(&format!("{text}{probes}"), language));
        assert_eq!(before, after, "{}\n{}", texts[0], texts[1]);
    }
}

fn assert_outcomes(language: Language, model: fn(&mut Rng) -> String, seeds: u64) {
    let mut seen: BTreeMap<String, usize> = BTreeMap::new();
    for seed in 0..seeds {
        let text = model(&mut Rng::with_seed(seed));
        let report = audit(&text, language, 0, 2);
        for mutant in &report.mutants {
            *seen.entry(format!("{:?}", mutant.outcome)).or_default() += 1;
            let faulty = patched(&text, mutant);
            let explored = Model::parse("mutant", &*faulty, language).and_then(|own| Reader::new().explore(&[own]));
            let is_pathless = |structure: &branchlearn::Structure| {
                let sample = Sample::new([structure.clone()], []).unwrap();
                branchlearn::check(&"false".parse().unwrap(), &sample, branchlearn::Initial::All)
                    .unwrap()
                    .is_consistent()
            };
            if explored.map_or(true, |structures| is_pathless(&structures[0])) {
                assert_eq!(mutant.outcome, MutantOutcome::Invalid, "{faulty}");
                continue;
            } else if mutant.outcome == MutantOutcome::Invalid {
                // NuSMV also refuses a value out of range in a state that is never reached.
                assert!(mutant.reason.as_ref().unwrap().starts_with("`n` can be assigned"), "{mutant:?}\n{faulty}");
                continue;
            }
            let after = verdicts(&faulty, language);
            let is_broken =
                |&index: &usize| (report.specs[index].checked.holds, after[index]) == (Some(true), Some(false));
            let broken: Vec<usize> = (0..after.len()).filter(is_broken).collect();
            assert_eq!(
                (&mutant.caught_by, mutant.outcome == MutantOutcome::Caught),
                (&broken, !broken.is_empty()),
                "{faulty}"
            );
            if mutant.outcome == MutantOutcome::Equivalent {
                assert_equivalent([&text, &faulty], language);
            }
        }
    }
    assert_eq!(seen.keys().collect::<Vec<_>>(), ["Caught", "Equivalent", "Invalid", "Survived"], "{seen:?}");
}

#[test]
fn smv_mutants_have_the_outcomes_of_their_texts() {
    assert_outcomes(Language::Smv, smv, 16);
}

#[test]
fn ispl_mutants_have_the_outcomes_of_their_texts() {
    assert_outcomes(Language::Ispl, ispl, 6);
}

#[test]
fn pasted_suggestions_hold_and_catch_what_was_promised() {
    let mut pasted = 0;
    for seed in 0..12 {
        let (language, rng) = (if seed % 3 == 0 { Language::Ispl } else { Language::Smv }, &mut Rng::with_seed(seed));
        let text = if language == Language::Smv { smv(rng) } else { ispl(rng) };
        let report = audit(&text, language, 10, 2);
        let shown = report.to_string();
        let lines = shown.lines().skip_while(|line| !line.starts_with("Add th")).skip(1).take(report.suggestions.len());
        let (lines, mut better) = (lines.map(|line| format!("{line}\n")).collect::<String>(), text.clone());
        better.insert_str(text.rfind("end Formulae").unwrap_or(text.len()), &lines);
        let again = audit(&better, language, 0, 1);
        let added = again
            .specs
            .iter()
            .map(|spec| &spec.checked)
            .filter(|spec| spec.line >= text.lines().count() + usize::from(language == Language::Smv));
        let is_sound: Vec<bool> = added.map(|spec| (spec.holds, spec.vacuous) == (Some(true), Some(false))).collect();
        assert_eq!(is_sound, vec![true; report.suggestions.len()], "{better}\n{again}");
        let promised =
            |own: &AuditedMutant| own.outcome == MutantOutcome::Caught || !own.caught_by_suggestions.is_empty();
        let caught = again.mutants.iter().map(|own| own.outcome == MutantOutcome::Caught);
        assert!(caught.eq(report.mutants.iter().map(promised)), "{better}");
        assert_eq!(again.score, report.score_with_suggestions);
        pasted += report.suggestions.len();
    }
    assert!(pasted > 20);
}

#[test]
fn the_report_does_not_depend_on_the_threads() {
    for seed in 0..4 {
        let text = smv(&mut Rng::with_seed(seed));
        let [one, many] = [1, 3].map(|threads| serde_json::to_value(audit(&text, Language::Smv, 10, threads)).unwrap());
        assert_eq!(one, many);
    }
}
