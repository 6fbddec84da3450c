//! `mine`, on the models that people have.

use crate::ispl::with_sections;
use crate::languages::verdicts;
use crate::sandbox::Sandbox;

fn formulas(sandbox: &Sandbox, arguments: &str) -> Vec<String> {
    let mined = sandbox.run(&format!("branchlearn mine {arguments} --json")).exits(0).json();
    mined["properties"]
        .as_array()
        .unwrap()
        .iter()
        .map(|property| property["formula"].as_str().unwrap().to_owned())
        .collect()
}

#[test]
fn a_mined_list_pastes_into_its_model_and_catches_the_faulty_one() {
    let sandbox = Sandbox::new();
    let smv = sandbox.run("branchlearn mine examples/lock/good.smv --syntax nusmv --explain").exits(0).stdout;
    let ispl = sandbox.run("branchlearn mine examples/bridge/good.ispl --syntax mcmas --explain").exits(0).stdout;
    assert!(smv.contains("the fault strikes here"), "{smv}");
    for name in ["good", "faulty"] {
        let model = sandbox.read(&format!("examples/lock/{name}.smv"));
        sandbox.write("m.smv", &model.replace("MODULE main\n", &format!("MODULE main\n{smv}")));
        sandbox.write("m.ispl", &with_sections(&sandbox.read(&format!("examples/bridge/{name}.ispl")), &ispl));
        for file in ["m.smv", "m.ispl"] {
            let found = verdicts(&sandbox.run(&format!("branchlearn check --specs {file} --json")).json());
            assert!(found.len() >= 8 && found[..8].contains('F') == (name == "faulty"), "{file} {name}: {found}");
        }
    }
}

#[test]
fn nothing_listed_restates_the_encoding() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "m.smv",
        "MODULE main VAR x : {a, b, c}; n : 0..99; DEFINE is_a := x = a; big := n > 50; SPEC AG (n >= 0)",
    );
    sandbox.write("m.dot", "digraph { __start -> s; s -> s [label=\"a/x\"]; s -> s [label=\"b/y\"]; }");
    assert_eq!(sandbox.run("branchlearn mine m.smv --json").exits(1).json()["properties"], serde_json::json!([]));
    for formula in formulas(&sandbox, "examples/bridge/good.ispl --count 100") {
        assert!(formula[2..].contains(['X', 'F', 'G', 'U', 'W']) && !formula.contains("States"), "{formula}");
    }
    sandbox.write(
        "go.smv",
        "MODULE main VAR req : boolean; s : {idle, busy}; DEFINE go := req & s = idle;
        ASSIGN init(s) := idle; next(s) := go ? busy : idle;",
    );
    let list = formulas(&sandbox, "go.smv --count 100");
    let is_hollow = |formula: &String| !formula[2..].contains(['X', 'F', 'G', 'U', 'W']) || formula.ends_with("EX req");
    assert!(list.len() > 3 && !list.iter().any(is_hollow), "{list:?}");
    let list = formulas(&sandbox, "m.dot --count 100");
    assert!(!list.is_empty() && list.iter().all(|formula| formula.contains("out:")), "{list:?}");
}

