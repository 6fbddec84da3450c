//! Which candidates each faulty model refutes.

use hashbrown::HashMap;

use super::alphabet::{Alphabet, Letter, LetterId, LetterSet};
use super::catalogue::Catalogue;
use super::family::Candidate;
use super::part::Scope;
use super::template::{Batch, NONE, Relabelling, Template, View, any, both, either, without};
use crate::base::{Meter, StopReason};
use crate::synth::vector::{LANES, Words, has_lane, set_lane};

/// The candidates of a block that have one scope.
struct Entry {
    scope: Scope,
    letters: LetterSet,
    lanes: Words,
    /// Each candidate's lane and number.
    candidates: Vec<(usize, usize)>,
}

/// The candidates whose bodies share a vector.
struct Block<'a> {
    template: &'a Template,
    batch: Batch,
    /// For each letter, the bodies that hold there in all models.
    holding: Vec<Words>,
    entries: Vec<Entry>,
}

pub(crate) struct Scorer<'a> {
    alphabet: &'a Alphabet<'a>,
    blocks: Vec<Block<'a>>,
}

impl<'a> Scorer<'a> {
    /// The candidates hold in the models of `views`.
    pub fn new(
        Catalogue { alphabet, families, .. }: &'a Catalogue,
        candidates: &[Candidate],
        views: &[View],
        meter: &mut Meter,
    ) -> Result<Self, StopReason> {
        let mut order: Vec<usize> = (0..candidates.len()).collect();
        let body = |number: &usize| (candidates[*number].family, candidates[*number].filling);
        order.sort_by_key(body);
        let mut blocks = Vec::new();
        for of_family in order.chunk_by(|a, b| body(a).0 == body(b).0) {
            let family = &families[body(&of_family[0]).0];
            for bodies in of_family.chunk_by(|a, b| body(a) == body(b)).collect::<Vec<_>>().chunks(LANES) {
                let batch = Batch::new(
                    alphabet,
                    bodies.iter().map(|numbers| family.fillings[body(&numbers[0]).1].clone()).collect(),
                    meter,
                )?;
                let (mut entries, mut places): (Vec<Entry>, _) = (Vec::new(), HashMap::new());
                for (lane, &number) in bodies
                    .iter()
                    .enumerate()
                    .flat_map(|(lane, numbers)| numbers.iter().map(move |number| (lane, number)))
                {
                    let scope = candidates[number].scope;
                    let place = *places.entry(scope).or_insert_with(|| {
                        entries.push(Entry {
                            scope,
                            letters: scope.extent(alphabet),
                            lanes: NONE,
                            candidates: Vec::new(),
                        });
                        entries.len() - 1
                    });
                    set_lane(&mut entries[place].lanes, lane);
                    entries[place].candidates.push((lane, number));
                }
                let holding = batch.holding(&family.template, views, alphabet.letters.len(), meter)?;
                blocks.push(Block { template: &family.template, batch, holding, entries });
            }
        }
        Ok(Self { alphabet, blocks })
    }

    /// The numbers of the candidates that fail in a model.
    pub fn refuted(&self, view: &View, relabelling: &Relabelling, meter: &mut Meter) -> Result<Vec<usize>, StopReason> {
        let letters = self.alphabet.letters.len();
        let (mut refuted, mut lost) = (Vec::new(), vec![NONE; letters]);
        for block in &self.blocks {
            // Only where a body has ceased to hold can a candidate fail, or where its scope has come to hold.
            let (mut changed, mut anywhere, mut relabelled) = (LetterSet::empty(letters), NONE, Vec::new());
            for (&letter, value) in
                view.letters.iter().zip(block.batch.values(block.template, view, relabelling, meter)?)
            {
                if let Some(own) = letter.index().checked_sub(letters) {
                    relabelled.push((&relabelling.letters[own], without([u64::MAX; _], value)));
                } else if let here = without(block.holding[letter.index()], value)
                    && any(here)
                {
                    lost[letter.index()] =
                        if changed.insert(letter) { here } else { either(lost[letter.index()], here) };
                    anywhere = either(anywhere, here);
                }
            }
            for entry in &block.entries {
                let is_touched = relabelling.touches(entry.scope.literals());
                let is_in_scope = |(old, new): &(LetterId, Letter)| {
                    if is_touched { entry.scope.holds(new) } else { entry.letters.contains(*old) }
                };
                let mut failing = relabelled
                    .iter()
                    .filter(|state| is_in_scope(state.0))
                    .fold(NONE, |failing, state| either(failing, state.1));
                let open = both(entry.lanes, anywhere);
                if any(open) {
                    for (place, (&own, &changed)) in entry.letters.words().iter().zip(changed.words()).enumerate() {
                        let mut bits = own & changed;
                        meter.count(1 + 4 * u64::from(bits.count_ones()));
                        if bits == 0 {
                            continue;
                        }
                        while bits != 0 {
                            failing = either(failing, lost[64 * place + bits.trailing_zeros() as usize]);
                            bits &= bits - 1;
                        }
                        if !any(without(open, failing)) {
                            break;
                        }
                    }
                }
                if any(both(entry.lanes, failing)) {
                    refuted.extend(
                        entry.candidates.iter().filter(|(lane, _)| has_lane(&failing, *lane)).map(|entry| entry.1),
                    );
                }
            }
            meter.tick((30 + 3 * relabelled.len()) * block.entries.len())?;
        }
        meter.count(20 * refuted.len() as u64);
        Ok(refuted)
    }
}
