//! The encoder: what has been asked for, and how much of it each layer has been given.
//!
//! Asking for a state, an example or a loop only lists it. [`Encoder::write_pending`] then writes
//! the clauses, and can be halted and resumed at any point.

use hashbrown::{HashMap, HashSet};

use super::cost::charge;
use super::knowledge::Throughout;
use super::layer::Layer;
use super::lemma::{Excuse, Lemma};
use super::loops::Loop;
use super::pre::define_pre;
use super::refutation::Refuter;
use super::repair::Diagnosis;
use super::semantics::{Cell, Scope, link_lazily, new_cell};
use super::{polarity, sketch, symmetry, unrolled};
use crate::base::{Halt, Meter, StopReason};
use crate::logic::{Dag, Node, Op, Temporal};
use crate::model::{Coalition, PropId, RowId, StateId, StateSet};
use crate::synth::reduce::{Example, Problem, knowledge};
use crate::synth::sat::{ClauseSink, Clauses, Counter, Lit};
use crate::synth::support::Support;
use crate::verify::check::apply_cost;

/// From this size on, the formulas are split by their number of leaves too.
const FINE_CUBES_FROM: usize = 5;
/// From this one on, they are also split by the kind of the node below the root.
const FINEST_CUBES_FROM: usize = 9;

/// How the SAT solver is told about the sample.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Encoding {
    /// Examples, states and fixpoint constraints are added when a wrong candidate calls for them.
    #[default]
    Lazy,
    /// The paper's encoding: all examples from the start, with every fixpoint unrolled. It is far
    /// slower, and serves as a baseline and a cross-check.
    Unrolled,
}

/// A layer's variables for the scope, and how far down each list it has got.
#[derive(Default)]
pub(super) struct Written {
    pub cells: Vec<Cell>,
    pre_of: HashMap<RowId, Lit>,
    rows: usize,
    throughout: Throughout,
    glances: usize,
    loops: usize,
    lemmas: usize,
    /// For each excuse, the states that have it.
    excuses: Vec<usize>,
    regions: usize,
}

/// One size that is open: "this layer is the root".
struct Root {
    layer: usize,
    active: Lit,
    /// How many examples and conditions on the support it has been given.
    examples: usize,
    conditions: usize,
}

pub(crate) struct Encoder<S> {
    pub clauses: Clauses<S>,
    encoding: Encoding,
    pub(super) layers: Vec<Layer>,
    pub(super) written: Vec<Written>,
    /// Assumed while the current leaves and agents are the ones worth picking.
    gate: Lit,
    pub(super) scope: Scope,
    loops: Vec<Loop>,
    known_loops: HashSet<Loop>,
    lemmas: Vec<Lemma>,
    excuses: Vec<Excuse>,
    /// For the unrolled encoding, the states of each structure.
    regions: Vec<Vec<StateId>>,
    /// Each with the literal that excuses it.
    examples: Vec<(Example, Lit)>,
    /// For each of those: that literal, and the weight at which it has been counted.
    counted: HashMap<Example, (Lit, usize)>,
    errors: Counter,
    roots: Vec<Root>,
}

impl<S: ClauseSink> Encoder<S> {
    pub fn new(sink: S, encoding: Encoding, max_errors: usize) -> Self {
        let mut clauses = Clauses::new(sink);
        Self {
            gate: clauses.fresh(),
            clauses,
            encoding,
            layers: Vec::new(),
            written: Vec::new(),
            scope: Scope::default(),
            loops: Vec::new(),
            known_loops: HashSet::new(),
            lemmas: Vec::new(),
            excuses: Vec::new(),
            regions: Vec::new(),
            examples: Vec::new(),
            counted: HashMap::new(),
            errors: Counter::new(max_errors),
            roots: Vec::new(),
        }
    }

    pub fn layer_count(&self) -> usize {
        self.layers.len()
    }

    pub fn example_count(&self) -> usize {
        self.examples.len()
    }

    pub fn state_count(&self) -> usize {
        self.scope.states.len()
    }

    /// What must be assumed besides a size's activation literal.
    pub fn gate(&self) -> Lit {
        self.gate
    }

