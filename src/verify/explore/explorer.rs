//! From compiled models to structures: their propositions are chosen for all together, and then each is explored.

use super::budget::{Backend, Budget, DEFAULT_STATE_LIMIT, Need, Watcher};
use super::game::explore_game;
use super::kripke::explore;
use crate::base::{Advice, Limits, Meter, Names, Warning, WarningKind, quoted_list};
use crate::lang::{Atom, Claim, Defect, ExprId, Front, Gate, Model, ReadError, System, smv};
use crate::logic::{Formula, Fragment, Quantifier};
use crate::model::{Arena, Explored, Language, MAX_STATES, Players, PropId, StateId, StateSet, Structure};
use crate::verify::check::{Labelling, evaluate};
use crate::verify::symbolic::Found;

/// A listing that may take so much work may find one state for each so many units.
const LEAST_WORK_PER_STATE: u64 = 200;

/// How models are explored.
#[derive(Debug, Clone, Default)]
pub(crate) struct Explorer {
    /// Propositions for SMV models, beyond their own.
    pub atoms: Vec<String>,
    /// What narrows both kinds.
    pub fragment: Fragment,
    /// Propositions that every model must have, whatever the fragment.
    pub needed: Vec<String>,
    /// Formulas that will be checked. Their propositions are needed too, but may lack a value under a guard.
    pub formulas: Vec<Formula>,
    pub state_limit: Option<usize>,
    pub backend: Backend,
    /// Unless it is a list, a structure may only stand for its [`Whole`](crate::verify::symbolic::Whole).
    pub need: Need,
    /// A bound on the work of making its diagrams.
    pub most_work: Option<u64>,
    pub limits: Limits,
    pub observer: Watcher,
}

/// A game before it has its fairness, seen through a formula's numbering of propositions.
struct Unconstrained<'a>(&'a Explored, Vec<Option<PropId>>);

impl Labelling for Unconstrained<'_> {
    fn arena(&self) -> &Arena {
        &self.0.arena
    }

    fn states_with(&self, prop: PropId) -> StateSet {
        StateSet::from_fn(self.0.arena.state_count(), |state| self.has(state, prop))
    }

    fn has(&self, state: StateId, prop: PropId) -> bool {
        self.1[prop.index()].is_some_and(|own| self.0.labels[state.index()].contains(&own))
    }
}

/// Each constraint is a formula of the game's own agents and propositions, evaluated over all paths.
fn add_fairness(game: &mut Explored, constraints: &[Formula]) {
    let players = Players {
        agents: game.actions.as_ref().map_or(&[], |actions| actions.agents()),
        groups: &[],
        has_nature: true,
    };
    let numbers = |formula: &Formula| -> Vec<_> {
        formula.propositions().map(|name| game.propositions.find(name).map(PropId::new)).collect()
    };
    let states = |formula: &Formula| {
        let dag = formula.bind(players).ok()?;
        Meter::without_limits(|meter| evaluate(&Unconstrained(game, numbers(formula)), dag.nodes(), meter)).pop()
    };
    let sets: Vec<StateSet> = constraints.iter().filter_map(states).collect();
    game.make_fair(&sets, constraints.iter().flat_map(numbers).flatten().collect());
}

impl System {
    /// Adds the atoms of a claim that speak of the state alone, unless `names` has them already.
    pub(crate) fn add_atoms_of(&mut self, claim: &Claim, names: &mut Names) {
        self.demand_values(&claim.gates(None), &claim.meanings);
        for (name, &meaning) in claim.atoms.iter().zip(&claim.meanings) {
            if !self.exprs.traits(meaning).is_dynamic() && names.len() == names.intern(name) {
                self.atoms.push(Atom {
                    name: name.to_owned(),
                    holds: self.exprs.or_false(meaning),
                    is_optional: false,
                });
            }
        }
    }
}

impl Explorer {
    /// A structure for each model. Those in SMV all get the propositions that each of them can have.
    pub fn explore(&self, models: &[Model]) -> Result<Vec<Structure>, ReadError> {
        let Some(first) = models.first() else { return Ok(Vec::new()) };
        first.source().on_deep_stack(|| self.structures(models, self.systems(models)?))
    }

