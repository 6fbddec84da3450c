//! `batch`: results, resuming and shards.

use std::time::Duration;

use serde_json::Value;

use crate::sandbox::Sandbox;

fn with_samples(count: usize) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox
        .run(&format!(
            "mkdir in; for i in $(seq {count}); do branchlearn generate 'AF p' --seed $i --output in/$i.sp; done"
        ))
        .exits(0);
    sandbox
}

/// The sorted values of one field.
fn column(lines: &str, field: &str) -> Vec<String> {
    let mut values: Vec<String> = lines
        .lines()
        .map(|line| serde_json::from_str::<Value>(line).unwrap()[field].as_str().unwrap().to_owned())
        .collect();
    values.sort();
    values
}

#[test]
fn a_bad_or_slow_file_does_not_stop_the_rest() {
    let sandbox = with_samples(2);
    sandbox.write("in/bad.sp", "nonsense");
    sandbox.write_noise("in/slow.sp");
    let ran = sandbox.run("branchlearn batch in missing.sp --timeout 2").exits(2);
    assert_eq!(column(&ran.stdout, "status"), ["error", "error", "minimal", "minimal", "stopped"]);
}

#[test]
fn it_resumes_after_a_kill() {
    let sandbox = with_samples(3);
    sandbox.write_noise("in/2-slow.sp");
    let mut child = sandbox.shell("exec branchlearn batch in --jobs 1 --output out.jsonl").spawn().unwrap();
    while !std::fs::read_to_string(sandbox.path("out.jsonl")).is_ok_and(|text| text.ends_with('\n')) {
        assert!(child.try_wait().unwrap().is_none());
        std::thread::sleep(Duration::from_millis(10));
    }
    let rival = sandbox.run("branchlearn batch in --output out.jsonl");
    child.kill().unwrap();
    child.wait().unwrap();
    rival.refuses("another batch");

    let before = sandbox.read("out.jsonl");
    sandbox.write("out.jsonl", &format!("{before}{{\"file\":\"in/2-slow.sp\",\"sta"));
    sandbox.run("branchlearn batch in --timeout 0.5 --output out.jsonl").exits(0);
    assert!(sandbox.read("out.jsonl").starts_with(&before));
    assert_eq!(column(&sandbox.read("out.jsonl"), "file"), ["in/1.sp", "in/2-slow.sp", "in/2.sp", "in/3.sp"]);
}

#[test]
fn results_among_the_samples_never_count_as_one() {
    let sandbox = with_samples(3);
    sandbox.run("branchlearn batch in --shard 1/2 --output ./in/0.json").refuses("must end in .jsonl or .csv");
    for folder in ["in", "\"$(pwd -P)/in\""] {
        sandbox
            .run(&format!("for i in 1 2; do branchlearn batch {folder} --shard $i/2 --output in/0$i.jsonl; done"))
            .exits(0);
    }
    assert_eq!(column(&sandbox.run("cat in/*.jsonl").stdout, "file"), ["in/1.sp", "in/2.sp", "in/3.sp"]);
}

#[test]
fn it_adds_only_to_its_own_results() {
    let sandbox = with_samples(1);
    for (name, text) in [("notes.jsonl", "my notes"), ("other.jsonl", "{\"file\":\"x\"}"), ("other.csv", "a,b\n1,2\n")]
    {
        sandbox.write(name, text);
        sandbox.run(&format!("branchlearn batch in --output {name}")).refuses("not a result");
        assert_eq!(sandbox.read(name), text);
    }
    sandbox.run("branchlearn batch in --output out.jsonl").exits(0);
    sandbox.run("branchlearn batch in -w --output out.jsonl").refuses("other options");
}

