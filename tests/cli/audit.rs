//! `audit`, and the vacuity that `check` explains.

use std::fs;

use serde_json::{Value, json};

use crate::sandbox::Sandbox;

const LAMP: &str = "\
MODULE main
VAR on : boolean; broken : boolean; age : 0..2;
ASSIGN
  init(on) := FALSE; init(broken) := FALSE; init(age) := 0;
  next(on) := !on;
  next(broken) := broken;
  next(age) := case age < 2 : age + 1; TRUE : 2; esac;
CTLSPEC AG (on -> AX !on)
LTLSPEC G F !on
";

fn audited(text: &str, flags: &str, code: i32) -> Value {
    let sandbox = Sandbox::new();
    sandbox.write("model.smv", text);
    sandbox.run(&format!("branchlearn audit model.smv --json {flags}")).exits(code).json()
}

fn mutants(report: &Value) -> &[Value] {
    report["mutants"].as_array().unwrap()
}

/// The outcome of the mutant whose changed line has this in it.
#[track_caller]
fn outcome<'a>(report: &'a Value, after: &str) -> &'a str {
    let found = mutants(report).iter().find(|mutant| mutant["after"].as_str().unwrap().contains(after));
    found.unwrap_or_else(|| panic!("no `{after}` in {report:#}"))["outcome"].as_str().unwrap()
}

fn removal(report: &Value, line: usize) -> &Value {
    &mutants(report).iter().find(|mutant| mutant["line"] == line && mutant["after"] == "").unwrap()["outcome"]
}

#[test]
fn each_mutant_has_its_outcome_and_the_score_counts_two_of_them() {
    let report = audited(LAMP, "", 0);
    assert_eq!(outcome(&report, "init(age) := 1"), "survived");
    assert_eq!(outcome(&report, "age <= 2"), "invalid");
    assert_eq!(outcome(&report, "age < 1"), "equivalent");
    let count = |outcome: &str| mutants(&report).iter().filter(|mutant| mutant["outcome"] == outcome).count() as f64;
    assert_eq!(report["score"], count("caught") / (count("caught") + count("survived")));
    assert_eq!((&report["score_with_suggestions"], &report["unconstrained"]), (&json!(1.0), &json!(["broken", "age"])));
}

#[test]
fn a_specification_is_redundant_if_the_others_catch_all_that_it_does() {
    let report =
        audited(&format!("{LAMP}INVARSPEC !broken\nINVARSPEC !broken & age < 3 & !broken\nCTLSPEC AG AF on\n"), "", 0);
    let specs = report["specs"].as_array().unwrap();
    let lines: Vec<&Value> = specs.iter().filter(|spec| spec["redundant"] == false).map(|spec| &spec["line"]).collect();
    assert_eq!(lines, [12]);
    assert!(specs.iter().filter(|spec| spec["kind"] == "invariant").all(|spec| spec["catches"] == 3));
}

#[test]
fn failing_and_vacuous_specifications_exit_with_1() {
    let (sandbox, text) = (Sandbox::new(), format!("{LAMP}CTLSPEC AG (broken -> AX on)\n"));
    sandbox.write("vacuous.smv", &text);
    for (command, code) in [("audit", 1), ("check --explain --specs", 0)] {
        let shown = sandbox.run(&format!("branchlearn {command} vacuous.smv")).exits(code).stdout;
        assert!(shown.contains("`AX on` could be anything: the premise `broken` is never true"), "{shown}");
        let report = sandbox.run(&format!("branchlearn {command} vacuous.smv --json")).json();
        assert_eq!([0, 1].map(|index| &report["specs"][index]["vacuous"]), [false, true]);
    }
    let failing = audited(&format!("{LAMP}INVARSPEC on\n"), "", 1);
    assert_eq!((&failing["specs"][2]["holds"], &failing["specs"][2]["catches"]), (&json!(false), &json!(0)));
    let pathless = audited(&format!("{LAMP}FAIRNESS broken\n"), "", 1);
    assert_eq!((&pathless["pathless"], &pathless["score"], mutants(&pathless).len()), (&json!(true), &Value::Null, 0));
}

