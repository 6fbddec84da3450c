//! Models in a modelling language: their propositions are chosen for all files together, and then each is explored.

use std::fmt;

use crate::base::WarningKind;
use crate::base::on_deep_stack;
use crate::base::{Limits, Meter};
use crate::base::{Names, quoted_list};
use crate::lang::Source;
use crate::lang::{Atom, Defect};
use crate::lang::{ReadError, ReadErrorKind};
use crate::lang::{ispl, smv};
use crate::logic::{Formula, Fragment, Specification};
use crate::model::{Arena, Explored, Language, Players, PropId, StateId, StateSet, Structure};
use crate::verify::check::{Labelling, evaluate};
use crate::verify::explore::{Abort, Budget, DEFAULT_STATE_LIMIT, Observer, explore, explore_game};

/// What the user has said about such models.
#[derive(Clone, Default)]
pub(super) struct Exploring {
    /// Propositions beyond the model's own.
    pub atoms: Vec<String>,
    /// What narrows both kinds.
    pub fragment: Fragment,
    /// Propositions that every model must have, whatever the fragment.
    pub needed: Vec<String>,
    /// Whether a model is read for its specifications.
    pub is_for_specifications: bool,
    pub state_limit: Option<usize>,
    pub limits: Limits,
    pub observer: Option<Observer>,
}

impl fmt::Debug for Exploring {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Exploring")
            .field("atoms", &self.atoms)
            .field("state_limit", &self.state_limit)
            .finish_non_exhaustive()
    }
}

pub(super) type Specified = (Structure, Vec<Specification>);

impl Source {
    fn defect(&self, Defect { offset, message, .. }: Defect) -> ReadError {
        offset.map_or_else(|| ReadError::new(&self.name, None, &*message), |offset| self.error_at(offset, &*message))
    }

    /// `advice` is for a model that is too large.
    fn abort(&self, abort: Abort, advice: &str) -> ReadError {
        let kind = match abort {
            Abort::Defect(defect) => return self.defect(defect),
            Abort::Stopped(reason) => ReadErrorKind::Stopped(reason),
            Abort::TooLarge(cause) => {
                ReadErrorKind::TooLarge(format!("the model is too large: {cause}. {advice}, or raise --state-limit"))
            }
            Abort::TooWide(cause) => ReadErrorKind::TooLarge(format!("the model is too large: {cause}. {advice}")),
        };
        ReadError::new(&self.name, None, kind)
    }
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

impl Exploring {
    fn budget<'a>(&'a self, source: &'a Source) -> Budget<'a> {
        let states = self.state_limit.unwrap_or(DEFAULT_STATE_LIMIT).min(crate::model::MAX_STATES);
        Budget { name: &source.name, states, limits: &self.limits, observer: self.observer.as_ref() }
    }

    pub fn read_smv(&self, sources: &[&Source]) -> Result<Vec<Specified>, ReadError> {
        let Some(first) = sources.first() else { return Ok(Vec::new()) };
        let work = || {
            let programs =
                sources.iter().map(|source| smv::parse(&source.text).map_err(|defect| source.defect(defect)));
            let programs = programs.collect::<Result<Vec<_>, _>>()?;
            let compile =
                |(program, source): (_, &&Source)| smv::Model::new(program).map_err(|defect| source.defect(defect));
            let mut models = programs.iter().zip(sources).map(compile).collect::<Result<Vec<_>, _>>()?;
            self.add_atoms(&mut models, sources)?;
            models.into_iter().zip(sources).map(|(model, source)| self.explore_smv(model, source)).collect()
        };
        on_deep_stack(work).map_err(|error| ReadError::new(&first.name, None, error))?
    }

    pub fn read_ispl(&self, source: &Source) -> Result<Specified, ReadError> {
        const ADVICE: &str = "Make ranges or sets of actions smaller";
        let work = || {
            let ispl::Model { system, players, groups, fairness, specifications, warnings } =
                ispl::compile(&source.text).map_err(|defect| source.defect(defect))?;
            for Defect { offset, message, .. } in warnings {
                source.warning_at(offset.unwrap_or(0), WarningKind::Ignored, message).emit();
            }
            if let Some(name) = self.needed.iter().find(|&name| system.atoms.iter().all(|atom| atom.name != *name)) {
                return Err(ReadError::new(&source.name, None, format!("`{name}` is not a proposition of Evaluation")));
            }
            let mut explored =
                explore_game(system, &players, &self.budget(source)).map_err(|abort| source.abort(abort, ADVICE))?;
            if !fairness.is_empty() {
                add_fairness(&mut explored, &fairness);
            }
            explored.actions.as_mut().into_iter().zip([groups]).for_each(|(actions, groups)| actions.groups = groups);
            Ok((Structure::explored(&source.name, Language::Ispl, explored), specifications))
        };
        on_deep_stack(work).map_err(|error| ReadError::new(&source.name, None, error))?
    }

