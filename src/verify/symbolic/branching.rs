//! CTL and ATL. A value is exact within the states that formulas see, and means nothing outside them.

use super::bdd::Bdd;
use super::graph::{Run, closure};
use super::machine::Machine;
use crate::base::MEGAWORK;
use crate::logic::{Dag, Formula, NodeId, Op, Temporal};
use crate::model::Coalition;

/// The values that are kept for later formulas.
const MOST_KNOWN: usize = 20_000;
/// The lassos that are kept for them, and the work of finding one.
const MOST_LASSOS: usize = 32;
const WORK_FOR_LASSO: u64 = 30 * MEGAWORK;

/// Applies `step` until nothing changes.
fn fixpoint(mut value: Bdd, step: impl Fn(&Bdd) -> Bdd) -> Bdd {
    loop {
        match step(&value) {
            next if next == value || value.store().has_failed() => return value,
            next => value = next,
        }
    }
}

impl Machine {
    /// Where an operator holds, given where its operands do. A unary one reads `right`.
    pub(crate) fn apply(&self, op: Op, left: &Bdd, right: &Bdd) -> Bdd {
        match op {
            Op::Const(value) => self.store().constant(value),
            Op::Prop(_) => unreachable!("a proposition is looked up by its name"),
            Op::Not => right.not(),
            Op::And => left.and(right),
            Op::Or => left.or(right),
            Op::Implies => left.not().or(right),
            Op::Knows(..) => self.remembered(op, right, right, |_, operand| self.known(op, operand)),
            Op::Temporal(temporal, coalition) => {
                self.remembered(op, left, right, |left, right| self.temporal(temporal, coalition, left, right))
            }
        }
    }

    /// The operands that `compute` gets are cut down to the states that formulas see. A constant keys a search forwards.
    fn remembered(&self, op: Op, left: &Bdd, right: &Bdd, compute: impl FnOnce(&Bdd, &Bdd) -> Bdd) -> Bdd {
        let key = (op, left.and(&self.live), right.and(&self.live));
        if let Some(known) = self.known.borrow().get(&key) {
            return known.clone();
        }
        let (value, mut known) = (compute(&key.1, &key.2), self.known.borrow_mut());
        if known.len() >= MOST_KNOWN {
            known.clear();
        }
        known.extend((!self.store().has_failed()).then(|| (key, value.clone())));
        value
    }

    pub(crate) fn is_exists(&self, coalition: Coalition) -> bool {
        coalition.len() == self.players().count()
    }

    fn temporal(&self, temporal: Temporal, coalition: Coalition, left: &Bdd, right: &Bdd) -> Bdd {
        let (live, is_strategic) = (&self.live, coalition != Coalition::EMPTY && !self.is_exists(coalition));
        // Where a coalition can leave no fair path, it wins whatever it is after.
        let is_excused = is_strategic && !self.graph.justice.is_empty() && temporal != Temporal::Finally;
        let right = if is_excused { right.or(&self.unfair_states(coalition)) } else { right.clone() };
        // A least fixpoint is `seed | (guard & Pre)`, and a greatest one `seed & (!guard | Pre)`.
        let (seed, guard) = match temporal {
            Temporal::Until => (right, left.clone()),
            Temporal::WeakUntil => (left.or(&right), live.minus(&right)),
            Temporal::Release => (right, live.minus(left)),
            _ => (right, live.clone()),
        };
        match (&self.game, is_strategic) {
            (Some(game), true) => {
                let force = |good: &Bdd| game.can_force(self, coalition, good);
                match temporal {
                    Temporal::Next => force(&seed),
                    _ if temporal.is_greatest() => fixpoint(seed, |own| own.minus(&guard.minus(&force(own)))),
                    _ => self.fair_attractor(&guard, seed, force),
                }
            }
            _ => {
                let is_exists = coalition != Coalition::EMPTY;
                let signed = |set: Bdd| if is_exists { set } else { live.minus(&set) };
                let (graph, seed) = (&self.graph, signed(seed));
                signed(match temporal {
                    Temporal::Next => graph.before(live, &seed),
                    _ if temporal.is_greatest() != is_exists => graph.until(&guard, &seed),
                    _ if seed == *live && self.game.is_none() => seed,
                    _ => graph.until(&seed, &seed.minus(&guard)).or(&graph.fair_core(&seed)),
                })
            }
        }
    }

    /// A set that agrees with an operator's at the initial states. With only one, a search forwards from it serves
    /// all formulas that have the same guard.
    pub(crate) fn at_start(&self, temporal: Temporal, coalition: Coalition, left: &Bdd, right: &Bdd) -> Bdd {
        let (graph, live, is_exists) = (&self.graph, &self.live, self.is_exists(coalition));
        let signed = |set: &Bdd| set.signed(is_exists);
        let reach = |guard: &Bdd| {
            self.remembered(Op::Const(true), guard, guard, |guard, _| {
                let step = |sources: &Bdd| graph.plain.image(&sources.and(guard)).and(live);
                if guard == live { live.clone() } else { closure(&self.initial, step, |_, _| false) }
            })
        };
        let lasts = |inside: &Bdd| {
            self.lassos.borrow().iter().any(|lasso| lasso.is_subset(inside)) || {
                let inside = reach(inside).and(inside);
                let core =
                    self.remembered(Op::Const(false), &inside, &inside, |inside, _| self.core_with_lasso(inside));
                !core.is_empty()
            }
        };
        let has_path = match (temporal, is_exists) {
            _ if !self.has_one_start || !(is_exists || coalition == Coalition::EMPTY) || temporal.is_weak() => {
                return self.apply(Op::Temporal(temporal, coalition), left, right);
            }
            (Temporal::Next, _) => graph.plain.image(&self.initial).and(live).meets(&signed(right)),
            (Temporal::Finally, true) | (Temporal::Globally, false) => live.meets(&signed(right)),
            (Temporal::Until, true) => reach(left).meets(right),
            (Temporal::Until, false) => !reach(&right.not()).is_subset(&left.or(right)) || lasts(&right.not()),
            _ => lasts(&signed(right)),
        };
        self.store().constant(has_path == is_exists)
    }

