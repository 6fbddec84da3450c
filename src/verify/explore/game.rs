//! A system with agents as a concurrent game, found breadth first.
//!
//! An agent's action is an input, so it is guessed only where something depends on it, and a solution
//! stands for all joint actions that agree with it. Actions that take part in the same solutions are
//! merged, and only then is the table of joint actions filled in.

use hashbrown::HashMap;
use smallvec::SmallVec;

use super::budget::{Abort, Budget};
use super::kripke::initial_states;
use super::solve::{Indices, Solver};
use super::states::{Cubes, States};
use crate::base::{Meter, Names};
use crate::lang::{Player, System, VarId};
use crate::model::{
    Actions, AgentId, Arena, Chooser, Explored, IDLE, MAX_JOINT_ACTIONS, Outcomes, Rules, StateId, Valuations, Views,
    merge_moves,
};

/// The most solutions at one state.
const MAX_SOLUTIONS: usize = 4 * MAX_JOINT_ACTIONS;

/// For each agent with several actions, the place of its action among those, or [`ANY`].
type Picks = SmallVec<[u32; 8]>;
const ANY: u32 = u32::MAX;

/// The successors of one state.
struct Successors {
    picks: Vec<Picks>,
    /// Each with the number of its picks.
    targets: Vec<(StateId, u64)>,
}

impl Successors {
    /// `choosing` has each agent with several actions: its input, and their indices.
    fn solve(choosing: &[(VarId, &[u32])], solver: &mut Solver, states: &mut States) -> Result<Self, Abort> {
        let (mut step, mut cubes) = (Self { picks: Vec::new(), targets: Vec::new() }, Cubes::default());
        solver.solve(&mut |solver, _| {
            let pick = |&(input, actions): &(VarId, &[u32])| {
                let index = solver
                    .evaluator()
                    .chosen(input)
                    .and_then(|value| solver.system.variables[input.index()].domain.index(value));
                index.map_or(ANY, |index| actions.partition_point(|&action| u64::from(action) < index) as u32)
            };
            let picks: Picks = choosing.iter().map(pick).collect();
            step.picks.extend((step.picks.last() != Some(&picks)).then_some(picks));
            states.record(solver, step.picks.len() as u64 - 1, &mut cubes);
            states.expand(&mut cubes, &mut step.targets)?;
            match step.targets.len() > MAX_SOLUTIONS {
                true => Err(Abort::TooWide(format!("one state has over {MAX_SOLUTIONS} moves"))),
                false => Ok(()),
            }
        })?;
        Ok(step)
    }

    /// For each action of the agent at this place, the first that has the same effect.
    fn representatives(&self, place: usize, actions: usize) -> Vec<u32> {
        let mut contexts: HashMap<Picks, usize> = HashMap::new();
        let mut effects: Vec<Vec<(usize, StateId)>> = vec![Vec::new(); actions];
        for &(target, number) in &self.targets {
            let mut others = self.picks[number as usize].clone();
            if let Some(effect) = effects.get_mut(std::mem::replace(&mut others[place], ANY) as usize) {
                let fresh = contexts.len();
                effect.push((*contexts.entry(others).or_insert(fresh), target));
            }
        }
        let mut firsts = HashMap::new();
        let first = |(mut effect, action): (Vec<_>, u32)| {
            effect.sort_unstable();
            effect.dedup();
            *firsts.entry(effect).or_insert(action)
        };
        effects.into_iter().zip(0..).map(first).collect()
    }

    /// The table over the actions that are `kept` of each agent.
    fn cells(&self, kept: &[Vec<u32>]) -> Vec<Outcomes> {
        let mut cells = vec![Outcomes::new(); kept.iter().map(Vec::len).product()];
        let mut matching: Vec<usize> = Vec::new();
        for &(target, number) in &self.targets {
            matching.clear();
            matching.push(0);
            for (kept, &pick) in kept.iter().zip(&self.picks[number as usize]).rev() {
                let digits = match kept.binary_search(&pick) {
                    Ok(digit) => digit..digit + 1,
                    Err(_) => 0..if pick == ANY { kept.len() } else { 0 },
                };
                matching = matching
                    .iter()
                    .flat_map(|higher| digits.clone().map(move |digit| higher * kept.len() + digit))
                    .collect();
            }
            matching.iter().for_each(|&cell| cells[cell].push((target, 0)));
        }
        for cell in cells.iter_mut().filter(|cell| cell.len() > 1) {
            let mut moves = cell.to_vec();
            merge_moves(&mut moves);
            *cell = moves.into();
        }
        cells
    }
}

