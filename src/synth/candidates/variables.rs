//! Which propositions speak of one variable.
//!
//! A mutant changes those together, from one value to another. So it never gives a variable two values, and
//! a formula that only says so rejects no mutant.

use hashbrown::{HashMap, HashSet};

use super::alphabet::{Alphabet, Letter, Lettered};
use super::part::{Literal, Scope};
use crate::base::Names;
use crate::logic::{Comparison, Op, Relation, is_path, is_path_char};
use crate::model::{Language, PropId, StateId};

/// The states that tell whether one variable decides a proposition.
const SAMPLED_STATES: usize = 20_000;

pub(crate) struct Variable {
    pub name: String,
    /// Whether it is an SMV model's `DEFINE`, or an expression, which has no moves of its own.
    pub is_derived: bool,
    /// Whether it is known to be no function of other variables.
    is_plain: bool,
    /// Whether every move can give it any value, as it can an input.
    pub is_free: bool,
    /// A number that it shares with the variables that have the same named values, if it has any.
    type_number: Option<usize>,
    pub props: Vec<PropId>,
    /// For each value that it can have, those of them that hold.
    pub values: Vec<Vec<PropId>>,
}

impl Variable {
    pub fn value_in(&self, letter: &Letter) -> Vec<PropId> {
        self.props.iter().copied().filter(|&prop| letter.has(prop)).collect()
    }

    /// Whether a literal about it says what its value is.
    pub fn is_binary(&self) -> bool {
        self.values.len() <= 2
    }

    /// Whether its values are names, and not numbers.
    pub fn has_names(&self) -> bool {
        self.type_number.is_some()
    }

    /// Whether it is the input of a machine, which has a move for each.
    pub fn is_input(&self) -> bool {
        self.name == "in:"
    }

    /// The values that the models have, and those that their propositions name.
    fn find_values(&mut self, alphabet: &Alphabet) {
        let named = self.props.iter().enumerate().filter_map(|(place, &prop)| {
            let later = self.props[place + 1..].iter().copied();
            let relation = |prop| comparison(alphabet.name(prop)).map(|comparison| comparison.relation);
            match (relation(prop), alphabet.extent(prop).len()) {
                (Some(Relation::Equal), 0) => Some(vec![prop]),
                (Some(Relation::AtMost), count) if count == alphabet.letters.len() => {
                    Some(later.filter(|&prop| relation(prop) == Some(Relation::AtMost)).collect())
                }
                _ => None,
            }
        });
        // An expression that never changes may be unable to.
        let is_flag = self.props.len() == 1 && (alphabet.name(self.props[0]) == self.name || self.name.ends_with(':'));
        let flags = [Vec::new(), self.props.clone()].into_iter().filter(|_| is_flag);
        let mut seen = HashSet::new();
        let values = alphabet.letters.iter().map(|letter| self.value_in(letter)).chain(named).chain(flags);
        self.values = values.filter(|value| seen.insert(value.clone())).collect();
    }
}

pub(crate) struct Variables {
    pub list: Vec<Variable>,
    /// For each proposition, its variable.
    places: Vec<usize>,
    /// For each expression over several variables, those variables.
    mentions: HashMap<PropId, Vec<usize>>,
    /// For each proposition, whether it always holds at the start, and in how many letters it does.
    calmness: Vec<(bool, usize)>,
    /// For each proposition such as `x != v` that a specification has brought, `x = v`, if the fragment can negate that.
    negations: HashMap<PropId, PropId>,
}

/// A name such as `x = 1`, which compares one variable with something.
fn comparison(name: &str) -> Option<Comparison<'_>> {
    Comparison::of(name).filter(|comparison| is_path(comparison.left) && name.starts_with(comparison.left))
}

/// What a proposition speaks of, and the rest of its name: `x` and ` = 1`.
pub(crate) fn subject(name: &str) -> (&str, &str) {
    name.split_at(comparison(name).map_or(name.len(), |comparison| comparison.left.len()))
}

/// What a model's states are made of: its variables, or the label of the edge that leads to each.
struct Columns {
    names: Names,
    /// For each, its number of values and its value in each sampled state. Those with the fewest come first.
    values: Vec<(usize, usize, Vec<usize>)>,
}

impl Columns {
    fn new(model: &Lettered) -> Self {
        let (structure, states) = (model.structure, || model.reachable.iter().take(SAMPLED_STATES));
        let (mut names, mut columns): (Names, Vec<Vec<u64>>) = Default::default();
        if let Some(valuations) = structure.valuations() {
            names = valuations.variables().collect();
            columns.resize(valuations.variables().count(), Vec::new());
            for state in states() {
                columns
                    .iter_mut()
                    .zip(valuations.indices(state.index()))
                    .for_each(|(column, index)| column.push(index));
            }
        } else if structure.is_edge_labelled() {
            let mut labels = Names::default();
            names.intern("(action)");
            columns.push(
                states().map(|&state| labels.intern(structure.place(state).1.unwrap_or_default()) as u64).collect(),
            );
        }
        let numbered = |(place, column): (usize, Vec<u64>)| {
            let mut numbers = HashMap::new();
            let number = |value| {
                let fresh = numbers.len();
                *numbers.entry(value).or_insert(fresh)
            };
            let column: Vec<usize> = column.into_iter().map(number).collect();
            (numbers.len(), place, column)
        };
        let mut values: Vec<_> = columns.into_iter().enumerate().map(numbered).collect();
        values.sort_unstable_by_key(|&(count, place, _)| (count, place));
        Self { names, values }
    }

