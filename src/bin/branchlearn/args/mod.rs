//! Groups of arguments that several commands share.

mod input;
mod progress;
mod question;
mod search;
mod style;
mod text;

pub use input::{InputArgs, InputFormat};
pub use progress::{Keeper, LongProof};
pub use question::{Narrowing, Question, Reading, Shape};
pub use search::{Learning, Limits, Threads};
pub use style::Style;
pub use text::{FormulaArgument, read_text};
