//! What is said of a run besides its answer: skips, warnings, advice and errors.

use serde_json::{Value, json};

use crate::sandbox::{Sandbox, assert_valid};

const TANK: &str = "MODULE main VAR level : 0..3; ASSIGN init(level) := 0; next(level) := min(level + 1, 3);\n";

fn fields(list: &Value, key: &str) -> Value {
    list.as_array().unwrap().iter().map(|entry| entry[key].clone()).collect()
}

#[test]
fn no_pass_is_given_for_what_was_not_checked() {
    let sandbox = Sandbox::new();
    for (specifications, status, codes, summary) in [
        ("SPEC AF level = 3", "passed", [0, 0], "1 of 1 hold"),
        ("SPEC AF level = 3 PSLSPEC always level < 3", "incomplete", [0, 1], "1 of 1 hold; 1 skipped (PSL)"),
        (
            "SPEC AG level = 0 FAIRNESS level = 0",
            "incomplete",
            [0, 1],
            "1 of 1 hold; the model has no path for a formula to fail on",
        ),
        ("INVARSPEC level = 0 FAIRNESS level = 3", "failed", [1, 1], "0 of 1 hold"),
        ("COMPUTE MIN[level = 0, level = 3]", "nothing_checked", [2, 2], "nothing was checked; 1 skipped (COMPUTE)"),
        (
            "VAR huge : array 0..99 of boolean;",
            "nothing_checked",
            [2, 2],
            "the model has no specifications; nothing was checked",
        ),
    ] {
        sandbox.write("m.smv", &format!("{TANK}{specifications}"));
        assert_eq!(sandbox.run("branchlearn check --specs m.smv --json").exits(codes[0]).json()["status"], status);
        assert_eq!(
            sandbox.run("branchlearn check --specs m.smv --strict").exits(codes[1]).stdout.lines().last(),
            Some(summary)
        );
    }
    sandbox.write("m.smv", &format!("{TANK}FAIRNESS FALSE"));
    sandbox.run("branchlearn check false m.smv").exits(0);
    sandbox.run("branchlearn check false m.smv --strict").exits(1);
}

#[test]
fn each_specification_has_its_kind_line_and_name() {
    let sandbox = Sandbox::new();
    sandbox
        .write("m.smv", &format!("{TANK}INVARSPEC NAME low := level < 3\nPSLSPEC always level < 3\nSPEC AF level = 3"));
    let report = sandbox.run("branchlearn check --specs m.smv --json").exits(1).json();
    let column = |key| fields(&report["specs"], key);
    assert_eq!(column("kind"), json!(["ctl", "invariant", "psl"]));
    assert_eq!((column("line"), column("name")), (json!([4, 2, 3]), json!([null, "low", null])));
    assert_eq!((column("holds"), &report["skipped"]), (json!([true, false, null]), &json!(1)));
    let game = sandbox.run("branchlearn check --specs examples/bridge/good.ispl --json").exits(0).json();
    assert_eq!(fields(&game["specs"], "kind"), json!(["atl", "atl", "epistemic"]));
}

#[test]
fn warnings_and_errors_are_in_the_json() {
    let sandbox = Sandbox::new();
    let typo = sandbox.run("branchlearn check 'EF grnat' examples/arbiter.sp --json --quiet").exits(1);
    assert!(
        typo.stderr.is_empty()
            && typo.json()["warnings"][0]["message"].as_str().unwrap().contains("did you mean `grant`?")
    );
    assert_eq!(fields(&typo.json()["warnings"], "kind"), json!(["unknown_name"]));

    sandbox.write("m.smv", &format!("{TANK}INIT lveel = 0"));
    for (arguments, kind, file, line) in [
        ("inspect m.smv", "model", json!("m.smv"), json!(2)),
        ("learn missing.sp", "io", json!("missing.sp"), json!(null)),
        ("check 'AG (' examples/mutex.sp", "formula", json!(null), json!(null)),
        ("mine examples/lock/good.smv --state-limit 2", "too_large", json!("examples/lock/good.smv"), json!(null)),
        ("learn examples/mutex.sp --timeout soon", "usage", json!(null), json!(null)),
    ] {
        let error = &sandbox.run(&format!("branchlearn {arguments} --json")).exits(2).json()["error"];
        assert_eq!([&error["kind"], &error["file"], &error["line"]], [&json!(kind), &file, &line], "{arguments}");
    }
}

#[test]
fn advice_names_only_the_flags_of_its_command() {
    let sandbox = Sandbox::new();
    let advice =
        |command| sandbox.run(&format!("branchlearn {command} examples/lock/good.smv --state-limit 2")).exits(2).stderr;
    assert!(advice("inspect").contains("--propositions") && advice("inspect").contains("--state-limit"));
    let checking = advice("check locked");
    assert!(
        checking.contains("--state-limit") && !checking.contains("propositions") && !checking.contains("ignore"),
        "{checking}"
    );
}

#[test]
fn an_invisible_character_is_named_in_every_format() {
    let sandbox = Sandbox::new();
    for (name, text) in
        [("m.smv", "MODULE main\n#"), ("m.ispl", "#Agent"), ("m.aut", "des (0,1,1)\n(0#,a,0)"), ("m.json", "{#}")]
    {
        sandbox.write(name, &text.replace('#', "\u{2060}"));
        sandbox.run(&format!("branchlearn inspect {name}")).refuses("<U+2060>");
    }
    sandbox.run("branchlearn check 'P>=0.9 [F grant]' examples/arbiter.sp").refuses("this is PCTL");
}

#[test]
fn alternatives_for_mcmas_are_one_block() {
    let sides = "--positive examples/bridge/good.ispl --negative examples/bridge/faulty.ispl";
    let text = Sandbox::new().run(&format!("branchlearn learn {sides} --count 3 --syntax mcmas")).exits(0).stdout;
    assert_eq!(
        [text.matches("end Formulae").count(), text.matches("end Groups").count(), text.matches("-- size").count()],
        [1, 1, 3]
    );
}

#[test]
fn a_limit_on_the_size_of_files_leaves_no_part_of_one() {
    let sandbox = Sandbox::new();
    sandbox.run("ulimit -f 8; branchlearn generate p --examples 2000 --output many.sp").refuses("many.sp");
    assert_eq!(sandbox.run("ls -A").stdout, "examples\n");
}

#[test]
fn written_samples_fit_their_schema() {
    let sandbox = Sandbox::new();
    for input in ["mutex.sp", "pennies.json", "coffee/good.dot", "lock/good.smv", "bridge/faulty.ispl"] {
        assert_valid(&sandbox.run(&format!("branchlearn convert examples/{input}")).exits(0).json(), "sample");
    }
}

#[test]
fn a_vacuous_win_is_judged_as_the_initial_states_are() {
    let sandbox = Sandbox::new();
    // Only from the first of the two initial states can the agent overflow its counter.
    sandbox.write(
        "m.ispl",
        "Agent Bot Vars: n : 0..1; end Vars Actions = {up, rest}; Protocol: Other : {up, rest}; end Protocol
         Evolution: n = n + 1 if n = 1 and Action = up; end Evolution end Agent
         Evaluation low if Bot.n = 0; end Evaluation InitStates Bot.n = 0 or Bot.n = 1; end InitStates
         Formulae low; end Formulae",
    );
    for (initial, is_warned) in [("all", false), ("any", true), ("each", true)] {
        let report =
            sandbox.run(&format!("branchlearn check '<<Bot>>X false' m.ispl --initial {initial} --json")).json();
        assert_eq!(report["warnings"].to_string().contains("vacuous_win"), is_warned, "{initial}: {report}");
    }
}