    /// A structure with the propositions of the model's formulas in CTL and ATL, which need have no others.
    pub fn explore_for_formulas(&self, model: &Model) -> Result<Structure, ReadError> {
        let narrowed = Self { fragment: Fragment::default().propositions([""; 0]), ..self.clone() };
        model.source().on_deep_stack(|| {
            let mut system = narrowed.systems(std::slice::from_ref(model))?.remove(0);
            let mut names = system.atoms.iter().map(|atom| &atom.name).collect();
            let branching = model.specifications().iter().filter(|specification| specification.formula.is_some());
            for claim in branching.flat_map(|specification| specification.claim.iter().flatten()) {
                system.add_atoms_of(claim, &mut names);
            }
            Ok(narrowed.structures(std::slice::from_ref(model), vec![system])?.remove(0))
        })
    }

    fn structures(&self, models: &[Model], mut systems: Vec<System>) -> Result<Vec<Structure>, ReadError> {
        for (model, system) in models.iter().zip(&mut systems) {
            system.mentioned = model.specifications().iter().flat_map(|own| own.atoms()).map(String::from).collect();
            warn_of_compassion(model);
        }
        let can_narrow = models.iter().all(|model| model.language() == Language::Smv)
            && self.fragment != Fragment::default().propositions([""; 0]);
        let advice = [
            Advice::new("propositions", "keeps only the variables that bear on the chosen ones"),
            Advice::new("ignore", "leaves some out"),
        ];
        let found = self.find(models.iter().zip(systems).collect(), if can_narrow { &advice } else { &[] })?;
        let structure = |(model, found): (&Model, Found)| match found {
            Found::Listed(explored) => Structure::explored(model.name(), model.language(), *explored),
            Found::Symbolic(structure) => structure,
        };
        Ok(models.iter().zip(found).map(structure).collect())
    }

    pub fn state_limit(&self) -> usize {
        self.state_limit.unwrap_or(DEFAULT_STATE_LIMIT).min(MAX_STATES)
    }

    /// The reachable states of a model's system, which has its propositions. It must run on the deep stack.
    /// `advice` is for a model that is too large.
    pub fn states(&self, model: &Model, system: System, advice: &[Advice]) -> Result<Explored, ReadError> {
        self.states_within(model, system, None, advice)
    }

    /// The same, where a model that takes more work is too large.
    pub fn states_within(
        &self,
        model: &Model,
        system: System,
        work: Option<u64>,
        advice: &[Advice],
    ) -> Result<Explored, ReadError> {
        let states = self.state_limit().min(work.map_or(usize::MAX, |work| (work / LEAST_WORK_PER_STATE) as usize));
        let budget = Budget { name: model.name(), states, work, limits: &self.limits, observer: &self.observer };
        let explored = match model.front() {
            Front::Smv(_) => {
                explore(system, &budget, |doubt| model.source().warning(WarningKind::PossibleError, doubt).emit())
            }
            Front::Ispl(game) => explore_game(system, &game.players, &budget).map(|mut explored| {
                if !game.fairness.is_empty() {
                    add_fairness(&mut explored, &game.fairness);
                }
                explored.actions.iter_mut().for_each(|actions| actions.groups.clone_from(&game.groups));
                explored
            }),
        };
        explored.map_err(|abort| abort.about(model, advice))
    }

    fn all_needed(&self) -> impl Iterator<Item = &str> {
        self.needed.iter().map(String::as_str).chain(self.formulas.iter().flat_map(Formula::propositions))
    }

    /// Each model's system, with its propositions.
    fn systems(&self, models: &[Model]) -> Result<Vec<System>, ReadError> {
        let mut named: Vec<Named> = models.iter().filter_map(Named::new).collect();
        if !named.is_empty() {
            self.add_atoms(&mut named)?;
        }
        let mut named = named.into_iter();
        let system = |model: &Model| {
            if let Some(mut named) = (model.language() == Language::Smv).then(|| named.next()).flatten() {
                return Ok(self.finish(std::mem::take(named.namer.system())));
            }
            match self.all_needed().find(|&name| model.system().atoms.iter().all(|atom| atom.name != name)) {
                Some(name) => {
                    Err(ReadError::new(model.name(), None, format!("`{name}` is not a proposition of Evaluation")))
                }
                None => Ok(model.system().clone()),
            }
        };
        models.iter().map(system).collect()
    }

