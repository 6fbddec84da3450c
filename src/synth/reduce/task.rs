//! What the user asks: a sample, and the rules for the formula.

use std::ops::Range;

use crate::base::{Meter, Names, StopReason, Warning, WarningKind, quoted_list};
use crate::logic::{Dag, FormulaError, Fragment, Grammar, Negation, Op, Sketch, Slot};
use crate::model::{Initial, Language, ModelError, Outlook, PropId, Sample, Side, Structure};
use crate::verify::check::rests_on_vacuous_win;

#[derive(Debug, Clone)]
pub(crate) struct Task {
    pub sample: Sample,
    pub initial: Initial,
    pub max_errors: usize,
    pub grammar: Grammar,
    pub sketch: Option<Dag<Slot>>,
    /// The sketch's propositions, then the sample's. Adding structures only appends.
    pub propositions: Names,
    in_sketch: usize,
    /// For each proposition, whether the fragment has it and some structure knows it.
    pub(super) allowed: Vec<bool>,
    pub negation: Negation,
    /// The leaves that stand for the negations of the propositions before them, if `!p` is one node.
    pub(super) negations: Range<usize>,
    pub fragment: Fragment,
}

/// The operators of knowledge that a formula can have, sorted.
pub(crate) fn knowledge(grammar: &Grammar, sketch: Option<&Dag<Slot>>) -> Vec<Op> {
    let fixed = sketch.into_iter().flat_map(Dag::nodes).filter_map(|node| match node.label {
        Slot::Fixed(op @ Op::Knows(..)) => Some(op),
        _ => None,
    });
    let mut ops: Vec<Op> = grammar.knowledge.iter().copied().chain(fixed).collect();
    ops.sort_unstable();
    ops.dedup();
    ops
}

impl Task {
    pub fn new(
        sample: &Sample,
        fragment: &Fragment,
        sketch: Option<&Sketch>,
        initial: Initial,
        max_errors: usize,
    ) -> Result<Self, FormulaError> {
        let mut propositions = Names::default();
        let mut task = Self {
            sample: sample.clone(),
            initial,
            max_errors,
            grammar: Grammar::new(fragment, sample)?,
            sketch: sketch.map(|sketch| sketch.bind(&mut propositions, sample.players())).transpose()?,
            in_sketch: propositions.len(),
            allowed: vec![false; propositions.len()],
            propositions,
            negation: Negation::Counted,
            negations: 0..0,
            fragment: fragment.clone(),
        };
        sample.iter().for_each(|(_, structure)| task.learn_names(structure));
        task.keep_to_common_names();
        // The reader of an SMV model has looked at the patterns, and has left out what they rule out.
        let is_narrowed = sample.explored().any(|structure| structure.language() == Some(Language::Smv));
        for pattern in fragment.idle_patterns(task.propositions.iter(), false).filter(|_| !is_narrowed) {
            Warning::new(WarningKind::UnknownName, format!("no proposition matches `{pattern}`")).emit();
        }
        Ok(task)
    }

    /// Returns whether all propositions that were allowed still are, and the task can go on.
    pub fn add(&mut self, side: Side, structure: &Structure) -> Result<bool, ModelError> {
        self.sample.push(side, structure.clone())?;
        // The sample may have respelled it.
        let (added, before) = (self.sample.get(self.sample.iter().len() - 1).clone(), self.allowed.clone());
        if self.negation == Negation::Literal {
            // A new proposition's negation would hold in the old states.
            let is_old = |name| {
                self.propositions
                    .find(name)
                    .is_some_and(|prop| prop < self.negations.start && (prop >= self.in_sketch || self.allowed[prop]))
            };
            return Ok(added.propositions().all(is_old) && self.sample.explored().next().is_none());
        }
        self.learn_names(&added);
        self.keep_to_common_names();
        Ok(before.iter().zip(&self.allowed).all(|(before, now)| now >= before))
    }

    fn learn_names(&mut self, structure: &Structure) {
        for name in structure.propositions() {
            let prop = self.propositions.intern(name);
            if prop == self.allowed.len() || prop < self.in_sketch {
                self.allowed.resize(self.propositions.len(), false);
                self.allowed[prop] =
                    self.fragment.allows_proposition(name, structure.language() == Some(Language::Smv));
            }
        }
    }

    /// Rules out the propositions that a model's own tool could not read.
    fn keep_to_common_names(&mut self) {
        for structure in self.sample.explored() {
            let entries = self.propositions.iter().zip(&mut self.allowed);
            let unknown = entries.filter(|(name, _)| !structure.has_proposition(name));
            let names: Vec<&str> =
                unknown.filter_map(|(name, allowed)| std::mem::take(allowed).then_some(name)).collect();
            if !names.is_empty() {
                Warning::new(
                    WarningKind::UnknownName,
                    format!("{} does not have {}, so no formula mentions that", structure.name(), quoted_list(&names)),
                )
                .emit();
            }
        }
    }

    /// Those that a formula can use, sorted.
    pub fn outlooks(&self) -> Vec<Outlook> {
        let ops = knowledge(&self.grammar, self.sketch.as_ref());
        let mut outlooks: Vec<Outlook> = ops.into_iter().flat_map(|op| op.outlooks()).collect();
        outlooks.sort_unstable();
        outlooks.dedup();
        outlooks
    }

    /// The proposition of this name, if a formula can mention it.
    pub fn visible(&self, name: &str) -> Option<PropId> {
        self.propositions.find(name).filter(|&prop| prop < self.in_sketch || self.allowed[prop]).map(PropId::new)
    }

    /// The propositions that the learner may pick by itself.
    pub fn allowed_propositions(&self) -> impl Iterator<Item = PropId> {
        (0..self.allowed.len()).filter(|&prop| self.allowed[prop]).map(PropId::new)
    }

    /// The structures that every formula gets wrong: they need a verdict at some initial state, and have none.
    pub fn doomed(&self) -> impl Iterator<Item = (Side, &Structure)> {
        self.sample
            .iter()
            .filter(|(side, structure)| structure.initial().is_empty() && !self.initial.needs_every_state(*side))
    }

    /// The errors that are left for the other structures.
    pub fn spare_errors(&self) -> Option<usize> {
        self.max_errors.checked_sub(self.doomed().count())
    }

    /// Whether the fragment keeps some proposition of the sample out of sight.
    pub fn hides_propositions(&self) -> bool {
        self.allowed[self.in_sketch..self.allowed.len() - self.negations.len()].contains(&false)
    }

    /// Whether the formula has a coalition of agents, and the sample a way for one to win vacuously.
    pub fn may_win_vacuously(&self, dag: &Dag) -> bool {
        let agents = 1..=self.grammar.own_agents();
        let has_agents = |op: Op| matches!(op, Op::Temporal(_, coalition) if agents.contains(&coalition.len()));
        !self.grammar.features.is_monotone() && dag.nodes().iter().any(|node| has_agents(node.label))
    }

    /// Whether some verdict of the formula rests on such a win. The quotient cannot tell.
    pub fn wins_vacuously(&self, dag: &Dag, meter: &mut Meter) -> Result<bool, StopReason> {
        rests_on_vacuous_win(&self.formula(dag), &self.sample, self.initial, meter)
    }

    pub fn is_in_sketch(&self, prop: PropId) -> bool {
        self.negated_by(prop).unwrap_or(prop).index() < self.in_sketch
    }
}
