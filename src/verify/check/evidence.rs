//! Paths and strategies that explain a verdict, in the names of the user's model.

use hashbrown::HashMap;

use super::look_alikes::{LookAlike, chain, observers, way_to};
use super::proof::Play;
use super::run::RunStep;
use super::{Evaluation, Named};
use crate::base::{Meter, StopReason};
use crate::logic::{Dag, Formula, FormulaError, Label, NodeId, Op, Temporal};
use crate::model::{Coalition, Cycles, Move, StateId, Structure, shortest_path};
use crate::verify::symbolic::Whole;

/// Why a formula holds, or fails, at one initial state.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Explanation {
    /// Whether the formula holds there.
    pub holds: bool,
    /// A path from that state which shows it.
    pub trace: Trace,
    /// A winning strategy for each coalition subformula that the verdict needs to hold.
    pub strategies: Vec<Strategy>,
}

/// A finite path, or a lasso.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Trace {
    /// The states in order, from the initial one.
    pub steps: Vec<PathStep>,
    /// For a lasso: the last step is in the same state as this earlier one, and the steps between
    /// them repeat for ever.
    pub loops_to: Option<usize>,
    /// Whether the structure has fairness constraints. A lasso then meets them all.
    pub is_fair: bool,
    /// Whether it ends early, as no step follows or no fair path is left.
    pub is_cut_short: bool,
    /// Whether the verdict speaks of several paths, of which this is one.
    pub one_of_many: bool,
    /// In a system with labels on its edges, the visible steps of the path.
    pub run: Vec<RunStep>,
    /// If it ends where agents lack some knowledge: states of which each looks like the one before, and the first like its
    /// own last. At the last of them, what they do not know is false. Only `GCK` can need more than one.
    pub look_alikes: Vec<LookAlike>,
}

/// One state of a [`Trace`].
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct PathStep {
    /// What led here: an edge's label, each agent's action in the order of
    /// [`Structure::agents`], or nothing.
    pub via: Vec<String>,
    /// The state's name.
    pub state: String,
    /// The propositions that hold in it.
    pub propositions: Vec<String>,
    /// In a model of variables, those that have changed, or at the first step all, with their values.
    pub changes: Vec<(String, String)>,
    /// The subformulas that the explanation turns on here, and whether each holds.
    pub facts: Vec<(Formula, bool)>,
}

/// A memoryless winning strategy.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Strategy {
    /// The subformula that it wins.
    pub formula: Formula,
    /// The agents that follow it.
    pub agents: Vec<String>,
    /// The states from which the verdict needs it to win.
    pub from: Vec<String>,
    /// What to do in each state that can arise before it has won.
    pub moves: Vec<StrategyMove>,
}

/// What a [`Strategy`] does in one state.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct StrategyMove {
    /// The state's name.
    pub state: String,
    /// One action for each agent of the strategy.
    pub actions: Vec<String>,
}

/// Explains a formula's verdict at each initial state of a structure.
pub fn explain(formula: &Formula, structure: &Structure) -> Result<Vec<Explanation>, FormulaError> {
    let dag = formula.bind(structure.players())?;
    Ok(Meter::without_limits(|meter| explain_metered(formula, &dag, structure, meter)))
}

/// `dag` is `formula` bound to the structure's agents.
pub(crate) fn explain_metered(
    formula: &Formula,
    dag: &Dag,
    structure: &Structure,
    meter: &mut Meter,
) -> Result<Vec<Explanation>, StopReason> {
    if let Some(whole) = Whole::of(structure) {
        return whole.explanations(formula, meter);
    }
    let model = Named { structure, formula };
    let evaluation = Evaluation::new(&model, dag, meter)?;
    let explain = |&state: &StateId| Explanation {
        holds: evaluation.holds(dag.root(), state),
        trace: Walk::new(&evaluation, state).named(&model, &evaluation),
        strategies: strategies(&model, &evaluation, state),
    };
    structure.initial().iter().map(|state| meter.poll().map(|()| explain(state))).collect()
}

/// A path that follows a formula from its root down to one leaf, or into a cycle.
#[derive(Default)]
pub(crate) struct Walk {
    pub states: Vec<StateId>,
    /// The move out of each state but the last.
    pub moves: Vec<usize>,
    facts: Vec<(usize, NodeId)>,
    pub loops_to: Option<usize>,
    is_cut_short: bool,
    one_of_many: bool,
}

