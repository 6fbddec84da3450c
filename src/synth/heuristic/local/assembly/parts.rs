//! A stock of parts, a greedy cover of the examples by some of them, and the formula that they make.

use hashbrown::HashSet;

use crate::base::{BitSet, Meter, StopReason, index_type};
use crate::logic::{Dag, Label, Node, NodeId, Op, Temporal};
use crate::model::Coalition;
use crate::synth::heuristic::front::Point;
use crate::synth::reduce::Problem;
use crate::synth::separate::Writer;
use crate::verify::check::evaluate;

/// A cover ends with this many nodes.
const MAX_COVER_SIZE: usize = 300;
/// A part that mends fewer errors than this may well do so by chance.
const LEAST_GAIN: usize = 3;

index_type!(
    /// An example of the problem.
    ExampleId
);
pub(super) type Examples = BitSet<ExampleId>;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Junction {
    Conjunction,
    Disjunction,
}

impl Junction {
    /// The value with which one part decides the whole.
    pub fn deciding(self) -> bool {
        self == Self::Disjunction
    }

    fn op(self) -> Op {
        if self.deciding() { Op::Or } else { Op::And }
    }

    /// Whether the operator mostly stands over a whole junction of this kind.
    pub fn is_led_by(self, op: Op) -> bool {
        matches!(op, Op::Temporal(temporal, _) if temporal == if self.deciding() { Temporal::Finally } else { Temporal::Globally })
    }
}

#[derive(Debug)]
pub(super) struct Part {
    pub dag: Dag,
    pub decides: Examples,
    /// How often a search has started from it, or has ended with it.
    pub searches: u32,
}

impl Part {
    /// Parts with two propositions in common are mostly halves of one requirement.
    pub fn is_akin(&self, other: &Self) -> bool {
        let leaves = self.dag.nodes().iter().filter(|node| node.label.arity() == 0);
        leaves.filter(|leaf| other.dag.nodes().contains(leaf)).count() >= 2
    }
}

#[derive(Debug)]
pub(super) struct Stock {
    pub junction: Junction,
    pub parts: Vec<Part>,
    known: HashSet<Dag>,
    /// The places of the parts that are chosen. The first `core` of them are not there by chance.
    pub cover: Vec<usize>,
    pub core: usize,
}

impl Stock {
    pub fn new(junction: Junction) -> Self {
        Self { junction, parts: Vec::new(), known: HashSet::new(), cover: Vec::new(), core: 0 }
    }

    pub fn add(&mut self, dag: Dag, searches: u32, problem: &Problem, meter: &mut Meter) -> Result<(), StopReason> {
        if !self.known.contains(&dag) {
            let value = evaluate(&problem.quotient, dag.nodes(), meter)?.swap_remove(dag.root().index());
            let decides = Examples::from_fn(problem.examples.len(), |example| {
                let example = &problem.examples[example.index()];
                example.is_met(|state| value.contains(state)) == (example.wanted == self.junction.deciding())
            });
            self.known.insert(dag.clone());
            self.parts.push(Part { dag, decides, searches });
        }
        Ok(())
    }

    /// The examples that one of these parts decides.
    pub fn decided_by(&self, places: impl IntoIterator<Item = usize>, problem: &Problem) -> Examples {
        let none = Examples::empty(problem.examples.len());
        places.into_iter().fold(none, |all, place| all.union(&self.parts[place].decides))
    }

    /// The errors that a part mends, less those that it makes, if these examples are decided without it.
    fn gain(&self, place: usize, decided: &Examples, problem: &Problem) -> usize {
        let mut sums = [0; 2];
        for example in self.parts[place].decides.difference(decided).iter().map(ExampleId::index) {
            sums[usize::from(problem.examples[example].wanted == self.junction.deciding())] += problem.weights[example];
        }
        sums[1].saturating_sub(sums[0])
    }

