//! LTL against direct evaluation on lassos, and vacuity on small examples.

use fastrand::Rng;

use super::SpecChecker;
use crate::base::{CancelHandle, Limits, Meter, StopReason};
use crate::lang::Model;
use crate::model::{Initial, Language};
use crate::oracle::for_seeds;
use crate::verify::explore::Explorer;

const STATES: usize = 4;
/// The longest lassos that are tried where a formula is said to hold.
const LONGEST: usize = 6;
/// Past operators look back through a loop once each, so a lasso is unrolled more often than they are nested.
const UNROLLINGS: usize = 8;

/// The states, of which those from `back` on repeat for ever.
struct Lasso {
    states: Vec<usize>,
    back: usize,
}

enum Ltl {
    /// The states in which it holds, or with `true` those into which a step does.
    Atom(u8, bool),
    Apply(&'static str, Box<Ltl>, Box<Ltl>),
}

fn member_of(name: &str, set: u8) -> String {
    let members: Vec<String> = (0..STATES).filter(|state| set >> state & 1 == 1).map(|own| own.to_string()).collect();
    if members.is_empty() { "FALSE".to_owned() } else { format!("{name} in {{{}}}", members.join(", ")) }
}

impl Ltl {
    const UNARY: [&str; 11] = ["!", "X", "F", "G", "Y", "Z", "O", "H", "F [1, 2]", "G [0, 2]", "O [0, 1]"];
    const BINARY: [&str; 8] = ["&", "|", "->", "<->", "U", "V", "S", "T"];

    fn random(rng: &mut Rng, depth: usize) -> Self {
        if depth == 0 || rng.u8(..8) == 0 {
            return Self::Atom(rng.u8(1..15), rng.u8(..6) == 0);
        }
        let operator = rng.choice(Self::UNARY.into_iter().chain(Self::BINARY).chain(["F", "G"]).collect::<Vec<_>>());
        Self::Apply(operator.unwrap(), Self::random(rng, depth - 1).into(), Self::random(rng, depth - 1).into())
    }

    /// Many start with `G`, as real ones do.
    fn specification(rng: &mut Rng, depth: usize) -> Self {
        let body = Self::random(rng, depth);
        if rng.u8(..3) == 0 { Self::Apply("G", Self::Atom(0, false).into(), body.into()) } else { body }
    }

    fn text(&self) -> String {
        match self {
            Self::Atom(set, is_of_step) => format!("({})", member_of(if *is_of_step { "next(s)" } else { "s" }, *set)),
            Self::Apply(operator, _, operand) if Self::UNARY.contains(operator) => {
                format!("({operator} {})", operand.text())
            }
            Self::Apply(operator, left, right) => format!("({} {operator} {})", left.text(), right.text()),
        }
    }

    /// At each place of the lasso.
    fn values(&self, lasso: &Lasso) -> Vec<bool> {
        let length = lasso.states.len();
        let next = |place: usize| if place + 1 == length { lasso.back } else { place + 1 };
        let (operator, a, b) = match self {
            &Self::Atom(set, ahead) => {
                return (0..length).map(|at| set >> lasso.states[if ahead { next(at) } else { at }] & 1 == 1).collect();
            }
            Self::Apply(operator, _, operand) if Self::UNARY.contains(operator) => {
                (*operator, Vec::new(), operand.values(lasso))
            }
            Self::Apply(operator, left, right) => (*operator, left.values(lasso), right.values(lasso)),
        };
        let value = |at: usize| {
            let mut future = std::iter::successors(Some(at), |&place| Some(next(place))).take(length);
            let mut past = (0..=at).rev();
            match operator {
                "!" => !b[at],
                "&" => a[at] && b[at],
                "|" => a[at] || b[at],
                "->" => !a[at] || b[at],
                "<->" => a[at] == b[at],
                "X" => b[next(at)],
                "F" => future.any(|place| b[place]),
                "G" => future.all(|place| b[place]),
                "F [1, 2]" => future.skip(1).take(2).any(|place| b[place]),
                "G [0, 2]" => future.take(3).all(|place| b[place]),
                "U" => future.find(|&place| b[place] || !a[place]).is_some_and(|place| b[place]),
                "V" => future.find(|&place| !b[place] || a[place]).is_none_or(|place| b[place]),
                "Y" => at > 0 && b[at - 1],
                "Z" => at == 0 || b[at - 1],
                "O" => past.any(|place| b[place]),
                "H" => past.all(|place| b[place]),
                "O [0, 1]" => past.take(2).any(|place| b[place]),
                "S" => past.find(|&place| b[place] || !a[place]).is_some_and(|place| b[place]),
                _ => past.find(|&place| !b[place] || a[place]).is_none_or(|place| b[place]),
            }
        };
        (0..length).map(value).collect()
    }

