//! Exploring an ISPL model gives the game that trying every joint action does.

use branchlearn::{Engine, Fragment, Options, Outcome, Reader, Sample, Side, Structure, learn};

use crate::oracle::for_seeds;

const AGENTS: [&str; 3] = ["Ann", "Bob", "Cy"];

/// A line of an agent's evolution: if it has this value and another agent does this, it may get that value.
struct Line {
    from: usize,
    doer: usize,
    action: usize,
    to: usize,
}

#[test]
fn merged_actions_leave_every_coalition_its_powers() {
    let mut merged = 0;
    for_seeds(150, |rng| {
        // For each agent and value, one bit for each action that it may take.
        let protocols = AGENTS.map(|_| [(); 2].map(|()| rng.usize(1..8)));
        let lines = AGENTS.map(|_| {
            let line =
                |_| Line { from: rng.usize(..2), doer: rng.usize(..3), action: rng.usize(..3), to: rng.usize(..2) };
            (0..4).map(line).collect::<Vec<_>>()
        });
        let allowed =
            |agent: usize, value: usize| (0..3).filter(move |action| protocols[agent][value] >> action & 1 == 1);
        let mut text = String::new();
        for (agent, name) in AGENTS.iter().enumerate() {
            text += &format!("Agent {name}\nVars: x : 0..1; end Vars\nActions = {{a0, a1, a2}};\nProtocol:\n");
            for value in 0..2 {
                text += &format!(
                    "x = {value} : {{{}}};\n",
                    allowed(agent, value).map(|action| format!("a{action}")).collect::<Vec<_>>().join(", ")
                );
            }
            text += "end Protocol\nEvolution:\n";
            for Line { from, doer, action, to } in &lines[agent] {
                let doer = if *doer == agent { String::new() } else { format!("{}.", AGENTS[*doer]) };
                text += &format!("x = {to} if x = {from} and {doer}Action = a{action};\n");
            }
            text += "end Evolution\nend Agent\n";
        }
        text += "Evaluation p0 if Ann.x = 1; p1 if Bob.x = 1; p2 if Cy.x = 1; end Evaluation\n";
        text += "InitStates Ann.x = 0 and Bob.x = 0 and Cy.x = 0; end InitStates\nFormulae EF p0; end Formulae\n";

        let (mut game, mut first_moves) = (Structure::game("plain", AGENTS).nondeterministic(), 0);
        for state in 0..8 {
            let label = ["p0", "p1", "p2"].into_iter().enumerate().filter(|prop| state >> prop.0 & 1 == 1);
            game = game.state(&state.to_string(), label.map(|prop| prop.1));
        }
        for state in 0..8 {
            let value = |agent: usize| state >> agent & 1;
            for (joint, target) in
                (0..27).flat_map(|joint| (0..8).map(move |target| ([joint % 3, joint / 3 % 3, joint / 9], target)))
            {
                let fits = |agent: usize| {
                    let mut enabled = lines[agent]
                        .iter()
                        .filter(|line| line.from == value(agent) && joint[line.doer] == line.action)
                        .peekable();
                    let next = target >> agent & 1;
                    allowed(agent, value(agent)).any(|action| action == joint[agent])
                        && if enabled.peek().is_some() {
                            enabled.any(|line| line.to == next)
                        } else {
                            next == value(agent)
                        }
                };
                if (0..3).all(fits) {
                    game = game.joint_move(
                        &state.to_string(),
                        joint.map(|action| ["a0", "a1", "a2"][action]),
                        &target.to_string(),
                    );
                    first_moves += usize::from(state == 0);
                }
            }
        }
        let mut sample: Sample = Reader::new().parse("m.ispl", text.as_bytes()).unwrap();
        merged += usize::from(sample.iter().all(|(_, explored)| explored.summary().transitions < first_moves));
        sample.push(Side::Negative, game.initial("0").build().unwrap()).unwrap();
        let outcome = learn(&sample, &Options::new().fragment(Fragment::default().propositions(["p?"]))).unwrap();
        assert!(matches!(outcome, Outcome::NotSeparable(_)), "{outcome:?}\n{text}");
    });
    assert!(merged > 0);
}

#[test]
fn nature_is_not_the_last_of_64_agents() {
    let game = |name: &str, targets: [&str; 2]| {
        let game = Structure::game(name, (0..64).map(|agent| format!("a{agent}"))).nondeterministic();
        let game = game.state("start", []).state("won", ["p"]).state("lost", []).initial("start");
        let moves = [
            ("start", "left", targets[0]),
            ("start", "left", targets[1]),
            ("start", "right", "lost"),
            ("won", "left", "won"),
            ("lost", "left", "lost"),
        ];
        let game = moves.into_iter().fold(game, |game, (source, action, target)| {
            game.joint_move(source, std::iter::repeat_n("wait", 63).chain([action]), target)
        });
        game.build().unwrap()
    };
    let [sure, lucky, never] =
        [["won"; 2], ["won", "lost"], ["lost"; 2]].map(|targets| game(&targets.concat(), targets));
    for (positive, negative, quantifier) in [(&sure, &lucky, "<<a63>>"), (&lucky, &never, "E")] {
        let sample = Sample::new([positive.clone()], [negative.clone()]).unwrap();
        for engine in [Engine::Sat, Engine::Sweep] {
            let Outcome::Minimal(found) = learn(&sample, &Options::new().engine(engine)).unwrap() else { panic!() };
            assert!(found.formula.size() == 2 && found.formula.to_string().starts_with(quantifier), "{found:?}");
        }
    }
}
