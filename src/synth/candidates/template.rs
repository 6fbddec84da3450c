//! Formulas with holes, evaluated for a vector of fillings at once.

use smallvec::SmallVec;

use super::alphabet::{Alphabet, Letter, LetterId};
use super::part::{Literal, Part};
use crate::base::{Meter, StopReason};
use crate::logic::{Dag, Label, Node, NodeId, Op};
use crate::model::{Arena, PropId, StateId};
use crate::synth::vector::{
    InstructionSet, Kernel, Lanes, Numbering, Subgraph, Vectorised, WORK_PER_STEP, Words, dispatch, set_lane,
    transposed,
};

/// A part for each hole.
pub(crate) type Filling = SmallVec<[Part; 2]>;

/// A formula whose propositions are its holes, by their numbers.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Template(pub Dag);

impl Template {
    pub fn hole(number: usize) -> Self {
        Self(Dag::from_nodes([Node::leaf(Op::Prop(PropId::new(number)))]))
    }

    pub fn of_truth() -> Self {
        Self(Dag::from_nodes([Node::leaf(Op::Const(true))]))
    }

    /// An operator on as many holes as it has operands.
    pub fn of(label: Op) -> Self {
        let holes = (0..label.arity()).map(|number| Node::leaf(Op::Prop(PropId::new(number))));
        Self(Dag::from_nodes(holes.chain([Node {
            label,
            left: NodeId::new(0),
            right: NodeId::new(label.arity() - 1),
        }])))
    }

    pub fn under(self, op: Op) -> Self {
        Self(Dag::from_nodes(self.0.nodes().iter().copied().chain([Node::unary(op, self.0.root())])))
    }
}

/// The labels that a mutant has changed. Its letters are numbered after those of the alphabet.
#[derive(Default)]
pub(crate) struct Relabelling {
    /// The propositions that may differ.
    pub props: Vec<PropId>,
    /// For each such state, the letter that it had and the one that it has.
    pub letters: Vec<(LetterId, Letter)>,
}

impl Relabelling {
    pub fn touches(&self, mut literals: impl Iterator<Item = Literal>) -> bool {
        literals.any(|literal| self.props.contains(&literal.prop))
    }
}

/// A model or a mutant, laid out for the kernels.
pub(crate) struct View {
    subgraph: Subgraph,
    /// For each state of the subgraph.
    pub letters: Vec<LetterId>,
}

impl View {
    pub fn new(arena: &Arena, initial: &[StateId], letter: impl Fn(StateId) -> LetterId) -> Self {
        let subgraph = Subgraph::reached(arena, initial, arena.state_count(), &mut Numbering::default());
        Self { letters: subgraph.originals.iter().map(|&state| letter(state)).collect(), subgraph }
    }

    pub fn of_models(alphabet: &Alphabet) -> Vec<Self> {
        let models = alphabet.models.iter();
        models
            .map(|model| {
                Self::new(model.structure.arena(), model.structure.initial(), |state| model.letters[state.index()])
            })
            .collect()
    }
}

/// Up to a vector of fillings.
pub(crate) struct Batch {
    fillings: Vec<Filling>,
    /// For each hole and letter, the lanes whose part holds there.
    tables: Vec<Vec<Words>>,
    agents: usize,
}

impl Batch {
    pub fn new(alphabet: &Alphabet, fillings: Vec<Filling>, meter: &mut Meter) -> Result<Self, StopReason> {
        let table = |hole: usize| {
            let extents: Vec<_> = fillings.iter().map(|filling| filling[hole].extent(alphabet)).collect();
            transposed(&extents, alphabet.letters.len())
        };
        let tables: Vec<_> = (0..fillings.first().map_or(0, Filling::len)).map(table).collect();
        meter.tick(tables.len() * (30_000 + 100 * alphabet.letters.len()))?;
        Ok(Self { fillings, tables, agents: alphabet.task.grammar.agents() })
    }

    pub fn lanes(&self) -> Words {
        let mut lanes = Words::default();
        (0..self.fillings.len()).for_each(|lane| set_lane(&mut lanes, lane));
        lanes
    }

