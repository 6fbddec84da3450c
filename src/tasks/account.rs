//! From a formula to what reports say of it.

use std::time::{Duration, Instant};

use super::Request;
use crate::base::{Limits, Meter, StopReason, Warning, WarningKind};
use crate::logic::{Formula, FormulaError};
use crate::model::{Sample, Side, Structure};
use crate::report::{Account, Answer, Evidence, Frame, RequestError, ShortestRun, Writer, Written};
use crate::verify::check::{Explanation, Verdict, check_metered, explain_metered, shortest_divergence, warn_of_doubts};

/// The most pairs of structures that get a shortest run.
const COMPARED_PAIRS: usize = 25;
/// How long a result may take to explain once the search for it has been stopped.
const AFTERMATH: Duration = Duration::from_secs(2);

/// Pairs each negative with the first positive, and each other positive with the first negative.
fn shortest_runs(sample: &Sample, meter: &mut Meter) -> Result<Vec<ShortestRun>, StopReason> {
    let systems = |side| sample.side(side).filter(|structure| structure.is_edge_labelled());
    let Some((positive, negative)) = systems(Side::Positive).next().zip(systems(Side::Negative).next()) else {
        return Ok(Vec::new());
    };
    let pairs = systems(Side::Negative).map(|other| [positive, other]);
    let mut runs = Vec::new();
    for pair in pairs.chain(systems(Side::Positive).skip(1).map(|other| [other, negative])).take(COMPARED_PAIRS) {
        meter.poll()?;
        let [positive, negative] = pair.map(|system| system.name().to_owned());
        runs.extend(shortest_divergence(pair[0], pair[1]).map(|divergence| ShortestRun {
            positive,
            negative,
            divergence,
        }));
    }
    Ok(runs)
}

impl Account {
    /// Adds those of a structure's explanations that bear out its verdict.
    pub(super) fn add(&mut self, side: Side, structure: &Structure, is_accepted: bool, explanations: Vec<Explanation>) {
        if explanations.is_empty() && structure.initial().is_empty() {
            let verdict = if is_accepted { "accepted" } else { "rejected" };
            let cause = match structure.summary().initial_states {
                0 => "it has no initial state",
                _ => "no initial state has an infinite fair path",
            };
            self.pathless.push(format!("{} is {verdict}, as {cause}.", structure.name()));
        }
        let telling = explanations.into_iter().filter(|explanation| explanation.holds == is_accepted);
        self.explanations.extend(telling.map(|explanation| Evidence::new(side, structure, explanation)));
    }
}

impl Request {
    pub(super) fn verdicts(
        &self,
        formula: &Formula,
        sample: &Sample,
        meter: &mut Meter,
    ) -> Result<Vec<Verdict>, RequestError> {
        let dag = formula.bind(sample.players())?;
        Ok(check_metered(formula, &dag, sample, self.options.initial, meter)?.verdicts)
    }

    /// Why the formula has its verdicts, if the request asks for that.
    pub(super) fn account(
        &self,
        formula: &Formula,
        sample: &Sample,
        meter: &mut Meter,
    ) -> Result<Option<Account>, RequestError> {
        if !self.explains {
            return Ok(None);
        }
        let (english, shortest_runs) = (formula.to_english(), shortest_runs(sample, meter)?);
        let (mut account, dag) =
            (Account { english, shortest_runs, ..Account::default() }, formula.bind(sample.players())?);
        for (verdict, (side, structure)) in self.verdicts(formula, sample, meter)?.iter().zip(sample.iter()) {
            account.add(side, structure, verdict.accepted, explain_metered(formula, &dag, structure, meter)?);
        }
        Ok(Some(account))
    }

    /// Work on a result that is in hand. A stop does not lose the result: it leaves out only `what` the work would add.
    pub(super) fn afterwards<T>(
        &self,
        what: &str,
        work: impl FnOnce(&mut Meter) -> Result<T, RequestError>,
    ) -> Result<Option<T>, RequestError> {
        let mut meter = self.meter();
        if meter.clone().poll().is_err() {
            meter = Meter::new(&Limits { deadline: Some(Instant::now() + AFTERMATH), ..Limits::default() });
        }
        match work(&mut meter) {
            Err(RequestError::Stopped(reason)) => {
                Warning::new(WarningKind::Ignored, format!("{what} is left out: {reason}")).emit();
                Ok(None)
            }
            other => other.map(Some),
        }
    }

    /// The formula in the request's syntax, with a warning where its verdicts may surprise.
    pub(super) fn write(&self, formula: &Formula, sample: &Sample) -> Result<Written, RequestError> {
        self.afterwards("the look for vacuous wins", |meter| {
            Ok(warn_of_doubts(formula, sample, self.options.initial, meter)?)
        })?;
        Writer { syntax: self.syntax, sample }.write(formula).map_err(|error| inexpressible(error, [formula]))
    }

    /// The same for several. If one cannot be written, the error has them all.
    pub(super) fn write_all(
        &self,
        formulas: &[&Formula],
        sample: &Sample,
    ) -> Result<(Vec<Written>, Frame), RequestError> {
        let written = formulas.iter().map(|formula| self.write(formula, sample));
        let mut list = written.collect::<Result<Vec<_>, _>>().map_err(|error| match error {
            RequestError::Inexpressible { error, .. } => inexpressible(error, formulas.iter().copied()),
            other => other,
        })?;
        let frame = self.frame(&mut list, sample)?;
        Ok((list, frame))
    }

    /// Makes the formulas lines of one list.
    pub(super) fn frame<'a>(
        &self,
        list: impl IntoIterator<Item = &'a mut Written>,
        sample: &Sample,
    ) -> Result<Frame, RequestError> {
        let list: Vec<&mut Written> = list.into_iter().collect();
        let formulas: Vec<Formula> = list.iter().map(|written| written.formula.clone()).collect();
        Writer { syntax: self.syntax, sample }.frame(list).map_err(|error| inexpressible(error, &formulas))
    }

    pub(super) fn answer(
        &self,
        formula: &Formula,
        mistakes: Vec<Verdict>,
        sample: &Sample,
    ) -> Result<Answer, RequestError> {
        let negation = self.options.negation;
        let mut written = self.write(formula, sample)?;
        written.size = formula.size_with(negation);
        Ok(Answer { written, mistakes, negation })
    }
}

fn inexpressible<'a>(error: FormulaError, formulas: impl IntoIterator<Item = &'a Formula>) -> RequestError {
    RequestError::Inexpressible { error, formulas: formulas.into_iter().cloned().collect() }
}