    /// The one whose value decides something that holds in some states, and not in all.
    fn deciding(&self, model: &Lettered, holds: impl Fn(StateId) -> bool) -> Option<&str> {
        let truth: Vec<bool> = model.reachable.iter().take(SAMPLED_STATES).map(|&state| holds(state)).collect();
        let decides = |(count, _, column): &&(usize, usize, Vec<usize>)| {
            let mut known = vec![None; *count];
            column.iter().zip(&truth).all(|(&value, &holds)| *known[value].get_or_insert(holds) == holds)
        };
        let varies = truth.contains(&true) && truth.contains(&false);
        self.values.iter().filter(|_| varies).find(decides).map(|(_, place, _)| self.names.name(*place))
    }
}

/// Whether each state has a successor with the proposition and one without it, unless it never changes.
fn is_free(alphabet: &Alphabet, prop: PropId) -> bool {
    let is_open = |model: &Lettered, state: StateId| {
        let targets = model.structure.arena().moves(state).targets;
        let holds = |target: &StateId| alphabet.extent(prop).contains(model.letters[target.index()]);
        targets.iter().any(|target| holds(target) != holds(&targets[0]))
    };
    let is_open_everywhere = |model: &Lettered| {
        let mut rows = HashSet::new();
        model
            .reachable
            .iter()
            .all(|&state| !rows.insert(model.structure.arena().row_of(state)) || is_open(model, state))
    };
    !alphabet.is_proper(alphabet.extent(prop)) || alphabet.models.iter().all(is_open_everywhere)
}

impl Variables {
    pub fn new(alphabet: &Alphabet) -> Self {
        let has_columns =
            |model: &&Lettered| model.structure.valuations().is_some() || model.structure.is_edge_labelled();
        let columns: Vec<(&Lettered, Columns)> =
            alphabet.models.iter().filter(has_columns).map(|model| (model, Columns::new(model))).collect();
        let is_smv = alphabet.models.iter().any(|model| model.structure.language() == Some(Language::Smv));
        let has_variables = alphabet.models.iter().any(|model| model.structure.language().is_some());
        let is_declared = |name: &str| is_smv && columns.iter().any(|(_, columns)| columns.names.find(name).is_some());
        let variable_of = |prop: PropId| {
            let name = alphabet.name(prop);
            let is_constant = |text: &str| !is_smv || (text.chars().all(is_path_char) && !is_declared(text));
            let compared = comparison(name).filter(|own| is_constant(own.right)).map(|own| own.left);
            let deciding = || {
                let holds =
                    |model: &Lettered, state: StateId| alphabet.extent(prop).contains(model.letters[state.index()]);
                columns.iter().find_map(|(model, columns)| columns.deciding(model, |state| holds(model, state)))
            };
            let prefix = ["in:", "out:"].into_iter().find(|prefix| name.starts_with(prefix));
            let agent = name
                .strip_suffix("GreenStates")
                .or(name.strip_suffix("RedStates"))
                .filter(|agent| agent.ends_with('.'));
            prefix.or(agent).or(compared).or_else(|| if is_declared(name) { None } else { deciding() }).unwrap_or(name)
        };
        let (mut names, mut list, mut by_extent) = (Names::default(), Vec::new(), HashMap::new());
        let props = || (0..alphabet.task.propositions.len()).map(PropId::new);
        let mut places = vec![usize::MAX; alphabet.task.propositions.len()];
        let mut visible: Vec<(PropId, &str)> = props()
            .filter(|&prop| alphabet.task.visible(alphabet.name(prop)).is_some())
            .map(|prop| (prop, variable_of(prop)))
            .collect();
        visible.sort_by_key(|&(_, variable)| !is_declared(variable));
        for (prop, name) in visible {
            // A definition that always agrees with an earlier proposition is another name for it.
            let extent = alphabet.extent(prop);
            let is_defined =
                !columns.is_empty() && name == alphabet.name(prop) && !is_declared(name) && alphabet.is_proper(extent);
            let place = by_extent.get(extent).copied().filter(|_| is_defined).unwrap_or_else(|| names.intern(name));
            by_extent.entry(extent).or_insert(place);
            list.extend((place == list.len()).then(|| Variable {
                name: names.name(place).to_owned(),
                is_derived: is_smv && !is_declared(names.name(place)),
                is_plain: is_declared(names.name(place)) || !has_variables,
                is_free: false,
                type_number: None,
                props: Vec::new(),
                values: Vec::new(),
            }));
            list[place].props.push(prop);
            places[prop.index()] = place;
        }
        let mut types = Names::default();
        for variable in &mut list {
            let values = variable
                .props
                .iter()
                .map(|&prop| subject(alphabet.name(prop)))
                .filter(|split| split.0 == variable.name);
            let values: String = values.map(|split| split.1).filter(|value| value.starts_with(" = ")).collect();
            variable.type_number = values.contains(char::is_alphabetic).then(|| types.intern(&values));
            variable.find_values(alphabet);
            variable.is_free = !columns.is_empty() && variable.props.iter().all(|&prop| is_free(alphabet, prop));
        }
        let mentioned = |prop: PropId| {
            let words = alphabet.name(prop).split(|c| !is_path_char(c)).filter_map(|word| names.find(word));
            Some((prop, words.filter(|&place| is_smv && place != places[prop.index()]).collect::<Vec<_>>()))
                .filter(|entry| !entry.1.is_empty())
        };
        let mentions: HashMap<PropId, Vec<usize>> = props().filter_map(mentioned).collect();
        for &prop in mentions.keys().filter(|&&prop| !alphabet.is_proper(alphabet.extent(prop))) {
            // Whether it follows from the types is not known, so no mutant may say otherwise.
            list.get_mut(places[prop.index()])
                .filter(|own| own.props.len() == 1)
                .into_iter()
                .for_each(|own| own.values.truncate(1));
        }
        let initial = Scope::Initially.extent(alphabet);
        let calmness =
            props().map(|prop| (initial.is_subset(alphabet.extent(prop)), alphabet.extent(prop).len())).collect();
        let allowed: HashMap<&str, PropId> =
            alphabet.task.allowed_propositions().map(|prop| (alphabet.name(prop), prop)).collect();
        let negation = |prop: PropId| {
            let own = comparison(alphabet.name(prop)).filter(|own| own.relation == Relation::NotEqual)?;
            let equal = *allowed.get(&*own.negated().to_string()).filter(|_| alphabet.task.grammar.allows(Op::Not))?;
            alphabet.extent(equal).complement().eq(alphabet.extent(prop)).then_some((prop, equal))
        };
        Self { list, places, mentions, calmness, negations: props().filter_map(negation).collect() }
    }

