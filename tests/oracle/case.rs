//! A random question, and what the textbook says about formulas for it.

use branchlearn::{Fragment, Initial, Negation, Options, Sample, Side, Solution};
use fastrand::Rng;

use super::{Game, Identity, KNOWLEDGE, Kind, Semantics, Symbol, Tree, identity};

#[derive(Debug, Clone)]
pub struct Case {
    pub kind: Kind,
    pub games: Vec<(Side, Game)>,
    pub initial: Initial,
    pub operators: Vec<String>,
    pub listed_coalitions: Option<Vec<usize>>,
    pub max_coalition_size: usize,
    pub ignored: Option<usize>,
    pub max_errors: usize,
    pub negation: Negation,
    pub sketch: Option<Tree>,
}

impl Case {
    /// Half of the cases have every operator, and the others a random fragment.
    pub fn random(rng: &mut Rng, max_states: usize, max_games: usize) -> Self {
        let kind = Kind::random(rng);
        Self::of_kind(rng, kind, max_states, max_games)
    }

    /// A case with nondeterminism, dead ends or fairness. Often two structures differ in nothing else.
    pub fn irregular(rng: &mut Rng, max_states: usize, max_games: usize) -> Self {
        let kind =
            [Kind::Kripke, Kind::Kripke, Kind::Branching(2), Kind::Branching(3), Kind::Branching(3)][rng.usize(..5)];
        let mut case = Self::of_kind(rng, kind, max_states, max_games);
        let (has_gaps, has_fairness) = (rng.u8(..3) == 0, rng.u8(..3) < 1 + u8::from(kind == Kind::Kripke) * 2);
        if rng.bool() {
            case.games[1].1 = case.games[0].1.clone();
        }
        for (_, game) in &mut case.games {
            if has_gaps || (kind != Kind::Kripke && rng.u8(..4) == 0) {
                game.draw_gaps(rng);
            }
            // Few are left without a fair path.
            for _ in 0..3 * usize::from(has_fairness) {
                game.draw_fairness(rng);
                if !game.visible_initial().is_empty() {
                    break;
                }
            }
        }
        case
    }

    /// Either of those.
    pub fn any(rng: &mut Rng, max_states: usize, max_games: usize) -> Self {
        (if rng.bool() { Self::random } else { Self::irregular })(rng, max_states, max_games)
    }

    fn of_kind(rng: &mut Rng, kind: Kind, max_states: usize, max_games: usize) -> Self {
        let propositions = [1, 2, 2, 3][rng.usize(..4)];
        let mut games: Vec<(Side, Game)> = Vec::new();
        for index in 0..rng.usize(2..=max_games) {
            let side = if index == 0 || (index > 1 && rng.bool()) { Side::Positive } else { Side::Negative };
            let states = rng.usize(1..=max_states).max(rng.usize(1..=max_states));
            let game = if index > 0 && rng.u8(..3) == 0 {
                games[rng.usize(..index)].1.mutant(rng, propositions)
            } else {
                Game::random(rng, kind, states, propositions)
            };
            games.push((side, game));
        }
        let mut operators: Vec<String> = ["!", "&", "|", "->", "X", "F", "G", "U"].map(String::from).into();
        if rng.u8(..4) == 0 {
            operators.extend(["W", "R"].map(String::from));
        }
        if rng.bool() {
            operators.retain(|_| rng.u8(..5) < 3);
            for operator in operators.iter_mut().filter(|operator| operator.starts_with(char::is_alphabetic)) {
                operator.insert_str(0, ["", "A", "E"][rng.usize(..3)]);
            }
        }
        let initial = [Initial::All, Initial::Any, Initial::Each][rng.usize(..3)];
        Self {
            kind,
            games,
            initial,
            operators,
            listed_coalitions: None,
            max_coalition_size: 9,
            ignored: None,
            max_errors: 0,
            negation: Negation::Counted,
            sketch: None,
        }
    }

