//! A model with one fault.

use crate::base::{BitSet, Meter, StopReason, index_type};
use crate::model::{Edit, Structure};
use crate::synth::candidates::alphabet::{Alphabet, LetterId};
use crate::synth::candidates::template::{Relabelling, View};

index_type!(
    /// A mutant, by the number that it is drawn from.
    MutantId
);
pub(super) type MutantSet = BitSet<MutantId>;

/// A model with one fault.
#[derive(Debug, Clone)]
pub struct Mutant {
    pub(super) original: Structure,
    pub(super) edit: Edit,
    pub(super) description: String,
}

impl Mutant {
    /// The name of the model that it was made from.
    pub fn model(&self) -> &str {
        self.original.name()
    }

    /// The fault, in English.
    pub fn description(&self) -> &str {
        &self.description
    }

    /// The names of the states whose propositions the fault changes. Their names and variables stay as they were.
    pub fn relabelled_states(&self) -> Vec<String> {
        self.edit.relabelled.iter().map(|&state| self.original.place(state).0.into_owned()).collect()
    }

    /// Builds the model with the fault.
    pub fn structure(&self) -> Structure {
        self.original.edited(&self.edit)
    }
}

/// A mutant, with what it takes to evaluate candidates on it.
pub(super) struct Drawn {
    pub model: usize,
    pub mutant: Mutant,
    pub relabelling: Relabelling,
}

impl Drawn {
    pub fn view(&self, alphabet: &Alphabet, meter: &mut Meter) -> Result<View, StopReason> {
        let (model, edit) = (&alphabet.models[self.model], &self.mutant.edit);
        let edited = model.structure.edited_moves(edit);
        let constraints = edited.arena.constraints().count_ones() as usize;
        meter.tick(edited.arena.size() * (100 + 30 * constraints))?;
        Ok(View::new(&edited.arena, &edited.initial, |state| {
            let original = edited.originals[state.index()];
            let own = edit.relabelled.binary_search(&original);
            own.map_or(model.letters[original.index()], |own| LetterId::new(alphabet.letters.len() + own))
        }))
    }
}
