//! Formulas in the syntaxes of other tools.

use hashbrown::HashSet;

use super::formula::AgentBinding;
use super::fragment::is_path_char;
use super::print::{Native, Spelling, Style, print};
use super::{Dag, Formula, FormulaError, Label, Op, Quantifier, Temporal};
use crate::base::Names;
use crate::model::{Coalition, Group, Language, Players, PropId, Sample};

/// The largest tree that is written out for a tool with no way to share subformulas.
const MAX_TREE: usize = 1_000_000;

const NUSMV_RESERVED: &str = "MODULE DEFINE MDEFINE CONSTANTS VAR IVAR FROZENVAR INIT TRANS INVAR SPEC CTLSPEC LTLSPEC \
    PSLSPEC COMPUTE NAME INVARSPEC FAIRNESS JUSTICE COMPASSION ISA ASSIGN CONSTRAINT SIMPWFF CTLWFF LTLWFF PSLWFF \
    COMPWFF IN MIN MAX MIRROR PRED PREDICATES process array of boolean integer real word word1 bool signed unsigned \
    extend resize sizeof uwconst swconst EX AX EF AF EG AG E F O G H X Y Z A U S V T BU EBF ABF EBG ABG case esac mod \
    next init union in xor xnor self TRUE FALSE count abs max min toint floor READ WRITE CONSTARRAY \
    typeof Word FUN ITYPE NEXTWFF COMPID";

const MCMAS_RESERVED: &str = "Semantics MultiAssignment SingleAssignment MA SA Agent RedStates GreenStates Actions \
    Action Protocol Evolution Evaluation InitStates Groups Fairness Formulae end Environment Obsvars Lobsvars Vars \
    boolean true false Other if and or LTL AG EG AX EX X F G AF EF A E U K GK GCK O DK";

/// A way to write a formula.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Syntax {
    /// What `Display` writes: `AG (req -> AF grant)`.
    #[default]
    Native,
    /// The same with Unicode connectives. It reads back too.
    Unicode,
    /// LaTeX for math mode, without packages.
    Latex,
    /// The prefix form of the paper's prototype, `AG(->(p,AF(q)))`, in which a proposition is
    /// one letter and an agent one digit.
    Prefix,
    /// A NuSMV `CTLSPEC` line.
    NuSmv,
    /// The `Groups` and `Formulae` sections of an MCMAS file.
    Mcmas,
}

/// A formula written in some [`Syntax`].
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Rendered {
    /// The text.
    pub text: String,
    /// The names that the syntax does not allow, each with the one that stands for it.
    pub renamed: Vec<(String, String)>,
}

/// Several formulas written in some [`Syntax`].
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct RenderedList {
    /// The lines that go before them.
    pub opening: Vec<String>,
    /// A line for each.
    pub formulas: Vec<String>,
    /// The lines that go after them.
    pub closing: Vec<String>,
    /// The names that the syntax does not allow, each with the one that stands for it.
    pub renamed: Vec<(String, String)>,
}

impl Formula {
    /// Writes the formula for another tool. `agents` are those of the sample that it is about. With
    /// the sample at hand, use [`render_for`](Self::render_for).
    pub fn render(&self, syntax: Syntax, agents: &[String]) -> Result<Rendered, FormulaError> {
        self.render_among(syntax, agents, &Sample::default())
    }

    /// Writes the formula for another tool. A name that stands for another is none that the sample has.
    /// The propositions of a model in that tool's own language stay as they are.
    pub fn render_for(&self, syntax: Syntax, sample: &Sample) -> Result<Rendered, FormulaError> {
        self.render_among(syntax, sample.agents(), sample)
    }

    /// Writes several formulas for one file, with the same names in all.
    pub fn render_list(formulas: &[Self], syntax: Syntax, sample: &Sample) -> Result<RenderedList, FormulaError> {
        render_list(formulas, syntax, sample.agents(), sample)
    }

    fn render_among(&self, syntax: Syntax, agents: &[String], sample: &Sample) -> Result<Rendered, FormulaError> {
        let RenderedList { opening, formulas, closing, renamed } =
            render_list(std::slice::from_ref(self), syntax, agents, sample)?;
        Ok(Rendered { text: [opening, formulas, closing].concat().join("\n"), renamed })
    }
}

