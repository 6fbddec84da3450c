//! Formulas as another tool reads them, with no more parentheses than it needs.

use super::tool::Tool;
use crate::base::Names;
use crate::logic::formula::AgentBinding;
use crate::logic::print::{Spelling, Style, fold_negations, needs_parentheses, print};
use crate::logic::{Comparison, Dag, Formula, FormulaError, Knowledge, Op, Quantifier, is_path};
use crate::model::{Coalition, Group, Language, Players, PropId, Sample};

/// The largest tree that is written out for a tool with no way to share subformulas.
const MAX_TREE: usize = 1_000_000;

/// A tool's syntax, with the names that some formulas have in it.
pub(super) struct Target {
    tool: Tool,
    propositions: Vec<String>,
    /// MCMAS has no constants, so they are made of one of its models' propositions.
    any_proposition: Option<String>,
    /// The sample's agents, where the text names any.
    agents: Vec<String>,
    binding: AgentBinding,
    /// The coalitions that the text lists by their members.
    groups: Vec<Coalition>,
    group_names: Vec<String>,
    pub renamed: Vec<(String, String)>,
}

impl Target {
    /// The formulas' coalitions are of the players' agents.
    pub fn new(
        tool: Tool,
        dags: &[Dag<Op<Quantifier>>],
        propositions: &Names,
        players: Players,
        sample: &Sample,
    ) -> Result<Self, FormulaError> {
        if dags.iter().any(|dag| dag.tree_size() > MAX_TREE) {
            return Err(tool.lacks("without shared subformulas it would have over a million nodes"));
        }
        let (agents, binding) = (players.agents, AgentBinding::new(players.agents, players)?);
        let is_everywhere = |name: &&str| {
            sample.iter().all(|(_, own)| own.language() == Some(Language::Ispl) && own.has_proposition(name))
        };
        let any_proposition = sample.propositions().iter().find(is_everywhere).map(String::from);
        let (mut groups, mut knowers) = (Vec::new(), Vec::new());
        for node in dags.iter().flat_map(Dag::nodes) {
            match (tool, node.label) {
                (Tool::Mcmas, Op::Const(_)) if any_proposition.is_none() => {
                    return Err(tool.lacks("its formulas have no `true` or `false`"));
                }
                (Tool::Mcmas, Op::Knows(_, who)) => match binding.coalition(who) {
                    agent if agent.len() == 1 => knowers.push(agent),
                    group => groups.extend((!groups.contains(&group)).then_some(group)),
                },
                (_, Op::Knows(..)) => return Err(tool.lacks("it has no operators of knowledge")),
                (_, Op::Temporal(temporal, _)) if temporal.is_weak() => {
                    return Err(tool.lacks("it has no W or R, and no other way to say those of a coalition"));
                }
                (_, Op::Temporal(_, quantifier)) => {
                    let coalition = binding.coalition(quantifier);
                    let listed = match tool {
                        Tool::Prototype => !agents.is_empty() && coalition.len() <= agents.len(),
                        Tool::NuSmv => {
                            coalition != Coalition::EMPTY && coalition != binding.coalition(Quantifier::Exists)
                        }
                        Tool::Mcmas => coalition != Coalition::EMPTY && quantifier != Quantifier::Exists,
                    };
                    if listed && !groups.contains(&coalition) {
                        groups.push(coalition);
                    }
                }
                _ => {}
            }
        }
        if tool == Tool::NuSmv && !groups.is_empty() {
            return Err(tool.lacks("it has no coalitions but the empty one, A, and that of all agents, E"));
        }
        let mut renamed = Vec::new();
        let propositions =
            tool.rename(&propositions.iter().map(String::from).collect::<Vec<_>>(), sample, false, &mut renamed)?;
        let mut renamed_agents = Vec::new();
        let is_used = |name: &String| {
            groups.iter().chain(&knowers).flat_map(|group| group.members()).any(|agent| agents[agent.index()] == *name)
        };
        let new_agents = tool.rename(
            if groups.is_empty() && knowers.is_empty() { &[] } else { agents },
            &Sample::default(),
            true,
            &mut renamed_agents,
        )?;
        renamed.extend(renamed_agents.into_iter().filter(|(old, _)| is_used(old)));
        let declared = || sample.explored().flat_map(|structure| structure.groups());
        let mut fresh =
            (1..).map(|number| format!("g{number}")).filter(|name| declared().all(|group| group.name != *name));
        let mut group_names: Vec<String> = Vec::new();
        for coalition in &groups {
            let members = || coalition.members().map(|agent| &agents[agent.index()]);
            let is_same = |group: &&Group| {
                group.members.len() == coalition.len() && members().all(|agent| group.members.contains(agent))
            };
            let own =
                declared().filter(is_same).map(|group| group.name.clone()).find(|name| !group_names.contains(name));
            group_names.extend(own.or_else(|| fresh.next()));
        }
        Ok(Self { tool, propositions, any_proposition, agents: new_agents, binding, groups, group_names, renamed })
    }