    /// Gives each model the propositions that all of them can read.
    fn add_atoms(&self, models: &mut [Named]) -> Result<(), ReadError> {
        let (needed, asked_for): (Names, Names) = (self.all_needed().collect(), self.atoms.iter().collect());
        let own = models.iter().flat_map(|model| model.offered.iter());
        let names: Names = own.chain(asked_for.iter()).chain(needed.iter()).collect();
        for pattern in self.fragment.idle_patterns(names.iter(), true) {
            Warning::new(WarningKind::UnknownName, format!("no proposition matches `{pattern}`")).emit();
        }
        let mut lacking = vec![Names::default(); models.len()];
        for name in names.iter() {
            let is_needed = needed.find(name).is_some();
            if !is_needed && !self.fragment.allows_proposition(name, true) {
                continue;
            }
            let is_optional = !is_needed && asked_for.find(name).is_none();
            let compile = |model: &mut Named| model.namer.atom(name, is_optional && model.offered.find(name).is_none());
            let values: Vec<_> = models.iter_mut().map(compile).collect();
            for model in models.iter_mut() {
                if model.namer.has_wrapped() && !is_optional && model.offered.find(name).is_none() {
                    let message = format!("in the proposition `{name}`: {}", smv::WRAPS);
                    Warning::new(WarningKind::OtherTool, message).about(model.name).emit();
                }
            }
            let defects: Vec<(usize, &Defect)> =
                values.iter().enumerate().filter_map(|(index, value)| Some((index, value.as_ref().err()?))).collect();
            if let Some((index, defect)) = defects.first().filter(|_| is_needed || defects.len() == models.len()) {
                let message = format!("in the proposition `{name}`: {}", defect.message);
                return Err(ReadError::new(models[*index].name, None, message));
            }
            for (index, defect) in &defects {
                lacking[*index].intern(defect.undeclared.as_deref().unwrap_or(name));
            }
            for (model, &holds) in models.iter_mut().zip(values.iter().flatten()).filter(|_| defects.is_empty()) {
                model.namer.system().atoms.push(Atom { name: name.to_owned(), holds, is_optional });
            }
        }
        for (names, model) in lacking.iter().zip(models).filter(|(names, _)| names.len() > 0) {
            let names = quoted_list(&names.iter().collect::<Vec<_>>());
            let message = format!("it does not have {names} as another model does, so no formula mentions that");
            Warning::new(WarningKind::UnknownName, message).about(model.name).emit();
        }
        Ok(())
    }

    /// Narrows an SMV model's system, and lets the guards of the formulas protect their propositions.
    fn finish(&self, mut system: System) -> System {
        system.is_narrowed = self.fragment.narrows_propositions();
        let (names, mut guarded): (Names, _) = (system.atoms.iter().map(|atom| &atom.name).collect(), Vec::new());
        for formula in &self.formulas {
            let Ok(dag) = formula.bind(Players { agents: &[], groups: &[], has_nature: false }) else { continue };
            let places: Vec<usize> = formula.propositions().filter_map(|name| names.find(name)).collect();
            let meanings: Vec<ExprId> = places.iter().map(|&place| system.atoms[place].holds).collect();
            let gates = dag.relabelled(|op| Gate::Op(op.translate(|prop| prop, |_| Quantifier::All)));
            system.demand_values(&gates, &meanings);
            guarded.extend(places);
        }
        for place in guarded {
            let atom = &mut system.atoms[place];
            if !self.needed.contains(&atom.name) {
                atom.holds = system.exprs.or_false(atom.holds);
            }
        }
        system
    }
}

/// An SMV model while it is given its propositions.
struct Named<'a> {
    name: &'a str,
    namer: smv::Namer,
    offered: Names,
}

impl<'a> Named<'a> {
    fn new(model: &'a Model) -> Option<Self> {
        let Front::Smv(program) = model.front() else { return None };
        let mut namer = program.namer();
        Some(Self { name: model.name(), offered: program.offered(&mut namer).iter().collect(), namer })
    }
}

pub(crate) fn warn_of_compassion(model: &Model) {
    if let Front::Smv(program) = model.front()
        && let Some(first) = program.compassion.first()
    {
        model
            .source()
            .warning_at(first.offset, WarningKind::Ignored, "COMPASSION has no effect on CTL, as in NuSMV")
            .emit();
    }
}
