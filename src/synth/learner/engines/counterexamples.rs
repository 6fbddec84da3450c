//! What the solver is told when its candidate is wrong.
//!
//! Each encoded row slows every later conflict, while forbidding one candidate costs only a call. So
//! an example's rows are encoded once it has refuted enough candidates to be worth them.

use crate::logic::{Node, Op};
use crate::model::{StateId, StateSet};
use crate::synth::encode::Encoder;
use crate::synth::reduce::Problem;
use crate::synth::sat::{Backend, Lit};

/// An example may bring this many rows, and this many more for each candidate that it has refuted since
/// it last brought any.
const ROWS: (usize, usize) = (8, 4);
/// A new example counts as this many rows by itself.
const EXAMPLE_COST: usize = 2;
/// At most this many of the examples that are not encoded are looked into.
const SHORTLIST: usize = 32;

/// How many candidates an example has refuted: in all, and since it last brought rows.
#[derive(Debug, Clone, Copy, Default)]
struct Record {
    total: usize,
    lately: usize,
}

#[derive(Debug, Clone, Default)]
pub(super) struct Counterexamples {
    records: Vec<Record>,
}

impl Counterexamples {
    /// Rules out an inconsistent candidate, which has these true values, under `active`.
    pub fn learn_from(
        &mut self,
        encoder: &mut Encoder<Backend>,
        problem: &Problem,
        active: Lit,
        nodes: &[Node],
        truth: &[StateSet],
    ) {
        let value = &truth[nodes.len() - 1];
        let is_wrong = |&index: &usize| !problem.examples[index].is_met(|state| value.contains(state));
        let wrong: Vec<usize> = (0..problem.examples.len()).filter(is_wrong).collect();
        self.records.resize(problem.examples.len(), Record::default());
        wrong.iter().for_each(|&index| self.records[index].total += 1);
        let (encoded, mut fresh): (Vec<usize>, Vec<usize>) =
            wrong.iter().partition(|&&index| encoder.has_example(problem, index));
        fresh.sort_by_cached_key(|&index| {
            ((problem.group_of(index).size as u64) << 10) / self.records[index].total as u64
        });
        fresh.truncate(SHORTLIST);

        // The examples that lack no row, and of the others the one with the fewest for its record.
        let mut complete: Vec<StateId> = Vec::new();
        let mut cheapest: Option<(f64, usize, Vec<StateId>)> = None;
        let mut refuter = encoder.refuter(problem, nodes, truth);
        for (index, cost) in
            encoded.into_iter().zip(std::iter::repeat(0)).chain(fresh.into_iter().zip(std::iter::repeat(EXAMPLE_COST)))
        {
            let (example, record) = (&problem.examples[index], &mut self.records[index]);
            record.lately += 1;
            let merit = (record.total as f64).powi(2);
            let to_beat = cheapest.as_ref().map_or(usize::MAX, |best| (best.0 * merit) as usize);
            let limit = to_beat.checked_sub(cost).map(|rows| rows.min(ROWS.0 + ROWS.1 * record.lately));
            match limit.and_then(|limit| refuter.missing_rows(example, limit)) {
                Some(rows) if rows.len() + cost == 0 => complete.extend(&example.states),
                Some(rows) => cheapest = Some(((rows.len() + cost) as f64 / merit, index, rows)),
                None => {}
            }
        }

        let diagnosis = encoder.diagnose(problem, nodes, truth, &complete);
        if !diagnosis.is_empty() {
            encoder.apply(problem, diagnosis);
        } else if let Some((_, index, rows)) = cheapest {
            self.records[index].lately = 0;
            encoder.expand(problem, &rows);
            if !encoder.has_example(problem, index) {
                encoder.add_example(problem, index);
            }
        }
        for node in nodes {
            if let Op::Temporal(_, coalition) = node.label {
                encoder.define_excuse(problem, coalition);
            }
        }
        // Without errors to spare, one example is enough to refute it.
        let needed = &wrong[..if problem.max_errors == 0 { 1 } else { wrong.len() }];
        let wrong_values =
            [false, true].map(|value| needed.iter().any(|&index| problem.examples[index].wanted != value));
        encoder.forbid_nodes(problem, active, nodes, wrong_values);
    }
}
