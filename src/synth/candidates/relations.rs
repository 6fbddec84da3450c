//! More propositions for models in SMV: bounds such as `x <= 5`, and relations such as `c0.data = latest`.
//!
//! Each is named by its text in SMV, so the model's own tools can read a formula that has it.

use std::collections::BTreeSet;

use crate::base::{MEGAWORK, Meter, StopReason};
use crate::logic::Fragment;
use crate::model::{Domain, Language, Sample, Side, StateId, StateSet, Structure};

/// The most relations that are added, and the work of looking for them in one model.
const MAX_RELATIONS: usize = 24;
const WORK_FOR_RELATIONS: u64 = 200 * MEGAWORK;
/// A variable that takes more values than this keeps to its thresholds.
const MAX_EXACT_VALUES: usize = 4096;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Sign {
    Equal,
    AtMost,
    AtLeast,
}

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Operand<'a> {
    /// With its spelling.
    Number(i64, String),
    Variable(&'a str),
}

/// A comparison of a variable with something.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Atom<'a>(&'a str, Sign, Operand<'a>);

/// A variable, with its value in each state.
struct Column<'a> {
    name: &'a str,
    domain: &'a Domain,
    values: Vec<i64>,
}

/// Those of a model's variables that are no flags.
fn columns(structure: &Structure) -> Vec<Column<'_>> {
    let Some(valuations) = structure.valuations().filter(|_| structure.language() == Some(Language::Smv)) else {
        return Vec::new();
    };
    let column = |(place, (name, domain))| Column { name, domain, values: valuations.column(place).collect() };
    let is_wanted =
        |(_, (_, domain)): &(_, (_, &Domain))| !matches!(domain, Domain::Boolean(_)) && domain.last_index() > 0;
    valuations.variables().zip(valuations.domains()).enumerate().filter(is_wanted).map(column).collect()
}

impl Column<'_> {
    fn number(&self, value: i64) -> Operand<'static> {
        Operand::Number(value, self.domain.spell(self.domain.index(value).unwrap_or_default()))
    }

    /// Its least and its greatest value in some states.
    fn span(&self, states: impl Iterator<Item = StateId>) -> (i64, i64) {
        let values = states.map(|state| self.values[state.index()]);
        values.fold((i64::MAX, i64::MIN), |(least, greatest), value| (least.min(value), greatest.max(value)))
    }

    fn is_number(&self) -> bool {
        matches!(self.domain, Domain::Range { .. })
    }

    fn is_comparable(&self, other: &Self) -> bool {
        self.domain == other.domain || (self.is_number() && other.is_number())
    }
}

impl Atom<'_> {
    fn name(&self) -> String {
        let sign = ["=", "<=", ">="][self.1 as usize];
        match &self.2 {
            Operand::Number(_, text) => format!("{} {sign} {text}", self.0),
            Operand::Variable(name) => format!("{} {sign} {name}", self.0),
        }
    }

    /// Where it holds, if the model can read it.
    fn states(&self, columns: &[Column]) -> Option<StateSet> {
        let find = |name| columns.iter().find(|column| column.name == name);
        let left = find(self.0)?;
        let holds = |right: &dyn Fn(usize) -> i64| {
            StateSet::from_fn(left.values.len(), |state| {
                match (self.1, left.values[state.index()], right(state.index())) {
                    (Sign::Equal, left, right) => left == right,
                    (Sign::AtMost, left, right) => left <= right,
                    (Sign::AtLeast, left, right) => left >= right,
                }
            })
        };
        match &self.2 {
            Operand::Number(value, text) => {
                let is_readable =
                    if left.is_number() { *text == value.to_string() } else { left.number(*value) == self.2 };
                is_readable.then(|| holds(&|_| *value))
            }
            Operand::Variable(name) => {
                find(name).filter(|right| left.is_comparable(right)).map(|right| holds(&|state| right.values[state]))
            }
        }
    }
}

/// The tightest bounds. One that cuts off a single value says no more than `x != v` does.
fn bounds<'a>(column: &Column<'a>) -> impl Iterator<Item = Atom<'a>> {
    let (least, greatest) = column.span((0..column.values.len()).map(StateId::new));
    let ends = [(Sign::AtMost, greatest, column.domain.last_index()), (Sign::AtLeast, least, 0)];
    let is_tight = move |&(_, value, end): &(Sign, i64, u64)| {
        column.is_number() && least < greatest && column.domain.value(end).abs_diff(value) > 1
    };
    ends.into_iter().filter(is_tight).map(|(sign, value, _)| Atom(column.name, sign, column.number(value)))
}

