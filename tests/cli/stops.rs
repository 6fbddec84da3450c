//! Timeouts, signals and the memory limit.

use std::io::{BufRead, BufReader};
use std::process::Stdio;

use branchlearn::{CancelHandle, Language, Model, Options, Request, Status};

use crate::sandbox::{Ran, Sandbox};

fn assert_stopped_with_formula(sandbox: &Sandbox, ran: Ran, cause: &str) {
    let result = ran.exits(3).json();
    assert!(result["status"] == "stopped" && result["cause"] == cause, "{result}");
    assert!(result["lower_bound"].as_u64() < result["size"].as_u64());
    sandbox.write("best", result["formula"].as_str().unwrap());
    sandbox.run("branchlearn check @best noise.sp").exits(0);
}

#[test]
fn a_timeout_gives_the_best_formula() {
    let sandbox = Sandbox::new();
    sandbox.write_noise("noise.sp");
    let ran = sandbox.run("branchlearn learn noise.sp --timeout 2 --front --json");
    let result = ran.json();
    assert_stopped_with_formula(&sandbox, ran, "timeout");
    assert_eq!(result["memorises"], !result["approximation"].is_null());
    let front = result["front"].as_array().unwrap();
    assert!(front.last().unwrap()["errors"] == 0 && front.last().unwrap()["size"] == result["size"], "{result}");
    for point in front {
        sandbox.write("point", point["formula"].as_str().unwrap());
        assert_eq!(sandbox.run("branchlearn check @point noise.sp --json").json()["errors"], point["errors"]);
    }
}

#[test]
fn the_memory_limit_is_a_stop() {
    let sandbox = Sandbox::new();
    sandbox.write_noise("noise.sp");
    let ran = sandbox.run("branchlearn learn noise.sp --encoding unrolled --memory-limit 40M --json");
    assert_stopped_with_formula(&sandbox, ran, "memory");
}

#[test]
fn ctrl_c_gives_the_best_formula() {
    let sandbox = Sandbox::new();
    sandbox.write_noise("noise.sp");
    let mut child = sandbox.shell("exec branchlearn learn noise.sp -v --json").spawn().unwrap();
    let mut log = BufReader::new(child.stderr.take().unwrap()).lines();
    assert!(log.any(|line| line.unwrap().starts_with("a consistent formula")));
    sandbox.run(&format!("kill -INT {}", child.id())).exits(0);
    assert_stopped_with_formula(&sandbox, child.wait_with_output().unwrap().into(), "interrupted");
}

#[test]
fn input_that_never_comes_is_no_reason_to_wait() {
    let sandbox = Sandbox::new();
    for (command, field) in [("learn", "formula"), ("separable", "separable"), ("check p", "consistent")] {
        let mut child = sandbox
            .shell(&format!("exec branchlearn {command} - --timeout 0.1 --json"))
            .stdin(Stdio::piped())
            .spawn()
            .unwrap();
        let _kept_open = child.stdin.take();
        let result = Ran::from(child.wait_with_output().unwrap()).exits(3).json();
        assert!(result["cause"] == "timeout" && result.get(field).unwrap().is_null());
    }
}

#[test]
fn every_command_that_reads_or_makes_a_model_has_limits() {
    let sandbox = Sandbox::new();
    for command in ["convert - --output out.json", "draw - --output out.dot", "inspect -"] {
        for limit in ["--timeout 0.1", "--memory-limit 1K"] {
            let mut child =
                sandbox.shell(&format!("exec branchlearn {command} {limit}")).stdin(Stdio::piped()).spawn().unwrap();
            let _kept_open = child.stdin.take();
            Ran::from(child.wait_with_output().unwrap()).exits(3);
        }
    }
    sandbox.run("branchlearn generate p --examples 1000000 --timeout 0 --output out.sp").exits(3);
    assert_eq!(sandbox.run("ls -A").stdout, "examples\n");
}

#[test]
fn a_signal_while_a_file_is_written_leaves_no_part_of_it() {
    let sandbox = Sandbox::new();
    sandbox.run("mkdir out; branchlearn generate p --examples 500 --states 400 --output many.sp").exits(0);
    let mut child = sandbox.shell("exec branchlearn convert many.sp --output out/many.json").spawn().unwrap();
    while sandbox.path("out").read_dir().unwrap().next().is_none() {
        assert!(child.try_wait().unwrap().is_none() || sandbox.path("out/many.json").exists());
    }
    sandbox.run(&format!("kill -TERM {}", child.id()));
    let (code, left) = (child.wait().unwrap().code(), sandbox.run("ls -A out").stdout);
    // The signal may also come once the file is whole.
    assert!(if code == Some(3) { left.is_empty() } else { left == "many.json\n" }, "{code:?} {left}");
}

#[test]
fn a_stop_keeps_the_verdicts_so_far() {
    let model =
        Model::parse("m.smv", "MODULE main VAR on : boolean; SPEC AG on SPEC EF on SPEC AF on", Language::Smv).unwrap();
    let cancel = CancelHandle::new();
    let request = Request::new(&Options::new().cancel_handle(cancel.clone())).explain(true).on_status(move |status| {
        if let Status::Counting { done: 1, .. } = status {
            cancel.cancel();
        }
    });
    let report = request.check_specs(&model.into()).unwrap();
    assert_eq!(report.specs.iter().map(|spec| spec.holds).collect::<Vec<_>>(), [Some(false), None, None]);
    assert!(report.to_string().ends_with("0 of 1 hold; 2 not decided; stopped: interrupted\n"), "{report}");
}

#[test]
fn a_stop_while_a_model_is_explored_is_no_error() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "slow.smv",
        "MODULE main VAR n : 0..99999999; ASSIGN init(n) := 0; next(n) := (n + 1) mod 99999999; SPEC AG n < 5",
    );
    for command in ["mine", "learn", "separable", "check --specs", "check 'AG n < 5'"] {
        let ran = sandbox.run(&format!("branchlearn {command} slow.smv --state-limit 99999999 --timeout 0.1 --json"));
        assert_eq!(ran.exits(3).json()["cause"], "timeout", "{command}");
    }
}

#[test]
fn a_named_pipe_without_a_writer_is_no_reason_to_wait() {
    Sandbox::new().run("mkfifo m.sp; branchlearn learn m.sp --timeout 0.1").exits(3);
}
