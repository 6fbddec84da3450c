//! The incremental solver on models that are not listed.
//!
//! It proposes formulas that fit some runs. The diagrams check each on the whole models, and supply a run that refutes it.

use hashbrown::{HashMap, HashSet};

use super::checked;
use crate::base::{Halt, Meter, StopReason, within_allowance};
use crate::logic::{Dag, Formula, Op};
use crate::model::Side;
use crate::synth::encode::{Encoder, Encoding, Fact, Runs};
use crate::synth::learner::Solution;
use crate::synth::reduce::{Problem, Reduction, Task};
use crate::synth::sat::{Backend, Solver, Watch};
use crate::verify::symbolic::{Bdd, Machine, Whole};

/// Each state slows every later call. So the solver may have this many, and one more for every so many wrong candidates.
const STATES: (usize, usize) = (40, 4);
/// Of a longer run it only gets the start.
const LONGEST_RUN: usize = 200;
/// A run costs more than a verdict. After one that has shown nothing new, so many candidates go without.
const REST: usize = 8;

pub(super) struct RunSolver<'a> {
    task: &'a Task,
    problem: Problem,
    encoder: Encoder<Backend>,
    runs: Runs,
    known: HashSet<Fact>,
    /// The states of the runs, each by its model.
    numbers: HashMap<(usize, Bdd), usize>,
    /// The wrong candidates so far, and the first that may bring a run again.
    refuted: usize,
    next_run: usize,
    /// No smaller formula is consistent.
    size: usize,
    pub meter: Meter,
}

impl<'a> RunSolver<'a> {
    /// No leaf may be consistent by itself.
    pub fn new(task: &'a Task, leaves: Vec<Op>, mut meter: Meter) -> Result<Self, StopReason> {
        let problem = Problem::new(task, Reduction::default().run(task, &mut meter)?).with_leaves(leaves);
        let (encoder, (runs, known, numbers)) = (Encoder::new(Backend::new(), Encoding::Lazy, 0), Default::default());
        Ok(Self { task, problem, encoder, runs, known, numbers, refuted: 0, next_run: 0, size: 2, meter })
    }

    pub fn size(&self) -> usize {
        self.size
    }

    /// Takes note that no smaller formula is consistent.
    pub fn raise(&mut self, size: usize) {
        if size > self.size {
            self.encoder.close();
            self.size = size;
        }
    }

    /// Works until the open size is settled, or so much work is spent. A formula that it returns is minimal.
    pub fn advance(&mut self, work: u64) -> Result<Option<Solution>, StopReason> {
        self.meter.allow(work);
        Ok(within_allowance(self.settle())?.flatten())
    }

    fn settle(&mut self) -> Result<Option<Solution>, Halt> {
        let active = self.encoder.open(&self.problem, self.size);
        loop {
            self.meter.spend(10 * self.encoder.clauses.count())?;
            self.runs.write_pending(&mut self.encoder, active, self.task.grammar.features.fair_play);
            let (assumptions, clauses) = ([self.encoder.gate(), active], &mut self.encoder.clauses);
            let mut watch = Watch::new(self.meter.clone(), clauses.variables(), clauses.count());
            let is_satisfiable = clauses.sink.solve(&assumptions, &mut watch);
            self.meter = watch.meter;
            if !is_satisfiable? {
                self.raise(self.size + 1);
                return Ok(None);
            }
            let nodes =
                self.encoder.decode(&self.encoder.clauses.sink, self.size).expect("an active size has all its nodes");
            let formula = self.task.formula(&Dag::from_nodes(nodes.iter().copied()));
            let wrong_values = match self.refute(&formula)? {
                Some(values) => values,
                None => match checked(formula, self.task, &mut self.meter)? {
                    None => [true; 2],
                    solution => return Ok(solution),
                },
            };
            self.encoder.forbid_nodes(&self.problem, active, &nodes, wrong_values);
        }
    }

    /// If it is wrong on too many models: whether it is wrongly false on one of those, and whether wrongly true.
    fn refute(&mut self, formula: &Formula) -> Result<Option<[bool; 2]>, StopReason> {
        let (task, mut errors, mut values) = (self.task, 0, [false; 2]);
        for (model, (side, structure)) in task.sample.iter().enumerate() {
            let Some(whole) = Whole::of(structure) else { continue };
            let needs_all = task.initial.needs_every_state(side);
            let is_right = |machine: &Machine| machine.is_throughout(formula, side.wanted() == needs_all) == needs_all;
            if !whole.with(&mut self.meter, is_right)? {
                (errors, values[usize::from(!side.wanted())]) = (errors + 1, true);
                if errors > task.max_errors {
                    self.refuted += 1;
                    self.add_run(formula, (model, side, whole))?;
                    return Ok(Some(values));
                }
            }
        }
        Ok(None)
    }

    fn add_run(&mut self, formula: &Formula, (model, side, whole): (usize, Side, &Whole)) -> Result<(), StopReason> {
        let (task, before) = (self.task, self.runs.facts.len());
        if task.max_errors > 0
            || self.refuted < self.next_run
            || self.numbers.len() > STATES.0 + self.refuted / STATES.1
        {
            return Ok(());
        }
        let Self { problem, runs, known, numbers, meter, .. } = self;
        whole.with(meter, |machine| {
            let (states, loops_to) = machine.witness(formula, !side.wanted())?;
            let mut number = |state: &Bdd| {
                let fresh = numbers.len();
                *numbers.entry((model, state.clone())).or_insert_with(|| {
                    let props = problem
                        .leaves
                        .iter()
                        .filter_map(|leaf| if let Op::Prop(prop) = leaf { Some(*prop) } else { None });
                    let label = props.filter(|prop| machine.atom(task.propositions.name(prop.index())).meets(state));
                    runs.facts.push(Fact::State(label.collect()));
                    fresh
                })
            };
            let run: Vec<usize> = states.iter().take(LONGEST_RUN).map(&mut number).collect();
            let is_bound = task.initial.needs_every_state(side) || states[0] == machine.initial;
            let demand = is_bound.then_some(Fact::Demand(run[0], side.wanted()));
            let cycle = loops_to.filter(|_| run.len() == states.len()).map(|start| Fact::Cycle(run[start..].to_vec()));
            let facts = run.windows(2).map(|step| Fact::Move(step[0], step[1])).chain(cycle).chain(demand);
            runs.facts.extend(facts.filter(|fact| known.insert(fact.clone())));
            Some(())
        })?;
        self.next_run = self.refuted + if self.runs.facts.len() == before { REST } else { 0 };
        Ok(())
    }
}
