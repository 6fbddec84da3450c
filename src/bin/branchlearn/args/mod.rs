//! Groups of arguments that several commands share.

mod formula;
mod input;
mod question;
mod search;
mod text;

pub use formula::FormulaText;
pub use input::{Input, InputFormat};
pub use question::{Narrowing, Question, Reading, Shape};
pub use search::{Limits, Search};
pub use text::read_text;
