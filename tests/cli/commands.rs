//! Exit codes, JSON fields, messages and files.

use serde_json::json;

use crate::sandbox::Sandbox;

#[test]
fn learn_reports_each_status() {
    let sandbox = Sandbox::new();
    let minimal = sandbox.run("branchlearn learn - --json --engine sat < examples/arbiter.sp").exits(0).json();
    assert_eq!(
        (&minimal["status"], &minimal["size"], &minimal["lower_bound"]),
        (&json!("minimal"), &json!(5), &json!(5))
    );
    let last = &minimal["stats"]["sizes"][4];
    assert_eq!(last["settled_by"], "sat");
    assert!(
        ["variables", "clauses", "solver_calls", "examples_encoded"].iter().all(|key| last[key].as_u64().unwrap() > 0)
    );
    let solver = minimal["stats"]["solver"].as_str().unwrap();
    assert!(
        sandbox.run("branchlearn --version").exits(0).stdout.contains(solver)
            && solver == branchlearn::solver_signature()
    );

    let limited = sandbox.run("branchlearn learn examples/arbiter.sp -s 4 --json").exits(1).json();
    assert_eq!(
        (&limited["status"], &limited["formula"], &limited["lower_bound"]),
        (&json!("size_limit"), &json!(null), &json!(5))
    );

    let twins = sandbox.run("cp examples/coffee/good.dot twin.dot; branchlearn learn --positive examples/coffee --negative twin.dot --json").exits(1).json();
    assert_eq!(twins["status"], "not_separable");
    assert_eq!(
        twins["reason"],
        "no formula tells the negative twin.dot (state empty) from the positive examples/coffee/good.dot (state empty)"
    );

    let weak = sandbox.run("branchlearn learn examples/mutex.sp -o '->,&' --json").exits(1).json();
    assert_eq!((&weak["status"], &weak["cause"]), (&json!("not_separable"), &json!("fragment")));
    let blind = sandbox.run("branchlearn learn examples/mutex.sp --ignore '*' --json").exits(1).json();
    assert_eq!((&blind["cause"], &twins["cause"]), (&json!("fragment"), &json!("indistinguishable")));
}

#[test]
fn flags_shape_the_formula() {
    let sandbox = Sandbox::new();
    let formula = |flags: &str| {
        sandbox.run(&format!("branchlearn learn --json {flags}")).exits(0).json()["formula"]
            .as_str()
            .unwrap()
            .to_owned()
    };
    let coffee = "--positive examples/coffee/good.dot --negative examples/coffee/greedy.dot";
    assert!(!formula(&format!("{coffee} --ignore 'out:r*,out:beep'")).contains("refund"));
    assert_eq!(formula(&format!("{coffee} --propositions 'x(a,b),out:coffee' -o AG,EF")), "AG EF \"out:coffee\"");
    for coalitions in ["gate", "'{gate}'", "'<<gate>>, <<gate>>'"] {
        assert!(!formula(&format!("examples/train_gate.json --coalitions {coalitions}")).contains("train"));
    }
    assert!(formula("examples/arbiter.sp --syntax nusmv").starts_with("CTLSPEC "));

    let noisy = sandbox.run("cp examples/coffee/good.dot twin.dot; branchlearn learn --positive examples/coffee/good.dot --negative twin.dot twin.dot examples/coffee/greedy.dot --max-errors 1 --count 3 --json");
    let noisy = noisy.exits(0).json();
    assert_eq!(noisy["formulas"].as_array().unwrap().len(), 3);
    assert_eq!(noisy["mistakes"][0]["name"], "examples/coffee/good.dot");
}

#[test]
fn check_and_separable_say_yes_or_no() {
    let sandbox = Sandbox::new();
    let yes =
        sandbox.run("branchlearn check 'AG(->(req,AF(grant)))' examples/arbiter.sp --json --explain").exits(0).json();
    assert_eq!((&yes["consistent"], &yes["structures"][2]["accepted"]), (&json!(true), &json!(false)));
    assert_eq!(
        (&yes["explanations"][2]["path"][3]["state"], &yes["explanations"][2]["loops_to"]),
        (&json!("overtaken"), &json!(2))
    );

    let typo = sandbox.run("echo 'EF grnat' > formula; branchlearn check @formula examples/arbiter.sp").exits(1);
    assert!(typo.stdout.contains("not consistent") && typo.stderr.contains("did you mean `grant`?"));

    let separable = sandbox.run("branchlearn separable examples/mutex.sp --json").exits(0).json();
    sandbox.run(&format!("branchlearn check '{}' examples/mutex.sp", separable["formula"].as_str().unwrap())).exits(0);
    let no = sandbox.run("branchlearn separable examples/mutex.sp -o 'EF,&' --json").exits(1).json();
    assert!(no["separable"] == false && no["reason"].as_str().unwrap().contains("mutex.sp#negative"));
}

