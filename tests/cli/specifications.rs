//! A model's own specifications of every kind, and the faults that must not pass unseen. Where NuSMV or MCMAS reads
//! the model, the verdicts are theirs.

use crate::languages::verdicts;
use crate::sandbox::{Ran, Sandbox};

fn check_smv(text: &str) -> Ran {
    let sandbox = Sandbox::new();
    sandbox.write("m.smv", &format!("MODULE main\n{text}"));
    sandbox.run("branchlearn check --specs m.smv --json")
}

/// A lift that can go up or stay. `#` in `rest` stands for `Lift.level`.
fn check_ispl(evolution: &str, rest: &str) -> Ran {
    let sandbox = Sandbox::new();
    let agent = format!(
        "Agent Lift Vars: level : 0..3; end Vars Actions = {{up, stay}}; Protocol: Other : {{up, stay}}; end Protocol
        Evolution: level = level + 1 if Action = up and {evolution}; end Evolution end Agent
        Evaluation top if # = 3; ground if # = 0; end Evaluation InitStates # = 0; end InitStates {rest}"
    );
    sandbox.write("m.ispl", &agent.replace('#', "Lift.level"));
    sandbox.run("branchlearn check --specs m.ispl --json")
}

#[test]
fn invariants_and_ltl_have_the_verdicts_of_nusmv() {
    let stairs = "VAR x : 0..2; IVAR i : boolean; INIT x = 0 TRANS next(x) = x + 1";
    let copy = "VAR x : boolean; IVAR i : boolean; ASSIGN init(x) := FALSE; next(x) := i;";
    for (model, specifications, expected) in [
        (stairs, "INVARSPEC x < 2 INVARSPEC x < 2 | i INVARSPEC next(x) < 2 LTLSPEC G x < 2 SPEC AG x < 2", "TFTFT"),
        (copy, "FAIRNESS !x TRANS x -> next(x) INVARSPEC !x LTLSPEC G !x", "FT"),
        (copy, "LTLSPEC G (i <-> next(x)) LTLSPEC G (Y i <-> x) LTLSPEC G F x", "TTF"),
        ("VAR x : boolean;", "COMPASSION (!x, x) LTLSPEC G F x LTLSPEC F G x SPEC AG AF x", "FTF"),
        (copy, "COMPASSION (TRUE, i) LTLSPEC G F x", "T"),
        (copy, "LTLSPEC H [0, 1] TRUE LTLSPEC X X H [1, 2] TRUE LTLSPEC X O [1, 2] !x LTLSPEC G [0, 1] !x", "FTTF"),
        (
            "VAR a : array 0..1 of boolean; b : array 0..1 of boolean;",
            "INIT a != b SPEC a[0] != b[0] | a[1] != b[1]",
            "T",
        ),
        ("VAR x : 0..2;", "SPEC 2147483647 + 1 < 0 SPEC AG x * 2147483647 >= 0 SPEC EBF +0..+2 x = 1", "TFT"),
        ("VAR p : process m;", "LTLSPEC G (p.running <-> _process_selector_ != main) MODULE m", "T"),
    ] {
        let sandbox = Sandbox::new();
        sandbox.write("m.smv", &format!("MODULE main {model} {specifications}"));
        for backend in ["explicit", "symbolic"] {
            let checked = sandbox.run(&format!("branchlearn check --specs m.smv --backend {backend} --json"));
            assert_eq!(verdicts(&checked.json()), expected, "{specifications}");
        }
    }
}

#[test]
fn ltl_in_ispl_has_the_verdicts_of_mcmas() {
    let formulas = "Formulae LTL F top; LTL G (top -> X top); LTL !top U top; LTL (!top) U top; end Formulae";
    assert_eq!(verdicts(&check_ispl("level < 3", formulas).json()), "FTTF");
    assert_eq!(verdicts(&check_ispl("level < 3", &format!("Fairness top; end Fairness {formulas}")).json()), "TTTT");
}

#[test]
fn a_specification_that_does_not_compile_stops_only_its_check() {
    for (specification, cause) in [
        ("INVARSPEC y", "m.smv:3: `y` is not declared"),
        ("INVARSPEC G x", "m.smv:3: an INVARSPEC cannot have a temporal operator"),
        ("LTLSPEC G (x ->", "m.smv:3: expected an expression"),
        ("LTLSPEC G EF x", "m.smv:3: an LTLSPEC cannot have an operator of CTL"),
    ] {
        let sandbox = Sandbox::new();
        sandbox.write("m.smv", &format!("MODULE main\nVAR x : boolean;\n{specification}"));
        sandbox.run("branchlearn check --specs m.smv").refuses(cause);
        sandbox.run("branchlearn check 'EF x' m.smv").exits(0);
    }
}

