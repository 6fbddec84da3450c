//! Constraints on a layer's coalition.

use crate::logic::Grammar;
use crate::model::{AgentId, Coalition};
use crate::synth::reduce::Problem;
use crate::synth::sat::{ClauseSink, Clauses, Counter, Lit};

/// Literals that all hold exactly if the members are this coalition.
pub(super) fn exactly(members: &[Lit], coalition: Coalition) -> impl Iterator<Item = Lit> {
    members.iter().enumerate().map(move |(agent, member)| member.is(coalition.contains(AgentId::new(agent))))
}

/// Literals that hold of this coalition, and all together only of those with its [telling part](Problem::telling_part).
pub(super) fn alike(problem: &Problem, members: &[Lit], coalition: Coalition) -> impl Iterator<Item = Lit> {
    let part = problem.telling_part(coalition);
    let tells = move |agent: AgentId| {
        let toggled = coalition.toggled(Coalition::EMPTY.with(agent));
        agent.index() == problem.grammar.own_agents()
            || problem.choosers.contains(agent)
            || coalition.members().next() == Some(agent)
            || problem.telling_part(toggled) != part
    };
    exactly(members, coalition).enumerate().filter_map(move |(agent, lit)| tells(AgentId::new(agent)).then_some(lit))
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
