//! One call of a [`Request`] for each command. Each reads its input, asks the parts below, and fills in a report.

mod request;
mod status;

mod formula_text;
mod input;
mod spelling;

mod account;

mod audit;
mod check;
mod files;
mod inspect;
mod learn;
mod mine;
mod separable;
mod specs;

mod changed_specs;

mod diff;
mod session;
mod unlisted;

pub use audit::Faults;
pub use files::Picture;
pub use input::Input;
pub use request::Request;
pub use session::Session;
pub use status::Status;