#[test]
fn a_threshold_decides_the_exit_code() {
    let (sandbox, audit) = (Sandbox::new(), "branchlearn audit examples/lock/good.smv --count 0");
    let percent = 100.0 * sandbox.run(&format!("{audit} --json")).exits(0).json()["score"].as_f64().unwrap();
    sandbox.run(&format!("{audit} --fail-under {}%", percent.floor())).exits(0);
    assert!(sandbox.run(&format!("{audit} --fail-under {}", percent + 0.5)).exits(1).stderr.contains("does not reach"));
    sandbox.run(&format!("{audit} --fail-under 101")).refuses("from 0 to 100");
    sandbox.run("branchlearn audit examples/arbiter.sp").refuses("SMV or ISPL");
}

#[test]
fn equivalence_minds_all_that_a_formula_can_see() {
    let free = "MODULE main VAR x : 0..2;\n";
    // The second constraint follows from the first.
    let fair = audited(&format!("{free}FAIRNESS x = 0\nFAIRNESS x < 2\n"), "--count 0", 0);
    assert_eq!([removal(&fair, 2), removal(&fair, 3)], ["survived", "equivalent"]);
    // Only an invariant sees a dead end.
    let ending = audited(&format!("{free}INIT x = 0\nTRANS x = 0 & next(x) < 1\n"), "--count 0", 0);
    assert_eq!(outcome(&ending, "next(x) <= 1"), "survived");
    // Only LTL sees an input, or compassion.
    let input = audited("MODULE main IVAR i : boolean; VAR x : boolean; ASSIGN\nnext(x) := i;\n", "--count 0", 0);
    assert_eq!(outcome(&input, ":= !i"), "survived");
    assert_eq!(removal(&audited(&format!("{free}COMPASSION (x = 0, x = 1)\n"), "--count 0", 0), 2), "survived");
    // No proposition shows these definitions.
    let defined = audited(&format!("{free}DEFINE\nsum := x + 1;\nleast := min(x, 5);\n"), "--count 0", 0);
    assert_eq!([outcome(&defined, "x + 2"), outcome(&defined, "min(x, 4)")], ["survived", "equivalent"]);
}

#[test]
fn a_mutant_that_outgrows_its_model_is_stopped() {
    let text = "MODULE main VAR x : 0..999999;\nASSIGN init(x) := 0;\nnext(x) := x = 999999 | x = 2 ? 0 : x + 1;\nSPEC AG EF x = 0";
    let report = audited(text, "", 0);
    assert_eq!([outcome(&report, "999999 & x"), outcome(&report, "x = 3")], ["invalid", "survived"]);
    assert_eq!(outcome(&report, "x = 999999 ? 0"), "stopped");
}

#[test]
fn faulty_versions_are_judged_by_the_specifications_of_the_model() {
    let sandbox = Sandbox::new();
    let without_specs = |text: &str| text.lines().filter(|line| !line.contains("SPEC")).collect::<Vec<_>>().join("\n");
    sandbox.write("bare.smv", &without_specs(&sandbox.read("examples/lock/faulty.smv")));
    sandbox.write("same.smv", &sandbox.read("examples/lock/good.smv").replace("AG !(", "AG ("));
    sandbox.write("broken.smv", "MODULE main VAR");
    sandbox.write("other.smv", "MODULE main VAR x : boolean;");
    let audit = "branchlearn audit examples/lock/good.smv --max-mutants 0 --json --mutants";
    let report =
        sandbox.run(&format!("{audit} examples/lock/faulty.smv bare.smv same.smv broken.smv other.smv")).json();
    let outcomes: Vec<&Value> = mutants(&report).iter().map(|mutant| &mutant["outcome"]).collect();
    assert_eq!(outcomes, ["caught", "caught", "equivalent", "invalid", "invalid"]);
    assert_eq!(report["mutants"][1]["caught_by"], json!([1]));
    sandbox.write("stuck.smv", &sandbox.read("examples/lock/good.smv").replace(":= FALSE", ":= TRUE"));
    let stuck = &sandbox.run(&format!("{audit} stuck.smv")).json()["mutants"][0];
    assert_eq!((&stuck["outcome"], &stuck["caught_by_suggestions"]), (&json!("survived"), &json!([0])));
    sandbox.run(&format!("{audit} missing.smv")).refuses("missing.smv");
    let game = "branchlearn audit examples/bridge/good.ispl --max-mutants 0 --mutants examples/bridge/faulty.ispl";
    assert!(sandbox.run(game).exits(0).stdout.contains("faulty.ispl: caught by line 47"));
}