    fn holds(&self, Lasso { states, back }: &Lasso) -> bool {
        let unrolled = [&states[..*back], &states[*back..].repeat(UNROLLINGS)].concat();
        self.values(&Lasso { back: unrolled.len() - (states.len() - back), states: unrolled })[0]
    }
}

/// Each set of states is a mask.
struct Graph {
    initial: u8,
    successors: [u8; STATES],
    justice: Vec<u8>,
    compassion: Vec<[u8; 2]>,
}

impl Graph {
    fn random(rng: &mut Rng) -> Self {
        let few = |rng: &mut Rng| 1 << rng.usize(..STATES) | 1 << rng.usize(..STATES);
        Self {
            initial: few(rng),
            successors: [(); STATES].map(|()| if rng.u8(..12) == 0 { 0 } else { few(rng) }),
            justice: (0..rng.usize(..3)).map(|_| few(rng)).collect(),
            compassion: (0..rng.usize(..3)).map(|_| [few(rng), 1 << rng.usize(..STATES)]).collect(),
        }
    }

    fn text(&self) -> String {
        let mut text = format!("MODULE main VAR s : 0..{}; INIT {}\n", STATES - 1, member_of("s", self.initial));
        text.extend(
            (0..STATES).map(|own| format!("TRANS s = {own} -> {}\n", member_of("next(s)", self.successors[own]))),
        );
        text.extend(self.justice.iter().map(|&set| format!("JUSTICE {}\n", member_of("s", set))));
        let pair = |&[asks, answers]: &[u8; 2]| {
            format!("COMPASSION ({}, {})\n", member_of("s", asks), member_of("s", answers))
        };
        text + &self.compassion.iter().map(pair).collect::<String>()
    }

    fn has_fairly(&self, Lasso { states, back }: &Lasso) -> bool {
        let cycle = states[*back..].iter().fold(0u8, |set, state| set | 1 << state);
        let targets = states[1..].iter().chain([&states[*back]]);
        self.initial >> states[0] & 1 == 1
            && states.iter().zip(targets).all(|(&from, to)| self.successors[from] >> to & 1 == 1)
            && self.justice.iter().all(|set| set & cycle != 0)
            && self.compassion.iter().all(|[asks, answers]| asks & cycle == 0 || answers & cycle != 0)
    }

