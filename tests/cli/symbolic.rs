//! Models that are too large to list.

use serde_json::Value;

use crate::languages::verdicts;
use crate::sandbox::Sandbox;

/// Its relation needs too many nodes in every order.
const MULTIPLIER: &str =
    "MODULE main VAR a : word[32]; b : word[32]; c : word[32]; ASSIGN next(c) := a * b; SPEC AG c != a";

/// Copies of a lamp that can be switched at any time. In the faulty version, the last one sticks.
fn lamps(count: usize, is_faulty: bool) -> String {
    let lamp =
        |number| format!("VAR l{number} : lamp({});\n", if is_faulty && number == count { "TRUE" } else { "FALSE" });
    let lamps: String = (1..=count).map(lamp).collect();
    format!("MODULE lamp(sticks) VAR on : boolean; INIT !on TRANS sticks & on -> next(on)\nMODULE main\n{lamps}")
}

#[test]
fn counts_are_exact_beyond_any_integer_type() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "m.smv",
        "MODULE main VAR a : word[64]; b : word[64]; c : 0..2; INIT c = 0 TRANS c < 2 & next(c) = c + 1",
    );
    let structure = &sandbox.run("branchlearn inspect m.smv --json").exits(0).json()["structures"][0];
    assert_eq!((&structure["backend"], &structure["states"]), (&"symbolic".into(), &usize::MAX.into()));
    assert_eq!(structure["counts"]["states"], "1020847100762815390390123822295304634368");
    assert_eq!(structure["counts"]["dead_ends"], "340282366920938463463374607431768211456");
    let small = sandbox.run("branchlearn inspect examples/lock/good.smv --json").json();
    assert_eq!(small["structures"][0]["backend"], "explicit");
}

#[test]
fn a_long_thin_model_goes_back_to_a_list() {
    let sandbox = Sandbox::new();
    sandbox.write("m.smv", "MODULE main VAR n : 0..400000; ASSIGN init(n) := 0; next(n) := n < 400000 ? n + 1 : 0;");
    let structure = &sandbox.run("branchlearn inspect m.smv --json").exits(0).json()["structures"][0];
    assert_eq!((&structure["backend"], &structure["states"]), (&"explicit".into(), &400_001.into()));
}

#[test]
fn wide_inputs_need_no_guesses() {
    let sandbox = Sandbox::new();
    let text =
        "MODULE main IVAR a : word[32]; b : word[32]; VAR same : boolean; ASSIGN next(same) := a = b; SPEC AG EF same";
    sandbox.write("m.smv", text);
    assert_eq!(verdicts(&sandbox.run("branchlearn check --specs m.smv --json").exits(0).json()), "T");
}

#[test]
fn an_error_is_found_with_its_line_and_its_state() {
    let sandbox = Sandbox::new();
    sandbox.write("m.smv", "MODULE main VAR noise : word[40]; n : 0..5;\nASSIGN init(n) := 0; next(n) := n + 1;");
    let ran = sandbox.run("branchlearn inspect m.smv");
    assert!(ran.stderr.contains("n = 5"), "{ran:?}");
    ran.refuses("m.smv:2: `n` is assigned a value that its type does not have");
}

#[test]
fn limits_hold_inside_one_long_operation() {
    let sandbox = Sandbox::new();
    sandbox.write("m.smv", MULTIPLIER);
    for (limit, cause) in [("--timeout 1", "timeout"), ("--memory-limit 60M", "memory")] {
        let ran = sandbox.run(&format!("branchlearn check --specs m.smv --backend symbolic --json {limit}"));
        assert_eq!(ran.exits(3).json()["cause"], cause);
    }
}

#[test]
#[ignore = "is slow without optimisation"]
fn a_model_without_small_diagrams_is_refused_with_its_widest_variables() {
    let sandbox = Sandbox::new();
    sandbox.write("m.smv", MULTIPLIER);
    sandbox.run("branchlearn check --specs m.smv").refuses("are widest at `");
}

#[test]
fn the_searches_take_models_of_any_size() {
    let sandbox = Sandbox::new();
    sandbox.write("good.smv", &lamps(24, false));
    sandbox.write("faulty.smv", &lamps(24, true));
    let run = |command: &str, code| sandbox.run(&format!("branchlearn {command} --json")).exits(code).json();
    let formulas =
        |list: &Value| list.as_array().unwrap().iter().map(|own| own["formula"].to_string()).collect::<String>();
    let learned = run("learn --positive good.smv --negative faulty.smv", 0);
    assert_eq!((&learned["status"], &learned["size"]), (&"minimal".into(), &4.into()), "{learned}");
    assert_eq!(run("learn --positive good.smv --negative good.smv", 1)["status"], "not_separable");
    assert_eq!(run("diff good.smv good.smv", 0)["status"], "equivalent");
    let difference = run("diff good.smv faulty.smv", 1);
    assert!(formulas(&difference["gained"]).contains("l24.on"), "{difference}");
    assert!(formulas(&run("mine faulty.smv", 0)["properties"]).contains("l24.on"));
    sandbox.run("branchlearn convert good.smv --to json --state-limit 1000").refuses("too large");
}

#[test]
fn an_audit_catches_the_same_mutants_on_both_back_ends() {
    let sandbox = Sandbox::new();
    for model in ["lock/good.smv", "bridge/good.ispl"] {
        let [explicit, symbolic] = ["explicit", "symbolic"].map(|backend| {
            sandbox.run(&format!("branchlearn audit examples/{model} --backend {backend} --json")).json()
        });
        let mutants = |report: &Value| report["mutants"].as_array().unwrap().clone();
        for (explicit, symbolic) in mutants(&explicit).iter().zip(&mutants(&symbolic)) {
            assert_eq!(explicit["caught_by"], symbolic["caught_by"]);
            let outcomes = [explicit, symbolic].map(|mutant| mutant["outcome"].as_str().unwrap());
            assert!(outcomes[0] == outcomes[1] || outcomes == ["equivalent", "survived"], "{explicit} {symbolic}");
        }
        assert!(symbolic["score"].as_f64() < symbolic["score_with_suggestions"].as_f64(), "{symbolic}");
    }
}
