//! A formula in English, with the paths and strategies behind its verdicts.

use std::fmt::{self, Display, Formatter};

use schemars::JsonSchema;
use serde::Serialize;
use serde_json::{Map, Value};

use super::json::viewed_as;
use super::trace::{divergence_lines, path_lines, run_line, strategy_lines};
use super::written::verdict_word;
use crate::logic::Formula;
use crate::model::{Side, Structure};
use crate::verify::check::{Divergence, Explanation, PathStep, RunStep, Strategy, StrategyMove};

/// Why a formula has its verdicts.
#[derive(Debug, Clone, Default, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct Account {
    /// The formula as a sentence.
    pub english: String,
    /// One for each initial state that bears out the verdict on its structure.
    pub explanations: Vec<Evidence>,
    /// For some pairs of a positive and a negative with labels on their edges, where the two part.
    pub shortest_runs: Vec<ShortestRun>,
    /// The structures whose verdict no path bears out, each as a sentence that says why.
    #[serde(skip)]
    pub(crate) pathless: Vec<String>,
}

impl Display for Account {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str(&self.english)?;
        self.pathless.iter().try_for_each(|sentence| write!(f, "\n\n{sentence}"))?;
        self.explanations.iter().try_for_each(|evidence| write!(f, "\n\n{evidence}"))?;
        self.shortest_runs.iter().try_for_each(|ShortestRun { positive, negative, divergence }| {
            write!(f, "\n\n{}", divergence_lines([positive, negative], divergence).join("\n"))
        })
    }
}

/// Why a formula holds, or fails, at one initial state of a structure.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Evidence {
    /// The structure's name.
    pub name: String,
    /// Its side of the sample.
    pub side: Side,
    /// The verdict, with its path and strategies.
    pub explanation: Explanation,
    agents: Vec<String>,
}

impl Evidence {
    pub(crate) fn new(side: Side, structure: &Structure, explanation: Explanation) -> Self {
        Self { name: structure.name().to_owned(), side, explanation, agents: structure.agents().to_vec() }
    }

    pub(super) fn path_lines(&self, relabelled: &[String]) -> Vec<String> {
        path_lines(&self.explanation.trace, &self.agents, relabelled)
    }
}

impl Display for Evidence {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Explanation { holds, trace, strategies } = &self.explanation;
        write!(f, "{} is {}:", self.name, verdict_word(*holds))?;
        // In a game, the strategies say all that a path would.
        let has_path = !holds || !self.side.wanted() || strategies.is_empty();
        let path = if has_path { self.path_lines(&[]) } else { Vec::new() };
        let mut lines = path.into_iter().chain(run_line(trace)).chain(strategies.iter().flat_map(strategy_lines));
        lines.try_for_each(|line| write!(f, "\n{line}"))
    }
}

/// Why a formula holds, or fails, at one initial state of a structure.
#[derive(Serialize, JsonSchema)]
struct EvidenceView<'a> {
    name: &'a str,
    side: Side,
    accepted: bool,
    path: Vec<StepView<'a>>,
    /// The visible steps of the path, in a system with labels on its edges.
    run: &'a [RunStep],
    /// For a lasso, the earlier step that the last one repeats.
    loops_to: Option<usize>,
    /// Whether the path ends at a dead end, or where no fair path is left.
    cut_short: bool,
    /// Whether the verdict speaks of several paths, of which this is one.
    one_of_many: bool,
    strategies: &'a [Strategy],
    /// If the path ends where agents lack some knowledge: states of which each looks like the one before.
    #[serde(skip_serializing_if = "Vec::is_empty", default)]
    look_alikes: Vec<LookAlikeView<'a>>,
}

/// A state that some agents cannot tell from another, with a path to it.
#[derive(Serialize, JsonSchema)]
#[schemars(rename = "LookAlike")]
struct LookAlikeView<'a> {
    agents: &'a [String],
    path: Vec<StepView<'a>>,
}