    pub fn of(&self, prop: PropId) -> &Variable {
        &self.list[self.places[prop.index()]]
    }

    pub fn is_same(&self, a: PropId, b: PropId) -> bool {
        self.places[a.index()] == self.places[b.index()]
    }

    /// Whether they speak of two variables of one type, such as two traffic lights.
    pub fn are_alike(&self, a: PropId, b: PropId) -> bool {
        a == b
            || (!self.is_same(a, b)
                && self.of(a).type_number.is_some()
                && self.of(a).type_number == self.of(b).type_number)
    }

    /// Whether it is an expression over several variables.
    pub fn is_relation(&self, prop: PropId) -> bool {
        self.mentions.get(&prop).is_some_and(|places| places.len() > 1)
    }

    /// Whether the first is further from rest: the models do not start with it, or it is rarer.
    pub fn is_more_eventful(&self, a: PropId, b: PropId) -> bool {
        self.calmness[a.index()] < self.calmness[b.index()]
    }

    /// Whether they are known to speak of different variables, so that any of them can hold together.
    pub fn are_independent(&self, literals: impl Iterator<Item = Literal>) -> bool {
        let mut seen = HashSet::new();
        literals
            .into_iter()
            .all(|literal| self.of(literal.prop).is_plain && seen.insert(self.places[literal.prop.index()]))
    }

    /// Whether one is an expression over several variables, of which the other speaks too. Mutants do not keep those in step.
    pub fn are_entangled(&self, a: PropId, b: PropId) -> bool {
        let mentions = |prop| self.mentions.get(&prop).map_or(&[][..], Vec::as_slice);
        let speaks_of =
            |prop: PropId, place: &usize| self.places[prop.index()] == *place || mentions(prop).contains(place);
        mentions(a).iter().any(|place| speaks_of(b, place)) || mentions(b).iter().any(|place| speaks_of(a, place))
    }

    /// The one way to write a literal: over `=` and not `!=`, and without a negation if its variable has just one other value.
    pub fn plainly(&self, literal: Literal) -> Literal {
        let negated = |&prop: &PropId| Literal { prop, is_positive: !literal.is_positive };
        let literal = self.negations.get(&literal.prop).map_or(literal, negated);
        let variable = self.list.get(self.places[literal.prop.index()]);
        let Some([a, b]) = variable.filter(|_| !literal.is_positive).map(|own| &own.values[..]) else { return literal };
        let only = |value: &[PropId]| {
            let mut props = value.iter().filter(|&prop| !self.negations.contains_key(prop));
            props.next().copied().filter(|_| props.next().is_none())
        };
        match (only(a), only(b)) {
            (Some(own), Some(prop)) | (Some(prop), Some(own)) if own == literal.prop && own != prop => {
                Literal { prop, is_positive: true }
            }
            _ => literal,
        }
    }
}