/// The relations that hold throughout, or wherever some literal does, and that no comparisons with constants could replace
/// there. Each comes with the number of those states.
fn relations<'a>(
    structure: &Structure,
    columns: &[Column<'a>],
    meter: &mut Meter,
) -> Result<Vec<(usize, Atom<'a>)>, StopReason> {
    let (states, start, mut found) = (structure.state_count(), meter.work(), Vec::new());
    let mut scopes = vec![StateSet::empty(states); structure.propositions().count() + 1];
    for state in structure.arena().states() {
        structure.label(state).iter().for_each(|prop| _ = scopes[prop.index()].insert(state));
    }
    scopes.extend(scopes.iter().map(StateSet::complement).collect::<Vec<_>>());
    scopes.retain(|scope| !scope.is_empty());
    scopes.sort_by_cached_key(|scope| std::cmp::Reverse(scope.len()));
    let pairs =
        columns.iter().enumerate().flat_map(|(place, left)| columns[..place].iter().map(move |right| (left, right)));
    for (left, right) in pairs.filter(|(left, right)| left.is_comparable(right)) {
        if meter.work() - start > WORK_FOR_RELATIONS {
            break;
        }
        let is_ordered = left.is_number() && left.domain.last_index() > 1 && right.domain.last_index() > 1;
        let atoms = [(left, Sign::Equal, right), (left, Sign::AtMost, right), (right, Sign::AtMost, left)];
        for (left, sign, right) in
            atoms.into_iter().take(if is_ordered { 3 } else { usize::from(left.domain == right.domain) })
        {
            let atom = Atom(left.name, sign, Operand::Variable(right.name));
            let Some(holds) = atom.states(columns) else { continue };
            let mut work = 5 * states + 20 * scopes.len();
            let is_needed = |scope: &&StateSet| {
                work += 10 * states;
                let differs = |state: StateId| left.values[state.index()] != right.values[state.index()];
                left.span(scope.iter()).1 > right.span(scope.iter()).0
                    && (sign == Sign::Equal || scope.iter().any(differs))
            };
            found.extend(
                scopes.iter().filter(|scope| scope.is_subset(&holds)).find(is_needed).map(|scope| (scope.len(), atom)),
            );
            meter.tick(work)?;
        }
    }
    Ok(found)
}

/// Gives each model those of the atoms that the fragment allows and that all can read.
fn extended(
    sample: &Sample,
    fragment: &Fragment,
    atoms: BTreeSet<Atom>,
    meter: &mut Meter,
) -> Result<Sample, StopReason> {
    let is_new = |name: &str| fragment.allows_proposition(name, true) && !sample.has_own(Language::Smv, name);
    let mut added: Vec<(Atom, Vec<StateSet>)> =
        atoms.into_iter().filter(|atom| is_new(&atom.name())).map(|atom| (atom, Vec::new())).collect();
    for (_, structure) in sample.iter() {
        let (columns, is_vacuous) = (columns(structure), structure.initial().is_empty());
        let states = |atom: &Atom| if is_vacuous { Some(StateSet::empty(1)) } else { atom.states(&columns) };
        added.retain_mut(|(atom, sets)| states(atom).map(|set| sets.push(set)).is_some());
        meter.tick(5 * structure.state_count() * (added.len() + columns.len()))?;
    }
    let mut extended = Sample::default();
    for (place, (side, structure)) in sample.iter().enumerate() {
        let own: Vec<(String, &StateSet)> = added.iter().map(|(atom, sets)| (atom.name(), &sets[place])).collect();
        extended.push(side, structure.with_propositions(&own)).expect("they made a sample before");
    }
    Ok(extended)
}

/// The sample with the bounds and the relations that its positives suggest.
pub(crate) fn with_relations(sample: &Sample, fragment: &Fragment, meter: &mut Meter) -> Result<Sample, StopReason> {
    let (mut atoms, mut related) = (BTreeSet::new(), Vec::new());
    for structure in sample.side(Side::Positive) {
        let columns = columns(structure);
        atoms.extend(columns.iter().flat_map(bounds));
        if columns.len() > 1 {
            related.extend(relations(structure, &columns, meter)?);
        }
    }
    related.sort_by_key(|entry| std::cmp::Reverse(entry.0));
    let most = atoms.len() + MAX_RELATIONS;
    for (_, atom) in related {
        atoms.extend((atoms.len() < most).then_some(atom));
    }
    extended(sample, fragment, atoms, meter)
}

/// The sample with a proposition for each value that a wide variable takes, and the variables that take too many.
pub(crate) fn with_exact_values(
    sample: &Sample,
    fragment: &Fragment,
    meter: &mut Meter,
) -> Result<(Sample, Vec<String>), StopReason> {
    let (mut atoms, mut coarse) = (BTreeSet::new(), BTreeSet::new());
    for column in sample.iter().flat_map(|(_, structure)| columns(structure)) {
        let values: BTreeSet<i64> = column.values.iter().copied().collect();
        if values.len() > MAX_EXACT_VALUES {
            coarse.insert(column.name.to_owned());
        } else if !matches!(column.domain, Domain::Listed(_)) {
            atoms.extend(values.into_iter().map(|value| Atom(column.name, Sign::Equal, column.number(value))));
        }
    }
    Ok((extended(sample, fragment, atoms, meter)?, coarse.into_iter().collect()))
}
