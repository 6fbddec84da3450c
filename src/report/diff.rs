//! What a change to a model has broken, and what it has gained.

use std::fmt::{self, Display, Formatter};

use schemars::JsonSchema;
use serde::Serialize;

use super::trace::{counterexample_lines, divergence_lines};
use super::written::note;
use super::{Ending, ForCopy, Frame, ShortestRun, Written};
use crate::base::Warning;
use crate::lang::SpecificationKind;
use crate::logic::Syntax;
use crate::synth::diff::{Counterexample, Origin, Stuck};

/// How a comparison has ended.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum DiffStatus {
    /// It is proven that no formula tells the models apart, but by what was ignored.
    Equivalent,
    /// They differ.
    Different,
    /// A limit was reached. The lists have what was known by then.
    #[default]
    Stopped,
}

/// What a guarantee says.
#[derive(Debug, Clone, Serialize, JsonSchema)]
#[serde(untagged)]
#[non_exhaustive]
pub enum Statement {
    /// A formula of CTL or ATL.
    Formula(Written),
    /// A specification that no such formula says, such as one in LTL.
    #[non_exhaustive]
    Other {
        /// Its text, in its file's syntax.
        formula: String,
        /// Its number of distinct subformulas.
        size: usize,
    },
}

/// Where a file states a guarantee.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct StatedAt {
    /// The new file if it has the specification, and else the old one.
    pub file: String,
    /// The line, counted from 1.
    pub line: usize,
    /// Its logic.
    pub kind: SpecificationKind,
    /// Its `NAME` in SMV.
    pub name: Option<String>,
}

/// Something that holds in one model and fails in the other. It has been model-checked on both.
#[derive(Debug, Clone, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct Guarantee {
    /// What it says.
    #[serde(flatten)]
    pub statement: Statement,
    /// The same as a sentence.
    pub english: String,
    /// Where it comes from.
    pub origin: Origin,
    /// Its place, if it is a specification.
    pub specification: Option<StatedAt>,
    /// The same for other copies of a component.
    pub copies: Vec<ForCopy>,
    /// A few guarantees that fail wherever this one does, or only on runs that have broken it.
    pub consequences: Vec<Written>,
    /// A path of the model in which it fails.
    pub counterexample: Counterexample,
}

/// The report of `diff`.
#[derive(Debug, Clone, Default, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct DiffReport {
    /// How it has ended.
    pub status: DiffStatus,
    /// What holds in the old model and fails in the new, the most telling first.
    pub lost: Vec<Guarantee>,
    /// What holds in the new model and fails in the old.
    pub gained: Vec<Guarantee>,
    /// The specifications whose verdict has changed, and for which the lists had no room.
    pub unlisted_specifications: usize,
    /// The specifications that could not be checked on both models, such as those about knowledge.
    pub unchecked_specifications: usize,
    /// Where the new model gets stuck and the old one does not. No formula sees such states.
    pub stuck_in_new: Option<Stuck>,
    /// The same the other way round.
    pub stuck_in_old: Option<Stuck>,
    /// For systems with labels on their edges, where the two part.
    pub shortest_run: Option<ShortestRun>,
    /// The variables, or in ISPL also the propositions, that the new model lacks. They are left out.
    pub only_in_old: Vec<String>,
    /// Those that the old model lacks.
    pub only_in_new: Vec<String>,
    /// What else was not compared, such as `probabilities`.
    pub ignored: Vec<String>,
    /// How many candidates were checked on the models.
    pub candidates: usize,
    /// The stop, if there was one.
    #[serde(flatten)]
    pub ending: Option<Ending>,
    /// The warnings.
    pub warnings: Vec<Warning>,
    #[serde(skip)]
    pub(crate) frame: Frame,
}

/// The words for one direction: what happened to its guarantees, the model that has them, and the one that does not.
struct Direction {
    title: &'static str,
    verb: &'static str,
    good: &'static str,
    faulty: &'static str,
}

const LOST: Direction = Direction { title: "Lost", verb: "lost", good: "old", faulty: "new" };
const GAINED: Direction = Direction { title: "Gained", verb: "gained", good: "new", faulty: "old" };

