//! `diff`, on the changes that people make.

use serde_json::{Value, json};

use crate::sandbox::Sandbox;

const CLIENTS: &str = "MODULE client(free) VAR state : {idle, waiting, critical, leaving};
ASSIGN init(state) := idle; next(state) := case
    state = idle : {idle, waiting}; state = waiting & free : critical; state = critical : {critical, leaving};
    state = leaving : idle; TRUE : state; esac;
MODULE main VAR a : process client(free); b : process client(free); c : process client(free);
DEFINE free := a.state in {idle, waiting} & b.state in {idle, waiting} & c.state in {idle, waiting};
";
const COUNTER: &str = "MODULE main VAR x : 0..9; ASSIGN init(x) := 0; next(x) := x < 5 ? x + 1 : 0;\n";

/// Compares two texts in SMV.
#[track_caller]
fn diff(old: &str, new: &str, code: i32) -> Value {
    let sandbox = Sandbox::new();
    sandbox.write("old.smv", old);
    sandbox.write("new.smv", new);
    sandbox.run("branchlearn diff old.smv new.smv --syntax nusmv --json").exits(code).json()
}

fn column(list: &Value, key: &str) -> Value {
    list.as_array().unwrap().iter().map(|entry| entry[key].clone()).collect()
}

#[test]
fn a_lost_exclusion_is_one_entry_with_a_shortest_path() {
    let report = diff(CLIENTS, &CLIENTS.replace("waiting & free", "waiting"), 1);
    let first = &report["lost"][0];
    assert_eq!(first["formula"], "CTLSPEC AG !(a.state = critical & b.state = critical);");
    assert_eq!(column(&first["copies"], "of"), json!(["a and c", "b and c"]));
    let steps = &first["counterexample"]["steps"];
    assert_eq!(column(steps, "number"), json!([0, 1, 2, 3, 4]));
    assert_eq!(
        (&steps[0]["changes"], &first["counterexample"]["departs_at"]),
        (&json!({"a.state": "idle", "b.state": "idle"}), &json!(4))
    );
    assert!(!column(&report["lost"], "formula").to_string().contains("a.state = critical & c.state = critical"));
}

#[test]
fn the_specifications_of_either_file_come_first() {
    let old = format!("{COUNTER}SPEC AG (x = 5 -> AX x = 0)\nINVARSPEC NAME low := x * 2 < 12\nSPEC AG x < 9");
    let new = format!("{}LTLSPEC G (x = 0 -> X X X X X X x = 0)\nSPEC EF x = 7", COUNTER.replace("x < 5", "x < 7"));
    let report = diff(&old, &new, 1);
    let places: Vec<Value> = (0..3).map(|place| report["lost"][place]["specification"].clone()).collect();
    assert_eq!(column(&json!(places), "kind"), json!(["ctl", "invariant", "ltl"]));
    assert_eq!(
        (column(&json!(places), "file"), &places[1]["name"]),
        (json!(["old.smv", "old.smv", "new.smv"]), &json!("low"))
    );
    assert!(report["lost"][2]["formula"].as_str().unwrap().starts_with("LTLSPEC G"));
    assert_eq!(report["gained"][0]["formula"], "CTLSPEC EF x = 7;");
}

#[test]
fn bounds_and_relations_are_guarantees() {
    let lost = column(&diff(COUNTER, &COUNTER.replace("x < 5", "x < 8"), 1)["lost"], "formula");
    assert_eq!(lost[0], "CTLSPEC AG x <= 5;");
    let cache = "MODULE main IVAR write : boolean; VAR latest : 0..3; data : 0..3; valid : boolean; ASSIGN init(valid) := FALSE;
        next(latest) := write ? 0..3 : latest; next(valid) := !write; next(data) := valid ? data : latest;";
    let lost = column(&diff(cache, &cache.replace(":= !write", ":= valid | !write"), 1)["lost"], "formula");
    // That `data` can no longer get back to a number is one entry for all four.
    let expected = ["AG EF data = 0", "AG (valid -> data = latest)", "AG EF data != 0"];
    assert_eq!(lost, json!(expected.map(|formula| format!("CTLSPEC {formula};"))));
}

