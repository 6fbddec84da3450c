//! Parts such as `AG (a & b -> t)`, for every term `t` of the bank, that never decide an example wrongly.
//!
//! Under the outer operator, some states are *critical*: a body that has the deciding value at one of them alone gives
//! the part that value. So a part is tried by reading a block of terms at the critical states that meet its premise.

use smallvec::{SmallVec, smallvec};

use super::parts::Junction;
use crate::base::{Meter, StopReason, map_in_order};
use crate::logic::{Dag, Node, Op};
use crate::model::PropId;
use crate::synth::heuristic::local::bank::{Bank, Block};
use crate::synth::heuristic::local::working_set::{Member, WorkingSet};
use crate::synth::reduce::Problem;
use crate::synth::separate::Writer;
use crate::synth::vector::{
    InstructionSet, Kernel, LANES, Lanes, Vectorised, WORK_PER_STEP, Words, dispatch, has_lane, lanes_of,
};

/// A premise has fewer literals than were asked for if the lists of its states would be longer than this in all.
const MAX_LISTED: usize = 1 << 24;
/// The parts that one search returns.
const CHAMPIONS: usize = 48;
/// In a larger structure, all states count as critical.
const MAX_PROBED: usize = 4 * LANES;

/// A conjunction of literals, with the critical states that meet it.
#[derive(Debug, Clone)]
struct Premise {
    literals: SmallVec<[(PropId, bool); 2]>,
    /// The places of the premises that have one literal fewer.
    weaker: SmallVec<[usize; 2]>,
    /// Those of the examples that no part may decide.
    forbidden: Vec<u32>,
    /// Those of the others, each with its example.
    wanted: Vec<(u32, u32)>,
}

/// A part, by its premise, block and lane, and the examples that it decides for each node.
#[derive(Debug, Clone, Copy, Default)]
struct Champion {
    merit: f32,
    place: [usize; 3],
}

/// One search.
pub(super) struct Clauses<'a> {
    pub problem: &'a Problem,
    pub set: &'a WorkingSet,
    pub junction: Junction,
    pub outer: Option<Op>,
}

