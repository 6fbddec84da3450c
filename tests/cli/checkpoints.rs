//! Proofs that are taken up again, or shared.

use serde_json::json;

use crate::sandbox::Sandbox;

/// With a sample in `s.sp` whose minimal size is 7.
fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.run("branchlearn generate 'AG (p -> E[q U AX r])' --examples 200 --near-miss --output s.sp").exits(0);
    sandbox
}

#[test]
fn a_search_goes_on_from_its_checkpoint() {
    let sandbox = sandbox();
    sandbox.run("branchlearn learn s.sp --max-size 5 --checkpoint c.json").exits(1);
    sandbox.run("mv s.sp moved.sp").exits(0);
    let report = sandbox.run("branchlearn learn moved.sp --checkpoint c.json --json").exits(0).json();
    assert_eq!((&report["size"], &report["stats"]["sizes"][0]["size"]), (&json!(7), &json!(6)));
    let again = sandbox.run("branchlearn learn moved.sp --checkpoint c.json --json").exits(0).json();
    assert_eq!((&again["formula"], &again["stats"]["sizes"][0]["settled_by"]), (&report["formula"], &json!("bound")));
}

#[test]
fn a_file_that_does_not_belong_is_refused_and_kept() {
    let sandbox = sandbox();
    sandbox.run("branchlearn learn s.sp --max-size 3 --checkpoint c.json").exits(1);
    sandbox.run("branchlearn learn s.sp --max-size 3 --checkpoint shard.json --shard 1/2").exits(0);
    sandbox.write("edited.json", &sandbox.read("c.json").replace("\"lower_bound\":4", "\"lower_bound\":9"));
    let refusals = [
        ("examples/mutex.sp --checkpoint c.json", "another sample"),
        ("s.sp --checkpoint c.json -o 'G,U,X,->'", "other formulas"),
        ("s.sp --checkpoint c.json --negation free", "other formulas"),
        ("s.sp --checkpoint c.json --max-errors 1", "other formulas"),
        ("s.sp --checkpoint c.json --sketch 'AG ?'", "other formulas"),
        ("s.sp --checkpoint s.sp", "not a checkpoint"),
        ("s.sp --checkpoint edited.json", "damaged"),
        ("s.sp --checkpoint shard.json --shard 2/2", "belongs to shard 1/2"),
        ("s.sp --checkpoint new.json --shard 1/3 --join shard.json", "another number of shards"),
        ("s.sp --checkpoint new.json --shard 2/2 --join shard.json --engine sat", "another engine"),
        ("s.sp --checkpoint new.json --shard 0/2", "from 1 to N"),
        ("s.sp --checkpoint missing/c.json", "missing/c.json"),
    ];
    let files = || ["c.json", "s.sp", "edited.json", "shard.json"].map(|name| sandbox.read(name));
    let before = files();
    for (arguments, message) in refusals {
        let refusal = sandbox.run(&format!("branchlearn learn {arguments}")).exits(2).stderr;
        assert!(refusal.contains(message), "{arguments}: {refusal}");
    }
    assert_eq!(files(), before);
}

#[test]
fn shards_claim_nothing_alone_and_join_into_the_answer() {
    for engine in ["auto", "sat"] {
        let sandbox = sandbox();
        for number in 1..=3 {
            let flags =
                format!("--engine {engine} --max-size 7 --shard {number}/3 --checkpoint part{number}.json --json");
            let report = sandbox.run(&format!("branchlearn learn s.sp {flags}")).exits(0).json();
            assert_eq!((&report["status"], &report["lower_bound"]), (&json!("shard_done"), &json!(1)));
            assert!(report["minimal"] != true && report["shard"]["lower_bound"].as_u64() >= Some(7));
        }
        let joined =
            sandbox.run("branchlearn learn s.sp --join part1.json part2.json part3.json --json").exits(0).json();
        assert_eq!(
            (&joined["status"], &joined["size"], &joined["warnings"]),
            (&json!("minimal"), &json!(7), &json!([]))
        );
        assert_eq!(joined["stats"]["sizes"][0]["settled_by"], "bound");
        let partial = sandbox.run("branchlearn learn s.sp --join part1.json part3.json --json").exits(0).json();
        assert_eq!((&partial["size"], &partial["warnings"][0]["kind"]), (&json!(7), &json!("unfinished")));
        assert_eq!(partial["stats"]["sizes"][0]["size"], 1);
    }
}

#[test]
fn a_checkpoint_of_this_release_is_taken_up() {
    let sandbox = Sandbox::new();
    sandbox.write("c.json", include_str!("../released/checkpoint.json"));
    let report =
        sandbox.run("branchlearn learn examples/arbiter.sp --sketch 'AG ?' --checkpoint c.json --json").exits(0).json();
    assert_eq!((&report["size"], &report["stats"]["sizes"][0]["size"]), (&json!(5), &json!(4)));
}