    /// Adds limits on coalitions and propositions, knowledge, and errors with repeated examples, each at random.
    pub fn with_extras(mut self, rng: &mut Rng) -> Self {
        if self.kind != Kind::Kripke && rng.u8(..3) == 0 {
            self = self.with_knowledge(rng);
        }
        if self.kind != Kind::Kripke && rng.u8(..3) == 0 {
            self.listed_coalitions =
                Some((0..rng.usize(1..=3)).map(|_| rng.usize(..1 << self.kind.own_agents())).collect());
        }
        if rng.u8(..4) == 0 {
            self.max_coalition_size = rng.usize(..3);
        }
        self.ignored = (rng.u8(..6) == 0).then(|| rng.usize(..3));
        if rng.u8(..3) == 0 {
            self.max_errors = rng.usize(1..=3);
            for _ in 0..rng.usize(..=3) {
                let (side, game) = self.games[rng.usize(..self.games.len())].clone();
                self.games.push((if rng.bool() { side } else { Side::Negative }, game));
            }
        }
        self
    }

    /// Its games get observations, and its fragment some operators of knowledge. Often two differ in nothing else.
    pub fn with_knowledge(mut self, rng: &mut Rng) -> Self {
        if rng.bool() {
            self.games[1].1 = self.games[0].1.clone();
        }
        self.games.iter_mut().for_each(|(_, game)| game.draw_observations(rng));
        let chosen = rng.usize(1..16);
        self.operators.extend((0..4).filter(|place| chosen >> place & 1 == 1).map(|place| KNOWLEDGE[place].to_owned()));
        self
    }

    /// Any operator of knowledge. It must be a game.
    pub fn random_knowledge(&self, rng: &mut Rng) -> Symbol {
        match KNOWLEDGE[rng.usize(..4)] {
            "K" => Symbol::Knows("K", 1 << rng.usize(..self.kind.own_agents())),
            name => Symbol::Knows(name, rng.usize(1..1 << self.kind.own_agents())),
        }
    }

    /// Each structure gets a twin on the other side, which differs from it in one or two labels.
    pub fn with_twins(mut self, rng: &mut Rng) -> Self {
        for (side, mut twin) in self.games.clone() {
            for _ in 0..rng.usize(1..=2) {
                let state = rng.usize(..twin.labels.len());
                twin.labels[state] ^= 1 << rng.usize(..2);
            }
            self.games.push((if side == Side::Positive { Side::Negative } else { Side::Positive }, twin));
        }
        self
    }

    pub fn with_sketch(self, rng: &mut Rng) -> Self {
        let leaves = [
            Symbol::Hole(0, false),
            Symbol::Hole(0, false),
            Symbol::Hole(1, false),
            Symbol::Hole(1, false),
            Symbol::Hole(2, true),
            Symbol::Prop(0),
            Symbol::Prop(1),
            Symbol::Const(rng.bool()),
        ];
        let mut operators = vec![Symbol::Not, Symbol::And, Symbol::Or, Symbol::Implies];
        for letter in ['X', 'F', 'G', 'U', if rng.bool() { 'W' } else { 'R' }] {
            operators.push(if rng.u8(..3) == 0 {
                Symbol::AnyCoalition(letter)
            } else {
                Symbol::Temporal(letter, self.kind.random_coalition(rng))
            });
        }
        if !self.games[0].1.observations.is_empty() {
            operators.extend([(); 3].map(|()| self.random_knowledge(rng)));
        }
        let depth = [0, 1, 1, 1, 2, 2][rng.usize(..6)];
        Self { sketch: Some(Tree::random(rng, &leaves, &operators, depth)), ..self }
    }

    pub fn sample(&self) -> Sample {
        let mut sample = Sample::default();
        for (index, (side, game)) in self.games.iter().enumerate() {
            sample.push(*side, game.build(&index.to_string())).unwrap();
        }
        sample
    }

    pub fn options(&self) -> Options {
        let mut fragment =
            self.operators.join(",").parse::<Fragment>().unwrap().max_coalition_size(self.max_coalition_size);
        if let Some(listed) = &self.listed_coalitions {
            fragment = fragment.coalitions(listed.iter().map(|coalition| {
                (0..3).filter(move |agent| coalition >> agent & 1 == 1).map(|agent| agent.to_string())
            }));
        }
        let fragment = fragment.ignore(self.ignored.map(|prop| super::game::PROPOSITIONS[prop]));
        let options = Options::new()
            .fragment(fragment)
            .initial(self.initial)
            .max_errors(self.max_errors)
            .negation(self.negation)
            .threads(1);
        self.sketch.iter().map(|sketch| sketch.text(self.kind).parse().unwrap()).fold(options, Options::sketch)
    }

