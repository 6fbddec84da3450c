//! Models in a modelling language, against the answers of their own tool.

use std::fs;
use std::path::Path;
use std::process::Command;

use serde_json::Value;

use crate::sandbox::{BINARY, Ran, Sandbox, repository};

/// The rows of a table, each as a lookup by column.
pub fn table(path: &Path) -> Vec<impl Fn(&str) -> String + use<>> {
    let text = fs::read_to_string(path).unwrap();
    let cells = |line: &str| line.split('\t').map(String::from).collect::<Vec<_>>();
    let row = |line| {
        let (header, cells) = (cells(text.lines().next().unwrap()), cells(line));
        move |column: &str| cells[header.iter().position(|name| name == column).unwrap()].clone()
    };
    text.lines().skip(1).map(row).collect()
}

pub fn run(folder: &Path, arguments: &[&str]) -> Ran {
    Command::new(BINARY).args(arguments).arg("--json").current_dir(folder).output().unwrap().into()
}

/// A letter for each specification.
pub fn verdicts(result: &Value) -> String {
    let letter = |spec: &Value| spec["holds"].as_bool().map_or('-', |holds| if holds { 'T' } else { 'F' });
    result["specs"].as_array().unwrap().iter().map(letter).collect()
}

/// The same for those of one kind.
pub fn verdicts_of(result: &Value, kind: &str) -> String {
    let kinds = result["specs"].as_array().unwrap().iter().map(|spec| &spec["kind"]);
    verdicts(result).chars().zip(kinds).filter(|(_, own)| *own == kind).map(|(letter, _)| letter).collect()
}

/// The verdicts that the tables list: in SMV those in CTL, and in ISPL all, with `-` for any but plain CTL and ATL.
fn listed_verdicts(file: &str, result: &Value) -> String {
    let kinds = result["specs"].as_array().unwrap().iter().map(|spec| &spec["kind"]);
    let listed = |(letter, kind): (char, &Value)| if kind == "ltl" || kind == "epistemic" { '-' } else { letter };
    if file.ends_with(".smv") {
        verdicts_of(result, "ctl")
    } else {
        verdicts(result).chars().zip(kinds).map(listed).collect()
    }
}

/// NuSMV refuses these for a fault in a state that is not reachable.
const UNREACHABLE_FAULTS: [&str; 3] = ["unreachable", "array-index-outside", "range-overflow-invar"];

/// Asserts the state counts and verdicts of a folder's `expected.tsv`, on both back ends. Returns how many models have
/// been read, and those that are too large to list.
pub fn assert_expected(folder: &Path, correct: impl Fn(&str, String) -> String) -> (usize, Vec<String>) {
    // A lower limit refuses the largest models sooner.
    let (read, too_large) = assert_expected_with(folder, &correct, "--state-limit=600000");
    assert_eq!(assert_expected_with(folder, &correct, "--backend=symbolic"), (read + too_large.len(), Vec::new()));
    (read, too_large)
}

fn assert_expected_with(folder: &Path, correct: impl Fn(&str, String) -> String, flag: &str) -> (usize, Vec<String>) {
    let (mut read, mut too_large) = (0, Vec::new());
    for row in table(&folder.join("expected.tsv")) {
        let (file, states) = (row("file"), row("reachable_states"));
        let inspected = run(folder, &["inspect", &file, flag]);
        if inspected.stderr.contains("too large") {
            inspected.refuses("--state-limit");
            too_large.push(file);
        } else if states == "error"
            && !UNREACHABLE_FAULTS.iter().any(|name| file.contains(name))
            && !file.contains("quirk")
        {
            assert!(inspected.stderr.contains(" | "), "the error has no line: {inspected:?}");
            inspected.refuses(&format!("{file}:"));
        } else if states != "error" {
            let count = inspected.exits(0).json()["structures"][0]["counts"]["states"].as_str().unwrap().to_owned();
            // NuSMV rounds a count beyond 2^53.
            let is_rounded = || {
                states.contains('e')
                    && (count.parse::<f64>().unwrap() / states.parse::<f64>().unwrap() - 1.0).abs() < 1e-5
            };
            assert!(count == states || is_rounded(), "{file}: {count}");
            let (checked, expected) =
                (run(folder, &["check", "--specs", &file, flag]), correct(&file, row("verdicts")));
            let (all, found) = (verdicts(&checked.json()), listed_verdicts(&file, &checked.json()));
            assert_eq!(if found.is_empty() { "-" } else { &found }, expected, "{file}");
            assert_eq!(checked.code == Some(1), all.contains('F'), "{file}");
            assert!(!checked.stderr.contains("was left out"), "{checked:?}");
            read += 1;
        }
    }
    (read, too_large)
}