    /// Chooses the cover anew. Returns whether it has changed.
    pub fn choose(&mut self, problem: &Problem, meter: &mut Meter) -> Result<bool, StopReason> {
        let (mut cover, mut size) = (Vec::<usize>::new(), 0);
        // No other part can make up for one that decides wrongly.
        let is_clean = |part: &Part| {
            let wrong =
                part.decides.iter().filter(|own| problem.examples[own.index()].wanted != self.junction.deciding());
            wrong.count() <= problem.max_errors
        };
        let clean: Vec<usize> = (0..self.parts.len()).filter(|&place| is_clean(&self.parts[place])).collect();
        while size < MAX_COVER_SIZE {
            meter.tick(clean.len() * (100 + problem.examples.len() / 4))?;
            let decided = self.decided_by(cover.iter().copied(), problem);
            let merit = |&place: &usize| {
                (self.gain(place, &decided, problem) as f32 / (2 + self.parts[place].dag.len()) as f32, place)
            };
            let best = clean.iter().map(merit).rev().max_by(|a, b| a.0.total_cmp(&b.0));
            let Some((_, place)) = best.filter(|best| best.0 > 0.0) else { break };
            size += self.parts[place].dag.len();
            cover.push(place);
        }
        let own_gain = |cover: &[usize], place: usize| {
            self.gain(place, &self.decided_by(cover.iter().copied().filter(|&other| other != place), problem), problem)
        };
        // The part that is missed least goes first, so that of two alike the stronger stays.
        let mut tail = Vec::new();
        while let Some((gain, place)) =
            cover.iter().rev().map(|&place| (own_gain(&cover, place), place)).min_by_key(|own| own.0)
            && gain < LEAST_GAIN
        {
            cover.retain(|&other| other != place);
            tail.push(place);
        }
        let core = cover.len();
        cover.extend(tail.into_iter().rev());
        for index in (core..cover.len()).rev() {
            if own_gain(&cover, cover[index]) == 0 {
                cover.remove(index);
            }
        }
        self.core = core;
        Ok(std::mem::replace(&mut self.cover, cover) != self.cover)
    }

    /// The junction of the cover's first parts, with what they have in common drawn out where that adds no error.
    pub fn formula(&self, count: usize, problem: &Problem, meter: &mut Meter) -> Result<Point, StopReason> {
        let quantifier = if self.junction.deciding() { problem.explorers() } else { Coalition::EMPTY };
        let mut drawn: Vec<Op> = Temporal::ALL.map(|temporal| Op::Temporal(temporal, quantifier)).to_vec();
        drawn.retain(|&op| self.junction.is_led_by(op) || op == Op::Temporal(Temporal::Next, quantifier));
        let mut attempt = |drawn: &[Op]| {
            let mut joiner =
                Joiner { writer: Writer::new(&problem.grammar), op: self.junction.op(), drawn, repeated: Vec::new() };
            let parts =
                self.cover[..count].iter().map(|&place| joiner.writer.nodes.import(&self.parts[place].dag)).collect();
            let root = joiner.join(parts);
            let dag = joiner.writer.nodes.extract(root);
            let errors = problem.errors(&evaluate(&problem.quotient, dag.nodes(), meter)?[dag.root().index()]);
            Ok((Point { dag, errors }, joiner.repeated))
        };
        let ((mut best, mut repeated), mut tried) = (attempt(&drawn)?, Vec::new());
        while let Some(&op) = repeated.iter().find(|op| !tried.contains(*op)) {
            tried.push(op);
            let bolder = attempt(&[&drawn[..], &[op]].concat())?;
            if bolder.0.errors <= best.errors.max(problem.max_errors) {
                drawn.push(op);
                (best, repeated) = bolder;
            }
        }
        Ok(best)
    }
}

/// What several parts can share.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Head {
    Operator(Op),
    /// The premise of an implication, or in a disjunction the left side of a conjunction.
    Condition(Op, NodeId),
}

struct Joiner<'a> {
    writer: Writer,
    op: Op,
    /// The operators to draw out, and the others that several parts start with.
    drawn: &'a [Op],
    repeated: Vec<Op>,
}

impl Joiner<'_> {
    /// It recurses no deeper than a part is large.
    fn join(&mut self, mut parts: Vec<NodeId>) -> NodeId {
        let mut groups: Vec<(Option<Head>, Vec<NodeId>)> = Vec::new();
        parts.reverse();
        while let Some(part) = parts.pop() {
            let Node { label, left, right } = self.writer.nodes.node(part);
            let head = match label {
                _ if label == self.op => {
                    parts.extend([right, left]);
                    continue;
                }
                Op::Temporal(..) if label.arity() == 1 => Some(Head::Operator(label)),
                Op::Implies | Op::And => Some(Head::Condition(label, left)),
                _ => None,
            };
            match groups.iter_mut().find(|group| head.is_some() && group.0 == head) {
                Some(group) => group.1.push(part),
                None => groups.push((head, vec![part])),
            }
        }
        let mut joined = Vec::new();
        for (head, members) in groups {
            match head.filter(|_| members.len() > 1) {
                Some(Head::Operator(op)) if !self.drawn.contains(&op) => {
                    self.repeated.push(op);
                    joined.extend(members);
                }
                Some(head) => {
                    let right = self.join(members.iter().map(|&part| self.writer.nodes.node(part).right).collect());
                    joined.push(self.writer.nodes.add(match head {
                        Head::Operator(op) => Node::unary(op, right),
                        Head::Condition(label, left) => Node { label, left, right },
                    }));
                }
                None => joined.extend(members),
            }
        }
        self.writer.join_all(self.op, &joined)
    }
}