impl Clauses<'_> {
    /// For each example the part that decides it and has the most merit, and of those the best.
    pub fn champions(
        &self,
        (bank, blocks): (&Bank, usize),
        literals: usize,
        threads: usize,
        meter: &mut Meter,
    ) -> Result<Vec<Dag>, StopReason> {
        let premises = self.premises(literals, meter)?;
        let numbers: Vec<usize> = (0..blocks.min(bank.blocks.len())).collect();
        let tables = map_in_order(&numbers, threads, meter, |&number, meter| {
            self.scan(&premises, number, &bank.blocks[number], meter)
        })?;
        let better = |a: Champion, b: Champion| if b.merit > a.merit { b } else { a };
        let best = |example: usize| tables.iter().map(|table| table[example]).fold(Champion::default(), better);
        let mut champions: Vec<Champion> = (0..self.problem.examples.len()).map(best).collect();
        champions.retain(|champion| champion.merit > 0.0);
        champions.sort_by(|a, b| b.merit.total_cmp(&a.merit).then(a.place.cmp(&b.place)));
        champions.dedup_by_key(|champion| champion.place);
        let write = |&Champion { place: [premise, block, lane], .. }: &Champion| {
            self.write(&premises[premise].literals, &bank.formula(&bank.blocks[block], lane))
        };
        Ok(champions.iter().take(CHAMPIONS).map(write).collect())
    }

    /// Each comes after those that are weaker.
    fn premises(&self, literals: usize, meter: &mut Meter) -> Result<Vec<Premise>, StopReason> {
        let mut all = vec![dispatch(Criticality { search: self, meter }, InstructionSet::BEST)?];
        let originals: Vec<_> = self.set.members.iter().flat_map(|member| &member.subgraph.originals).collect();
        let props =
            self.problem.leaves.iter().filter_map(|&leaf| if let Op::Prop(prop) = leaf { Some(prop) } else { None });
        let (count, listed) = (props.clone().count(), all[0].forbidden.len() + all[0].wanted.len());
        if literals == 0 || count * listed > MAX_LISTED {
            return Ok(all);
        }
        let extent =
            |prop| originals.iter().map(|&&state| self.problem.quotient.label(state).contains(&prop)).collect();
        let extents: Vec<(PropId, Vec<bool>)> = props.map(|prop| (prop, extent(prop))).collect();
        let mut narrow = |all: &mut Vec<Premise>, literal: usize, weaker: SmallVec<[usize; 2]>| {
            let (wider, (prop, extent), value) = (&all[weaker[0]], &extents[literal / 2], literal.is_multiple_of(2));
            meter.tick(200 + 4 * (wider.forbidden.len() + wider.wanted.len()))?;
            let meets = |state: u32| extent[state as usize] == value;
            all.push(Premise {
                literals: wider.literals.iter().copied().chain([(*prop, value)]).collect(),
                forbidden: wider.forbidden.iter().copied().filter(|&state| meets(state)).collect(),
                wanted: wider.wanted.iter().copied().filter(|&(state, _)| meets(state)).collect(),
                weaker,
            });
            Ok(())
        };
        (0..2 * count).try_for_each(|literal| narrow(&mut all, literal, smallvec![0]))?;
        for second in (0..2 * count).filter(|_| literals > 1 && count * count * listed / 2 <= MAX_LISTED) {
            (0..second / 2 * 2).try_for_each(|first| narrow(&mut all, second, smallvec![1 + first, 1 + second]))?;
        }
        Ok(all)
    }

    /// For each example, its champion within one block.
    fn scan(
        &self,
        premises: &[Premise],
        number: usize,
        block: &Block,
        meter: &mut Meter,
    ) -> Result<Vec<Champion>, StopReason> {
        let flip = if self.junction.deciding() { 0 } else { u64::MAX };
        let deciding = |state: u32, lanes: Words| -> Words {
            std::array::from_fn(|word| (block.values[state as usize][word] ^ flip) & lanes[word])
        };
        let toggled = |a: Words, b: Words| -> Words { std::array::from_fn(|word| a[word] ^ b[word]) };
        let either = |a: Words, b: Words| -> Words { std::array::from_fn(|word| a[word] | b[word]) };
        let is_empty = |lanes: Words| lanes.iter().fold(0, |all, word| all | word) == 0;
        let mut champions = vec![Champion::default(); self.problem.examples.len()];
        // For each premise, the lanes that are safe under it.
        let (mut safe, mut hits): (Vec<Words>, Vec<(usize, Words)>) = (Vec::new(), Vec::new());
        for (place, premise) in premises.iter().enumerate() {
            let known = premise.weaker.iter().map(|&weaker| safe[weaker]).fold(Words::default(), either);
            let (mut lanes, mut states) = (known.map(|word| !word), premise.forbidden.iter());
            while !is_empty(lanes)
                && let Some(&state) = states.next()
            {
                lanes = toggled(lanes, deciding(state, lanes));
            }
            meter.tick(50 + 6 * (premise.forbidden.len() - states.len()))?;
            safe.push(either(known, lanes));
            if is_empty(lanes) {
                continue;
            }
            let mut gains = [0; LANES];
            for states in premise.wanted.chunk_by(|a, b| a.1 == b.1) {
                let decided = states.iter().map(|&(state, _)| deciding(state, lanes)).fold(Words::default(), either);
                let example = states[0].1 as usize;
                if !is_empty(decided) {
                    lanes_of(decided).for_each(|lane| gains[lane] += self.problem.weights[example]);
                    hits.push((example, decided));
                }
            }
            meter.tick(6 * premise.wanted.len() + 100 * hits.len())?;
            for (example, decided) in hits.drain(..) {
                for (lane, term) in lanes_of(decided).filter_map(|lane| Some((lane, block.footprints.get(lane)?))) {
                    let merit = gains[lane] as f32
                        / (1 + 2 * premise.literals.len() + term.operators + term.leaves.len()) as f32;
                    if merit > champions[example].merit {
                        champions[example] = Champion { merit, place: [place, number, lane] };
                    }
                }
            }
        }
        Ok(champions)
    }

    /// `a -> b | t` in a conjunction, and `a & !b & t` in a disjunction.
    fn write(&self, literals: &[(PropId, bool)], term: &Dag) -> Dag {
        let mut writer = Writer::new(&self.problem.grammar);
        let (mut body, mut conditions) = (writer.nodes.import(term), Vec::new());
        for &(prop, value) in literals {
            let leaf = writer.nodes.add(Node::leaf(Op::Prop(prop)));
            match (value, self.junction) {
                (true, _) => conditions.push(leaf),
                (false, Junction::Conjunction) => body = writer.join(Op::Or, leaf, body),
                (false, Junction::Disjunction) => conditions.push(writer.not(leaf)),
            }
        }
        if !conditions.is_empty() {
            let condition = writer.join_all(Op::And, &conditions);
            body = match self.junction {
                Junction::Conjunction => writer.implies(condition, body),
                Junction::Disjunction => writer.join(Op::And, condition, body),
            };
        }
        let root = self.outer.map_or(body, |op| writer.nodes.add(Node::unary(op, body)));
        writer.nodes.extract(root)
    }
}

