//! Faults that give a variable another value in some states.

use super::{Change, Draw, TRIES};
use crate::model::{Edit, StateId};
use crate::synth::candidates::part::{Literal, Part};
use crate::synth::candidates::template::Relabelling;
use crate::synth::mine::mutant::Drawn;

/// The most states that get another label, as a share and as a number, and the most literals that say which.
const STATES_PER_RELABELLED: usize = 16;
const MAX_RELABELLED: usize = 128;
const MAX_CONDITIONS: usize = 5;
/// One new label in so many has any value of its variable, and regions come in so many sizes.
const ONE_NOVEL_VALUE_IN: u8 = 4;
const REGION_SIZES: u8 = 3;

impl Draw<'_> {
    /// Mostly a variable takes a step that it does take elsewhere, as it would if a guard were too weak.
    pub(super) fn relabel(&mut self) -> Option<Drawn> {
        let step = if self.rng.u8(..ONE_NOVEL_VALUE_IN) > 0 {
            let step = self.any_step(true)?;
            let mut states = (0..TRIES).map(|_| self.any_state()).collect::<Vec<_>>().into_iter();
            self.state = states.find(|&state| step.variable.value_in(self.letter(state)) == step.values[0])?;
            step
        } else {
            let variable = self.rng.choice(&self.mutator.variables.list).filter(|variable| !variable.is_input())?;
            let values = [variable.value_in(self.letter(self.state)), self.rng.choice(&variable.values)?.clone()];
            (values[0] != values[1]).then_some(Change { variable, values })?
        };
        self.relabelled(&step)
    }

    /// Makes the one literal of a disjunction false that holds at some state.
    pub(super) fn breaking(&mut self, literals: &[Literal]) -> Option<Drawn> {
        let last = *self.rng.choice(literals)?;
        let is_alone =
            |state: &&StateId| literals.iter().all(|&own| Part::One(own).holds(self.letter(**state)) == (own == last));
        let states: Vec<&StateId> = self.model.reachable.iter().filter(is_alone).collect();
        self.state = *self.rng.choice(states)?;
        let variable = Some(self.mutator.variables.of(last.prop)).filter(|variable| !variable.is_input())?;
        let values: Vec<_> =
            variable.values.iter().filter(|value| value.contains(&last.prop) != last.is_positive).collect();
        let values = [variable.value_in(self.letter(self.state)), self.rng.choice(values)?.clone()];
        self.relabelled(&Change { variable, values })
    }

    /// The variable takes the step at this state, or in a region around it.
    fn relabelled(&mut self, step: &Change) -> Option<Drawn> {
        let (mut relabelled, place) =
            self.region(step).unwrap_or_else(|| (vec![self.state], format!("in {}", self.name(self.state))));
        relabelled.sort_unstable();
        let changed = |&state: &StateId| {
            let mut letter = self.letter(state).clone();
            letter.props.retain(|prop| !step.values[0].contains(prop));
            letter.props.extend(&step.values[1]);
            letter.props.sort_unstable();
            (self.model.letters[state.index()], letter)
        };
        let relabelling =
            Relabelling { props: step.values.concat(), letters: relabelled.iter().map(changed).collect() };
        let [lost, gained] = self.changes(step);
        let edit = Edit { relabelled, lost, gained, ..Edit::default() };
        Some(Drawn { relabelling, ..self.fault(edit, format!("{place}, a fault makes {}", self.describe(step)))? })
    }

    /// Some states like this one, with their description. In a large model, a fault at a single state would meet few properties.
    fn region(&mut self, step: &Change) -> Option<(Vec<StateId>, String)> {
        let (alphabet, most) = (
            self.mutator.alphabet,
            (self.model.reachable.len() / STATES_PER_RELABELLED).min(MAX_RELABELLED) >> self.rng.u8(..REGION_SIZES),
        );
        let candidates = self.model.reachable.iter().copied().take_while(|_| most > 1);
        let has_old = self.has_value(step, 0);
        let (mut states, mut conditions): (Vec<StateId>, _) =
            (candidates.filter(|&state| has_old(state)).collect(), Vec::new());
        for _ in 0..TRIES {
            let variable = self
                .rng
                .choice(&self.mutator.variables.list)
                .filter(|_| states.len() > most && conditions.len() < MAX_CONDITIONS);
            let Some(variable) = variable else { break };
            let own = variable.value_in(self.letter(self.state));
            let literal = Literal { prop: *own.first().unwrap_or(&variable.props[0]), is_positive: !own.is_empty() };
            let before = states.len();
            states.retain(|state| {
                alphabet.extent(literal.prop).contains(self.model.letters[state.index()]) == literal.is_positive
            });
            conditions.extend(
                (states.len() < before)
                    .then(|| format!("`{}` is {}", alphabet.name(literal.prop), literal.is_positive)),
            );
        }
        let place = if conditions.is_empty() {
            "wherever it can".to_owned()
        } else {
            format!("where {}", conditions.join(" and "))
        };
        (2..=most).contains(&states.len()).then_some((states, place))
    }
}