    pub fn print(&self, dag: &Dag<Op<Quantifier>>) -> String {
        let dag = fold_negations(dag, self.propositions.len(), |prop| self.comparison(prop).is_some());
        print(&Formula { dag, propositions: Vec::new(), agents: Vec::new() }, self)
    }

    fn comparison(&self, prop: PropId) -> Option<Comparison<'_>> {
        Comparison::of(&self.propositions[prop.index()]).filter(|_| self.tool == Tool::NuSmv)
    }

    /// Only an expression of an SMV model can be more than a name.
    fn leaf(&self, prop: PropId) -> String {
        let own = PropId::new(prop.index() % self.propositions.len());
        match (&self.propositions[own.index()], self.comparison(own)) {
            (_, Some(comparison)) if own != prop => comparison.negated().to_string(),
            (name, None) if self.tool == Tool::NuSmv && !is_path(name) => format!("({name})"),
            (name, _) => name.clone(),
        }
    }

    fn members(&self, coalition: Coalition, separator: &str) -> String {
        coalition.members().map(|agent| self.agents[agent.index()].as_str()).collect::<Vec<_>>().join(separator)
    }

    pub fn groups_section(&self) -> String {
        let line = |(name, &group): (&String, &Coalition)| format!("  {name} = {{{}}};\n", self.members(group, ", "));
        let lines: String = self.group_names.iter().zip(&self.groups).map(line).collect();
        if lines.is_empty() { lines } else { format!("Groups\n{lines}end Groups\n\n") }
    }

    fn quantifier(&self, quantifier: Quantifier) -> String {
        let coalition = self.binding.coalition(quantifier);
        match self.groups.iter().position(|&group| group == coalition) {
            Some(_) if self.tool == Tool::Prototype => format!("<{}>", self.members(coalition, "")),
            Some(index) => format!("<{}>", self.group_names[index]),
            None if coalition == Coalition::EMPTY => "A".to_owned(),
            None => "E".to_owned(),
        }
    }
}

impl Style for Target {
    fn spell(&self, _: &Formula, op: Op<Quantifier>) -> Spelling {
        let operator = match op {
            Op::Const(value) if self.tool == Tool::NuSmv => return Spelling::prefix(value.to_string().to_uppercase()),
            Op::Const(value) => {
                let made = |name: &String| format!("({name} {} !{name})", if value { "or" } else { "and" });
                let name = self.any_proposition.as_ref().filter(|_| self.tool == Tool::Mcmas);
                return Spelling::prefix(name.map_or(value.to_string(), made));
            }
            Op::Prop(prop) => return Spelling::prefix(self.leaf(prop)),
            Op::Knows(knowledge, who) => {
                let group = self.binding.coalition(who);
                let opening = match self.groups.iter().position(|&own| own == group && group.len() > 1) {
                    Some(index) => format!("{}({}, ", knowledge.max(Knowledge::Mutual).name(), self.group_names[index]),
                    None => format!("K({}, ", self.members(group, "")),
                };
                return Spelling::new(opening, "", ")");
            }
            Op::Not => "!".to_owned(),
            Op::And => "&".to_owned(),
            Op::Or => "|".to_owned(),
            Op::Implies => "->".to_owned(),
            Op::Temporal(temporal, quantifier) => format!("{}{}", self.quantifier(quantifier), temporal.letter()),
        };
        match (self.tool, op) {
            (Tool::Prototype, _) => Spelling::new(operator + "(", ",", ")"),
            (Tool::NuSmv, Op::And) => Spelling::infix(" & "),
            (Tool::NuSmv, Op::Or) => Spelling::infix(" | "),
            (Tool::Mcmas, Op::And) => Spelling::infix(" and "),
            (Tool::Mcmas, Op::Or) => Spelling::infix(" or "),
            (_, Op::Implies) => Spelling::infix(" -> "),
            (Tool::NuSmv, Op::Temporal(temporal, who)) if temporal.is_binary() => {
                Spelling::new(self.quantifier(who) + "[", temporal.infix(), "]")
            }
            (Tool::Mcmas, Op::Temporal(temporal, who)) if temporal.is_binary() => {
                Spelling::new(self.quantifier(who) + "(", temporal.infix(), ")")
            }
            (_, Op::Not) => Spelling::prefix(operator),
            _ => Spelling::prefix(operator + " "),
        }
    }

    fn encloses(&self, parent: Op<Quantifier>, operand: Op<Quantifier>, is_left: bool) -> bool {
        self.tool != Tool::Prototype && needs_parentheses(parent, operand, is_left)
    }
}