    /// The fair core of a set that the initial state can reach all of. A lasso in it is kept, as it may settle later questions.
    fn core_with_lasso(&self, inside: &Bdd) -> Bdd {
        let (graph, store, core) = (&self.graph, self.store(), self.graph.fair_core(inside));
        let lasso = || {
            let mut run = Run { states: graph.path(&self.initial, inside, &core, &Vec::new())?, loops_to: None };
            graph.close(&mut run, &core).map(|()| store.any(run.states.iter().map(|point| graph.state(point))))
        };
        if !core.is_empty() && self.lassos.borrow().len() < MOST_LASSOS {
            let found = store.attempt(WORK_FOR_LASSO, lasso).flatten();
            self.lassos.borrow_mut().extend(found);
        }
        core
    }

    fn unfair_states(&self, coalition: Coalition) -> Bdd {
        let none = self.store().constant(false);
        self.apply(Op::Temporal(Temporal::Finally, coalition), &none, &none)
    }

    /// Where a coalition can make every fair path reach the goal within the guard: it gets nearer, or keeps missing a constraint.
    fn fair_attractor(&self, guard: &Bdd, goal: Bdd, force: impl Fn(&Bdd) -> Bdd) -> Bdd {
        let attracted = |goal: Bdd| fixpoint(goal, |won| won.or(&guard.and(&force(won))));
        fixpoint(attracted(goal), |won| {
            self.graph.justice.iter().fold(won.clone(), |won, justice| {
                let missing = guard.minus(&justice.condition);
                attracted(won.or(&fixpoint(missing, |trap| trap.and(&force(&won.or(trap))))))
            })
        })
    }

    /// Computes the value of a node, and those that it needs. `dag` is the formula over the model's agents.
    fn fill(&self, formula: &Formula, dag: &Dag, root: NodeId, values: &mut [Option<Bdd>]) -> Bdd {
        let mut pending = vec![root];
        while let Some(&id) = pending.last() {
            let node = dag[id];
            if let Some(operand) = node.operands().find(|operand| values[operand.index()].is_none()) {
                pending.push(operand);
                continue;
            }
            let mut operands = node.operands().filter_map(|operand| values[operand.index()].as_ref());
            let left = operands.next().unwrap_or(&self.live);
            values[id.index()] = Some(match node.label {
                Op::Prop(prop) => self.atom(formula.proposition(prop)),
                op => self.apply(op, left, operands.next().unwrap_or(left)),
            });
            pending.pop();
        }
        values[root.index()].clone().unwrap_or_else(|| self.live.clone())
    }

    /// The formula over the model's agents, which must have those that it names.
    pub(super) fn bound(&self, formula: &Formula) -> Dag {
        formula.bind(self.players()).expect("its agents are the model's")
    }

    /// Where each node holds.
    pub(super) fn values(&self, formula: &Formula, dag: &Dag) -> Vec<Bdd> {
        let mut values = vec![None; dag.len()];
        dag.ids().map(|id| self.fill(formula, dag, id, &mut values)).collect()
    }

    pub(crate) fn states(&self, formula: &Formula) -> Bdd {
        let dag = self.bound(formula);
        self.fill(formula, &dag, dag.root(), &mut vec![None; dag.len()])
    }

    /// Whether it has this value at all initial states. A leading `AG` takes no fixpoint, as all states are reachable.
    pub(crate) fn is_throughout(&self, formula: &Formula, wanted: bool) -> bool {
        let dag = self.bound(formula);
        let (mut values, mut seen) = (vec![None; dag.len()], hashbrown::HashSet::new());
        let mut pending = vec![(dag.root(), wanted, false)];
        while let Some(demand @ (id, wanted, is_everywhere)) = pending.pop() {
            let (node, scope) = (dag[id], if is_everywhere { &self.live } else { &self.initial });
            match (node.label, wanted) {
                _ if !seen.insert(demand) => {}
                (Op::Not, _) => pending.push((node.right, !wanted, is_everywhere)),
                (Op::And, true) | (Op::Or, false) => {
                    pending.extend([node.right, node.left].map(|operand| (operand, wanted, is_everywhere)))
                }
                (Op::Temporal(Temporal::Globally, Coalition::EMPTY), true) => pending.push((node.right, true, true)),
                (Op::Temporal(Temporal::Finally, who), false) if self.is_exists(who) => {
                    pending.push((node.right, false, true))
                }
                _ if scope.meets(&self.fill(formula, &dag, id, &mut values).signed(!wanted)) => return false,
                _ => {}
            }
        }
        true
    }
}
