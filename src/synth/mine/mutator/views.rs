//! Faults in what an agent sees.

use super::Draw;
use crate::model::{Classes, Edit, StateId};
use crate::synth::mine::mutant::Drawn;

impl Draw<'_> {
    /// An agent that does not see everything also sees one proposition, or else sees nothing.
    pub(super) fn change_view(&mut self, is_leak: bool) -> Option<Drawn> {
        let (structure, alphabet) = (self.model.structure, self.mutator.alphabet);
        let (views, states) = (&structure.arena().views, structure.arena().states());
        let (agent, old) = self.rng.choice(views.agents().collect::<Vec<_>>())?;
        let prop = *self.rng.choice(&self.letter(self.state).props)?;
        let seen = |state: StateId| is_leak.then(|| (old.leader(state), self.letter(state).has(prop)));
        let new = Classes::by_keys(states.map(seen).map(Some));
        let what = if is_leak {
            format!("also sees whether `{}` holds", alphabet.name(prop))
        } else {
            "sees nothing".to_owned()
        };
        let description = format!("agent {} {what}", structure.agents()[agent.index()]);
        let views = (new != *old).then(|| views.with(agent, new))?;
        self.fault(Edit { views: Some(views), ..Edit::default() }, description)
    }
}
