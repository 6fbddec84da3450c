//! A structure as one claim sees it, and its paths in the user's names.
//!
//! An atom with `next`, an input or `running` speaks of a step. A hidden variable carries its value into the state
//! that the step leads to, where a proposition shows it.

use crate::base::BitSet;
use crate::lang::{Claim, ExprId, Exprs};
use crate::model::{PropId, StateId, StateSet, Structure};
use crate::verify::check::{PathStep, Trace};

/// Starts the name of a proposition that says what the last step was. No expression starts so.
const AFTER: &str = "(after) ";

/// The proposition that an atom is read from.
pub(super) fn proposition_for(name: &str, meaning: ExprId, exprs: &Exprs) -> String {
    if exprs.traits(meaning).is_dynamic() { format!("{AFTER}{name}") } else { name.to_owned() }
}

/// What the atoms that speak of a step say of one, given their values.
pub(super) fn step_told<'a>(values: impl Iterator<Item = (&'a str, bool)>) -> String {
    let told = |(name, holds): (&str, bool)| match holds {
        true => name.to_owned(),
        false if name.contains(' ') => format!("!({name})"),
        false => format!("!{name}"),
    };
    values.map(told).collect::<Vec<_>>().join(" & ")
}

/// A finite path, or a lasso.
#[derive(Debug, Default)]
pub(super) struct Path {
    pub start: StateId,
    /// Each by its index in its row.
    pub moves: Vec<usize>,
    /// After how many moves it was in the state that it ends in.
    pub loops_to: Option<usize>,
}

pub(super) struct View<'a> {
    pub structure: &'a Structure,
    claim: &'a Claim,
    /// For each atom, whether it speaks of a step, and where its proposition holds.
    atoms: Vec<(bool, StateSet)>,
}

impl<'a> View<'a> {
    pub fn new(structure: &'a Structure, claim: &'a Claim, exprs: &Exprs) -> Self {
        let atom = |(name, &meaning): (&str, &ExprId)| {
            (exprs.traits(meaning).is_dynamic(), structure.states_with(&proposition_for(name, meaning, exprs)))
        };
        Self { structure, claim, atoms: claim.atoms.iter().zip(&claim.meanings).map(atom).collect() }
    }

    pub fn reads_steps(&self) -> bool {
        self.atoms.iter().any(|atom| atom.0)
    }

    pub fn is_of_step(&self, atom: PropId) -> bool {
        self.atoms[atom.index()].0
    }

    /// The atoms that hold in a state, or held at the step into it.
    pub fn letter(&self, state: StateId) -> BitSet<PropId> {
        BitSet::from_fn(self.atoms.len(), |atom: PropId| self.atoms[atom.index()].1.contains(state))
    }

    /// The atom's value at the step from one state to the next.
    #[inline]
    pub fn holds(&self, atom: PropId, from: StateId, to: StateId) -> bool {
        let (is_of_step, states) = &self.atoms[atom.index()];
        states.contains(if *is_of_step { to } else { from })
    }

    pub fn trace(&self, Path { start, moves, loops_to }: Path) -> Trace {
        let structure = self.structure;
        let step = |before: Option<(StateId, usize)>, state: StateId| PathStep {
            via: before.map(|(before, index)| self.via(before, index, state)).unwrap_or_default(),
            state: structure.state_name(state).into_owned(),
            changes: structure.changes(before.map(|before| before.0), state).unwrap_or_default(),
            propositions: (self.atoms.iter().zip(self.claim.atoms.iter()))
                .filter(|((is_of_step, states), _)| !is_of_step && states.contains(state))
                .map(|(_, name)| name.to_owned())
                .collect(),
            facts: Vec::new(),
        };
        let (mut steps, mut state) = (vec![step(None, start)], start);
        for index in moves {
            let before = state;
            state = structure.arena().moves(before).targets[index];
            steps.push(step(Some((before, index)), state));
        }
        let is_fair = loops_to.is_some() && structure.arena().has_fairness();
        Trace {
            steps,
            loops_to,
            is_fair,
            is_cut_short: false,
            one_of_many: false,
            run: Vec::new(),
            look_alikes: Vec::new(),
        }
    }

    /// The agents' actions, or else what the claim's atoms say of the step.
    fn via(&self, before: StateId, index: usize, state: StateId) -> Vec<String> {
        let of_steps = self.atoms.iter().zip(self.claim.atoms.iter()).filter(|(atom, _)| atom.0);
        let values = of_steps.map(|((_, states), name)| (name, states.contains(state)));
        let actions = self.structure.joint_action(before, index).into_iter().map(String::from);
        actions.chain(self.reads_steps().then(|| step_told(values))).collect()
    }
}
