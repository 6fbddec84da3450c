//! Joint actions: their names, and the check that those of a state form a complete table.

use hashbrown::HashMap;
use smallvec::SmallVec;

use crate::base::{Jagged, Names, index_type, natural_order};
use crate::model::error::MAX_JOINT_ACTIONS;
use crate::model::{
    AgentId, Arena, Chooser, Control, Group, MAX_AGENTS, Misses, ModelError, Outcomes, RowId, Rules, StateId,
};

/// What an agent does where the model gives it no action.
pub(crate) const IDLE: &str = "idle";

index_type!(
    /// A tuple of actions, one for each agent.
    JointId
);

/// For each agent, the actions that it has at some state.
type Menu = Jagged<u32>;

/// The action names of a game.
#[derive(Debug, Clone, Default)]
pub(crate) struct Actions {
    agents: Vec<String>,
    names: Names,
    menus: Vec<Menu>,
    menu_of: Vec<u32>,
    menu_ids: HashMap<Vec<u32>, u32>,
    /// Whether `E` is to be told from the coalition of all agents, even where no row can.
    pub has_nature: bool,
    pub groups: Vec<Group>,
}

impl Actions {
    /// The agents must be sorted. `names` has the actions of all of them.
    pub fn new(agents: Vec<String>, names: Names) -> Self {
        Self { agents, names, ..Self::default() }
    }

    /// Gives the next state these actions for each agent, by their names' numbers. None may lack one.
    pub fn push_menu(&mut self, options: &[Vec<u32>]) {
        let key = options.iter().flat_map(|options| options.iter().copied().chain([u32::MAX])).collect();
        let menu = *self.menu_ids.entry(key).or_insert_with(|| {
            let mut menu = Menu::default();
            options.iter().for_each(|options| menu.push(options.iter().copied()));
            self.menus.push(menu);
            self.menus.len() as u32 - 1
        });
        self.menu_of.push(menu);
    }

    /// For just these states. Without any, for one state in which nobody has a choice.
    pub(in crate::model) fn selected(mut self, states: &[StateId]) -> Self {
        self.menu_of = states.iter().map(|state| self.menu_of[state.index()]).collect();
        if states.is_empty() {
            let idle = self.names.intern(IDLE) as u32;
            self.push_menu(&vec![vec![idle]; self.agents.len()]);
        }
        self
    }

    pub fn agents(&self) -> &[String] {
        &self.agents
    }

    pub fn of_cell(&self, state: StateId, index: usize) -> Vec<&str> {
        self.spell(&self.menus[self.menu_of[state.index()] as usize], index)
    }

    fn spell(&self, menu: &Menu, mut index: usize) -> Vec<&str> {
        let action = |agent| {
            let options: &[u32] = &menu[agent];
            let action = options[index % options.len()];
            index /= options.len();
            self.names.name(action as usize)
        };
        (0..menu.len()).map(action).collect()
    }

    fn describe(&self, menu: &Menu, index: usize) -> String {
        let pairs = self.agents.iter().zip(self.spell(menu, index));
        pairs.map(|(agent, action)| format!("{agent}={action}")).collect::<Vec<_>>().join(", ")
    }
}

/// How a list of joint actions fills a row. Most states of a game share a few of these.
#[derive(Debug)]
struct Layout {
    menu: u32,
    choosers: Vec<Chooser>,
    /// For each joint action of the list, its move index.
    places: Vec<usize>,
    moves: usize,
}

/// Collects a game's actions while it is read.
#[derive(Debug)]
pub(in crate::model) struct ActionsDraft {
    actions: Actions,
    /// For each sorted agent, its place in the author's order.
    written_at: Vec<usize>,
    joints: Jagged<u32>,
    joint_ids: HashMap<SmallVec<[u32; 4]>, JointId>,
    layouts: HashMap<Vec<JointId>, Layout>,
}

impl ActionsDraft {
    pub fn new(agents: Vec<String>) -> Result<Self, ModelError> {
        if agents.is_empty() {
            return Err(ModelError::NoAgents);
        }
        ModelError::check_limit(agents.len(), MAX_AGENTS, "agents")?;
        let mut sorted: Vec<(usize, String)> = agents.into_iter().enumerate().collect();
        sorted.sort_by(|a, b| natural_order(&a.1, &b.1));
        if let Some(pair) = sorted.windows(2).find(|pair| pair[0].1 == pair[1].1) {
            return Err(ModelError::DuplicateAgent(pair[0].1.clone()));
        }
        let (written_at, agents) = sorted.into_iter().unzip();
        Ok(Self {
            actions: Actions::new(agents, Names::default()),
            written_at,
            joints: Jagged::default(),
            joint_ids: HashMap::new(),
            layouts: HashMap::new(),
        })
    }

    /// Takes the actions in the author's order of agents.
    pub fn joint(&mut self, actions: &[&str]) -> Result<JointId, ModelError> {
        if actions.len() != self.written_at.len() {
            return Err(ModelError::ActionCount { found: actions.len(), agents: self.written_at.len() });
        }
        let tuple = self.written_at.iter().map(|&place| self.actions.names.intern(actions[place]) as u32).collect();
        Ok(*self.joint_ids.entry(tuple).or_insert_with_key(|tuple| {
            self.joints.push(tuple.iter().copied());
            JointId::new(self.joints.len() - 1)
        }))
    }

