//! A fragment's operators over the agents of one sample.

use super::formula::AgentBinding;
use super::fragment::Operators;
use super::{FormulaError, Fragment, Knowledge, Op, Temporal};
use crate::model::{AgentId, Coalition, Features, Language, Sample};

/// The most groups that the operators of knowledge range over. Each has a partition of all states.
const MAX_GROUPS: usize = 256;

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Grammar {
    operators: Operators,
    /// With nature, which is the one agent of a Kripke structure.
    agents: usize,
    listed: Option<Vec<Coalition>>,
    max_size: usize,
    pub features: Features,
    /// Each operator of knowledge, for each agent or group. Sorted.
    pub knowledge: Vec<Op>,
}

impl Grammar {
    pub fn new(fragment: &Fragment, sample: &Sample) -> Result<Self, FormulaError> {
        let (players, features) = (sample.players(), sample.features());
        let bind = |names: &Vec<String>| AgentBinding::new(names, players).map(|binding| binding.all_named());
        let mut listed: Option<Vec<Coalition>> =
            fragment.coalitions.as_ref().map(|coalitions| coalitions.iter().map(bind).collect()).transpose()?;
        let agents = players.count();
        if fragment.keeps_to_groups && !sample.explored().any(|structure| structure.language() == Some(Language::Ispl))
        {
            listed.get_or_insert_default().push(bind(&vec!["groups".to_owned()])?);
        } else if fragment.keeps_to_groups {
            let groups = sample.explored().flat_map(|structure| structure.groups()).map(|group| bind(&group.members));
            let declared = groups.collect::<Result<Vec<_>, _>>()?;
            listed
                .get_or_insert_default()
                .extend(declared.into_iter().chain([Coalition::EMPTY, Coalition::everyone(agents)]));
        }
        if let Some(listed) = &mut listed {
            listed.sort_by_key(|&coalition| {
                (if coalition.len() > players.agents.len() { 0 } else { coalition.len() }, coalition)
            });
            listed.dedup();
        }
        let mut operators = fragment.operators;
        for quantifiers in &mut operators.temporal {
            quantifiers.any |= agents == 1 && quantifiers.all && quantifiers.exists;
        }
        let grammar = Self {
            knowledge: Vec::new(),
            operators,
            agents,
            listed,
            max_size: fragment.max_coalition_size.min(agents - usize::from(features.nature)),
            features,
        };
        Ok(Self { knowledge: grammar.list_knowledge(players.agents.len())?, ..grammar })
    }

    /// For one agent all four are the same, so the first that the fragment has stands for the others.
    fn list_knowledge(&self, agents: usize) -> Result<Vec<Op>, FormulaError> {
        let (everyone, mut ops) = (Coalition::everyone(agents), Vec::new());
        for knowledge in Knowledge::ALL.into_iter().filter(|&own| self.operators.knowledge[own as usize]) {
            let sizes = if ops.is_empty() { 1 } else { 2 }..=agents;
            let groups: Vec<Coalition> = match knowledge {
                Knowledge::Individual => everyone.members().map(|agent| Coalition::EMPTY.with(agent)).collect(),
                _ => self
                    .open_coalitions(everyone)
                    .filter(|own| sizes.contains(&own.len()))
                    .take(MAX_GROUPS + 1)
                    .collect(),
            };
            if groups.len() > MAX_GROUPS {
                return Err(FormulaError::TooManyGroups { limit: MAX_GROUPS });
            }
            ops.extend(groups.into_iter().map(|group| Op::Knows(knowledge, group)));
        }
        ops.sort_unstable();
        Ok(ops)
    }

    pub fn agents(&self) -> usize {
        self.agents
    }

    /// The agents that can form coalitions. Nature comes after them.
    pub fn own_agents(&self) -> usize {
        self.agents - usize::from(self.features.nature)
    }

    /// The coalition that stands for `E`.
    pub fn everyone(&self) -> Coalition {
        Coalition::everyone(self.agents)
    }

    pub fn max_coalition_size(&self) -> usize {
        self.max_size
    }

    /// The coalitions that the user named, within the size limit.
    pub fn listed_coalitions(&self) -> Option<Vec<Coalition>> {
        Some(self.listed.as_ref()?.iter().copied().filter(|&coalition| self.allows_coalition(coalition)).collect())
    }

    pub fn allows_coalition(&self, coalition: Coalition) -> bool {
        let fits = match self.features.nature && coalition.contains(AgentId::new(self.own_agents())) {
            true => coalition.len() == self.agents,
            false => coalition.len() <= self.max_size,
        };
        fits && self.listed.as_ref().is_none_or(|listed| listed.contains(&coalition))
    }

