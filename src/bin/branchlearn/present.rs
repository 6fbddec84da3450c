//! Results as text and as JSON.

use branchlearn::{
    Cause, Formula, Initial, Reason, Rendered, RenderedList, Sample, SettledBy, Side, Solution, Stats, StopReason,
    Syntax, Verdict, check, check_as_mcmas,
};
use clap::ValueEnum;
use serde_json::{Map, Value, json};

use crate::exit::{Exit, Failure};
use crate::output::{print_json, print_lines};

#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
enum SyntaxName {
    /// AG (req -> AF grant)
    #[value(alias = "branchlearn", alias = "ascii")]
    Native,
    /// AG (req → AF grant)
    Unicode,
    /// For math mode
    Latex,
    /// The prototype's: AG(->(p,AF(q)))
    Prefix,
    /// A CTLSPEC line
    Nusmv,
    /// Groups and Formulae sections
    Mcmas,
}

#[derive(Debug, Clone, clap::Args)]
#[command(next_help_heading = "Output")]
pub struct Style {
    /// Print the result as JSON
    #[arg(long)]
    pub json: bool,

    /// How to write formulas
    #[arg(long, default_value = "native", ignore_case = true)]
    syntax: SyntaxName,
}

impl Style {
    pub fn is_native(&self) -> bool {
        self.syntax == SyntaxName::Native
    }

    fn syntax(&self) -> Syntax {
        match self.syntax {
            SyntaxName::Native => Syntax::Native,
            SyntaxName::Unicode => Syntax::Unicode,
            SyntaxName::Latex => Syntax::Latex,
            SyntaxName::Prefix => Syntax::Prefix,
            SyntaxName::Nusmv => Syntax::NuSmv,
            SyntaxName::Mcmas => Syntax::Mcmas,
        }
    }

    pub fn render_list(&self, formulas: &[Formula], sample: &Sample) -> Result<RenderedList, Failure> {
        formulas.iter().try_for_each(|formula| warn_of_mcmas(formula, sample))?;
        let native = || formulas.iter().map(|formula| format!("\n  {formula}")).collect::<String>();
        Formula::render_list(formulas, self.syntax(), sample)
            .map_err(|error| Failure::Usage(format!("{error}{}", native())))
    }

    pub fn renaming_lines(&self, renamed: &[(String, String)]) -> Vec<String> {
        renamed.iter().map(|(old, new)| self.note(&format!("{new} stands for {old:?}"))).collect()
    }

    fn render(&self, formula: &Formula, sample: &Sample) -> Result<Rendered, Failure> {
        warn_of_mcmas(formula, sample)?;
        // The formula may have taken hours, so it is not lost with the error.
        formula.render_for(self.syntax(), sample).map_err(|error| Failure::Usage(format!("{error}\n  {formula}")))
    }

    /// A line that is no formula, as a comment where the output is meant for another tool.
    pub fn note(&self, text: &str) -> String {
        let marker = match self.syntax {
            SyntaxName::Nusmv | SyntaxName::Mcmas => "-- ",
            SyntaxName::Latex => "% ",
            _ => return text.to_owned(),
        };
        text.split('\n').map(|line| format!("{marker}{line}")).collect::<Vec<_>>().join("\n")
    }

    /// Reports work that was abandoned. `fields` are those that JSON has besides the reason.
    pub fn print_stop(&self, reason: StopReason, fields: Value) -> Result<Exit, Failure> {
        let printed = match self.json {
            true => print_json(&object(fields).into_iter().chain(stop_json(reason)).collect()),
            false => print_lines(&[self.note(&format!("stopped: {reason}"))]),
        };
        printed.map(|()| Exit::Stopped)
    }

    /// The formula, and the names that it had to change.
    pub fn formula_lines(&self, formula: &Formula, sample: &Sample) -> Result<Vec<String>, Failure> {
        let Rendered { text, renamed, .. } = self.render(formula, sample)?;
        Ok([text].into_iter().chain(self.renaming_lines(&renamed)).collect())
    }

    /// The formula, a `remark` on it, and what it gets wrong.
    pub fn solution_lines(&self, solution: &Solution, sample: &Sample, remark: &str) -> Result<Vec<String>, Failure> {
        let mut lines = self.formula_lines(&solution.formula, sample)?;
        lines.push(self.note(remark));
        lines.extend(
            solution.mistakes.iter().map(|verdict| self.note(&format!("wrong on the {}", verdict_text(verdict)))),
        );
        Ok(lines)
    }