#[test]
fn each_point_of_smv_is_read_as_nusmv_reads_it() {
    assert_eq!(assert_expected(&repository().join("tests/probes/smv"), |_, verdicts| verdicts), (56, Vec::new()));
}

#[test]
fn a_learned_specification_pastes_into_both_models() {
    let sandbox = Sandbox::new();
    let learned = sandbox
        .run("branchlearn learn --positive examples/lock/good.smv --negative examples/lock/faulty.smv --syntax nusmv");
    let learned = learned.exits(0).stdout;
    for (name, verdict) in [("good", "T"), ("faulty", "F")] {
        let model = sandbox.read(&format!("examples/lock/{name}.smv"));
        sandbox.write("m.smv", &model.replace("MODULE main\n", &format!("MODULE main\n{learned}")));
        assert_eq!(&verdicts(&sandbox.run("branchlearn check --specs m.smv --json").json())[..1], verdict);
    }
}

#[test]
fn propositions_are_those_that_all_models_can_have() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "a.smv",
        "MODULE main VAR x : 0..2; s : {on, off}; only : boolean; ASSIGN x := 2; s := on; only := TRUE;",
    );
    sandbox.write("b.smv", "MODULE main VAR x : 0..1; s : {on, idle}; ASSIGN x := {0, 1}; s := on;");
    let learn = |flags: &str| {
        sandbox.run(&format!("branchlearn learn --positive a.smv --negative b.smv --initial each {flags}"))
    };
    let learned = learn("--syntax nusmv").exits(0);
    assert!(learned.stdout.starts_with("CTLSPEC x = 2;"), "{learned:?}");
    assert!(
        learned.stderr.contains("b.smv: it does not have `off`, `only`")
            && learned.stderr.contains("a.smv: it does not have `idle`")
    );
    assert!(learn("--ignore x").exits(1).stdout.starts_with("not separable"));
    assert!(learn("--atoms 'x * x > 3' --propositions '*> 3'").exits(0).stdout.starts_with("\"x * x > 3\""));
    assert!(learn("--sketch 'AG (s = on -> ?)'").exits(0).stdout.starts_with("AG (\"s = on\" -> "));
    learn("--atoms 'y > 3'").refuses("`y` is not declared");
    sandbox
        .run("branchlearn check 'AG only' --positive a.smv --negative b.smv")
        .refuses("b.smv: in the proposition `only`");
    sandbox.run("branchlearn check 'AG (req <-> grant)' examples/arbiter.sp").refuses("there is no `<->`");
}

#[test]
fn a_large_model_is_refused_with_advice_that_works() {
    let sandbox = Sandbox::new();
    let noise = "data : array 0..5 of 0..999; n : 0..5000; ASSIGN init(n) := 0; next(n) := (n + 1) mod 5001;";
    sandbox.write("m.smv", &format!("MODULE main VAR on : boolean; {noise} next(on) := !on;"));
    sandbox.run("branchlearn inspect m.smv --backend explicit").refuses("--propositions keeps only");
    sandbox.run("branchlearn inspect m.smv --ignore data --state-limit 100").refuses("over 100 states");
    assert_eq!(
        sandbox.run("branchlearn inspect m.smv --ignore data --json").exits(0).json()["structures"][0]["valuations"],
        10002
    );
    sandbox.run("branchlearn check 'AG AF on' m.smv --state-limit 2").exits(0);
    sandbox.write("slow.smv", "MODULE main VAR n : 0..99999999; ASSIGN init(n) := 0; next(n) := (n + 1) mod 99999999;");
    let stopped = sandbox.run("branchlearn inspect slow.smv --state-limit 99999999 --timeout 1").exits(3);
    assert!(stopped.stderr.contains("states so far"), "{stopped:?}");
}

#[test]
fn sums_and_wide_words_are_solved_and_not_enumerated() {
    let sandbox = Sandbox::new();
    let bits: Vec<String> = (0..60).map(|bit| format!("x[{bit}]")).collect();
    for (text, states) in [
        (format!("VAR x : array 0..59 of boolean; INVAR count({}) = 1", bits.join(", ")), 60),
        (format!("VAR x : array 0..59 of 0..1; INVAR {} <= 1", bits.join(" + ")), 61),
        ("IVAR i : word[32]; VAR b : boolean; ASSIGN init(b) := FALSE; next(b) := i = 0ud32_7;".into(), 2),
        ("IVAR i : Word[40]; VAR b : word[2]; ASSIGN init(b) := 0ud2_0; next(b) := i[35:34];".into(), 4),
        ("VAR w : word[32]; INIT (w & 0uh32_fffffffe) = 0ud32_0 TRANS next(w)[31:2] = 0ud30_0".into(), 4),
        ("VAR w : word[32]; INIT w = 0ud32_0 TRANS next(w) + 0ud32_1 = w + 0ud32_2 & w < 0ud32_5".into(), 6),
    ] {
        sandbox.write("m.smv", &format!("# 1 \"m.smv\"\nMODULE main {text}"));
        assert_eq!(
            sandbox.run("branchlearn inspect m.smv --json").exits(0).json()["structures"][0]["valuations"],
            states
        );
    }
}

