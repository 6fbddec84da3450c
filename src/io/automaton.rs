//! Systems with labels on their edges that are built in code.

use hashbrown::HashMap;

use super::settings::Settings;
use crate::lang::{ReadError, Source};
use crate::model::{LabelledSystem, Structure};

/// A system with labels on its edges, such as a Mealy machine or a DFA. It converts into an [`Input`](crate::Input), and
/// is then read as the same machine in a DOT file would be. Any text can be a name, and naming a state declares it.
///
/// ```
/// use branchlearn::{Automaton, Options, Request};
///
/// let door = Automaton::new("door").initial("shut").exchange("shut", "knock", "creak", "open");
/// let door = door.state("open", ["draught"]).action("open", "slam", "shut");
/// let report = Request::new(&Options::new()).check(r#"AG ("out:creak" -> draught)"#, &door.into())?;
/// assert_eq!(report.consistent, Some(true));
/// # Ok::<(), branchlearn::report::RequestError>(())
/// ```
#[derive(Debug, Clone)]
#[must_use]
pub struct Automaton {
    name: String,
    system: LabelledSystem,
    /// For each label `input/output`, the length of its input.
    splits: HashMap<String, usize>,
}

impl Automaton {
    /// A system without states. `name` is what errors and results call it.
    pub fn new(name: impl Into<String>) -> Self {
        Self { name: name.into(), system: LabelledSystem::default(), splits: HashMap::new() }
    }

    /// Makes these propositions hold in a state.
    pub fn state<'a>(mut self, name: &str, propositions: impl IntoIterator<Item = &'a str>) -> Self {
        let node = self.system.node(name);
        propositions.into_iter().for_each(|proposition| self.system.add_node_proposition(node, proposition));
        self
    }

    /// Makes a state initial.
    pub fn initial(mut self, state: &str) -> Self {
        let node = self.system.node(state);
        self.system.add_initial(node);
        self
    }

    /// Adds an edge, after which the proposition `action` holds. An empty action is no proposition.
    pub fn action(mut self, source: &str, action: &str, target: &str) -> Self {
        let label = if action.is_empty() { self.system.label("", Vec::new) } else { self.system.action(action) };
        self.edge(source, label, target)
    }

    /// Adds an edge of a Mealy machine, after which the propositions `in:input` and `out:output` hold.
    pub fn exchange(mut self, source: &str, input: &str, output: &str, target: &str) -> Self {
        let mut name = format!("{input}/{output}");
        // `a/b` with `c` is not `a` with `b/c`.
        while *self.splits.entry_ref(name.as_str()).or_insert(input.len()) != input.len() {
            name.push('\'');
        }
        let label = self.system.label(&name, || vec![format!("in:{input}"), format!("out:{output}")]);
        self.edge(source, label, target)
    }

    fn edge(mut self, source: &str, label: u32, target: &str) -> Self {
        let [source, target] = [source, target].map(|state| self.system.node(state));
        self.system.add_edge(source, label, target);
        self
    }

    pub(super) fn name(&self) -> &str {
        &self.name
    }

    pub(super) fn read(&self, settings: &Settings) -> Result<Structure, ReadError> {
        let structure = settings.finish(self.system.clone(), &Source::new(&self.name, Vec::new())?);
        structure.map_err(ReadError::without_line)
    }
}
