//! The calls that make files: `convert`, `generate`, `draw` and `encode`.

use super::{Input, Request, Status};
use crate::base::{Advice, Warning, WarningKind};
use crate::io::{Drawing, Format, Generator};
use crate::logic::Formula;
use crate::model::{Sample, Structure};
use crate::report::{DecodeReport, Document, RequestError};
use crate::synth::learner::Cnf;
use crate::verify::explore::Need;

/// The structures that an error names, of a sample in which none has the name that was asked for.
const NAMED_STRUCTURES: usize = 5;

/// What [`Request::draw`] draws. The default is the first structure, as DOT.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Picture {
    /// A formula to mark, in the native syntax or in SMV's.
    pub formula: Option<String>,
    /// The structure: its name, the end of that, or its number from 1. Without it, the first that the formula rejects.
    pub structure: Option<String>,
    /// The most states, as for [`Drawing::max_states`].
    pub max_states: Option<usize>,
    /// Whether it is SVG.
    pub is_svg: bool,
}

impl Request {
    pub(super) fn document<T>(
        &self,
        make: impl FnOnce() -> Result<T, RequestError>,
    ) -> Result<Document<T>, RequestError> {
        self.gather(make).map(|(content, warnings)| Document { content, warnings })
    }

    fn written_as(&self, sample: &Sample, format: Format) -> Result<String, RequestError> {
        self.tell(Status::Stage("writing"));
        match format {
            Format::Json => Ok(sample.write_json(&mut self.meter())?),
            Format::Sp => Ok(sample.write_sp(&mut self.meter())??),
            _ => Err(RequestError::Input(
                "only JSON and .sp can be written here; `draw` writes DOT".to_owned(),
                Vec::new(),
            )),
        }
    }

    /// Writes any input in [`Format::Json`] or [`Format::Sp`].
    pub fn convert(&self, input: &Input, format: Format) -> Result<Document, RequestError> {
        self.document(|| self.written_as(&self.load_as_is(input, Need::List)?, format))
    }

    /// Makes a random sample, and writes it as [`convert`](Self::convert) does.
    pub fn generate(&self, generator: &Generator, format: Format) -> Result<Document, RequestError> {
        self.tell(Status::Stage("generating"));
        self.document(|| self.written_as(&generator.generate_metered(&mut self.meter())?, format))
    }

    /// Draws one structure.
    pub fn draw(&self, input: &Input, picture: &Picture) -> Result<Document, RequestError> {
        self.document(|| {
            let (formula, sample) = match &picture.formula {
                Some(text) => {
                    self.load_with_formula(text, input, Need::List).map(|(formula, sample)| (Some(formula), sample))?
                }
                None => (None, self.load(input, |reader| reader)?),
            };
            let drawing = Drawing::new(self.choose(&sample, picture, formula.as_ref())?);
            let drawing =
                formula.iter().try_fold(drawing, |drawing, formula| drawing.formula(formula, self.options.initial))?;
            Ok(picture
                .max_states
                .into_iter()
                .fold(drawing, Drawing::max_states)
                .write(picture.is_svg, &mut self.meter())?)
        })
    }

    fn choose<'a>(
        &self,
        sample: &'a Sample,
        picture: &Picture,
        formula: Option<&Formula>,
    ) -> Result<&'a Structure, RequestError> {
        let (names, count) = (|| sample.iter().map(|(_, structure)| structure.name()), sample.iter().len());
        let index = match (&picture.structure, formula) {
            (Some(wanted), _) => names().position(|name| name == wanted).or_else(|| match wanted.parse::<usize>() {
                Ok(number) => number.checked_sub(1),
                Err(_) => names().position(|name| name.ends_with(wanted)),
            }),
            (None, Some(formula)) => self
                .verdicts(formula, sample, &mut self.meter())?
                .iter()
                .position(|verdict| !verdict.accepted)
                .or(Some(0)),
            (None, None) => Some(0),
        };
        let Some(chosen) = index.filter(|&index| index < count).map(|index| sample.get(index)) else {
            let first = names().take(NAMED_STRUCTURES).collect::<Vec<_>>().join(", ");
            let message = format!("there is no such structure: the sample has {count}, starting with {first}");
            return Err(RequestError::Input(message, Vec::new()));
        };
        if picture.structure.is_none() && count > 1 {
            let warning = Warning::new(WarningKind::Guess, format!("drawing {}, of {count} structures", chosen.name()));
            warning.advise(Advice::new("structure", "picks another")).emit();
        }
        Ok(chosen)
    }

    /// Encodes the question whether a formula of at most this size is consistent, for any SAT solver.
    pub fn encode(&self, input: &Input, max_size: usize) -> Result<Document<Cnf>, RequestError> {
        self.document(|| Ok(Cnf::new(&self.load_to_learn(input, Need::List)?, &self.options, max_size)?))
    }

    /// Reads what a solver printed for the clauses of the same [`encode`](Self::encode).
    pub fn decode(&self, input: &Input, max_size: usize, solver_output: &str) -> Result<DecodeReport, RequestError> {
        let (answer, warnings) = self.gather(|| {
            let sample = self.load_to_learn(input, Need::List)?;
            let solution = Cnf::new(&sample, &self.options, max_size)?.decode(solver_output)?;
            solution.map(|solution| self.answer(&solution.formula, solution.mistakes, &sample)).transpose()
        })?;
        Ok(DecodeReport { satisfiable: answer.is_some(), answer, max_size, warnings, syntax: self.syntax })
    }
}
