//! Every command that the manual or `--help` shows.
//!
//! In a `console` block, a line that starts with `$` is a command, and the lines up to the next are
//! what it prints. A line `...` stands for any lines. The blocks of one page share a folder.

use std::fs;
use std::path::PathBuf;

use crate::sandbox::{Sandbox, repository};

const OTHER_PROGRAMS: [&str; 2] = ["cadical ", "parallel "];

fn needs_other_programs(commands: &str) -> bool {
    OTHER_PROGRAMS.iter().any(|program| commands.contains(program))
}

fn pages() -> Vec<(PathBuf, String)> {
    let docs = fs::read_dir(repository().join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let pages =
        docs.filter(|path| path.extension().is_some_and(|kind| kind == "md")).chain([repository().join("README.md")]);
    pages.map(|page| (page.clone(), fs::read_to_string(page).unwrap())).collect()
}

fn matches(expected: &[&str], found: &[&str]) -> bool {
    match expected.split_first() {
        None => found.is_empty(),
        Some((&"...", rest)) => (0..=found.len()).any(|skipped| matches(rest, &found[skipped..])),
        Some((line, rest)) => found.first() == Some(line) && matches(rest, &found[1..]),
    }
}

/// Runs the blocks that need other programs, or those that do not. Returns how many commands ran.
fn run_pages(with_other_programs: bool) -> usize {
    let mut count = 0;
    for (page, text) in pages() {
        let sandbox = Sandbox::new();
        let blocks = text.split("```console").skip(1).map(|rest| rest.split("```").next().unwrap());
        for block in blocks.filter(|block| needs_other_programs(block) == with_other_programs) {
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

/// The commands, as the binary lists them.
fn commands(sandbox: &Sandbox) -> Vec<String> {
    let help = sandbox.run("branchlearn --help").exits(0).stdout;
    let list = help.split_once("Commands:\n").unwrap().1.lines().take_while(|line| !line.is_empty());
    let names = list.filter(|line| !line.starts_with("   ")).filter_map(|line| line.split_whitespace().next());
    names.filter(|&name| name != "help").map(String::from).collect()
}

#[test]
fn the_manual_has_an_example_of_every_command() {
    let (manual, commands): (String, _) = (pages().into_iter().map(|page| page.1).collect(), commands(&Sandbox::new()));
    assert!(commands.len() > 10);
    commands.iter().for_each(|command| assert!(manual.contains(&format!("\n$ branchlearn {command}")), "{command}"));
}

/// Runs the examples of each command's help, if they need other programs or if they do not. Returns how many ran.
fn run_help(with_other_programs: bool) -> usize {
    let (sandbox, mut count) = (Sandbox::new(), 0);
    for command in commands(&sandbox).into_iter().chain([String::new()]) {
        let help = sandbox.run(&format!("branchlearn {command} --help")).exits(0).stdout;
        let text = help.split_once("\nExample").unwrap_or_else(|| panic!("{command} has no example")).1;
        for example in
            text.lines().filter(|line| line.starts_with("  ") && needs_other_programs(text) == with_other_programs)
        {
            let ran = sandbox.run(example);
            let has_ended_well =
                matches!(ran.code, Some(0 | 1)) || (needs_other_programs(example) && ran.code == Some(10));
            assert!(has_ended_well && !ran.stderr.contains("no model has"), "{example}: {ran:?}");
            count += 1;
        }
    }
    count
}

#[test]
fn the_examples_in_the_help_work() {
    assert!(run_help(false) > 20);
}

#[test]
#[ignore = "needs cadical"]
fn the_examples_in_the_help_work_with_other_programs() {
    assert!(run_help(true) > 2);
}

#[test]
fn the_published_schema_is_the_binarys() {
    let published = fs::read_to_string(repository().join("docs/reports.schema.json")).unwrap();
    assert!(
        published == Sandbox::new().run("branchlearn schema reports").stdout,
        "write it again with `schema reports`"
    );
}

#[test]
fn every_link_between_the_pages_leads_somewhere() {
    let anchor = |heading: &str| {
        let words = heading.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
        words.replace(|c: char| !c.is_alphanumeric() && !"-_".contains(c), "")
    };
    for (page, text) in pages() {
        let prose: String = text.split('`').step_by(2).collect();
        for link in
            prose.split("](").skip(1).map(|rest| rest.split(')').next().unwrap()).filter(|link| !link.contains("://"))
        {
            let (file, wanted) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
            let target = fs::read_to_string(target).unwrap_or_else(|_| panic!("{}: {link}", page.display()));
            let mut headings = target.lines().filter(|line| line.starts_with('#'));
            assert!(
                wanted.is_empty() || headings.any(|heading| anchor(heading) == wanted),
                "{}: {link}",
                page.display()
            );
        }
    }
}