#[test]
fn csv_cells_stay_text_and_resume() {
    let sandbox = with_samples(1);
    let command = "cp in/1.sp '=1+1,\"x\".sp'; branchlearn batch '=1+1,\"x\".sp' in --jobs 1 --output out.csv";
    let [first, second] = [(); 2].map(|()| (sandbox.run(command).exits(0), sandbox.read("out.csv")).1);
    assert_eq!(first, second);
    assert_eq!(first.lines().count(), 3);
    assert!(first.lines().nth(1).unwrap().starts_with("\"'=1+1,\"\"x\"\".sp\",minimal,"), "{first}");
}

#[test]
fn shards_part_the_list_counting_from_0_or_1() {
    let sandbox = with_samples(7);
    let all = column(&sandbox.run("branchlearn batch in").stdout, "file");
    assert_eq!(all.len(), 7);
    for shards in ["0 1 2", "1 2 3"] {
        let ran = sandbox
            .run(&format!("for i in {shards}; do ls -r in/* | branchlearn batch --list - --shard $i/3; done"))
            .exits(0);
        assert_eq!(column(&ran.stdout, "file"), all);
    }
}

#[test]
#[ignore = "needs GNU parallel"]
fn shards_under_gnu_parallel() {
    let sandbox = with_samples(9);
    let ran = sandbox
        .run("parallel branchlearn batch in --jobs 1 --shard {}/4 --output out-{}.jsonl ::: 1 2 3 4 && cat out-*.jsonl")
        .exits(0);
    assert_eq!(column(&ran.stdout, "file"), column(&sandbox.run("branchlearn batch in").stdout, "file"));
}

#[test]
fn the_limits_hold_while_a_sample_is_read() {
    let sandbox = with_samples(1);
    // Nothing is ever written to the first file, and the second has no end.
    let ran = sandbox.run("mkfifo a.sp; branchlearn batch a.sp in --timeout 1 --jobs 1").exits(0);
    assert_eq!(column(&ran.stdout, "status"), ["minimal", "stopped"]);
    let ran = sandbox.run("branchlearn batch /dev/zero in --memory-limit 200M --jobs 2").exits(0);
    assert_eq!(column(&ran.stdout, "status"), ["minimal", "stopped"]);
}

#[test]
#[cfg(target_os = "linux")]
fn a_sample_that_ends_its_process_gets_a_result() {
    let sandbox = with_samples(1);
    sandbox.run("mkfifo a.sp").exits(0);
    let child = sandbox.shell("exec branchlearn batch a.sp in --jobs 1").spawn().unwrap();
    // Opening the pipe waits until the worker has opened it too.
    let _writer = std::fs::File::options().write(true).open(sandbox.path("a.sp")).unwrap();
    let parent = format!("^PPid:.{}$", child.id());
    sandbox.run(&format!("kill -KILL $(grep -ls '{parent}' /proc/[0-9]*/status | cut -d/ -f3)")).exits(0);
    let ran = crate::sandbox::Ran::from(child.wait_with_output().unwrap()).exits(0);
    assert_eq!(column(&ran.stdout, "status"), ["minimal", "stopped"]);
}

#[test]
#[cfg(target_os = "linux")]
fn names_that_are_not_utf8_stay_apart() {
    let sandbox = with_samples(1);
    for byte in ["350", "351", "351"] {
        sandbox
            .run(&format!("cp in/1.sp \"$(printf 'in/a\\{byte}.sp')\"; branchlearn batch in --output out.jsonl"))
            .exits(0);
    }
    assert_eq!(column(&sandbox.read("out.jsonl"), "file"), ["in/1.sp", "in/a\\xe8.sp", "in/a\\xe9.sp"]);
}

#[test]
fn one_slurm_task_can_be_submitted_again() {
    let sandbox = with_samples(11);
    sandbox.run("SLURM_ARRAY_TASK_ID=3 SLURM_ARRAY_TASK_COUNT=1 sh examples/slurm.sh in").exits(0);
    assert_eq!(column(&sandbox.read("results-3.jsonl"), "file"), ["in/11.sp", "in/9.sp"]);
}
