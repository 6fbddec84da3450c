//! Mined properties hold, keep to the question, and are not hollow.

use std::rc::Rc;

use branchlearn::{CancelHandle, Generator, Initial, Miner, Options, Sample, Side, StopReason, check};

use crate::oracle::{Case, Symbol, Tree, for_seeds};

/// The formula with a constant in place of one occurrence of a proposition, in every way.
fn hollowed(tree: &Tree, value: bool) -> Vec<Tree> {
    if let Symbol::Prop(_) = tree.0 {
        return vec![Tree(Symbol::Const(value), Vec::new())];
    }
    let at = |place: usize| {
        hollowed(&tree.1[place], value).into_iter().map(move |operand| {
            let mut whole = tree.clone();
            whole.1[place] = Rc::new(operand);
            whole
        })
    };
    (0..tree.1.len()).flat_map(at).collect()
}

#[test]
fn each_property_holds_in_the_fragment_and_every_part_of_it_matters() {
    let (mut listed, mut fillings) = (0, 0);
    for_seeds(80, |rng| {
        let case = Case::any(rng, 6, 2).with_extras(rng);
        let mut case = Case {
            initial: Initial::All,
            max_errors: 0,
            ..if rng.u8(..3) == 0 { case.with_sketch(rng) } else { case }
        };
        case.games.retain(|game| game.0 == Side::Positive);
        let mined = Miner::new(&case.options()).run(&case.sample()).unwrap();
        // The default operators bring `W` with them.
        case.operators.extend((case.operators == ["!", "&", "|", "->", "X", "F", "G", "U"]).then(|| "W".to_owned()));
        let semantics = case.semantics();
        let holds = |tree: &Tree| case.errors(semantics.value(tree)) == 0;
        for property in &mined.properties {
            let tree = Tree::of(&property.formula, case.kind);
            let sketch = case.sketch.clone().unwrap_or(Tree(Symbol::Hole(0, false), Vec::new()));
            assert!(
                holds(&tree) && tree.fills(&sketch, &case.symbols(), &case.coalitions(), &mut Default::default()),
                "{}: {case:?}",
                property.formula
            );
            assert!(
                hollowed(&tree, false).iter().zip(&hollowed(&tree, true)).all(|(a, b)| !holds(a) || !holds(b)),
                "{}: {case:?}",
                property.formula
            );
            let mutant = Sample::new([], [property.mutant.structure()]).unwrap();
            assert!(check(&property.formula, &mutant, Initial::All).unwrap().is_consistent());
        }
        assert_eq!(
            mined.properties.iter().map(|property| property.newly_rejects).sum::<usize>() + mined.survivors,
            mined.mutants
        );
        *if case.sketch.is_some() { &mut fillings } else { &mut listed } += mined.properties.len();
    });
    assert!(listed > 100 && fillings > 10, "{listed} {fillings}");
}

fn formulas(miner: Miner, sample: &Sample) -> Vec<String> {
    miner.run(sample).unwrap().properties.iter().map(|property| property.formula.to_string()).collect()
}

fn planted(formula: &str) -> Sample {
    Generator::new(&formula.parse().unwrap()).examples(150, 0).states(3..=6).generate().unwrap()
}

#[test]
fn planted_requirements_lead_the_list_on_any_threads() {
    let sample = planted("AG ((p -> AF q) & (r -> AX s)) & A[!t W u]");
    let mut list = formulas(Miner::new(&Options::new().threads(1)), &sample);
    assert_eq!(list, formulas(Miner::new(&Options::new().threads(3)), &sample));
    list.truncate(3);
    list.sort();
    assert_eq!(list, ["AG (p -> AF q)", "AG (r -> AX s)", "A[!t W u]"]);
}

#[test]
fn a_sketch_gets_its_strongest_fillings_alone() {
    let sample = planted("AG (p | s -> AF (q & r))");
    let query = |sketch: &str| formulas(Miner::new(&Options::new().sketch(sketch.parse().unwrap())), &sample);
    assert_eq!(query("AG (p -> AF ?)"), ["AG (p -> AF (q & r))"]);
    assert_eq!(query("AG (s -> ?)")[0], "AG (s -> AF (q & r))");
    assert_eq!(query("AG (p -> AX ?)"), [""; 0]);
}

#[test]
fn a_stop_keeps_the_list_for_the_mutants_so_far() {
    let cancel = CancelHandle::new();
    let miner = Miner::new(&Options::new().cancel_handle(cancel.clone())).on_progress(move |progress| {
        if progress.mutants > 300 {
            cancel.cancel();
        }
    });
    let mined = miner.run(&planted("AG (p -> AF q)")).unwrap();
    assert_eq!(
        (mined.stopped, mined.properties[0].formula.to_string().as_str()),
        (Some(StopReason::Cancelled), "AG (p -> AF q)")
    );
    assert!(mined.mutants < 1000);
}
