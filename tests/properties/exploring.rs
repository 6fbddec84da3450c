//! The explorer finds the moves that trying every next state finds.

use std::collections::BTreeSet;
use std::rc::Rc;

use branchlearn::{CancelHandle, Formula, Initial, Options, ReadErrorKind, Reader, Sample, check};
use fastrand::Rng;
use serde_json::Value;

use crate::oracle::for_seeds;

/// The values of `v0`, `v1` and `v2`, which have 0..3; of the input `i`, which has 0..2; and the next values.
type Step = [i64; 7];
const NAMES: [&str; 7] = ["v0", "v1", "v2", "i", "next(v0)", "next(v1)", "next(v2)"];

type Meaning = Rc<dyn Fn(&Step) -> Vec<i64>>;

/// An expression as text, and as a function to its possible values.
#[derive(Clone)]
struct Term(String, Meaning);

impl Term {
    fn new(text: String, value: impl Fn(&Step) -> i64 + 'static) -> Self {
        Self(format!("({text})"), Rc::new(move |step| vec![value(step)]))
    }

    fn at(&self, step: &Step) -> i64 {
        self.1(step)[0]
    }

    fn join(self, operator: &str, other: Self, apply: fn(i64, i64) -> i64) -> Self {
        Self::new(format!("{} {operator} {}", self.0, other.0), move |step| apply(self.at(step), other.at(step)))
    }

    fn choose(self, yes: Self, no: Self) -> Self {
        let text = format!("case {} : {}; TRUE : {}; esac", self.0, yes.0, no.0);
        Self(text, Rc::new(move |step| if self.at(step) == 1 { yes.1(step) } else { no.1(step) }))
    }
}

/// These read only the first `names` of the step.
fn number(rng: &mut Rng, names: usize, depth: usize) -> Term {
    let (name, constant, inner) =
        (rng.usize(..names.max(1)).max(rng.usize(..names.max(1))), rng.i64(0..4), depth.saturating_sub(1));
    match rng.usize(..3 + 3 * depth.min(1)) {
        0 | 1 if names > 0 => Term::new(NAMES[name].into(), move |step| step[name]),
        0..=2 => Term::new(constant.to_string(), move |_| constant),
        3 => number(rng, names, inner).join("+", number(rng, names, inner), |a, b| a + b),
        4 => number(rng, names, inner).join("-", number(rng, names, inner), |a, b| a - b),
        _ => condition(rng, names, inner).choose(number(rng, names, inner), number(rng, names, inner)),
    }
}

/// Its values are in 0..3.
fn set(rng: &mut Rng, names: usize, depth: usize) -> Term {
    let (least, inner) = (rng.i64(0..3), depth.saturating_sub(1));
    match rng.usize(..2 + 2 * depth.min(1)) {
        0 => Term(format!("{least}..{}", least + 1), Rc::new(move |_| vec![least, least + 1])),
        1 => {
            let value = number(rng, names, depth);
            Term::new(format!("abs({}) mod 4", value.0), move |step| value.at(step).abs() % 4)
        }
        2 => {
            let (a, b) = (set(rng, names, inner), set(rng, names, inner));
            Term(format!("({} union {})", a.0, b.0), Rc::new(move |step| [a.1(step), b.1(step)].concat()))
        }
        _ => condition(rng, names, inner).choose(set(rng, names, inner), set(rng, names, inner)),
    }
}

