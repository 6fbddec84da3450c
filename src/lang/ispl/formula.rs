//! The entries of `Fairness` and `Formulae`.

use super::ast::Program;
use super::term::ENVIRONMENT;
use crate::base::Names;
use crate::lang::cursor::{Class, Cursor, Entry, Token, spelled};
use crate::lang::{Claim, Connective, Defect, ExprId, Gate, Linear, Player, Specification, SpecificationKind, System};
use crate::logic::{Knowledge, Op, Quantifier, Temporal};
use crate::model::{AgentId, Coalition, Group};

/// From the loosest to the tightest. The last is only for LTL, where `!` binds less tightly than it, and `X` more.
const CONNECTIVES: [(&str, Gate); 4] = [
    ("->", Gate::Op(Op::Implies)),
    ("or", Gate::Op(Op::Or)),
    ("and", Gate::Op(Op::And)),
    ("U", Gate::Linear(Linear::Until)),
];

/// What a formula can name.
pub(super) struct Vocabulary<'a> {
    propositions: Names,
    meanings: Vec<ExprId>,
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
        let groups = program.groups.iter().map(|Entry { item: (name, members), .. }| {
            Ok((name.text, members.iter().filter(is_there).map(agent).collect::<Result<_, Defect>>()?))
        });
        Ok(Self {
            propositions: system.atoms.iter().map(|atom| &atom.name).collect(),
            meanings: system.atoms.iter().map(|atom| atom.holds).collect(),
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
    pub fn read(&self, entry: &Entry<&[Token]>) -> Result<Specification, Defect> {
        let (tokens, kind) = (entry.item, kind_of(entry));
        let claim = match kind {
            SpecificationKind::Ctl | SpecificationKind::Atl => Some(Ok(self.claim(tokens, false)?)),
            SpecificationKind::Ltl => Some(self.claim(&tokens[1..], true)),
            SpecificationKind::Epistemic if tokens[0].text != "LTL" && !has(tokens, &["O"], "(") => {
                Some(self.claim(tokens, false))
            }
            _ => None,
        };
        Ok(Specification::new(kind, spelled(&tokens[..tokens.len() - 1]), entry.span, claim))
    }

    fn claim(&self, tokens: &[Token], is_linear: bool) -> Result<Claim, Defect> {
        let claim = Claim { agents: self.agents.clone(), ..Claim::default() };
        let mut reader = Cursor::new(tokens, Reading { vocabulary: self, claim, is_linear });
        reader.formula(0)?;
        reader.expect(";").map(|()| reader.mode.claim)
    }
}

fn has(tokens: &[Token], firsts: &[&str], then: &str) -> bool {
    tokens.windows(2).any(|pair| firsts.contains(&pair[0].text) && pair[1].text == then)
}

fn kind_of(tokens: &[Token]) -> SpecificationKind {
    match tokens[0].text {
        _ if has(tokens, &["CTL"], "*") => SpecificationKind::CtlStar,
        _ if has(tokens, &Knowledge::ALL.map(Knowledge::name), "(") => SpecificationKind::Epistemic,
        _ if has(tokens, &["O"], "(") => SpecificationKind::Deontic,
        "LTL" => SpecificationKind::Ltl,
        _ if tokens.iter().any(|token| token.text == "<") => SpecificationKind::Atl,
        _ => SpecificationKind::Ctl,
    }
}

struct Reading<'a> {
    vocabulary: &'a Vocabulary<'a>,
    claim: Claim,
    is_linear: bool,
}

/// Each method that parses returns the number of the claim's part.
impl Cursor<'_, Reading<'_>> {
    fn part(&mut self, gate: Gate, operands: &[usize], start: usize) -> usize {
        let span = self.span_from(start);
        self.mode.claim.push(Connective::Plain(gate), operands, span)
    }

    /// A formula whose connectives bind at least so tightly.
    fn formula(&mut self, least: usize) -> Result<usize, Defect> {
        self.nested(|this| {
            let (start, mut left) = (this.peek().offset, this.operand()?);
            let count = CONNECTIVES.len() - usize::from(!this.mode.is_linear);
            while let Some(power) = (least..count).find(|&power| this.eat(CONNECTIVES[power].0)) {
                let right = this.formula(if power == 0 { 0 } else { power + 1 })?;
                left = this.part(CONNECTIVES[power].1, &[left, right], start);
            }
            Ok(left)
        })
    }

