//! A folder of its own for each test, with the examples in it and the binary on the path.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};
use std::sync::LazyLock;

use boon::{Compiler, SchemaIndex, Schemas};
use serde_json::Value;
use tempfile::TempDir;

pub const BINARY: &str = env!("CARGO_BIN_EXE_branchlearn");

pub fn repository() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// Asserts that the JSON fits the schema of `reports` or of a `sample`.
#[track_caller]
pub fn assert_valid(json: &Value, kind: &str) {
    static SCHEMAS: LazyLock<(Schemas, [SchemaIndex; 2])> = LazyLock::new(|| {
        let (mut schemas, mut compiler) = (Schemas::new(), Compiler::new());
        let texts = [("reports", branchlearn::report::json_schema()), ("sample", branchlearn::JSON_SCHEMA.to_owned())];
        let indices = texts.map(|(name, text)| {
            compiler.add_resource(&format!("urn:{name}"), serde_json::from_str(&text).unwrap()).unwrap();
            compiler.compile(&format!("urn:{name}"), &mut schemas).unwrap()
        });
        (schemas, indices)
    });
    SCHEMAS
        .0
        .validate(json, SCHEMAS.1[usize::from(kind == "sample")])
        .unwrap_or_else(|error| panic!("{error:#}\n{json}"));
}

pub struct Sandbox(TempDir);

#[derive(Debug)]
pub struct Ran {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl From<Output> for Ran {
    fn from(output: Output) -> Self {
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self { code: output.status.code(), stdout: text(output.stdout), stderr: text(output.stderr) }
    }
}

impl Ran {
    #[track_caller]
    pub fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, Some(code), "{self:?}");
        self
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        let json: Value = serde_json::from_str(&self.stdout).unwrap_or_else(|_| panic!("{self:?}"));
        // Each report that any test reads must fit the published schema.
        if json.get("warnings").is_some() {
            assert_valid(&json, "reports");
        }
        json
    }

    /// Asserts that it was refused as bad input or usage, with this in its message.
    #[track_caller]
    pub fn refuses(self, cause: &str) {
        let has_no_result = self.stdout.is_empty() || self.json()["status"] == "error";
        assert!(self.code == Some(2) && has_no_result && self.stderr.contains(cause), "{self:?}");
    }
}

fn copy_folder(from: &Path, to: &Path) {
    fs::create_dir(to).unwrap();
    for entry in fs::read_dir(from).unwrap().map(Result::unwrap) {
        let target = to.join(entry.file_name());
        if entry.path().is_dir() {
            copy_folder(&entry.path(), &target)
        } else {
            _ = fs::copy(entry.path(), target).unwrap()
        }
    }
}

impl Sandbox {
    pub fn new() -> Self {
        let folder = tempfile::tempdir().unwrap();
        copy_folder(&repository().join("examples"), &folder.path().join("examples"));
        Self(folder)
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn write(&self, name: &str, text: &str) {
        fs::write(self.path(name), text).unwrap();
    }

    pub fn shell(&self, script: &str) -> Command {
        let others = std::env::var_os("PATH").unwrap_or_default();
        let folders = Path::new(BINARY).parent().map(PathBuf::from).into_iter().chain(std::env::split_paths(&others));
        let mut command = Command::new("sh");
        command.args(["-c", script]).current_dir(self.0.path()).env("PATH", std::env::join_paths(folders).unwrap());
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    /// Runs a shell command line.
    pub fn run(&self, script: &str) -> Ran {
        self.shell(script).output().unwrap().into()
    }

    /// Writes `name`: structures put on their sides at random, far beyond any exact search.
    pub fn write_noise(&self, name: &str) {
        let text = self
            .run("branchlearn generate true --positives 60 --negatives 0 --states 12 --propositions 8")
            .exits(0)
            .stdout;
        let structures: Vec<&str> = text.split("---\n---\n---\n").next().unwrap().split("---\n---\n").collect();
        let sides: Vec<String> = structures.chunks(30).map(|side| side.join("---\n---\n")).collect();
        self.write(name, &sides.join("---\n---\n---\n"));
    }
}
