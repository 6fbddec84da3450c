//! Finds the [`Gaps`] of the nodes that can follow a program, a vector of them at a time.

use hashbrown::HashMap;

use super::gaps::{Duty, Gaps, Mask};
use crate::base::{Meter, StopReason};
use crate::logic::Node;
use crate::model::StateId;
use crate::synth::reduce::{Problem, Twins};
use crate::synth::vector::{
    InstructionSet, Kernel, LANES, Lanes, MixedNode, Numbering, Subgraph, Vectorised, WORK_PER_STEP, dispatch, lanes_of,
};

/// It looks at this many twins, and this many more for each error allowed, as far as a mask has room.
const TWINS: (usize, usize) = (64, 8);
/// Where a pass over all would cost more than this, it drops the last, down to so many beyond those for the errors.
const AFFORDABLE: (usize, usize) = (3000, 16);

/// Two twins, laid out for the kernels.
#[derive(Debug)]
struct Member {
    subgraph: Subgraph,
    pairs: Vec<[usize; 2]>,
}

/// For one version of the sample.
#[derive(Debug)]
pub(crate) struct Screen {
    members: Vec<Member>,
    pub duty: Duty,
    /// The program, and for each node its value at the states of all members and its gaps.
    program: Vec<Node>,
    values: Vec<Vec<bool>>,
    gaps: Vec<Gaps>,
}

impl Screen {
    /// `None` if there are too few twins to rule anything out.
    pub fn new(problem: &Problem, meter: &mut Meter) -> Result<Option<Self>, StopReason> {
        let count = problem.max_errors.saturating_mul(TWINS.1).saturating_add(TWINS.0).min(Mask::BITS as usize);
        let mut numbering = Numbering::default();
        let member = |Twins { roots, pairs, .. }| {
            let subgraph = Subgraph::reached(problem.arena(), &roots, 2 * pairs.len(), &mut numbering);
            let places: HashMap<StateId, usize> = subgraph.originals.iter().copied().zip(0..).collect();
            // The quotient may have dropped the moves to a state, if those are of use to no one.
            let place = |[ours, theirs]: [StateId; 2]| Some([*places.get(&ours)?, *places.get(&theirs)?]);
            Some(Member { pairs: pairs.into_iter().map(place).collect::<Option<_>>()?, subgraph })
        };
        let (least, mut members, mut cost) = (count.saturating_sub(TWINS.0 - AFFORDABLE.1), Vec::new(), 0);
        for member in problem.twins(count, meter)?.into_iter().filter_map(member) {
            cost += member.subgraph.pass_cost;
            if cost > AFFORDABLE.0 && members.len() >= least {
                break;
            }
            members.push(member);
        }
        meter.tick(100 * cost)?;
        Ok((members.len() > problem.max_errors).then(|| Self {
            duty: Duty { twins: Mask::MAX >> (Mask::BITS as usize - members.len()), errors: problem.max_errors },
            members,
            program: Vec::new(),
            values: Vec::new(),
            gaps: Vec::new(),
        }))
    }

    /// About the work of asking about this many next nodes.
    pub fn cost(&self, nodes: usize) -> usize {
        nodes.div_ceil(LANES) * self.members.iter().map(|member| 20 * member.subgraph.pass_cost).sum::<usize>()
    }

    /// Moves to a program, and returns the gaps of its nodes.
    pub fn follow(&mut self, problem: &Problem, program: &[Node], meter: &mut Meter) -> Result<&[Gaps], StopReason> {
        let shared = self.program.iter().zip(program).take_while(|(old, new)| old == new).count();
        self.program.truncate(shared);
        self.values.truncate(shared);
        self.gaps.truncate(shared);
        for &node in &program[shared..] {
            let (gaps, values) = self.evaluate(problem, &[node], meter)?;
            self.program.push(node);
            self.values.push(values);
            self.gaps.extend(gaps);
        }
        Ok(&self.gaps)
    }

    /// The gaps of these nodes over the program.
    pub fn next(&self, problem: &Problem, nodes: &[Node], meter: &mut Meter) -> Result<Vec<Gaps>, StopReason> {
        let mut gaps = Vec::with_capacity(nodes.len());
        for nodes in nodes.chunks(LANES) {
            gaps.extend(self.evaluate(problem, nodes, meter)?.0);
        }
        Ok(gaps)
    }

    fn evaluate(
        &self,
        problem: &Problem,
        nodes: &[Node],
        meter: &mut Meter,
    ) -> Result<(Vec<Gaps>, Vec<bool>), StopReason> {
        dispatch(Evaluation { screen: self, problem, nodes, meter }, InstructionSet::BEST)
    }
}

struct Evaluation<'a> {
    screen: &'a Screen,
    problem: &'a Problem,
    nodes: &'a [Node],
    meter: &'a mut Meter,
}

impl Vectorised for Evaluation<'_> {
    /// The gaps of each node, and the values of one that is alone.
    type Output = Result<(Vec<Gaps>, Vec<bool>), StopReason>;

    #[inline(always)]
    fn run<V: Lanes>(self) -> Self::Output {
        let Self { screen, problem, nodes, meter } = self;
        let mixed = MixedNode::new(problem.grammar.agents(), nodes.iter().copied());
        let mut operands: Vec<usize> = nodes.iter().flat_map(Node::operands).map(|operand| operand.index()).collect();
        operands.sort_unstable();
        operands.dedup();
        let mut kernel = Kernel::<V>::new(problem.grammar.agents(), meter.clone());
        let (mut gaps, mut values) = (vec![Gaps::default(); nodes.len()], Vec::new());
        let (mut vectors, mut scratch, mut first) = (Vec::new(), Vec::new(), 0);
        for (number, Member { subgraph, pairs }) in screen.members.iter().enumerate() {
            let states = subgraph.state_count();
            vectors.resize(vectors.len().max((screen.program.len() + 1) * states), V::splat(false));
            let (out, lower) = vectors.split_at_mut(states);
            for &operand in &operands {
                for (vector, &holds) in
                    lower[operand * states..][..states].iter_mut().zip(&screen.values[operand][first..])
                {
                    *vector = V::splat(holds);
                }
            }
            kernel.mixed(&problem.quotient, subgraph, &mixed, lower, out, &mut scratch)?;
            let mut lanes = [V::splat(false); 2];
            for &[ours, theirs] in pairs {
                lanes = [lanes[0] | out[ours].without(out[theirs]), lanes[1] | out[theirs].without(out[ours])];
            }
            for (direction, lanes) in lanes.into_iter().enumerate() {
                lanes_of(lanes.words()).for_each(|lane| gaps[lane].0[direction] |= 1 << number);
            }
            if nodes.len() == 1 {
                for value in out {
                    values.push(!value.is_empty());
                }
            }
            first += states;
        }
        meter.tick(
            (WORK_PER_STEP * (kernel.meter.work() - meter.work())) as usize / 4 + nodes.len() * screen.members.len(),
        )?;
        Ok((gaps, values))
    }
}
