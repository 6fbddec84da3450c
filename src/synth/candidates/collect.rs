//! The candidates that hold in all good models, and fail in a faulty one if there are any.
//!
//! A body is evaluated once, with one lane for each filling. Each scope is then a conjunction of
//! vectors over its letters, which mostly ends after a few of them.

use hashbrown::{HashMap, HashSet};

use super::alphabet::LetterSet;
use super::catalogue::Catalogue;
use super::family::{Candidate, Kind};
use super::part::{Literal, Part, Scope};
use super::template::{Batch, NONE, View, any, both, either, without};
use crate::base::{Meter, StopReason, map_in_order};
use crate::synth::vector::{LANES, Words, has_lane, lanes_of, set_lane};

/// The candidates of one family that are kept.
const SHORTLIST: usize = 3000;
/// The rarity of a goal that always holds. It is above 0 so that appeal still orders those.
const LEAST_RARITY: f32 = 0.05;
/// The breadth that a property of the initial states counts as having.
const INITIAL_BREADTH: f32 = 0.25;

/// What a candidate's promise is made of. All but the appeal are shares of the letters.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Measures {
    pub kind: Kind,
    pub appeal: f32,
    /// Where none of its body's parts holds, in the good models. A body is harder to meet where they are rare.
    pub rarity: f32,
    /// Its scope, in the good models.
    pub breadth: f32,
    /// Where it is broken, in the faulty models.
    pub damage: f32,
}

impl Measures {
    /// A guess at how many faults it catches, weighed by its appeal.
    pub fn strength(self) -> f32 {
        self.appeal * self.rarity * self.breadth.sqrt()
    }
}