#[test]
fn a_dead_end_that_no_formula_sees_is_a_difference() {
    let model = |more: &str| {
        format!("MODULE main VAR s : {{run, rest, hang}}; INIT s = run TRANS s != hang & (next(s) != hang{more})")
    };
    let report = diff(&model(""), &model(" | s = rest"), 1);
    let stuck = &report["stuck_in_new"];
    assert_eq!((&report["lost"], &stuck["is_deadlock"], &stuck["states"]), (&json!([]), &json!(true), &json!(1)));
    assert_eq!(column(&stuck["path"]["steps"], "changes"), json!([{"s": "run"}, {"s": "rest"}, {"s": "hang"}]));
    assert_eq!(diff(&model(" | s = rest"), &model(""), 1)["stuck_in_old"]["states"], 1);
    assert_eq!(diff(COUNTER, &format!("{COUNTER}FAIRNESS x = 9"), 1)["stuck_in_new"]["is_total"], true);
    assert_eq!(
        diff(&model(" | s = rest"), &model(" | rest = s"), 0)["ignored"],
        json!(["what happens where no fair path goes on"])
    );
}

#[test]
fn equivalence_names_what_it_leaves_out() {
    let report = diff(COUNTER, &format!("{COUNTER}VAR spare : boolean;"), 0);
    assert_eq!((&report["status"], &report["only_in_new"]), (&json!("equivalent"), &json!(["spare"])));
    let sandbox = Sandbox::new();
    for (name, heads, tails) in [("a.dot", 0.5, 0.5), ("b.dot", 0.9, 0.1)] {
        let edges = format!("h -> h [label={heads}]; h -> t [label={tails}]; t -> h [label=1.0];");
        sandbox.write(name, &format!("digraph {{ __start -> h; h [label=heads]; t [label=tails]; {edges} }}"));
    }
    assert!(sandbox.run("branchlearn diff a.dot b.dot").exits(0).stdout.ends_with("ignored: probabilities\n"));
}

#[test]
fn the_learner_answers_where_no_shape_does() {
    // No threshold of so wide a variable lies between the two values.
    let model = |step: u32| {
        format!(
            "MODULE main VAR n : 0..999; ASSIGN init(n) := 0; next(n) := n = 0 ? (n + 3) * {step} : n < 999 ? 999 : 0;"
        )
    };
    let report = diff(&model(101), &model(102), 1);
    assert_eq!((&report["lost"][0]["origin"], &report["gained"][0]["origin"]), (&json!("learner"), &json!("learner")));
    let formula = report["lost"][0]["formula"].as_str().unwrap();
    assert!(formula.starts_with("CTLSPEC AG") && (formula.contains("303") || formula.contains("306")), "{formula}");
}

#[test]
fn a_game_loses_abilities_and_can_deadlock() {
    let sandbox = Sandbox::new();
    let report =
        sandbox.run("branchlearn diff examples/bridge/good.ispl examples/bridge/faulty.ispl --json").exits(1).json();
    assert_eq!(
        (&report["lost"][0]["formula"], &report["unchecked_specifications"]),
        (&json!("<<Guard>>G !crossing"), &json!(0))
    );
    let game = |other: &str| {
        format!(
            "Agent A Vars: on : boolean; end Vars Actions = {{go}}; Protocol: on = false : {{go}}; {other} end Protocol
            Evolution: on = true if on = false; end Evolution end Agent Evaluation lit if A.on = true; end Evaluation
            InitStates A.on = false; end InitStates Formulae AF lit; end Formulae"
        )
    };
    sandbox.write("a.ispl", &game("Other : {go};"));
    sandbox.write("b.ispl", &game(""));
    assert_eq!(
        sandbox.run("branchlearn diff a.ispl b.ispl --json").exits(1).json()["lost"][0]["formula"],
        "AG EX true"
    );
}

#[test]
fn the_flags_and_exit_codes_are_those_of_a_diff() {
    let (sandbox, locks) = (Sandbox::new(), "branchlearn diff examples/lock/good.smv examples/lock/faulty.smv");
    assert_eq!(sandbox.run(&format!("{locks} --count 1 --json")).exits(1).json()["lost"].as_array().unwrap().len(), 1);
    assert_eq!(sandbox.run(&format!("{locks} --timeout 0 --json")).exits(3).json()["status"], "stopped");
    assert!(!sandbox.run(&format!("{locks} --ignore locked")).exits(1).stdout.contains("!locked"));
    sandbox.run(&format!("{locks} --sketch 'AG ?'")).refuses("takes no sketch");
    sandbox.run("branchlearn diff examples/lock examples/lock/good.smv").refuses("one model on each side");
    sandbox.run("branchlearn diff examples/lock/good.smv examples/bridge/good.ispl").refuses("a game");
    sandbox.run("branchlearn diff - examples/lock/good.smv < examples/lock/good.smv").exits(0);

    let pasted = sandbox.run(&format!("{locks} --syntax nusmv")).exits(1).stdout;
    let model = sandbox.read("examples/lock/good.smv").replace("MODULE main\n", &format!("MODULE main\n{pasted}"));
    sandbox.write("m.smv", &model);
    sandbox.run("branchlearn check --specs m.smv").exits(0);
}