fn stuck_lines(stuck: &Stuck, Direction { good, faulty, .. }: &Direction) -> Vec<String> {
    let states = if stuck.states == 1 { "a state".to_owned() } else { format!("{} states", stuck.states) };
    let what = if stuck.is_deadlock { "without a successor" } else { "from which no fair path goes on" };
    let others = match stuck.states_in_other {
        0 => format!("the {good} one has none"),
        count => format!("the {good} one has {count}, which are others"),
    };
    let mut lines = Vec::new();
    lines.extend(
        stuck
            .is_total
            .then(|| format!("The {faulty} model has no infinite fair path at all, so every formula holds in it.")),
    );
    if stuck.states > 0 {
        let title = if stuck.is_deadlock { "Deadlock" } else { "Stuck" };
        lines.push(format!("{title}: the {faulty} model can reach {states} {what}; {others}."));
        lines.push("    No formula sees such a state. A shortest way there:".to_owned());
        lines.extend(counterexample_lines(&stuck.path, good));
    }
    lines
}

fn remarks(guarantee: &Guarantee, Direction { title, verb, good, faulty }: &Direction) -> Vec<String> {
    let mut lines = vec![guarantee.english.clone()];
    lines.extend(guarantee.specification.iter().map(|StatedAt { file, line, name, .. }| {
        format!(
            "This is the specification {}at {file}:{line}.",
            name.as_ref().map(|name| format!("{name} ")).unwrap_or_default()
        )
    }));
    let is_learned = guarantee.origin == Origin::Learner;
    lines.extend(
        is_learned
            .then(|| "No property of the usual shapes tells the models apart. The learner found this one.".to_owned()),
    );
    lines.extend(ForCopy::list(&guarantee.copies).map(|copies| format!("The same is {verb} for {copies}.")));
    lines.extend(guarantee.consequences.iter().map(|written| format!("{title} with it: {}", written.formula)));
    lines.push(format!("It fails in the {faulty} model:"));
    let indented = lines.into_iter().map(|line| format!("    {line}"));
    indented.chain(counterexample_lines(&guarantee.counterexample, good)).collect()
}

impl DiffReport {
    /// Each paragraph ends in an empty line.
    fn paragraph(&self, f: &mut Formatter<'_>, lines: Vec<String>) -> fmt::Result {
        lines.iter().try_for_each(|line| note(f, self.frame.syntax, line))?;
        writeln!(f)
    }

    fn write_side(
        &self,
        f: &mut Formatter<'_>,
        direction: &Direction,
        list: &[Guarantee],
        stuck: Option<&Stuck>,
    ) -> fmt::Result {
        stuck.into_iter().try_for_each(|stuck| self.paragraph(f, stuck_lines(stuck, direction)))?;
        let Direction { title, good, faulty, .. } = direction;
        if !list.is_empty() {
            self.paragraph(f, vec![format!("{title}: true of the {good} model, and false of the {faulty} one")])?;
        }
        for guarantee in list {
            match &guarantee.statement {
                Statement::Formula(written) => written.fmt(f),
                Statement::Other { formula, .. } if self.frame.syntax == Syntax::NuSmv => writeln!(f, "{formula}"),
                Statement::Other { formula, .. } => note(f, self.frame.syntax, formula),
            }?;
            self.paragraph(f, remarks(guarantee, direction))?;
        }
        Ok(())
    }

    fn summary(&self) -> String {
        let more = match self.unlisted_specifications {
            0 => String::new(),
            count => format!("; the verdicts of {count} more specification(s) have changed"),
        };
        match &self.ending {
            Some(ending) => ending.to_string(),
            None if self.status == DiffStatus::Equivalent => {
                "equivalent: no formula tells the two models apart".to_owned()
            }
            None => format!("different: {} lost and {} gained are listed{more}", self.lost.len(), self.gained.len()),
        }
    }
}

impl Display for DiffReport {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.frame.around(f, |f| {
            self.write_side(f, &LOST, &self.lost, self.stuck_in_new.as_ref())?;
            self.write_side(f, &GAINED, &self.gained, self.stuck_in_old.as_ref())
        })?;
        if let Some(run) = &self.shortest_run {
            self.paragraph(f, divergence_lines(["the old model", "the new model"], &run.divergence))?;
        }
        let lists = [
            ("only in the old model, and left out", &self.only_in_old),
            ("only in the new model, and left out", &self.only_in_new),
            ("ignored", if self.status == DiffStatus::Equivalent { &self.ignored } else { &Vec::new() }),
        ];
        let lists = lists
            .into_iter()
            .filter(|list| !list.1.is_empty())
            .map(|(title, names)| format!("{title}: {}", names.join(", ")));
        let unchecked = Some(self.unchecked_specifications).filter(|&count| count > 0);
        let unchecked = unchecked.map(|count| format!("{count} specification(s) cannot be checked on both models"));
        [self.summary()].into_iter().chain(lists).chain(unchecked).try_for_each(|line| note(f, self.frame.syntax, line))
    }
}
