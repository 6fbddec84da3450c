//! The model checker agrees with the textbook, and its paths and strategies replay on the model.

use branchlearn::{Explanation, Formula, Side, Strategy, check, explain};
use fastrand::Rng;

use crate::oracle::{Case, Game, Kind, Symbol, Tree, for_seeds};

pub fn random_formula(rng: &mut Rng, kind: Kind) -> Tree {
    let mut operators = vec![Symbol::Not, Symbol::And, Symbol::Or, Symbol::Implies];
    operators.extend("XXFGUWR".chars().map(|letter| Symbol::Temporal(letter, kind.random_coalition(rng))));
    let depth = rng.usize(1..=4);
    Tree::random(
        rng,
        &[
            Symbol::Prop(0),
            Symbol::Prop(0),
            Symbol::Prop(1),
            Symbol::Prop(1),
            Symbol::Const(true),
            Symbol::Const(false),
        ],
        &operators,
        depth,
    )
}

#[test]
fn verdicts_agree_with_the_textbook() {
    for_seeds(3000, |rng| {
        // On the larger structures, `X` is evaluated only where it is read.
        let case = if rng.bool() { Case::any(rng, 32, 2) } else { Case::any(rng, 6, 5) };
        let tree = random_formula(rng, case.kind);
        let report = check(&tree.text(case.kind).parse().unwrap(), &case.sample(), case.initial).unwrap();
        let value = case.semantics().value(&tree);
        assert_eq!(report.errors(), case.errors(value), "{tree:?}: {case:?}");
        for (verdict, (first, side, game)) in report.verdicts.iter().zip(case.placed()) {
            let contrary = game
                .visible_initial()
                .into_iter()
                .filter(|state| (value >> (first + state) & 1 == 1) != (side == Side::Positive));
            assert_eq!(verdict.contrary_states, contrary.map(|state| format!("s{state}")).collect::<Vec<_>>());
        }
    });
}

fn number(name: &str) -> usize {
    name[1..].parse().unwrap()
}

struct Replay<'a> {
    case: &'a Case,
    game: &'a Game,
}

impl Replay<'_> {
    fn holds(&self, tree: &Tree, state: usize) -> bool {
        self.case.semantics().value(tree) >> state & 1 == 1
    }

    fn path(&self, explanation: &Explanation, start: usize) {
        let (steps, loops_to) = (&explanation.trace.steps, explanation.trace.loops_to);
        let states: Vec<usize> = steps.iter().map(|step| number(&step.state)).collect();
        assert_eq!(states[0], start);
        for (pair, step) in states.windows(2).zip(&steps[1..]) {
            let joint: Vec<usize> = step.via.iter().map(|action| number(action)).collect();
            assert!(
                self.game.moves[pair[0]].iter().any(
                    |(actions, target)| *target == pair[1] && (self.case.kind == Kind::Kripke || *actions == joint)
                )
            );
        }
        if let Some(earlier) = loops_to {
            assert!(earlier + 1 < states.len() && states[earlier] == states[states.len() - 1]);
            let meets = |constraint: &Vec<u64>| {
                states[earlier..].windows(2).any(|pair| constraint[pair[0]] >> pair[1] & 1 == 1)
            };
            assert!(self.game.fairness.iter().all(meets), "the lasso is not fair");
        }
        // Each temporal fact is borne out by the path that follows it.
        let facts = steps
            .iter()
            .enumerate()
            .flat_map(|(place, step)| step.facts.iter().map(move |(formula, holds)| (place, formula, *holds)));
        let facts: Vec<(usize, Tree, bool)> =
            facts.map(|(place, formula, holds)| (place, Tree::of(formula, self.case.kind), holds)).collect();
        for (index, (place, tree, holds)) in facts.iter().enumerate() {
            assert_eq!(self.holds(tree, states[*place]), *holds);
            let is_followed = facts.get(index + 1).map_or(loops_to.is_some(), |next| next.0 > *place);
            let Symbol::Temporal(letter, _) = tree.0 else { continue };
            if is_followed {
                let (left, right) = (&tree.1[0], &tree.1[tree.1.len() - 1]);
                let rest = &states[*place..];
                let decided = rest.iter().find(|&&state| match letter {
                    'G' => !self.holds(right, state),
                    'R' => !self.holds(right, state) || self.holds(left, state),
                    _ => self.holds(right, state) || (letter != 'F' && !self.holds(left, state)),
                });
                let on_path = match (letter, decided) {
                    ('X', _) => self.holds(right, rest[1]),
                    (_, Some(&state)) => self.holds(right, state),
                    (_, None) => loops_to.map(|_| "GWR".contains(letter)).expect("an undecided path is a lasso"),
                };
                assert_eq!(on_path, *holds);
            }
        }
    }

    /// Keeps only the moves that follow the strategy. Then every path must win.
    fn strategy(&self, strategy: &Strategy) {
        let tree = Tree::of(&strategy.formula, self.case.kind);
        let Symbol::Temporal(letter, _) = tree.0 else { panic!("{tree:?}") };
        let mut followed = self.game.clone();
        followed.initial = (0..followed.labels.len()).collect();
        for step in &strategy.moves {
            let obeys = |joint: &[usize]| {
                strategy
                    .agents
                    .iter()
                    .zip(&step.actions)
                    .all(|(agent, action)| joint[agent.parse::<usize>().unwrap()] == number(action))
            };
            followed.moves[number(&step.state)].retain(|(joint, _)| obeys(joint));
            let is_blocked =
                self.game.blocked.iter().any(|(state, joint)| *state == number(&step.state) && obeys(joint));
            assert!(is_blocked || !followed.moves[number(&step.state)].is_empty());
        }
        let [left, right] = [&tree.1[0], &tree.1[tree.1.len() - 1]].map(|operand| self.case.semantics().value(operand));
        // Where the strategy leaves no fair path, it wins.
        let won = !followed.visible()
            | Case { games: vec![(Side::Positive, followed)], ..self.case.clone() }.semantics().apply(
                Symbol::Temporal(letter, 0),
                left,
                right,
            );
        assert!(
            !strategy.from.is_empty() && strategy.from.iter().all(|state| won >> number(state) & 1 == 1),
            "{strategy:?}: {:?}",
            self.game
        );
    }
}

#[test]
fn paths_and_strategies_replay_on_the_model() {
    let (mut lassos, mut strategies) = (0, 0);
    for_seeds(3000, |rng| {
        let mut case = Case::any(rng, 7, 2);
        case.games.truncate(1);
        let (game, tree) = (&case.games[0].1, random_formula(rng, case.kind));
        let formula: Formula = tree.text(case.kind).parse().unwrap();
        let replay = Replay { case: &case, game };
        for (explanation, &start) in
            explain(&formula, &game.build("model")).unwrap().iter().zip(&game.visible_initial())
        {
            assert_eq!(explanation.holds, replay.holds(&tree, start));
            replay.path(explanation, start);
            explanation.strategies.iter().for_each(|strategy| replay.strategy(strategy));
            if explanation.holds
                && case.kind != Kind::Kripke
                && matches!(tree.0, Symbol::Temporal(_, who @ 1..) if !case.kind.is_exists(who))
            {
                assert_eq!(explanation.strategies[0].formula, formula);
            }
            lassos += usize::from(explanation.trace.loops_to.is_some());
            strategies += explanation.strategies.len();
        }
    });
    assert!(lassos > 100 && strategies > 100);
}
