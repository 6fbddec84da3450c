//! Paths that explain a verdict, in the names of the user's model.

use super::bdd::{Bdd, Point};
use super::graph::Run;
use super::machine::Machine;
use crate::lang::VarId;
use crate::logic::{Dag, Formula, Label, NodeId, Op, Temporal};
use crate::model::{Coalition, IDLE};
use crate::verify::check::{Explanation, LookAlike, MAX_FACTS, PathStep, Trace, observers};

/// A path that follows a formula from its root down to one leaf, or into a cycle.
struct Walk<'a> {
    machine: &'a Machine,
    dag: &'a Dag,
    values: &'a [Bdd],
    run: Run,
    facts: Vec<(usize, NodeId)>,
    is_cut_short: bool,
    one_of_many: bool,
}

impl Walk<'_> {
    fn holds(&self, id: NodeId, place: usize) -> bool {
        self.values[id.index()].contains(&self.run.states[place])
    }

    fn follow(&mut self) {
        let (dag, mut temporal) = (self.dag, Vec::<bool>::new());
        for node in dag.nodes() {
            temporal.push(node.label.is_modal() || node.operands().any(|own| temporal[own.index()]));
        }
        let mut id = dag.root();
        loop {
            let (node, place) = (dag[id], self.run.states.len() - 1);
            if !temporal[id.index()] || node.label.is_modal() {
                self.facts.push((place, id));
            }
            let mut reasons = match node.label {
                _ if !temporal[id.index()] => return,
                Op::Temporal(kind, coalition) => {
                    let is_single = self.holds(id, place) == self.machine.is_exists(coalition);
                    let reasons = self.play_out(id, kind);
                    let branches = |step: &[Point]| {
                        let graph = &self.machine.graph;
                        graph.successors(&step[0]).and(&self.machine.live) != graph.state(&step[1])
                    };
                    self.one_of_many |= !is_single && self.run.states[place..].windows(2).any(branches);
                    let Some(reasons) = reasons else { return self.is_cut_short = self.run.loops_to.is_none() };
                    reasons
                }
                Op::Knows(..) => return,
                Op::Not => vec![node.right],
                op => {
                    let decisive = [(node.left, op == Op::Or), (node.right, op != Op::And)];
                    let deciding = decisive.into_iter().filter(|&(own, value)| self.holds(own, place) == value);
                    let simplest = deciding.min_by_key(|(own, _)| temporal[own.index()]);
                    simplest.map_or(vec![node.left, node.right], |(own, _)| vec![own])
                }
            };
            id = reasons.remove(reasons.iter().rposition(|own| temporal[own.index()]).unwrap_or(reasons.len() - 1));
            self.facts.extend(reasons.into_iter().map(|reason| (self.run.states.len() - 1, reason)));
        }
    }

    /// Those of an operator of knowledge that fails where it ends.
    fn look_alikes(&self, formula: &Formula, atoms: &[(&str, Bdd)]) -> Option<Vec<LookAlike>> {
        let (machine, &(place, id)) = (self.machine, self.facts.last().filter(|&&(place, id)| !self.holds(id, place))?);
        let (Op::Knows(knowledge, group), operand) = (self.dag[id].label, self.dag[id].right) else { return None };
        let value = &self.values[operand.index()];
        let look_alike = |(who, point): (Coalition, Point)| {
            let states = machine.graph.path(&machine.initial, &machine.live, &machine.graph.state(&point), &point)?;
            let mut path = machine.trace(&Run { states, loops_to: None }, atoms);
            path.steps.last_mut()?.facts.push((formula.subformula(operand), value.contains(&point)));
            Some(LookAlike {
                agents: who.members().map(|agent| machine.observers()[agent.index()].name.clone()).collect(),
                path,
            })
        };
        machine
            .chain(&observers(knowledge, group), &self.run.states[place], value)?
            .into_iter()
            .map(look_alike)
            .collect()
    }

    /// Moves on until the operands decide a temporal node, and returns them, or closes a cycle.
    fn play_out(&mut self, id: NodeId, kind: Temporal) -> Option<Vec<NodeId>> {
        let (Machine { graph, live, .. }, node) = (self.machine, self.dag[id]);
        let (holds, last) = (self.holds(id, self.run.states.len() - 1), self.run.states.last()?);
        let [left, right] = [node.left, node.right].map(|own| &self.values[own.index()]);
        let inside = self.values[id.index()].signed(holds).and(live);
        let settled = match kind {
            Temporal::Next => {
                let next = graph.successors(last).and(live).and(&right.signed(holds)).pick(last.clone())?;
                self.run.states.push(next);
                return Some(vec![node.right]);
            }
            Temporal::Finally => right.clone(),
            Temporal::Globally => right.not(),
            Temporal::Until | Temporal::WeakUntil => right.or(&left.not()),
            Temporal::Release => left.or(&right.not()),
        };
        if inside.meets(&settled) && graph.extend(&mut self.run, &inside, &settled).is_some() {
            let needs_both = node.label.arity() == 2 && holds == (kind == Temporal::Release);
            return Some(if needs_both { vec![node.left, node.right] } else { vec![node.right] });
        }
        // A goal is not reached by a cycle.
        let core = (!holds || kind.is_greatest()).then(|| graph.fair_core(&inside))?;
        graph.extend(&mut self.run, &inside, &core)?;
        graph.close(&mut self.run, &core).and(None)
    }
}

