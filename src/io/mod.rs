//! Where samples come from and go to: file formats, the generator, and drawings. `docs/formats.md` describes each.

mod aut;
mod automaton;
mod dot;
mod draw;
mod explicit;
mod extras;
mod file;
mod foreign;
mod generate;
mod item;
mod json;
mod kind;
mod kst;
mod load;
mod reader;
mod settings;
mod sp;
mod text;
mod weight;
mod write;

pub use automaton::Automaton;
pub use dot::Dialect;
pub use draw::Drawing;
pub(crate) use extras::extras;
pub use generate::{GenerateError, Generator, StructureKind};
pub(crate) use item::Item;
pub use json::JSON_SCHEMA;
pub use kind::Format;
pub use reader::Reader;
pub use write::WriteError;
pub(crate) use write::{distinct_state_names, escape_controls};
