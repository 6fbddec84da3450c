//! The architecture: each part of the source imports only those that `lib.rs` lists before it.

use std::fs;
use std::path::{Path, PathBuf};

fn sources(path: &Path) -> Vec<PathBuf> {
    match fs::read_dir(path) {
        Ok(entries) => entries.flat_map(|entry| sources(&entry.unwrap().path())).collect(),
        Err(_) => {
            let is_source = |file: &PathBuf| file.exists() && !file.to_string_lossy().ends_with("tests.rs");
            [path.with_extension("rs")].into_iter().filter(is_source).collect()
        }
    }
}

/// Asserts it of the modules that `root` declares, whose paths start with `prefix`. Returns their names.
fn assert_one_way(root: &str, prefix: &str) -> Vec<String> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src").join(root);
    let text = fs::read_to_string(&root).unwrap();
    let declared =
        text.lines().take_while(|line| !line.starts_with("#[cfg(test)]")).filter(|line| !line.starts_with("//"));
    let parts: Vec<&str> = declared.filter_map(|line| line.split_once("mod ")?.1.strip_suffix(';')).collect();
    for (place, part) in parts.iter().enumerate() {
        for file in sources(&root.with_file_name(part)) {
            let text = fs::read_to_string(&file).unwrap();
            let code = text
                .split("#[cfg(test)]\nmod tests {")
                .next()
                .unwrap()
                .lines()
                .filter(|line| !line.trim().starts_with("//"));
            for path in code.flat_map(|line| line.split(prefix).skip(1)) {
                let name = path.split(|c: char| !c.is_alphanumeric() && c != '_').next().unwrap();
                assert!(parts[..=place].contains(&name), "{} imports {prefix}{path}", file.display());
            }
        }
    }
    parts.into_iter().map(String::from).collect()
}

#[test]
fn imports_go_one_way() {
    let parts = assert_one_way("lib.rs", "crate::");
    assert_eq!(parts, ["base", "model", "logic", "lang", "verify", "io", "synth", "report", "tasks"]);
    assert!(assert_one_way("synth/mod.rs", "crate::synth::").len() > 8);
}

#[test]
fn the_library_names_no_flag() {
    let library = sources(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src"));
    // Those of other programs are in the advice on how to export a model.
    for file in library.iter().filter(|file| !file.iter().any(|part| part == "bin" || part == "foreign.rs")) {
        let text = fs::read_to_string(file).unwrap();
        let code = text.lines().filter(|line| !line.trim().starts_with("//"));
        let mut flags =
            code.flat_map(|line| line.split(" --").skip(1)).filter(|rest| rest.starts_with(char::is_alphabetic));
        assert_eq!(flags.next(), None, "{}", file.display());
    }
}
