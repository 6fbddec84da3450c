//! A formula as a tree: taking it apart, and joining formulas.

use super::{Dag, Formula, FormulaError, Node, NodeId, Op, Quantifier};
use crate::base::Names;
use crate::model::{AgentId, MAX_AGENTS, PropId};

impl Formula {
    fn top(&self) -> Node<Op<Quantifier>> {
        self.dag[self.dag.root()]
    }

    /// The operator at its root, such as `&`, `AG`, `EU` or `GK`, and after a [coalition](Self::coalition) a letter alone.
    /// The constants are `true` and `false`. A proposition has none.
    ///
    /// ```
    /// use branchlearn::Formula;
    ///
    /// let formula: Formula = "E[ready U <<gate>>X open]".parse()?;
    /// assert_eq!(formula.operator().as_deref(), Some("EU"));
    /// let [ready, next] = &formula.operands()[..] else { panic!("an until has two operands") };
    /// assert_eq!((ready.operator(), next.coalition()), (None, Some(vec!["gate"])));
    /// assert_eq!(ready.negated().or(next)?.to_string(), "!ready | <<gate>>X open");
    /// # Ok::<(), branchlearn::FormulaError>(())
    /// ```
    pub fn operator(&self) -> Option<String> {
        Some(match self.top().label {
            Op::Prop(_) => return None,
            Op::Const(value) => value.to_string(),
            Op::Not => "!".to_owned(),
            Op::And => "&".to_owned(),
            Op::Or => "|".to_owned(),
            Op::Implies => "->".to_owned(),
            Op::Temporal(temporal, Quantifier::All) => format!("A{}", temporal.letter()),
            Op::Temporal(temporal, Quantifier::Exists) => format!("E{}", temporal.letter()),
            Op::Temporal(temporal, Quantifier::Agents(_)) => temporal.letter().to_string(),
            Op::Knows(knowledge, _) => knowledge.name().to_owned(),
        })
    }

    /// The agents that the operator at its root names, if it is one that does.
    pub fn coalition(&self) -> Option<Vec<&str>> {
        let mut named = None;
        self.top().label.translate(|prop| prop, |quantifier| named = Some(quantifier));
        if let Some(Quantifier::Agents(coalition)) = named { Some(self.members(coalition)) } else { None }
    }

    /// The operands of the operator at its root.
    pub fn operands(&self) -> Vec<Self> {
        self.top().operands().map(|operand| self.subformula(operand)).collect()
    }

    /// `!self`.
    #[must_use]
    pub fn negated(&self) -> Self {
        let nodes = self.dag.nodes().iter().copied().chain([Node::unary(Op::Not, self.dag.root())]);
        Self { dag: Dag::from_nodes(nodes), ..self.clone() }
    }

    /// `self & other`. This and the next two fail only if the formulas name over 64 agents between them.
    pub fn and(&self, other: &Self) -> Result<Self, FormulaError> {
        self.joined(Op::And, other)
    }

    /// `self | other`.
    pub fn or(&self, other: &Self) -> Result<Self, FormulaError> {
        self.joined(Op::Or, other)
    }

    /// `self -> other`.
    pub fn implies(&self, other: &Self) -> Result<Self, FormulaError> {
        self.joined(Op::Implies, other)
    }

    fn joined(&self, label: Op<Quantifier>, other: &Self) -> Result<Self, FormulaError> {
        let (mut propositions, mut agents, mut nodes) = (Names::default(), Names::default(), Vec::new());
        for part in [self, other] {
            let places: Vec<AgentId> = part.agents().map(|name| AgentId::new(agents.intern(name))).collect();
            if agents.len() > MAX_AGENTS {
                return Err(FormulaError::Inexpressible { syntax: "ATL", cause: "it names over 64 agents" });
            }
            let quantifier = |quantifier| match quantifier {
                Quantifier::Agents(own) => Quantifier::Agents(own.members().map(|old| places[old.index()]).collect()),
                other => other,
            };
            let offset = nodes.len();
            for node in part.dag.nodes() {
                let label =
                    node.label.translate(|old| PropId::new(propositions.intern(part.proposition(old))), quantifier);
                nodes.push(Node { label, ..*node }.relinked(|operand| NodeId::new(offset + operand.index())));
            }
        }
        nodes.push(Node { label, left: self.dag.root(), right: NodeId::new(nodes.len() - 1) });
        let agents: Vec<String> = agents.iter().map(String::from).collect();
        Ok(Self::assemble(&Dag::from_nodes(nodes), |prop| propositions.name(prop.index()), &agents))
    }
}
