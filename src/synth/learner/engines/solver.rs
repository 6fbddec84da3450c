//! The long-lived solver, and the loop that refines its encoding against wrong candidates.

use super::counterexamples::Counterexamples;
use super::{Finding, Goal, SearchEngine};
use crate::base::{Halt, Meter, StopReason, within_allowance};
use crate::logic::{Dag, NodeId};
use crate::synth::encode::{Encoder, Encoding};
use crate::synth::learner::stats::SizeStats;
use crate::synth::reduce::{Excluded, Places, Problem};
use crate::synth::sat::{Backend, Solver, Watch};
use crate::synth::support::Support;
use crate::verify::check::evaluate;

/// An excluded formula is forbidden by its value once the whole quotient has at most this many
/// states for each candidate that has had to be forbidden by its syntax.
const STATES_PER_CANDIDATE: usize = 16;

/// How many of the sweep's best refuters the solver starts with.
const SEEDS: usize = 4;

/// How far the solver has got with the open size.
#[derive(Default)]
struct OpenSize {
    /// How many cubes are ruled out.
    cubes_done: usize,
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

impl SearchEngine for SatEngine {
    fn advance(&mut self, goal: &Goal, budget: u64, meter: &mut Meter) -> Result<Finding, StopReason> {
        Ok(match within_allowance(self.run(goal.problem, goal.size, goal.excluded, meter.allow(budget)))? {
            Some(Some(dag)) => Finding::Formula(dag),
            Some(None) => Finding::NoneOfSize,
            None => Finding::Nothing,
        })
    }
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
        (self.is_whole, self.open.cubes_done) = (false, 0);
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

    /// A consistent formula of this size that is not excluded, or `None` if there is none.
    fn run(
        &mut self,
        problem: &Problem,
        size: usize,
        excluded: &Excluded,
        meter: &mut Meter,
    ) -> Result<Option<Dag>, Halt> {
        let active = self.encoder.open(problem, size);
        let cubes = self.encoder.cubes(problem, size);
        loop {
            if self.encoding == Encoding::Unrolled {
                self.encode_everything(problem, meter)?;
            }
            self.encoder.write_pending(problem, meter)?;
            // One cube at a time: a refuted one is refuted for good, while the solver would forget part
            // of a half-finished proof between calls.
            let Some(&[enough, no_more, kind]) = cubes.get(self.open.cubes_done) else { return Ok(None) };
            let assumptions = [self.encoder.gate(), active, enough, no_more, kind];
            let mut watch = Watch::new(meter.clone(), self.encoder.clauses.variables(), self.encoder.clauses.count());
            self.calls += 1;
            let satisfiable = self.encoder.clauses.sink.solve(&assumptions, &mut watch);
            *meter = watch.meter;
            if !satisfiable? {
                self.encoder.clauses.forbid(&assumptions);
                self.open.cubes_done += 1;
                continue;
            }
            meter.tick(10 * self.encoder.clauses.count())?;

            let nodes =
                self.encoder.decode(&self.encoder.clauses.sink, size).expect("an active size has all its nodes");
            let truth = evaluate(&problem.quotient, &nodes, meter)?;
            if !problem.is_consistent(&truth[size - 1]) {
                self.counterexamples.learn_from(&mut self.encoder, problem, active, &nodes, &truth);
                continue;
            }

            let identity = problem.identity(&nodes, &truth);
            let Some(number) = excluded.identities.iter().position(|other| *other == identity) else {
                return Ok(Some(Dag::from_nodes(nodes)));
            };
            let exclusion = (number, problem.places(NodeId::new(size - 1), |id| nodes[id.index()]));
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
