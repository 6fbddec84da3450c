//! What `--explain` prints.

use branchlearn::{
    Divergence, Explanation, Formula, Initial, PathStep, RunStep, Sample, Side, Strategy, Verdict, check, explain,
    shortest_divergence,
};
use serde_json::{Map, Value, json};

use crate::exit::Failure;
use crate::present::{object, side_name, verdict_word};

/// Text shows at most this many steps or moves at each end of a list. JSON has them all.
const SHOWN: usize = 25;
/// The same for the characters of a subformula.
const SHOWN_CHARS: usize = 100;

pub struct Account {
    sentence: String,
    agents: Vec<String>,
    /// For each structure, the initial states that bear out its verdict.
    cases: Vec<(Verdict, Vec<Explanation>)>,
    /// For some pairs of a positive and a negative with labels on their edges, their names and where they part.
    divergences: Vec<([String; 2], Divergence)>,
}

/// Pairs each negative with the first positive, and each other positive with the first negative.
fn divergences(sample: &Sample) -> Vec<([String; 2], Divergence)> {
    let systems = |side| sample.side(side).filter(|structure| structure.summary().is_edge_labelled);
    let Some((positive, negative)) = systems(Side::Positive).next().zip(systems(Side::Negative).next()) else {
        return Vec::new();
    };
    let pairs = systems(Side::Negative)
        .map(|other| [positive, other])
        .chain(systems(Side::Positive).skip(1).map(|other| [other, negative]));
    pairs
        .take(SHOWN)
        .filter_map(|pair| Some((pair.map(|system| system.name().to_owned()), shortest_divergence(pair[0], pair[1])?)))
        .collect()
}

impl Account {
    pub fn new(formula: &Formula, sample: &Sample, initial: Initial) -> Result<Self, Failure> {
        let mut cases = Vec::new();
        for (verdict, (_, structure)) in check(formula, sample, initial)?.verdicts.into_iter().zip(sample.iter()) {
            let mut explanations = explain(formula, structure)?;
            explanations.retain(|explanation| explanation.holds == verdict.accepted);
            cases.push((verdict, explanations));
        }
        Ok(Self {
            sentence: formula.to_english(),
            agents: sample.agents().to_vec(),
            cases,
            divergences: divergences(sample),
        })
    }

    /// The path behind the first verdict, with a mark at each of a mutant's `relabelled` states.
    pub fn first_path(&self, relabelled: &[String]) -> Vec<String> {
        self.cases
            .iter()
            .flat_map(|case| &case.1)
            .take(1)
            .flat_map(|explanation| self.path_lines(explanation, relabelled))
            .collect()
    }

    pub fn lines(&self) -> Vec<String> {
        let mut lines = vec![String::new(), self.sentence.clone()];
        for (verdict, explanations) in &self.cases {
            if explanations.is_empty() {
                let word = verdict_word(verdict);
                lines.extend([
                    String::new(),
                    format!("{} is {word}, as no initial state has a fair path.", verdict.name),
                ]);
            }
            for explanation in explanations {
                lines.extend([String::new(), format!("{} is {}:", verdict.name, verdict_word(verdict))]);
                // In a game, the strategies say all that a path would.
                if !verdict.accepted || verdict.errors > 0 || explanation.strategies.is_empty() {
                    lines.extend(self.path_lines(explanation, &[]));
                }
                if !explanation.trace.run.is_empty() {
                    lines.push(format!(
                        "      as a run: {}",
                        explanation.trace.run.iter().map(step_text).collect::<Vec<_>>().join(", ")
                    ));
                }
                lines.extend(explanation.strategies.iter().flat_map(strategy_lines));
            }
        }
        lines.extend(self.divergences.iter().flat_map(divergence_lines));
        lines
    }

    fn path_lines(&self, explanation: &Explanation, relabelled: &[String]) -> Vec<String> {
        let trace = &explanation.trace;
        let has_variables = trace.steps.iter().any(|step| !step.changes.is_empty());
        let place = |(number, step): (usize, &PathStep)| {
            let arrow = match (number, step.via.as_slice()) {
                (0, _) => String::new(),
                (_, []) => "-> ".to_owned(),
                (_, via) if self.agents.is_empty() => format!("-[{}]-> ", via.concat()),
                (_, via) => format!("-[{}]-> ", actions(&self.agents, via)),
            };
            let changes: Vec<String> = step.changes.iter().map(|(name, value)| format!("{name} = {value}")).collect();
            match changes.as_slice() {
                _ if !has_variables => {
                    format!("  {number:>2}. {arrow}{} {{{}}}", step.state, step.propositions.join(", "))
                }
                [] => format!("  {number:>2}. {arrow}(no change)"),
                _ => format!("  {number:>2}. {arrow}{}", changes.join(", ")),
            }
        };
        let places: Vec<String> = trace.steps.iter().enumerate().map(place).collect();
        let width = places.iter().map(|place| place.chars().count()).max().unwrap_or(0).min(60);
        let line = |(place, step): (String, &PathStep)| {
            let facts = step
                .facts
                .iter()
                .map(|(formula, holds)| format!("{} {}", short(formula), if *holds { "holds" } else { "fails" }));
            let is_relabelled = has_variables && relabelled.contains(&step.state);
            let facts = is_relabelled.then(|| "the fault strikes here".to_owned()).into_iter().chain(facts);
            format!("{place:width$}   {}", facts.collect::<Vec<_>>().join("; ")).trim_end().to_owned()
        };
        let mut lines = abridged(places.into_iter().zip(&trace.steps).map(line).collect());
        lines.extend(
            trace
                .is_cut_short
                .then(|| format!("      and no {}path goes on from here", if trace.is_fair { "fair " } else { "" })),
        );
        let fairly = if trace.is_fair { ", which is fair" } else { "" };
        lines.extend(trace.loops_to.map(|step| format!("      back at step {step}, and so on for ever{fairly}")));
        lines.extend(
            trace
                .one_of_many
                .then(|| "      (one of several paths: the other choices on the way do no better)".to_owned()),
        );
        lines
    }

