//! One solver, and the loop that refines its encoding against wrong candidates.

use super::Goal;
use super::counterexamples::Counterexamples;
use crate::base::{Halt, Meter, StopReason, within_allowance};
use crate::logic::{Dag, NodeId};
use crate::synth::encode::{Encoder, Encoding};
use crate::synth::learner::stats::SizeStats;
use crate::synth::reduce::{Places, Problem};
use crate::synth::sat::{Backend, Solver, Watch};
use crate::synth::support::Support;
use crate::verify::check::evaluate;

/// An excluded formula is forbidden by its value once the whole quotient has at most this many
/// states for each candidate that has had to be forbidden by its syntax.
const STATES_PER_CANDIDATE: usize = 16;

/// How many of the sweep's best refuters the solver starts with.
const SEEDS: usize = 4;

/// From this size on it is told the polarities that so many twins call for, if those differ in at most so many propositions.
const POLARITIES_FROM: usize = if cfg!(test) { 1 } else { 6 };
const TWINS: usize = 64;
const MAX_FLIPS: usize = 2;

/// Cubes to work on, in order, and how many of them are refuted.
pub(super) struct Shift {
    pub cubes: Vec<usize>,
    pub done: usize,
}

/// How far the solver has got with the open size.
#[derive(Default)]
struct OpenSize {
    /// The cube that it has worked on last.
    cube: Option<usize>,
    has_polarities: bool,
    /// The exclusions that are forbidden by their values, each at some places.
    forbidden_values: Vec<(usize, Places)>,
    /// How many excluded candidates are forbidden by their syntax.
    forbidden_candidates: usize,
}

pub(in crate::synth::learner) struct SatEngine {
    encoder: Encoder<Backend>,
    encoding: Encoding,
    /// Whether every example and state has been asked for.
    is_whole: bool,
    open: OpenSize,
    calls: usize,
    counterexamples: Counterexamples,
}

impl SatEngine {
    pub fn new(encoding: Encoding, max_errors: usize) -> Self {
        Self {
            encoder: Encoder::new(Backend::new(), encoding, max_errors),
            encoding,
            is_whole: false,
            open: OpenSize::default(),
            calls: 0,
            counterexamples: Counterexamples::default(),
        }
    }

    /// Another solver that knows as much of the sample. The paper's encoding is too large to have twice.
    pub(super) fn helper(&self, problem: &Problem) -> Option<Self> {
        (self.encoding == Encoding::Lazy && !self.is_whole).then(|| Self {
            encoder: self.encoder.twin(Backend::new(), problem),
            open: OpenSize::default(),
            calls: 0,
            counterexamples: self.counterexamples.clone(),
            ..*self
        })
    }

    pub(super) fn cube(&self) -> Option<usize> {
        self.open.cube
    }

    pub(super) fn cube_count(&self, problem: &Problem, size: usize) -> usize {
        self.encoder.cubes(problem, size).len()
    }

    pub fn layer_count(&self) -> usize {
        self.encoder.layer_count()
    }

    pub fn record(&mut self, stats: &mut SizeStats) {
        stats.variables = self.encoder.clauses.variables();
        stats.clauses = self.encoder.clauses.count();
        stats.examples_encoded = self.encoder.example_count();
        stats.states_encoded = self.encoder.state_count();
        stats.solver_calls += std::mem::take(&mut self.calls);
    }

    /// Follows a problem that has gained examples. All clauses stay valid.
    pub fn follow(&mut self, problem: &Problem, alphabet_changed: bool) {
        (self.is_whole, self.open.cube) = (false, None);
        if alphabet_changed {
            self.encoder.readmit(problem);
        }
    }

    /// Makes sure that the size has its layers, whichever engine is to settle it.
    pub fn open(&mut self, problem: &Problem, size: usize) {
        self.encoder.open(problem, size);
    }

    pub fn close(&mut self) {
        self.encoder.close();
        self.open = OpenSize::default();
    }

    pub fn narrow(&mut self, support: &Support) {
        self.encoder.narrow(support);
    }

