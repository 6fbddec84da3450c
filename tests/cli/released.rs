//! The files in `tests/released` were written by the releases numbered 0.1.0. They must open whole for good, and
//! the flags, exit codes and JSON fields that they record must stay.

use std::fs;

use branchlearn::Reader;
use serde_json::Value;

use crate::sandbox::{Sandbox, repository};

/// The models of a JSON file without their names, and with their lists in order.
fn models(json: &str) -> Vec<Value> {
    let file: Value = serde_json::from_str(json).unwrap();
    let sides = ["positive", "negative"].into_iter().flat_map(|side| file[side].as_array().into_iter().flatten());
    let model = |model: &Value| {
        let mut model = model.clone();
        model.as_object_mut().unwrap().retain(|key, _| !["name", "version", "propositions"].contains(&key.as_str()));
        let sort = |list: &mut Value| list.as_array_mut().unwrap().sort_by_key(Value::to_string);
        model["states"].as_array_mut().unwrap().iter_mut().for_each(|state| sort(&mut state["labels"]));
        sort(&mut model["transitions"]);
        model
    };
    sides.chain(file.get("states").map(|_| &file)).map(model).collect()
}

#[test]
fn samples_and_drawings_say_what_the_json_of_the_same_release_does() {
    let path = |name: &str| repository().join("tests/released").join(name);
    let drawings = ["games.dot", "coffee.dot", "names.dot", "fair.dot", "nondeterministic.dot"];
    for name in [
        "games.json",
        "games.sp",
        "coffee.json",
        "generated.json",
        "generated.sp",
        "names.json",
        "fair.json",
        "nondeterministic.json",
    ]
    .iter()
    .chain(&drawings)
    {
        let written = models(&fs::read_to_string(path(name).with_extension("json")).unwrap());
        let read = models(&Reader::new().sample(path(name)).unwrap().to_json());
        assert_eq!(read, if drawings.contains(name) { &written[..1] } else { &written }, "{name}");
    }
}

#[test]
fn results_of_batch_resume() {
    let quick = "--quick --hide tau";
    for (name, flags) in [("results.jsonl", ""), ("results.csv", ""), ("quick.jsonl", quick), ("quick.csv", quick)] {
        let (sandbox, before) =
            (Sandbox::new(), fs::read_to_string(repository().join("tests/released").join(name)).unwrap());
        sandbox.write(name, &before);
        let files = "examples/mutex.sp examples/pennies.json missing.sp examples/arbiter.sp";
        sandbox.run(&format!("branchlearn batch {files} --max-size 4 -w {flags} --output {name}")).exits(2);
        let after = sandbox.read(name);
        let added = after.strip_prefix(&before).unwrap();
        assert!(added.lines().count() == 1 && added.contains("arbiter"), "{after}");
    }
}

fn recorded(name: &str) -> String {
    fs::read_to_string(repository().join("tests/released").join(name)).unwrap()
}

#[test]
fn every_flag_is_still_there() {
    let sandbox = Sandbox::new();
    for line in recorded("flags.txt").lines() {
        let (command, flags) = line.split_once(' ').unwrap();
        let help = sandbox.run(&format!("branchlearn {command} --help")).exits(0).stdout;
        flags
            .split(' ')
            .for_each(|flag| assert!(help.split([' ', ',', '.', '\n']).any(|word| word == flag), "{command} {flag}"));
    }
}

/// The fields that a program can rest on. Of the others, only the type must stay.
const EXACT: [&str; 14] = [
    "status",
    "lower_bound",
    "cause",
    "consistent",
    "separable",
    "satisfiable",
    "side",
    "accepted",
    "correct",
    "text",
    "name",
    "format",
    "valuations",
    "exhausted",
];

fn assert_keeps(old: &Value, new: &Value, path: &str) {
    match (old, new) {
        (Value::Object(old), Value::Object(new)) if !path.ends_with(".changes") => {
            for (key, old) in old {
                let new = new.get(key).unwrap_or_else(|| panic!("{path}.{key} is gone"));
                assert!(!EXACT.contains(&key.as_str()) || old == new, "{path}.{key} was {old}, and is {new}");
                assert_keeps(old, new, &format!("{path}.{key}"));
            }
        }
        (Value::Array(old), Value::Array(new)) => {
            old.iter().zip(new).for_each(|(old, new)| assert_keeps(old, new, path))
        }
        // A specification that was skipped may be checked now.
        (Value::Null, Value::Bool(_)) if path.ends_with(".specs.holds") => {}
        _ => assert_eq!(std::mem::discriminant(old), std::mem::discriminant(new), "{path}: {old} against {new}"),
    }
}

#[test]
fn every_exit_code_and_json_field_is_still_there() {
    let sandbox = Sandbox::new();
    sandbox.write("no.out", "s UNSATISFIABLE\n");
    for line in recorded("reports.jsonl").lines() {
        let old: Value = serde_json::from_str(line).unwrap();
        let command = old["command"].as_str().unwrap();
        let ran = sandbox.run(&format!("branchlearn {command} --json")).exits(old["exit"].as_i64().unwrap() as i32);
        assert_keeps(&old["json"], &ran.json(), command);
    }
}