#[test]
fn bad_input_and_usage_exit_2() {
    let sandbox = Sandbox::new();
    sandbox.write("bad.sp", "0\n---\n0:p\n---\n0,\u{1b}[2J\n");
    sandbox.write("comma.aut", "des (0,1,1)\n(0,\"a,b\",0)\n");
    sandbox.write("empty.json", r#"{"version": 1, "positive": []}"#);
    for (arguments, cause) in [
        ("learn bad.sp", "bad.sp:5: state `\\u{1b}[2J` is not declared"),
        ("learn missing.sp", "missing.sp: "),
        ("learn examples", "--positive takes a folder"),
        ("learn --positive examples/mutex.sp", "whole sample"),
        ("learn examples/mutex.sp --format json", "mutex.sp:1: expected a JSON object"),
        ("learn examples/mutex.sp -o 'AG,Y'", "`Y` is not an operator"),
        ("learn examples/mutex.sp --timeout soon", "number of seconds"),
        ("learn examples/mutex.sp --engine sweep --sketch '!? & !? & !? & !? & !? & !? & !?'", "cannot fill a sketch"),
        ("learn examples/pennies.json --coalitions evan", "the agents are even, odd"),
        ("learn examples/pennies.json --syntax nusmv", "<<even>>F matched"),
        ("check 'AG (p' examples/mutex.sp", "column 6: expected `)`"),
        ("check 'p <-> q' examples/mutex.sp", "there is no `<->`"),
        ("convert empty.json --to sp", "a sample without structures"),
        ("convert comma.aut --to sp", "cannot hold the proposition `a,b`"),
        ("generate 'p & !p'", "cannot fill the positive side"),
        ("generate p --states 100000000000", "which is the limit"),
        ("draw examples/mutex.sp --structure 9", "no such structure"),
    ] {
        sandbox.run(&format!("branchlearn {arguments}")).refuses(cause);
    }
}

#[test]
fn a_dead_end_gets_one_warning() {
    let sandbox = Sandbox::new();
    sandbox.write("dead.str", "a\n---\na:\nb:p\n---\na,b\n");
    let ran = sandbox.run("branchlearn check 'AX AG p' dead.str").exits(0);
    assert_eq!(ran.stderr, "warning: dead.str: state `b` has no successor, and gets a self-loop\n");
}

#[test]
fn node_labels_that_edge_labels_override_get_a_warning() {
    let sandbox = Sandbox::new();
    let warnings = |body: &str| {
        sandbox.write("m.dot", &format!("digraph {{ __start0 -> a; a -> b [label=go]; {body} }}"));
        sandbox.run("branchlearn check true m.dot").exits(0).stderr
    };
    assert_eq!(warnings("a [label=0]; b [label=1]"), "");
    for body in ["b [label=\"p, q\"]", "a [label=p]; b [label=p]", "b [label=p]; b -> a"] {
        assert!(warnings(body).contains("is only a name"), "{body}");
    }
}

#[test]
fn formulas_and_lists_may_be_utf_16() {
    let sandbox = Sandbox::new();
    for (name, text) in [("formula", "AG (req -> AF grant)"), ("list", "examples/arbiter.sp")] {
        let bytes: Vec<u8> = format!("\u{FEFF}{text}\r\n").encode_utf16().flat_map(u16::to_le_bytes).collect();
        std::fs::write(sandbox.path(name), bytes).unwrap();
    }
    sandbox.run("branchlearn check @formula examples/arbiter.sp").exits(0);
    assert_eq!(sandbox.run("branchlearn batch --list - < list").exits(0).json()["size"], 5);
}

#[test]
fn no_file_is_overwritten_or_left_half_written() {
    let sandbox = Sandbox::new();
    sandbox.write("taken.sp", "precious");
    sandbox.write("comma.aut", "des (0,1,1)\n(0,\"a,b\",0)\n");
    for command in
        ["convert examples/mutex.sp", "generate p", "draw examples/mutex.sp", "encode examples/mutex.sp --size 2"]
    {
        sandbox.run(&format!("branchlearn {command} --output taken.sp")).refuses("--force");
    }
    sandbox.run("branchlearn convert comma.aut --output taken.sp --force").exits(2);
    assert_eq!(sandbox.read("taken.sp"), "precious");
    sandbox
        .run("branchlearn convert examples/pennies.json --output taken.sp --force && branchlearn learn taken.sp")
        .exits(0);
    assert_eq!(sandbox.run("ls -A").stdout, "comma.aut\nexamples\ntaken.sp\n");
}

#[test]
fn generate_is_seeded_and_consistent() {
    let sandbox = Sandbox::new();
    let generate = |seed| {
        format!(
            "branchlearn generate '<<0>>G (p -> <<2>>F q)' --kind concurrent --near-miss --propositions 4 --seed {seed}"
        )
    };
    let [first, again, other] = [1, 1, 2].map(|seed| sandbox.run(&generate(seed)).exits(0).stdout);
    assert!(first == again && first != other);
    let checked =
        sandbox.run(&format!("{} | branchlearn check '<<0>>G (p -> <<2>>F q)' - --json", generate(1))).exits(0).json();
    assert_eq!(checked["structures"].as_array().unwrap().len(), 20);
}

#[test]
fn a_drawing_reads_back_unless_it_is_an_excerpt() {
    let sandbox = Sandbox::new();
    sandbox.run("branchlearn draw examples/coffee/good.dot --output drawn.dot").exits(0);
    sandbox.run("branchlearn separable --positive drawn.dot --negative examples/coffee/good.dot").exits(1);
    sandbox
        .run("branchlearn generate p --examples 1 --states 500 | branchlearn draw - --formula 'AG p' --output part.dot")
        .exits(0);
    assert!(sandbox.read("part.dot").contains("20 of 500 states"));
    sandbox.run("branchlearn check p part.dot").refuses("only part of a model");
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let ran = Sandbox::new().run("{ branchlearn generate p --examples 20000; echo $? >&2; } | head -c 1");
    assert_eq!(ran.stderr, "0\n");
}

#[test]
fn the_tool_describes_itself() {
    let sandbox = Sandbox::new();
    let man = sandbox.run("branchlearn man").exits(0).stdout;
    assert!(man.contains(".TH branchlearn") && man.contains(".SH BATCH") && man.contains("max\\-errors"));
    assert!(sandbox.run("branchlearn completions zsh").exits(0).stdout.contains("--sketch"));
    assert_eq!(
        sandbox.run("branchlearn schema").exits(0).json()["$defs"]["model"]["properties"]["version"]["enum"],
        json!([1, 2, 3])
    );
}
