//! Random connected structures, and their mutants.

use fastrand::Rng;

use super::{GenerateError, Generator, StructureKind};
use crate::base::Meter;
use crate::base::Names;
use crate::logic::{Dag, FormulaError};
use crate::model::{Draft, MAX_AGENTS, ModelError, Side, StateId, Structure};
use crate::verify::check::{Named, holds_at};

const MAX_PROPOSITIONS: usize = 100_000;
const MAX_STATES: usize = 20_000_000;
/// States times propositions: each pair is drawn and stored.
const MAX_LABELS: usize = 1_000_000_000;

#[derive(Clone)]
pub(super) struct StatePlan {
    label: Vec<bool>,
    /// Each agent with a choice, and its number of actions.
    choosers: Vec<(usize, usize)>,
    /// Each target, and whether the structure needs that move to stay connected.
    targets: Vec<(usize, bool)>,
}

pub(super) type Plan = Vec<StatePlan>;

pub(super) struct Maker<'a> {
    settings: &'a Generator,
    kind: StructureKind,
    propositions: Names,
    agents: Option<Vec<String>>,
    bound: Option<Dag>,
    rng: Rng,
}

/// `names`, filled up to `count` with fresh ones.
fn padded<'a>(names: impl Iterator<Item = &'a str>, count: usize, prefix: &str) -> Names {
    let mut all = Names::default();
    names.for_each(|name| _ = all.intern(name));
    for number in 0..count {
        if all.len() < count {
            all.intern(&format!("{prefix}{number}"));
        }
    }
    all
}

impl<'a> Maker<'a> {
    pub fn new(settings: &'a Generator) -> Result<Self, GenerateError> {
        let Generator { formula, states, examples, .. } = settings;
        let is_game = formula.has_coalitions() || settings.agents.is_some();
        let kind = settings.kind.unwrap_or(if is_game { StructureKind::TurnBased } else { StructureKind::Kripke });
        let numbered =
            formula.agents().filter_map(|name| name.parse::<u8>().ok()).map(|number| usize::from(number) + 1);
        let agents =
            settings.agents.unwrap_or_else(|| numbered.chain([2, formula.agents().count()]).max().unwrap_or_default());
        let propositions = settings.propositions.unwrap_or_else(|| formula.propositions().count().max(1));
        let faults = [
            (states.is_empty() || *states.start() == 0, "a structure needs at least one state"),
            (
                !(1..=*states.start()).contains(&settings.initial_states),
                "the initial states must be at least one, and no more than the states",
            ),
            (propositions < formula.propositions().count(), "the formula has more propositions than were asked for"),
            (agents < formula.agents().count(), "the formula has more agents than were asked for"),
            (agents == 0, "a game needs at least one agent"),
            (
                kind == StructureKind::Kripke && settings.agents.is_some_and(|agents| agents > 1),
                "a Kripke structure has no agents",
            ),
            (*examples == [0, 0], "a sample needs at least one example"),
            (settings.near_misses && examples[0] == 0, "near misses need positives to be made from"),
        ];
        if let Some(&(_, fault)) = faults.iter().find(|fault| fault.0) {
            return Err(GenerateError::Settings(fault));
        }
        ModelError::check_limit(agents, MAX_AGENTS, "agents")?;
        ModelError::check_limit(propositions, MAX_PROPOSITIONS, "generated propositions")?;
        let all_states = states.end().saturating_mul(examples[0].saturating_add(examples[1]));
        ModelError::check_limit(all_states, MAX_STATES, "generated states")?;
        ModelError::check_limit(all_states.saturating_mul(propositions), MAX_LABELS, "states times propositions")?;
        let agents = (kind != StructureKind::Kripke)
            .then(|| padded(formula.agents(), agents, "").iter().map(String::from).collect());
        let propositions = padded(formula.propositions(), propositions, "p");
        Ok(Self { settings, kind, propositions, agents, bound: None, rng: Rng::with_seed(settings.seed) })
    }

