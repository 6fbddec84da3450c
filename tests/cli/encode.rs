//! `encode`, and the way back from a solver.

use crate::sandbox::Sandbox;

#[test]
fn what_is_not_a_model_is_refused() {
    let sandbox = Sandbox::new();
    let decode = |answer: &str| {
        sandbox.write("answer", answer);
        sandbox.run("branchlearn encode examples/pennies.json --size 2 --decode answer")
    };
    assert_eq!(decode("c a comment\ns UNSATISFIABLE\n").exits(1).stdout, "no formula up to size 2, says the solver\n");
    decode("s SATISFIABLE\nv 1 2 3 0\n").refuses("not a model of the encoding");
    decode("s SATISFIABLE\nv 1 2").refuses("answer:2: the model is missing or cut short");
    decode("s SATISFIABLE\nv 1 x 0").refuses("answer:2: `x` is not a literal");
    decode("s UNKNOWN").refuses("no answer");
}

#[test]
#[ignore = "needs cadical and rate"]
fn a_proof_of_a_lower_bound_is_verified_and_fits_no_other_size() {
    let sandbox = Sandbox::new();
    for sample in ["examples/arbiter.sp", "examples/train_gate.json"] {
        let minimal =
            sandbox.run(&format!("branchlearn learn {sample} --json")).exits(0).json()["size"].as_u64().unwrap();
        for (size, file) in [(minimal - 1, "smaller.cnf"), (minimal, "minimal.cnf")] {
            sandbox.run(&format!("branchlearn encode {sample} --size {size} --output {file} --force")).exits(0);
        }
        sandbox.run("cadical -q smaller.cnf proof.drat").exits(20);
        assert!(sandbox.run("rate smaller.cnf proof.drat").exits(0).stdout.contains("s VERIFIED"));
        assert!(!sandbox.run("rate minimal.cnf proof.drat").stdout.contains("s VERIFIED"));
    }
}

#[test]
#[ignore = "needs the cadical binary"]
fn the_round_trip_through_cadical_agrees_with_learn() {
    let sandbox = Sandbox::new();
    for question in [
        "examples/arbiter.sp",
        "examples/pennies.json",
        "examples/train_gate.json --coalitions gate",
        "examples/mutex.sp --max-errors 1",
        "examples/mutex.sp --sketch 'AG !?'",
        "examples/pennies.json -o F",
    ] {
        let minimal =
            sandbox.run(&format!("branchlearn learn {question} --json")).exits(0).json()["size"].as_u64().unwrap();
        for size in [minimal - 1, minimal, minimal + 2] {
            let encode = format!("branchlearn encode {question} --size {size}");
            let decoded = sandbox
                .run(&format!("{encode} | cadical | {encode} --decode - --json"))
                .exits(i32::from(size < minimal))
                .json();
            assert!(
                size < minimal || (minimal..=size).contains(&decoded["size"].as_u64().unwrap()),
                "{question}: {decoded}"
            );
        }
    }
}
