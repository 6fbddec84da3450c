//! Small inputs with known results. Each folder of `tests/cases` has a `case.json` with the `args`, and
//! what must come of them: the `exit` code, fields of the `json`, and text that the output has or lacks.

use std::fs;
use std::process::Command;

use serde_json::Value;

use crate::sandbox::{BINARY, Ran, repository};

#[test]
fn every_case_has_its_known_result() {
    let folders: Vec<_> =
        fs::read_dir(repository().join("tests/cases")).unwrap().map(|entry| entry.unwrap().path()).collect();
    assert!(folders.len() >= 50);
    for folder in folders {
        let case: Value = serde_json::from_slice(&fs::read(folder.join("case.json")).unwrap()).unwrap();
        let texts = |key: &str| case[key].as_array().into_iter().flatten().map(|text| text.as_str().unwrap());
        let json = (case["plain"] != true).then_some("--json");
        let ran =
            Ran::from(Command::new(BINARY).args(texts("args").chain(json)).current_dir(&folder).output().unwrap());
        let has = |output: &str, key| texts(key).all(|part| output.to_lowercase().contains(&part.to_lowercase()));
        let is_right = case["exit"] == ran.code.unwrap()
            && case["json"].as_object().into_iter().flatten().all(|(key, value)| ran.json().get(key) == Some(value))
            && has(&ran.stdout, "stdout_has")
            && has(&ran.stderr, "stderr_has")
            && !texts("stdout_lacks").any(|part| ran.stdout.contains(part));
        assert!(is_right, "{}: {ran:?}", folder.display());
    }
}
