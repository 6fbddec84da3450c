//! Brute force, with no symmetry breaking at all.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::rc::Rc;

use branchlearn::Negation;

use super::{Case, Semantics, Symbol, Tree};

/// What tells alternatives apart: the value of each hole, or of the whole formula, and each open coalition.
pub type Identity = (Vec<u64>, Vec<usize>);

/// The least size of each consistent identity.
pub type Sizes = HashMap<Identity, usize>;

/// Those sizes in ascending order, where coalitions with the same `class` count as one.
pub fn sorted_sizes(sizes: &Sizes, class: impl Fn(usize) -> usize) -> Vec<usize> {
    let mut merged = Sizes::new();
    for ((values, coalitions), &size) in sizes {
        let least = merged.entry((values.clone(), coalitions.iter().copied().map(&class).collect())).or_insert(size);
        *least = size.min(*least);
    }
    let mut sizes: Vec<usize> = merged.into_values().collect();
    sizes.sort_unstable();
    sizes
}

/// The identity of a formula that fills the sketch.
pub fn identity(semantics: &Semantics, tree: &Tree, sketch: &Tree) -> Identity {
    let mut own = match (sketch.0, tree.0) {
        (Symbol::Hole(..), _) => return (vec![semantics.value(tree)], Vec::new()),
        (Symbol::AnyCoalition(_), Symbol::Temporal(_, coalition)) => (Vec::new(), vec![coalition]),
        _ => Identity::default(),
    };
    for (values, coalitions) in tree.1.iter().zip(&sketch.1).map(|(tree, sketch)| identity(semantics, tree, sketch)) {
        own.0.extend(values);
        own.1.extend(coalitions);
    }
    own
}

/// Every symbol over every choice of operands among `count` earlier nodes.
fn nodes(symbols: &[Symbol], count: usize) -> impl Iterator<Item = (Symbol, usize, usize)> {
    symbols.iter().flat_map(move |&symbol| {
        (0..count.pow(symbol.arity() as u32))
            .map(move |pick| (symbol, if symbol.arity() == 2 { pick / count } else { pick }, pick % count.max(1)))
    })
}

/// The values of all nodes that can follow nodes with these values.
fn successors(
    semantics: &Semantics,
    symbols: &[Symbol],
    values: &[u64],
    memo: &mut HashMap<(Symbol, u64, u64), u64>,
) -> BTreeSet<u64> {
    let value = |(symbol, left, right): (Symbol, usize, usize)| {
        let (left, right) = if symbol.arity() == 0 { (0, 0) } else { (values[left], values[right]) };
        *memo.entry((symbol, left, right)).or_insert_with(|| semantics.apply(symbol, left, right))
    };
    nodes(symbols, values.len()).map(value).collect()
}

/// The least size of each consistent value, up to the size returned: as far as `budget` reaches.
///
/// A DAG of n nodes gives a set of at most n values, so those sets are enumerated.
pub fn smallest_sizes(case: &Case, budget: usize) -> (Sizes, usize) {
    let (semantics, symbols, mut memo) = (case.semantics(), case.symbols(), HashMap::new());
    let (mut sizes, mut level, mut size) = (HashMap::new(), HashSet::from([Vec::new()]), 0);
    let has = |negation| case.negation == negation && symbols.contains(&Symbol::Not);
    let (negated, signs) = (|value| semantics.apply(Symbol::Not, value, value), 1 + usize::from(has(Negation::Free)));
    let with_negation = |value| [value, negated(value)].into_iter().take(signs);
    let leaves = symbols.iter().filter(|symbol| has(Negation::Literal) && matches!(symbol, Symbol::Prop(_)));
    let literals: Vec<u64> = leaves.map(|&leaf| negated(semantics.apply(leaf, 0, 0))).collect();
    while size < 8 && level.len() * nodes(&symbols, signs * size).count() <= budget {
        size += 1;
        let mut next = HashSet::new();
        for values in &level {
            let operands: Vec<u64> = values.iter().flat_map(|&value| with_negation(value)).collect();
            for value in successors(&semantics, &symbols, &operands, &mut memo).into_iter().chain(literals.clone()) {
                with_negation(value).for_each(|value| _ = sizes.entry(value).or_insert(size));
                if let (Err(place), true) = (values.binary_search(&value), next.len() <= budget / symbols.len()) {
                    next.insert([&values[..place], &[value], &values[place..]].concat());
                }
            }
        }
        level = next;
    }
    sizes.retain(|&value, _| case.is_consistent(value));
    (sizes.into_iter().map(|(value, size)| ((vec![value], Vec::new()), size)).collect(), size)
}

/// The values of all formulas of the fragment.
pub fn closure(case: &Case) -> Vec<u64> {
    let (semantics, symbols, mut memo) = (case.semantics(), case.symbols(), HashMap::new());
    let mut values = Vec::new();
    loop {
        let next = successors(&semantics, &symbols, &values, &mut memo);
        if next.len() == values.len() {
            return values;
        }
        values = next.into_iter().collect();
    }
}

/// The same as [`smallest_sizes`] for the formulas that fill the case's sketch. Their syntax
/// matters, so whole programs are enumerated.
pub fn smallest_completion(case: &Case, budget: usize) -> (Sizes, usize) {
    let (sketch, free, coalitions) = (case.sketch.as_ref().unwrap(), case.symbols(), case.coalitions());
    let mut symbols: HashSet<Symbol> = free.iter().copied().collect();
    for part in sketch.subtrees() {
        match part.0 {
            Symbol::Hole(..) => {}
            Symbol::AnyCoalition(letter) => {
                symbols.extend(coalitions.iter().map(|&coalition| Symbol::Temporal(letter, coalition)))
            }
            fixed => _ = symbols.insert(fixed),
        }
    }
    let (symbols, semantics): (Vec<Symbol>, _) = (symbols.into_iter().collect(), case.semantics());
    let (mut sizes, mut level, mut size) = (HashMap::new(), vec![Vec::<Rc<Tree>>::new()], 0);
    let (negated, signs) = (
        |tree: &Tree| Tree(Symbol::Not, vec![Rc::new(tree.clone())]),
        1 + usize::from(case.negation == Negation::Free),
    );
    let leaves =
        symbols.iter().filter(|symbol| case.negation == Negation::Literal && matches!(symbol, Symbol::Prop(_)));
    let literals: Vec<Tree> = leaves.map(|&leaf| negated(&Tree(leaf, Vec::new()))).collect();
    while size < 8 && level.len() * nodes(&symbols, signs * size).count() <= budget {
        size += 1;
        let mut next = Vec::new();
        for program in &level {
            let tree = |(symbol, left, right): (Symbol, usize, usize)| {
                Tree(
                    symbol,
                    [left, right][..symbol.arity()].iter().map(|&operand| Rc::clone(&program[operand])).collect(),
                )
            };
            for tree in nodes(&symbols, program.len()).map(tree).chain(literals.clone()) {
                let trees: Vec<Rc<Tree>> =
                    [tree.clone(), negated(&tree)].into_iter().take(signs).map(Rc::new).collect();
                for tree in &trees {
                    if tree.fills(sketch, &free, &coalitions, &mut HashMap::new())
                        && case.is_consistent(semantics.value(tree))
                    {
                        sizes.entry(identity(&semantics, tree, sketch)).or_insert(size);
                    }
                }
                if next.len() <= budget / symbols.len() && !program.contains(&trees[0]) {
                    next.push([&program[..], &trees].concat());
                }
            }
        }
        level = next;
    }
    (sizes, size)
}
