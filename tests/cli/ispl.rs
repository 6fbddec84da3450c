//! Models for MCMAS, against its answers and the textbook's.

use crate::languages::{assert_expected, verdicts};
use crate::sandbox::{Sandbox, repository};

/// The right verdicts, given those of MCMAS.
pub fn textbook(file: &str, verdicts: String) -> String {
    let departures = [
        ("quirk_fair_atl_globally.ispl", "TT"),
        ("quirk_fair_atl_until.ispl", "FFF"),
        ("quirk_fair_au.ispl", "TT"),
        ("quirk_fair_cached_atom.ispl", "FFF"),
        ("quirk_phantom_action.ispl", "TTF"),
        ("gdp/gdp.ispl", "TTT"),
        ("gdp/out.ispl", "TTT"),
    ];
    departures.iter().find(|(name, _)| file.ends_with(name)).map_or(verdicts, |(_, right)| (*right).to_owned())
}

/// The model with other `Groups` and `Formulae`. `sections` has the first, if any, before the second.
pub fn with_sections(model: &str, sections: &str) -> String {
    let model: String = model.lines().flat_map(|line| [line.split("--").next().unwrap(), "\n"]).collect();
    let (groups, formulae) = sections.split_at(sections.find("Formulae").unwrap());
    let fairness = model.find("Fairness").map_or("", |start| &model[start..model.rfind("Fairness").unwrap() + 8]);
    format!("{}InitStates\n{groups}\n{fairness}\n{formulae}", &model[..model.rfind("InitStates").unwrap()])
}

#[test]
fn each_point_of_ispl_is_read_as_mcmas_reads_it() {
    let (read, too_large) = assert_expected(&repository().join("tests/probes/ispl"), textbook);
    assert!(read >= 30 && too_large.is_empty(), "{read}");
}

#[test]
fn a_learned_formula_pastes_into_both_games() {
    let sandbox = Sandbox::new();
    for flags in ["", "--coalitions groups --operators '!,G'"] {
        let learn = "branchlearn learn --positive examples/bridge/good.ispl --negative examples/bridge/faulty.ispl";
        let learned = sandbox.run(&format!("{learn} --syntax mcmas {flags}")).exits(0).stdout;
        assert!(learned.contains("guard = {Guard};"), "{learned}");
        for (name, verdict) in [("good", "T"), ("faulty", "F")] {
            sandbox.write("m.ispl", &with_sections(&sandbox.read(&format!("examples/bridge/{name}.ispl")), &learned));
            assert_eq!(verdicts(&sandbox.run("branchlearn check --specs m.ispl --json").json()), verdict);
        }
    }
}

#[test]
fn a_constant_is_made_of_a_proposition() {
    let sandbox = Sandbox::new();
    let good = sandbox.read("examples/bridge/good.ispl");
    let learned = sandbox.run("branchlearn learn --positive examples/bridge/good.ispl --syntax mcmas").exits(0).stdout;
    sandbox.write("m.ispl", &with_sections(&good, &learned));
    assert!(learned.contains(" or !"), "{learned}");
    sandbox.run("branchlearn check --specs m.ispl").exits(0);
}

#[test]
fn a_verdict_that_mcmas_would_not_give_gets_a_warning() {
    let sandbox = Sandbox::new();
    let probes = repository().join("tests/probes/ispl");
    for (probe, count) in [
        ("quirk_fair_atl_globally", 1),
        ("quirk_fair_atl_until", 2),
        ("quirk_fair_au", 1),
        ("quirk_fair_cached_atom", 1),
        ("fair_atl", 0),
        ("fair_ctl", 0),
    ] {
        sandbox.write("m.ispl", &std::fs::read_to_string(probes.join(format!("{probe}.ispl"))).unwrap());
        assert_eq!(
            sandbox.run("branchlearn check --specs m.ispl").stderr.matches("MCMAS would").count(),
            count,
            "{probe}"
        );
    }
}

