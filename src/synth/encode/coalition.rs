//! Constraints on a layer's coalition.

use crate::logic::Grammar;
use crate::model::{AgentId, Coalition};
use crate::synth::sat::{ClauseSink, Clauses, Counter, Lit};

/// Literals that all hold exactly if the members are this coalition.
pub(super) fn exactly(members: &[Lit], coalition: Coalition) -> impl Iterator<Item = Lit> {
    members.iter().enumerate().map(move |(agent, member)| member.is(coalition.contains(AgentId::new(agent))))
}

/// Under `conditions`, the coalition is one of `listed`, or without a list within the size limit.
pub(super) fn restrict(
    clauses: &mut Clauses<impl ClauseSink>,
    conditions: &[Lit],
    members: &[Lit],
    listed: Option<Vec<Coalition>>,
    grammar: &Grammar,
) {
    match listed {
        Some(coalitions) => {
            let picks = clauses.fresh_many(coalitions.len());
            for (&pick, coalition) in picks.iter().zip(coalitions) {
                exactly(members, coalition).for_each(|lit| clauses.require(&[pick], [lit]));
            }
            clauses.require(conditions, picks);
        }
        None if grammar.max_coalition_size() < grammar.own_agents() => {
            let (mut size, (agents, nature)) =
                (Counter::new(grammar.max_coalition_size()), members.split_at(grammar.own_agents()));
            let conditions: Vec<Lit> = conditions.iter().copied().chain(nature.iter().map(|&nature| !nature)).collect();
            agents.iter().for_each(|&member| size.add(clauses, &conditions, member, 1));
        }
        None => {}
    }
}
