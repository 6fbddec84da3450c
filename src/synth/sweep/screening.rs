//! Nodes after which no consistent formula can follow, as too much of what tells twins apart is lost.

use smallvec::SmallVec;

use super::instruction::Instruction;
use super::space::Space;
use super::walker::Walker;
use crate::base::{Meter, StopReason};
use crate::logic::{Node, NodeId};
use crate::synth::reduce::Problem;
use crate::synth::support::{Gaps, Screen};

/// What the rest of a program can read, once the next node is there.
struct Reach {
    /// The nodes that are still unused, the next one last.
    needed: SmallVec<[Gaps; 8]>,
    others: SmallVec<[Gaps; 16]>,
    spare: usize,
}

impl Reach {
    /// With the most that a node over these operands can keep.
    fn new(space: &Space, walker: &Walker, gaps: &[Gaps], next: Instruction) -> Self {
        let (mut needed, mut others) = (SmallVec::new(), SmallVec::new());
        for (node, &gaps) in (0..).zip(gaps) {
            if walker.is_unused(node) && node != next.high && node != next.low {
                needed.push(gaps)
            } else {
                others.push(gaps)
            }
        }
        let spare = walker.capacity(space).saturating_sub(needed.len());
        needed.push(Gaps::over(gaps[usize::from(next.high)], gaps[usize::from(next.low)]));
        Self { needed, others, spare }
    }
}

/// Drops those from the walker's next instructions.
pub(super) fn screen_out(
    screen: &mut Screen,
    (problem, space): (&Problem, &Space),
    walker: &Walker,
    next: &mut Vec<Instruction>,
    meter: &mut Meter,
) -> Result<(), StopReason> {
    let leaves = next.partition_point(|&next| space.symbols.is_leaf(next));
    if leaves == next.len() {
        return Ok(());
    }
    let nodes = |instructions: &[Instruction]| -> Vec<Node> {
        instructions.iter().map(|&instruction| space.symbols.node(instruction)).collect()
    };
    let (symbols, duty) = (&space.symbols, screen.duty);
    let node = |id| symbols.node_at(NodeId::new(id), |place| symbols.node(walker.instructions[place]));
    let program: Vec<Node> = (0..symbols.stride * walker.instructions.len()).map(node).collect();
    let gaps: Vec<Gaps> = screen.follow(problem, &program, meter)?.iter().copied().step_by(symbols.stride).collect();
    let (mut open, mut reaches) = (Vec::new(), Vec::new());
    for alike in next[leaves..].chunk_by(|a, b| (a.high, a.low) == (b.high, b.low)) {
        let reach = Reach::new(space, walker, &gaps, alike[0]);
        if duty.is_feasible(&reach.needed, &reach.others, reach.spare, meter) {
            open.extend_from_slice(alike);
            reaches.push((reach, alike.len()));
        }
    }
    meter.tick(20 * next.len())?;
    let mut results = open.iter().zip(screen.next(problem, &nodes(&open), meter)?);
    next.truncate(leaves);
    for (Reach { mut needed, others, spare }, count) in reaches {
        for (&instruction, gaps) in results.by_ref().take(count) {
            needed.pop();
            needed.push(gaps);
            next.extend(duty.is_feasible(&needed, &others, spare, meter).then_some(instruction));
        }
    }
    Ok(())
}
