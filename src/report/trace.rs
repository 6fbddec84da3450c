//! Paths, runs and strategies as lines of text.

use std::fmt::{self, Display, Formatter};

use crate::base::shortened;
use crate::logic::Formula;
use crate::synth::diff::{Counterexample, CounterexampleStep};
use crate::verify::check::{Divergence, LookAlike, PathStep, RunStep, Strategy, Trace};

/// Text shows at most this many steps or moves at each end of a list. JSON has them all.
const SHOWN_STEPS: usize = 25;
/// The same for the characters of a subformula.
const SHOWN_CHARACTERS: usize = 100;
/// The facts of a path stand in a column, unless a step is wider than this.
const ALIGNED_WIDTH: usize = 60;

fn short(formula: &Formula) -> String {
    shortened(&formula.to_string(), SHOWN_CHARACTERS)
}

fn abridged(mut lines: Vec<String>) -> Vec<String> {
    if lines.len() > 2 * SHOWN_STEPS + 1 {
        let hidden = lines.len() - 2 * SHOWN_STEPS;
        lines.splice(SHOWN_STEPS..SHOWN_STEPS + hidden, [format!("      ... {hidden} more, which the JSON lists")]);
    }
    lines
}

fn actions(agents: &[String], actions: &[String]) -> String {
    agents.iter().zip(actions).map(|(agent, action)| format!("{agent}: {action}")).collect::<Vec<_>>().join(", ")
}

/// In a model of variables, the states that a mutant has `relabelled` get a mark.
pub(super) fn path_lines(trace: &Trace, agents: &[String], relabelled: &[String]) -> Vec<String> {
    let has_variables = trace.steps.iter().any(|step| !step.changes.is_empty());
    let place = |(number, step): (usize, &PathStep)| {
        let arrow = match (number, step.via.as_slice()) {
            (0, _) => String::new(),
            (_, []) => "-> ".to_owned(),
            (_, via) if agents.is_empty() => format!("-[{}]-> ", via.concat()),
            (_, via) => format!("-[{}]-> ", actions(agents, via)),
        };
        let changes: Vec<String> = step.changes.iter().map(|(name, value)| format!("{name} = {value}")).collect();
        match changes.as_slice() {
            _ if !has_variables => format!("  {number:>2}. {arrow}{} {{{}}}", step.state, step.propositions.join(", ")),
            [] => format!("  {number:>2}. {arrow}(no change)"),
            _ => format!("  {number:>2}. {arrow}{}", changes.join(", ")),
        }
    };
    let places: Vec<String> = trace.steps.iter().enumerate().map(place).collect();
    let width = places.iter().map(|place| place.chars().count()).max().unwrap_or(0).min(ALIGNED_WIDTH);
    let line = |(place, step): (String, &PathStep)| {
        let fact = |(formula, holds): &(Formula, bool)| {
            format!("{} {}", short(formula), if *holds { "holds" } else { "fails" })
        };
        let mark = (has_variables && relabelled.contains(&step.state)).then(|| "the fault strikes here".to_owned());
        let facts: Vec<String> = mark.into_iter().chain(step.facts.iter().map(fact)).collect();
        format!("{place:width$}   {}", facts.join("; ")).trim_end().to_owned()
    };
    let (fair, fairly) = if trace.is_fair { ("fair ", ", which is fair") } else { ("", "") };
    let remarks = [
        trace.is_cut_short.then(|| format!("and no {fair}path goes on from here")),
        trace.loops_to.map(|step| format!("back at step {step}, and so on for ever{fairly}")),
        trace.one_of_many.then(|| "(one of several paths: the other choices on the way do no better)".to_owned()),
    ];
    let mut lines = abridged(places.into_iter().zip(&trace.steps).map(line).collect());
    lines.extend(remarks.into_iter().flatten().map(|remark| format!("      {remark}")));
    for LookAlike { agents: observers, path } in &trace.look_alikes {
        let together = if observers.len() > 1 { " together" } else { "" };
        lines.push(format!(
            "      {}{together} cannot tell that state from the one that this path ends in:",
            observers.join(" and ")
        ));
        lines.extend(path_lines(path, agents, relabelled));
    }
    lines
}