    /// Follows a problem that has gained examples, and with them other leaves or choosers.
    pub fn readmit(&mut self, problem: &Problem) {
        self.clauses.forbid(&[self.gate]);
        self.gate = self.clauses.fresh();
        for index in 0..self.layers.len() {
            let (below, rest) = self.layers.split_at_mut(index);
            rest[0].admit(&mut self.clauses, problem, below.last(), self.gate);
        }
    }

    fn add_layer(&mut self, problem: &Problem) {
        let (clauses, below) = (&mut self.clauses, &self.layers);
        let mut layer = Layer::new(clauses, problem, below.len());
        layer.admit(clauses, problem, below.last(), self.gate);
        symmetry::break_symmetries(clauses, problem, &mut layer, below);
        if let Some(sketch) = &problem.sketch {
            sketch::match_layer(clauses, problem, sketch, &mut layer, below);
        }
        self.layers.push(layer);
        self.written.push(Written::default());
    }

    /// Returns the literal that asks for a consistent formula of exactly this size.
    pub fn open(&mut self, problem: &Problem, size: usize) -> Lit {
        if let Some(root) = self.roots.iter().find(|root| root.layer + 1 == size) {
            return root.active;
        }
        while self.layers.len() < size {
            self.add_layer(problem);
        }
        let (active, layers) = (self.clauses.fresh(), &self.layers[..size]);
        for (index, layer) in layers.iter().enumerate() {
            self.clauses.require(&[active], [layer.exists]);
            if index + 1 < size {
                self.clauses.require(
                    &[active],
                    layers[index + 1..].iter().flat_map(|user| [user.left[index], user.right[index]]),
                );
            } else if let Some(&whole_sketch) = layer.slots.last() {
                self.clauses.require(&[active], [whole_sketch]);
            }
        }
        self.roots.push(Root { layer: size - 1, active, examples: 0, conditions: 0 });
        active
    }

    /// Asks of the open sizes that their leaves meet the conditions.
    pub fn narrow(&mut self, support: &Support) {
        for root in &mut self.roots {
            // Leaves come first, and a DAG has at most one more of them than it has operators.
            let layers = &self.layers[..=root.layer / 2];
            for condition in &support.conditions()[root.conditions..] {
                let leaves =
                    condition.iter().flat_map(|&prop| layers.iter().map(move |layer| layer.kind(Op::Prop(prop))));
                self.clauses.require(&[root.active], leaves);
            }
            root.conditions = support.conditions().len();
        }
    }

    /// Sets of literals, one of which holds in each formula of this size: its number of leaves, and
    /// the kind of its root. Formulas with many leaves come first, as they are few and are what people write.
    pub fn cubes(&self, problem: &Problem, size: usize) -> Vec<[Lit; 4]> {
        let (layers, root) = (&self.layers[..size], &self.layers[size - 1]);
        let kinds = root.operator_kinds().into_iter().chain([root.leaf]).filter(|&kind| kind != Lit::FALSE);
        let most = size.div_ceil(2).min(problem.leaves.len() + problem.sketch.as_ref().map_or(0, Dag::len));
        let counts: Vec<[Lit; 2]> = match size {
            ..FINE_CUBES_FROM => vec![[Lit::TRUE; 2]],
            _ => (1..=most).rev().map(|count| [layers[count - 1].leaf, !layers[count].leaf]).collect(),
        };
        let mut below =
            if size < FINEST_CUBES_FROM { vec![Lit::TRUE] } else { layers[size - 2].operator_kinds().to_vec() };
        below.retain(|&kind| kind != Lit::FALSE);
        let tops = kinds.flat_map(|kind| below.iter().map(move |&below| [kind, below]));
        counts
            .into_iter()
            .flat_map(|[enough, no_more]| tops.clone().map(move |[kind, below]| [enough, no_more, kind, below]))
            .collect()
    }

    /// Asks of an open size that it has one proposition of each condition with the polarity that is given.
    pub fn require_polarities(&mut self, size: usize, active: Lit, conditions: &[Vec<(PropId, bool)>]) {
        polarity::require_polarities(&mut self.clauses, &self.layers[..size], active, conditions);
    }

