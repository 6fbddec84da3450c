//! From a text to what it describes, by the reader of its format.

use std::path::{Path, PathBuf};

use super::file::{read_file, read_stdin};
use super::foreign::Foreign;
use super::kind::extension;
use super::text::lines;
use super::{Format, Reader, aut, dot, explicit, json, kst, sp};
use crate::lang::{Model, ReadError, ReadErrorKind, Source};
use crate::model::{Language, Sample};

/// A file that has been read, or waits, as the others may bear on its dialect or its propositions.
pub(super) enum Loaded {
    Sample(Sample),
    Graph(Box<dot::Parsed>),
    Model(Model),
}

impl Reader {
    pub(crate) fn open(&self, path: &Path) -> Result<Source, ReadError> {
        let limits = &self.explorer.limits;
        if self.has_stdin_as_dash && path == Path::new("-") { read_stdin(limits) } else { read_file(path, limits) }
    }

    pub(super) fn load_file(&self, path: &Path) -> Result<Loaded, ReadError> {
        self.load(self.open(path)?, Some(path))
    }

    pub(super) fn load(&self, source: Source, path: Option<&Path>) -> Result<Loaded, ReadError> {
        let Some(first) = lines(&source.text).next() else { return Err(source.error_at(0, "the file is empty")) };
        let stated = self.format.or(Format::from_path(&source.name));
        let format = stated.or_else(|| Format::from_content(&source.text));
        // What a file looks like counts only once it has turned out not to be in a format that is read.
        let foreign = |source: &Source| {
            let by_name = Foreign::by_extension(&extension(Path::new(&source.name))).filter(|_| stated.is_none());
            Foreign::by_content(&source.text).or(by_name).map(|foreign| source.error_at(0, foreign.message()))
        };
        let Some(format) = format else {
            return Err(foreign(&source).unwrap_or_else(|| {
                source.error(first, "this is none of .sp, JSON, .kst, DOT, .aut, .tra, SMV and ISPL")
            }));
        };
        let blame = |error: ReadError| match error.kind() {
            ReadErrorKind::Stopped(_) => error,
            _ => foreign(&source).unwrap_or(error),
        };
        let sample = match format {
            Format::Sp => sp::read(&source),
            Format::Json => json::read(&source),
            Format::Kst => kst::read(&source),
            Format::Aut => aut::read(&source, &self.settings),
            Format::Prism if explicit::has_own_labels(&source) => explicit::read(&source, None),
            Format::Prism => match path.and_then(labels_beside) {
                Some(labels) => explicit::read(&source, Some(&self.open(&labels)?)),
                None => Err(ReadError::new(
                    &source.name,
                    None,
                    "a .tra file needs a .lab file of the same name beside it, for the labels and the initial state",
                )),
            },
            Format::Smv => return Ok(Loaded::Model(Model::compile(source, Language::Smv)?)),
            Format::Ispl => return Ok(Loaded::Model(Model::compile(source, Language::Ispl)?)),
            Format::Dot => {
                let is_doubtful = !dot::is_graph(&source.text) || !source.text.contains('{');
                return match is_doubtful.then(|| foreign(&source)).flatten() {
                    Some(error) => Err(error),
                    None => Ok(Loaded::Graph(Box::new(dot::Parsed::new(source, self.dialect)?))),
                };
            }
        };
        Ok(Loaded::Sample(sample.map_err(blame)?.in_format(format.name())))
    }

    pub(super) fn finish(&self, file: Loaded) -> Result<Sample, ReadError> {
        match file {
            Loaded::Sample(sample) => Ok(sample),
            Loaded::Model(model) => model.source().single(self.explore(std::slice::from_ref(&model))?.remove(0)),
            Loaded::Graph(graph) => Ok(graph.read(&self.settings)?.in_format(Format::Dot.name())),
        }
    }
}

fn labels_beside(transitions: &Path) -> Option<PathBuf> {
    ["lab", "LAB", "Lab"].into_iter().map(|extension| transitions.with_extension(extension)).find(|path| path.is_file())
}
