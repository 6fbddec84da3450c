//! The candidates that hold in all models.
//!
//! A body is evaluated once, with one lane for each filling. Each scope is then a conjunction of
//! vectors over its letters, which mostly ends after a few of them.

use hashbrown::{HashMap, HashSet};

use super::alphabet::Alphabet;
use super::appeal::of_parts;
use super::family::{Candidate, Family, Kind};
use super::part::{Literal, Part, Scope};
use super::pool::Pool;
use super::template::{Batch, NONE, View, any, both, either, without};
use super::variables::Variables;
use crate::base::map_in_order;
use crate::base::{Meter, StopReason};
use crate::model::StateSet;
use crate::synth::vector::{LANES, Words, lanes_of, set_lane};

/// The candidates of one family that are tried on the mutants.
const SHORTLIST: usize = 3000;

pub(super) struct Collector<'a> {
    alphabet: &'a Alphabet<'a>,
    variables: &'a Variables,
    pub views: Vec<View>,
    /// Each with its letters. The simpler come first.
    scopes: Vec<(Scope, StateSet)>,
}

/// Those of `lanes` that are set at all these letters.
fn throughout(table: &[Words], letters: &StateSet, mut lanes: Words, meter: &mut Meter) -> Words {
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
    pub fn new(alphabet: &'a Alphabet, variables: &'a Variables, pool: &Pool) -> Self {
        let parts = pool.literals.iter().chain(&pool.both).map(|&part| Scope::Whenever(part));
        let scopes =
            [Scope::Always, Scope::Initially].into_iter().chain(parts).map(|scope| (scope, scope.extent(alphabet)));
        Self { alphabet, variables, views: View::of_models(alphabet), scopes: scopes.collect() }
    }

    /// How many candidates the family has, and those that hold.
    pub fn collect(
        &self,
        families: &[Family],
        family: usize,
        threads: usize,
        meter: &mut Meter,
    ) -> Result<(usize, Vec<Candidate>), StopReason> {
        let starts: Vec<usize> = (0..families[family].fillings.len()).step_by(LANES).collect();
        let batches =
            map_in_order(&starts, threads, meter, |&start, meter| self.batch(&families[family], family, start, meter))?;
        Ok((batches.iter().map(|batch| batch.0).sum(), batches.into_iter().flat_map(|batch| batch.1).collect()))
    }

    fn batch(
        &self,
        family: &Family,
        number: usize,
        start: usize,
        meter: &mut Meter,
    ) -> Result<(usize, Vec<Candidate>), StopReason> {
        let fillings = &family.fillings[start..family.fillings.len().min(start + LANES)];
        let (batch, letters) = (Batch::new(self.alphabet, fillings.to_vec(), meter)?, self.alphabet.letters.len());
        let templates = [&family.template].into_iter().chain(&family.rivals);
        let tables = templates
            .map(|template| batch.holding(template, &self.views, letters, meter))
            .collect::<Result<Vec<_>, _>>()?;
        let mut plain = NONE;
        (start..family.plain).take(fillings.len()).for_each(|filling| set_lane(&mut plain, filling - start));
        // A body is harder to meet where its parts are rare.
        let rarity = |filling: &[Part]| {
            let extents = filling.iter().map(|part| part.extent(self.alphabet));
            1.05 - extents.reduce(|a, b| a.union(&b)).map_or(0, |union| union.len()) as f32 / letters as f32
        };
        let rarities: Vec<f32> = fillings.iter().map(|filling| rarity(filling)).collect();

        let (mut tried, mut found, mut always) = (0, Vec::new(), NONE);
        // For each literal, the lanes that hold wherever it does.
        let mut by_literal: HashMap<Literal, Words> = HashMap::new();
        for (scope, extent) in &self.scopes {
            let (weight, open) = match *scope {
                Scope::Always => (family.appeal[1], batch.lanes()),
                Scope::Initially => (family.appeal[0], batch.lanes()),
                Scope::Whenever(_) if family.appeal[2] == 0.0 => break,
                Scope::Whenever(Part::One(_)) => (family.appeal[2], batch.lanes()),
                Scope::Whenever(_) if !any(plain) => break,
                Scope::Whenever(part) => {
                    (family.appeal[2], part.literals().fold(plain, |open, literal| without(open, by_literal[&literal])))
                }
            };
            meter.tick(100)?;
            let holding = throughout(&tables[0], extent, without(open, always), meter);
            match *scope {
                Scope::Always if family.appeal[1..] != [0.0; 2] => always = holding,
                Scope::Whenever(Part::One(literal)) => _ = by_literal.insert(literal, holding),
                _ => {}
            }
            if weight == 0.0 {
                continue;
            }
            tried += open.iter().map(|word| word.count_ones() as usize).sum::<usize>();
            let beaten = tables[1..]
                .iter()
                .fold(NONE, |beaten, rival| either(beaten, throughout(rival, extent, holding, meter)));
            let breadth = (extent.len() as f32 / letters as f32).sqrt();
            for lane in lanes_of(without(holding, beaten)) {
                let Some(appeal) = of_parts(self.alphabet, self.variables, family.kind, *scope, &fillings[lane])
                    .map(|appeal| weight * appeal)
                else {
                    continue;
                };
                let promise = appeal * rarities[lane] * if *scope == Scope::Initially { 0.5 } else { breadth };
                found.push(Candidate { family: number, filling: start + lane, scope: *scope, appeal, promise });
                meter.count(50);
            }
            if found.len() > 4 * SHORTLIST {
                found.select_nth_unstable_by(SHORTLIST, |a, b| b.promise.total_cmp(&a.promise));
                found.truncate(SHORTLIST);
            }
        }
        Ok((tried, found))
    }
}

/// The most promising, with no more fillings than fit in so many vectors. Of the ways to write one clause, one stays.
pub(super) fn shortlist(
    family: &Family,
    variables: &Variables,
    mut candidates: Vec<Candidate>,
    vectors: usize,
) -> Vec<Candidate> {
    let clause = |candidate: &Candidate| {
        let goal = family.fillings[candidate.filling].iter().flat_map(|part| part.literals());
        let mut clause: Vec<Literal> = candidate
            .scope
            .literals()
            .map(Literal::negated)
            .chain(goal)
            .map(|literal| variables.plainly(literal))
            .collect();
        clause.sort_unstable();
        clause
    };
    if family.kind == Kind::Invariant {
        let mut clauses = HashSet::new();
        candidates.sort_by(|a, b| b.appeal.total_cmp(&a.appeal));
        candidates.retain(|candidate| clauses.insert(clause(candidate)));
    }
    candidates.sort_by(|a, b| b.promise.total_cmp(&a.promise));
    let mut fillings = HashSet::new();
    candidates.retain(|candidate| {
        fillings.contains(&candidate.filling)
            || (fillings.len() < vectors * LANES && fillings.insert(candidate.filling))
    });
    candidates.truncate(SHORTLIST);
    candidates
}
