//! What writing clauses costs.

use crate::base::{Halt, Meter, StopReason};
use crate::synth::sat::{ClauseSink, Clauses};

/// Half of what a 32-bit literal can number. No machine holds that many.
const MAX_VARIABLES: usize = 1 << 30;

/// Accounts for the clauses written since there were `before`.
pub(super) fn charge(clauses: &Clauses<impl ClauseSink>, before: usize, meter: &mut Meter) -> Result<(), Halt> {
    if clauses.variables() > MAX_VARIABLES {
        return Err(StopReason::Memory.into());
    }
    meter.spend(150 * (clauses.count() - before))
}
