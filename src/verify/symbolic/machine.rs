//! A model as diagrams: its relation, its reachable states, those with a fair path, and its propositions.

use std::cell::RefCell;

use hashbrown::{HashMap, HashSet};

use super::bdd::{Bdd, Bit, Slot, Store};
use super::encode::Encoder;
use super::game::Game;
use super::graph::{Graph, Justice, closure};
use super::layout::Layout;
use super::relation::{Chain, Relation, clustered, slots};
use super::rules::{Conditions, Hazard, conjuncts, used_variables};
use crate::base::Names;
use crate::lang::{Defect, Errors, Front, Model, System, VarId};
use crate::logic::Op;
use crate::model::Players;

/// The cache has so many entries for each bit, within these bounds.
const CACHE_PER_BIT: usize = 1 << 12;
const CACHE: (usize, usize) = (1 << 12, 1 << 20);

/// A system whose variables have their bits.
pub(super) struct Plan {
    pub system: System,
    pub layout: Layout,
    /// The variables of a state.
    pub kept: Vec<VarId>,
    pub inputs: Vec<VarId>,
    /// Those that only bear on which states are initial.
    others: Vec<VarId>,
}

impl Plan {
    pub fn new(model: &Model, mut system: System) -> Self {
        system.extract_rules();
        let (kept, mut actions) = (system.kept(), Vec::new());
        if let Front::Ispl(game) = model.front() {
            actions.extend(game.players.iter().filter_map(|player| player.action));
        }
        (system.initial, system.step) = (conjuncts(&system, &system.initial), conjuncts(&system, &system.step));
        let used = used_variables(&system, &kept, &actions);
        let rest = used.iter().filter(|own| kept.binary_search(own).is_err());
        let (inputs, others) = rest.partition(|own| system.variables[own.index()].is_input);
        Self { layout: Layout::new(&system, &used), system, kept, inputs, others }
    }

    pub fn store(&self) -> Store {
        Store::new(self.layout.count, (CACHE_PER_BIT * self.layout.count).clamp(CACHE.0, CACHE.1))
    }

    pub fn slots(&self, variables: &[VarId], is_next: bool) -> Vec<Slot> {
        variables.iter().flat_map(|&own| self.layout.slots(own, is_next)).collect()
    }

    /// The variables of a state that are the model's own.
    pub fn shown(&self) -> &[VarId] {
        &self.kept[..self.kept.len() - self.system.monitors]
    }
}

/// All its methods must run [`within`](Store::within) its store, and on the deep stack.
pub(crate) struct Machine {
    pub(super) model: Model,
    pub(super) plan: Plan,
    pub(super) graph: Graph,
    pub(super) game: Option<Game>,
    /// The initial states, whether or not formulas see them.
    pub(super) starts: Bdd,
    /// The states that formulas see, and the initial ones among them.
    pub(crate) live: Bdd,
    pub(crate) initial: Bdd,
    pub(super) has_one_start: bool,
    pub(super) propositions: Names,
    /// For those, and for any others that have been asked for.
    pub(super) atoms: RefCell<HashMap<String, Bdd>>,
    /// The states of some fair paths from the initial state, if there is only one.
    pub(super) lassos: RefCell<Vec<Bdd>>,
    /// The values of the temporal operators, by their operands.
    pub(super) known: RefCell<HashMap<(Op, Bdd, Bdd), Bdd>>,
}

/// Finds the nearest reachable error.
struct Watch<'a> {
    plan: &'a Plan,
    graph: &'a Graph,
    starts: &'a Bdd,
    steps: &'a Conditions,
    /// Those that speak of a state alone.
    in_states: &'a [Hazard],
}

