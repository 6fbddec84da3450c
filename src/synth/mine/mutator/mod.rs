//! Seeded faults that fit a model.
//!
//! Some are at one state. Others are wherever a variable takes one step, or an agent has one action, as a
//! fault in a model's source would be.

mod labels;
mod views;

use fastrand::Rng;
use hashbrown::HashMap;

use super::mutant::{Drawn, Mutant, MutantId};
use crate::model::{Edit, Misses, Outcomes, PropId, StateId};
use crate::synth::candidates::alphabet::{Alphabet, Letter, LetterSet, Lettered};
use crate::synth::candidates::part::Literal;
use crate::synth::candidates::template::Relabelling;
use crate::synth::candidates::variables::{Variable, Variables};

/// How often to try for something that a model may not have.
const TRIES: usize = 40;
/// The moves that a mutant may have beyond twice its model's. Changed states no longer share their rows.
const SPARE_MOVES: usize = 200_000;

/// One stall in so many has a condition.
const ONE_CONDITIONAL_IN: u8 = 3;
/// Where formulas can tell, one fault in so many is in what an agent sees. All but one in so many of those are leaks.
const ONE_VIEW_IN: u8 = 6;

#[derive(Clone, Copy)]
enum Genre {
    Relabel,
    FollowAnother,
    Move { is_added: bool },
    RemoveMove,
    Stall { is_optional: bool },
    TakeAction { is_everywhere: bool },
}

/// Each genre is drawn up to this percentile. About half are labels, since only those can break an invariant.
const FOR_MACHINES: &[(u8, Genre)] = &[(55, Genre::Relabel), (100, Genre::FollowAnother)];
const FOR_SYSTEMS: &[(u8, Genre)] = &[
    (45, Genre::Relabel),
    (54, Genre::Move { is_added: false }),
    (61, Genre::Move { is_added: true }),
    (66, Genre::RemoveMove),
    (84, Genre::Stall { is_optional: true }),
    (100, Genre::Stall { is_optional: false }),
];
const FOR_GAMES: &[(u8, Genre)] = &[
    (45, Genre::Relabel),
    (54, Genre::Move { is_added: false }),
    (66, Genre::TakeAction { is_everywhere: false }),
    (85, Genre::TakeAction { is_everywhere: true }),
    (100, Genre::Stall { is_optional: false }),
];

/// Stands for the values that a label gives to the variables. That of a disjoint union is the exclusive or.
fn fingerprint(variables: &Variables, props: &[PropId]) -> u64 {
    props
        .iter()
        .filter(|&&prop| !variables.of(prop).is_derived)
        .fold(0, |sum, prop| sum ^ Rng::with_seed(prop.index() as u64).u64(..))
}

pub(super) struct Mutator<'a> {
    alphabet: &'a Alphabet<'a>,
    variables: &'a Variables,
    /// By letter.
    fingerprints: Vec<u64>,
    /// For each model, a state with each fingerprint.
    states: Vec<HashMap<u64, StateId>>,
    seed: u64,
    /// The first mutants are each made to break one of these invariants, given as disjunctions.
    pub aims: Vec<Vec<Literal>>,
}

impl<'a> Mutator<'a> {
    pub fn new(alphabet: &'a Alphabet, variables: &'a Variables, seed: u64) -> Self {
        let fingerprints: Vec<u64> =
            alphabet.letters.iter().map(|letter| fingerprint(variables, &letter.props)).collect();
        let states = |model: &Lettered| {
            model.reachable.iter().map(|&state| (fingerprints[model.letters[state.index()].index()], state)).collect()
        };
        Self {
            alphabet,
            variables,
            states: alphabet.models.iter().map(states).collect(),
            fingerprints,
            seed,
            aims: Vec::new(),
        }
    }