impl Machine {
    fn spell(&self, variable: VarId, point: &Point) -> String {
        let domain = &self.plan.system.variables[variable.index()].domain;
        domain.spell(self.plan.layout.index(variable, false, point).min(domain.last_index()))
    }

    /// The variables of a state with their values.
    pub(crate) fn valuation(&self, point: &Point) -> Vec<(String, String)> {
        let entry = |&own: &VarId| (self.plan.system.variables[own.index()].name.clone(), self.spell(own, point));
        self.plan.shown().iter().map(entry).collect()
    }

    pub(super) fn state_name(&self, point: &Point) -> String {
        let entries: Vec<String> =
            self.valuation(point).iter().map(|(name, value)| format!("{name}={value}")).collect();
        if entries.is_empty() { "(no variables)".to_owned() } else { entries.join(" ") }
    }

    /// A step with the inputs that can make it, of those that fairness reads or agents choose.
    pub(super) fn labels(&self, from: &Point, to: &Point) -> Bdd {
        let step = self.graph.state(from).and(&self.graph.state(to).shifted(true));
        self.graph.labelled.clusters.iter().fold(step, |step, cluster| step.and(&cluster.bdd))
    }

    fn actions(&self, from: &Point, to: &Point) -> Option<Vec<String>> {
        let (game, point) = (self.game.as_ref()?, self.labels(from, to).pick(Vec::new())?);
        Some(game.inputs.iter().map(|input| input.map_or(IDLE.to_owned(), |own| self.spell(own, &point))).collect())
    }

    /// Each step lists those of the `atoms` that hold there.
    pub(crate) fn trace(&self, run: &Run, atoms: &[(&str, Bdd)]) -> Trace {
        let step = |(place, point): (usize, &Point)| {
            let (before, mut changes) = (place.checked_sub(1).map(|own| &run.states[own]), self.valuation(point));
            let mut old = before.into_iter().flat_map(|before| self.valuation(before));
            changes.retain(|entry| old.next().as_ref() != Some(entry));
            let holding = atoms.iter().filter(|atom| atom.1.contains(point));
            PathStep {
                via: before.and_then(|before| self.actions(before, point)).unwrap_or_default(),
                state: self.state_name(point),
                propositions: holding.map(|atom| atom.0.to_owned()).collect(),
                changes,
                facts: Vec::new(),
            }
        };
        let (steps, is_fair) = (run.states.iter().enumerate().map(step).collect(), !self.graph.justice.is_empty());
        Trace {
            steps,
            loops_to: run.loops_to,
            is_fair,
            is_cut_short: false,
            one_of_many: false,
            run: Vec::new(),
            look_alikes: Vec::new(),
        }
    }

    /// From one of the initial states where the formula has this value. Under a leading `AG` or `EF`, that is the one
    /// with the shortest path.
    fn walk<'a>(&'a self, dag: &'a Dag, values: &'a [Bdd], holds: bool) -> Option<Walk<'a>> {
        let root = dag[dag.root()];
        let starts = values[dag.root().index()].signed(holds).and(&self.initial);
        let is_search = match root.label {
            Op::Temporal(Temporal::Globally, Coalition::EMPTY) => !holds,
            Op::Temporal(Temporal::Finally, who) => holds && self.is_exists(who),
            _ => false,
        };
        let goal = if is_search { values[root.right.index()].signed(holds) } else { starts.clone() };
        let states = self.graph.path(&starts, &self.live, &goal, &Vec::new())?.into_iter().take(1).collect();
        let (run, facts) = (Run { states, loops_to: None }, Vec::new());
        let mut walk = Walk { machine: self, dag, values, run, facts, is_cut_short: false, one_of_many: false };
        walk.follow();
        Some(walk)
    }

    /// The states of such a walk, each as a set, and for a lasso the place of the one that the last repeats.
    pub(crate) fn witness(&self, formula: &Formula, holds: bool) -> Option<(Vec<Bdd>, Option<usize>)> {
        let dag = self.bound(formula);
        let Run { states, loops_to } = self.walk(&dag, &self.values(formula, &dag), holds)?.run;
        Some((states.iter().map(|point| self.graph.state(point)).collect(), loops_to))
    }

    /// Explains the formula by such a walk.
    pub(crate) fn explain(&self, formula: &Formula, holds: bool) -> Option<Explanation> {
        let dag = self.bound(formula);
        let values = self.values(formula, &dag);
        let walk = self.walk(&dag, &values, holds)?;
        let names =
            self.propositions.iter().chain(formula.propositions().filter(|own| self.propositions.find(own).is_none()));
        let atoms: Vec<(&str, Bdd)> = names.map(|name| (name, self.atom(name))).collect();
        let mut trace = self.trace(&walk.run, &atoms);
        trace.look_alikes = walk.look_alikes(formula, &atoms).unwrap_or_default();
        (trace.is_cut_short, trace.one_of_many) = (walk.is_cut_short, walk.one_of_many);
        for &(place, id) in &walk.facts[walk.facts.len().saturating_sub(MAX_FACTS)..] {
            trace.steps[place].facts.push((formula.subformula(id), walk.holds(id, place)));
        }
        Some(Explanation { holds, trace, strategies: Vec::new() })
    }
}