/// Finds the empty premise.
struct Criticality<'a> {
    search: &'a Clauses<'a>,
    meter: &'a mut Meter,
}

impl Vectorised for Criticality<'_> {
    type Output = Result<Premise, StopReason>;

    #[inline(always)]
    fn run<V: Lanes>(self) -> Self::Output {
        let Clauses { problem, set, junction, outer } = *self.search;
        let mut premise =
            Premise { literals: SmallVec::new(), weaker: SmallVec::new(), forbidden: Vec::new(), wanted: Vec::new() };
        let mut kernel = Kernel::<V>::new(problem.grammar.agents(), self.meter.clone());
        let (mut body, mut part, flip) = (Vec::new(), Vec::new(), V::splat(!junction.deciding()));
        for Member { subgraph, first_state, first_example } in &set.members {
            let (states, mut critical) = (subgraph.state_count(), vec![Vec::new(); subgraph.tests.len()]);
            for start in (0..states).step_by(LANES) {
                body.clear();
                for state in 0..states {
                    let mut own = Words::default();
                    own[state % LANES / 64] = u64::from(state / LANES == start / LANES) << (state % 64);
                    body.push(V::from_words(own) ^ flip);
                }
                part.clone_from(&body);
                if let Some(op) = outer.filter(|_| states <= MAX_PROBED) {
                    kernel.set_coalition_of(op);
                    kernel.uniform(subgraph, op, [&body, &body], V::splat(true), &mut part)?;
                }
                for (test, critical) in subgraph.tests.iter().zip(&mut critical) {
                    let decided = (test.met(&part) ^ V::splat(test.wanted != junction.deciding())).words();
                    let is_critical =
                        |state: &usize| has_lane(&decided, state - start) || (outer.is_some() && states > MAX_PROBED);
                    critical.extend((start..states.min(start + LANES)).filter(is_critical));
                }
                kernel.meter.tick(4 * states)?;
            }
            for ((test, critical), example) in subgraph.tests.iter().zip(critical).zip(*first_example as u32..) {
                let critical = critical.into_iter().map(|state| (first_state + state) as u32);
                match test.wanted == junction.deciding() {
                    true => premise.wanted.extend(critical.map(|state| (state, example))),
                    false => premise.forbidden.extend(critical),
                }
            }
        }
        self.meter.count(WORK_PER_STEP * (kernel.meter.work() - self.meter.work()));
        Ok(premise)
    }
}
