//! Hidden actions against the definition of branching bisimilarity with explicit divergence.

use branchlearn::{IncrementalLearner, Options, Reader, Sample, Step, shortest_divergence};
use fastrand::Rng;

use crate::formats::{assert_holds, first};
use crate::oracle::for_seeds;

const LABELS: [&str; 3] = ["tau", "a", "b"];
const TAU: usize = 0;

type Edge = (usize, usize, usize);

/// Refines a partition by what each node can do after internal steps within its block, and by
/// whether it can take those for ever.
fn blocks(nodes: usize, edges: &[Edge]) -> Vec<usize> {
    let mut block = vec![0; nodes];
    for _ in 0..nodes {
        let is_inert = |&(from, label, to): &Edge| label == TAU && block[from] == block[to];
        let signature = |node: usize| {
            let (mut reached, mut latest) = (vec![node], vec![node]);
            for _ in 0..nodes {
                latest = (0..nodes)
                    .filter(|&to| edges.iter().any(|edge| is_inert(edge) && edge.2 == to && latest.contains(&edge.0)))
                    .collect();
                reached.extend(&latest);
            }
            let exits = edges.iter().filter(|edge| reached.contains(&edge.0) && !is_inert(edge));
            let exits: std::collections::BTreeSet<_> = exits.map(|&(_, label, to)| (label, block[to])).collect();
            (block[node], exits, !latest.is_empty())
        };
        let signatures: Vec<_> = (0..nodes).map(signature).collect();
        block = signatures.iter().map(|own| signatures.iter().position(|other| other == own).unwrap()).collect();
    }
    block
}

fn hidden(hide: &str, text: &str) -> Sample {
    Reader::new().hide([hide]).parse("m.aut", text.as_bytes()).unwrap()
}

#[test]
fn systems_are_separable_just_if_they_are_not_branching_bisimilar() {
    let mut verdicts = [0, 0];
    for_seeds(1500, |rng| {
        let nodes = rng.usize(2..9);
        let edge = |rng: &mut Rng| (rng.usize(..nodes), [0, 0, 0, 1, 1, 2][rng.usize(..6)], rng.usize(..nodes));
        let edges: Vec<Edge> = (0..rng.usize(..2 * nodes)).map(|_| edge(rng)).collect();
        let lines: String =
            edges.iter().map(|&(from, label, to)| format!("({from},{},{to})\n", LABELS[label])).collect();
        let [ours, theirs] =
            [0, 1].map(|start| first(&hidden("tau", &format!("des ({start},{},{nodes})\n{lines}", edges.len()))));
        let block = blocks(nodes, &edges);
        assert!(block[0] != block[1] || shortest_divergence(&ours, &theirs).is_none(), "{edges:?}");
        let mut learner = IncrementalLearner::new(&Sample::new([ours], [theirs]).unwrap(), &Options::new()).unwrap();
        let is_separable = !matches!(learner.next_size(), Step::NotSeparable(_));
        assert_eq!(is_separable, block[0] != block[1], "{edges:?}");
        verdicts[usize::from(is_separable)] += 1;
    });
    assert!(verdicts.iter().all(|&count| count > 200), "{verdicts:?}");
}

#[test]
fn an_action_is_hidden_by_its_name_or_a_glob_and_within_a_multi_action() {
    let text = "des (0,4,5)\n(0,\"log(1, 2)\",1)\n(1,\"log !3\",2)\n(2,\"send|log(4)\",3)\n(3,login,4)";
    assert_holds(&hidden("log", text), "AX (send & AX (login & AX deadlock))");
    assert_holds(&hidden("log*", text), "AX (send & AX deadlock)");
}
