//! A path that breaks a guarantee, cut down to what matters.

use hashbrown::HashSet;
use schemars::JsonSchema;
use serde::{Serialize, Serializer};

use super::breach::invariant_part;
use crate::base::{Meter, Names, StopReason};
use crate::logic::{Dag, Formula, Op, Temporal, is_path_char};
use crate::model::{Coalition, INTERNAL, StateId, Structure};
use crate::synth::candidates::variables::subject;
use crate::verify::check::{Evaluation, Named, PathStep, RunStep, Trace, Walk};
use crate::verify::symbolic::Whole;

/// The most variables that are shown because the other model would give them other values.
const MAX_TELLING: usize = 4;

/// A path of the model that breaks a guarantee. No other reaches a state that breaks it in fewer steps.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct Counterexample {
    /// The steps, without those of a model of variables in which nothing that is shown happens.
    pub steps: Vec<CounterexampleStep>,
    /// For a lasso: the number of the step that the last one is back at.
    pub loops_to: Option<usize>,
    /// The number of the first step that the other model cannot take, if there is one.
    pub departs_at: Option<usize>,
    /// The visible steps of the path, in a system with labels on its edges.
    pub run: Vec<RunStep>,
}

/// One state of a [`Counterexample`].
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct CounterexampleStep {
    /// How many steps lead here from the initial state.
    pub number: usize,
    /// What led here: an edge's label, or each agent's action as `agent: action`.
    pub via: Vec<String>,
    /// The state's name, unless the model is one of variables.
    pub state: Option<String>,
    /// The variables and propositions that matter and have changed, or at the first step all, with their values.
    #[serde(serialize_with = "as_map")]
    #[schemars(with = "std::collections::BTreeMap<String, String>")]
    pub changes: Vec<(String, String)>,
    /// The temporal or epistemic part of the guarantee that fails from here, if one does.
    pub fails: Option<String>,
}

fn as_map<S: Serializer>(pairs: &[(String, String)], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_map(pairs.iter().map(|(name, value)| (name, value)))
}

/// The initial state from which a formula is refuted the soonest.
fn nearest_start(structure: &Structure, evaluation: &Evaluation) -> Option<StateId> {
    let (arena, dag) = (structure.arena(), evaluation.dag);
    let mut failing = structure.initial().iter().copied().filter(|&state| !evaluation.holds(dag.root(), state));
    let Some((part, wanted)) = invariant_part(dag, structure) else { return failing.next() };
    let mut queue: Vec<(StateId, StateId)> = failing.map(|state| (state, state)).collect();
    let (mut seen, mut rows, mut next) = (queue.iter().map(|entry| entry.0).collect::<HashSet<_>>(), HashSet::new(), 0);
    while let Some(&(state, start)) = queue.get(next) {
        next += 1;
        if evaluation.holds(part, state) != wanted {
            return Some(start);
        } else if rows.insert(arena.row_of(state)) {
            queue.extend(
                arena.moves(state).targets.iter().filter(|&&target| seen.insert(target)).map(|&target| (target, start)),
            );
        }
    }
    None
}

/// Whether a formula speaks of the future or of knowledge, in a way that one bad state does not settle.
fn is_promise(dag: &Dag) -> bool {
    let root = dag[dag.root()].label;
    root.is_modal() && root != Op::Temporal(Temporal::Globally, Coalition::EMPTY)
}

/// The values of all variables at each step.
fn valuations(steps: &[PathStep]) -> Vec<Vec<(String, String)>> {
    let mut current = steps.first().map(|first| first.changes.clone()).unwrap_or_default();
    let advance = |step: &PathStep| {
        for (name, value) in &step.changes {
            current.iter_mut().filter(|own| own.0 == *name).for_each(|own| own.1.clone_from(value));
        }
        current.clone()
    };
    steps.iter().map(advance).collect()
}

/// The first step that a model cannot take, and the variables in which its most similar step differs.
fn departure(
    steps: &[PathStep],
    values: &[Vec<(String, String)>],
    propositions: &Names,
    [own, other]: [&Structure; 2],
    meter: &mut Meter,
) -> Result<Option<(usize, Vec<String>)>, StopReason> {
    if let Some(whole) = Whole::of(other) {
        return whole.with(meter, |machine| machine.departure(values));
    }
    let is_shared =
        |name: &&str| own.language().is_none() || (propositions.find(name).is_some() && other.has_proposition(name));
    let mut states = other.initial().to_vec();
    for (number, (step, values)) in steps.iter().zip(values).enumerate() {
        let differences = |state: StateId| -> Vec<String> {
            let theirs = other.changes(None, state).unwrap_or_default();
            let differs =
                |(name, value): &&(String, String)| theirs.iter().any(|own| own.0 == *name && own.1 != *value);
            let variables: Vec<String> = values.iter().filter(differs).map(|entry| entry.0.clone()).collect();
            let labels = [other.label_names(state), step.propositions.iter().map(String::as_str).collect()];
            let lacking = [0, 1].map(|side| {
                labels[side].iter().filter(|name| !labels[1 - side].contains(name)).copied().collect::<Vec<_>>()
            });
            if variables.is_empty() {
                lacking.concat().into_iter().filter(is_shared).map(String::from).collect()
            } else {
                variables
            }
        };
        let mut compared = Vec::new();
        for state in states {
            meter.tick(500 + 200 * values.len())?;
            compared.push((state, differences(state)));
        }
        if compared.iter().all(|entry| !entry.1.is_empty()) {
            return Ok(Some((
                number,
                compared.into_iter().map(|entry| entry.1).min_by_key(Vec::len).unwrap_or_default(),
            )));
        }
        let mut seen = HashSet::new();
        let targets =
            compared.iter().filter(|entry| entry.1.is_empty()).flat_map(|entry| other.arena().moves(entry.0).targets);
        states = targets.copied().filter(|&target| seen.insert(target)).collect();
    }
    Ok(None)
}

