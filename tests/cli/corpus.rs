//! Real samples with known answers. `BRANCHLEARN_DATA` names their folder.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use branchlearn::Reader;

use crate::ispl::{textbook, with_sections};
use crate::languages::{assert_expected, run, table, verdicts, verdicts_of};
use crate::sandbox::{BINARY, Ran};

fn folder(name: &str) -> PathBuf {
    Path::new(&std::env::var_os("BRANCHLEARN_DATA").expect("set BRANCHLEARN_DATA to the corpus")).join(name)
}

/// Each row's arguments for `learn`, and its answer. Rows without a known answer are left out.
fn rows(name: &str) -> Vec<(Vec<String>, String)> {
    let table = fs::read_to_string(folder(name).join("expected.tsv")).unwrap();
    let row = |line: &str| {
        let cells: Vec<&str> = line.split('\t').collect();
        let (arguments, answer) = match table.starts_with("file") {
            true => (cells[0].to_owned(), cells[1]),
            false => (format!("--positive {} --negative {}", cells[0], cells[1]), cells[2]),
        };
        (arguments.split(' ').map(String::from).collect(), answer.to_owned())
    };
    table.lines().skip(1).map(row).filter(|row| row.1 != "open").collect()
}

fn assert_answers(name: &str, rows: &[(Vec<String>, String)], flags: &[&str]) {
    for (arguments, expected) in rows {
        let output = Command::new(BINARY)
            .args(["learn", "--json"])
            .args(arguments)
            .args(flags)
            .current_dir(folder(name))
            .output();
        let result = Ran::from(output.unwrap()).json();
        let agrees =
            match (expected.strip_prefix("<="), result["size"].as_u64().filter(|_| result["status"] == "minimal")) {
                (Some(bound), Some(size)) => size <= bound.parse().unwrap(),
                (None, Some(size)) => size.to_string() == *expected,
                (_, None) => result["status"] == **expected,
            };
        assert!(agrees, "{arguments:?} {flags:?}: expected {expected}, got {result}");
    }
}

#[test]
#[ignore = "needs the corpus"]
fn the_papers_samples() {
    let rows = rows("paper");
    assert_eq!(rows.len(), 288);
    assert_answers("paper", &rows, &[]);
    assert_answers("paper", &rows, &["--engine", "sat"]);
}

#[test]
#[ignore = "needs the corpus"]
fn the_hard_samples() {
    let mut rows = rows("hard");
    assert_eq!(rows.len(), 12);
    assert_answers("hard", &rows, &[]);
    rows.retain(|(arguments, _)| arguments[0].contains("concurrent") || arguments[0].contains("initial"));
    assert_answers("hard", &rows, &["--engine", "sat"]);
}

#[test]
#[ignore = "needs the corpus"]
fn the_learnctl_benchmark() {
    let rows = rows("learnctl");
    assert_eq!(rows.len(), 227);
    assert_answers("learnctl", &rows, &["--operators", "!,&,|,AX,AF,AG,AU", "--initial", "each"]);
}

#[test]
#[ignore = "needs the corpus"]
fn learned_protocol_models() {
    let rows = rows("dot");
    assert_eq!(rows.len(), 6);
    assert_answers("dot", &rows, &[]);
    assert_answers("dot", &rows, &["--engine", "sat"]);
}

#[test]
#[ignore = "needs the corpus"]
fn every_model_loads_and_survives_json() {
    let (mut pending, mut loaded) = (vec![folder("dot"), folder("aut"), folder("paper/small")], 0);
    while let Some(path) = pending.pop() {
        if path.is_dir() {
            pending.extend(fs::read_dir(path).unwrap().map(|entry| entry.unwrap().path()));
        } else if branchlearn::Format::from_path(&path).is_some() {
            let json = Reader::new().sample(&path).unwrap_or_else(|error| panic!("{error}")).to_json();
            assert_eq!(
                Reader::new()
                    .format(branchlearn::Format::Json)
                    .parse(&path.display().to_string(), json.as_bytes())
                    .unwrap()
                    .to_json(),
                json
            );
            loaded += 1;
        }
    }
    assert_eq!(loaded, 43);
}

/// `learn --quick` on each row of a table. Returns the cells, and the size found.
fn quick_sizes(name: &str, arguments: impl Fn(&[&str]) -> String) -> Vec<(Vec<String>, u64)> {
    let table = fs::read_to_string(folder(name).join("expected.tsv")).unwrap();
    let row = |line: &str| {
        let cells: Vec<&str> = line.split('\t').collect();
        let mut command = Command::new(BINARY);
        command.args(["learn", "--quick", "--json"]).args(arguments(&cells).split(' ')).current_dir(folder(name));
        let size = Ran::from(command.output().unwrap()).exits(0).json()["size"].as_u64().unwrap();
        (cells.into_iter().map(String::from).collect(), size)
    };
    table.lines().skip(1).map(row).collect()
}

