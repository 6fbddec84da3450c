//! Counts the errors of a vector of edits, all lanes at once.

use super::candidate::Candidate;
use super::demands::{Demands, Prober};
use super::edit::Template;
use super::own_terms::OwnTerm;
use super::path::{Machine, Path};
use super::score::{Score, signature_bits};
use super::working_set::WorkingSet;
use crate::base::{Meter, StopReason};
use crate::logic::{Label, NodeId};
use crate::synth::reduce::Problem;
use crate::synth::vector::{Errors, Kernel, LANES, Lanes, MixedNode, Words, has_lane};

pub(super) struct Scorer<'a, V> {
    problem: &'a Problem,
    set: &'a WorkingSet,
    machine: Machine<V>,
    /// The states of the largest member.
    max_states: usize,
    prober: Prober<'a>,
    /// The candidate's score.
    pub score: Score,
    /// The members, first those with an error, as an edit that mends none is soonest out.
    order: Vec<usize>,
    /// Of the latest race: the errors of each lane, and for each test the lanes that fail it.
    errors: Errors<V>,
    settled: Score,
    failures: Vec<V>,
    signatures: [Words; 64],
}

impl<'a, V: Lanes> Scorer<'a, V> {
    #[inline(always)]
    pub fn new(problem: &'a Problem, set: &'a WorkingSet, max_passes: usize, meter: Meter) -> Self {
        Self {
            problem,
            set,
            machine: Machine::new(Kernel::new(problem.grammar.agents(), meter)),
            max_states: set.members.iter().map(|member| member.subgraph.state_count()).max().unwrap_or(0),
            prober: Prober::new(set, max_passes),
            score: Score::default(),
            order: Vec::new(),
            errors: Errors::new(0),
            settled: Score::default(),
            failures: Vec::new(),
            signatures: [Words::default(); 64],
        }
    }

    /// The steps that its kernel has counted.
    pub fn work(&self) -> u64 {
        self.machine.kernel.meter.work()
    }

    /// Evaluates the candidate, and returns the values of each block of its own terms. Only the members that are open count.
    #[inline(always)]
    pub fn evaluate(
        &mut self,
        candidate: &Candidate,
        own: &[OwnTerm],
        is_open: &[bool],
    ) -> Result<Vec<Vec<Words>>, StopReason> {
        V::outlined(
            #[inline(always)]
            || {
                let (nodes, quotient, kernel) = (candidate.nodes(), &self.problem.quotient, &mut self.machine.kernel);
                let mixed = |terms: &[OwnTerm]| {
                    MixedNode::new(self.problem.grammar.agents(), terms.iter().map(|term| term.node))
                };
                let blocks: Vec<MixedNode> = own.chunks(LANES).map(mixed).collect();
                let leaves: Vec<MixedNode> = nodes.iter().map(|node| MixedNode::leaf(node.label)).collect();
                let mut own_values: Vec<Vec<Words>> =
                    blocks.iter().map(|_| Vec::with_capacity(self.set.states)).collect();
                self.machine.unchanged = nodes.iter().map(|_| Vec::with_capacity(self.set.states)).collect();
                let (mut vectors, mut scratch) =
                    (vec![V::splat(false); (nodes.len() + 1) * self.max_states], Vec::new());
                let mut right = Vec::new();
                for (place, member) in self.set.members.iter().enumerate() {
                    let (subgraph, states) = (&member.subgraph, member.subgraph.state_count());
                    if !is_open[place] {
                        let end = member.first_state + states;
                        self.machine.unchanged.iter_mut().for_each(|values| values.resize(end, false));
                        own_values.iter_mut().for_each(|values| values.resize(end, Words::default()));
                        continue;
                    }
                    for (index, node) in nodes.iter().enumerate() {
                        let (lower, rest) = vectors.split_at_mut(index * states);
                        let out = &mut rest[..states];
                        if node.label.arity() == 0 {
                            kernel.mixed(quotient, subgraph, &leaves[index], lower, out, &mut scratch)?;
                        } else {
                            let operands = [
                                &lower[node.left.index() * states..][..states],
                                &lower[node.right.index() * states..][..states],
                            ];
                            kernel.set_coalition_of(node.label);
                            kernel.uniform(subgraph, node.label, operands, V::splat(true), out)?;
                        }
                        for value in out {
                            self.machine.unchanged[index].push(!value.is_empty());
                        }
                    }
                    let (lower, out) = vectors.split_at_mut(nodes.len() * states);
                    let mut score = Score::default();
                    for (example, test) in (member.first_example..).zip(&subgraph.tests) {
                        if test.met(&lower[lower.len() - states..]).is_empty() {
                            score.add(example, test.weight);
                        }
                    }
                    if score.errors > 0 {
                        self.order.push(place)
                    } else {
                        right.push(place)
                    }
                    self.score.merge(score);
                    for (block, values) in blocks.iter().zip(&mut own_values) {
                        kernel.mixed(quotient, subgraph, block, lower, &mut out[..states], &mut scratch)?;
                        for value in &out[..states] {
                            values.push(value.words());
                        }
                    }
                }
                self.order.extend(right);
                Ok(own_values)
            },
        )
    }

