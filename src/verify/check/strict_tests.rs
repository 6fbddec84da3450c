//! The stricter reading against trying every strategy, and the formulas that are preferred for it.

use super::strict::evaluate_strictly;
use super::{Named, rests_on_vacuous_win};
use crate::base::Meter;
use crate::oracle::{Case, Game, Kind, Symbol, Tree, for_seeds};
use crate::{Engine, Formula, Outcome, check, learn};

fn members(set: u64) -> impl Iterator<Item = usize> {
    (0..u64::BITS as usize).filter(move |state| set >> state & 1 == 1)
}

/// Each strategy picks any of some choices at each state. Those leave these successors.
fn strategies(game: &Game, coalition: usize) -> Vec<Vec<u64>> {
    let mut all = vec![Vec::new()];
    for state in 0..game.labels.len() {
        let mut unions = vec![0];
        for choice in game.outcomes(state, coalition) {
            unions.extend(unions.clone().into_iter().map(|union| union | choice & game.visible()));
        }
        unions.sort_unstable();
        unions.dedup();
        all = all.iter().flat_map(|start| unions.iter().map(move |&union| [&start[..], &[union]].concat())).collect();
    }
    all
}

/// Whether the strategy makes `p` and `q` meet the operator from this state on, and always leaves a way to go on.
fn wins(game: &Game, next: &[u64], letter: char, start: usize) -> bool {
    let states = |holds: &dyn Fn(usize) -> bool| (0..next.len()).filter(|&s| holds(s)).fold(0, |set, s| set | 1 << s);
    let [p, q] = [0, 1].map(|prop| states(&|state| game.labels[state] >> prop & 1 == 1));
    let (safe, ends) = match letter {
        'X' => return next[start] != 0 && next[start] & !q == 0,
        'F' => (u64::MAX, q),
        'G' => (q, 0),
        'R' => (q, p & q),
        _ => (p | q, q),
    };
    let onward = |set: u64| members(set & !ends).fold(0, |all, state| all | next[state]);
    let later = |state: usize| (0..next.len()).fold(onward(1 << state), |set, _| set | onward(set));
    let on_fair_cycle = states(&|state| {
        let component = states(&|other| later(state) >> other & later(other) >> state & 1 == 1);
        let is_met = |met: &Vec<u64>| members(component).any(|from| met[from] & next[from] & component != 0);
        component != 0 && game.fairness.iter().all(is_met)
    });
    let reached = 1 << start | later(start);
    reached & !safe == 0
        && members(reached).all(|state| (1 << state | later(state)) & (ends | on_fair_cycle) != 0)
        && (!"FU".contains(letter) || reached & on_fair_cycle == 0)
}

#[test]
fn a_coalition_wins_strictly_just_if_some_strategy_does() {
    let mut vacuous = 0;
    for_seeds(300, |rng| {
        let kind = Kind::Branching(rng.usize(2..=3));
        let mut game = Game::random(rng, kind, 4, 2);
        if rng.bool() {
            game.draw_gaps(rng);
        }
        game.draw_fairness(rng);
        let (structure, coalition) = (game.build("game"), rng.usize(1..1 << kind.own_agents()));
        let strategies = strategies(&game, coalition);
        for letter in "XFGUWR".chars().filter(|_| !structure.features().is_monotone()) {
            let symbol = Symbol::Temporal(letter, coalition);
            let operands = (2 - symbol.arity()..2).map(|prop| Tree(Symbol::Prop(prop), Vec::new()).into());
            let formula: Formula = Tree(symbol, operands.collect()).text(kind).parse().unwrap();
            let (model, dag) = (Named { structure: &structure, formula: &formula }, formula.bind(structure.players()));
            let dag = dag.unwrap();
            let strict = Meter::without_limits(|meter| evaluate_strictly(&model, &dag, meter));
            let plain = Meter::without_limits(|meter| super::evaluate(&model, dag.nodes(), meter)).pop().unwrap();
            for state in structure.arena().reachable(structure.initial()) {
                let start = structure.state_name(state)[1..].parse().unwrap();
                let expected = strategies.iter().any(|next| wins(&game, next, letter, start));
                assert_eq!(strict.contains(state), expected, "{formula} at {start}: {game:?}");
                vacuous += usize::from(plain.contains(state) && !expected);
            }
        }
    });
    assert!(vacuous > 100, "{vacuous}");
}

#[test]
fn a_minimal_formula_wins_vacuously_only_if_all_of_its_size_do() {
    let mut with_a_choice = 0;
    for_seeds(1500, |rng| {
        let case = Case::irregular(rng, 4, 2);
        let sample = case.sample();
        let is_vacuous = |formula: &Formula| {
            Meter::without_limits(|meter| rests_on_vacuous_win(formula, &sample, case.initial, meter))
        };
        let symbols = case.symbols();
        let of_arity = |arity| symbols.iter().copied().filter(move |symbol| symbol.arity() == arity);
        let trees =
            of_arity(1).flat_map(|op| of_arity(0).map(move |leaf| Tree(op, vec![Tree(leaf, Vec::new()).into()])));
        let mut formulas: Vec<Formula> = trees.map(|tree| tree.text(case.kind).parse().unwrap()).collect();
        formulas.retain(|formula| check(formula, &sample, case.initial).unwrap().is_consistent());
        if formulas.iter().any(is_vacuous) && !formulas.iter().all(is_vacuous) {
            with_a_choice += 1;
            for engine in [Engine::Sat, Engine::Sweep] {
                let outcome = learn(&sample, &case.options().engine(engine)).unwrap();
                assert!(
                    matches!(&outcome, Outcome::Minimal(found) if !is_vacuous(&found.formula)),
                    "{outcome:?}: {case:?}"
                );
            }
        }
    });
    assert!(with_a_choice > 10, "{with_a_choice}");
}
