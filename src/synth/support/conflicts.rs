//! Whether examples contradict each other once states are merged into classes.

use hashbrown::HashMap;

use crate::synth::reduce::Example;

/// The examples that take part in conflicts, if those are sure to cost more than `max_errors`.
///
/// A *conflict* is an example that needs one of its states to have some value, with an example for each
/// of those states that needs the other value in the same class. One of them must be wrong. So
/// conflicts that share no weight each cost an error, and such ones are collected greedily.
pub(super) fn conflicting(examples: &[(Example, usize)], classes: &[u32], max_errors: usize) -> Option<Vec<usize>> {
    // The side whose examples need just one state, or either if all have only one.
    let loose = examples.iter().find(|(example, _)| !example.every).is_some_and(|(example, _)| example.wanted);
    let mut claims: HashMap<u32, Vec<usize>> = HashMap::new();
    for (index, (example, _)) in examples.iter().enumerate().filter(|(_, (example, _))| example.wanted != loose) {
        let demanded = example.states.iter().filter(|_| example.every);
        demanded.for_each(|state| claims.entry(classes[state.index()]).or_default().push(index));
    }
    let mut spare: Vec<usize> = examples.iter().map(|&(_, weight)| weight).collect();
    let (mut errors, mut involved, mut contested) = (0, Vec::new(), Vec::new());
    for (index, (example, _)) in examples.iter().enumerate().filter(|(_, (example, _))| example.wanted == loose) {
        let own = || example.states.iter().map(|state| classes[state.index()]);
        if !own().all(|class| claims.contains_key(&class)) {
            continue;
        }
        involved.push(index);
        contested.extend(own());
        while errors <= max_errors && spare[index] > 0 {
            let opponent = |class| claims[&class].iter().copied().find(|&other| spare[other] > 0);
            let Some(mut conflict) = own().map(opponent).collect::<Option<Vec<usize>>>() else { break };
            conflict.push(index);
            conflict.sort_unstable();
            conflict.dedup();
            let weight = conflict.iter().map(|&member| spare[member]).min().unwrap_or(0);
            conflict.iter().for_each(|&member| spare[member] -= weight);
            errors += weight;
        }
    }
    involved.extend(contested.iter().filter_map(|class| claims.remove(class)).flatten());
    involved.sort_unstable();
    involved.dedup();
    (errors > max_errors).then_some(involved)
}
