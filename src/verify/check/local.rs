//! Model checking at a few states.
//!
//! Outside of fixpoints, a subformula is evaluated only where the verdict reads it. The formula that
//! tells two long chains apart is as long as they are, and one that memorises a sample has a branch
//! for each example. Either would otherwise take quadratic time.

use hashbrown::HashMap;

use super::{Labelling, apply, apply_cost};
use crate::base::{Meter, StopReason};
use crate::logic::{Dag, NodeId, Op, Temporal};
use crate::model::{StateId, StateSet};

/// On more states than this, a value is freed once all nodes that use it have theirs.
const LARGE: usize = 4096;

/// Whether the formula holds at each of `states`.
pub(crate) fn holds_at(
    model: &impl Labelling,
    dag: &Dag,
    states: &[StateId],
    meter: &mut Meter,
) -> Result<Vec<bool>, StopReason> {
    let uses = if model.arena().state_count() > LARGE { dag.uses() } else { Vec::new() };
    let mut memo = Memo { model, dag, uses, sets: HashMap::new(), verdicts: HashMap::new(), asked: HashMap::new() };
    states.iter().map(|&state| memo.root_at(state, meter)).collect()
}

struct Memo<'a, M> {
    model: &'a M,
    dag: &'a Dag,
    /// For each node, its users that have no set yet. Empty unless the model is large.
    uses: Vec<usize>,
    /// The nodes that are evaluated at every state.
    sets: HashMap<NodeId, StateSet>,
    /// The others: their verdicts so far, and how many each has.
    verdicts: HashMap<(NodeId, StateId), bool>,
    asked: HashMap<NodeId, usize>,
}

impl<M: Labelling> Memo<'_, M> {
    fn known(&self, id: NodeId, state: StateId) -> Option<bool> {
        self.sets.get(&id).map(|set| set.contains(state)).or_else(|| self.verdicts.get(&(id, state)).copied())
    }

    fn root_at(&mut self, state: StateId, meter: &mut Meter) -> Result<bool, StopReason> {
        let (arena, mut answer) = (self.model.arena(), false);
        // A question stays on the stack until those that it depends on are answered.
        let mut stack = vec![(self.dag.root(), state)];
        while let Some(&(id, state)) = stack.last() {
            meter.tick(40)?;
            if let Some(holds) = self.known(id, state) {
                answer = holds;
                stack.pop();
                continue;
            }
            let node = self.dag[id];
            let is_global = node.label.is_modal()
                && (arena.has_fair_play() || !matches!(node.label, Op::Temporal(Temporal::Next, _)));
            if is_global || self.asked.get(&id).is_some_and(|&count| count > arena.state_count() / 32) {
                self.evaluate_everywhere(id, meter)?;
                continue;
            }
            let mut ask = |id, state| {
                let holds = self.known(id, state);
                stack.extend(holds.is_none().then_some((id, state)));
                holds
            };
            let holds = match node.label {
                Op::Const(value) => Some(value),
                Op::Prop(prop) => Some(self.model.has(state, prop)),
                Op::Not => ask(node.right, state).map(|holds| !holds),
                Op::Temporal(temporal, coalition) => {
                    debug_assert_eq!(temporal, Temporal::Next);
                    let row = arena.moves(state);
                    meter.tick(20 * row.targets.len())?;
                    let open = row.targets.iter().filter(|&&target| ask(node.right, target).is_none()).count();
                    (open == 0).then(|| row.can_force(coalition, |target| self.known(node.right, target) == Some(true)))
                }
                op => ask(node.left, state).and_then(|left| match (op, left) {
                    (Op::And, false) => Some(false),
                    (Op::Or, true) | (Op::Implies, false) => Some(true),
                    _ => ask(node.right, state),
                }),
            };
            if let Some(holds) = holds {
                self.verdicts.insert((id, state), holds);
                *self.asked.entry(id).or_default() += 1;
            }
        }
        Ok(answer)
    }

    fn evaluate_everywhere(&mut self, root: NodeId, meter: &mut Meter) -> Result<(), StopReason> {
        let (mut stack, none) = (vec![root], StateSet::default());
        while let Some(&id) = stack.last() {
            let node = self.dag[id];
            if let Some(operand) = node.operands().find(|operand| !self.sets.contains_key(operand)) {
                stack.push(operand);
                continue;
            }
            meter.tick(apply_cost(self.model.arena(), node.label))?;
            let operand = |id| self.sets.get(&id).unwrap_or(&none);
            self.sets.insert(id, apply(self.model, node.label, operand(node.left), operand(node.right)));
            for operand in node.operands() {
                if let Some(uses) = self.uses.get_mut(operand.index()) {
                    *uses -= 1;
                    if *uses == 0 {
                        self.sets.remove(&operand);
                    }
                }
            }
            stack.pop();
        }
        Ok(())
    }
}
