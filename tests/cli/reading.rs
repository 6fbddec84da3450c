//! `inspect`, the flags that say how to read, and the warnings that name them.

use serde_json::json;

use crate::sandbox::Sandbox;

#[test]
fn inspect_counts_what_the_file_has() {
    let sandbox = Sandbox::new();
    sandbox.write("a.aut", "des (0,4,3)\n(0,a,1)\n(0,a,1)\n(0,b,1)\n(1,tau,2)");
    sandbox.write("b.dot", "digraph { __start -> s; __start -> t; s [label=a]; t [label=c]; s -> t }");
    let ran = sandbox.run("branchlearn inspect --positive a.aut --negative b.dot --json").exits(0);
    let fields = ["name", "format", "dialect", "states", "transitions", "initial_states", "dead_ends"];
    let summary = |index: usize| json!(fields.map(|field| ran.json()["structures"][index][field].clone()));
    assert_eq!(summary(0), json!(["a.aut", "aut", null, 3, 3, 1, 1]));
    assert_eq!(summary(1), json!(["b.dot", "dot", "kripke", 2, 1, 2, 1]));
    let text = sandbox.run("branchlearn inspect --positive a.aut --negative b.dot").exits(0).stdout;
    assert!(["both      a", "positive  b", "negative  c"].iter().all(|line| text.contains(line)), "{text}");

    assert!(ran.stderr.contains("--hide tau"));
    assert!(sandbox.run("branchlearn inspect a.aut --hide tau").stderr.is_empty());
    assert!(sandbox.run("branchlearn inspect a.aut --hide tau,x").stderr.is_empty());
    assert!(sandbox.run("branchlearn inspect a.aut --hide x").stderr.contains("no action on an edge matches"));
}

#[test]
fn a_guess_names_the_flag_that_settles_it() {
    let sandbox = Sandbox::new();
    sandbox.write("m.dot", r#"digraph { s -> t [label="a/x"]; t -> s [label="b"] }"#);
    let guessed = sandbox.run(r#"branchlearn check 'AX "a/x"' m.dot"#).exits(0).stderr;
    assert!(guessed.contains("--start") && guessed.contains("--dialect mealy"), "{guessed}");
    let told = sandbox.run(r#"branchlearn check 'AX (b & AX "out:x")' m.dot --start t --dialect mealy"#).exits(0);
    assert_eq!(told.stderr, "");
    sandbox.run("branchlearn inspect m.dot --start u").refuses("none is called `u`");
}

#[test]
fn different_outputs_are_not_taken_for_misspellings() {
    let sandbox = Sandbox::new();
    sandbox.write("a.aut", "des (0,2,1)\n(0,ACK,0)\n(0,FIN,0)");
    sandbox.write("b.aut", "des (0,2,1)\n(0,SYN_ACK,0)\n(0,RST,0)");
    let report = sandbox.run("branchlearn learn --positive a.aut --negative b.aut --json").exits(0).json();
    assert_eq!(report["warnings"], serde_json::json!([]));
}

#[test]
fn an_explanation_has_the_shortest_run_to_replay_on_both_systems() {
    let sandbox = Sandbox::new();
    let machine = |last: &str| {
        format!(
            r#"digraph {{ __start -> s; s -> s [label="b/no"]; s -> t [label="a/ok"]; t -> t [label="a/ok"]; t -> s [label="b/{last}"] }}"#
        )
    };
    sandbox.write("a.dot", &machine("bye"));
    sandbox.write("b.dot", &machine("no"));
    let command = "branchlearn learn --positive a.dot --negative b.dot --explain";
    let run = &sandbox.run(&format!("{command} --json")).exits(0).json()["shortest_runs"][0];
    let expected = json!([[{"input": "a", "outputs": ["ok"]}], "b", [["bye"]], [["no"]]]);
    assert_eq!(json!([run["common"], run["input"], run["positive_answers"], run["negative_answers"]]), expected);
    assert!(sandbox.run(command).stdout.contains("as a run: a / ok, b / bye"));
}

#[test]
fn padded_alternatives_are_marked() {
    let sandbox = Sandbox::new();
    let folder = crate::sandbox::repository().join("tests/cases/count-padding-1");
    let command = format!(
        "cd '{}'; branchlearn learn --positive good.json --negative bad.json -o '&,|' --count 2",
        folder.display()
    );
    assert!(sandbox.run(&command).exits(0).stdout.contains("--irredundant"));
    let formulas = &sandbox.run(&format!("{command} --json")).json()["formulas"];
    assert!(formulas[0]["redundant"] == false && formulas[1]["redundant"] == true, "{formulas}");
}
