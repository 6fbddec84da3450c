//! States with a relation and fairness: the fixpoints over paths, and paths that bear them out.
//!
//! A model is one such graph, and so is its product with the tableau of a formula.

use super::bdd::{Bdd, Bit, Point, Store, slot};
use super::relation::Relation;

const STEPS_BETWEEN_LOOKS: usize = 3;

/// What a fair path meets again and again.
#[derive(Clone)]
pub(super) struct Justice {
    pub condition: Bdd,
    /// If so, it speaks of a step and not of a state.
    pub reads_inputs: bool,
}

#[derive(Clone)]
pub(super) struct Graph {
    pub store: Store,
    /// Those of a state.
    pub bits: Vec<Bit>,
    pub plain: Relation,
    /// The same with the inputs that fairness reads, and the agents' actions.
    pub labelled: Relation,
    /// It has the successors of all its states. Sets are only exact within it.
    pub reached: Bdd,
    pub justice: Vec<Justice>,
    /// A fair path that meets the first set again and again also meets the second.
    pub compassion: Vec<[Bdd; 2]>,
}

/// A finite path, or a lasso.
#[derive(Default)]
pub(crate) struct Run {
    pub(super) states: Vec<Point>,
    /// The place of the earlier state that the last one repeats.
    pub(super) loops_to: Option<usize>,
}

/// Grows a set until `step` adds nothing, or `is_enough` says so of the set and of what is new in it.
pub(super) fn closure(seed: &Bdd, step: impl Fn(&Bdd) -> Bdd, mut is_enough: impl FnMut(&Bdd, &Bdd) -> bool) -> Bdd {
    let (mut all, mut new) = (seed.clone(), seed.clone());
    let (mut steps, mut takes_all) = (0, false);
    while !new.is_empty() && !is_enough(&all, &new) {
        // Either set will do, so it takes the one that was smaller when it last looked.
        steps += 1;
        takes_all = if steps % STEPS_BETWEEN_LOOKS == 0 { all.size() <= new.size() } else { takes_all };
        new = step(if takes_all { &all } else { &new }).minus(&all);
        all = all.or(&new);
    }
    all
}

impl Graph {
    /// The states among `sources` with a successor among `targets`.
    pub fn before(&self, sources: &Bdd, targets: &Bdd) -> Bdd {
        self.plain.preimage(targets, None).and(sources)
    }

    /// Where some path stays within `guard` until it is at a goal.
    pub fn until(&self, guard: &Bdd, goal: &Bdd) -> Bdd {
        closure(goal, |targets| self.before(guard, targets), |all, _| guard.is_subset(all))
    }

    /// Where some path stays within the set for ever.
    fn endless(&self, mut set: Bdd) -> Bdd {
        loop {
            match self.before(&set, &set) {
                left if left == set => return set,
                left => set = left,
            }
        }
    }

    /// Where some fair path stays within the set for ever. With compassion, a part of that which all the rest can reach.
    pub fn fair_core(&self, set: &Bdd) -> Bdd {
        let mut core = self.endless(set.clone());
        let (count, mut idle) = (self.justice.len() + self.compassion.len(), 0);
        for number in (0..count).cycle() {
            if idle == count || core.is_empty() {
                break;
            }
            let left = match self.justice.get(number) {
                Some(Justice { condition, reads_inputs: true }) => {
                    self.until(&core, &self.labelled.preimage(&core, Some(condition)).and(&core))
                }
                Some(Justice { condition, .. }) => self.until(&core, &core.and(condition)),
                None => {
                    let [asks, answers] = &self.compassion[number - self.justice.len()];
                    core.minus(asks).or(&self.until(&core, &core.and(answers)))
                }
            };
            (idle, core) = if left == core { (idle + 1, left) } else { (0, self.endless(left)) };
        }
        core
    }

    pub fn state(&self, point: &Point) -> Bdd {
        self.store.cube(self.bits.iter().map(|&bit| slot(bit, false)).map(|slot| (slot, point[slot as usize])))
    }

    pub fn successors(&self, point: &Point) -> Bdd {
        self.plain.image(&self.state(point))
    }

    /// The states by their distance from the first ones, up to the nearest goal.
    pub fn rings(&self, first: &Bdd, inside: &Bdd, goal: &Bdd) -> Vec<Bdd> {
        let mut rings = Vec::new();
        let is_there = |_: &Bdd, ring: &Bdd| {
            rings.push(ring.clone());
            ring.meets(goal)
        };
        closure(first, |sources| self.plain.image(sources).and(inside), is_there);
        rings
    }

    /// A path through the rings that ends at a goal in the last of them, and changes little in each step.
    pub fn through(&self, rings: &[Bdd], goal: &Bdd, wish: &Point) -> Option<Vec<Point>> {
        let (last, earlier) = rings.split_last()?;
        let mut path = vec![last.and(goal).pick(wish.clone())?];
        for ring in earlier.iter().rev() {
            let later = &path[path.len() - 1];
            path.push(self.plain.preimage(&self.state(later), None).and(ring).pick(later.clone())?);
        }
        path.reverse();
        Some(path)
    }

    /// A shortest path from one of the first states to a goal, all of whose other states are `inside`.
    pub fn path(&self, first: &Bdd, inside: &Bdd, goal: &Bdd, wish: &Point) -> Option<Vec<Point>> {
        self.through(&self.rings(first, inside, goal), goal, wish)
    }

    /// Goes on to the nearest goal, which may be where the run is.
    pub fn extend(&self, run: &mut Run, inside: &Bdd, goal: &Bdd) -> Option<()> {
        let last = run.states.last()?;
        if !goal.contains(last) {
            let path = self.path(&self.successors(last).and(inside), inside, goal, last)?;
            run.states.extend(path);
        }
        Some(())
    }

    /// Goes on around a fair cycle. The run must end within the [`fair_core`](Self::fair_core) that is given.
    pub fn close(&self, run: &mut Run, core: &Bdd) -> Option<()> {
        loop {
            let start = run.states.len().checked_sub(1)?;
            for Justice { condition, reads_inputs } in &self.justice {
                if *reads_inputs {
                    self.extend(run, core, &self.labelled.preimage(core, Some(condition)))?;
                    let last = run.states.last()?;
                    let next = self.labelled.image(&self.state(last).and(condition)).and(core).pick(last.clone())?;
                    run.states.push(next);
                } else if !run.states[start..].iter().any(|state| condition.contains(state)) {
                    self.extend(run, core, condition)?;
                }
            }
            // Where no answer can be reached, nothing asks for one.
            self.compassion.iter().for_each(|[_, answers]| _ = self.extend(run, core, answers));
            let (home, last) = (self.state(&run.states[start]), run.states.last()?);
            if run.states.len() == start + 1 || !home.contains(last) {
                let rings = self.rings(&self.successors(last).and(core), core, &home);
                let is_home = rings.last()?.meets(&home);
                // Without a way back, it tries again from as far on as it can get.
                let path = self.through(&rings, if is_home { &home } else { core }, last)?;
                run.states.extend(path);
                if !is_home {
                    continue;
                }
            }
            run.loops_to = Some(start);
            return Some(());
        }
    }
}