    /// The fields `formula` and `size`, and `renamed` if names had to change.
    pub fn formula_json(&self, formula: Option<&Formula>, sample: &Sample) -> Result<Map<String, Value>, Failure> {
        let rendered = formula.map(|formula| self.render(formula, sample)).transpose()?;
        let mut fields = object(
            json!({"formula": rendered.as_ref().map(|rendered| &rendered.text), "size": formula.map(Formula::size)}),
        );
        if let Some(rendered) = rendered.filter(|rendered| !rendered.renamed.is_empty()) {
            fields.insert(
                "renamed".into(),
                rendered.renamed.iter().map(|(old, new)| json!({"from": old, "to": new})).collect(),
            );
        }
        Ok(fields)
    }

    /// The same, with `mistakes`.
    pub fn solution_json(&self, solution: Option<&Solution>, sample: &Sample) -> Result<Map<String, Value>, Failure> {
        let mut fields = self.formula_json(solution.map(|solution| &solution.formula), sample)?;
        fields.insert(
            "mistakes".into(),
            solution.iter().flat_map(|solution| &solution.mistakes).map(verdict_json).collect(),
        );
        Ok(fields)
    }
}

/// Warns of the models to which MCMAS would give another verdict.
pub fn warn_of_mcmas(formula: &Formula, sample: &Sample) -> Result<(), Failure> {
    let theirs = check_as_mcmas(formula, sample)?;
    let ours = theirs.iter().any(Option::is_some).then(|| check(formula, sample, Initial::All)).transpose()?;
    for (ours, theirs) in ours.iter().flat_map(|report| &report.verdicts).zip(theirs) {
        if let Some(theirs) = theirs.filter(|&theirs| theirs != ours.accepted) {
            log::warn!(
                "{}: MCMAS would find `{formula}` {theirs}, as it departs from the textbook under fairness",
                ours.name
            );
        }
    }
    Ok(())
}

pub fn object(value: Value) -> Map<String, Value> {
    if let Value::Object(fields) = value { fields } else { Map::new() }
}

pub fn side_name(side: Side) -> &'static str {
    if side == Side::Positive { "positive" } else { "negative" }
}

pub fn verdict_word(verdict: &Verdict) -> &'static str {
    if verdict.accepted { "accepted" } else { "rejected" }
}

fn verdict_text(verdict: &Verdict) -> String {
    format!(
        "{} {}, which is {} (at {})",
        side_name(verdict.side),
        verdict.name,
        verdict_word(verdict),
        verdict.contrary_states.join(", ")
    )
}

pub fn verdict_json(verdict: &Verdict) -> Value {
    json!({
        "name": verdict.name,
        "side": side_name(verdict.side),
        "accepted": verdict.accepted,
        "correct": verdict.errors == 0,
        "errors": verdict.errors,
        "contrary_states": verdict.contrary_states,
    })
}

/// The fields `reason`, `cause` and `culprits`.
pub fn reason_json(reason: &Reason) -> Map<String, Value> {
    let cause = match reason.cause {
        Cause::Indistinguishable => "indistinguishable",
        Cause::TooManyErrors => "too_many_errors",
        Cause::Sketch => "sketch",
        Cause::Vacuous => "vacuous",
        _ => "fragment",
    };
    let culprits: Value = reason
        .culprits
        .iter()
        .map(|culprit| json!({"name": culprit.name, "side": side_name(culprit.side), "states": culprit.states}))
        .collect();
    object(json!({"reason": reason.to_string(), "cause": cause, "culprits": culprits}))
}

/// The fields `reason` and `cause`.
pub fn stop_json(reason: StopReason) -> Map<String, Value> {
    let cause = match reason {
        StopReason::Timeout => "timeout",
        StopReason::Memory => "memory",
        _ => "interrupted",
    };
    object(json!({"reason": reason.to_string(), "cause": cause}))
}

pub fn stats_json(stats: &Stats, seconds: f64) -> Value {
    let sizes = stats.sizes.iter().map(|size| {
        let settled_by = size.settled_by.map(|engine| match engine {
            SettledBy::Sat => "sat",
            SettledBy::Sweep => "sweep",
            _ => "bound",
        });
        json!({
            "size": size.size,
            "settled_by": settled_by,
            "variables": size.variables,
            "clauses": size.clauses,
            "solver_calls": size.solver_calls,
            "examples_encoded": size.examples_encoded,
            "states_encoded": size.states_encoded,
            "seconds": size.time.as_secs_f64(),
        })
    });
    json!({
        "solver": branchlearn::solver_signature(),
        "seconds": seconds,
        "precheck_seconds": stats.precheck_time.as_secs_f64(),
        "states": stats.states,
        "quotient_states": stats.quotient_states,
        "examples": stats.examples,
        "layers": stats.layers,
        "sizes": sizes.collect::<Value>(),
    })
}
