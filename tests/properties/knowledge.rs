//! What agents know, against the textbook and brute force.

use branchlearn::{Formula, Initial, Options, Reader, Sample, Separability, check, explain, separable};
use fastrand::Rng;

use crate::minimality::{ENGINES, assert_alternatives};
use crate::oracle::{Case, Kind, Symbol, Tree, for_seeds, smallest_sizes};

fn any_case(rng: &mut Rng, max_states: usize, max_games: usize) -> Case {
    let case = std::iter::repeat_with(|| Case::any(rng, max_states, max_games)).find(|case| case.kind != Kind::Kripke);
    case.unwrap().with_knowledge(rng)
}

fn any_tree(case: &Case, rng: &mut Rng) -> Tree {
    let mut operators = vec![Symbol::Not, Symbol::And, Symbol::Or];
    operators.extend(['X', 'F', 'G'].map(|letter| Symbol::Temporal(letter, case.kind.random_coalition(rng))));
    operators.extend([(); 5].map(|()| case.random_knowledge(rng)));
    Tree::random(rng, &[Symbol::Prop(0), Symbol::Prop(1)], &operators, 4)
}

#[test]
fn verdicts_agree_with_the_textbook_also_after_a_round_through_json() {
    for_seeds(600, |rng| {
        let case = Case { initial: Initial::Each, ..any_case(rng, 7, 3) };
        let (tree, sample) = (any_tree(&case, rng), case.sample());
        let formula: Formula = tree.text(case.kind).parse().unwrap();
        assert_eq!(formula.to_string().parse().as_ref(), Ok(&formula));
        let copy = Reader::new().parse("s.json", sample.to_json().as_bytes()).unwrap();
        for sample in [&sample, &copy] {
            let errors = check(&formula, sample, case.initial).unwrap().errors();
            assert_eq!(errors, case.errors(case.semantics().value(&tree)), "{formula}: {case:?}");
        }
    });
}

#[test]
fn minimal_sizes_agree_with_brute_force() {
    let mut knowing = 0;
    for_seeds(150, |rng| {
        let case = any_case(rng, 5, 3);
        let truth = smallest_sizes(&case, 100_000);
        for (engine, encoding) in ENGINES {
            assert_alternatives(&case, case.options().engine(engine).encoding(encoding), &truth, 8);
        }
        match separable(&case.sample(), &case.options()).unwrap() {
            Separability::Yes(solution) => {
                case.verify(&solution);
                knowing += usize::from(solution.formula.to_string().contains("K("));
            }
            _ => assert!(truth.0.is_empty(), "{case:?}"),
        }
    });
    assert!(knowing >= 10, "{knowing}");
}

#[test]
fn a_lack_of_knowledge_is_shown_by_states_that_look_alike() {
    let mut chains = [0; 3];
    for_seeds(1500, |rng| {
        let case = any_case(rng, 8, 2);
        let (game, Symbol::Knows(name, group)) = (&case.games[0].1, case.random_knowledge(rng)) else { return };
        let tree = Tree(Symbol::Knows(name, group), vec![Tree(Symbol::Prop(0), Vec::new()).into()]);
        for explanation in explain(&tree.text(case.kind).parse().unwrap(), &game.build("g")).unwrap() {
            let number = |name: &str| name[1..].parse::<usize>().unwrap();
            let (trace, mut state) = (&explanation.trace, number(&explanation.trace.steps[0].state));
            for look_alike in &trace.look_alikes {
                let path: Vec<usize> = look_alike.path.steps.iter().map(|step| number(&step.state)).collect();
                assert!(game.initial.contains(&path[0]));
                assert!(path.windows(2).all(|step| game.moves[step[0]].iter().any(|(_, to)| *to == step[1])));
                let (before, agents) = (std::mem::replace(&mut state, path[path.len() - 1]), &look_alike.agents);
                assert_eq!(agents.len(), if name == "DK" { group.count_ones() as usize } else { 1 });
                for agent in agents.iter().map(|agent| agent.parse::<usize>().unwrap()) {
                    assert!(group >> agent & 1 == 1 && game.alike(agent, before) >> state & 1 == 1);
                }
            }
            assert_eq!(game.labels[state] & 1 == 1, explanation.holds);
            assert!(name == "GCK" || trace.look_alikes.len() <= 1);
            chains[trace.look_alikes.len().min(2)] += 1;
        }
    });
    assert!(chains.iter().all(|&count| count > 0), "{chains:?}");
}

#[test]
fn the_default_fragment_has_no_knowledge() {
    let case = any_case(&mut Rng::with_seed(1), 6, 2);
    let mut blind = case.games[0].1.clone();
    blind.observations.iter_mut().for_each(|view| view.fill(0));
    let sample = Sample::new([case.games[0].1.build("a")], [blind.build("b")]).unwrap();
    assert!(matches!(separable(&sample, &Options::new()).unwrap(), Separability::No(_)));
}

#[test]
fn a_proposition_can_have_the_name_of_an_operator() {
    let formula: Formula = "K & AG (GK -> K(K, DK | GCK))".parse().unwrap();
    assert_eq!(formula.propositions().collect::<Vec<_>>(), ["K", "GK", "DK", "GCK"]);
    assert_eq!(formula.to_string(), "K & AG (GK -> K(K, DK | GCK))");
    for text in ["K(p)", "K(a, p", "K({a, b}, p)", "GK({}, p)", "K(?, p)", "K(, p)", "DK({a} p)"] {
        assert!(text.parse::<Formula>().is_err(), "{text}");
    }
}
