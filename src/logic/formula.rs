//! The public formula type, and its translation to and from a sample's numbering.

use std::fmt;
use std::str::FromStr;

use super::parser::Parsed;
use super::print::{self, Native};
use super::{Dag, FormulaError, Knowledge, NodeId, Op, Quantifier, Slot, english, parser};
use crate::base::{Names, natural_order};
use crate::model::{AgentId, Coalition, Players, PropId};

/// A CTL or ATL formula, which may also speak of what agents know. It names its propositions and agents, so it belongs to no one sample.
///
/// ```
/// use branchlearn::Formula;
///
/// let formula: Formula = "AG(->(req,AF(grant)))".parse()?;
/// assert_eq!(formula.to_string(), "AG (req -> AF grant)");
/// assert_eq!(formula.size(), 5);
/// # Ok::<(), branchlearn::FormulaError>(())
/// ```
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Formula {
    pub(super) dag: Dag<Op<Quantifier>>,
    /// In order of first use, and `agents` sorted, so that equal formulas have equal fields.
    pub(super) propositions: Vec<String>,
    pub(super) agents: Vec<String>,
}

impl Formula {
    /// The number of distinct subformulas.
    pub fn size(&self) -> usize {
        self.dag.len()
    }

    /// The propositions that it mentions.
    pub fn propositions(&self) -> impl Iterator<Item = &str> {
        self.propositions.iter().map(String::as_str)
    }

    pub(crate) fn agents(&self) -> impl Iterator<Item = &str> {
        self.agents.iter().map(String::as_str)
    }

    /// Whether it is written as ATL, even if only with `<<>>`.
    pub(crate) fn has_coalitions(&self) -> bool {
        self.dag.nodes().iter().any(|node| matches!(node.label, Op::Temporal(_, Quantifier::Agents(_))))
    }

    /// Whether it speaks of what agents know.
    pub(crate) fn has_knowledge(&self) -> bool {
        self.dag.nodes().iter().any(|node| matches!(node.label, Op::Knows(..)))
    }

    /// The formula as one English sentence.
    pub fn to_english(&self) -> String {
        english::sentence(self)
    }

    pub(super) fn assemble<'a>(
        dag: &Dag<Op<Quantifier>>,
        proposition: impl Fn(PropId) -> &'a str,
        agents: &[String],
    ) -> Self {
        let coalitions = dag.nodes().iter().filter_map(|node| match node.label {
            Op::Temporal(_, Quantifier::Agents(coalition)) | Op::Knows(_, Quantifier::Agents(coalition)) => {
                Some(coalition)
            }
            _ => None,
        });
        let mut used: Vec<AgentId> = coalitions.flat_map(Coalition::members).collect::<Coalition>().members().collect();
        used.sort_by(|a, b| natural_order(&agents[a.index()], &agents[b.index()]));
        let renumber = |quantifier| match quantifier {
            Quantifier::Agents(old) => {
                Quantifier::Agents((0..used.len()).filter(|&new| old.contains(used[new])).map(AgentId::new).collect())
            }
            other => other,
        };
        let mut names = Names::default();
        Self {
            dag: dag.relabelled(|op| op.translate(|prop| PropId::new(names.intern(proposition(prop))), renumber)),
            propositions: names.iter().map(String::from).collect(),
            agents: used.iter().map(|agent| agents[agent.index()].clone()).collect(),
        }
    }

    pub(super) fn from_parsed(parsed: &Parsed) -> Self {
        let dag = parsed.dag.relabelled(|slot| match slot {
            Slot::Fixed(op) => op,
            _ => unreachable!("there is no hole"),
        });
        Self::assemble(&dag, |prop| parsed.propositions.name(prop.index()), &parsed.agents)
    }

    /// Names a formula over a sample's propositions and players. Where one is nature, it has `A` and `E`.
    pub(crate) fn from_dag(dag: &Dag, propositions: &Names, players: Players) -> Self {
        let agents = players.agents;
        let quantifier = |coalition| match coalition {
            Coalition::EMPTY if players.count() > agents.len() => Quantifier::All,
            _ if coalition.len() > agents.len() => Quantifier::Exists,
            _ => Quantifier::Agents(coalition),
        };
        let dag = dag.relabelled(|op| op.translate(|prop| prop, quantifier));
        Self::assemble(&dag, |prop| propositions.name(prop.index()), agents)
    }

    /// The formula over a structure's agents, node for node. Its propositions keep their numbers.
    pub(crate) fn bind(&self, players: Players) -> Result<Dag, FormulaError> {
        let binding = AgentBinding::new(&self.agents, players)?;
        self.dag.nodes().iter().try_for_each(|node| require_agent(node.label, &self.agents, players))?;
        Ok(self.dag.relabelled(|op| op.translate(|prop| prop, |quantifier| binding.coalition(quantifier))))
    }

    pub(crate) fn proposition(&self, prop: PropId) -> &str {
        &self.propositions[prop.index()]
    }

    pub(crate) fn subformula(&self, root: NodeId) -> Self {
        Self::assemble(&self.dag.subformula(root), |prop| self.proposition(prop), &self.agents)
    }

    /// The agents that an operator of knowledge names.
    pub(super) fn knowers(&self, who: Quantifier) -> Vec<&str> {
        if let Quantifier::Agents(group) = who { self.members(group) } else { Vec::new() }
    }

    pub(super) fn members(&self, coalition: Coalition) -> Vec<&str> {
        coalition.members().map(|agent| self.agents[agent.index()].as_str()).collect()
    }
}