#[test]
#[ignore = "needs the corpus"]
fn planted_specifications() {
    let rows = quick_sizes("specs", |cells| format!("{} --max-errors {}", cells[0], cells[2]));
    assert_eq!(rows.len(), 12);
    assert!(rows.iter().all(|(cells, size)| *size <= cells[1].parse().unwrap()), "{rows:?}");
}

#[test]
#[ignore = "needs the corpus"]
fn real_models_against_their_mutants() {
    let rows = quick_sizes("mutants", |cells| format!("--positive {} --negative {}", cells[0], cells[1]));
    assert_eq!(rows.len(), 8);
    let bound = |earlier: u64| if earlier > 20 { earlier / 2 } else { earlier };
    assert!(rows.iter().all(|(cells, size)| *size <= bound(cells[2].parse().unwrap())), "{rows:?}");
}

#[test]
#[ignore = "needs the corpus"]
fn smv_models_have_the_states_and_verdicts_of_nusmv() {
    let (read, too_large) = assert_expected(&folder("smv"), |_, verdicts| verdicts);
    assert_eq!((read, too_large.len()), (331, 9), "{too_large:?}");
}

#[test]
#[ignore = "needs the corpus"]
fn more_formulas_have_the_verdicts_of_nusmv() {
    let mut checked = 0;
    for row in table(&folder("smv").join("extra.tsv")) {
        let ran = run(&folder("smv"), &["check", &row("formula"), &row("file"), "--state-limit", "600000"]);
        if !ran.stderr.contains("too large") {
            assert_eq!(
                ran.code,
                Some((row("verdict") == "F").into()),
                "{} on {}: {ran:?}",
                row("formula"),
                row("file")
            );
            checked += 1;
        }
    }
    assert!(checked >= 1330, "{checked}");
}

fn kind_of(keyword: &str) -> &'static str {
    if keyword == "LTLSPEC" { "ltl" } else { "invariant" }
}

#[test]
#[ignore = "needs the corpus"]
fn ltl_and_invariants_have_the_verdicts_of_nusmv() {
    let (rows, scratch) = (table(&folder("smv").join("linear.tsv")), tempfile::tempdir().unwrap());
    assert_eq!(rows.len(), 1029);
    for rows in rows.chunk_by(|a, b| a("file") == b("file")) {
        let added: String = rows.iter().map(|row| format!("{} {}\n", row("kind"), row("formula"))).collect();
        // The model's `main` takes them in from a module of their own, so that they come first.
        let model = String::from_utf8_lossy(&fs::read(folder("smv").join(rows[0]("file"))).unwrap()).into_owned();
        let is_main = |line: &str| line.split("--").next().unwrap().split_whitespace().take(2).eq(["MODULE", "main"]);
        let lines = model
            .lines()
            .map(|line| if is_main(line) { line.replacen("main", "main ISA added", 1) } else { line.into() });
        fs::write(scratch.path().join("m.smv"), lines.collect::<Vec<_>>().join("\n") + "\nMODULE added\n" + &added)
            .unwrap();
        let checked = run(scratch.path(), &["check", "--specs", "m.smv"]).json();
        let expected: String = rows.iter().map(|row| row("verdict")).collect();
        let found = verdicts(&checked).split_off(verdicts_of(&checked, "ctl").len());
        assert_eq!(found[..expected.len()], expected, "{}", rows[0]("file"));
    }
    let rows = table(&folder("smv").join("own-linear.tsv"));
    assert_eq!(rows.len(), 77);
    for row in rows {
        let found =
            verdicts_of(&run(&folder("smv"), &["check", "--specs", &row("file")]).json(), kind_of(&row("kind")));
        let counts = ['T', 'F'].map(|letter| found.matches(letter).count().to_string());
        assert_eq!(counts, [row("true_count"), row("false_count")], "{}", row("file"));
    }
}

#[test]
#[ignore = "needs the corpus"]
fn smv_pairs_get_minimal_formulas() {
    let rows = table(&folder("smv").join("pairs.tsv"));
    assert_eq!(rows.len(), 15);
    for row in rows {
        let sides = ["--positive", &row("positive"), "--negative", &row("negative")];
        let size = |arguments: &[&str]| {
            run(&folder("smv"), &[arguments, &sides].concat()).exits(0).json()["size"].as_u64().unwrap()
        };
        let learned = run(&folder("smv"), &[&["learn", "--syntax", "nusmv"], &sides[..]].concat()).exits(0).json();
        assert!(
            size(&["check", learned["formula"].as_str().unwrap()]) <= size(&["check", &row("formula")]),
            "{learned}"
        );
    }
}

#[test]
#[ignore = "needs the corpus"]
fn ispl_models_have_the_states_and_verdicts_of_mcmas() {
    let (read, too_large) = assert_expected(&folder("ispl"), textbook);
    assert!(read >= 90 && too_large.len() <= 1, "{read} {too_large:?}");
}