fn condition(rng: &mut Rng, names: usize, depth: usize) -> Term {
    type Operator = (&'static str, fn(i64, i64) -> i64);
    let comparisons: [Operator; 5] = [
        ("=", |a, b| (a == b).into()),
        ("=", |a, b| (a == b).into()),
        ("!=", |a, b| (a != b).into()),
        ("<", |a, b| (a < b).into()),
        (">=", |a, b| (a >= b).into()),
    ];
    let connectives: [Operator; 5] = [
        ("&", |a, b| a & b),
        ("|", |a, b| a | b),
        ("|", |a, b| a | b),
        ("->", |a, b| (1 - a) | b),
        ("xor", |a, b| a ^ b),
    ];
    let (pick, inner) = (rng.usize(..5), depth.saturating_sub(1));
    match rng.usize(..1 + 6 * depth.min(1)) {
        0 => number(rng, names, 1.min(depth)).join(comparisons[pick].0, number(rng, names, 0), comparisons[pick].1),
        1 => {
            let (part, whole) = (set(rng, names, inner), set(rng, names, inner));
            Term::new(format!("{} in {}", part.0, whole.0), move |step| {
                part.1(step).iter().all(|value| whole.1(step).contains(value)).into()
            })
        }
        2 => condition(rng, names, inner).choose(condition(rng, names, inner), condition(rng, names, inner)),
        _ => condition(rng, names, inner).join(connectives[pick].0, condition(rng, names, inner), connectives[pick].1),
    }
}

/// The guard of a table's line. Most confine some of the current variables.
fn guard(rng: &mut Rng) -> Term {
    let part = |rng: &mut Rng, name: usize| {
        let (own, constant) = (Term::new(NAMES[name].into(), move |step| step[name]), number(rng, 0, 0));
        match rng.u8(..12) {
            0 => own.join("<", constant, |a, b| (a < b).into()),
            1 => own.join(">=", constant, |a, b| (a >= b).into()),
            2 => condition(rng, 4, 1),
            _ => own.join("=", constant, |a, b| (a == b).into()),
        }
    };
    let (name, other) = (rng.usize(..3), rng.usize(..3));
    match rng.u8(..8) {
        0 => part(rng, name),
        1 => part(rng, name).join("|", part(rng, other), |a, b| a | b),
        _ => part(rng, 0).join("&", part(rng, 1), |a, b| a & b).join("&", part(rng, other), |a, b| a & b),
    }
}

/// A constraint on a step that is long enough to be indexed: a disjunction, implications, or a `case`.
fn table(rng: &mut Rng) -> Term {
    let (kind, count) = (rng.u8(..3), rng.usize(32..80));
    let mut lines = (0..count).map(|_| {
        let (name, values) = (rng.usize(4..7), set(rng, 3, 1));
        (
            guard(rng),
            Term::new(format!("{} in {}", NAMES[name], values.0), move |step| {
                values.1(step).contains(&step[name]).into()
            }),
        )
    });
    let first = lines.next().unwrap().1;
    lines.fold(first, |rest, (guard, effect)| match kind {
        0 => rest.join("|", guard.join("&", effect, |a, b| a & b), |a, b| a | b),
        1 => rest.join("&", guard.join("->", effect, |a, b| (1 - a) | b), |a, b| a & b),
        _ => guard.choose(effect, rest),
    })
}

type State = [i64; 3];

/// A model's text, its initial states and its moves.
fn random_model(rng: &mut Rng, has_table: bool) -> (String, BTreeSet<State>, BTreeSet<[State; 2]>) {
    let mut text = "MODULE main IVAR i : 0..2; VAR v0 : 0..3; v1 : {0, 1, 2, 3}; v2 : 0..3;\n".to_owned();
    let states = || (0..64).map(|bits: i64| [bits & 3, bits >> 2 & 3, bits >> 4]);
    let mut steps: Vec<Step> = states()
        .flat_map(|now| {
            states().flat_map(move |next| (0..3).map(move |i| [now[0], now[1], now[2], i, next[0], next[1], next[2]]))
        })
        .collect();
    let mut initial: BTreeSet<State> = states().collect();
    let alone = |state: &[i64]| [state[0], state[1], state[2], 0, 0, 0, 0];
    for variable in 0..3 {
        if rng.u8(..4) > 0 {
            let values = set(rng, variable, 1);
            text += &format!("ASSIGN init(v{variable}) := {};\n", values.0);
            initial.retain(|state| values.1(&alone(state)).contains(&state[variable]));
        }
        if rng.bool() {
            let values = set(rng, 4 + variable, 2);
            text += &format!("ASSIGN next(v{variable}) := {};\n", values.0);
            steps.retain(|step| values.1(step).contains(&step[4 + variable]));
        }
    }
    for _ in 0..rng.usize(..3) {
        let (section, names) = [("TRANS", 7), ("TRANS", 7), ("TRANS", 7), ("INIT", 3), ("INVAR", 3)][rng.usize(..5)];
        let depth = rng.usize(..4);
        let holds = condition(rng, names, depth);
        text += &format!("{section} {}\n", holds.0);
        initial.retain(|state| section == "TRANS" || holds.at(&alone(state)) == 1);
        steps.retain(|step| {
            section == "INIT" || holds.at(&if section == "TRANS" { *step } else { alone(&step[4..]) }) == 1
        });
    }
    if has_table {
        let holds = table(rng);
        text += &format!("TRANS {}\n", holds.0);
        steps.retain(|step| holds.at(step) == 1);
    }
    (text, initial, steps.iter().map(|step| [[step[0], step[1], step[2]], [step[4], step[5], step[6]]]).collect())
}

/// Returns for how many models it could compare each move, and not just their number.
fn compare_with_enumeration(seeds: u64, has_table: bool) -> usize {
    let mut compared = 0;
    for_seeds(seeds, |rng| {
        let (text, mut reached, mut moves) = random_model(rng, has_table);
        let sample = Reader::new().parse("m.smv", text.as_bytes()).unwrap_or_else(|error| panic!("{error}"));
        let summary = sample.iter().next().unwrap().1.summary();
        assert_eq!(summary.initial_states, reached.len(), "{text}");
        while let Some(new) = Some(
            moves
                .iter()
                .filter(|[from, to]| reached.contains(from) && !reached.contains(to))
                .map(|step| step[1])
                .collect::<Vec<_>>(),
        )
        .filter(|new| !new.is_empty())
        {
            reached.extend(new);
        }
        moves.retain(|[from, _]| reached.contains(from));
        assert_eq!((summary.valuations, summary.transitions), (Some(reached.len()), moves.len()), "{text}");
        if summary.dead_ends == 0 && !summary.is_vacuous {
            let state =
                |name: &Value| [3, 8, 13].map(|place| i64::from(name.as_str().unwrap().as_bytes()[place] - b'0'));
            let json: Value = serde_json::from_str(&sample.to_json()).unwrap();
            let found =
                json["transitions"].as_array().unwrap().iter().map(|step| [state(&step["from"]), state(&step["to"])]);
            assert_eq!(found.collect::<BTreeSet<_>>(), moves, "{text}");
            compared += 1;
        }
    });
    compared
}

#[test]
fn solving_finds_what_enumeration_finds() {
    assert!(compare_with_enumeration(300, false) > 120);
}

#[test]
fn indexing_a_long_table_changes_no_move() {
    assert!(compare_with_enumeration(40, true) > 0);
}

#[test]
fn each_of_many_values_labels_its_own_state() {
    let values: Vec<String> = (0..100).map(|value| format!("s{value}")).collect();
    let text = format!("MODULE main VAR b : boolean; x : {{{}}}; DEFINE d := x = s7 & b;", values.join(", "));
    let sample = Reader::new().parse("m.smv", text.as_bytes()).unwrap();
    for (atom, states) in
        [("x = s0", 2), ("x = s99", 2), ("x = s50 & x = s51", 0), ("d", 1), ("d & x = s7", 1), ("b", 100)]
    {
        let report = check(&Formula::from_smv(atom).unwrap(), &sample, Initial::Each).unwrap();
        assert_eq!(200 - report.errors(), states, "{atom}");
    }
}

/// A condition on the first value of a step, which is called `name`, and is a word of 8 bits or an integer.
fn wide_condition(rng: &mut Rng, name: &str, is_word: bool, depth: usize) -> Term {
    if depth > 0 {
        let [a, b] = [(); 2].map(|()| wide_condition(rng, name, is_word, depth - 1));
        return [a.clone().join("&", b.clone(), |a, b| a & b), a.join("xor", b, |a, b| a ^ b)][rng.usize(..2)].clone();
    }
    let constant =
        |value: i64| Term::new(if is_word { format!("0ud8_{value}") } else { value.to_string() }, move |_| value);
    let (own, other, shift) = (Term::new(name.into(), |step| step[0]), constant(rng.i64(1..200)), rng.i64(1..8));
    let side = match (rng.u8(..6), is_word) {
        (0, true) => own.join("&", other, |a, b| a & b),
        (1, true) => Term::new(format!("extend({name}[7:{shift}], {shift})"), move |step| step[0] >> shift),
        (2, true) => own.join("+", other, |a, b| (a + b) % 256),
        (0, false) => own.join("mod", other, |a, b| a % b),
        (1, false) => own.join("/", constant(shift), |a, b| a / b),
        (2, false) => other.join("-", own, |a, b| a - b),
        _ => own,
    };
    let bound = constant(side.at(&[rng.i64(0..256); 7]).max(0));
    match rng.u8(..3) {
        0 => side.join("=", bound, |a, b| (a == b).into()),
        1 => side.join("<", bound, |a, b| (a < b).into()),
        _ => side.join(">", bound, |a, b| (a > b).into()),
    }
}

#[test]
fn wide_variables_and_inputs_lose_no_value_that_matters() {
    for_seeds(600, |rng| {
        let (is_word, depth) = (rng.bool(), rng.usize(..2));
        let (declared, values) = if is_word { ("word[8]", 0..256) } else { ("-50..250", -50..251) };
        let states = |text: String| {
            let sample = Reader::new().parse("m.smv", text.as_bytes()).unwrap_or_else(|error| panic!("{error}"));
            (sample.iter().next().unwrap().1.summary().valuations, text)
        };
        let [a, b] = [(); 2].map(|()| wide_condition(rng, "w", is_word, depth));
        let (found, text) = states(format!("MODULE main FROZENVAR w : {declared}; INIT {}", a.0));
        assert_eq!(found, Some(values.clone().filter(|&value| a.at(&[value; 7]) == 1).count()), "{text}");

        let outcomes: BTreeSet<_> = values.map(|value| [&a, &b].map(|term| term.at(&[value; 7]))).collect();
        let (found, text) = states(format!(
            "MODULE main IVAR w : {declared}; VAR a : boolean; b : boolean; started : boolean; INIT !a & !b & !started
            ASSIGN next(started) := TRUE; next(a) := {}; TRANS next(b) = {}",
            a.0, b.0
        ));
        assert_eq!(found, Some(1 + outcomes.len()), "{text}");
    });
}

#[test]
fn leaving_out_variables_changes_no_verdict() {
    let mut narrowed = 0;
    for_seeds(200, |rng| {
        let text = random_model(rng, false).0 + ["", "FAIRNESS v1 = 2", "FAIRNESS i = 1"][rng.usize(..3)];
        let whole = Reader::new().parse("m.smv", text.as_bytes()).unwrap();
        for shape in ["AG EF a", "EG !a", "AX (a | EX a)", "a"] {
            let formula =
                Formula::from_smv(&shape.replace('a', &format!("(v{} = {})", rng.usize(..3), rng.usize(..4)))).unwrap();
            let part = Reader::new().formula(&formula).parse("m.smv", text.as_bytes()).unwrap();
            let facts = |sample: &Sample| {
                [Initial::All, Initial::Any].map(|initial| check(&formula, sample, initial).unwrap().errors())
            };
            assert_eq!(facts(&part), facts(&whole), "{formula}: {text}");
            narrowed +=
                usize::from(part.iter().next().unwrap().1.state_count() < whole.iter().next().unwrap().1.state_count());
        }
    });
    assert!(narrowed > 200, "{narrowed}");
}

#[test]
fn exploring_obeys_the_limits_of_the_options() {
    let (cancel, text) =
        (CancelHandle::new(), "MODULE main VAR n : 0..999999; ASSIGN init(n) := 0; next(n) := (n + 1) mod 999999;");
    cancel.cancel();
    let error =
        Reader::new().options(&Options::new().cancel_handle(cancel)).parse("m.smv", text.as_bytes()).unwrap_err();
    assert!(matches!(error.kind(), ReadErrorKind::Stopped(_)), "{error}");
}
