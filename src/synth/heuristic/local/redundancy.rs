//! Whether a formula has a part that does nothing for it.

use super::candidate::Candidate;
use super::edit::{Freedom, Position, Template, edited};
use crate::base::{Meter, StopReason};
use crate::logic::Dag;
use crate::synth::reduce::Problem;
use crate::verify::check::evaluate;

/// Whether it stays consistent, and of the sketch's shape, when a part gives way to one of its
/// operands: at one of the part's uses, or at all of them.
pub(crate) fn is_redundant(problem: &Problem, dag: &Dag, meter: &mut Meter) -> Result<bool, StopReason> {
    let Some(candidate) = Candidate::from_formula(problem, dag) else { return Ok(false) };
    for position in
        Position::all(problem, &candidate).into_iter().filter(|position| position.freedom == Freedom::Formula)
    {
        for operand in candidate.nodes()[position.node.index()].operands() {
            let Some(simpler) = edited(problem, &candidate, position, Template::default(), |_| operand) else {
                continue;
            };
            let dag = simpler.formula(problem);
            if problem.is_consistent(&evaluate(&problem.quotient, dag.nodes(), meter)?[dag.root().index()]) {
                return Ok(true);
            }
        }
    }
    Ok(false)
}
