//! What a picture shows, whatever its format.

use hashbrown::{HashMap, HashSet};
use serde_json::Value;

use super::Drawing;
use crate::base::{Meter, StopReason};
use crate::io::{distinct_state_names, extras};
use crate::model::{Initial, StateId, Structure};
use crate::verify::check::{Evaluation, Named, Walk};

/// The longest line of a label, and the most lines of actions on an edge.
const LINE_WIDTH: usize = 44;
const ACTION_LINES: usize = 3;
/// The most lines of variables.
const VALUE_LINES: usize = 6;
/// The successors that each state of an excerpt brings in.
const NEIGHBOURS: usize = 3;
/// The work of describing one state.
const STATE_WORK: usize = 2000;

pub(super) struct Vertex<'a> {
    pub name: String,
    pub propositions: Vec<&'a str>,
    /// The lines to show.
    pub text: Vec<String>,
    pub is_initial: bool,
    pub holds: bool,
    pub is_on_path: bool,
}

pub(super) struct Arc<'a> {
    pub source: usize,
    pub target: usize,
    /// In a game, the joint actions that take it.
    pub moves: Vec<Vec<&'a str>>,
    pub text: Vec<String>,
    pub is_on_path: bool,
}

pub(super) struct Scene<'a> {
    pub agents: &'a [String],
    /// What the model has besides its states and moves, by its key in the JSON format.
    pub extras: Vec<(&'static str, Value)>,
    pub caption: Vec<String>,
    pub is_excerpt: bool,
    pub vertices: Vec<Vertex<'a>>,
    pub arcs: Vec<Arc<'a>>,
}

/// One printable line of at most `width` characters.
fn line(text: &str, width: usize) -> String {
    let printable = text.chars().map(|c| if c.is_control() || matches!(c, '\u{FFFE}' | '\u{FFFF}') { ' ' } else { c });
    if text.chars().count() <= width { printable.collect() } else { printable.take(width - 1).chain(['…']).collect() }
}

impl<'a> Scene<'a> {
    pub fn new(drawing: &Drawing<'a>, max_states: usize, meter: &mut Meter) -> Result<Self, StopReason> {
        let (structure, arena) = (drawing.structure, drawing.structure.arena());
        let mut caption = vec![line(structure.name(), 100)];
        let (mut path, mut holding) = (Vec::new(), None);
        if let Some((formula, dag, initial)) = drawing.formula.as_ref().filter(|_| !structure.initial().is_empty()) {
            let model = Named { structure, formula };
            let evaluation = Evaluation::new(&model, dag, meter)?;
            let decides = |state: &StateId| evaluation.holds(dag.root(), *state) == (*initial == Initial::Any);
            let start = structure.initial().iter().copied().find(decides).unwrap_or(structure.initial()[0]);
            let verdict = if evaluation.holds(dag.root(), start) { "holds" } else { "fails" };
            caption.push(format!(
                "{} {verdict} at {}",
                line(&formula.to_string(), 80),
                line(&structure.state_name(start), LINE_WIDTH)
            ));
            caption.push("green: where it holds; red: the path that shows why".to_owned());
            let walk = Walk::new(&evaluation, start);
            if arena.has_fairness() && walk.loops_to.is_some() {
                caption.push("its loop is fair".to_owned());
            }
            path = walk.states;
            holding = evaluation.values.into_iter().next_back();
        }

        let is_excerpt = structure.state_count() > max_states;
        let (core, shown) = if is_excerpt {
            neighbourhood(structure, &path, max_states)
        } else {
            (usize::MAX, arena.states().collect())
        };
        if is_excerpt {
            caption.push(format!("{} of {} states", shown.len(), structure.state_count()));
        }
        let places: HashMap<StateId, usize> = shown.iter().copied().zip(0..).collect();
        let steps: HashSet<(StateId, StateId)> = path.windows(2).map(|step| (step[0], step[1])).collect();
        let on_path: HashSet<StateId> = path.iter().copied().collect();
        let names = if is_excerpt {
            shown.iter().map(|&state| structure.state_name(state)).collect()
        } else {
            distinct_state_names(structure)
        };

        let (mut vertices, mut arcs) = (Vec::new(), Vec::new());
        for (source, &state) in shown.iter().enumerate() {
            meter.tick(STATE_WORK)?;
            let propositions = structure.label_names(state);
            let listed =
                (!propositions.is_empty()).then(|| line(&format!("{{{}}}", propositions.join(", ")), LINE_WIDTH));
            vertices.push(Vertex {
                name: names[source].to_string(),
                text: match structure.changes(None, state) {
                    Some(values) => value_lines(&values),
                    None => [line(&structure.place(state).0, LINE_WIDTH)].into_iter().chain(listed).collect(),
                },
                propositions,
                is_initial: structure.roots().binary_search(&state).is_ok(),
                holds: holding.as_ref().is_some_and(|holding| holding.contains(state)),
                is_on_path: on_path.contains(&state),
            });
            let mut moves: Vec<(StateId, usize)> = arena.moves(state).targets.iter().copied().zip(0..).collect();
            moves.sort_unstable();
            for moves in moves.chunk_by(|a, b| a.0 == b.0) {
                // In a dense structure, the moves out of the outermost states would hide the path.
                let Some(&target) = places.get(&moves[0].0).filter(|_| source < core) else { continue };
                let joint = |&(_, index): &(StateId, usize)| structure.joint_action(state, index);
                let joints: Vec<Vec<&str>> = moves.iter().map(joint).filter(|joint| !joint.is_empty()).collect();
                let is_on_path = steps.contains(&(state, moves[0].0));
                let mut text = action_lines(structure, state, &joints);
                let changes = structure.changes(Some(state), moves[0].0).filter(|_| is_on_path);
                text.extend(changes.iter().flat_map(|changes| value_lines(changes)));
                arcs.push(Arc { source, target, moves: joints, text, is_on_path });
            }
        }
        let extras = if is_excerpt { Vec::new() } else { extras(structure, &names) };
        Ok(Self { agents: structure.agents(), extras, caption, is_excerpt, vertices, arcs })
    }
}

