//! The files in `tests/released` were written by release 0.1.0. They must open whole for good.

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
    let drawings = ["games.dot", "coffee.dot", "names.dot"];
    for name in ["games.json", "games.sp", "coffee.json", "generated.json", "generated.sp", "names.json"]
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
    for name in ["results.jsonl", "results.csv"] {
        let (sandbox, before) =
            (Sandbox::new(), fs::read_to_string(repository().join("tests/released").join(name)).unwrap());
        sandbox.write(name, &before);
        let files = "examples/mutex.sp examples/pennies.json missing.sp examples/arbiter.sp";
        sandbox.run(&format!("branchlearn batch {files} --max-size 4 -w --output {name}")).exits(2);
        let after = sandbox.read(name);
        let added = after.strip_prefix(&before).unwrap();
        assert!(added.lines().count() == 1 && added.contains("arbiter"), "{after}");
    }
}
