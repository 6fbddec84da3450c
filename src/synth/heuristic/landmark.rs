//! Splitters of the form `EF f`, for states that reach different parts of the quotient.
//!
//! Two large models that differ in one move are told apart only by a long chain of `X`. But near
//! that move one has a state, a *landmark*, that the other lacks, and a shallow formula finds it.

use fastrand::Rng;

use super::splitter::Splitters;
use crate::base::{Halt, Meter};
use crate::logic::{NodeId, Op};
use crate::model::{StateId, StateSet};
use crate::synth::reduce::Problem;
use crate::synth::separate::Writer;
use crate::verify::check::holds_at;

/// A formula that holds at `yes` and fails at `no`, by one of the `breadth` landmarks of least
/// modal depth. Gives `None` if the fragment cannot say `EF`.
pub(super) fn by_landmark(
    problem: &Problem,
    [yes, no]: [StateId; 2],
    (history, writer): (&mut Splitters, &mut Writer),
    (breadth, rng): (usize, &mut Rng),
    meter: &mut Meter,
) -> Result<Option<NodeId>, Halt> {
    let (arena, quotient) = (problem.arena(), &problem.quotient);
    let reached = [yes, no].map(|state| arena.reachable(&[state]));
    meter.spend(100 * (reached[0].len() + reached[1].len()))?;
    // The depth, the side that reaches it, and the state.
    let mut landmarks: Vec<(u32, usize, StateId)> = Vec::new();
    for side in 0..2 {
        let others = StateSet::of(arena.state_count(), reached[1 - side].iter().copied());
        let depth = quotient.rounds_to_leave(&reached[1 - side]);
        let own = reached[side].iter().filter(|&&state| !others.contains(state));
        landmarks.extend(own.map(|&state| (depth(state), side, state)));
    }
    landmarks.retain(|landmark| landmark.0 <= quotient.last_plain_round);
    landmarks.sort_unstable();
    let Some(&(_, side, landmark)) = landmarks.get(rng.u64(..breadth.min(landmarks.len()).max(1) as u64) as usize)
    else {
        return Ok(None);
    };

    // The states that resemble it most go first, as their splitters rule out many others.
    let mut others = reached[1 - side].clone();
    others.sort_by_cached_key(|&other| (quotient.split_round(landmark, other), rng.u32(..)));
    let mut conjuncts = Vec::new();
    while let Some(&other) = others.last() {
        let splitter = history.between(landmark, other, writer, meter)?;
        let mut holds = holds_at(quotient, &writer.nodes.extract(splitter), &others, meter)?.into_iter();
        others.retain(|_| holds.next() == Some(true));
        conjuncts.push(splitter);
    }
    let goal = writer.join_all(Op::And, &conjuncts);
    Ok(writer.reachable(goal, side == 0))
}
