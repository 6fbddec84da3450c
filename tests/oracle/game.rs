//! Structures as plain tables.

use branchlearn::Structure;
use fastrand::Rng;

pub const PROPOSITIONS: [&str; 3] = ["p", "q", "r"];

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Kripke,
    TurnBased(usize),
    Concurrent(usize),
    /// A game of one agent fewer, with nondeterminism. The last is nature, which only `E` has.
    Branching(usize),
}

impl Kind {
    pub fn random(rng: &mut Rng) -> Self {
        [
            Self::Kripke,
            Self::Kripke,
            Self::Kripke,
            Self::TurnBased(1),
            Self::TurnBased(2),
            Self::TurnBased(3),
            Self::Concurrent(2),
            Self::Concurrent(2),
            Self::Concurrent(3),
        ][rng.usize(..9)]
    }

    /// Whether the coalition is `E`, and not just all agents.
    pub fn is_exists(self, coalition: usize) -> bool {
        self.own_agents() < self.agents() && coalition + 1 == 1 << self.agents()
    }

    /// The agents that have names.
    pub fn own_agents(self) -> usize {
        self.agents() - usize::from(matches!(self, Self::Kripke | Self::Branching(_)))
    }

    pub fn coalitions(self) -> Vec<usize> {
        (0..1 << self.agents())
            .filter(|&coalition| coalition < 1 << self.own_agents() || self.is_exists(coalition))
            .collect()
    }

    pub fn random_coalition(self, rng: &mut Rng) -> usize {
        self.coalitions()[rng.usize(..self.coalitions().len())]
    }

    pub fn agents(self) -> usize {
        match self {
            Self::Kripke => 1,
            Self::TurnBased(agents) | Self::Concurrent(agents) | Self::Branching(agents) => agents,
        }
    }
}

#[derive(Debug, Clone)]
pub struct Game {
    pub kind: Kind,
    pub initial: Vec<usize>,
    /// For each state, one bit for each proposition.
    pub labels: Vec<usize>,
    /// For each state, every joint action with its target.
    pub moves: Vec<Vec<(Vec<usize>, usize)>>,
    /// States, each with a joint action that has no target.
    pub blocked: Vec<(usize, Vec<usize>)>,
    /// For each fairness constraint and state, the targets whose move meets it.
    pub fairness: Vec<Vec<u64>>,
    /// For each agent and state, what it sees there. Without any, all see everything.
    pub observations: Vec<Vec<usize>>,
}

impl Game {
    pub fn random(rng: &mut Rng, kind: Kind, states: usize, propositions: usize) -> Self {
        let row = |rng: &mut Rng| {
            let owner = rng.usize(..kind.agents());
            let mut joints = vec![Vec::new()];
            for agent in 0..kind.agents() {
                let actions = match kind {
                    Kind::Concurrent(agents) => rng.usize(1..=5 - agents),
                    Kind::Branching(_) => rng.usize(1..=2),
                    _ if agent == owner => [1, 1, 2, 2, 3, 4][rng.usize(..6)],
                    _ => 1,
                };
                joints = joints
                    .iter()
                    .flat_map(|joint| (0..actions).map(move |action| [&joint[..], &[action]].concat()))
                    .collect();
            }
            if let Kind::Branching(agents) = kind {
                joints.retain(|joint| joint[agents - 1] == 0 || rng.bool());
                joints.iter_mut().for_each(|joint| joint.truncate(agents - 1));
            }
            joints.into_iter().map(|joint| (joint, rng.usize(..states))).collect()
        };
        let mut initial: Vec<usize> = (0..[1, 1, 2, 3][rng.usize(..4)]).map(|_| rng.usize(..states)).collect();
        initial.sort_unstable();
        initial.dedup();
        Self {
            kind,
            initial,
            labels: (0..states).map(|_| rng.usize(..1 << propositions)).collect(),
            moves: (0..states).map(|_| row(rng)).collect(),
            blocked: Vec::new(),
            fairness: Vec::new(),
            observations: Vec::new(),
        }
    }

    /// Makes some states dead ends, and in a game takes the targets from some joint actions.
    pub fn draw_gaps(&mut self, rng: &mut Rng) {
        for (state, moves) in self.moves.iter_mut().enumerate() {
            match rng.u8(..5) {
                0 => moves.clear(),
                1 if self.kind != Kind::Kripke => {
                    let joint = moves[rng.usize(..moves.len())].0.clone();
                    moves.retain(|other| other.0 != joint);
                    self.blocked.push((state, joint));
                }
                _ => {}
            }
        }
    }

    /// Gives it up to three constraints, on states or on moves.
    pub fn draw_fairness(&mut self, rng: &mut Rng) {
        let constraint = |rng: &mut Rng| {
            let on_moves = rng.bool();
            self.labels.iter().map(|_| if on_moves { rng.u64(..) } else { u64::MAX * rng.u64(..2) }).collect()
        };
        self.fairness = (0..[0, 1, 1, 2, 2, 3][rng.usize(..6)]).map(|_| constraint(rng)).collect();
    }

    pub fn draw_observations(&mut self, rng: &mut Rng) {
        let view = |_| {
            let count = rng.usize(1..=self.labels.len() + 1);
            self.labels.iter().map(|_| rng.usize(..count)).collect()
        };
        self.observations = (0..self.kind.own_agents()).map(view).collect();
    }

    /// The reachable states that an agent takes for this one.
    pub fn alike(&self, agent: usize, state: usize) -> u64 {
        let is_alike = |other| self.observations.get(agent).map_or(other == state, |view| view[other] == view[state]);
        self.states(is_alike) & self.reachable()
    }