fn render_list(
    formulas: &[Formula],
    syntax: Syntax,
    agents: &[String],
    sample: &Sample,
) -> Result<RenderedList, FormulaError> {
    let unchanged = |style: &dyn Style| {
        Ok(RenderedList {
            formulas: formulas.iter().map(|formula| print(formula, style)).collect(),
            ..RenderedList::default()
        })
    };
    let tool = match syntax {
        Syntax::Native => return unchanged(&Native::Ascii),
        Syntax::Unicode => return unchanged(&Native::Unicode),
        Syntax::Latex => return unchanged(&Latex),
        Syntax::Prefix => Tool::Prototype,
        Syntax::NuSmv => Tool::NuSmv,
        Syntax::Mcmas => Tool::Mcmas,
    };
    let players = Players { agents, ..sample.players() };
    let (mut propositions, mut dags) = (Names::default(), Vec::new());
    for formula in formulas {
        let binding = AgentBinding::new(&formula.agents, players)?;
        let plain = formula.without_weak(|who| binding.coalition(who) == binding.coalition(Quantifier::Exists));
        let bound =
            |who| if let Quantifier::Agents(_) = who { Quantifier::Agents(binding.coalition(who)) } else { who };
        dags.push(
            plain
                .dag
                .relabelled(|op| op.translate(|prop| PropId::new(propositions.intern(plain.proposition(prop))), bound)),
        );
    }
    let target = Target::new(tool, &dags, &propositions, players, sample)?;
    let line = |dag| {
        let body = print(&Formula { dag, propositions: Vec::new(), agents: Vec::new() }, &target);
        match tool {
            Tool::Prototype => body,
            Tool::NuSmv => format!("CTLSPEC {body};"),
            Tool::Mcmas => format!("  {body};"),
        }
    };
    let mut list = RenderedList { formulas: dags.into_iter().map(line).collect(), ..RenderedList::default() };
    if tool == Tool::Mcmas {
        list.opening = target.groups_section().lines().chain(["Formulae"]).map(String::from).collect();
        list.closing.push("end Formulae".to_owned());
    }
    Ok(RenderedList { renamed: target.renamed, ..list })
}

struct Latex;

impl Style for Latex {
    fn spell(&self, formula: &Formula, op: Op<Quantifier>) -> Spelling {
        match op {
            Op::Const(value) => Spelling::prefix(if value { r"\top" } else { r"\bot" }),
            Op::Prop(prop) => Spelling::prefix(latex_name(formula.proposition(prop))),
            Op::Not => Spelling::prefix(r"\neg "),
            Op::And => Spelling::infix(r" \wedge "),
            Op::Or => Spelling::infix(r" \vee "),
            Op::Implies => Spelling::infix(r" \rightarrow "),
            Op::Temporal(temporal, quantifier) => {
                let who = match quantifier {
                    Quantifier::All => r"\mathbf{A}".to_owned(),
                    Quantifier::Exists => r"\mathbf{E}".to_owned(),
                    Quantifier::Agents(coalition) => {
                        let members: Vec<String> = formula.members(coalition).into_iter().map(latex_name).collect();
                        format!(r"\langle\!\langle {} \rangle\!\rangle", members.join(","))
                    }
                };
                match temporal {
                    Temporal::Until => Spelling::new(format!("{who}("), r" \mathbin{\mathbf{U}} ", ")"),
                    Temporal::WeakUntil => Spelling::new(format!("{who}("), r" \mathbin{\mathbf{W}} ", ")"),
                    Temporal::Release => Spelling::new(format!("{who}("), r" \mathbin{\mathbf{R}} ", ")"),
                    _ => Spelling::prefix(format!(r"{who}\mathbf{{{}}}\,", temporal.letter())),
                }
            }
        }
    }

    fn definition(&self) -> Option<[&'static str; 3]> {
        Some([r"\mathbf{let}\ ", " = ", r"\ \mathbf{in}\ "])
    }
}