/// The verdicts of an ISPL model on other formulas.
fn verdicts_with(file: &str, sections: &str) -> String {
    let (scratch, model) = (tempfile::tempdir().unwrap(), fs::read(folder("ispl").join(file)).unwrap());
    fs::write(scratch.path().join("m.ispl"), with_sections(&String::from_utf8_lossy(&model), sections)).unwrap();
    let checked = run(scratch.path(), &["check", "--specs", "m.ispl"]);
    assert_ne!(checked.code, Some(2), "{file}: {checked:?}");
    verdicts(&checked.json())
}

#[test]
#[ignore = "needs the corpus"]
fn more_formulas_have_the_verdicts_of_mcmas() {
    assert_verdicts_of_mcmas("extra.tsv", 600);
}

#[test]
#[ignore = "needs the corpus"]
fn formulas_of_knowledge_have_the_verdicts_of_mcmas() {
    assert_verdicts_of_mcmas("knowledge.tsv", 411);
}

fn assert_verdicts_of_mcmas(name: &str, count: usize) {
    let rows = table(&folder("ispl").join(name));
    assert_eq!(rows.len(), count);
    let mut refused = Vec::new();
    for of_model in rows.chunk_by(|a, b| a("file") == b("file")) {
        let file = of_model[0]("file");
        if run(&folder("ispl"), &["inspect", &file, "--state-limit", "600000"]).stderr.contains("too large") {
            refused.push(file);
            continue;
        }
        for rows in of_model.chunk_by(|a, b| a("groups") == b("groups")) {
            let formulas: String = rows.iter().map(|row| row("formula") + ";\n").collect();
            let sections = format!("Groups {} end Groups Formulae {formulas} end Formulae", rows[0]("groups"));
            let expected: String = rows.iter().map(|row| row("verdict")).collect();
            assert_eq!(verdicts_with(&file, &sections), expected, "{file}");
        }
    }
    assert!(refused.len() <= 1, "{refused:?}");
}

#[test]
#[ignore = "needs the corpus"]
fn ispl_pairs_get_minimal_formulas_that_paste_into_both() {
    let rows = table(&folder("ispl").join("pairs.tsv"));
    assert_eq!(rows.len(), 11);
    for row in rows {
        let sides = ["--positive", &row("positive"), "--negative", &row("negative")];
        let learned = run(&folder("ispl"), &[&["learn", "--syntax", "mcmas"], &sides[..]].concat()).exits(0).json();
        let found =
            ["positive", "negative"].map(|side| verdicts_with(&row(side), learned["formula"].as_str().unwrap()));
        assert_eq!(found, ["T", "F"], "{learned}");
    }
}

#[test]
#[ignore = "needs the corpus"]
fn a_lost_secret_and_a_lost_acknowledgement_are_named() {
    let scratch = tempfile::tempdir().unwrap();
    for (names, size, lost) in [
        (["dining.ispl", "dining-leak.ispl"], 4, "AG !K(C1, c2paid)"),
        (["ack.ispl", "ack-unread.ispl"], 3, "AG (acked -> K(Sender, "),
    ] {
        for name in names {
            let text = fs::read_to_string(folder("designs").join(name)).unwrap();
            fs::write(scratch.path().join(name), &text[..text.find("Formulae").unwrap()]).unwrap();
        }
        let flags = ["learn", "-o", "!,&,|,->,X,F,G,U,K,GK,DK,GCK", "--positive", names[0], "--negative", names[1]];
        let learned = run(scratch.path(), &flags).exits(0).json();
        assert!(learned["status"] == "minimal" && learned["size"] == size, "{learned}");
        let compared = run(scratch.path(), &["diff", names[0], names[1]]).exits(1).json();
        assert!(compared["lost"][0]["formula"].as_str().unwrap().starts_with(lost), "{compared}");
    }
    let mined = run(&folder("ispl"), &["mine", "models/mcmas/dining_cryptographers.ispl"]).exits(0).json();
    assert!(mined["properties"].to_string().contains("AG !K(DinCrypt1, c2paid)"), "{mined}");
}

#[test]
#[ignore = "needs the corpus"]
fn mined_properties_reject_mutants_that_they_have_not_seen() {
    let mut rows = table(&folder("smv").join("pairs.tsv"));
    rows.retain(|row| {
        ["semaphore", "peterson", "syncarb"].iter().any(|name| row("negative").starts_with(&format!("mutants/{name}")))
    });
    assert_eq!(rows.len(), 5);
    let mut ranks = Vec::new();
    for row in rows {
        let mined = run(&folder("smv"), &["mine", &row("positive"), "--count", "40"]).exits(0).json();
        let rejects = |property: &serde_json::Value| {
            run(&folder("smv"), &["check", property["formula"].as_str().unwrap(), &row("negative")]).code == Some(1)
        };
        ranks.push(mined["properties"].as_array().unwrap().iter().position(rejects).expect("one rejects it"));
    }
    assert!(ranks.iter().filter(|&&rank| rank < 20).count() >= 4, "{ranks:?}");
}
