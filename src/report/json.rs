//! The JSON of the types that reports borrow from the parts below.

use schemars::JsonSchema;
use serde::Serialize;

use crate::base::StopReason;
use crate::model::Side;
use crate::synth::learner::{SettledBy, SizeStats};
use crate::verify::check::{RunStep, Verdict};

/// Gives a type the JSON and the schema of a view of it.
macro_rules! viewed_as {
    ($own:ty, $view:ty, |$value:pat_param| $make:expr) => {
        impl serde::Serialize for $own {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                let $value = self;
                let view: $view = $make;
                view.serialize(serializer)
            }
        }

        impl schemars::JsonSchema for $own {
            fn schema_name() -> std::borrow::Cow<'static, str> {
                stringify!($own).into()
            }

            fn json_schema(generator: &mut schemars::SchemaGenerator) -> schemars::Schema {
                <$view>::json_schema(generator)
            }
        }
    };
}
pub(super) use viewed_as;

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
enum SideView {
    Positive,
    Negative,
}

viewed_as!(Side, SideView, |side| if side.wanted() { SideView::Positive } else { SideView::Negative });

/// What a formula says of one structure.
#[derive(Serialize, JsonSchema)]
struct VerdictView<'a> {
    name: &'a str,
    side: Side,
    accepted: bool,
    /// Whether that is what its side asks for.
    correct: bool,
    /// The examples that the formula gets wrong here.
    errors: usize,
    /// The initial states at which the formula disagrees with the side.
    contrary_states: &'a [String],
}

viewed_as!(Verdict, VerdictView, |&Verdict { ref name, side, accepted, errors, ref contrary_states }| {
    VerdictView { name, side, accepted, correct: errors == 0, errors, contrary_states }
});

/// One visible step of a system with labels on its edges.
#[derive(Serialize, JsonSchema)]
struct RunStepView<'a> {
    input: &'a str,
    outputs: &'a [String],
}

viewed_as!(RunStep, RunStepView, |RunStep { input, outputs }| RunStepView { input, outputs });

/// The work on one size.
#[derive(Serialize, JsonSchema)]
struct SizeView {
    size: usize,
    /// `sat`, `sweep` or `bound`, and null while the size is open.
    settled_by: Option<&'static str>,
    variables: usize,
    clauses: usize,
    solver_calls: usize,
    examples_encoded: usize,
    states_encoded: usize,
    seconds: f64,
}

viewed_as!(SizeStats, SizeView, |stats| {
    let &SizeStats { size, variables, clauses, solver_calls, examples_encoded, states_encoded, .. } = stats;
    let settled_by = stats.settled_by.map(|engine| match engine {
        SettledBy::Sat => "sat",
        SettledBy::Sweep => "sweep",
        SettledBy::Bound => "bound",
    });
    let seconds = stats.time.as_secs_f64();
    SizeView { size, settled_by, variables, clauses, solver_calls, examples_encoded, states_encoded, seconds }
});

pub(super) fn stop_cause(reason: StopReason) -> &'static str {
    match reason {
        StopReason::Timeout => "timeout",
        StopReason::Memory => "memory",
        StopReason::Cancelled => "interrupted",
    }
}