    /// The demands on a term that replaces the part at the end of this path.
    #[inline(always)]
    pub fn demands(&mut self, path: &Path) -> Result<Demands, StopReason> {
        self.machine.reserve(path, self.max_states);
        self.prober.replacing(&mut self.machine, path, &self.order)
    }

    /// The demands for another template, given those for replacing the part.
    #[inline(always)]
    pub fn demands_within(
        &mut self,
        path: &Path,
        template: Template,
        whole: &Demands,
        part: NodeId,
    ) -> Result<Demands, StopReason> {
        self.machine.reserve(path, self.max_states);
        self.prober.within(&mut self.machine, path, template, whole, part.index())
    }

    /// The lanes of `alive` that make fewer than `limit` errors. It ends as soon as there are none.
    #[inline(always)]
    pub fn race(
        &mut self,
        path: &Path,
        demands: &Demands,
        terms: &[Words],
        mut alive: V,
        limit: usize,
    ) -> Result<V, StopReason> {
        V::outlined(
            #[inline(always)]
            || {
                let mut errors = Errors::new(limit - 1 - demands.settled.errors);
                self.failures.clear();
                let mut read = 0;
                for demand in &demands.list {
                    // A demand on one state is the negation of one on every state.
                    let (flip, mut all) = (V::splat(demand.preferred != demand.every), V::splat(true));
                    for &state in &demands.states[demand.states.clone()] {
                        all = all & (V::from_words(terms[state as usize]) ^ flip);
                    }
                    let failing = alive & (all ^ V::splat(demand.every));
                    self.failures.push(failing);
                    alive = alive.without(errors.add(failing, demand.weight));
                    read = demand.states.end;
                    if alive.is_empty() {
                        break;
                    }
                }
                self.machine.kernel.meter.tick(20 + 3 * self.failures.len() + read / 2)?;
                for open in &demands.members {
                    if alive.is_empty() {
                        break;
                    }
                    if open.is_exact {
                        continue;
                    }
                    let member = &self.set.members[open.member];
                    let root = self.machine.run(path, member, member.part(terms), alive)?;
                    for (test, known) in member.subgraph.tests.iter().zip(&mut self.failures[open.demands.clone()]) {
                        let failing = alive.without(test.met(root) | *known);
                        *known = *known | failing;
                        alive = alive.without(errors.add(failing, test.weight));
                    }
                }
                (self.errors, self.settled) = (errors, demands.settled);
                Ok(alive)
            },
        )
    }

    /// The errors of a lane that has survived the latest race.
    #[inline(always)]
    pub fn errors(&self, lane: usize) -> usize {
        self.settled.errors + self.errors.count(lane)
    }

    /// Prepares [`score_of`](Self::score_of) for the latest race, which must have had a survivor.
    #[inline(always)]
    pub fn take_signatures(&mut self, demands: &Demands) {
        let mut bits = [V::splat(false); 64];
        for (demand, &failing) in demands.list.iter().zip(&self.failures) {
            for bit in signature_bits(demand.example) {
                bits[bit] = bits[bit] ^ failing;
            }
        }
        self.machine.kernel.meter.count(3 * self.failures.len() as u64);
        for (words, bit) in self.signatures.iter_mut().zip(bits) {
            *words = bit.words();
        }
    }

    #[inline(always)]
    pub fn score_of(&self, lane: usize) -> Score {
        let signature =
            self.signatures.iter().rev().fold(0, |bits, words| bits << 1 | u64::from(has_lane(words, lane)));
        Score { errors: self.errors(lane), signature: signature ^ self.settled.signature }
    }
}