    /// The mutant with this number, unless none was found.
    pub fn draw(&self, number: MutantId) -> Option<Drawn> {
        let mut rng =
            Rng::with_seed(Rng::with_seed(self.seed).u64(..) ^ Rng::with_seed(!(number.index() as u64)).u64(..));
        let place = rng.choice(0..self.alphabet.models.len())?;
        let model = &self.alphabet.models[place];
        let mut draw = Draw { mutator: self, model, place, rng, state: model.reachable[0] };
        let aimed = self.aims.get(number.index()).and_then(|aim| draw.breaking(aim));
        aimed.or_else(|| (0..TRIES).find_map(|_| draw.any()))
    }
}

struct Draw<'a> {
    mutator: &'a Mutator<'a>,
    model: &'a Lettered<'a>,
    place: usize,
    rng: Rng,
    /// Where the fault is, or one of the places.
    state: StateId,
}

/// A variable's step from one value to another.
struct Change<'a> {
    variable: &'a Variable,
    values: [Vec<PropId>; 2],
}

impl<'a> Draw<'a> {
    fn any(&mut self) -> Option<Drawn> {
        self.state = self.telling_state();
        let structure = self.model.structure;
        let has_views = !structure.arena().views.is_empty() && !self.mutator.alphabet.task.outlooks().is_empty();
        if has_views && self.rng.u8(..ONE_VIEW_IN) == 0 {
            let is_leak = self.rng.u8(..ONE_VIEW_IN) > 0;
            return self.change_view(is_leak);
        }
        let is_machine = structure.is_edge_labelled() && self.mutator.variables.list.iter().any(Variable::is_input);
        let mix = if is_machine {
            FOR_MACHINES
        } else if structure.agents().is_empty() {
            FOR_SYSTEMS
        } else {
            FOR_GAMES
        };
        let percentile = self.rng.u8(..100);
        match mix.iter().find(|entry| percentile < entry.0)?.1 {
            Genre::Relabel => self.relabel(),
            Genre::FollowAnother => self.follow_another(),
            Genre::Move { is_added } => self.move_elsewhere(is_added),
            Genre::RemoveMove => self.remove_move(),
            Genre::Stall { is_optional } => self.stall(is_optional),
            Genre::TakeAction { is_everywhere } => self.take_action(is_everywhere),
        }
    }

    fn any_state(&mut self) -> StateId {
        self.model.reachable[self.rng.usize(..self.model.reachable.len())]
    }

    /// Half of the time it has a proposition that is drawn first, so that rare situations get their share of faults.
    fn telling_state(&mut self) -> StateId {
        let variable = self.rng.choice(&self.mutator.variables.list).filter(|_| self.rng.bool());
        let letters = variable
            .and_then(|variable| self.rng.choice(&variable.props))
            .map(|&prop| self.mutator.alphabet.extent(prop));
        let has_it =
            |state: &&StateId| letters.is_some_and(|letters| letters.contains(self.model.letters[state.index()]));
        let states: Vec<&StateId> = self.model.reachable.iter().filter(has_it).collect();
        self.rng.choice(states).copied().unwrap_or_else(|| self.any_state())
    }

    fn any_successor(&mut self, state: StateId) -> Option<StateId> {
        self.rng.choice(self.model.structure.arena().moves(state).targets).copied()
    }

