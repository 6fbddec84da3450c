//! Every command that the manual or `--help` shows.
//!
//! In a `console` block, a line that starts with `$` is a command, and the lines up to the next are
//! what it prints. A line `...` stands for any lines. The blocks of one page share a folder.

use std::fs;

use crate::sandbox::{Sandbox, repository};

const OTHER_PROGRAMS: [&str; 2] = ["cadical ", "parallel "];

fn matches(expected: &[&str], found: &[&str]) -> bool {
    match expected.split_first() {
        None => found.is_empty(),
        Some((&"...", rest)) => (0..=found.len()).any(|skipped| matches(rest, &found[skipped..])),
        Some((line, rest)) => found.first() == Some(line) && matches(rest, &found[1..]),
    }
}

/// Runs the blocks that need other programs, or those that do not. Returns how many commands ran.
fn run_pages(with_other_programs: bool) -> usize {
    let docs = fs::read_dir(repository().join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let mut count = 0;
    for page in
        docs.filter(|path| path.extension().is_some_and(|kind| kind == "md")).chain([repository().join("README.md")])
    {
        let (sandbox, text) = (Sandbox::new(), fs::read_to_string(&page).unwrap());
        let blocks = text.split("```console").skip(1).map(|rest| rest.split("```").next().unwrap());
        for block in
            blocks.filter(|block| OTHER_PROGRAMS.iter().any(|program| block.contains(program)) == with_other_programs)
        {
            for entry in block.split("\n$ ").skip(1) {
                let (command, expected) = entry.split_once('\n').unwrap_or((entry, ""));
                let command = command.replace("cargo run --release --", "branchlearn");
                let ran = sandbox.run(&format!("exec 2>&1; {command}"));
                let [expected, found] = [expected, &ran.stdout].map(|text| text.lines().collect::<Vec<_>>());
                assert!(
                    matches(&expected, &found) && !matches!(ran.code, Some(2 | 127)),
                    "{}: {command}\n{}",
                    page.display(),
                    ran.stdout
                );
                count += 1;
            }
        }
    }
    count
}

#[test]
fn the_manual_shows_what_happens() {
    assert!(run_pages(false) > 15);
}

#[test]
#[ignore = "needs cadical, rate and GNU parallel"]
fn the_manual_shows_what_happens_with_other_programs() {
    assert!(run_pages(true) > 3);
}

#[test]
fn the_examples_in_the_help_work() {
    let sandbox = Sandbox::new();
    for command in [
        "",
        "learn",
        "mine",
        "check",
        "separable",
        "inspect",
        "convert",
        "generate",
        "encode",
        "draw",
        "batch",
        "completions",
    ] {
        let help = sandbox.run(&format!("branchlearn {command} --help")).exits(0).stdout;
        let examples = help.split_once("\nExample").unwrap().1.lines().filter(|line| line.starts_with("  "));
        for example in examples.take_while(|line| !OTHER_PROGRAMS.iter().any(|program| line.contains(program))) {
            let ran = sandbox.run(example);
            assert!(matches!(ran.code, Some(0 | 1)) && !ran.stderr.contains("no model has"), "{example}: {ran:?}");
        }
    }
}