#[test]
fn a_guard_protects_an_index_or_a_division() {
    let model = "VAR slot : array 0..2 of boolean; top : 0..3; IVAR i : 0..3;";
    for (rest, is_guarded) in [
        ("INIT top < 3 -> slot[top] SPEC top = 0 -> slot[0]", true),
        ("INVAR slot[top] | top = 3 SPEC AG (top = 0 -> slot[0])", true),
        ("INVAR top < 2 | slot[top] SPEC TRUE", false),
        ("TRANS i = 0 | 6 / i > next(top) SPEC AG EX top = 3", true),
        ("TRANS i = 1 | 6 / i > next(top) SPEC AG EX top = 3", false),
        ("SPEC AG (top > 0 -> 6 / top > 1 & EX top = 0)", true),
        ("SPEC AG (top > 0 -> AX 6 / top > 1)", false),
        ("INVARSPEC top = 0 | 6 / top > 1", true),
        ("LTLSPEC G (i > 0 -> 6 / i > 1)", true),
        ("LTLSPEC G (top > 0 -> 6 / i > 1)", false),
    ] {
        check_smv(&format!("{model} {rest}")).exits(if is_guarded { 0 } else { 2 });
    }
    let sandbox = Sandbox::new();
    sandbox.write("m.smv", &format!("MODULE main {model}"));
    sandbox.run("branchlearn check 'AG (top > 0 -> 6 / top > 1)' m.smv").exits(0);
    sandbox.run("branchlearn check 'AG (top > 1 | 6 / top > 1)' m.smv").refuses("divides by zero");
}

#[test]
fn a_variable_that_is_left_out_is_named_if_it_may_be_in_error() {
    let model =
        "VAR on : boolean; n : 0..3; m : 0..4; e : {a, b}; f : {a, b, c}; v : array 0..2 of 0..3; SPEC EF on\nASSIGN";
    for (assignments, warning) in [
        ("next(n) := case n < 3 : n + 1; TRUE : {0, m mod 4}; esac;", None),
        ("next(n) := case e = a : 0; e = b : m < 3 ? v[m] : 3 / m; esac;", None),
        ("next(e) := f = c ? a : f;", None),
        ("init(n) := m;", Some("its type does not have")),
        ("next(n) := next(m);", Some("its type does not have")),
        ("n := 2..4;", Some("its type does not have")),
        ("next(n) := case f = a : 0; f = b : 1; esac;", Some("no condition of this `case` holds")),
        ("next(n) := v[n];", Some("outside of its array")),
        ("init(n) := 3 / m;", Some("divides by zero")),
        ("next(n) := next(v[0]); next(v[0]) := next(n);", Some("depends on itself")),
        ("init(n) := n;", Some("depends on itself")),
    ] {
        let stderr = check_smv(&format!("{model} {assignments}")).exits(0).stderr;
        let is_right = |cause| stderr.contains("m.smv:3: `n` was left out") && stderr.contains(cause);
        assert!(warning.map_or(stderr.is_empty(), is_right), "{assignments}: {stderr}");
    }
}

#[test]
fn common_slips_are_refused_with_their_cause() {
    for (text, cause) in [
        ("VAR x : 0..0; on : boolean; ASSIGN next(x) := x + 1; SPEC on", "its type does not have"),
        ("VAR on : boolean; INIT on = true", "TRUE and FALSE"),
        ("VAR on : boolean; INIT on = 1", "TRUE and FALSE"),
        ("VAR on : boolean; ASSIGN init(on) := {0, 1};", "TRUE and FALSE"),
        ("VAR n : 0..1; ASSIGN next(n) := case n = 0 : 1; 1 : 0; esac;", "TRUE and FALSE"),
        ("VAR a : array 0..1 of boolean; b : array 0..2 of boolean; INIT a = b", "differ in shape"),
        ("VAR on : boolean; INIT \u{200b}on", "U+200B"),
    ] {
        let ran = check_smv(text).exits(2);
        assert!(ran.stderr.contains(cause), "{ran:?}");
    }
}

#[test]
fn ispl_refuses_the_constants_that_mcmas_refuses() {
    for (condition, is_refused) in [
        ("level < 4", true),
        ("4 > level", true),
        ("level > -1", true),
        ("level + 1 < 9", false),
        ("level < 2 + 2", false),
    ] {
        let ran = check_ispl(condition, "Formulae ground; end Formulae").exits(if is_refused { 2 } else { 0 });
        assert_eq!(ran.stderr.contains("m.ispl:2: ") && ran.stderr.contains("which is 0..3"), is_refused, "{ran:?}");
    }
}
