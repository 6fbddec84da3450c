//! Formulas that tell two states apart, read off the refinement's history as in the paper's proof.

use hashbrown::HashMap;

use crate::base::{Halt, Meter};
use crate::logic::{Node, NodeId, Op};
use crate::model::{AgentId, Choice, Coalition, StateId};
use crate::synth::reduce::Problem;
use crate::synth::separate::Writer;

/// One state's coalition can force the next state into `forced`, while at the other state it
/// cannot avoid all of `answers`, each of which was told from all of `forced` a round earlier.
struct Plan {
    coalition: Coalition,
    forced: Vec<StateId>,
    answers: Vec<StateId>,
    /// Whether the state that can is the one at which the formula is to fail.
    negated: bool,
}

/// A formula for states that round r split has r nested `X`, and so has one value on each block of
/// that round. It is remembered by those blocks.
pub(super) struct Splitters<'a> {
    problem: &'a Problem,
    known: HashMap<(u32, u32), NodeId>,
}

impl<'a> Splitters<'a> {
    /// The fragment must be complete.
    pub fn new(problem: &'a Problem) -> Self {
        Self { problem, known: HashMap::new() }
    }

    fn key(&self, yes: StateId, no: StateId) -> (u32, (u32, u32)) {
        let quotient = &self.problem.quotient;
        let round = quotient.split_round(yes, no);
        (round, (quotient.block_after(round, yes), quotient.block_after(round, no)))
    }

    /// A formula that holds at `yes` and fails at `no`.
    pub fn between(
        &mut self,
        yes: StateId,
        no: StateId,
        writer: &mut Writer,
        meter: &mut Meter,
    ) -> Result<NodeId, Halt> {
        // A pair stays on the stack, with its plan, until the pairs that the plan needs are known.
        let mut stack: Vec<(StateId, StateId, Option<Plan>)> = vec![(yes, no, None)];
        while let Some((yes, no, plan)) = stack.pop() {
            meter.spend(500)?;
            let (round, key) = self.key(yes, no);
            let formula = match plan {
                None if self.known.contains_key(&key) => continue,
                None if round == 0 => self.literal(yes, no, writer),
                None => {
                    let plan = self.plan(yes, no, round - 1, meter)?;
                    meter.spend(100 * plan.forced.len() * plan.answers.len())?;
                    let needed: Vec<_> =
                        plan.forced.iter().flat_map(|&a| plan.answers.iter().map(move |&b| (a, b, None))).collect();
                    stack.push((yes, no, Some(plan)));
                    stack.extend(needed);
                    continue;
                }
                Some(plan) => self.carry_out(&plan, writer),
            };
            self.known.insert(key, formula);
        }
        Ok(self.known[&self.key(yes, no).1])
    }

    fn literal(&self, yes: StateId, no: StateId, writer: &mut Writer) -> NodeId {
        let only_in = |a, b| {
            let props =
                self.problem.quotient.label(a).iter().filter(|prop| !self.problem.quotient.label(b).contains(prop));
            props.map(|&prop| Op::Prop(prop)).find(|leaf| self.problem.leaves.binary_search(leaf).is_ok())
        };
        if let Some(leaf) = only_in(yes, no) {
            return writer.nodes.add(Node::leaf(leaf));
        }
        let leaf = writer.nodes.add(Node::leaf(only_in(no, yes).expect("round 0 splits by labels")));
        writer.not(leaf)
    }

    /// The plan with the fewest pairs, over the blocks after `round`.
    fn plan(&self, yes: StateId, no: StateId, round: u32, meter: &mut Meter) -> Result<Plan, Halt> {
        let block = |state: &StateId| self.problem.quotient.block_after(round, *state);
        let distinct = |mut states: Vec<StateId>| {
            states.sort_by_key(block);
            states.dedup_by_key(|state| block(state));
            states
        };
        let mut best: Option<Plan> = None;
        let cost = |plan: &Plan| 2 * plan.forced.len() * plan.answers.len() + usize::from(plan.negated);
        for (able, unable, negated) in [(yes, no, false), (no, yes, true)] {
            let (able, unable) = (self.problem.arena().moves(able), self.problem.arena().moves(unable));
            // An agent with no choice at the first state can only help at the second, unless that is a dead end.
            // With fairness, the rounds have gone by successors alone.
            let agents = if unable.is_dead_end() { able.choosers().with(AgentId::new(0)) } else { able.choosers() };
            for coalition in agents.subsets().take(if self.problem.arena().has_fair_play() { 1 } else { usize::MAX }) {
                let others = unable.choices(coalition);
                for Choice { moves, .. } in able.choices(coalition) {
                    if best.as_ref().is_some_and(|best| cost(best) <= 3) {
                        break;
                    }
                    meter.spend(100 * (moves.len() + unable.targets.len()))?;
                    let forced = distinct(moves.iter().map(|&index| able.targets[index]).collect());
                    let escapes = |target: &StateId| forced.binary_search_by_key(&block(target), block).is_err();
                    let answers =
                        others.iter().map(|other| other.moves.iter().map(|&index| unable.targets[index]).find(escapes));
                    if let Some(answers) = answers.collect() {
                        let plan = Plan { coalition, forced, answers: distinct(answers), negated };
                        best = best.into_iter().chain([plan]).min_by_key(cost);
                    }
                }
            }
        }
        Ok(best.expect("the refinement split these states for some coalition"))
    }

    fn carry_out(&self, plan: &Plan, writer: &mut Writer) -> NodeId {
        let distinct = |mut nodes: Vec<NodeId>| {
            nodes.sort_unstable();
            nodes.dedup();
            nodes
        };
        let join_all = |writer: &mut Writer, label, operands: &[NodeId]| match operands {
            [] => writer.constant(label == Op::And, self.problem.leaves[0]),
            _ => writer.join_all(label, operands),
        };
        let case = |&forced: &StateId| {
            let splitters = plan.answers.iter().map(|&answer| self.known[&self.key(forced, answer).1]);
            join_all(writer, Op::And, &distinct(splitters.collect()))
        };
        let cases = distinct(plan.forced.iter().map(case).collect());
        let target = join_all(writer, Op::Or, &cases);
        let formula = writer.next(plan.coalition, target);
        if plan.negated { writer.not(formula) } else { formula }
    }
}