    /// Whether the operator is in the fragment. Leaves are not its business.
    pub fn allows(&self, op: Op) -> bool {
        match op {
            Op::Const(_) | Op::Prop(_) => true,
            Op::Not => self.operators.not,
            Op::And => self.operators.and,
            Op::Or => self.operators.or,
            Op::Implies => self.operators.implies,
            Op::Knows(..) => self.knowledge.binary_search(&op).is_ok(),
            Op::Temporal(temporal, coalition) => {
                let quantifiers = self.operators.temporal[temporal as usize];
                let quantified = quantifiers.any
                    || (quantifiers.all && coalition == Coalition::EMPTY)
                    || (quantifiers.exists && coalition.len() == self.agents);
                quantified && self.allows_coalition(coalition)
            }
        }
    }

    /// The operator's coalitions, or `None` if it takes every one up to the size limit.
    pub fn explicit_coalitions(&self, temporal: Temporal) -> Option<Vec<Coalition>> {
        let mut coalitions = match self.operators.temporal[temporal as usize].any {
            true => self.listed.clone()?,
            false => vec![Coalition::EMPTY, self.everyone()],
        };
        coalitions.retain(|&coalition| self.allows(Op::Temporal(temporal, coalition)));
        Some(coalitions)
    }

    /// Enough of the operator's coalitions to give every meaning that it can have, where only
    /// `choosers` ever have a choice. The smaller ones come first.
    pub fn coalitions(&self, temporal: Temporal, choosers: Coalition) -> Box<dyn Iterator<Item = Coalition>> {
        match self.explicit_coalitions(temporal) {
            Some(coalitions) => Box::new(coalitions.into_iter()),
            None => Box::new(self.subsets(choosers)),
        }
    }

    /// The same for a sketch's `<<?>>`, which answers to the coalition limits alone.
    pub fn open_coalitions(&self, choosers: Coalition) -> Box<dyn Iterator<Item = Coalition>> {
        match self.listed_coalitions() {
            Some(coalitions) => Box::new(coalitions.into_iter()),
            None => Box::new(self.subsets(choosers)),
        }
    }

    fn subsets(&self, choosers: Coalition) -> impl Iterator<Item = Coalition> + use<> {
        let (max_size, exists) = (self.max_size, self.features.nature.then(|| self.everyone()));
        let others = choosers.subsets().skip(1).take_while(move |coalition| coalition.len() <= max_size);
        [Coalition::EMPTY].into_iter().chain(exists).chain(others)
    }

    /// Whether this operator on negated operands is always one of the fragment on plain ones, or the negation of that.
    pub fn has_duals(&self, op: Op) -> bool {
        let has_both =
            |temporal| [Coalition::EMPTY, self.everyone()].iter().all(|&who| self.allows(Op::Temporal(temporal, who)));
        let is_ctl = self.agents == 1 && self.features.is_monotone();
        match op {
            Op::And | Op::Or | Op::Implies => self.operators.and && self.operators.or && self.operators.implies,
            Op::Temporal(Temporal::Next, _) => is_ctl && has_both(Temporal::Next),
            Op::Temporal(Temporal::Finally | Temporal::Globally, _) => {
                is_ctl && has_both(Temporal::Finally) && has_both(Temporal::Globally)
            }
            _ => false,
        }
    }

    /// Whether it can express `&` and `|`.
    pub fn has_lattice(&self) -> bool {
        let Operators { not, and, or, implies, .. } = self.operators;
        (and && or) || (not && (and || or || implies))
    }

    /// Whether it can express `!`, `&`, and `X` under every coalition, and so tell apart whatever
    /// any formula without knowledge can.
    pub fn is_complete(&self) -> bool {
        let next = |coalition| self.allows(Op::Temporal(Temporal::Next, coalition));
        let every_next = match self.explicit_coalitions(Temporal::Next) {
            // With a single agent, `AX` and `EX` are duals.
            _ if self.agents == 1 => next(Coalition::EMPTY) || next(self.everyone()),
            Some(coalitions) => {
                let own = coalitions.iter().filter(|coalition| coalition.len() <= self.own_agents());
                1usize.checked_shl(self.own_agents() as u32) == Some(own.count())
            }
            None => self.max_size == self.own_agents(),
        };
        self.operators.not && self.has_lattice() && every_next
    }

    /// Whether a constant subformula can always be folded away without making the formula larger.
    /// It cannot in `p -> false` without `!`, in `A[true U p]` without `AF`, in `A[p W false]` without `AG`, or in
    /// `EX true` near a dead end.
    pub fn folds_constants(&self) -> bool {
        let [_, finally, globally, until, weak_until, release] = self.operators.temporal;
        let folds = [(until, finally), (weak_until, globally), (release, globally)].iter().all(|(binary, unary)| {
            unary.any || !(binary.any || (binary.all && !unary.all) || (binary.exists && !unary.exists))
        });
        (self.operators.not || !self.operators.implies) && folds && self.features.is_monotone()
    }
}