    /// One for another solver, which is to be told of the same examples, rows and loops.
    pub fn twin(&self, sink: S, problem: &Problem) -> Self {
        let mut twin = Self::new(sink, self.encoding, problem.max_errors);
        (twin.scope, twin.loops, twin.known_loops) = (self.scope.clone(), self.loops.clone(), self.known_loops.clone());
        (0..problem.examples.len())
            .filter(|&index| self.has_example(problem, index))
            .for_each(|index| twin.add_example(problem, index));
        twin
    }

    /// Retires the activation literals in use, and with them every clause about their sizes.
    pub fn close(&mut self) {
        self.roots.drain(..).for_each(|root| self.clauses.forbid(&[root.active]));
    }

    /// Whether the example is encoded at its present weight.
    pub fn has_example(&self, problem: &Problem, index: usize) -> bool {
        self.counted
            .get(&problem.examples[index])
            .is_some_and(|&(_, weight)| problem.max_errors == 0 || weight == problem.weights[index])
    }

    pub fn add_example(&mut self, problem: &Problem, index: usize) {
        let example = &problem.examples[index];
        let (excuse, weight) = self.counted.entry(example.clone()).or_insert_with(|| {
            let excuse = if problem.max_errors == 0 { Lit::FALSE } else { self.clauses.fresh() };
            self.examples.push((example.clone(), excuse));
            (excuse, 0)
        });
        self.errors.add(&mut self.clauses, &[], *excuse, problem.weights[index] - *weight);
        *weight = problem.weights[index];
        self.scope.include(&example.states);
    }

    /// Encodes every example, with all that it reaches.
    pub fn add_everything(&mut self, problem: &Problem, meter: &mut Meter) -> Result<(), StopReason> {
        for (place, group) in problem.groups.iter().enumerate() {
            if self.encoding == Encoding::Unrolled && place == self.regions.len() {
                meter.tick(100 * group.size + problem.arena().state_count() / 8)?;
                self.regions.push(problem.arena().in_sight(&problem.roots(group)));
            }
            for index in group.examples.clone() {
                if !self.has_example(problem, index) {
                    meter.tick(1000 + 100 * problem.max_errors.min(self.examples.len()))?;
                    self.add_example(problem, index);
                }
            }
        }
        self.expand(problem, &problem.arena().states().collect::<Vec<_>>());
        for op in knowledge(&problem.grammar, problem.sketch.as_ref()) {
            meter.tick(100 * problem.arena().state_count())?;
            problem.arena().states().for_each(|state| self.scope.add_glance(problem.arena(), (op, state)));
        }
        for coalition in problem.choosers.subsets().take_while(|_| problem.arena().has_fair_play()) {
            meter.tick(apply_cost(problem.arena(), Op::Temporal(Temporal::Finally, coalition)))?;
            self.define_excuse(problem, coalition);
        }
        Ok(())
    }

    /// In a game with fairness, says where the coalition can leave no fair path.
    pub fn define_excuse(&mut self, problem: &Problem, coalition: Coalition) {
        let arena = problem.arena();
        let is_known = |known: &Excuse| known.coalition == coalition && known.universe == arena.state_count();
        if arena.has_fair_play() && !arena.is_exists(coalition) && !self.excuses.iter().any(is_known) {
            self.excuses.push(Excuse::new(arena, coalition));
        }
    }

    /// Encodes the rows of these states.
    pub fn expand(&mut self, problem: &Problem, states: &[StateId]) {
        self.scope.expand(problem.arena(), states);
    }

    /// For a candidate with these true values.
    pub fn refuter<'a>(&'a self, problem: &'a Problem, nodes: &'a [Node], truth: &'a [StateSet]) -> Refuter<'a> {
        Refuter::new(problem.arena(), &self.scope, nodes, truth)
    }