    fn letter(&self, state: StateId) -> &'a Letter {
        &self.mutator.alphabet.letters[self.model.letters[state.index()].index()]
    }

    fn name(&self, state: StateId) -> String {
        self.model.structure.state_name(state).into_owned()
    }

    fn cells(&self, state: StateId) -> Vec<Outcomes> {
        let arena = self.model.structure.arena();
        arena.cells(arena.row_of(state), |target, misses| Some((target, misses)))
    }

    fn fault(&self, edit: Edit, description: String) -> Option<Drawn> {
        Some(Drawn {
            model: self.place,
            mutant: Mutant { original: self.model.structure.clone(), edit, description },
            relabelling: Relabelling::default(),
        })
    }

    fn with_row(&self, cells: Vec<Outcomes>, description: String) -> Option<Drawn> {
        self.fault(Edit { rows: vec![(self.state, cells)], ..Edit::default() }, description)
    }

    /// One that some move from this state makes.
    fn any_step(&mut self, may_be_derived: bool) -> Option<Change<'a>> {
        let letters = [self.state, self.any_successor(self.state)?].map(|state| self.letter(state));
        let steps = self
            .mutator
            .variables
            .list
            .iter()
            .filter(|variable| may_be_derived || !variable.is_derived)
            .map(|variable| Change { variable, values: letters.map(|letter| variable.value_in(letter)) });
        self.rng.choice(
            steps.filter(|step| step.values[0] != step.values[1] && !step.variable.is_input()).collect::<Vec<_>>(),
        )
    }

    /// The propositions that a step makes false, and those that it makes true.
    fn changes(&self, step: &Change) -> [Vec<String>; 2] {
        [0, 1].map(|side| {
            let own = step.values[side].iter().filter(|prop| !step.values[1 - side].contains(prop));
            own.map(|&prop| self.mutator.alphabet.name(prop).to_owned()).collect()
        })
    }

    fn describe(&self, step: &Change) -> String {
        let [lost, gained] = self.changes(step);
        let said = |names: Vec<String>, value| (!names.is_empty()).then(|| format!("`{}` {value}", names.join("`, `")));
        said(lost, "false").into_iter().chain(said(gained, "true")).collect::<Vec<_>>().join(" and ")
    }

    /// Tells whether the step's variable has its first value, or its second, at a state.
    fn has_value(&self, step: &Change, side: usize) -> impl Fn(StateId) -> bool + use<'a> {
        let (model, alphabet) = (self.model, self.mutator.alphabet);
        let agreeing = |letters: LetterSet, prop: &PropId| match step.values[side].contains(prop) {
            true => letters.intersection(alphabet.extent(*prop)),
            false => letters.difference(alphabet.extent(*prop)),
        };
        let letters = step.variable.props.iter().fold(LetterSet::empty(alphabet.letters.len()).complement(), agreeing);
        move |state| letters.contains(model.letters[state.index()])
    }

    /// For a machine: one transition leads to another node.
    fn follow_another(&mut self) -> Option<Drawn> {
        let (other, structure) = (self.any_state(), self.model.structure);
        let (node, edge) = structure.place(self.state);
        let description = format!("`{}` leads to {} in place of {node}", edge?, structure.place(other).0);
        (structure.arena().row_of(other) != structure.arena().row_of(self.state))
            .then(|| self.with_row(self.cells(other), description))?
    }

    /// Adds a move or redirects one: to its source, past its target, or anywhere.
    fn move_elsewhere(&mut self, is_added: bool) -> Option<Drawn> {
        let mut cells = self.cells(self.state);
        let outcomes = self.rng.choice(&mut cells)?;
        let index = self.rng.choice(0..outcomes.len())?;
        let (old, misses) = outcomes[index];
        let (target, misses): (StateId, Misses) = match self.rng.u8(..3) {
            0 => (self.state, if is_added { 0 } else { misses }),
            1 => (self.any_successor(old)?, misses),
            _ => (self.any_state(), misses),
        };
        if self.model.structure.arena().moves(self.state).targets.contains(&target) {
            return None;
        }
        let [source, old, new] = [self.state, old, target].map(|state| self.name(state));
        if is_added {
            outcomes.push((target, misses));
            return self.with_row(cells, format!("there is also a move from {source} to {new}"));
        }
        outcomes[index].0 = target;
        self.with_row(cells, format!("a move from {source} leads to {new} in place of {old}"))
    }

    fn remove_move(&mut self) -> Option<Drawn> {
        let mut cells = Some(self.cells(self.state)).filter(|cells| cells.len() > 1)?;
        let removed = cells.swap_remove(self.rng.usize(..cells.len()));
        self.with_row(cells, format!("there is no move from {} to {}", self.name(self.state), self.name(removed[0].0)))
    }

    /// A variable never takes one of its steps, or need not. The rest of each move is made if some state has the result.
    fn stall(&mut self, is_optional: bool) -> Option<Drawn> {
        let (step, alphabet) = (self.any_step(false)?, self.mutator.alphabet);
        let condition = self.rng.choice(&self.letter(self.state).props).copied();
        let is_telling =
            |prop: &PropId| !step.variable.props.contains(prop) && alphabet.is_proper(alphabet.extent(*prop));
        let condition = condition.filter(|prop| is_telling(prop) && self.rng.u8(..ONE_CONDITIONAL_IN) == 0);
        let (has_old, has_new, arena) =
            (self.has_value(&step, 0), self.has_value(&step, 1), self.model.structure.arena());
        let undone = fingerprint(self.mutator.variables, &step.values.concat());
        let can_stall = |&state: &StateId| {
            has_old(state)
                && condition.is_none_or(|prop| self.letter(state).has(prop))
                && arena.moves(state).targets.iter().any(|&target| has_new(target))
        };
        let mut spare = SPARE_MOVES + 2 * arena.size();
        let afford =
            |state| spare.checked_sub(arena.moves(state).targets.len()).map(|left| spare = left).map(|()| state);
        let states: Vec<StateId> =
            self.model.reachable.iter().copied().filter(can_stall).map(afford).collect::<Option<_>>()?;
        let mut edit = Edit::default();
        for state in states {
            let stalled = |&(target, misses): &(StateId, Misses)| {
                let instead = has_new(target).then(|| {
                    let wanted = self.mutator.fingerprints[self.model.letters[target.index()].index()] ^ undone;
                    let stays = wanted == self.mutator.fingerprints[self.model.letters[state.index()].index()];
                    (self.mutator.states[self.place].get(&wanted).filter(|_| !stays).copied().unwrap_or(state), misses)
                });
                instead.into_iter().chain((instead.is_none() || is_optional).then_some((target, misses)))
            };
            edit.rows.push((
                state,
                self.cells(state).iter().map(|outcomes| outcomes.iter().flat_map(stalled).collect()).collect(),
            ));
        }
        let when = condition.map_or_else(String::new, |prop| format!(" while `{}` holds", alphabet.name(prop)));
        self.fault(
            edit,
            format!(
                "a move that makes {}{when} {} to do so",
                self.describe(&step),
                if is_optional { "may fail" } else { "fails" }
            ),
        )
    }

    /// An action that does what another does is as good as gone.
    fn take_action(&mut self, is_everywhere: bool) -> Option<Drawn> {
        let (structure, arena) = (self.model.structure, self.model.structure.arena());
        let agent = self.rng.choice(arena.moves(self.state).chooser_list())?.agent;
        let action = |state, cell| structure.cell_action(state, cell)[agent.index()];
        let taken = action(self.state, self.rng.choice(0..arena.moves(self.state).cells().count())?);
        let without = |&state: &StateId| {
            let choosers = arena.moves(state).chooser_list();
            let place = choosers.iter().position(|chooser| chooser.agent == agent)?;
            let (stride, count) =
                (choosers[..place].iter().map(|chooser| chooser.actions).product::<usize>(), choosers[place].actions);
            let digit = (0..count).find(|digit| action(state, digit * stride) == taken)?;
            let mut cells = self.cells(state);
            for cell in (0..cells.len()).filter(|cell| cell / stride % count == digit) {
                cells[cell] = cells[cell - digit * stride + (digit + 1) % count * stride].clone();
            }
            Some((state, cells))
        };
        let states = if is_everywhere { &self.model.reachable[..] } else { std::slice::from_ref(&self.state) };
        let place =
            if is_everywhere { "wherever it has a choice".to_owned() } else { format!("in {}", self.name(self.state)) };
        let edit = Edit { rows: states.iter().filter_map(without).collect(), ..Edit::default() };
        self.fault(edit, format!("{} loses the action `{taken}` {place}", structure.agents()[agent.index()]))
    }
}
