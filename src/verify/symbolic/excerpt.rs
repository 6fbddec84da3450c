//! Some runs of a model, as a structure. Each of its moves is one of the model, and a fair path goes on from each state.
//!
//! Runs at random seldom find what matters, so the diagrams steer some: to where each literal and each pair of literals
//! holds, around cycles on which a literal holds throughout, and into the parts that have no way back.

use hashbrown::HashMap;

use super::bdd::{Bdd, Point, slot};
use super::graph::{Run, closure};
use super::machine::Machine;
use crate::base::{BitSet, Jagged, MEGAWORK};
use crate::lang::Front;
use crate::model::{
    Actions, AgentId, Arena, Control, Explored, IDLE, Misses, PropId, Rules, StateId, Valuations, merge_moves,
};
use crate::verify::explore::{Unruled, views};

/// The states that each way of sampling may add, and the work that it may take.
const STATES_PER_STAGE: usize = 1000;
const WORK_PER_STAGE: u64 = 800 * MEGAWORK;
/// The share of that work for one fixpoint that can be done without.
const FIXPOINTS_PER_STAGE: u64 = 6;
/// The cycles whose ways in are kept.
const MOST_HOMES: usize = 6;
const RUN_LENGTH: usize = 40;
/// For each kind of run, how likely a bit is to change where it may.
const RESTLESSNESS: [f32; 3] = [0.0, 0.05, 0.5];
/// The bits that are tried for one that can change in a step.
const FLIPS: usize = 8;

#[derive(Default)]
pub(super) struct Excerpt {
    points: Vec<Point>,
    numbers: HashMap<Point, usize>,
    moves: Vec<Vec<(StateId, Misses)>>,
}

impl Excerpt {
    /// One initial state that leads to itself. It stands for a model of which only the names are needed.
    pub fn outline(machine: &Machine) -> Self {
        let points: Vec<Point> = machine.initial.pick(Vec::new()).into_iter().collect();
        Self { moves: vec![vec![(StateId::new(0), 0)]; points.len()], points, ..Self::default() }
    }

    pub fn sample(machine: &Machine) -> Self {
        let (graph, atoms) = (&machine.graph, machine.propositions.iter().map(|name| machine.atom(name)));
        let literals = atoms.flat_map(|atom| [atom.not(), atom]).filter(|own| own.meets(&machine.live)).collect();
        let mut sampler = Sampler {
            machine,
            excerpt: Self::default(),
            rings: graph.rings(&machine.initial, &machine.live, &machine.store().constant(false)),
            homes: Vec::new(),
            literals,
            letters: Vec::new(),
            lasting: Vec::new(),
            rng: fastrand::Rng::with_seed(0),
        };
        sampler.run();
        sampler.excerpt
    }

    /// In a game, nature makes all moves.
    pub fn explored(self, machine: &Machine) -> Explored {
        let (plan, mut labels, mut arena, mut packed) =
            (&machine.plan, Jagged::default(), Arena::default(), Vec::new());
        let declared = plan.kept.iter().map(|own| &plan.system.variables[own.index()]);
        let mut valuations =
            Valuations::new(declared.map(|own| (own.name.clone(), own.domain.clone())), plan.system.monitors);
        let atoms: Vec<Bdd> = machine.propositions.iter().map(|name| machine.atom(name)).collect();
        let mut actions =
            machine.game.as_ref().map(|game| Actions::new(game.agents.clone(), [IDLE].into_iter().collect()));
        if let (Some(actions), Front::Ispl(game)) = (&mut actions, machine.model.front()) {
            (actions.has_nature, actions.groups) = (true, game.groups.clone());
        }
        for (point, mut moves) in self.points.iter().zip(self.moves) {
            valuations.pack(plan.kept.iter().map(|&own| plan.layout.index(own, false, point)), &mut packed);
            valuations.push(&packed);
            labels.push((0..atoms.len()).filter(|&own| atoms[own].contains(point)).map(PropId::new));
            merge_moves(&mut moves);
            let row = match &mut actions {
                Some(actions) => {
                    let (agents, is_fair) = (actions.agents().len(), !machine.graph.justice.is_empty());
                    actions.push_menu(&vec![vec![0]; agents]);
                    arena.push_cells(&[], &[moves.into()], Rules { nature: AgentId::new(agents), is_fair })
                }
                None => arena.push_fair_row(Control::of(&[]), moves.into_iter()),
            };
            arena.push_state(row);
        }
        arena.views = views(machine.observers(), &plan.kept, &valuations);
        let initial = (0..self.points.len()).filter(|&own| machine.initial.contains(&self.points[own]));
        Explored {
            valuations: valuations.defining(std::sync::Arc::new(Unruled::new(plan.system.clone()))),
            propositions: machine.propositions.clone(),
            initial: initial.map(StateId::new).collect(),
            named_in_fairness: None,
            labels,
            arena,
            actions,
        }
    }
}