#[test]
fn mutual_exclusion_among_all_copies_is_one_property() {
    let sandbox = Sandbox::new();
    let model = |third_asks: &str| {
        format!(
            "MODULE user(may) VAR busy : boolean; ASSIGN init(busy) := FALSE; next(busy) := may ? {{TRUE, FALSE}} : FALSE;
            MODULE main IVAR turn : 1..3; VAR u1 : user(turn = 1); u2 : user(turn = 2); u3 : user({third_asks});"
        )
    };
    sandbox.write("three.smv", &model("turn = 3"));
    let first = sandbox.run("branchlearn mine three.smv --json").exits(0).json()["properties"][0].clone();
    assert_eq!(
        first["formula"],
        r#"AG (!("u1.busy" & "u2.busy") & !("u1.busy" & "u3.busy") & !("u2.busy" & "u3.busy"))"#
    );
    assert_eq!(
        first["english"],
        "In every reachable state, at most one of these is true: u1.busy holds; u2.busy holds; u3.busy holds."
    );
    let single = formulas(&sandbox, "three.smv --count 100 -o 'AG,!,|'");
    assert!(!single.is_empty() && single.iter().all(|formula| !formula.contains('&')), "{single:?}");

    sandbox.write("two.smv", &model("turn = 2"));
    let first = sandbox.run("branchlearn mine two.smv --json").exits(0).json()["properties"][0].clone();
    assert_eq!(first["formula"], r#"AG (!("u1.busy" & "u2.busy") & !("u1.busy" & "u3.busy"))"#);
    assert!(
        first["english"]
            .as_str()
            .unwrap()
            .ends_with("true: u1.busy holds and u2.busy holds; u1.busy holds and u3.busy holds.")
    );
}

#[test]
fn no_hollow_filling_hides_the_answers_to_a_query() {
    let sandbox = Sandbox::new();
    for (model, sketch, answer) in [
        ("lock/good.smv", "AG (? -> locked)", r#"AG ("a.state = critical" -> locked)"#),
        ("lock/good.smv", "AG (a.state = critical -> ?)", r#"AG ("a.state = critical" -> locked)"#),
        ("coffee/good.dot", r#"AG (? -> "in:coin")"#, r#"AG ("out:beep" -> "in:coin")"#),
        ("mutex.sp", "!EF ?", "!EF (crit1 & crit2)"),
        ("mutex.sp", "AG !(crit1 & ?)", "AG !(crit1 & crit2)"),
        ("arbiter.sp", "A[req R ?]", "A[req R !grant]"),
    ] {
        let list = formulas(&sandbox, &format!("examples/{model} --sketch '{sketch}'"));
        assert!(list.iter().take(2).any(|formula| formula == answer), "{sketch}: {list:?}");
    }
    assert_eq!(formulas(&sandbox, "examples/mutex.sp -o 'EF,!,&'")[0], "!EF (crit1 & crit2)");
    assert_eq!(formulas(&sandbox, "examples/arbiter.sp -o 'R,!'"), ["A[req R !grant]"]);
}

#[test]
fn the_flags_and_fields_of_mine_do_what_they_say() {
    let sandbox = Sandbox::new();
    let mined = sandbox.run("branchlearn mine examples/arbiter.sp -o 'AG,AF,->' --count 1 --explain --json").exits(0);
    let (result, first) = (mined.json(), mined.json()["properties"][0].clone());
    assert!(mined.stderr.contains("negatives are not used") && result["properties"][1].is_null());
    assert_eq!((first["formula"].as_str(), first["size"].as_u64()), (Some("AG (req -> AF grant)"), Some(5)));
    assert!(
        first["english"].as_str().unwrap().contains("eventually grant")
            && first["mutant"]["explanations"][0]["accepted"] == false
    );
    assert_eq!(first["rejects"].as_u64().unwrap() + result["survivors"].as_u64().unwrap(), result["mutants"]);
    let narrow = formulas(&sandbox, "examples/lock/good.smv -o 'AG,!,&' --ignore locked");
    assert!(
        narrow.iter().all(|formula| !formula.contains(['F', 'X', 'W', '>']) && !formula.contains("locked")),
        "{narrow:?}"
    );
    assert!(
        sandbox
            .run("branchlearn mine examples/arbiter.sp --sketch 'AG (req & grant -> ?)'")
            .exits(1)
            .stdout
            .contains("is vacuous")
    );
    assert_eq!(
        sandbox.run("branchlearn mine examples/lock/good.smv --timeout 0 --json").exits(3).json()["status"],
        "stopped"
    );
    sandbox.run("branchlearn mine examples/lock/good.smv examples/pennies.json").refuses("whole sample");
    assert!(sandbox.run("branchlearn learn --positive examples/lock/good.smv").exits(0).stderr.contains("`mine`"));
}