/// `other` is the word for the model that the path is not of.
pub(super) fn counterexample_lines(path: &Counterexample, other: &str) -> Vec<String> {
    let place = |step: &CounterexampleStep| {
        let via = (!step.via.is_empty()).then(|| format!("-[{}]->", step.via.join(", ")));
        let change = |(name, value): &(String, String)| match (value.as_str(), step.state.is_some()) {
            ("TRUE", true) => name.clone(),
            ("FALSE", true) => format!("!{name}"),
            _ => format!("{name} = {value}"),
        };
        // An edge's label already says what holds after it.
        let is_told =
            step.state.is_some() && path.steps.iter().any(|step| step.via.len() == 1 && !step.via[0].contains(": "));
        let changes = step.changes.iter().filter(|_| !is_told).map(change).collect::<Vec<_>>().join(", ");
        let changes = match (changes.is_empty(), step.state.is_some()) {
            (true, is_named) => (!is_named).then(|| "(the same)".to_owned()),
            (false, is_named) => Some(if is_named { format!("{{{changes}}}") } else { changes }),
        };
        let parts: Vec<String> = [via, step.state.clone(), changes].into_iter().flatten().collect();
        format!("    {:>3}. {}", step.number, parts.join(" "))
    };
    let places: Vec<String> = path.steps.iter().map(place).collect();
    let width = places.iter().map(|place| place.chars().count()).max().unwrap_or(0).min(ALIGNED_WIDTH);
    let line = |(place, step): (String, &CounterexampleStep)| {
        let verb = if step.number == 0 { "start like this" } else { "take this step" };
        let departure = (path.departs_at == Some(step.number)).then(|| format!("the {other} model cannot {verb}"));
        let failure = step.fails.as_ref().map(|part| format!("{} fails", shortened(part, SHOWN_CHARACTERS)));
        format!("{place:width$}   {}", departure.into_iter().chain(failure).collect::<Vec<_>>().join("; "))
            .trim_end()
            .to_owned()
    };
    // The step that closes a loop is only worth a line if it shows something.
    let is_told =
        |step: &CounterexampleStep| step.via.len() + step.changes.len() == 0 && path.departs_at != Some(step.number);
    let shown = path.steps.len() - usize::from(path.loops_to.is_some() && path.steps.last().is_some_and(is_told));
    let mut lines = abridged(places.into_iter().zip(&path.steps).take(shown).map(line).collect());
    lines.extend(path.loops_to.map(|step| format!("         and so on for ever, from step {step}")));
    lines
}

impl Display for Counterexample {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str(&counterexample_lines(self, "other").join("\n"))
    }
}

fn step_text(RunStep { input, outputs }: &RunStep) -> String {
    let input = if input.is_empty() { "(unlabelled)" } else { input };
    if outputs.is_empty() { input.to_owned() } else { format!("{input} / {}", outputs.join(" + ")) }
}

/// The path as inputs and outputs, in a system with labels on its edges.
pub(super) fn run_line(trace: &Trace) -> Option<String> {
    let steps: Vec<String> = trace.run.iter().map(step_text).collect();
    (!steps.is_empty()).then(|| format!("      as a run: {}", steps.join(", ")))
}

pub(super) fn strategy_lines(strategy: &Strategy) -> Vec<String> {
    let ending = if strategy.moves.is_empty() { " at once" } else { ":" };
    let title = format!("  how to win {} from {}{ending}", short(&strategy.formula), strategy.from.join(", "));
    let moves = strategy.moves.iter();
    let moves = moves.map(|step| format!("      in {}, play {}", step.state, actions(&strategy.agents, &step.actions)));
    [vec![title], abridged(moves.collect())].concat()
}

pub(super) fn divergence_lines(names: [&str; 2], divergence: &Divergence) -> Vec<String> {
    let title = format!("The shortest run on which {} and {} differ:", names[0], names[1]);
    let steps = divergence.common.iter().map(step_text).chain([divergence.input.clone()]);
    let steps = steps.zip(1..).map(|(step, number)| format!("  {number:>2}. {step}")).collect();
    let answer = |(name, answers): (&str, &Vec<Vec<String>>)| {
        let spell = |outputs: &Vec<String>| if outputs.is_empty() { "nothing".to_owned() } else { outputs.join(" + ") };
        match &answers[..] {
            [] => format!("      {name} cannot take this step"),
            [only] if only.is_empty() => format!("      {name} takes this step"),
            _ => format!("      {name} answers {}", answers.iter().map(spell).collect::<Vec<_>>().join(" or ")),
        }
    };
    [vec![title], abridged(steps), names.into_iter().zip(&divergence.answers).map(answer).collect()].concat()
}