impl Watch<'_> {
    fn look(&self, reached: &Bdd) -> Result<(), Defect> {
        let (Self { plan, graph, steps, .. }, store) = (self, &self.graph.store);
        let mut found: Vec<(&Hazard, Bdd, bool)> =
            self.in_states.iter().map(|hazard| (hazard, hazard.wrong.and(reached), false)).collect();
        let mut chain = None;
        for hazard in steps.hazards.iter().filter(|hazard| hazard.wrong.meets(reached)) {
            let bound = [plan.slots(&plan.kept, true), plan.slots(&plan.inputs, false)].concat();
            let chain =
                chain.get_or_insert_with(|| Chain::new(store, &steps.parts, &slots(&graph.bits, false), &bound));
            found.push((hazard, chain.apply(hazard.wrong.and(reached)), true));
        }
        let wrong = store.any(found.iter().map(|entry| entry.1.clone()));
        let nearest = || {
            let point = graph.rings(self.starts, reached, &wrong).pop()?.and(&wrong).pick(Vec::new())?;
            let (hazard, _, is_of_step) = found.iter().find(|entry| entry.1.contains(&point))?;
            let there = graph.state(&point).and(&hazard.wrong);
            let point = if *is_of_step { steps.within(there) } else { there }.pick(Vec::new())?;
            Some(hazard.defect(&plan.system, &plan.layout, &plan.kept, &point))
        };
        (!wrong.is_empty()).then(nearest).flatten().map_or(Ok(()), Err)
    }
}

fn initial_states(plan: &Plan, store: &Store, conditions: &Conditions) -> Result<Bdd, Defect> {
    let all = conditions.all(store);
    match conditions.hazards.iter().find_map(|hazard| Some((hazard, all.and(&hazard.wrong).pick(Vec::new())?))) {
        Some((hazard, point)) => Err(hazard.defect(&plan.system, &plan.layout, &[], &point)),
        None => Ok(all.exists(&store.set_of(plan.slots(&plan.others, true))).shifted(false)),
    }
}

/// Before its reachable states are known. With it come the inputs that no step is labelled by.
fn graph(
    plan: &Plan,
    store: &Store,
    steps: &Conditions,
    fairness: Vec<Bdd>,
    game: Option<&Game>,
) -> (Graph, HashSet<Slot>) {
    let bits: Vec<Bit> = plan.kept.iter().flat_map(|&own| plan.layout.bits(own)).copied().collect();
    let inputs = plan.slots(&plan.inputs, false);
    let (all, mut labels): (HashSet<Slot>, HashSet<Slot>) = (inputs.iter().copied().collect(), HashSet::new());
    labels.extend(game.iter().flat_map(|game| game.actions.iter().flatten()));
    let justice = |condition: Bdd| {
        let read: Vec<Slot> = condition.support().into_iter().filter(|slot| all.contains(slot)).collect();
        labels.extend(&read);
        Justice { condition, reads_inputs: !read.is_empty() }
    };
    let justice = fairness.into_iter().map(justice).collect();
    let hidden = &all - &labels;
    let labelled = Relation::new(store, clustered(store, steps.parts.clone(), &hidden), &bits, &inputs);
    let plain = match labels.is_empty() {
        true => labelled.clone(),
        false => Relation::new(store, clustered(store, labelled.clusters.clone(), &all), &bits, &inputs),
    };
    let reached = store.constant(true);
    (Graph { store: store.clone(), bits, plain, labelled, reached, justice, compassion: Vec::new() }, hidden)
}