    /// Loops cost less than rows, so they come first.
    pub fn apply(&mut self, problem: &Problem, diagnosis: Diagnosis) {
        self.lemmas.extend(diagnosis.lemmas);
        diagnosis.glances.into_iter().for_each(|glance| self.scope.add_glance(problem.arena(), glance));
        if diagnosis.loops.is_empty() {
            self.expand(problem, &diagnosis.frontier);
        }
        self.loops.extend(diagnosis.loops.into_iter().filter(|found| self.known_loops.insert(found.clone())));
    }

    /// Writes the clauses for all that has been asked for.
    pub fn write_pending(&mut self, problem: &Problem, meter: &mut Meter) -> Result<(), Halt> {
        (0..self.layers.len()).try_for_each(|index| self.write_layer(problem, index, meter))?;
        for root in &mut self.roots {
            for (example, excuse) in &self.examples[root.examples..] {
                let cells = &self.written[root.layer].cells;
                for states in example.states.chunks(if example.every { 1 } else { example.states.len() }) {
                    for is_negated in [false, true] {
                        let met = states
                            .iter()
                            .map(|&state| cells[self.scope.place(state)].value.is(example.wanted != is_negated));
                        self.clauses.require(
                            &[root.active, !*excuse, self.layers[root.layer].negated_root.is(is_negated)],
                            met,
                        );
                    }
                }
            }
            root.examples = self.examples.len();
        }
        Ok(())
    }

    fn write_layer(&mut self, problem: &Problem, index: usize, meter: &mut Meter) -> Result<(), Halt> {
        let (clauses, scope, layer, arena) = (&mut self.clauses, &self.scope, &self.layers[index], problem.arena());
        let (below, rest) = self.written.split_at_mut(index);
        let written = &mut rest[0];
        // The first layer is a leaf, so it needs no moves.
        let lazy = index > 0 && self.encoding == Encoding::Lazy;
        while let Some(&state) = scope.states.get(written.cells.len()) {
            let (before, place) = (clauses.count(), written.cells.len());
            let mut cell = new_cell(
                clauses,
                layer,
                (problem.quotient.label(state), arena.moves(state).branching().is_some_and(|own| own.rules.is_fair)),
                below.iter().map(|lower| lower.cells[place].value),
            );
            if lazy {
                let pre = *written.pre_of.entry(arena.row_of(state)).or_insert_with(|| clauses.fresh());
                link_lazily(clauses, layer, &mut cell, pre);
            }
            written.cells.push(cell);
            charge(clauses, before, meter)?;
        }
        let cell = |state| written.cells[scope.place(state)];
        while let Some(row) = scope.rows.get(written.rows).filter(|_| lazy) {
            let before = clauses.count();
            let moves = arena.row(*row).targets.iter().map(|&target| cell(target).onward);
            define_pre(clauses, &layer.members, arena.row(*row), written.pre_of[row], moves);
            written.rows += 1;
            charge(clauses, before, meter)?;
        }
        while let Some(&glance) = scope.glances.get(written.glances).filter(|_| index > 0) {
            let before = clauses.count();
            written.throughout.add(clauses, (layer, &arena.views), glance, cell);
            written.glances += 1;
            charge(clauses, before, meter)?;
        }
        while let Some(found) = self.loops.get(written.loops).filter(|_| lazy) {
            found.add_to(clauses, layer, cell);
            written.loops += 1;
        }
        while let Some(lemma) = self.lemmas.get(written.lemmas).filter(|_| lazy) {
            lemma.add_to(clauses, layer, cell);
            written.lemmas += 1;
        }
        written.excuses.resize(self.excuses.len(), 0);
        for (excuse, done) in self.excuses.iter().zip(&mut written.excuses) {
            let cells = scope.states.iter().zip(&written.cells).skip(std::mem::replace(done, scope.states.len()));
            cells.for_each(|(&state, cell)| excuse.add_to(clauses, layer, state, cell));
        }
        while let Some(states) = self.regions.get(written.regions).filter(|_| index > 0) {
            let cells: Vec<Cell> = states.iter().map(|&state| cell(state)).collect();
            unrolled::unroll(clauses, arena, layer, states, &cells, meter)?;
            written.regions += 1;
        }
        Ok(())
    }
}
