//! The textbook equations of CTL and ATL, with and without fairness.

use super::{Case, Symbol, Tree};

/// Values are sets of the sample's reachable states.
pub struct Semantics {
    reachable: u64,
    labels: Vec<usize>,
    /// By coalition and state.
    outcomes: Vec<Vec<Vec<u64>>>,
    /// The coalition that stands for `E`, if fairness can tell.
    exists: usize,
    /// The states of the structures with fairness.
    under_fairness: u64,
    /// For each constraint and state, the targets whose move meets it.
    meets: Vec<Vec<u64>>,
    /// By agent and state, the states that look the same.
    alike: Vec<Vec<u64>>,
}

fn fixpoint(start: u64, step: impl Fn(u64) -> u64) -> u64 {
    std::iter::successors(Some(start), |&set| Some(step(set)).filter(|&next| next != set)).last().unwrap()
}

impl Semantics {
    pub fn new(case: &Case) -> Self {
        let states =
            || case.placed().flat_map(|(first, _, game)| (0..game.labels.len()).map(move |state| (first, game, state)));
        let outcomes = |coalition| {
            let of_state = states().map(|(first, game, state)| {
                let sets = game.outcomes(state, coalition).into_iter().map(|set| (set & game.visible()) << first);
                // `E` needs a real successor.
                sets.filter(|&set| set != 0 || !case.kind.is_exists(coalition)).collect()
            });
            of_state.collect()
        };
        let meets = |number: usize| {
            states()
                .map(|(first, game, state)| game.fairness.get(number).map_or(u64::MAX, |met| met[state]) << first)
                .collect()
        };
        let fair_states = states().filter(|(_, game, _)| !game.fairness.is_empty());
        Self {
            reachable: case.placed().fold(0, |set, (first, _, game)| set | game.reachable() << first),
            labels: case.games.iter().flat_map(|(_, game)| game.labels.clone()).collect(),
            outcomes: (0..1 << case.kind.agents()).map(outcomes).collect(),
            alike: (0..case.kind.own_agents())
                .map(|agent| states().map(|(first, game, state)| game.alike(agent, state) << first).collect())
                .collect(),
            exists: (1 << case.kind.agents()) - 1,
            under_fairness: fair_states.fold(0, |set, (first, _, state)| set | 1 << (first + state)),
            meets: (0..case.games.iter().map(|(_, game)| game.fairness.len()).max().unwrap_or(0)).map(meets).collect(),
        }
    }

    fn states(&self, holds: impl Fn(usize) -> bool) -> u64 {
        (0..self.labels.len()).filter(|&state| holds(state)).fold(0, |set, state| set | 1 << state)
    }

    fn pre(&self, coalition: usize, set: u64) -> u64 {
        self.states(|state| self.outcomes[coalition][state].iter().any(|outcome| outcome & !set == 0))
    }

    /// Where the others can answer the coalition with a fair path within `inside`, or one within it to `end`.
    fn fair(&self, coalition: usize, inside: u64, end: u64) -> u64 {
        let onward = |meets: &[u64], outer: u64, inner: u64| {
            let answered = |state: usize| {
                self.outcomes[coalition][state].iter().all(|set| set & (meets[state] & outer | inner) != 0)
            };
            end | inside & self.states(answered)
        };
        fixpoint(u64::MAX, |outer| {
            self.meets.iter().fold(outer, |all, meets| all & fixpoint(0, |inner| onward(meets, outer, inner)))
        })
    }

    fn temporal(&self, letter: char, coalition: usize, left: u64, right: u64) -> u64 {
        let pre = |set| self.pre(coalition, set);
        let (is_fair, is_exists) = (self.under_fairness != 0, coalition == self.exists);
        // Where the coalition cannot make every path unfair.
        let live =
            if is_fair && !is_exists { self.fair(coalition, u64::MAX, 0) | !self.under_fairness } else { u64::MAX };
        match letter {
            'X' => pre(right | !live),
            'G' if is_fair && is_exists => self.fair(0, right, 0),
            'G' => fixpoint(u64::MAX, |set| (right | !live) & pre(set)),
            'W' if is_fair && is_exists => self.fair(0, left, right),
            'W' => fixpoint(u64::MAX, |set| right | !live | left & pre(set)),
            'R' => self.temporal('W', coalition, right, left & right),
            'F' => self.temporal('U', coalition, u64::MAX, right),
            _ if is_fair && !is_exists => !self.fair(coalition, !right, live & !left & !right),
            _ => fixpoint(0, |set| right | left & pre(set)),
        }
    }

    fn knowledge(&self, name: &str, group: usize, set: u64) -> u64 {
        let views = |state: usize| {
            (0..self.alike.len())
                .filter(move |agent| group >> agent & 1 == 1)
                .map(move |agent| self.alike[agent][state])
        };
        match name {
            "DK" => self.states(|state| views(state).fold(u64::MAX, |all, view| all & view) & !set == 0),
            "GCK" => fixpoint(u64::MAX, |known| self.knowledge("GK", group, set & known)),
            _ => self.states(|state| views(state).all(|view| view & !set == 0)),
        }
    }

    /// A unary operator reads `right`.
    pub fn apply(&self, symbol: Symbol, left: u64, right: u64) -> u64 {
        let value = match symbol {
            Symbol::Const(value) => self.states(|_| value),
            Symbol::Prop(prop) => self.states(|state| self.labels[state] >> prop & 1 == 1),
            Symbol::Not => !right,
            Symbol::And => left & right,
            Symbol::Or => left | right,
            Symbol::Implies => !left | right,
            Symbol::Temporal(letter, coalition) => self.temporal(letter, coalition, left, right),
            Symbol::Knows(name, group) => self.knowledge(name, group, right),
            Symbol::AnyCoalition(_) | Symbol::Hole(..) => panic!("a sketch has no value"),
        };
        value & self.reachable
    }

    pub fn value(&self, tree: &Tree) -> u64 {
        let operands: Vec<u64> = tree.1.iter().map(|operand| self.value(operand)).collect();
        self.apply(tree.0, operands.first().copied().unwrap_or(0), operands.last().copied().unwrap_or(0))
    }
}