/// One state of a path.
#[derive(Serialize, JsonSchema)]
#[schemars(rename = "PathStep")]
struct StepView<'a> {
    state: &'a str,
    /// What led here: an edge's label, each agent's action, or null.
    via: Value,
    propositions: &'a [String],
    /// The variables that have changed, or at the first step all, with their values.
    changes: Map<String, Value>,
    /// The subformulas that the explanation turns on here.
    facts: Vec<Fact>,
}

#[derive(Serialize, JsonSchema)]
struct Fact {
    formula: String,
    holds: bool,
}

fn by_agent(agents: &[String], actions: &[String]) -> Map<String, Value> {
    agents.iter().cloned().zip(actions.iter().cloned().map(Value::String)).collect()
}

fn step_view<'a>(
    PathStep { via, state, propositions, changes, facts }: &'a PathStep,
    agents: &[String],
) -> StepView<'a> {
    let via = match via.as_slice() {
        [] => Value::Null,
        via if agents.is_empty() => via.concat().into(),
        via => by_agent(agents, via).into(),
    };
    let changes = changes.iter().map(|(name, value)| (name.clone(), value.clone().into())).collect();
    let fact = |(formula, holds): &(Formula, bool)| Fact { formula: formula.to_string(), holds: *holds };
    StepView { state, via, propositions, changes, facts: facts.iter().map(fact).collect() }
}

viewed_as!(Evidence, EvidenceView, |Evidence { name, side, explanation, agents }| EvidenceView {
    name,
    side: *side,
    accepted: explanation.holds,
    path: explanation.trace.steps.iter().map(|step| step_view(step, agents)).collect(),
    run: &explanation.trace.run,
    loops_to: explanation.trace.loops_to,
    cut_short: explanation.trace.is_cut_short,
    one_of_many: explanation.trace.one_of_many,
    strategies: &explanation.strategies,
    look_alikes: (explanation.trace.look_alikes.iter())
        .map(|own| LookAlikeView {
            agents: &own.agents,
            path: own.path.steps.iter().map(|step| step_view(step, agents)).collect()
        })
        .collect(),
});

/// A memoryless winning strategy.
#[derive(Serialize, JsonSchema)]
struct StrategyView<'a> {
    /// The subformula that it wins.
    formula: String,
    agents: &'a [String],
    /// The states from which it has to win.
    from: &'a [String],
    moves: Vec<MoveView<'a>>,
}

#[derive(Serialize, JsonSchema)]
#[schemars(rename = "StrategyMove")]
struct MoveView<'a> {
    state: &'a str,
    /// Each agent's action there.
    actions: Map<String, Value>,
}

viewed_as!(Strategy, StrategyView, |Strategy { formula, agents, from, moves }| {
    let moves =
        moves.iter().map(|StrategyMove { state, actions }| MoveView { state, actions: by_agent(agents, actions) });
    StrategyView { formula: formula.to_string(), agents, from, moves: moves.collect() }
});

/// A shortest run that one of two systems has and the other lacks.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct ShortestRun {
    /// The first system's name.
    pub positive: String,
    /// The second's.
    pub negative: String,
    /// The run.
    pub divergence: Divergence,
}

/// A shortest run that one of two systems has and the other lacks.
#[derive(Serialize, JsonSchema)]
struct ShortestRunView<'a> {
    positive: &'a str,
    negative: &'a str,
    /// The steps that both can take.
    common: &'a [RunStep],
    /// The input that comes next.
    input: &'a str,
    /// Each list of outputs that the positive can answer it with.
    positive_answers: &'a [Vec<String>],
    negative_answers: &'a [Vec<String>],
}

viewed_as!(ShortestRun, ShortestRunView, |ShortestRun { positive, negative, divergence }| {
    let Divergence { common, input, answers: [positive_answers, negative_answers] } = divergence;
    ShortestRunView { positive, negative, common, input, positive_answers, negative_answers }
});
