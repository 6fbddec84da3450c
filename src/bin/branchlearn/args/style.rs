//! How a report is printed.

use branchlearn::Syntax;
use clap::ValueEnum;

#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
enum SyntaxName {
    /// AG (req -> AF grant)
    #[value(alias = "branchlearn", alias = "ascii")]
    Native,
    /// AG (req → AF grant)
    Unicode,
    /// For math mode
    Latex,
    /// The prototype's: AG(->(p,AF(q)))
    Prefix,
    /// A CTLSPEC line
    Nusmv,
    /// Groups and Formulae sections
    Mcmas,
}

#[derive(Debug, Clone, clap::Args)]
#[command(next_help_heading = "Output")]
pub struct Style {
    /// Print the result as JSON
    #[arg(long)]
    pub json: bool,

    /// How to write formulas
    #[arg(long, default_value = "native", ignore_case = true)]
    syntax: SyntaxName,
}

impl Style {
    pub fn syntax(&self) -> Syntax {
        match self.syntax {
            SyntaxName::Native => Syntax::Native,
            SyntaxName::Unicode => Syntax::Unicode,
            SyntaxName::Latex => Syntax::Latex,
            SyntaxName::Prefix => Syntax::Prefix,
            SyntaxName::Nusmv => Syntax::NuSmv,
            SyntaxName::Mcmas => Syntax::Mcmas,
        }
    }
}
