//! The *letters* of some models: the distinct labels of their reachable states.

use hashbrown::HashMap;

use crate::base::{BitSet, Meter, StopReason, index_type};
use crate::model::{Arena, PropId, StateId, StateSet, Structure};
use crate::synth::reduce::Task;
use crate::verify::check::Labelling;

index_type!(
    /// A letter of an [`Alphabet`].
    LetterId
);
pub(crate) type LetterSet = BitSet<LetterId>;

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) struct Letter {
    /// Sorted.
    pub props: Vec<PropId>,
    pub is_initial: bool,
}

impl Letter {
    pub fn has(&self, prop: PropId) -> bool {
        self.props.binary_search(&prop).is_ok()
    }
}

/// A model, with the letter of each state.
pub(crate) struct Lettered<'a> {
    /// Its place in the sample.
    pub place: usize,
    pub structure: &'a Structure,
    pub reachable: Vec<StateId>,
    /// For each reachable state, by its number.
    pub letters: Vec<LetterId>,
}

pub(crate) struct Alphabet<'a> {
    pub task: &'a Task,
    /// Those with an initial state.
    pub models: Vec<Lettered<'a>>,
    pub letters: Vec<Letter>,
    /// For each proposition, the letters that have it.
    extents: Vec<LetterSet>,
}

impl<'a> Alphabet<'a> {
    pub fn new(task: &'a Task, meter: &mut Meter) -> Result<Self, StopReason> {
        let (mut models, mut letters, mut numbers) = (Vec::new(), Vec::new(), HashMap::new());
        for (place, (_, structure)) in
            task.sample.iter().enumerate().filter(|(_, (_, structure))| !structure.initial().is_empty())
        {
            let visible: Vec<Option<PropId>> = structure.propositions().map(|name| task.visible(name)).collect();
            let reachable = structure.arena().reachable(structure.initial());
            let initial = StateSet::of(structure.state_count(), structure.initial().iter().copied());
            let mut own = vec![LetterId::default(); structure.state_count()];
            for &state in &reachable {
                let mut props: Vec<PropId> =
                    structure.label(state).iter().filter_map(|prop| visible[prop.index()]).collect();
                props.sort_unstable();
                meter.tick(100 + 10 * props.len())?;
                own[state.index()] = *numbers
                    .entry(Letter { props, is_initial: initial.contains(state) })
                    .or_insert_with_key(|letter| {
                        letters.push(letter.clone());
                        LetterId::new(letters.len() - 1)
                    });
            }
            models.push(Lettered { place, structure, reachable, letters: own });
        }
        let mut extents = vec![LetterSet::empty(letters.len()); task.propositions.len()];
        for (number, letter) in letters.iter().enumerate() {
            letter.props.iter().for_each(|prop| _ = extents[prop.index()].insert(LetterId::new(number)));
        }
        Ok(Self { task, models, letters, extents })
    }

    pub fn extent(&self, prop: PropId) -> &LetterSet {
        &self.extents[prop.index()]
    }

    pub fn name(&self, prop: PropId) -> &str {
        self.task.propositions.name(prop.index())
    }

    pub fn labelling(&'a self, model: &'a Lettered) -> impl Labelling {
        (self, model)
    }

    /// Whether a set has some letters, and not all.
    pub fn is_proper(&self, letters: &LetterSet) -> bool {
        (1..self.letters.len()).contains(&letters.len())
    }

    /// Roughly the work of one fixpoint on vectors over all models.
    pub fn fixpoint_cost(&self) -> usize {
        let cost = |model: &Lettered| {
            let arena = model.structure.arena();
            2000 + 40
                * arena.size()
                * (1 + 3 * arena.constraints().count_ones() as usize + 4 * usize::from(arena.has_fair_play()))
        };
        self.models.iter().map(cost).sum::<usize>().max(1)
    }
}

impl Labelling for (&Alphabet<'_>, &Lettered<'_>) {
    fn arena(&self) -> &Arena {
        self.1.structure.arena()
    }

    fn states_with(&self, prop: PropId) -> StateSet {
        StateSet::from_fn(self.1.letters.len(), |state| self.has(state, prop))
    }

    fn has(&self, state: StateId, prop: PropId) -> bool {
        self.0.extent(prop).contains(self.1.letters[state.index()])
    }
}
