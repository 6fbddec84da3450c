//! File formats, over one text decoder. `docs/formats.md` describes each.

mod aut;
mod dot;
mod error;
mod explicit;
mod extras;
mod foreign;
mod json;
mod kind;
mod kst;
mod reader;
mod settings;
mod source;
mod sp;
mod symbolic;
mod text;
mod weight;
mod write;

pub use dot::Dialect;
pub use error::{ReadError, ReadErrorKind, WriteError};
pub(crate) use extras::extras;
pub use json::JSON_SCHEMA;
pub use kind::Format;
pub use reader::Reader;
pub(crate) use write::{distinct_state_names, escape_controls};