impl Counterexample {
    /// `models` has the one in which the formula fails, and the other. `dag` is the formula over their agents.
    pub(super) fn of(
        formula: &Formula,
        dag: &Dag,
        models: [&Structure; 2],
        meter: &mut Meter,
    ) -> Result<Self, StopReason> {
        let trace = match Whole::of(models[0]) {
            Some(whole) => whole.with(meter, |machine| machine.explain(formula, false))?.map(|own| own.trace),
            None => {
                let model = Named { structure: models[0], formula };
                let evaluation = Evaluation::new(&model, dag, meter)?;
                nearest_start(models[0], &evaluation)
                    .map(|start| Walk::new(&evaluation, start).named(&model, &evaluation))
            }
        };
        let Some(mut trace) = trace else { return Ok(Self::default()) };
        // Where no path leads to a goal, one of them shows nothing.
        let is_hopeless = |(part, holds): &(Formula, bool)| {
            let root = part.bind(models[0].players()).map(|dag| dag[dag.root()].label);
            !holds && matches!(root, Ok(Op::Temporal(_, who)) if who.len() == models[0].players().count())
        };
        if let Some(last) = trace.steps.iter().position(|step| step.facts.iter().any(is_hopeless)) {
            trace.steps.truncate(last + 1);
            trace.run.truncate(trace.steps.iter().flat_map(|step| &step.via).filter(|via| *via != INTERNAL).count());
            trace.loops_to = None;
        }
        Self::cut(&trace, &formula.propositions().collect(), models, meter)
    }

    /// It keeps what the propositions speak of, and the variables in which the path first departs from the other model.
    pub(crate) fn cut(
        trace: &Trace,
        propositions: &Names,
        models: [&Structure; 2],
        meter: &mut Meter,
    ) -> Result<Self, StopReason> {
        let (values, has_variables) = (valuations(&trace.steps), models[0].language().is_some());
        let departure = departure(&trace.steps, &values, propositions, models, meter)?;
        let telling = departure.iter().flat_map(|(_, names)| names).filter(|_| has_variables).take(MAX_TELLING);
        let names: Names = propositions.iter().chain(telling.map(String::as_str)).collect();
        let words = |name| str::split(name, |c| !is_path_char(c));
        let is_variable = |word: &str| values.iter().take(1).flatten().any(|entry| entry.0 == word);
        let variables: Names = names.iter().flat_map(words).filter(|word| is_variable(word)).collect();
        let others: Vec<&str> =
            names.iter().filter(|name| !words(name).any(is_variable) && models[0].has_proposition(name)).collect();
        let shown = |step: &PathStep, values: &[(String, String)]| {
            let truth = |&name: &&str| {
                // A definition with several values has a proposition for each.
                let value = |own: &str| {
                    subject(own).1.strip_prefix(" = ").filter(|_| subject(own).0 == subject(name).0).map(String::from)
                };
                match step.propositions.iter().find_map(|own| value(own)) {
                    Some(value) => (subject(name).0.to_owned(), value),
                    None => (
                        name.to_owned(),
                        if step.propositions.iter().any(|own| own == name) { "TRUE" } else { "FALSE" }.to_owned(),
                    ),
                }
            };
            let (mut seen, own) =
                (HashSet::new(), values.iter().filter(|entry| variables.find(&entry.0).is_some()).cloned());
            own.chain(others.iter().map(truth)).filter(|entry| seen.insert(entry.clone())).collect::<Vec<_>>()
        };
        let agents = models[0].agents();
        let step = |(number, (step, values)): (usize, (&PathStep, &Vec<_>))| {
            let action = |(agent, action)| format!("{agent}: {action}");
            let is_failure = |(part, holds): &&(Formula, bool)| {
                !holds && part.bind(models[0].players()).is_ok_and(|dag| is_promise(&dag))
            };
            CounterexampleStep {
                number,
                via: if agents.is_empty() {
                    step.via.clone()
                } else {
                    agents.iter().zip(&step.via).map(action).collect()
                },
                state: (!has_variables).then(|| step.state.clone()),
                changes: shown(step, values),
                fails: step.facts.iter().rfind(is_failure).map(|(part, _)| part.to_string()),
            }
        };
        let steps = trace.steps.iter().zip(&values).enumerate().map(step).collect();
        let departs_at = departure.map(|(number, _)| number);
        Ok(Self { steps, loops_to: trace.loops_to, departs_at, run: trace.run.clone() }.without_repeats())
    }

    /// From steps that have all their values to steps that have the changes.
    pub(super) fn without_repeats(mut self) -> Self {
        let (mut before, last) = (Vec::new(), self.steps.len().saturating_sub(1));
        self.steps.retain_mut(|step| {
            let earlier = std::mem::replace(&mut before, step.changes.clone());
            step.changes.retain(|entry| !earlier.contains(entry));
            let is_marked = [Some(0), Some(last), self.loops_to, self.departs_at].contains(&Some(step.number));
            is_marked || !step.changes.is_empty() || step.state.is_some() || step.fails.is_some()
        });
        self
    }
}