pub(crate) struct Collector<'a> {
    catalogue: &'a Catalogue<'a>,
    /// The good models and the faulty ones, each with their letters.
    sides: [(&'a [View], LetterSet); 2],
    /// Each with its letters. The simpler come first.
    scopes: Vec<(Scope, LetterSet)>,
    promise: fn(Measures) -> f32,
}

/// Those of `lanes` that are set at all these letters.
fn throughout(table: &[Words], letters: &LetterSet, mut lanes: Words, meter: &mut Meter) -> Words {
    let mut letters = letters.iter();
    while any(lanes)
        && let Some(letter) = letters.next()
    {
        lanes = both(lanes, table[letter.index()]);
        meter.count(6);
    }
    lanes
}

impl<'a> Collector<'a> {
    pub fn new(catalogue: &'a Catalogue, good: &'a [View], faulty: &'a [View], promise: fn(Measures) -> f32) -> Self {
        let Catalogue { alphabet, pool, .. } = catalogue;
        let letters = |views: &[View]| {
            LetterSet::of(alphabet.letters.len(), views.iter().flat_map(|view| &view.letters).copied())
        };
        let parts = pool.literals.iter().chain(&pool.both).map(|&part| Scope::Whenever(part));
        let scopes =
            [Scope::Always, Scope::Initially].into_iter().chain(parts).map(|scope| (scope, scope.extent(alphabet)));
        Self {
            catalogue,
            sides: [good, faulty].map(|views| (views, letters(views))),
            scopes: scopes.collect(),
            promise,
        }
    }

    /// How many candidates the family has, and those that are wanted.
    pub fn collect(
        &self,
        family: usize,
        threads: usize,
        meter: &mut Meter,
    ) -> Result<(usize, Vec<Candidate>), StopReason> {
        let starts: Vec<usize> = (0..self.catalogue.families[family].fillings.len()).step_by(LANES).collect();
        let batches = map_in_order(&starts, threads, meter, |&start, meter| self.batch(family, start, meter))?;
        Ok((batches.iter().map(|batch| batch.0).sum(), batches.into_iter().flat_map(|batch| batch.1).collect()))
    }

    fn batch(&self, number: usize, start: usize, meter: &mut Meter) -> Result<(usize, Vec<Candidate>), StopReason> {
        let (alphabet, family) = (self.catalogue.alphabet, &self.catalogue.families[number]);
        let [(good, good_letters), (faulty, faulty_letters)] = &self.sides;
        let fillings = &family.fillings[start..family.fillings.len().min(start + LANES)];
        let (batch, letters) = (Batch::new(alphabet, fillings.to_vec(), meter)?, alphabet.letters.len());
        let table = batch.holding(&family.template, good, letters, meter)?;
        let contrast = batch.holding(&family.template, faulty, letters, meter)?;
        let lanes = match faulty {
            [] => batch.lanes(),
            _ => table.iter().zip(&contrast).fold(NONE, |lanes, (&good, &faulty)| either(lanes, without(good, faulty))),
        };
        if !any(lanes) {
            return Ok((fillings.len(), Vec::new()));
        }
        let rivals = family.rivals.iter().map(|rival| batch.holding(rival, good, letters, meter));
        let rivals = rivals.collect::<Result<Vec<_>, _>>()?;
        let mut plain = NONE;
        (start..family.plain).take(fillings.len()).for_each(|filling| set_lane(&mut plain, filling - start));
        let share = |letters: &LetterSet, of: &LetterSet| letters.intersection_len(of) as f32 / of.len().max(1) as f32;
        let rarity = |filling: &[Part]| {
            let extents = filling.iter().map(|part| part.extent(alphabet));
            1.0 + LEAST_RARITY - extents.reduce(|a, b| a.union(&b)).map_or(0.0, |union| share(&union, good_letters))
        };
        let rarities: Vec<f32> = fillings.iter().map(|filling| rarity(filling)).collect();
        // For each lane, the letters at which the faulty models lack its body.
        let mut failures: Vec<Option<LetterSet>> = vec![None; fillings.len()];

        let (mut tried, mut found, mut always, faulty_count) = (0, Vec::new(), NONE, faulty_letters.len() as f32);
        // For each literal, the lanes that no narrower scope needs: they hold wherever it does, on one side or the other.
        let mut settled: HashMap<Literal, Words> = HashMap::new();
        for (scope, extent) in &self.scopes {
            let weight = family.appeal.of(*scope);
            let open = match *scope {
                Scope::Whenever(_) if weight == 0.0 => break,
                Scope::Always | Scope::Initially | Scope::Whenever(Part::One(_)) => lanes,
                Scope::Whenever(_) if !any(plain) => break,
                Scope::Whenever(part) => {
                    part.literals().fold(both(plain, lanes), |open, literal| without(open, settled[&literal]))
                }
            };
            meter.tick(100)?;
            let holding = throughout(&table, extent, without(open, always), meter);
            let is_single = matches!(scope, Scope::Whenever(Part::One(_)));
            let kept = if faulty.is_empty() {
                NONE
            } else {
                throughout(&contrast, extent, if is_single { open } else { holding }, meter)
            };
            match *scope {
                Scope::Always if family.appeal.always + family.appeal.whenever > 0.0 => always = holding,
                Scope::Whenever(Part::One(literal)) => _ = settled.insert(literal, either(holding, kept)),
                _ => {}
            }
            if weight == 0.0 {
                continue;
            }
            tried += open.iter().map(|word| word.count_ones() as usize).sum::<usize>();
            let wanted = rivals.iter().fold(without(holding, kept), |wanted, rival| {
                without(wanted, throughout(rival, extent, wanted, meter))
            });
            if !any(wanted) || extent.is_disjoint(good_letters) {
                continue;
            }
            let breadth = if *scope == Scope::Initially { INITIAL_BREADTH } else { share(extent, good_letters) };
            for lane in lanes_of(wanted) {
                let Some(appeal) = self.catalogue.appeal(family.kind, *scope, &fillings[lane]) else { continue };
                let mut damage = 0.0;
                if !faulty.is_empty() {
                    let fails = || LetterSet::from_fn(letters, |letter| !has_lane(&contrast[letter.index()], lane));
                    damage = failures[lane].get_or_insert_with(fails).intersection_len(extent) as f32 / faulty_count;
                    meter.count(letters as u64 / 64);
                }
                let appeal = weight * appeal;
                let promise =
                    (self.promise)(Measures { kind: family.kind, appeal, rarity: rarities[lane], breadth, damage });
                found.push(Candidate { family: number, filling: start + lane, scope: *scope, appeal, promise });
                meter.count(100);
            }
            if found.len() > 4 * SHORTLIST {
                found.select_nth_unstable_by(SHORTLIST, |a, b| b.promise.total_cmp(&a.promise));
                found.truncate(SHORTLIST);
            }
        }
        Ok((tried, found))
    }
}

/// The most promising of one family, with no more fillings than fit in so many vectors. Of the ways to write one clause, one
/// stays, and so does only the tightest of a variable's bounds: `x <= 5`, and not `x != 6`.
pub(crate) fn shortlist(catalogue: &Catalogue, mut candidates: Vec<Candidate>, vectors: usize) -> Vec<Candidate> {
    candidates.sort_by(|a, b| b.promise.total_cmp(&a.promise));
    let bound = |candidate: &Candidate| match catalogue.literals(candidate)[..] {
        [own]
            if catalogue.family(candidate).kind == Kind::Invariant && !catalogue.variables.of(own.prop).is_binary() =>
        {
            Some((&catalogue.variables.of(own.prop).name, Part::One(own).extent(catalogue.alphabet)))
        }
        _ => None,
    };
    let bounds: Vec<_> = candidates.iter().filter_map(bound).collect();
    let is_loose = |(name, own): (&String, LetterSet)| {
        bounds.iter().any(|other| other.0 == name && other.1 != own && other.1.is_subset(&own))
    };
    candidates.retain(|candidate| !bound(candidate).is_some_and(is_loose));
    let (mut clauses, mut fillings) = (HashSet::new(), HashSet::new());
    candidates.retain(|candidate| {
        let has_room = fillings.len() / LANES < vectors || fillings.contains(&candidate.filling);
        let is_kept = has_room
            && (catalogue.family(candidate).kind != Kind::Invariant || clauses.insert(catalogue.literals(candidate)));
        fillings.extend(is_kept.then_some(candidate.filling));
        is_kept
    });
    candidates.truncate(SHORTLIST);
    candidates
}