/// The path, or its two ends, and then a few successors of each state, the nearest first. Also
/// returns how many of the states have their moves drawn.
fn neighbourhood(structure: &Structure, path: &[StateId], max_states: usize) -> (usize, Vec<StateId>) {
    let mut seen = HashSet::new();
    let mut shown: Vec<StateId> = if path.is_empty() { structure.initial() } else { path }
        .iter()
        .copied()
        .filter(|&state| seen.insert(state))
        .collect();
    if shown.len() > max_states {
        shown.drain(max_states.div_ceil(2)..shown.len() - max_states / 2);
    }
    let targets = |state: StateId| structure.arena().moves(state).targets.iter().copied();
    let (roots, mut expanded) = (shown.len(), 0);
    while let Some(&state) = shown.get(expanded).filter(|_| shown.len() < max_states) {
        shown.extend(
            targets(state).filter(|&target| seen.insert(target)).take(NEIGHBOURS.min(max_states - shown.len())),
        );
        expanded += 1;
    }
    let inside: HashSet<StateId> = shown.iter().copied().collect();
    let arcs: usize = shown.iter().map(|&state| targets(state).filter(|target| inside.contains(target)).count()).sum();
    (if arcs <= NEIGHBOURS * shown.len() { shown.len() } else { roots.max(expanded) }, shown)
}

/// Variables with their values, as many to a line as fit.
fn value_lines(values: &[(String, String)]) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for entry in values.iter().map(|(name, value)| line(&format!("{name}={value}"), LINE_WIDTH)) {
        match lines.last_mut().filter(|last| last.len() + entry.len() < LINE_WIDTH) {
            Some(last) => last.extend([" ", &entry]),
            None => lines.push(entry),
        }
    }
    if lines.len() > VALUE_LINES {
        lines.splice(VALUE_LINES - 1.., ["…".to_owned()]);
    }
    lines
}

/// The actions of the agents that have a choice.
fn action_lines(structure: &Structure, state: StateId, joints: &[Vec<&str>]) -> Vec<String> {
    let choosers = structure.arena().moves(state).choosers();
    let spell = |joint: &Vec<&str>| {
        let pairs =
            choosers.members().map(|agent| format!("{}: {}", structure.agents()[agent.index()], joint[agent.index()]));
        line(&pairs.collect::<Vec<_>>().join(", "), LINE_WIDTH)
    };
    let mut lines: Vec<String> = joints.iter().take(ACTION_LINES).map(spell).filter(|text| !text.is_empty()).collect();
    lines.extend((joints.len() > ACTION_LINES).then(|| format!("and {} more", joints.len() - ACTION_LINES)));
    lines
}