impl Walk {
    pub fn new(evaluation: &Evaluation, start: StateId) -> Self {
        let dag = evaluation.dag;
        let mut temporal: Vec<bool> = Vec::with_capacity(dag.len());
        for node in dag.nodes() {
            temporal.push(node.label.is_modal() || node.operands().any(|operand| temporal[operand.index()]));
        }
        let mut walk = Self { states: vec![start], ..Self::default() };
        let mut id = dag.root();
        loop {
            let (node, place) = (dag[id], walk.moves.len());
            let state = walk.states[place];
            // A Boolean combination of temporal parts is told by its parts.
            if !temporal[id.index()] || node.label.is_modal() {
                walk.facts.push((place, id));
            }
            if !temporal[id.index()] || matches!(node.label, Op::Knows(..)) {
                return walk;
            }
            let mut reasons = match node.label {
                Op::Temporal(..) => match walk.play_out(evaluation, id) {
                    Some(operands) => operands,
                    None => return walk,
                },
                _ => evaluation.deciding_operands(id, state).into_vec(),
            };
            id = reasons
                .remove(reasons.iter().rposition(|reason| temporal[reason.index()]).unwrap_or(reasons.len() - 1));
            walk.facts.extend(reasons.into_iter().map(|reason| (walk.moves.len(), reason)));
        }
    }

    /// Moves on until the operands decide a temporal node, and returns them, or closes a cycle.
    fn play_out(&mut self, evaluation: &Evaluation, id: NodeId) -> Option<Vec<NodeId>> {
        let (node, play) = (evaluation.dag[id], evaluation.play(id)?);
        if evaluation.arena.has_fairness() && node.label.is_fixpoint() && !self.play_out_fairly(evaluation, id, &play) {
            return None;
        }
        let mut visited: HashMap<StateId, usize> = HashMap::new();
        loop {
            let state = self.states[self.moves.len()];
            let holds = evaluation.holds(id, state);
            if play.is_settled(state) {
                let is_release = matches!(node.label, Op::Temporal(Temporal::Release, _));
                return Some(if node.label.arity() == 2 && holds == is_release {
                    vec![node.left, node.right]
                } else {
                    vec![node.right]
                });
            }
            if let Some(earlier) = visited.insert(state, self.moves.len()) {
                self.loops_to = Some(earlier);
                return None;
            }
            let (moves, targets) = (play.moves(state), evaluation.arena.moves(state).targets);
            if moves.is_empty() || play.is_excused(state) {
                self.is_cut_short = true;
                return None;
            }
            self.one_of_many |= moves.iter().any(|&index| targets[index] != targets[moves[0]]);
            // Where any move will do, close the cycle as early as possible.
            let index = moves.iter().copied().find(|&index| visited.contains_key(&targets[index])).unwrap_or(moves[0]);
            self.moves.push(index);
            self.states.push(targets[index]);
            if matches!(node.label, Op::Temporal(Temporal::Next, _)) {
                self.is_cut_short = holds && !evaluation.holds(node.right, targets[index]);
                return (!self.is_cut_short).then(|| vec![node.right]);
            }
        }
    }

    /// Moves to the nearest state that settles a fixpoint, or else around a fair cycle and returns false.
    fn play_out_fairly(&mut self, evaluation: &Evaluation, id: NodeId, play: &Play) -> bool {
        let (arena, start) = (evaluation.arena, self.states[self.moves.len()]);
        let holds = evaluation.holds(id, start);
        let inside =
            |state| evaluation.holds(id, state) == holds && (play.is_settled(state) || !play.is_excused(state));
        let is_of_all_paths = holds != arena.is_exists(play.coalition);
        let way_to = |is_goal: &dyn Fn(StateId) -> bool| match is_goal(start) {
            true => Some(Vec::new()),
            false => shortest_path(arena, start, inside, |target, _| is_goal(target)),
        };
        let follow = |walk: &mut Self, moves: Vec<Move>| {
            for (state, index) in moves {
                walk.one_of_many |= is_of_all_paths && arena.moves(state).targets.len() > 1;
                walk.moves.push(index);
                walk.states.push(arena.moves(state).targets[index]);
            }
        };
        if let Some(moves) = way_to(&|state| play.is_settled(state)) {
            follow(self, moves);
            return true;
        }
        let cycles = Cycles::within(arena, inside);
        // A coalition's goal is not reached by a cycle.
        let is_wanted =
            !holds || matches!(evaluation.dag[id].label, Op::Temporal(temporal, _) if temporal.is_greatest());
        let Some(moves) = way_to(&|state| cycles.is_fair(state)).filter(|_| is_wanted) else {
            self.is_cut_short = true;
            return false;
        };
        follow(self, moves);
        self.loops_to = Some(self.moves.len());
        let cycle = cycles.fair_cycle(self.states[self.moves.len()]);
        follow(self, cycle);
        false
    }