    fn fair_lassos(&self) -> Vec<Lasso> {
        let members = |set: u8| (0..STATES).filter(move |state| set >> state & 1 == 1);
        let (mut paths, mut lassos): (Vec<Vec<usize>>, _) =
            (members(self.initial).map(|own| vec![own]).collect(), Vec::new());
        while let Some(path) = paths.pop() {
            let closed = (0..path.len()).map(|back| Lasso { states: path.clone(), back });
            lassos.extend(closed.filter(|lasso| self.has_fairly(lasso)));
            let onward = members(self.successors[path[path.len() - 1]]).filter(|_| path.len() < LONGEST);
            paths.extend(onward.map(|state| [&path[..], &[state]].concat()));
        }
        lassos
    }
}

fn checker(text: &str) -> SpecChecker {
    let model = Model::parse("m.smv", text, Language::Smv).unwrap_or_else(|error| panic!("{error}"));
    SpecChecker::new(&model, &Explorer::default()).unwrap_or_else(|error| panic!("{error}"))
}

#[test]
fn ltl_fails_with_a_fair_lasso_that_breaks_it_and_holds_only_without_one() {
    let (mut held, mut failed) = (0, 0);
    for_seeds(400, |rng| {
        let (graph, formulas) = (Graph::random(rng), [2, 2, 3, 3, 4].map(|depth| Ltl::specification(rng, depth)));
        let text = formulas.iter().fold(graph.text(), |text, formula| format!("{text}LTLSPEC {}\n", formula.text()));
        let (checker, lassos) = (checker(&text), graph.fair_lassos());
        for (index, formula) in formulas.iter().enumerate() {
            let [verdict, unexplained] = [true, false].map(|explain| {
                Meter::without_limits(|meter| checker.check(index, Initial::All, explain, meter)).unwrap()
            });
            assert_eq!(verdict.holds, unexplained.holds, "{index} in {text}");
            if verdict.holds {
                assert!(lassos.iter().all(|lasso| formula.holds(lasso)), "{index} in {text}");
                held += usize::from(!lassos.is_empty());
                continue;
            }
            let trace = &verdict.explanations[0].trace;
            let mut states: Vec<usize> =
                trace.steps.iter().map(|step| step.state["s=".len()..].parse().unwrap()).collect();
            let back = trace.loops_to.unwrap();
            assert_eq!(states.pop(), Some(states[back]));
            let lasso = Lasso { states, back };
            assert!(graph.has_fairly(&lasso) && !formula.holds(&lasso), "{index} in {text}: {trace:?}");
            failed += 1;
        }
    });
    assert!(held > 200 && failed > 300, "{held} {failed}");
}

#[test]
fn checking_ltl_can_be_stopped() {
    let checker = checker("MODULE main VAR n : 0..9999; ASSIGN next(n) := (n + 1) mod 10000; LTLSPEC G F n = 0");
    let cancel = CancelHandle::new();
    cancel.cancel();
    let mut meter = Meter::new(&Limits { cancel: Some(cancel), ..Limits::default() });
    assert_eq!(checker.check(0, Initial::All, false, &mut meter).unwrap_err(), StopReason::Cancelled);
}

const COUNTER: &str = "MODULE main VAR n : 0..3; b : boolean; slot : array 0..1 of boolean; DEFINE low := n < 2;
    ASSIGN init(n) := 0; next(n) := (n + 1) mod 3; slot[0] := FALSE; slot[1] := FALSE;";

#[test]
fn a_vacuous_part_is_named_with_its_reason() {
    for (specification, expected) in [
        ("SPEC AG (n = 3 -> AF (b -- or not\n & low))", "AF (b & low): the premise `n = 3` is never true"),
        ("LTLSPEC G (n = 3 -> X b)", "X b: the premise `n = 3` is never true"),
        ("INVARSPEC b -> n < 3", "b: the conclusion `n < 3` is always true"),
        ("SPEC AG !(n = 3 & b)", "b: `n = 3` is never true"),
        ("SPEC n = 1 -> AX b", "AX b: the premise `n = 1` is false wherever it matters"),
        ("SPEC AG (n = 0 & b -> AX n = 1)", "b: the specification holds without it"),
        ("LTLSPEC b U n = 0", "b: `n = 0` settles `b U n = 0` alone"),
        ("FAIRNESS n = 3 SPEC AG b", "AG b: the model has no fair path"),
        ("SPEC AG (n = 0 -> AX n = 1)", ""),
        ("SPEC AG (low <-> AX n > 0)", ""),
        ("INVARSPEC low -> !slot[n]", ""),
        ("SPEC AG (n = 3 -> b) & AG b", ""),
    ] {
        let found = Meter::without_limits(|meter| checker(&format!("{COUNTER} {specification}")).vacuity(0, meter));
        let is_untested = ["premise", "never", "no fair path"].iter().any(|cause| expected.contains(cause));
        assert!(found.iter().all(|part| part.is_untested == is_untested), "{specification}");
        let found: Vec<String> = found.iter().map(|part| format!("{}: {}", part.text, part.reason)).collect();
        assert_eq!(found.join("\n"), expected, "{specification}");
    }
}

#[test]
fn a_specification_reads_variables_through_definitions() {
    let model = Model::parse("m.smv", format!("{COUNTER} LTLSPEC G (low | slot[1])"), Language::Smv).unwrap();
    assert_eq!(model.variables().collect::<Vec<_>>(), ["n", "b", "slot[0]", "slot[1]"]);
    assert_eq!(model.variables_of(0), ["n", "slot[1]"]);
}