    /// The template's value at each state.
    pub fn values(
        &self,
        template: &Template,
        view: &View,
        relabelling: &Relabelling,
        meter: &mut Meter,
    ) -> Result<Vec<Words>, StopReason> {
        let table = |(hole, table): (usize, &Vec<Words>)| {
            let mut own: Vec<Words> = relabelling.letters.iter().map(|(old, _)| table[old.index()]).collect();
            let parts = self.fillings.iter().map(|filling| filling[hole]).enumerate();
            for (lane, part) in parts.filter(|(_, part)| relabelling.touches(part.literals())) {
                for (lanes, (_, letter)) in own.iter_mut().zip(&relabelling.letters) {
                    lanes[lane / 64] =
                        lanes[lane / 64] & !(1 << (lane % 64)) | u64::from(part.holds(letter)) << (lane % 64);
                }
            }
            own
        };
        let extra = self.tables.iter().enumerate().map(table).collect();
        meter.tick(5000 + 30 * view.letters.len())?;
        dispatch(Evaluation { batch: self, template, view, extra, meter }, InstructionSet::BEST)
    }

    /// For each letter, the lanes in which the template holds at all states of the models that have it.
    pub fn holding(
        &self,
        template: &Template,
        views: &[View],
        letters: usize,
        meter: &mut Meter,
    ) -> Result<Vec<Words>, StopReason> {
        let mut holding = vec![self.lanes(); letters];
        for view in views {
            for (letter, value) in
                view.letters.iter().zip(self.values(template, view, &Relabelling::default(), meter)?)
            {
                holding[letter.index()] = both(holding[letter.index()], value);
            }
        }
        Ok(holding)
    }
}

pub(crate) const NONE: Words = [0; _];

#[inline]
pub(crate) fn any(lanes: Words) -> bool {
    lanes.iter().fold(0, |all, word| all | word) != 0
}

#[inline]
pub(crate) fn both(a: Words, b: Words) -> Words {
    std::array::from_fn(|word| a[word] & b[word])
}

#[inline]
pub(crate) fn either(a: Words, b: Words) -> Words {
    std::array::from_fn(|word| a[word] | b[word])
}

#[inline]
pub(crate) fn without(a: Words, b: Words) -> Words {
    std::array::from_fn(|word| a[word] & !b[word])
}

struct Evaluation<'a> {
    batch: &'a Batch,
    template: &'a Template,
    view: &'a View,
    /// The tables for a mutant's own letters.
    extra: Vec<Vec<Words>>,
    meter: &'a mut Meter,
}

impl Vectorised for Evaluation<'_> {
    type Output = Result<Vec<Words>, StopReason>;

    #[inline(always)]
    fn run<V: Lanes>(self) -> Self::Output {
        let Self { batch, template, view, extra, meter } = self;
        let (states, care) = (view.letters.len(), V::from_words(batch.lanes()));
        let mut kernel = Kernel::<V>::new(batch.agents, meter.clone());
        let mut values = vec![V::splat(false); states * template.0.len()];
        for (index, node) in template.0.nodes().iter().enumerate() {
            let (lower, rest) = values.split_at_mut(index * states);
            let out = &mut rest[..states];
            match node.label {
                Op::Const(value) => out.fill(V::splat(value)),
                Op::Prop(hole) => {
                    for (out, letter) in out.iter_mut().zip(&view.letters) {
                        let table = &batch.tables[hole.index()];
                        *out = V::from_words(match letter.index().checked_sub(table.len()) {
                            Some(own) => extra[hole.index()][own],
                            None => table[letter.index()],
                        });
                    }
                }
                op => {
                    let operands = [
                        &lower[node.left.index() * states..][..states],
                        &lower[node.right.index() * states..][..states],
                    ];
                    kernel.set_coalition_of(op);
                    kernel.uniform(&view.subgraph, op, operands, care, out)?;
                }
            }
        }
        meter.count((kernel.meter.work() - meter.work()) * WORK_PER_STEP);
        let mut root = Vec::with_capacity(states);
        for value in &values[values.len() - states..] {
            root.push(value.words());
        }
        Ok(root)
    }
}