/// `K` takes an agent, where the other operators also take a group.
pub(super) fn require_agent(op: Op<Quantifier>, named: &[String], players: Players) -> Result<(), FormulaError> {
    let Op::Knows(Knowledge::Individual, Quantifier::Agents(who)) = op else { return Ok(()) };
    let unknown = who.members().map(|own| &named[own.index()]).find(|name| !players.agents.contains(name));
    unknown
        .map_or(Ok(()), |name| Err(FormulaError::UnknownAgent { name: name.clone(), agents: players.agents.to_vec() }))
}

/// Where the agents and groups that a text names stand among those of a structure.
pub(super) struct AgentBinding {
    places: Vec<Coalition>,
    everyone: Coalition,
}

impl AgentBinding {
    pub fn new(named: &[String], players: Players) -> Result<Self, FormulaError> {
        let agents = players.agents;
        let agent = |name: &String| {
            let unknown = || FormulaError::UnknownAgent { name: name.clone(), agents: agents.to_vec() };
            agents.iter().position(|agent| agent == name).map(AgentId::new).ok_or_else(unknown)
        };
        let place = |name: &String| match players.groups.iter().find(|group| group.name == *name) {
            Some(group) if !agents.contains(name) => group.members.iter().map(agent).collect(),
            _ => agent(name).map(|agent| [agent].into_iter().collect()),
        };
        let places = named.iter().map(place).collect::<Result<_, _>>()?;
        Ok(Self { places, everyone: Coalition::everyone(players.count()) })
    }

    pub fn all_named(&self) -> Coalition {
        self.places.iter().flat_map(|place| place.members()).collect()
    }

    pub fn coalition(&self, quantifier: Quantifier) -> Coalition {
        match quantifier {
            Quantifier::All => Coalition::EMPTY,
            Quantifier::Exists => self.everyone,
            Quantifier::Agents(named) => {
                named.members().flat_map(|agent| self.places[agent.index()].members()).collect()
            }
        }
    }
}

impl FromStr for Formula {
    type Err = FormulaError;

    fn from_str(text: &str) -> Result<Self, FormulaError> {
        match parser::parse(text)? {
            (_, Some(hole)) => Err(FormulaError::at(text, hole, "`?` belongs in a sketch, not in a formula")),
            (parsed, None) => Ok(Self::from_parsed(&parsed)),
        }
    }
}

impl fmt::Display for Formula {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&print::print(self, &Native::Ascii))
    }
}

impl fmt::Debug for Formula {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Formula({self})")
    }
}
