//! LaTeX for math mode, without packages.

use crate::logic::print::{Spelling, Style};
use crate::logic::{Formula, Op, Quantifier, Temporal};

pub(super) struct Latex;

impl Style for Latex {
    fn spell(&self, formula: &Formula, op: Op<Quantifier>) -> Spelling {
        match op {
            Op::Const(value) => Spelling::prefix(if value { r"\top" } else { r"\bot" }),
            Op::Prop(prop) => Spelling::prefix(latex_name(formula.proposition(prop))),
            Op::Not => Spelling::prefix(r"\neg "),
            Op::And => Spelling::infix(r" \wedge "),
            Op::Or => Spelling::infix(r" \vee "),
            Op::Implies => Spelling::infix(r" \rightarrow "),
            Op::Knows(knowledge, who) => {
                let names: Vec<String> = formula.knowers(who).into_iter().map(latex_name).collect();
                let letter = ['K', 'E', 'D', 'C'][knowledge as usize];
                Spelling::new(format!(r"\mathbf{{{letter}}}_{{{}}}(", names.join(",")), "", ")")
            }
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