struct Sampler<'a> {
    machine: &'a Machine,
    excerpt: Excerpt,
    /// The states by their distance from the initial ones.
    rings: Vec<Bdd>,
    /// For some fair cycles of the excerpt, the states within each distance of them.
    homes: Vec<Vec<Bdd>>,
    literals: Vec<Bdd>,
    /// The literals of each state of the excerpt, and those that hold all around each of its cycles.
    letters: Vec<BitSet<PropId>>,
    lasting: Vec<BitSet<PropId>>,
    rng: fastrand::Rng,
}

impl Sampler<'_> {
    /// Calls `add` with 0, 1 and so on, for as long as the stage may go on.
    fn stage(&mut self, times: usize, mut add: impl FnMut(&mut Self, usize) -> Option<()>) {
        let store = self.machine.store();
        let (states, work) = (self.excerpt.points.len() + STATES_PER_STAGE, store.work() + WORK_PER_STAGE);
        for number in 0..times {
            if self.excerpt.points.len() > states || store.work() > work || store.has_failed() {
                break;
            }
            add(self, number);
        }
    }

    fn run(&mut self) {
        let (machine, count) = (self.machine, self.literals.len());
        let (store, graph, live) = (machine.store(), &machine.graph, &machine.live);
        self.stage(1, |this, _| this.visit(&machine.initial).map(drop));
        self.stage(MOST_HOMES, |this, _| {
            let can_return = store.any(this.homes.iter().filter_map(|rings| rings.last().cloned()));
            this.visit(&live.minus(&can_return)).map(drop)
        });
        self.stage(STATES_PER_STAGE, |this, number| this.wander(RESTLESSNESS[number % RESTLESSNESS.len()]));
        let mut order: Vec<PropId> = (0..count).map(PropId::new).collect();
        self.rng.shuffle(&mut order);
        self.stage(count, |this, number| {
            let is_new = !this.letters.iter().any(|letter| letter.contains(order[number]));
            is_new.then(|| this.visit(&this.literals[order[number].index()].clone())).flatten().map(drop)
        });
        self.stage(count, |this, number| this.pair_up(order[number]));
        self.stage(count, |this, number| {
            this.lasting.iter().all(|letter| !letter.contains(order[number])).then_some(())?;
            let inside = this.literals[order[number].index()].and(live);
            let core = store.attempt(WORK_PER_STAGE / FIXPOINTS_PER_STAGE, || graph.fair_core(&inside))?;
            let mut run = Run { states: this.way_to(&core)?, loops_to: None };
            graph.close(&mut run, &core)?;
            let last = this.add_lasso(&run)?;
            this.go_home(vec![last])
        });
    }

    fn wish(&mut self, around: &[bool], restlessness: f32) -> Point {
        let count = 2 * self.machine.plan.layout.count;
        (0..count).map(|slot| around.get(slot).is_some_and(|&own| own) != (self.rng.f32() < restlessness)).collect()
    }

    /// Only the slots of a state are left.
    fn key(&self, point: &Point) -> Point {
        let mut key = vec![false; 2 * self.machine.plan.layout.count];
        self.machine.graph.bits.iter().map(|&bit| slot(bit, false) as usize).for_each(|own| key[own] = point[own]);
        key
    }

    fn is_known(&self, point: &Point) -> bool {
        self.excerpt.numbers.contains_key(&self.key(point))
    }

    fn number(&mut self, point: &Point) -> usize {
        let (key, Excerpt { points, numbers, moves }) = (self.key(point), &mut self.excerpt);
        *numbers.entry(key).or_insert_with_key(|key| {
            let letter = BitSet::from_fn(self.literals.len(), |own: PropId| self.literals[own.index()].contains(key));
            self.letters.push(letter);
            points.push(key.clone());
            moves.push(Vec::new());
            points.len() - 1
        })
    }

    fn add(&mut self, path: &[Point]) {
        for step in path.windows(2) {
            let (from, to) = (self.number(&step[0]), StateId::new(self.number(&step[1])));
            let (machine, mut labels) = (self.machine, None);
            let misses = machine.graph.justice.iter().rev().fold(0, |misses, justice| {
                let is_met = match justice.reads_inputs {
                    true => labels.get_or_insert_with(|| machine.labels(&step[0], &step[1])).meets(&justice.condition),
                    false => justice.condition.contains(&step[0]),
                };
                misses << 1 | Misses::from(!is_met)
            });
            self.excerpt.moves[from].push((to, misses));
        }
    }

    /// Returns its last state.
    fn add_lasso(&mut self, run: &Run) -> Option<Point> {
        self.add(&run.states);
        let cycle: Vec<usize> = run.states[run.loops_to?..].iter().map(|state| self.number(state)).collect();
        let letters = cycle.into_iter().map(|state| self.letters[state].clone());
        self.lasting.extend(letters.reduce(|all, letter| all.intersection(&letter)));
        run.states.last().cloned()
    }

    /// Adds a path, and a way on from it to a cycle.
    fn go_home(&mut self, mut path: Vec<Point>) -> Option<()> {
        let (graph, live, last) = (&self.machine.graph, &self.machine.live, path.last()?.clone());
        let home = self.homes.iter().find(|rings| rings.last().is_some_and(|all| all.contains(&last)));
        if let Some(rings) = home {
            let distance = rings.partition_point(|ring| !ring.contains(&last));
            for ring in rings[..distance].iter().rev() {
                let last = path.last()?;
                path.push(graph.successors(last).and(ring).pick(last.clone())?);
                if self.is_known(path.last()?) {
                    break;
                }
            }
            self.add(&path);
            return Some(());
        }
        // Only a game without fairness shows its dead ends.
        let core = if self.machine.game.is_some() { graph.fair_core(live) } else { live.clone() };
        let mut run = Run { states: path, loops_to: None };
        let end = if graph.extend(&mut run, live, &core).and_then(|()| graph.close(&mut run, &core)).is_some() {
            self.add_lasso(&run)?
        } else {
            graph.extend(&mut run, live, &self.machine.dead_ends())?;
            self.add(&run.states);
            run.states.pop().inspect(|last| _ = self.number(last))?
        };
        if self.homes.len() < MOST_HOMES {
            let (mut rings, limit) = (Vec::new(), graph.store.work() + WORK_PER_STAGE);
            closure(
                &graph.state(&end),
                |targets| graph.before(live, targets),
                |all, _| {
                    rings.push(all.clone());
                    graph.store.work() > limit
                },
            );
            self.homes.push(rings);
        }
        Some(())
    }

    /// A path to one of the nearest goals, from an initial state or one of the excerpt.
    fn way_to(&mut self, goal: &Bdd) -> Option<Vec<Point>> {
        let (graph, wish) = (&self.machine.graph, self.wish(&[], 0.5));
        let distance =
            goal.meets(&self.machine.live).then(|| self.rings.iter().position(|ring| ring.meets(goal)))??;
        let mut path = vec![self.rings[distance].and(goal).pick(wish)?];
        for ring in self.rings[..distance].iter().rev() {
            let later = path.last().filter(|later| !self.is_known(later));
            let Some(later) = later else { break };
            path.push(graph.plain.preimage(&graph.state(later), None).and(ring).pick(later.clone())?);
        }
        path.reverse();
        Some(path)
    }

    /// Returns the number of the goal that it has added.
    fn visit(&mut self, goal: &Bdd) -> Option<usize> {
        let path = self.way_to(goal)?;
        let last = path.last()?.clone();
        self.go_home(path).map(|()| self.number(&last))
    }

    /// Adds states until the literal has been seen with every other that it can hold with.
    fn pair_up(&mut self, literal: PropId) -> Option<()> {
        let with = self.letters.iter().filter(|letter| letter.contains(literal));
        let mut seen = with.fold(BitSet::empty(self.literals.len()), |all, letter| all.union(letter));
        let (scope, limit) =
            (self.literals[literal.index()].and(&self.machine.live), self.letters.len() + STATES_PER_STAGE / 10);
        for other in seen.complement().iter() {
            if !seen.contains(other) && self.letters.len() < limit && scope.meets(&self.literals[other.index()]) {
                let found = self.visit(&scope.and(&self.literals[other.index()]))?;
                seen = seen.union(&self.letters[found]);
            }
        }
        Some(())
    }

    /// A run at random from a state of the excerpt, or from an initial one.
    fn wander(&mut self, restlessness: f32) -> Option<()> {
        let (graph, live, wish) = (&self.machine.graph, &self.machine.live, self.wish(&[], 0.5));
        let known = self.excerpt.points.get(self.rng.usize(..=self.excerpt.points.len() * 5 / 4));
        let mut path = vec![known.cloned().or_else(|| self.machine.initial.pick(wish))?];
        for _ in 0..RUN_LENGTH {
            let last = path.last()?;
            let (mut next, wish) = (graph.successors(last).and(live), self.wish(last, restlessness));
            let mut flips = (0..FLIPS).filter_map(|_| self.rng.choice(&graph.bits)).map(|&bit| slot(bit, false));
            let flipped = |slot| Some(graph.store.cube([(slot, !last[slot as usize])])).filter(|own| own.meets(&next));
            if let Some(flipped) = flips.find_map(flipped) {
                next = next.and(&flipped);
            }
            let Some(next) = next.pick(wish) else { break };
            path.push(next);
        }
        self.go_home(path)
    }
}
