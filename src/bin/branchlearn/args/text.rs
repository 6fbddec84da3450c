//! Text that an argument has, or that is in a file which it names.

use std::path::Path;
use std::sync::{Arc, OnceLock};

use branchlearn::Reader;

use crate::exit::Failure;

/// `-` is standard input.
pub fn read_text(path: &Path) -> Result<String, Failure> {
    Ok(if path == Path::new("-") {
        Reader::new().text("standard input", std::io::stdin())?
    } else {
        Reader::new().text(&path.to_string_lossy(), std::fs::File::open(path).map_err(Failure::io(path))?)?
    })
}

/// A formula or a sketch.
#[derive(Debug, Clone)]
pub struct FormulaArgument {
    /// The text itself, or `@FILE`.
    pub argument: String,
    /// That file may be a pipe, and is read once.
    text: Arc<OnceLock<String>>,
}

impl From<String> for FormulaArgument {
    fn from(argument: String) -> Self {
        Self { argument, text: Arc::default() }
    }
}

impl FormulaArgument {
    /// Takes this for the content of its file.
    pub fn remember(&self, text: String) {
        self.text.get_or_init(|| text);
    }

    pub fn read(&self) -> Result<String, Failure> {
        match (self.text.get(), self.argument.strip_prefix('@')) {
            (Some(text), _) => Ok(text.clone()),
            (_, Some(path)) => read_text(path.as_ref()).inspect(|text| _ = self.text.set(text.clone())),
            _ => Ok(self.argument.clone()),
        }
    }
}
