//! What a reader can be given: a path, or something that is in memory.

use std::path::PathBuf;
use std::sync::Arc;

use super::file::read_stream;
use super::load::Loaded;
use super::{Automaton, Format, Reader};
use crate::lang::{Model, ReadError};
use crate::model::Sample;

#[derive(Debug, Clone)]
pub(crate) enum Item {
    /// A file, or among the models of a side also a folder.
    Path(PathBuf),
    /// What a file of this name would hold.
    Content {
        name: String,
        bytes: Arc<[u8]>,
        format: Option<Format>,
    },
    Automaton(Arc<Automaton>),
    Model(Model),
    Sample(Sample),
}

impl Item {
    /// What an error calls it.
    pub fn name(&self) -> String {
        match self {
            Self::Path(path) => path.display().to_string(),
            Self::Content { name, .. } => name.clone(),
            Self::Automaton(automaton) => automaton.name().to_owned(),
            Self::Model(model) => model.name().to_owned(),
            Self::Sample(_) => "the sample".to_owned(),
        }
    }
}

impl Reader {
    pub(super) fn load_item(&self, item: &Item) -> Result<Loaded, ReadError> {
        match item {
            Item::Path(path) => self.load_file(path),
            Item::Content { name, bytes, format } => {
                let source = read_stream(name, &bytes[..], Some(bytes.len()), &self.explorer.limits)?;
                Self { format: format.or(self.format), ..self.clone() }.load(source, None)
            }
            Item::Automaton(automaton) => Sample::new([automaton.read(&self.settings)?], [])
                .map(Loaded::Sample)
                .map_err(|error| ReadError::new(automaton.name(), None, error)),
            Item::Model(model) => Ok(Loaded::Model(model.clone())),
            Item::Sample(sample) => Ok(Loaded::Sample(sample.clone())),
        }
    }

    /// As [`Reader::sample`].
    pub(crate) fn sample_of(&self, item: &Item) -> Result<Sample, ReadError> {
        self.finish(self.load_item(item)?)
    }

    /// As [`Reader::model`].
    pub(crate) fn model_of(&self, item: &Item) -> Result<Model, ReadError> {
        match self.load_item(item)? {
            Loaded::Model(model) => Ok(model),
            _ => Err(ReadError::new(&item.name(), None, "only a model in SMV or ISPL has specifications of its own")),
        }
    }

    /// The files of a folder, or else the item itself.
    pub(super) fn parts(&self, item: &Item) -> Result<Vec<Item>, ReadError> {
        let Item::Path(path) = item else { return Ok(vec![item.clone()]) };
        Ok(self.files(path)?.into_iter().map(Item::Path).collect())
    }
}