    /// Those of an operator of knowledge that fails where it ends. Where the operand fails there too, no other state is to blame.
    fn look_alikes(&self, model: &Named, evaluation: &Evaluation) -> Vec<LookAlike> {
        let Some(&(place, id)) = self.facts.last().filter(|fact| !evaluation.holds(fact.1, self.states[fact.0])) else {
            return Vec::new();
        };
        let (Op::Knows(knowledge, group), operand) = (evaluation.dag[id].label, evaluation.dag[id].right) else {
            return Vec::new();
        };
        let (arena, structure) = (evaluation.arena, model.structure);
        let links = chain(arena, &observers(knowledge, group), self.states[place], &evaluation.values[operand.index()]);
        let look_alike = |(who, state): (Coalition, StateId)| {
            let (mut states, moves): (Vec<StateId>, Vec<usize>) =
                way_to(arena, structure.initial(), state).into_iter().unzip();
            states.push(state);
            let walk = Self { facts: vec![(moves.len(), operand)], states, moves, ..Self::default() };
            let agents = who.members().map(|agent| structure.agents()[agent.index()].clone()).collect();
            LookAlike { agents, path: walk.path(model, evaluation) }
        };
        links.into_iter().map(look_alike).collect()
    }

    pub fn named(&self, model: &Named, evaluation: &Evaluation) -> Trace {
        Trace { look_alikes: self.look_alikes(model, evaluation), ..self.path(model, evaluation) }
    }

    fn path(&self, model: &Named, evaluation: &Evaluation) -> Trace {
        let step = |(place, &state): (usize, &StateId)| {
            let (name, edge) = model.structure.place(state);
            let actions = place
                .checked_sub(1)
                .map(|before| model.structure.joint_action(self.states[before], self.moves[before]));
            PathStep {
                via: edge.into_iter().chain(actions.unwrap_or_default()).map(String::from).collect(),
                state: name.into_owned(),
                changes: model
                    .structure
                    .changes(place.checked_sub(1).map(|before| self.states[before]), state)
                    .unwrap_or_default(),
                propositions: model.structure.label_names(state).into_iter().map(String::from).collect(),
                facts: Vec::new(),
            }
        };
        let mut steps: Vec<PathStep> = self.states.iter().enumerate().map(step).collect();
        // The subformulas of a very long formula are too many and too long to list.
        let listed = self.facts.len().saturating_sub(MAX_FACTS);
        for &(place, id) in &self.facts[listed..] {
            steps[place].facts.push((model.formula.subformula(id), evaluation.holds(id, self.states[place])));
        }
        let run = self.states[1..].iter().filter_map(|&state| RunStep::arriving_at(model.structure, state)).collect();
        Trace {
            steps,
            run,
            is_cut_short: self.is_cut_short,
            is_fair: evaluation.arena.has_fairness(),
            loops_to: self.loops_to,
            one_of_many: self.one_of_many,
            look_alikes: Vec::new(),
        }
    }
}

pub(crate) const MAX_FACTS: usize = 64;

fn strategies(model: &Named, evaluation: &Evaluation, start: StateId) -> Vec<Strategy> {
    let structure = model.structure;
    if structure.agents().is_empty() {
        return Vec::new();
    }
    let mut proof = evaluation.prove(&[start]);
    let name = |state| structure.state_name(state).into_owned();
    let strategy = |id: NodeId| {
        let play = evaluation.play(id).filter(|play| (1..=structure.agents().len()).contains(&play.coalition.len()))?;
        let from: Vec<String> =
            proof.read[id.index()].iter().filter(|&state| evaluation.holds(id, state)).map(name).collect();
        let played = &mut proof.played[id.index()];
        played.sort_unstable();
        let moves = played.iter().filter(|&&state| evaluation.holds(id, state)).map(|&state| {
            let joint = structure.cell_action(state, play.choice(state).cell);
            StrategyMove {
                state: name(state),
                actions: play.coalition.members().map(|agent| joint[agent.index()].to_owned()).collect(),
            }
        });
        (!from.is_empty()).then(|| Strategy {
            formula: model.formula.subformula(id),
            agents: play.coalition.members().map(|agent| structure.agents()[agent.index()].clone()).collect(),
            moves: moves.collect(),
            from,
        })
    };
    evaluation.dag.ids().rev().filter_map(strategy).collect()
}
