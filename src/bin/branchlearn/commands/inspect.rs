//! `inspect`: what was understood of a sample.

use std::collections::BTreeMap;

use branchlearn::{Sample, Side, Structure};
use serde_json::{Value, json};

use crate::args::{Input, Limits, Narrowing};
use crate::exit::{Exit, Failure};
use crate::output::{print_json, print_lines};
use crate::present::side_name;
use crate::spelling::warn_of_lookalikes;

#[derive(Debug, Clone, clap::Args)]
#[command(after_help = "\
Examples:
  branchlearn inspect examples/train_gate.json
  branchlearn inspect examples/coffee/good.dot --json")]
pub struct Args {
    #[command(flatten)]
    input: Input,

    #[command(flatten)]
    narrowing: Narrowing,

    #[command(flatten)]
    limits: Limits,

    /// Print the result as JSON
    #[arg(long, help_heading = "Output")]
    json: bool,
}

pub fn run(args: Args) -> Result<Exit, Failure> {
    let (input, narrowing) = (args.input, args.narrowing);
    let sample = args.limits.supervisor().run(move || narrowing.load(&input), || {})??;
    warn_of_lookalikes(&sample);
    if args.json { print_json(&to_json(&sample)) } else { print_lines(&to_lines(&sample)) }?;
    Ok(Exit::Yes)
}

/// For each proposition, how many positives have it, and how many negatives.
fn occurrences(sample: &Sample) -> BTreeMap<&str, [usize; 2]> {
    let mut counts: BTreeMap<&str, [usize; 2]> = BTreeMap::new();
    for (side, structure) in sample.iter() {
        structure
            .propositions()
            .for_each(|name| counts.entry(name).or_default()[usize::from(side == Side::Negative)] += 1);
    }
    counts
}

fn sides(counts: [usize; 2]) -> &'static str {
    match counts {
        [_, 0] => "positive",
        [0, _] => "negative",
        _ => "both",
    }
}

fn to_json(sample: &Sample) -> Value {
    let structure = |(side, structure): (Side, &Structure)| {
        let summary = structure.summary();
        json!({
            "name": structure.name(),
            "side": side_name(side),
            "format": summary.format,
            "dialect": summary.dialect,
            "edge_labelled": summary.is_edge_labelled,
            "states": summary.states,
            "transitions": summary.transitions,
            "initial_states": summary.initial_states,
            "dead_ends": summary.dead_ends,
            "valuations": summary.valuations,
            "fairness_constraints": summary.fairness_constraints,
            "vacuous": summary.is_vacuous,
            "kripke_states": structure.state_count(),
            "propositions": structure.propositions().collect::<Value>(),
        })
    };
    let proposition = |(name, counts): (&str, [usize; 2])| json!({"name": name, "side": sides(counts), "positives": counts[0], "negatives": counts[1]});
    json!({
        "agents": sample.agents(),
        "structures": sample.iter().map(structure).collect::<Value>(),
        "propositions": occurrences(sample).into_iter().map(proposition).collect::<Value>(),
    })
}

fn to_lines(sample: &Sample) -> Vec<String> {
    let row = |cells: [&dyn std::fmt::Display; 7]| {
        let [side, format, states, moves, initial, dead_ends, name] = cells;
        format!("{side:<8}  {format:<20}  {states:>8}  {moves:>8}  {initial:>7}  {dead_ends:>9}  {name}")
    };
    let mut lines = vec![row([&"side", &"format", &"states", &"moves", &"initial", &"dead ends", &"model"])];
    for (side, structure) in sample.iter() {
        let summary = structure.summary();
        let format = summary.format.into_iter().chain(summary.dialect).collect::<Vec<_>>().join(" ");
        lines.push(row([
            &side_name(side),
            &format,
            &summary.states,
            &summary.transitions,
            &summary.initial_states,
            &summary.dead_ends,
            &structure.name(),
        ]));
    }
    for (_, structure) in sample.iter().filter(|(_, structure)| structure.summary().fairness_constraints > 0) {
        lines.push(format!(
            "{} has {} fairness constraint(s)",
            structure.name(),
            structure.summary().fairness_constraints
        ));
    }
    if !sample.agents().is_empty() {
        lines.extend([String::new(), format!("agents: {}", sample.agents().join(", "))]);
    }
    lines.extend([String::new(), "side      proposition".to_owned()]);
    lines.extend(occurrences(sample).into_iter().map(|(name, counts)| format!("{:<8}  {name}", sides(counts))));
    lines
}