#[test]
fn places_are_bytes_of_the_file() {
    let (sandbox, plain) = (Sandbox::new(), audited(LAMP, "--count 0", 0));
    for start in ["\u{FEFF}-- é\r\n".as_bytes(), b"-- \xE9\r\n"] {
        let bytes = [start, LAMP.replace('\n', "\r\n").as_bytes()].concat();
        fs::write(sandbox.path("dos.smv"), &bytes).unwrap();
        let report = sandbox.run("branchlearn audit dos.smv --count 0 --json").exits(0).json();
        let replaced = |bytes: &[u8], report: &Value| {
            let place = |mutant: &Value| ["offset", "length"].map(|field| mutant[field].as_u64().unwrap() as usize);
            mutants(report)
                .iter()
                .map(place)
                .map(|[start, length]| bytes[start..][..length].to_vec())
                .collect::<Vec<_>>()
        };
        assert_eq!(replaced(&bytes, &report), replaced(LAMP.as_bytes(), &plain));
    }
}

#[test]
fn the_page_stands_alone_and_keeps_text_as_text() {
    let sandbox = Sandbox::new();
    let text = LAMP.replace("age + 1;", "age + 1; /-- <script>alert(1)</script> --/").replace("broken", "\"<img>\"");
    sandbox.write("<b>.smv", &text);
    let audit = "branchlearn audit '<b>.smv' --html page.html";
    sandbox.run(audit).exits(0);
    let page = sandbox.read("page.html");
    assert!(page.contains("&lt;script&gt;alert(1)") && page.contains("<details id=L7"), "{page}");
    assert!(["<script", "<img", "<b>", "src=", "http:", "https:"].iter().all(|part| !page.contains(part)), "{page}");
    sandbox.run(audit).refuses("--force");
    sandbox.run(&format!("{audit} --force")).exits(0);
}

#[test]
fn a_stop_reports_what_is_known() {
    let report = audited(LAMP, "--timeout 0", 3);
    assert_eq!(
        (&report["status"], &report["cause"], &report["score"]),
        (&json!("stopped"), &json!("timeout"), &Value::Null)
    );
}

#[test]
fn a_stop_among_the_mutants_keeps_the_outcomes_so_far() {
    use branchlearn::report::{AuditStatus, MutantOutcome};
    use branchlearn::{CancelHandle, Faults, Input, Options, Request, Status};

    let cancel = CancelHandle::new();
    let request = Request::new(&Options::new().threads(1).cancel_handle(cancel.clone())).on_status(move |status| {
        if matches!(status, Status::Counting { things: "mutants", done: 20, .. }) {
            cancel.cancel();
        }
    });
    let report = request.audit(&Input::file("examples/lock/good.smv"), &Faults::new()).unwrap();
    let settled = report.mutants.iter().filter(|mutant| mutant.outcome != MutantOutcome::Stopped).count();
    assert!(
        report.status == AuditStatus::Stopped && (20..=21).contains(&settled) && report.score.is_some(),
        "{report}"
    );
    assert!(report.specs.iter().all(|spec| spec.checked.holds == Some(true) && !spec.redundant));
}
