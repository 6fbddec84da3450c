//! Formulas in the syntaxes of other tools.

mod latex;
mod target;
mod tool;
mod weak;

use super::formula::AgentBinding;
use super::print::{Native, Style, print};
use super::{Dag, Formula, FormulaError, Op, Quantifier, Temporal};
use crate::base::Names;
use crate::model::{Coalition, Players, PropId, Sample};
use latex::Latex;
use target::Target;
use tool::Tool;
pub(crate) use tool::{SMV_KEYWORDS, SMV_SECTIONS};

/// A way to write a formula.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Syntax {
    /// What `Display` writes: `AG (req -> AF grant)`.
    #[default]
    Native,
    /// The same with Unicode connectives. It reads back too.
    Unicode,
    /// LaTeX for math mode, without packages.
    Latex,
    /// The prefix form of the paper's prototype, `AG(->(p,AF(q)))`, in which a proposition is
    /// one letter and an agent one digit.
    Prefix,
    /// A NuSMV `CTLSPEC` line.
    NuSmv,
    /// The `Groups` and `Formulae` sections of an MCMAS file.
    Mcmas,
}

impl Syntax {
    /// Text that is no formula, as a comment where the output is meant for another tool.
    pub fn comment(self, text: &str) -> String {
        let marker = match self {
            Self::NuSmv | Self::Mcmas => "-- ",
            Self::Latex => "% ",
            Self::Native | Self::Unicode | Self::Prefix => return text.to_owned(),
        };
        text.split('\n').map(|line| format!("{marker}{line}").trim_end().to_owned()).collect::<Vec<_>>().join("\n")
    }
}

/// A formula written in some [`Syntax`].
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Rendered {
    /// The text.
    pub text: String,
    /// What a reader of the text should know, for a [comment](Syntax::comment) beside it.
    pub notes: Vec<String>,
    /// The names that the syntax does not allow, each with the one that stands for it.
    pub renamed: Vec<(String, String)>,
}

/// Several formulas written in some [`Syntax`].
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct RenderedList {
    /// The lines that go before them.
    pub opening: Vec<String>,
    /// A line for each.
    pub formulas: Vec<String>,
    /// For each, what its reader should know, for a [comment](Syntax::comment) beside it.
    pub notes: Vec<Vec<String>>,
    /// The lines that go after them.
    pub closing: Vec<String>,
    /// The names that the syntax does not allow, each with the one that stands for it.
    pub renamed: Vec<(String, String)>,
}

impl Formula {
    /// Writes the formula for another tool. `agents` are those of the sample that it is about. With
    /// the sample at hand, use [`render_for`](Self::render_for).
    pub fn render(&self, syntax: Syntax, agents: &[String]) -> Result<Rendered, FormulaError> {
        self.render_among(syntax, agents, &Sample::default())
    }

    /// Writes the formula for another tool. A name that stands for another is none that the sample has.
    /// The propositions of a model in that tool's own language stay as they are.
    pub fn render_for(&self, syntax: Syntax, sample: &Sample) -> Result<Rendered, FormulaError> {
        self.render_among(syntax, sample.agents(), sample)
    }

    /// Writes several formulas for one file, with the same names in all.
    pub fn render_list(formulas: &[Self], syntax: Syntax, sample: &Sample) -> Result<RenderedList, FormulaError> {
        render_list(formulas, syntax, sample.agents(), sample)
    }

    fn render_among(&self, syntax: Syntax, agents: &[String], sample: &Sample) -> Result<Rendered, FormulaError> {
        let RenderedList { opening, formulas, notes, closing, renamed } =
            render_list(std::slice::from_ref(self), syntax, agents, sample)?;
        Ok(Rendered { text: [opening, formulas, closing].concat().join("\n"), notes: notes.concat(), renamed })
    }
}

fn render_list(
    formulas: &[Formula],
    syntax: Syntax,
    agents: &[String],
    sample: &Sample,
) -> Result<RenderedList, FormulaError> {
    let unchanged = |style: &dyn Style| {
        Ok(RenderedList {
            formulas: formulas.iter().map(|formula| print(formula, style)).collect(),
            notes: vec![Vec::new(); formulas.len()],
            ..RenderedList::default()
        })
    };
    let tool = match syntax {
        Syntax::Native => return unchanged(&Native::Ascii),
        Syntax::Unicode => return unchanged(&Native::Unicode),
        Syntax::Latex => return unchanged(&Latex),
        Syntax::Prefix => Tool::Prototype,
        Syntax::NuSmv => Tool::NuSmv,
        Syntax::Mcmas => Tool::Mcmas,
    };
    let players = Players { agents, ..sample.players() };
    let (mut propositions, mut dags, mut originals) = (Names::default(), Vec::new(), Vec::new());
    for formula in formulas {
        let binding = AgentBinding::new(&formula.agents, players)?;
        let plain = formula.without_weak(|who| binding.coalition(who) == binding.coalition(Quantifier::Exists));
        let bound =
            |who| if let Quantifier::Agents(_) = who { Quantifier::Agents(binding.coalition(who)) } else { who };
        let mut shared = |dag: &Dag<Op<Quantifier>>| {
            dag.relabelled(|op| op.translate(|prop| PropId::new(propositions.intern(formula.proposition(prop))), bound))
        };
        dags.push(shared(&plain.dag));
        originals.push(shared(&formula.dag));
    }
    let target = Target::new(tool, &dags, &propositions, players, sample)?;
    let line = |dag| match tool {
        Tool::Prototype => target.print(dag),
        Tool::NuSmv => format!("CTLSPEC {};", target.print(dag)),
        Tool::Mcmas => format!("  {};", target.print(dag)),
    };
    let notes = |(dag, original): (&Dag<_>, &Dag<_>)| {
        let is_coalition_until =
            |op| matches!(op, Op::Temporal(Temporal::Until, Quantifier::Agents(who)) if who != Coalition::EMPTY);
        let crashes = tool == Tool::Mcmas && dag.nodes().iter().any(|node| is_coalition_until(node.label));
        let readable =
            (tool != Tool::Prototype && dag != original).then(|| format!("that is: {}", target.print(original)));
        readable
            .into_iter()
            .chain(crashes.then(|| "run MCMAS with -atlk 1, or it crashes on a coalition's U".to_owned()))
            .collect()
    };
    let mut list = RenderedList {
        formulas: dags.iter().map(line).collect(),
        notes: dags.iter().zip(&originals).map(notes).collect(),
        ..RenderedList::default()
    };
    if tool == Tool::Mcmas {
        list.opening = target.groups_section().lines().chain(["Formulae"]).map(String::from).collect();
        list.closing.push("end Formulae".to_owned());
    }
    Ok(RenderedList { renamed: target.renamed, ..list })
}