#[test]
fn assigned_constants_and_the_values_of_definitions_are_propositions() {
    let sandbox = Sandbox::new();
    for (model, [good, bad], learned) in [
        ("VAR x : 0..1000; ASSIGN init(x) := #; next(x) := x;", ["300", "301"], "\"x <= 300\""),
        ("VAR x : boolean; CONSTANTS red, green; DEFINE d := # ? red : green; INIT x", ["x", "!x"], "\"d = red\""),
        ("VAR x : boolean; DEFINE d := [#, TRUE]; INIT x", ["x", "!x"], "\"d[0]\""),
        ("VAR x : 0..3; DEFINE d := x + #;", ["0", "1"], "--atoms"),
    ] {
        sandbox.write("good.smv", &format!("MODULE main {}", model.replace('#', good)));
        sandbox.write("bad.smv", &format!("MODULE main {}", model.replace('#', bad)));
        let ran = sandbox.run("branchlearn learn --positive good.smv --negative bad.smv");
        assert!(ran.stdout.contains(learned), "{ran:?}");
    }
}

#[test]
fn weak_until_and_release_take_the_atoms_of_smv() {
    let sandbox = Sandbox::new();
    sandbox.run("branchlearn check 'A[a.state = idle W a.state = waiting]' examples/lock/good.smv").exits(0);
    sandbox.run("branchlearn check 'A[a.state = waiting R a.state = idle]' examples/lock/good.smv").exits(1);
    sandbox.write("m.smv", "MODULE main VAR p : boolean; SPEC A[p W p]");
    sandbox.run("branchlearn check --specs m.smv").refuses("expected `U`");
}

#[test]
fn what_is_beyond_smv_or_its_limits_is_refused() {
    let sandbox = Sandbox::new();
    let chain: String = (0..30_000).map(|link| format!("d{} := !d{link} & b;\n", link + 1)).collect();
    let doubling: String =
        (0..40).map(|level| format!("MODULE m{level} VAR a : m{0}; b : m{0};\n", level + 1)).collect();
    for (text, cause) in [
        ("VAR x : integer;".to_owned(), "m.smv:2: the type `integer` is unbounded"),
        ("IVAR x : real;".to_owned(), "unbounded"),
        ("#define N 3".to_owned(), "m.smv:2: this needs the C preprocessor"),
        ("VAR w : word[65];".to_owned(), "1 to 64 bits"),
        ("VAR a : array 0..99999999 of boolean;".to_owned(), "100000 variables"),
        (format!("INIT {}TRUE", "(".repeat(200_000)), "nested more than 10000 deep"),
        (format!("VAR b : boolean; DEFINE d0 := b; {chain}"), "nested too deeply"),
        (format!("VAR a : m0; {doubling} MODULE m40"), "items, which are the limits"),
        ("VAR a : m(a.p); INIT a.p MODULE m(p)".to_owned(), "in a circle"),
        (
            "VAR x : 0..1; ASSIGN init(x) := 0;\nnext(x) := x + 1;".to_owned(),
            "m.smv:3: `x` is assigned a value that its type does not have, in the reachable state x = 1",
        ),
    ] {
        sandbox.write("m.smv", &format!("MODULE main\n{text}"));
        sandbox.run("branchlearn inspect m.smv").refuses(cause);
    }
}

#[test]
fn a_fair_model_converts_to_json_and_to_nothing_less() {
    let sandbox = Sandbox::new();
    sandbox.run("branchlearn convert examples/lock/good.smv --to sp").refuses("cannot hold fairness");
    sandbox.run("branchlearn convert examples/lock/good.smv --output good.json").exits(0);
    sandbox.run("branchlearn check 'AG (a.state = critical -> AF a.state = idle)' good.json").exits(0);
    let lasso =
        sandbox.run("branchlearn check 'AG AF !locked' examples/lock/faulty.smv --explain --json").exits(1).json();
    let steps = lasso["explanations"][0]["path"].as_array().unwrap();
    assert!(
        lasso["explanations"][0]["loops_to"].is_u64() && steps.iter().any(|step| step["changes"]["locked"] == "TRUE")
    );
    sandbox.write("none.smv", "MODULE main VAR locked : boolean; FAIRNESS FALSE");
    let refuted =
        sandbox.run("branchlearn learn --positive examples/lock/good.smv --negative none.smv --json").exits(1);
    assert_eq!(refuted.json()["cause"], "vacuous");
}