    fn unary(&mut self, gate: Gate, start: usize) -> Result<usize, Defect> {
        self.formula(CONNECTIVES.len() - usize::from(gate == Gate::Op(Op::Not)))
            .map(|operand| self.part(gate, &[operand], start))
    }

    fn operand(&mut self) -> Result<usize, Defect> {
        let token = self.take();
        if let Some(knowledge) = Knowledge::from_name(token.text).filter(|_| self.eat("(")) {
            return self.knowledge(knowledge, token.offset);
        }
        let (quantifier, letter) = match (token.text, self.mode.is_linear) {
            ("(", _) => {
                let inner = self.formula(0)?;
                self.expect(")")?;
                self.mode.claim.parts[inner].span = self.span_from(token.offset);
                return Ok(inner);
            }
            ("!", _) => return self.unary(Gate::Op(Op::Not), token.offset),
            ("X", true) => return self.unary(Gate::Linear(Linear::Next), token.offset),
            ("F", true) => return self.unary(Gate::Linear(Linear::Finally), token.offset),
            ("G", true) => return self.unary(Gate::Linear(Linear::Globally), token.offset),
            ("A" | "AX" | "AF" | "AG", false) => (Quantifier::All, &token.text[1..]),
            ("E" | "EX" | "EF" | "EG", false) => (Quantifier::Exists, &token.text[1..]),
            ("<", false) => {
                let group = Quantifier::Agents(self.group()?);
                self.expect(">")?;
                (group, ["X", "F", "G"].into_iter().find(|letter| self.eat(letter)).unwrap_or_default())
            }
            _ if token.class == Class::Name => return self.proposition(token),
            (found, _) => return token.fail(format!("expected a formula, found `{found}`")),
        };
        if let Some(temporal) = Temporal::from_keyword(letter) {
            return self.unary(Gate::Op(Op::Temporal(temporal, quantifier)), token.offset);
        }
        let left = self.expect("(").and_then(|()| self.formula(0))?;
        let right = self.expect("U").and_then(|()| self.formula(0))?;
        self.expect(")")?;
        Ok(self.part(Gate::Op(Op::Temporal(Temporal::Until, quantifier)), &[left, right], token.offset))
    }

    fn knowledge(&mut self, knowledge: Knowledge, start: usize) -> Result<usize, Defect> {
        let name = self.peek();
        let who = match knowledge {
            Knowledge::Individual => {
                let place = self.mode.vocabulary.agents.iter().position(|agent| agent == name.text);
                self.name().map(|_| place.into_iter().map(AgentId::new).collect())?
            }
            _ => self.group()?,
        };
        if who == Coalition::EMPTY {
            return name.fail(format!("`{}` stands for no agent of this model", name.text));
        }
        let operand = self.expect(",").and_then(|()| self.formula(0))?;
        self.expect(")")?;
        Ok(self.part(Gate::Op(Op::Knows(knowledge, Quantifier::Agents(who))), &[operand], start))
    }

    fn group(&mut self) -> Result<Coalition, Defect> {
        let name = self.name()?;
        let Some(&(_, coalition)) = self.mode.vocabulary.groups.iter().find(|group| group.0 == name.text) else {
            return name.fail(format!("there is no group `{}`", name.text));
        };
        Ok(coalition)
    }

    fn proposition(&mut self, first: Token) -> Result<usize, Defect> {
        let name = if self.eat(".") { format!("{}.{}", first.text, self.name()?.text) } else { first.text.to_owned() };
        let Some(number) = self.mode.vocabulary.propositions.find(&name) else {
            return first.fail(format!("`{name}` is not a proposition of Evaluation"));
        };
        let span = self.span_from(first.offset);
        let Reading { vocabulary, claim, .. } = &mut self.mode;
        claim.meanings.extend(claim.atoms.find(&name).is_none().then_some(vocabulary.meanings[number]));
        Ok(claim.push_atom(&name, span))
    }
}