/// What the players see of these states, whose variables are the `kept` ones.
pub(crate) fn views(players: &[Player], kept: &[VarId], valuations: &Valuations) -> Views {
    let places = |player: &Player| -> Vec<usize> {
        player.observed.iter().filter_map(|seen| kept.binary_search(seen).ok()).collect()
    };
    let partial = players.iter().map(places).enumerate().filter(|(_, places)| places.len() < kept.len());
    Views::of_agents(partial.map(|(agent, places)| (AgentId::new(agent), valuations.classes(places.into_iter()))))
}

/// The players must be sorted.
pub(super) fn explore_game(mut system: System, players: &[Player], budget: &Budget) -> Result<Explored, Abort> {
    let (kept, labels) = (system.kept(), system.index_tables());
    let (mut solver, mut states) =
        (Solver::new(&system, &kept, Meter::new(budget.limits)), States::new(&system, &kept, labels, budget));
    solver.max_work = budget.work;
    let initial = initial_states(&mut solver, &mut states)?;
    let mut names = Names::default();
    let numbers = |player: &Player| match player.action.map(|input| &system.variables[input.index()].domain) {
        Some(domain) => (0..=domain.last_index()).map(|index| names.intern(&domain.spell(index)) as u32).collect(),
        None => vec![names.intern(IDLE) as u32],
    };
    let numbers: Vec<Vec<u32>> = players.iter().map(numbers).collect();
    let mut actions = Actions::new(players.iter().map(|player| player.name.clone()).collect(), names);
    actions.has_nature = true;

    let (mut arena, rules, mut indices) =
        (Arena::default(), Rules { nature: AgentId::new(players.len()), is_fair: false }, Indices::new());
    while states.advance(&mut solver)? {
        let mut allowed: Vec<Vec<u32>> = vec![vec![0]; players.len()];
        for (allowed, input) in
            allowed.iter_mut().zip(players).filter_map(|(allowed, player)| Some((allowed, player.action?)))
        {
            solver.options(input, &mut indices)?;
            *allowed = indices.iter().flat_map(|&(first, last)| first as u32..=last as u32).collect();
        }
        let (mut choosers, mut cells) = (Vec::new(), Vec::new());
        if allowed.iter().any(Vec::is_empty) {
            allowed.fill(vec![0]);
        } else {
            let agents: Vec<usize> = (0..players.len()).filter(|&agent| allowed[agent].len() > 1).collect();
            let choosing: Vec<_> =
                agents.iter().filter_map(|&agent| Some((players[agent].action?, &allowed[agent][..]))).collect();
            let step = Successors::solve(&choosing, &mut solver, &mut states)?;
            let mut kept: Vec<Vec<u32>> = Vec::new();
            for (place, &agent) in agents.iter().enumerate() {
                let firsts = step.representatives(place, allowed[agent].len());
                kept.push(
                    (0..).zip(firsts).filter(|(action, first)| action == first).map(|(action, _)| action).collect(),
                );
                allowed[agent] = kept[place].iter().map(|&pick| allowed[agent][pick as usize]).collect();
                choosers.extend(
                    (kept[place].len() > 1).then(|| Chooser { agent: AgentId::new(agent), actions: kept[place].len() }),
                );
            }
            if kept.iter().fold(1usize, |product, kept| product.saturating_mul(kept.len())) > MAX_JOINT_ACTIONS {
                return Err(Abort::TooWide(format!(
                    "one state has over {MAX_JOINT_ACTIONS} joint actions that differ"
                )));
            }
            cells = step.cells(&kept);
        }
        states.count_moves(cells.iter().map(|cell| cell.len().max(1)).sum(), &mut solver)?;
        allowed
            .iter_mut()
            .zip(&numbers)
            .for_each(|(allowed, numbers)| allowed.iter_mut().for_each(|index| *index = numbers[*index as usize]));
        actions.push_menu(&allowed);
        let row = arena.push_cells(&choosers, &cells, rules);
        arena.push_state(row);
    }
    let overflowing = kept.iter().filter(|variable| solver.has_overflowed[variable.index()]);
    let overflowing = overflowing.map(|variable| system.variables[variable.index()].name.clone()).collect();
    let (mut valuations, propositions, labels) = states.finish(system);
    valuations.overflowing = overflowing;
    arena.views = views(players, &kept, &valuations);
    Ok(Explored { valuations, propositions, labels, initial, arena, actions: Some(actions), named_in_fairness: None })
}