    /// Gives each model the propositions that all of them can read.
    fn add_atoms(&self, models: &mut [smv::Model], sources: &[&Source]) -> Result<(), ReadError> {
        let mut names = Names::default();
        let own = models.iter().flat_map(|model| &model.atoms);
        own.chain(&self.atoms).chain(&self.needed).for_each(|name| _ = names.intern(name));
        for pattern in self.fragment.idle_patterns(names.iter(), true) {
            log::warn!("no proposition matches `{pattern}`");
        }
        let offered: Vec<Names> = models.iter().map(|model| model.atoms.iter().collect()).collect();
        let mut lacking = vec![Names::default(); models.len()];
        for name in names.iter() {
            let [is_needed, is_asked_for] =
                [&self.needed, &self.atoms].map(|list| list.iter().any(|other| other == name));
            if !is_needed && !self.fragment.allows_proposition(name, true) {
                continue;
            }
            let is_foreign = |own: &Names| !is_needed && !is_asked_for && own.find(name).is_none();
            let values: Vec<_> =
                models.iter_mut().zip(&offered).map(|(model, own)| model.atom(name, None, is_foreign(own))).collect();
            let defects: Vec<(usize, &Defect)> =
                values.iter().enumerate().filter_map(|(index, value)| Some((index, value.as_ref().err()?))).collect();
            if let Some((index, defect)) = defects.first().filter(|_| is_needed || defects.len() == models.len()) {
                return Err(ReadError::new(
                    &sources[*index].name,
                    None,
                    format!("in the proposition `{name}`: {}", defect.message),
                ));
            }
            defects
                .iter()
                .for_each(|(index, defect)| _ = lacking[*index].intern(defect.undeclared.as_deref().unwrap_or(name)));
            for (model, &holds) in models.iter_mut().zip(values.iter().flatten()).filter(|_| defects.is_empty()) {
                model.system().atoms.push(Atom {
                    name: name.to_owned(),
                    holds,
                    is_optional: !is_needed && !is_asked_for,
                });
            }
        }
        for (names, source) in lacking.iter().zip(sources).filter(|(names, _)| names.len() > 0) {
            let names = quoted_list(&names.iter().collect::<Vec<_>>());
            log::warn!("{} does not have {names} as another model does, so no formula mentions that", source.name);
        }
        Ok(())
    }

    fn explore_smv(&self, mut model: smv::Model, source: &Source) -> Result<Specified, ReadError> {
        const ADVICE: &str = "Leave out variables with --propositions or --ignore, or make ranges smaller";
        if let Some(offset) = model.compassion {
            source.warning_at(offset, WarningKind::Ignored, "COMPASSION has no effect on CTL, as in NuSMV").emit();
        }
        let specifications =
            if self.is_for_specifications { std::mem::take(&mut model.specifications) } else { Vec::new() };
        let mut names: Names = model.system().atoms.iter().map(|atom| &atom.name).collect();
        for (specification, offset) in &specifications {
            for name in specification.formula.iter().flat_map(|formula| formula.propositions()) {
                if names.len() == names.intern(name) {
                    let holds = model.atom(name, *offset, false).map_err(|defect| source.defect(defect))?;
                    model.system().atoms.push(Atom { name: name.to_owned(), holds, is_optional: false });
                }
            }
        }
        if self.is_for_specifications && !model.skipped.is_empty() {
            let kinds: Names = model.skipped.iter().collect();
            let (count, kinds) = (model.skipped.len(), kinds.iter().collect::<Vec<_>>().join(", "));
            log::warn!("{}: {count} specification(s) are not CTL, and are skipped: {kinds}", source.name);
        }
        let mut system = std::mem::take(model.system());
        system.is_narrowed = self.fragment.narrows_propositions();
        let explored = explore(system, &self.budget(source)).map_err(|abort| source.abort(abort, ADVICE))?;
        Ok((
            Structure::explored(&source.name, Language::Smv, explored),
            specifications.into_iter().map(|entry| entry.0).collect(),
        ))
    }
}