    /// Tells the solver of the first examples of these groups, unless it has as many already.
    pub fn seed(&mut self, problem: &Problem, groups: impl Iterator<Item = usize>) {
        let wanted = SEEDS.saturating_sub(self.encoder.example_count());
        for example in groups.take(wanted).map(|group| problem.groups[group].examples.start) {
            if !self.encoder.has_example(problem, example) {
                self.encoder.add_example(problem, example);
            }
        }
    }

    /// Works until the allowance is spent. Returns a consistent formula that is not excluded, if one of the cubes has one.
    pub(super) fn work(
        &mut self,
        goal: &Goal,
        shift: &mut Shift,
        meter: &mut Meter,
    ) -> Result<Option<Dag>, StopReason> {
        Ok(within_allowance(self.run(goal, shift, meter))?.flatten())
    }

    fn run(&mut self, goal: &Goal, shift: &mut Shift, meter: &mut Meter) -> Result<Option<Dag>, Halt> {
        let Goal { problem, size, excluded, .. } = *goal;
        let active = self.encoder.open(problem, size);
        if !self.open.has_polarities && size >= POLARITIES_FROM && problem.max_errors == 0 && !problem.has_free_negation
        {
            let flips = problem.twins(TWINS, meter)?.into_iter().map(|twins| twins.flips.to_vec());
            let mut conditions: Vec<_> = flips.filter(|flips| flips.len() <= MAX_FLIPS).collect();
            conditions.sort_unstable();
            conditions.dedup();
            if !conditions.is_empty() {
                self.encoder.require_polarities(size, active, &conditions);
            }
            self.open.has_polarities = true;
        }
        let cubes = self.encoder.cubes(problem, size);
        loop {
            if self.encoding == Encoding::Unrolled {
                self.encode_everything(problem, meter)?;
            }
            self.encoder.write_pending(problem, meter)?;
            self.open.cube = shift.cubes.get(shift.done).copied();
            let Some(cube) = self.open.cube else { return Ok(None) };
            let assumptions = [&[self.encoder.gate(), active], &cubes[cube][..]].concat();
            let mut watch = Watch::new(meter.clone(), self.encoder.clauses.variables(), self.encoder.clauses.count());
            self.calls += 1;
            let satisfiable = self.encoder.clauses.sink.solve(&assumptions, &mut watch);
            *meter = watch.meter;
            if !satisfiable? {
                self.encoder.clauses.forbid(&assumptions);
                shift.done += 1;
                continue;
            }
            meter.tick(10 * self.encoder.clauses.count())?;

            let nodes =
                self.encoder.decode(&self.encoder.clauses.sink, size).expect("an active size has all its nodes");
            let truth = evaluate(&problem.quotient, &nodes, meter)?;
            if !problem.is_consistent(&truth[nodes.len() - 1]) {
                self.counterexamples.learn_from(&mut self.encoder, problem, active, &nodes, &truth);
                continue;
            }

            let identity = problem.identity(&nodes, &truth);
            let Some(number) = excluded.identities.iter().position(|other| *other == identity) else {
                return Ok(Some(Dag::from_nodes(nodes)));
            };
            let exclusion = (number, problem.places(NodeId::new(nodes.len() - 1), |id| nodes[id.index()]));
            if self.open.forbidden_values.contains(&exclusion) {
                let states: Vec<_> = problem.arena().states().collect();
                for (_, node, _) in exclusion.1 {
                    let diagnosis = self.encoder.diagnose(problem, &nodes[..=node.index()], &truth, &states);
                    self.encoder.apply(problem, diagnosis);
                }
                self.encoder.forbid_nodes(problem, active, &nodes, [true; 2]);
                continue;
            }
            self.encoder.forbid_nodes(problem, active, &nodes, [true; 2]);
            self.open.forbidden_candidates += 1;
            if self.is_whole || problem.arena().state_count() <= STATES_PER_CANDIDATE * self.open.forbidden_candidates {
                self.encode_everything(problem, meter)?;
                self.encoder.write_pending(problem, meter)?;
                self.encoder.forbid_identity(problem, active, &nodes, &truth, &exclusion.1);
                self.open.forbidden_values.push(exclusion);
            }
        }
    }

    fn encode_everything(&mut self, problem: &Problem, meter: &mut Meter) -> Result<(), Halt> {
        if !self.is_whole {
            self.encoder.add_everything(problem, meter)?;
            self.is_whole = true;
        }
        Ok(())
    }
}