#[test]
fn strategies_and_propositions_are_in_the_terms_of_the_model() {
    let sandbox = Sandbox::new();
    let checked = sandbox.run("branchlearn check --specs examples/bridge/good.ispl --explain").exits(0).stdout;
    assert!(
        checked.contains("Train.at=signal, play Guard: deny") && checked.contains("holds   AG (crossing -> K("),
        "{checked}"
    );
    let good = sandbox.read("examples/bridge/good.ispl");
    sandbox.write("more.ispl", &good.replace("end Evaluation", "gone if Train.at = away;\nend Evaluation"));
    let refuted = sandbox.run("branchlearn learn --positive more.ispl --negative examples/bridge/good.ispl").exits(1);
    assert!(refuted.stderr.contains("good.ispl does not have `gone`"), "{refuted:?}");
    sandbox.write("typo.ispl", &good.replace("Train.at = bridge;", "Train.at = brige;"));
    sandbox.run("branchlearn inspect typo.ispl").refuses("typo.ispl:34: `brige` is no value");
    sandbox.run("branchlearn inspect examples/bridge/good.ispl --state-limit 2").refuses("over 2 states");
}

/// A model of one agent, whose `x` is 100 and whose `y` is -3.
fn still(evaluation: &str, rest: &str) -> String {
    let agent = "Agent Ann Vars: x : 0..100; y : -3..3; end Vars Actions = {go}; Evolution: x = 99 + 2 if x = 0; end Evolution end Agent";
    format!(
        "{agent}\nEvaluation {evaluation} end Evaluation InitStates Ann.x = 100 and Ann.y = -3; end InitStates {rest}"
    )
}

#[test]
fn arithmetic_is_exact_or_refused() {
    let sandbox = Sandbox::new();
    let check = |condition: &str| {
        let condition = condition.replace('x', "Ann.x").replace('y', "Ann.y");
        sandbox.write("m.ispl", &still(&format!("p if {condition};"), ""));
        sandbox.run("branchlearn check p m.ispl")
    };
    for (side, [below, above]) in [
        ("x/100 + x/100 + x/100 + x/100 + x/100", [4, 6]),
        ("x/256 + x/256 + x/256 + x/256", [1, 2]),
        ("x/y", [-34, -33]),
        ("x/(0 - 3)", [-34, -33]),
        ("x/y + x/y - x/7", [-81, -80]),
        ("(x/y)/(y/x)", [1111, 1112]),
    ] {
        check(&format!("{side} > {below} and {side} <= {above}")).exits(0);
        check(&format!("{side} < {below} or {side} >= {above}")).exits(1);
    }
    check("x/(1/(y + 3)) = 0 or x/(1/0) <> 0 or x/0 < 1 or x/0 >= 1").exits(1);
    check("x*x*x*x*x*x*x*x*x*x > 0").refuses("m.ispl:2: with this, the arithmetic could need over 63 bits");
}

#[test]
fn what_mcmas_tolerates_is_read_and_its_formulas_are_too() {
    let sandbox = Sandbox::new();
    let sections =
        "Groups g = {}; g = {Ann, Environment}; end Groups Formulae <g>G p; Environment.GreenStates; end Formulae";
    sandbox.write("m.ispl", &still("p if Ann.x = 0; p if Ann.x = 100;", sections));
    let checked = sandbox.run("branchlearn check --specs m.ispl").exits(0);
    assert!(
        checked.stderr.contains("m.ispl:2: `p` is declared again") && checked.stdout.contains("2 of 2"),
        "{checked:?}"
    );
    sandbox
        .run("branchlearn check '<guard>G (!crossing and (waiting or !waiting))' examples/bridge/good.ispl")
        .exits(0);
    sandbox.run("branchlearn check '<guard>F crossing' examples/bridge/good.ispl --explain").exits(1);
}

#[test]
fn a_nondeterministic_game_converts_to_json_and_to_nothing_less() {
    let sandbox = Sandbox::new();
    sandbox.run("branchlearn convert examples/bridge/faulty.ispl --to sp").refuses("cannot hold");
    sandbox.run("branchlearn convert examples/bridge/faulty.ispl --output m.json").exits(0);
    sandbox.run("branchlearn check '!<<Guard>>G !crossing & EF (EX waiting & EX crossing)' m.json").exits(0);
}