    pub fn idle(&mut self) -> Result<JointId, ModelError> {
        self.joint(&vec![IDLE; self.written_at.len()])
    }

    /// Adds the next state's row. An error comes with the place in `joints` to blame.
    pub fn push_row(
        &mut self,
        arena: &mut Arena,
        state: &str,
        joints: &[JointId],
        targets: &[StateId],
    ) -> Result<RowId, (ModelError, usize)> {
        self.prepare(joints)?;
        let layout = &self.layouts[joints];
        let describe = |index| self.actions.describe(&self.actions.menus[layout.menu as usize], index);
        let mut table: SmallVec<[Option<StateId>; 8]> = smallvec::smallvec![None; layout.moves];
        for (blame, (&place, &target)) in layout.places.iter().zip(targets).enumerate() {
            if table[place].replace(target).is_some_and(|other| other != target) {
                return Err((
                    ModelError::AmbiguousJointAction { state: state.into(), actions: describe(place) },
                    blame,
                ));
            }
        }
        if let Some(missing) = table.iter().position(Option::is_none) {
            return Err((ModelError::MissingJointAction { state: state.into(), actions: describe(missing) }, 0));
        }
        self.actions.menu_of.push(layout.menu);
        Ok(arena.push_row(Control::of(&layout.choosers), table.into_iter().flatten()))
    }

    /// The same where a joint action may have no target, or if the game is nondeterministic, several.
    pub fn push_branching_row(
        &mut self,
        arena: &mut Arena,
        state: &str,
        joints: &[JointId],
        moves: impl Iterator<Item = Option<(StateId, Misses)>>,
        (rules, is_nondeterministic): (Rules, bool),
    ) -> Result<RowId, (ModelError, usize)> {
        self.prepare(joints)?;
        let layout = &self.layouts[joints];
        let describe = |index| self.actions.describe(&self.actions.menus[layout.menu as usize], index);
        let mut table: Vec<Option<Outcomes>> = vec![None; layout.moves];
        for (blame, (&place, outcome)) in layout.places.iter().zip(moves).enumerate() {
            let is_repeated = table[place].as_ref().is_some_and(|cell| cell.first() != outcome.as_ref());
            if is_repeated && !is_nondeterministic {
                return Err((
                    ModelError::AmbiguousJointAction { state: state.into(), actions: describe(place) },
                    blame,
                ));
            }
            table[place].get_or_insert_default().extend(outcome);
        }
        if let Some(missing) = table.iter().position(Option::is_none) {
            return Err((ModelError::MissingJointAction { state: state.into(), actions: describe(missing) }, 0));
        }
        let mut cells: Vec<Outcomes> = table.into_iter().flatten().collect();
        for cell in &mut cells {
            cell.sort_unstable();
            cell.dedup();
        }
        self.actions.menu_of.push(layout.menu);
        Ok(arena.push_cells(&layout.choosers, &cells, rules))
    }

    /// Gives the next state no action at all.
    pub fn push_dead_end(&mut self) {
        self.actions.menu_of.push(0);
    }

    pub fn agent(&self, name: &str) -> Option<AgentId> {
        self.actions.agents.iter().position(|agent| agent == name).map(AgentId::new)
    }

    pub fn agent_count(&self) -> usize {
        self.written_at.len()
    }

    fn prepare(&mut self, joints: &[JointId]) -> Result<(), (ModelError, usize)> {
        if !self.layouts.contains_key(joints) {
            let layout = self.lay_out(joints).map_err(|error| (error, 0))?;
            self.layouts.insert(joints.to_vec(), layout);
        }
        Ok(())
    }

    fn lay_out(&mut self, joints: &[JointId]) -> Result<Layout, ModelError> {
        let mut layout = Layout {
            menu: self.actions.menus.len() as u32,
            choosers: Vec::new(),
            places: vec![0; joints.len()],
            moves: 1,
        };
        let mut menu = Menu::default();
        for agent in 0..self.written_at.len() {
            let action = |joint: &JointId| self.joints[joint.index()][agent];
            let mut options: SmallVec<[u32; 8]> = joints.iter().map(action).collect();
            options.sort_unstable();
            options.dedup();
            for (place, joint) in layout.places.iter_mut().zip(joints) {
                *place += layout.moves * options.partition_point(|&option| option < action(joint));
            }
            layout.moves = layout.moves.saturating_mul(options.len());
            ModelError::check_limit(layout.moves, MAX_JOINT_ACTIONS, "joint actions at one state")?;
            if options.len() > 1 {
                layout.choosers.push(Chooser { agent: AgentId::new(agent), actions: options.len() });
            }
            menu.push(options);
        }
        self.actions.menus.push(menu);
        Ok(layout)
    }

    pub fn finish(self, has_nature: bool) -> Actions {
        Actions { has_nature, ..self.actions }
    }
}