impl Machine {
    /// `tell` hears of the states so far and the newest of them, with the bits that they have.
    pub(super) fn new(
        model: &Model,
        mut plan: Plan,
        store: &Store,
        mut tell: impl FnMut(&Bdd, &Bdd, usize),
    ) -> Result<Self, Defect> {
        let System { initial, step, fairness, atoms, checks, .. } = plan.system.clone();
        let mut encoder = Encoder::new(store, &plan.layout, Errors::new(&mut plan.system));
        let first = Conditions::new(&mut encoder, &[&plan.kept[..], &plan.others].concat(), &initial, true);
        let mut steps = Conditions::new(&mut encoder, &[&plan.kept[..], &plan.inputs].concat(), &step, false);
        steps.hazards.extend(fairness.iter().map(|&id| Hazard::of(&mut encoder, id, None)));
        let fairness = fairness.iter().map(|&id| encoder.truth(id)).collect();
        let demanded = checks.into_iter().chain(atoms.iter().filter(|atom| !atom.is_optional).map(|atom| atom.holds));
        let mut in_states: Vec<Hazard> = demanded.map(|id| Hazard::of(&mut encoder, id, None)).collect();
        in_states.retain(|hazard| !hazard.wrong.is_empty());
        let values: Vec<[Bdd; 2]> =
            atoms.iter().map(|atom| [encoder.truth(atom.holds), encoder.error(atom.holds, None)]).collect();
        let game = Game::of(model, &mut encoder);
        drop(encoder);

        let starts = initial_states(&plan, store, &first)?;
        let (mut graph, hidden) = graph(&plan, store, &steps, fairness, game.as_ref());
        let watch = Watch { plan: &plan, graph: &graph, starts: &starts, steps: &steps, in_states: &in_states };
        let mut depth = 0usize;
        let is_wrong = |all: &Bdd, new: &Bdd| {
            tell(all, new, graph.bits.len());
            depth += 1;
            depth.is_power_of_two() && watch.look(all).is_err()
        };
        let reached = closure(&starts, |sources| graph.plain.image(sources), is_wrong);
        watch.look(&reached)?;
        let inputs = plan.slots(&plan.inputs, false);
        graph.plain = graph.plain.confined(&reached, &graph.bits, &inputs, &inputs.iter().copied().collect());
        graph.labelled = match hidden.len() == inputs.len() {
            true => graph.plain.clone(),
            false => graph.labelled.confined(&reached, &graph.bits, &inputs, &hidden),
        };
        graph.reached = reached.clone();

        let defined = atoms.into_iter().zip(values).filter(|(_, [_, wrong])| !wrong.meets(&reached));
        let defined: Vec<(String, Bdd)> = defined.map(|(atom, [holds, _])| (atom.name, holds)).collect();
        let mut machine = Self {
            model: model.clone(),
            propositions: defined.iter().map(|atom| &atom.0).collect(),
            atoms: RefCell::new(defined.into_iter().collect()),
            lassos: RefCell::default(),
            known: RefCell::default(),
            initial: starts.clone(),
            has_one_start: false,
            live: reached,
            plan,
            graph,
            game,
            starts,
        };
        machine.keep_fair_states();
        machine.has_one_start = machine.count(&machine.initial) == 1u8.into();
        Ok(machine)
    }

    /// Only NuSMV hides dead ends even without fairness. An ISPL model's constraints are formulas over all paths.
    fn keep_fair_states(&mut self) {
        if let Front::Ispl(game) = self.model.front() {
            let justice = |formula| Justice { condition: self.states(formula), reads_inputs: false };
            self.graph.justice = game.fairness.iter().map(justice).collect();
            self.known.get_mut().clear();
        }
        if self.game.is_none() || !self.graph.justice.is_empty() {
            self.live = self.graph.fair_core(&self.live);
            self.initial = self.starts.and(&self.live);
        }
    }

    pub(crate) fn store(&self) -> &Store {
        &self.graph.store
    }

    pub(super) fn players(&self) -> Players<'_> {
        match (self.model.front(), &self.game) {
            (Front::Ispl(own), Some(game)) => Players { agents: &game.agents, groups: &own.groups, has_nature: true },
            _ => Players { agents: &[], groups: &[], has_nature: false },
        }
    }

    /// Where a proposition holds. In SMV it can be any condition on the state's variables. Any other holds nowhere.
    pub(crate) fn atom(&self, name: &str) -> Bdd {
        if let Some(known) = self.atoms.borrow().get(name) {
            return known.clone();
        }
        let (store, Front::Smv(program)) = (self.store(), self.model.front()) else {
            return self.store().constant(false);
        };
        let mut namer = program.namer();
        let Ok(id) = namer.atom(name, false) else { return store.constant(false) };
        let id = namer.system().exprs.or_false(id);
        let holds = Encoder::new(store, &self.plan.layout, Errors::new(namer.system())).truth(id);
        self.atoms.borrow_mut().extend((!store.has_failed()).then(|| (name.to_owned(), holds.clone())));
        holds
    }
}
