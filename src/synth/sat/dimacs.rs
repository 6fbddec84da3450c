//! Clauses for another solver, and its answer.

use std::io::{self, Write};

use hashbrown::HashSet;

use super::{ClauseSink, Lit, Valuation};

/// Clauses kept for writing, each closed by a zero. The header needs their number first.
#[derive(Debug, Default)]
pub(crate) struct Dimacs(Vec<i32>);

impl ClauseSink for Dimacs {
    fn add_clause(&mut self, clause: &[Lit]) {
        self.0.extend(clause.iter().map(|lit| lit.number()).chain([0]));
    }
}

impl Dimacs {
    pub fn write(&self, variables: usize, out: impl Write) -> io::Result<()> {
        let mut out = io::BufWriter::new(out);
        writeln!(out, "p cnf {variables} {}", self.0.iter().filter(|&&number| number == 0).count())?;
        for &number in &self.0 {
            if number == 0 { out.write_all(b"0\n")? } else { write!(out, "{number} ")? }
        }
        out.flush()
    }

    /// Whether the model satisfies every clause.
    pub fn is_satisfied_by(&self, model: &Assignment) -> bool {
        self.0
            .split_inclusive(|&number| number == 0)
            .all(|clause| clause.iter().any(|&number| number != 0 && model.holds(number)))
    }
}

/// A model from a solver's output: the variables that are true.
#[derive(Debug, Default)]
pub(crate) struct Assignment(HashSet<i32>);

impl Assignment {
    /// Reads the output format of the SAT competitions, or MiniSat's result file. `None` means
    /// unsatisfiable. An error is a line number and a cause.
    pub fn parse(output: &str) -> Result<Option<Self>, (usize, String)> {
        let (mut model, mut verdict, mut closed, mut last) = (Self::default(), None, false, 1);
        for (line, number) in output.lines().zip(1..) {
            last = number;
            let mut words = line.split_whitespace().skip_while(|&word| word == "s" || word == "v").peekable();
            match words.peek().copied() {
                None => {}
                Some(word) if word.starts_with('c') => {}
                Some("SATISFIABLE" | "SAT") => verdict = Some(true),
                Some("UNSATISFIABLE" | "UNSAT") => verdict = Some(false),
                Some("UNKNOWN" | "INDET" | "INDETERMINATE") => {
                    return Err((number, "the solver gave no answer".into()));
                }
                Some(_) => {
                    for word in words {
                        let lit: i32 = word.parse().map_err(|_| (number, format!("`{word}` is not a literal")))?;
                        closed = lit == 0;
                        if lit > 0 {
                            model.0.insert(lit);
                        }
                    }
                }
            }
        }
        match verdict {
            Some(false) => Ok(None),
            _ if closed => Ok(Some(model)),
            Some(true) => Err((last, "the model is missing or cut short: it must end with 0".into())),
            None => Err((last, "there is no line `s SATISFIABLE` or `s UNSATISFIABLE`".into())),
        }
    }

    fn holds(&self, number: i32) -> bool {
        self.0.contains(&number.abs()) == (number > 0)
    }
}

impl Valuation for Assignment {
    fn value(&self, lit: Lit) -> bool {
        self.holds(lit.number())
    }
}
