//! What each call of a [`Request`](crate::Request) returns.
//!
//! A report is plain data. `Display` gives the text that the command line prints, `Serialize` its JSON, and
//! [`json_schema`] the schema of that.

mod json;
mod written;

mod account;
mod error;
mod trace;

mod audit;
mod check;
mod diff;
mod files;
mod inspect;
mod learn;
mod mine;
mod separable;
mod specs;

pub use account::{Account, Evidence, ShortestRun};
pub use audit::{AuditReport, AuditStatus, AuditedMutant, AuditedSpec, MutantCounts, MutantOutcome};
pub use check::CheckReport;
pub use diff::{DiffReport, DiffStatus, Guarantee, StatedAt, Statement};
pub use error::{ErrorDetails, ErrorKind, ErrorReport, RequestError};
pub use files::{DecodeReport, Document};
pub use inspect::{Counts, InspectReport, InspectedProposition, InspectedStructure};
pub use learn::{Alternative, Approximate, LearnReport, LearnStatus, ShardResult};
pub use mine::{CaughtMutant, MineReport, MineStatus, MinedProperty, Suspect};
pub use separable::SeparableReport;
pub use specs::{CheckedSpec, SpecStatus, SpecsReport, SpecsStatus, VacuousPart};
pub use written::{Answer, Ending, ForCopy, Renaming, Written};
pub(crate) use written::{Frame, Writer};

/// The JSON Schema of every report. Each has its definition under `$defs`, by the name of its type.
pub fn json_schema() -> String {
    /// What branchlearn prints with `--json`. Later releases may add fields.
    #[derive(schemars::JsonSchema)]
    #[serde(untagged)]
    #[expect(dead_code, reason = "only its schema is used")]
    enum Reports {
        Learn(Box<LearnReport>),
        Check(CheckReport),
        Specs(SpecsReport),
        Diff(Box<DiffReport>),
        Mine(MineReport),
        Audit(Box<AuditReport>),
        Separable(SeparableReport),
        Inspect(InspectReport),
        Decode(DecodeReport),
        Error(ErrorReport),
    }
    let generator = schemars::generate::SchemaSettings::draft2020_12().for_serialize().into_generator();
    format!("{:#}\n", generator.into_root_schema_for::<Reports>().as_value())
}
