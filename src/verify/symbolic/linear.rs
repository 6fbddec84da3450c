//! LTL and invariants.
//!
//! A formula of LTL gets a bit for each temporal operator, which says what holds after the next step, or what held
//! before the last. A fair path of the product that starts where the formula fails is a counterexample.
//!
//! An atom that speaks of a step has a proposition in the state that the step leads to.

use super::bdd::{Bdd, Bit, slot};
use super::graph::{Graph, Justice, Run, closure};
use super::machine::Machine;
use super::relation::{Cluster, Relation};
use crate::lang::{Gate, Gates, Linear};
use crate::logic::Op;

/// For each atom of a claim, whether it speaks of a step, and where its proposition holds.
pub(crate) type Atoms = [(bool, Bdd)];

/// Whether a claim holds, and a counterexample if it does not and one was asked for.
pub(crate) type Decision = (bool, Option<Run>);

struct Tableau {
    first: Bit,
    bits: Vec<Bit>,
    steps: Vec<Bdd>,
    starts: Vec<Bdd>,
    justice: Vec<Bdd>,
}

impl Tableau {
    fn fresh(&mut self, machine: &Machine) -> Bdd {
        let bit = self.first + self.bits.len();
        self.bits.push(bit);
        machine.store().reserve(bit + 1);
        machine.store().set_of([slot(bit, false)])
    }

    /// Where an operator holds. `own` is its bit.
    fn apply(&mut self, linear: Linear, own: Bdd, left: &Bdd, right: &Bdd) -> Bdd {
        let value = match linear {
            Linear::Next | Linear::Yesterday | Linear::WeakYesterday => own.clone(),
            Linear::Finally | Linear::Once => right.or(&own),
            Linear::Globally | Linear::Historically => right.and(&own),
            Linear::Until | Linear::Since => right.or(&left.and(&own)),
            Linear::Release | Linear::Triggered => right.and(&left.or(&own)),
        };
        let carried =
            if matches!(linear, Linear::Next | Linear::Yesterday | Linear::WeakYesterday) { right } else { &value };
        if linear.is_past() {
            self.steps.push(own.shifted(true).iff(carried));
            self.starts
                .push(own.signed(matches!(linear, Linear::WeakYesterday | Linear::Historically | Linear::Triggered)));
        } else {
            self.steps.push(own.iff(&carried.shifted(true)));
        }
        match linear {
            Linear::Finally | Linear::Until => self.justice.push(value.not().or(right)),
            Linear::Globally | Linear::Release => self.justice.push(value.or(&right.not())),
            _ => {}
        }
        value
    }
}

impl Machine {
    /// `other` gives the value of an atom, or of an operator of LTL with its operands.
    fn gates(&self, gates: &Gates, mut other: impl FnMut(Gate, &Bdd, &Bdd) -> Bdd) -> Bdd {
        let mut values: Vec<Bdd> = Vec::new();
        for node in gates.nodes() {
            let [left, right] = [node.left, node.right].map(|id| values.get(id.index()).unwrap_or(&self.live));
            values.push(match node.label {
                Gate::Op(Op::Prop(_) | Op::Temporal(..) | Op::Knows(..)) | Gate::Linear(_) | Gate::Hole(_) => {
                    other(node.label, left, right)
                }
                Gate::Op(op) => self.apply(op.translate(|prop| prop, |_| Default::default()), left, right),
            });
        }
        values.pop().unwrap_or_else(|| self.live.clone())
    }

    /// An invariant speaks of every reachable state. Without `needs_all`, it must hold from one initial state.
    pub(crate) fn decide_invariant(
        &self,
        gates: &Gates,
        atoms: &Atoms,
        needs_all: bool,
        is_explained: bool,
    ) -> Decision {
        let (graph, reads_steps) = (&self.graph, atoms.iter().any(|atom| atom.0));
        let atom = |gate, _: &Bdd, right: &Bdd| match gate {
            Gate::Op(Op::Prop(atom)) => atoms[atom.index()].1.shifted(atoms[atom.index()].0),
            _ => right.clone(),
        };
        let broken = self.gates(gates, atom).not();
        let bad = if reads_steps { graph.plain.sources(broken.clone()) } else { broken.clone() }.and(&graph.reached);
        let holds = if needs_all { bad.is_empty() } else { !self.starts.is_subset(&graph.until(&graph.reached, &bad)) };
        let run = || {
            let mut states = graph.path(&self.starts, &graph.reached, &bad, &Vec::new())?;
            if let Some(last) = states.last().filter(|_| reads_steps) {
                states.push(graph.plain.image(&graph.state(last).and(&broken)).pick(last.clone())?);
            }
            Some(Run { states, loops_to: None })
        };
        (holds, (is_explained && !holds).then(run).flatten())
    }

    /// The product with a tableau, and its initial states at which the formula fails.
    fn product(&self, gates: &Gates, atoms: &Atoms, compassion: &[[Bdd; 2]]) -> (Graph, Bdd, Vec<Bit>) {
        let (store, own, first) = (self.store(), &self.graph, self.plan.layout.count);
        let mut tableau =
            Tableau { first, bits: Vec::new(), steps: Vec::new(), starts: Vec::new(), justice: Vec::new() };
        let holds = self.gates(gates, |gate, left, right| {
            let (linear, right) = match gate {
                Gate::Linear(linear) => (linear, right),
                Gate::Op(Op::Prop(atom)) if atoms[atom.index()].0 => (Linear::Next, &atoms[atom.index()].1),
                Gate::Op(Op::Prop(atom)) => return atoms[atom.index()].1.clone(),
                _ => return right.clone(),
            };
            let bit = tableau.fresh(self);
            tableau.apply(linear, bit, left, right)
        });
        let (bits, inputs) = ([&own.bits[..], &tableau.bits].concat(), self.plan.slots(&self.plan.inputs, false));
        let [plain, labelled] = [&own.plain, &own.labelled].map(|relation| {
            let clusters = relation.clusters.iter().cloned().chain(tableau.steps.iter().cloned().map(Cluster::new));
            Relation::joined(store, clusters.collect(), &bits, &inputs)
        });
        let promises = tableau.justice.into_iter().map(|condition| Justice { condition, reads_inputs: false });
        let justice = promises.chain(own.justice.iter().cloned()).collect();
        let failing = store.all(tableau.starts).and(&self.initial).minus(&holds);
        let reached = closure(&failing, |sources| plain.image(sources), |_, _| false);
        let graph =
            Graph { store: store.clone(), bits, plain, labelled, reached, justice, compassion: compassion.into() };
        (graph, failing, tableau.bits)
    }

    /// Without `needs_all`, it must hold on all fair paths of one initial state.
    pub(crate) fn decide_linear(
        &self,
        gates: &Gates,
        (atoms, compassion): (&Atoms, &[[Bdd; 2]]),
        needs_all: bool,
        is_explained: bool,
    ) -> Decision {
        let (graph, failing, added) = self.product(gates, atoms, compassion);
        let core = graph.fair_core(&graph.reached.and(&self.live));
        let refuted = || {
            let added = self.store().set_of(added.iter().map(|&bit| slot(bit, false)));
            failing.product(&graph.until(&graph.reached, &core), &added)
        };
        let holds = if needs_all { core.is_empty() } else { !self.initial.is_subset(&refuted()) };
        let run = || {
            let mut run = Run { states: graph.path(&failing, &graph.reached, &core, &Vec::new())?, loops_to: None };
            graph.close(&mut run, &core).map(|()| run)
        };
        (holds, (is_explained && !holds).then(run).flatten())
    }
}
