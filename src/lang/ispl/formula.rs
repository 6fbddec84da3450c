//! The entries of `Fairness` and `Formulae`.

use super::ast::Program;
use super::term::ENVIRONMENT;
use super::tokens::{Cursor, Token};
use crate::base::Names;
use crate::lang::{Defect, Player, System};
use crate::logic::{FormulaBuilder, NodeId, Op, Quantifier, Specification, Temporal};
use crate::model::{AgentId, Coalition, Group};

/// What starts an operator of knowledge or obligation, if a bracket follows.
const MODALITIES: [&str; 5] = ["K", "GK", "GCK", "DK", "O"];
/// From the loosest to the tightest.
const CONNECTIVES: [(&str, Op<Quantifier>); 3] = [("->", Op::Implies), ("or", Op::Or), ("and", Op::And)];

/// What a formula can name.
pub(super) struct Vocabulary<'a> {
    propositions: Names,
    agents: Vec<String>,
    groups: Vec<(&'a str, Coalition)>,
}

impl<'a> Vocabulary<'a> {
    pub fn new(program: &Program<'a>, system: &System, players: &[Player]) -> Result<Self, Defect> {
        let agent = |name: &Token| {
            let place = players.iter().position(|player| player.name == name.text);
            place.map_or_else(
                || name.fail(format!("there is no agent `{}`", name.text)),
                |place| Ok(AgentId::new(place)),
            )
        };
        // An environment that is left out has no choices.
        let is_there = |name: &&Token| name.text != ENVIRONMENT || agent(name).is_ok();
        let groups = program.groups.iter().map(|(name, members)| {
            Ok((name.text, members.iter().filter(is_there).map(agent).collect::<Result<_, Defect>>()?))
        });
        Ok(Self {
            propositions: system.atoms.iter().map(|atom| &atom.name).collect(),
            agents: players.iter().map(|player| player.name.clone()).collect(),
            groups: groups.collect::<Result<_, Defect>>()?,
        })
    }

    pub fn groups(&self) -> Vec<Group> {
        let members =
            |coalition: Coalition| coalition.members().map(|agent| self.agents[agent.index()].clone()).collect();
        self.groups
            .iter()
            .map(|&(name, coalition)| Group { name: name.to_owned(), members: members(coalition) })
            .collect()
    }

    /// The last token is the semicolon.
    pub fn read(&self, tokens: &[Token]) -> Result<Specification, Defect> {
        let mut text = String::new();
        for (token, next) in tokens.iter().zip(&tokens[1..]) {
            text.extend([token.text, if token.offset + token.text.len() < next.offset { " " } else { "" }]);
        }
        text.truncate(text.trim_end().len());
        let is_other_logic = tokens[0].text == "LTL"
            || tokens.windows(2).any(|pair| {
                (MODALITIES.contains(&pair[0].text) && pair[1].text == "(")
                    || [pair[0].text, pair[1].text] == ["CTL", "*"]
            });
        if is_other_logic {
            return Ok(Specification { text, formula: None });
        }
        let (mut cursor, mut builder) = (Cursor::new(tokens), FormulaBuilder::default());
        builder.agents.clone_from(&self.agents);
        let root = self.formula(&mut cursor, &mut builder, 0)?;
        cursor.expect(";").map(|()| Specification { text, formula: Some(builder.formula(root)) })
    }

    /// A formula whose connectives bind at least so tightly.
    fn formula(&self, cursor: &mut Cursor, builder: &mut FormulaBuilder, least: usize) -> Result<NodeId, Defect> {
        cursor.nested(|cursor| {
            let mut left = self.operand(cursor, builder)?;
            while let Some(power) = (least..CONNECTIVES.len()).find(|&power| cursor.eat(CONNECTIVES[power].0)) {
                let right = self.formula(cursor, builder, if power == 0 { 0 } else { power + 1 })?;
                left = builder.binary(CONNECTIVES[power].1, left, right);
            }
            Ok(left)
        })
    }

    fn operand(&self, cursor: &mut Cursor, builder: &mut FormulaBuilder) -> Result<NodeId, Defect> {
        let token = cursor.take();
        let (quantifier, letter) = match token.text {
            "(" => return self.formula(cursor, builder, 0).and_then(|inner| cursor.expect(")").map(|()| inner)),
            "!" => {
                return self.formula(cursor, builder, CONNECTIVES.len()).map(|operand| builder.unary(Op::Not, operand));
            }
            "A" | "AX" | "AF" | "AG" => (Quantifier::All, &token.text[1..]),
            "E" | "EX" | "EF" | "EG" => (Quantifier::Exists, &token.text[1..]),
            "<" => {
                let name = cursor.name()?;
                let Some(&(_, coalition)) = self.groups.iter().find(|group| group.0 == name.text) else {
                    return name.fail(format!("there is no group `{}`", name.text));
                };
                cursor.expect(">")?;
                (
                    Quantifier::Agents(coalition),
                    ["X", "F", "G"].into_iter().find(|letter| cursor.eat(letter)).unwrap_or_default(),
                )
            }
            _ if token.is_name() => {
                let name = if cursor.eat(".") {
                    format!("{}.{}", token.text, cursor.name()?.text)
                } else {
                    token.text.to_owned()
                };
                let known = self.propositions.find(&name).map(|_| builder.proposition(&name));
                return known.map_or_else(|| token.fail(format!("`{name}` is not a proposition of Evaluation")), Ok);
            }
            found => return token.fail(format!("expected a formula, found `{found}`")),
        };
        if let Some(temporal) = Temporal::from_keyword(letter) {
            let operand = self.formula(cursor, builder, CONNECTIVES.len())?;
            return Ok(builder.unary(Op::Temporal(temporal, quantifier), operand));
        }
        let left = cursor.expect("(").and_then(|()| self.formula(cursor, builder, 0))?;
        let right = cursor.expect("U").and_then(|()| self.formula(cursor, builder, 0))?;
        cursor.expect(")").map(|()| builder.binary(Op::Temporal(Temporal::Until, quantifier), left, right))
    }
}
