//! The refinement against the paper's Distinguish algorithm, taken literally.

use hashbrown::HashSet;

use super::{Reduction, Task};
use crate::base::Meter;
use crate::oracle::{Game, Kind, for_seeds};
use crate::{Fragment, Initial, Reader, Sample};

/// For each pair of states, the first i for which it is in `R_i`.
fn distinguish(game: &Game) -> Vec<Vec<Option<u32>>> {
    let states = || 0..game.labels.len();
    let members = |set: u64| states().filter(move |state| set >> state & 1 == 1);
    let mut rounds: Vec<Vec<_>> =
        states().map(|a| states().map(|b| (game.labels[a] != game.labels[b]).then_some(0)).collect()).collect();
    for round in 1..=game.labels.len() as u32 {
        let known = rounds.clone();
        let updates = |q: usize, other: usize| {
            game.kind.coalitions().into_iter().any(|coalition| {
                game.outcomes(q, coalition).into_iter().any(|ours| {
                    game.outcomes(other, coalition)
                        .into_iter()
                        .all(|theirs| members(theirs).any(|t2| members(ours).all(|t| known[t][t2].is_some())))
                })
            })
        };
        for (a, b) in states().flat_map(|a| states().map(move |b| (a, b))) {
            rounds[a][b] = known[a][b].or_else(|| (updates(a, b) || updates(b, a)).then_some(round));
        }
    }
    rounds
}

fn reduce(sample: &Sample) -> super::Quotient {
    let task = Task::new(sample, &Fragment::default(), None, Initial::All, 0).unwrap();
    Meter::without_limits(|meter| Reduction::default().run(&task, meter))
}

#[test]
fn each_round_is_the_complement_of_the_papers() {
    let mut rounds_seen = HashSet::new();
    for_seeds(2000, |rng| {
        let (kind, states) = (if rng.u8(..3) == 0 { Kind::Branching(3) } else { Kind::random(rng) }, rng.usize(2..=10));
        let mut game = Game { initial: (0..states).collect(), ..Game::random(rng, kind, states, 1) };
        if kind.own_agents() < kind.agents() && rng.bool() {
            game.draw_gaps(rng);
        }
        // Few labels leave many states equal, and take more rounds.
        game.labels.iter_mut().for_each(|label| *label &= rng.usize(..2));
        let quotient = reduce(&Sample::new([game.build("game")], []).unwrap());
        let classes = &quotient.initial[0];
        for (a, expected) in distinguish(&game).into_iter().enumerate() {
            let found: Vec<_> =
                classes.iter().map(|&b| (classes[a] != b).then(|| quotient.split_round(classes[a], b))).collect();
            assert_eq!(found, expected, "state {a} of {game:?}");
            rounds_seen.extend(found);
        }
    });
    assert!(rounds_seen.contains(&None) && rounds_seen.contains(&Some(4)));
}

#[test]
fn an_agent_that_changes_targets_but_can_force_nothing_is_irrelevant() {
    // Agent a picks p or q with its first two actions. With its third, b's action decides.
    let game = |moves: &str| format!("0\n---\n0:\n1:p\n2:q\n---\n{moves}\n1,1:0,0\n2,2:0,0\n---\na,b\n");
    let (turn_based, concurrent) = (game("0,1:0,0\n0,2:1,0"), game("0,1:0,0;0,1;2,0\n0,2:1,0;1,1;2,1"));
    let sample = Reader::new().parse("games.sp", format!("{turn_based}---\n---\n{concurrent}").as_bytes()).unwrap();
    assert_eq!(reduce(&sample).arena.state_count(), 3);
}
