//! What agents know, in each command.

use serde_json::json;

use crate::ispl::with_sections;
use crate::languages::verdicts;
use crate::sandbox::Sandbox;

const PAIR: &str = "--positive examples/ballot/good.ispl --negative examples/ballot/faulty.ispl";

#[test]
fn a_learned_secret_pastes_into_both_models() {
    let sandbox = Sandbox::new();
    for operators in ["!,G,K", "!,F,GCK"] {
        let learned = sandbox.run(&format!("branchlearn learn {PAIR} -o '{operators}' --syntax mcmas")).exits(0).stdout;
        for (name, verdict) in [("good", "T"), ("faulty", "F")] {
            sandbox.write("m.ispl", &with_sections(&sandbox.read(&format!("examples/ballot/{name}.ispl")), &learned));
            assert_eq!(verdicts(&sandbox.run("branchlearn check --specs m.ispl --json").json()), verdict, "{learned}");
        }
    }
}

#[test]
fn learn_says_when_knowledge_would_help() {
    let sandbox = Sandbox::new();
    let advises =
        |sides: &str| sandbox.run(&format!("branchlearn learn {sides}")).exits(1).stdout.contains("knowledge");
    assert!(advises(PAIR) && !advises(&PAIR.replace("faulty", "good")));
}

#[test]
fn observations_are_written_only_where_there_are_any() {
    let sandbox = Sandbox::new();
    let convert = |file: &str| sandbox.run(&format!("branchlearn convert {file} --to json")).exits(0).stdout;
    let written = convert("examples/ballot/faulty.ispl");
    assert!(written.contains("\"version\": 3") && convert("examples/pennies.json").contains("\"version\": 1"));
    sandbox.write("m.json", &written);
    sandbox.run("branchlearn draw m.json --output m.dot").exits(0);
    for file in ["m.json", "m.dot"] {
        sandbox.run(&format!("branchlearn check '!K(Clerk, yes) & (yes -> AX K(Clerk, yes))' {file}")).exits(0);
    }
    sandbox.write("old.json", &written.replace("\"version\": 3", "\"version\": 2"));
    sandbox.run("branchlearn inspect old.json").refuses("observations need \"version\": 3");
    let model = |observations: &str| {
        let moves = r#"[{"from": 0, "to": 1}, {"from": 1, "to": 0}]"#;
        let states = r#""initial": [0], "states": [{"name": 0}, {"name": 1}]"#;
        let rest = format!(r#""agents": ["a"], {states}, "transitions": {moves}, "observations": {observations}"#);
        sandbox.write("bad.json", &format!(r#"{{"version": 3, {rest}}}"#));
        sandbox.run("branchlearn inspect bad.json")
    };
    model(r#"{"b": []}"#).refuses("`b` observes something, but is not among the agents");
    model(r#"{"a": [[0, 1], [1]]}"#).refuses("list state `1` twice");
    model(r#"{"a": [[2]]}"#).refuses("`2`");
}

#[test]
fn fairness_can_speak_of_knowledge() {
    let sandbox = Sandbox::new();
    let fair = "Fairness K(Clerk, yes); end Fairness Formulae yes; AX K(Clerk, yes); K(Clerk, yes); end Formulae";
    let model = sandbox.read("examples/ballot/faulty.ispl");
    sandbox.write("m.ispl", &format!("{}{fair}", &model[..model.find("Formulae").unwrap()]));
    assert_eq!(verdicts(&sandbox.run("branchlearn check --specs m.ispl --json").json()), "TTT");
}

#[test]
fn both_back_ends_explain_learn_and_compare_alike() {
    let sandbox = Sandbox::new();
    for backend in ["explicit", "symbolic"] {
        let run = |command: &str| sandbox.run(&format!("branchlearn {command} --backend {backend} --json"));
        let checked = run("check 'yes -> AX K(Clerk, yes)' examples/ballot/good.ispl --explain").exits(1).json();
        let alike = &checked["explanations"][0]["look_alikes"][0];
        assert_eq!(
            (&alike["agents"], &alike["path"][1]["facts"]),
            (&json!(["Clerk"]), &json!([{"formula": "yes", "holds": false}]))
        );
        assert_eq!(run(&format!("learn {PAIR} -o '!,AG,K'")).exits(0).json()["formula"], "AG !K(Clerk, yes)");
        assert_eq!(run(&format!("learn {PAIR}")).exits(1).json()["status"], "not_separable");
        let compared = run("diff examples/ballot/faulty.ispl examples/ballot/good.ispl").exits(1).json();
        assert!(compared["lost"][0]["formula"].as_str().unwrap().contains("K(Clerk, "));
    }
}

#[test]
fn diff_leads_with_the_lost_secret_without_being_told() {
    let sandbox = Sandbox::new();
    for name in ["good", "faulty"] {
        let model = sandbox.read(&format!("examples/ballot/{name}.ispl"));
        sandbox.write(&format!("{name}.ispl"), &model[..model.find("Formulae").unwrap()]);
    }
    let report = sandbox.run("branchlearn diff good.ispl faulty.ispl --json").exits(1).json();
    assert_eq!(report["lost"][0]["formula"], "AG !K(Clerk, yes)");
    let mined = sandbox.run("branchlearn mine good.ispl").exits(0).stdout;
    assert!(mined.contains("AG !K(Clerk, yes)") && !mined.contains("K(Clerk, counted)"), "{mined}");
}

#[test]
fn audit_lets_an_agent_see_too_much() {
    let report = Sandbox::new().run("branchlearn audit examples/ballot/good.ispl --json").json();
    let leaks = report["mutants"].as_array().unwrap().iter().filter(|mutant| mutant["kind"] == "observation");
    assert_eq!(leaks.map(|mutant| &mutant["outcome"]).collect::<Vec<_>>(), [&json!("caught"); 2]);
}

#[test]
fn perfect_information_is_mentioned_once() {
    let sandbox = Sandbox::new();
    let mentions =
        |command: &str| sandbox.run(&format!("branchlearn {command}")).stderr.matches("mcmas -uniform").count();
    assert_eq!(mentions("check --specs examples/bridge/good.ispl"), 1);
    assert_eq!(mentions("check '<<Clerk>>F counted' examples/ballot/good.ispl"), 1);
    assert_eq!(mentions("check '<<Environment>>F counted' examples/ballot/good.ispl"), 0);
    assert_eq!(mentions("check 'AF counted' examples/ballot/good.ispl"), 0);
}