    pub fn coalitions(&self) -> Vec<usize> {
        let allowed = |coalition: &usize| {
            (coalition.count_ones() as usize <= self.max_coalition_size
                || (self.kind != Kind::Kripke && self.kind.is_exists(*coalition)))
                && self.listed_coalitions.as_ref().is_none_or(|listed| listed.contains(coalition))
        };
        self.kind.coalitions().into_iter().filter(allowed).collect()
    }

    /// The leaves and operators of the fragment.
    pub fn symbols(&self) -> Vec<Symbol> {
        let used = self.games.iter().flat_map(|(_, game)| &game.labels).fold(0, |all, label| all | label);
        let mut symbols: Vec<Symbol> =
            (0..3).filter(|&prop| used >> prop & 1 == 1 && self.ignored != Some(prop)).map(Symbol::Prop).collect();
        let lacks = |side| self.games.iter().all(|entry| entry.0 != side);
        symbols.extend(if lacks(Side::Negative) {
            Some(Symbol::Const(true))
        } else {
            lacks(Side::Positive).then_some(Symbol::Const(false))
        });
        for operator in &self.operators {
            match operator.as_str() {
                "!" => symbols.push(Symbol::Not),
                "&" => symbols.push(Symbol::And),
                "|" => symbols.push(Symbol::Or),
                "->" => symbols.push(Symbol::Implies),
                "K" => symbols.extend((0..self.kind.own_agents()).map(|agent| Symbol::Knows("K", 1 << agent))),
                name @ ("GK" | "DK" | "GCK") => {
                    let name = KNOWLEDGE.into_iter().find(|&own| own == name).unwrap();
                    let groups =
                        self.coalitions().into_iter().filter(|group| (1..1 << self.kind.own_agents()).contains(group));
                    symbols.extend(groups.map(|group| Symbol::Knows(name, group)));
                }
                _ => {
                    let fits = |&coalition: &usize| match operator.as_bytes()[0] {
                        b'A' => coalition == 0,
                        b'E' => coalition + 1 == 1 << self.kind.agents(),
                        _ => true,
                    };
                    symbols.extend(
                        self.coalitions()
                            .into_iter()
                            .filter(fits)
                            .map(|coalition| Symbol::Temporal(operator.chars().last().unwrap(), coalition)),
                    );
                }
            }
        }
        symbols
    }

    /// Each game with the number of its first state in the sample.
    pub fn placed(&self) -> impl Iterator<Item = (usize, Side, &Game)> {
        self.games
            .iter()
            .scan(0, |next, (side, game)| Some((std::mem::replace(next, *next + game.labels.len()), *side, game)))
    }

    pub fn errors(&self, value: u64) -> usize {
        let errors = |(first, side, game): (usize, Side, &Game)| {
            let initial = game.visible_initial();
            let holding = initial.iter().filter(|&state| value >> (first + state) & 1 == 1).count();
            let (all, positive) = (initial.len(), side == Side::Positive);
            match self.initial {
                Initial::All => usize::from((holding == all) != positive),
                Initial::Any => usize::from((holding > 0) != positive),
                _ if positive => all - holding,
                _ => holding,
            }
        };
        self.placed().map(errors).sum()
    }

    pub fn is_consistent(&self, value: u64) -> bool {
        self.errors(value) <= self.max_errors
    }

    pub fn semantics(&self) -> Semantics {
        Semantics::new(self)
    }

    /// Asserts that a solution is consistent and of the shape asked for. Returns its size and identity.
    pub fn verify(&self, solution: &Solution) -> (usize, Identity) {
        let tree = Tree::of(&solution.formula, self.kind);
        let value = self.semantics().value(&tree);
        let sketch = self.sketch.clone().unwrap_or(Tree(Symbol::Hole(0, false), Vec::new()));
        assert!(
            tree.fills(&sketch, &self.symbols(), &self.coalitions(), &mut Default::default()),
            "{solution:?} is not of the shape: {self:?}"
        );
        assert!(self.is_consistent(value), "{solution:?} is not consistent: {self:?}");
        assert_eq!(solution.mistakes.iter().map(|verdict| verdict.errors).sum::<usize>(), self.errors(value));
        assert_eq!(solution.formula.size(), tree.subtrees().len());
        assert_eq!(solution.size, tree.size(self.negation));
        (solution.size, identity(&self.semantics(), &tree, &sketch))
    }
}