fn latex_name(name: &str) -> String {
    let mut text = String::from(r"\textit{");
    for c in name.chars() {
        match c {
            '#' | '$' | '%' | '&' | '_' | '{' | '}' => text.extend(['\\', c]),
            '\\' => text.push_str(r"\textbackslash{}"),
            '^' => text.push_str(r"\textasciicircum{}"),
            '~' => text.push_str(r"\textasciitilde{}"),
            '<' => text.push_str(r"\textless{}"),
            '>' => text.push_str(r"\textgreater{}"),
            '|' => text.push_str(r"\textbar{}"),
            _ if c.is_control() => text.push(' '),
            _ => text.push(c),
        }
    }
    text + "}"
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Tool {
    Prototype,
    NuSmv,
    Mcmas,
}

impl Tool {
    fn lacks(self, cause: &'static str) -> FormulaError {
        let syntax = match self {
            Self::Prototype => "the prefix form",
            Self::NuSmv => "NuSMV",
            Self::Mcmas => "MCMAS",
        };
        FormulaError::Inexpressible { syntax, cause }
    }

    fn allows(self, name: &str, is_agent: bool) -> bool {
        let free = |reserved: &str| !reserved.split_whitespace().any(|word| word == name);
        let word = name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
        match self {
            Self::Prototype if is_agent => matches!(name.as_bytes(), [b'0'..=b'9']),
            Self::Prototype => matches!(name.as_bytes(), [b'a'..=b'z']),
            Self::NuSmv => word && name.starts_with(|c: char| !c.is_ascii_digit()) && free(NUSMV_RESERVED),
            Self::Mcmas if is_agent && name == "Environment" => true,
            Self::Mcmas => word && name.starts_with(|c: char| c.is_ascii_alphabetic()) && free(MCMAS_RESERVED),
        }
    }

    /// Names to try in place of one that is not allowed.
    fn substitutes(self, name: &str, is_agent: bool) -> Box<dyn Iterator<Item = String>> {
        match self {
            Self::Prototype if is_agent => Box::new(('0'..='9').map(String::from)),
            Self::Prototype => Box::new(('p'..='z').chain('a'..='o').map(String::from)),
            Self::NuSmv | Self::Mcmas => {
                let mut stem: String = name.chars().map(|c| if c.is_ascii_alphanumeric() { c } else { '_' }).collect();
                if !self.allows(&stem, false) {
                    stem.insert_str(0, if is_agent { "agent_" } else { "p_" });
                }
                Box::new((1..).map(move |number| if number == 1 { stem.clone() } else { format!("{stem}_{number}") }))
            }
        }
    }

    fn rename(
        self,
        names: &[String],
        sample: &Sample,
        is_agent: bool,
        renamed: &mut Vec<(String, String)>,
    ) -> Result<Vec<String>, FormulaError> {
        let mut taken: HashSet<String> = names.iter().cloned().collect();
        let others = sample.propositions();
        let rename = |name: &String| {
            if self == Self::NuSmv && sample.has_own(Language::Smv, name) {
                return Ok(if name.chars().all(is_path_char) { name.clone() } else { format!("({name})") });
            } else if self.allows(name, is_agent) || (self == Self::Mcmas && sample.has_own(Language::Ispl, name)) {
                return Ok(name.clone());
            }
            // The prefix form has too few letters always to keep clear of the other propositions.
            let unused = self.substitutes(name, is_agent).filter(|substitute| others.find(substitute).is_none());
            let substitute =
                unused.chain(self.substitutes(name, is_agent)).find(|substitute| taken.insert(substitute.clone()));
            let substitute = substitute.ok_or(self.lacks("it has names for only 26 propositions and 10 agents"))?;
            renamed.push((name.clone(), substitute.clone()));
            Ok(substitute)
        };
        names.iter().map(rename).collect()
    }
}

/// A tool's syntax, with the names that some formulas have in it.
struct Target {
    tool: Tool,
    propositions: Vec<String>,
    /// The sample's agents, where the text names any.
    agents: Vec<String>,
    binding: AgentBinding,
    /// The coalitions that the text lists by their members.
    groups: Vec<Coalition>,
    group_names: Vec<String>,
    renamed: Vec<(String, String)>,
}

impl Target {
    /// The formulas' coalitions are of the players' agents.
    fn new(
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
        let mut groups = Vec::new();
        for node in dags.iter().flat_map(Dag::nodes) {
            match (tool, node.label) {
                (Tool::Mcmas, Op::Const(_)) => return Err(tool.lacks("its formulas have no `true` or `false`")),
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
        let is_used =
            |name: &String| groups.iter().flat_map(|group| group.members()).any(|agent| agents[agent.index()] == *name);
        let new_agents =
            tool.rename(if groups.is_empty() { &[] } else { agents }, &Sample::default(), true, &mut renamed_agents)?;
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
        Ok(Self { tool, propositions, agents: new_agents, binding, groups, group_names, renamed })
    }

    fn members(&self, coalition: Coalition, separator: &str) -> String {
        coalition.members().map(|agent| self.agents[agent.index()].as_str()).collect::<Vec<_>>().join(separator)
    }

    fn groups_section(&self) -> String {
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
            Op::Const(value) => return Spelling::prefix(value.to_string()),
            Op::Prop(prop) => return Spelling::prefix(&self.propositions[prop.index()]),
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
            (Tool::NuSmv, Op::Temporal(Temporal::Until, who)) => {
                Spelling::new(self.quantifier(who) + " [ ", " U ", " ]")
            }
            (Tool::Mcmas, Op::Temporal(Temporal::Until, who)) => Spelling::new(self.quantifier(who) + "(", " U ", ")"),
            (_, Op::Not) => Spelling::prefix(operator),
            _ => Spelling::prefix(operator + " "),
        }
    }

    /// Everything but a leaf is enclosed, so nothing rests on another tool's precedences.
    fn encloses(&self, _: Op<Quantifier>, operand: Op<Quantifier>, _: bool) -> bool {
        self.tool != Tool::Prototype && operand.arity() > 0
    }
}