    /// The fields `english`, `explanations` and `shortest_runs`.
    pub fn json(&self) -> Map<String, Value> {
        let case = |verdict: &Verdict, explanation: &Explanation| {
            json!({
                "name": verdict.name,
                "side": side_name(verdict.side),
                "accepted": verdict.accepted,
                "path": explanation.trace.steps.iter().map(|step| self.step_json(step)).collect::<Value>(),
                "run": explanation.trace.run.iter().map(step_json).collect::<Value>(),
                "loops_to": explanation.trace.loops_to,
                "cut_short": explanation.trace.is_cut_short,
                "one_of_many": explanation.trace.one_of_many,
                "strategies": explanation.strategies.iter().map(strategy_json).collect::<Value>(),
            })
        };
        let cases = self
            .cases
            .iter()
            .flat_map(|(verdict, explanations)| explanations.iter().map(|explanation| case(verdict, explanation)));
        object(
            json!({"english": self.sentence, "explanations": cases.collect::<Value>(), "shortest_runs": self.divergences.iter().map(divergence_json).collect::<Value>()}),
        )
    }

    fn step_json(&self, step: &PathStep) -> Value {
        let via = match step.via.as_slice() {
            [] => Value::Null,
            via if self.agents.is_empty() => via.concat().into(),
            via => actions_json(&self.agents, via),
        };
        let facts: Value =
            step.facts.iter().map(|(formula, holds)| json!({"formula": formula.to_string(), "holds": holds})).collect();
        let changes: Value = step.changes.iter().cloned().collect();
        json!({"state": step.state, "via": via, "propositions": step.propositions, "changes": changes, "facts": facts})
    }
}

fn step_text(RunStep { input, outputs, .. }: &RunStep) -> String {
    let input = if input.is_empty() { "(unlabelled)" } else { input };
    if outputs.is_empty() { input.to_owned() } else { format!("{input} / {}", outputs.join(" + ")) }
}

fn step_json(step: &RunStep) -> Value {
    json!({"input": step.input, "outputs": step.outputs})
}

fn divergence_lines((names, divergence): &([String; 2], Divergence)) -> Vec<String> {
    let title = format!("The shortest run on which {} and {} differ:", names[0], names[1]);
    let steps = divergence.common.iter().map(step_text).chain([divergence.input.clone()]);
    let steps = steps.zip(1..).map(|(step, number)| format!("  {number:>2}. {step}")).collect();
    let answer = |(name, answers): (&String, &Vec<Vec<String>>)| {
        let spelled: Vec<String> = answers
            .iter()
            .map(|outputs| if outputs.is_empty() { "nothing".to_owned() } else { outputs.join(" + ") })
            .collect();
        match &answers[..] {
            [] => format!("      {name} cannot take this step"),
            [only] if only.is_empty() => format!("      {name} takes this step"),
            _ => format!("      {name} answers {}", spelled.join(" or ")),
        }
    };
    [vec![String::new(), title], abridged(steps), names.iter().zip(&divergence.answers).map(answer).collect()].concat()
}

fn divergence_json(([positive, negative], divergence): &([String; 2], Divergence)) -> Value {
    json!({
        "positive": positive,
        "negative": negative,
        "common": divergence.common.iter().map(step_json).collect::<Value>(),
        "input": divergence.input,
        "positive_answers": divergence.answers[0],
        "negative_answers": divergence.answers[1],
    })
}

fn short(formula: &Formula) -> String {
    let text = formula.to_string();
    text.char_indices().nth(SHOWN_CHARS).map_or(text.clone(), |(end, _)| format!("{} ...", &text[..end]))
}

fn abridged(mut lines: Vec<String>) -> Vec<String> {
    if lines.len() > 2 * SHOWN + 1 {
        let hidden = lines.len() - 2 * SHOWN;
        lines.splice(SHOWN..SHOWN + hidden, [format!("      ... {hidden} more, which --json lists")]);
    }
    lines
}

fn actions(agents: &[String], actions: &[String]) -> String {
    agents.iter().zip(actions).map(|(agent, action)| format!("{agent}: {action}")).collect::<Vec<_>>().join(", ")
}

fn actions_json(agents: &[String], actions: &[String]) -> Value {
    agents.iter().zip(actions).map(|(agent, action)| (agent.as_str(), action.as_str())).collect()
}

fn strategy_lines(strategy: &Strategy) -> Vec<String> {
    let ending = if strategy.moves.is_empty() { " at once" } else { ":" };
    let title = format!("  how to win {} from {}{ending}", short(&strategy.formula), strategy.from.join(", "));
    let moves = strategy
        .moves
        .iter()
        .map(|step| format!("      in {}, play {}", step.state, actions(&strategy.agents, &step.actions)));
    [vec![title], abridged(moves.collect())].concat()
}

fn strategy_json(strategy: &Strategy) -> Value {
    let moves = strategy
        .moves
        .iter()
        .map(|step| json!({"state": step.state, "actions": actions_json(&strategy.agents, &step.actions)}));
    json!({"formula": strategy.formula.to_string(), "agents": strategy.agents, "from": strategy.from, "moves": moves.collect::<Value>()})
}