    /// A number below `bound`, drawn in the same way on every platform.
    fn below(&mut self, bound: usize) -> usize {
        self.rng.u64(..bound as u64) as usize
    }

    pub fn random(&mut self) -> Plan {
        let states = &self.settings.states;
        let count = states.start() + self.below(states.end() - states.start() + 1);
        // Mostly around a half. Now and then a proposition is rare or common, which is what lets a
        // large structure satisfy a formula such as `AG (p -> AF q)`.
        let odds: Vec<usize> =
            (0..self.propositions.len()).map(|_| [0, 5, 25, 50, 50, 50, 50, 75, 95, 100][self.below(10)]).collect();
        let agents = self.agents.as_ref().map_or(1, Vec::len);
        let mut plan: Plan = Vec::with_capacity(count);
        let mut open_moves: Vec<(usize, usize)> = Vec::new();
        for state in 0..count {
            if state > 0 {
                let pick = self.below(open_moves.len());
                let (source, index) = open_moves.swap_remove(pick);
                plan[source].targets[index] = (state, true);
            }
            let mut choosers: Vec<(usize, usize)> = match self.kind {
                StructureKind::Concurrent => (0..=self.below(3)).map(|_| (self.below(agents), 2)).collect(),
                _ => vec![(self.below(agents), 1 + self.below(3))],
            };
            choosers.sort_unstable();
            choosers.dedup();
            let moves = choosers.iter().map(|chooser| chooser.1).product();
            open_moves.extend((0..moves).map(|index| (state, index)));
            let (label, targets) = (
                odds.iter().map(|&odds| self.below(100) < odds).collect(),
                (0..moves).map(|_| (self.below(count), false)).collect(),
            );
            plan.push(StatePlan { label, choosers, targets });
        }
        plan
    }

    pub fn mutant(&mut self, positives: &[Plan]) -> Plan {
        let mut plan = positives[self.below(positives.len())].clone();
        let (count, state) = (plan.len(), self.below(plan.len()));
        let StatePlan { label, targets, .. } = &mut plan[state];
        let (prop, index) = (self.below(label.len().max(1)), self.below(targets.len()));
        match label.get_mut(prop) {
            Some(holds) if targets[index].1 || self.rng.bool() => *holds ^= true,
            _ if targets[index].1 => {}
            _ => targets[index].0 = self.below(count),
        }
        plan
    }

    pub fn build(&self, plan: &Plan) -> Result<Structure, ModelError> {
        let mut draft = Draft::new(String::new(), self.agents.clone())?;
        for (number, state) in plan.iter().enumerate() {
            draft.add_state(
                &number.to_string(),
                self.propositions.iter().zip(&state.label).filter(|entry| *entry.1).map(|entry| entry.0),
            )?;
        }
        (0..self.settings.initial_states).for_each(|state| draft.add_initial(StateId::new(state)));
        let mut actions = vec!["0"; self.agents.as_ref().map_or(0, Vec::len)];
        for (source, state) in plan.iter().enumerate() {
            for (mut index, &(target, _)) in state.targets.iter().enumerate() {
                let (source, target) = (StateId::new(source), StateId::new(target));
                if actions.is_empty() {
                    draft.add_transition(source, target)?;
                    continue;
                }
                actions.fill("0");
                for &(agent, options) in &state.choosers {
                    actions[agent] = ["1", "2", "3"][index % options];
                    index /= options;
                }
                let joint = draft.joint(&actions)?;
                draft.add_move(source, joint, target);
            }
        }
        draft.finish().map_err(|flaw| flaw.error)
    }

    pub fn side_of(&mut self, structure: &Structure) -> Result<Side, FormulaError> {
        let formula = &self.settings.formula;
        let dag = match &self.bound {
            Some(dag) => dag,
            None => self.bound.insert(formula.bind(structure.players())?),
        };
        let holds =
            Meter::without_limits(|meter| holds_at(&Named { structure, formula }, dag, structure.initial(), meter));
        Ok(if holds.contains(&false) { Side::Negative } else { Side::Positive })
    }
}