    fn states(&self, holds: impl Fn(usize) -> bool) -> u64 {
        (0..self.labels.len()).filter(|&state| holds(state)).fold(0, |set, state| set | 1 << state)
    }

    fn successors(&self, state: usize) -> u64 {
        self.moves[state].iter().fold(0, |set, (_, target)| set | 1 << target)
    }

    /// The states that formulas see: under fairness, those from which a cycle can be reached that meets all constraints.
    pub fn visible(&self) -> u64 {
        if self.fairness.is_empty() {
            return self.states(|_| true);
        }
        let after: Vec<u64> = (0..self.labels.len()).map(|state| self.closure(1 << state)).collect();
        let is_on_fair_cycle = |state: usize| {
            let component = self.states(|other| after[state] >> other & after[other] >> state & 1 == 1);
            let meets =
                |constraint: &Vec<u64>| self.states(|from| constraint[from] & self.successors(from) & component != 0);
            self.fairness.iter().all(|constraint| meets(constraint) & component != 0)
        };
        let on_cycles = self.states(is_on_fair_cycle);
        self.states(|state| after[state] & on_cycles != 0)
    }

    pub fn visible_initial(&self) -> Vec<usize> {
        let visible = self.visible();
        self.initial.iter().copied().filter(|state| visible >> state & 1 == 1).collect()
    }

    /// A copy with one label or one target changed, which is hard to tell from the original.
    pub fn mutant(&self, rng: &mut Rng, propositions: usize) -> Self {
        let (mut mutant, state) = (self.clone(), rng.usize(..self.labels.len()));
        if rng.bool() {
            mutant.labels[state] ^= 1 << rng.usize(..propositions);
        } else {
            let index = rng.usize(..self.moves[state].len());
            mutant.moves[state][index].1 = rng.usize(..self.labels.len());
        }
        mutant
    }

    pub fn build(&self, name: &str) -> Structure {
        let mut builder = match self.kind {
            Kind::Kripke => Structure::kripke(name),
            kind @ Kind::Branching(_) => {
                Structure::game(name, (0..kind.own_agents()).map(|agent| agent.to_string())).nondeterministic()
            }
            kind => Structure::game(name, (0..kind.agents()).map(|agent| agent.to_string())),
        };
        for (state, label) in self.labels.iter().enumerate() {
            builder = builder.state(
                &format!("s{state}"),
                (0..3).filter(|prop| label >> prop & 1 == 1).map(|prop| PROPOSITIONS[prop]),
            );
        }
        for (source, moves) in self.moves.iter().enumerate() {
            for (joint, target) in moves {
                let (source, target) = (format!("s{source}"), format!("s{target}"));
                builder = match self.kind {
                    Kind::Kripke => builder.transition(&source, &target),
                    _ => builder.joint_move(
                        &source,
                        joint.iter().map(|&action| ["a0", "a1", "a2", "a3"][action]),
                        &target,
                    ),
                };
            }
        }
        let names: Vec<String> = (0..self.labels.len()).map(|state| format!("s{state}")).collect();
        for (state, joint) in &self.blocked {
            builder = builder.blocked_move(&names[*state], joint.iter().map(|&action| ["a0", "a1"][action]));
        }
        let is_dead =
            |&state: &usize| self.moves[state].is_empty() && self.blocked.iter().all(|blocked| blocked.0 != state);
        builder = (0..names.len()).filter(is_dead).fold(builder, |builder, state| builder.dead_end(&names[state]));
        for constraint in &self.fairness {
            let whole = (0..names.len()).filter(|&state| constraint[state] == u64::MAX);
            let pairs =
                self.moves.iter().enumerate().flat_map(|(from, moves)| moves.iter().map(move |(_, to)| (from, *to)));
            let met = pairs.filter(|&(from, to)| constraint[from] != u64::MAX && constraint[from] >> to & 1 == 1);
            builder =
                builder.fairness(whole.map(|state| &*names[state]), met.map(|(from, to)| (&*names[from], &*names[to])));
        }
        for (agent, view) in self.observations.iter().enumerate() {
            for seen in 0..=names.len() {
                let states = (0..names.len()).filter(|&state| view[state] == seen);
                builder = builder.observation(&agent.to_string(), states.map(|state| &*names[state]));
            }
        }
        self.initial.iter().fold(builder, |builder, state| builder.initial(&format!("s{state}"))).build().unwrap()
    }

    /// For each joint action, the targets that remain if the coalition plays its part of it.
    pub fn outcomes(&self, state: usize, coalition: usize) -> Vec<u64> {
        if coalition == 0 {
            return vec![self.successors(state)];
        } else if self.kind.is_exists(coalition) {
            return self.moves[state].iter().map(|(_, target)| 1 << target).collect();
        }
        let agree =
            |a: &[usize], b: &[usize]| (0..a.len()).all(|agent| coalition >> agent & 1 == 0 || a[agent] == b[agent]);
        let targets = |joint: &[usize]| {
            self.moves[state].iter().filter(|other| agree(joint, &other.0)).fold(0, |set, other| set | 1 << other.1)
        };
        let blocked = self.blocked.iter().filter(|blocked| blocked.0 == state).map(|blocked| &blocked.1);
        self.moves[state].iter().map(|(joint, _)| joint).chain(blocked).map(|joint| targets(joint)).collect()
    }

    fn closure(&self, mut set: u64) -> u64 {
        for _ in &self.labels {
            set |= (0..self.labels.len())
                .filter(|state| set >> state & 1 == 1)
                .fold(0, |next, state| next | self.successors(state));
        }
        set
    }

    pub fn reachable(&self) -> u64 {
        self.closure(self.initial.iter().fold(0, |set, state| set | 1 << state)) & self.visible()
    }
}
