//! The dialects, and the choice among them. It is made once for a file, from all of it.

mod automaton;
mod drawing;
mod kripke;
mod ltsmin;
mod mcrl2;
mod mealy;
mod moore;
mod prism;
mod stochastic;
mod storm;
mod tlc;
mod weighted;

use super::picture::Picture;
use crate::base::{Advice, Warning, WarningKind};
use crate::io::settings::Settings;
use crate::lang::ReadError;
use crate::model::Structure;

/// What the labels and marks of a DOT file mean.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Dialect {
    /// Node labels are lists of propositions. Edge labels mean nothing.
    Kripke,
    /// Each edge label is one action, however many lines it has.
    Lts,
    /// Each line of an edge label is an input.
    Dfa,
    /// Each line of an edge label is `input/output`.
    Mealy,
    /// Each line of an edge label is an input, and node labels are `name|output`.
    Moore,
    /// Edge labels are probabilities, and node labels are outputs.
    MarkovChain,
    /// Edge labels are `input:probability`, and node labels are outputs.
    Mdp,
    /// Edge labels are `input/output:probability`.
    StochasticMealy,
    /// The state graph that TLC dumps.
    Tlc,
    /// PRISM's export.
    Prism,
    /// Storm's export.
    Storm,
    /// mCRL2's export, and CADP's.
    Mcrl2,
    /// Nodes are points, and the initial one is red.
    Ltsmin,
}

impl Dialect {
    /// Every dialect.
    pub const ALL: &[Self] = &[
        Self::Kripke,
        Self::Lts,
        Self::Dfa,
        Self::Mealy,
        Self::Moore,
        Self::MarkovChain,
        Self::Mdp,
        Self::StochasticMealy,
        Self::Tlc,
        Self::Prism,
        Self::Storm,
        Self::Mcrl2,
        Self::Ltsmin,
    ];

    /// Its name, as `--dialect` takes it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Kripke => "kripke",
            Self::Lts => "lts",
            Self::Dfa => "dfa",
            Self::Mealy => "mealy",
            Self::Moore => "moore",
            Self::MarkovChain => "markov-chain",
            Self::Mdp => "mdp",
            Self::StochasticMealy => "stochastic-mealy",
            Self::Tlc => "tlc",
            Self::Prism => "prism",
            Self::Storm => "storm",
            Self::Mcrl2 => "mcrl2",
            Self::Ltsmin => "ltsmin",
        }
    }
}

/// Whether a graph of this name keeps edges that `strict` would merge.
pub(super) fn keeps_parallel_edges(name: &str, forced: Option<Dialect>) -> bool {
    forced.map_or(name == tlc::GRAPH_NAME, |dialect| dialect == Dialect::Tlc)
}

/// How a file is to be read.
#[derive(Debug, Clone)]
pub(super) struct Guess {
    dialect: Dialect,
    is_forced: bool,
    /// The file fits these too, and takes the first that another file of the sample has to have.
    also_fits: Vec<Dialect>,
    /// Whether it has labels on its edges, or is read with files of its dialect that have.
    has_actions: bool,
    /// Whether some of its edge labels are `input/output`.
    has_slashes: bool,
    /// What the user should be told, unless other files settle it.
    doubt: Option<Warning>,
}

impl From<Dialect> for Guess {
    fn from(dialect: Dialect) -> Self {
        Self { dialect, is_forced: false, also_fits: Vec::new(), has_actions: false, has_slashes: false, doubt: None }
    }
}

type Recogniser = fn(&Picture) -> Option<Guess>;

/// The tools with marks of their own come first, and what takes any graph comes last.
const RECOGNISERS: [Recogniser; 9] = [
    tlc::recognise,
    storm::recognise,
    prism::recognise,
    mcrl2::recognise,
    ltsmin::recognise,
    kripke::recognise,
    stochastic::recognise,
    mealy::recognise,
    automaton::recognise,
];

impl Guess {
    pub fn new(picture: &Picture, forced: Option<Dialect>) -> Self {
        let mut guess = match forced {
            // A drawing says itself what it is, and has no bearing on other files.
            _ if drawing::is_drawing(picture) => return Dialect::Kripke.into(),
            Some(dialect) => Self { is_forced: true, ..dialect.into() },
            None => RECOGNISERS.iter().find_map(|recognise| recognise(picture)).unwrap_or(Dialect::Lts.into()),
        };
        guess.has_actions = match guess.dialect {
            Dialect::Kripke | Dialect::MarkovChain => false,
            Dialect::Tlc => !picture.edge_labels().is_empty(),
            Dialect::Prism => prism::has_actions(picture),
            Dialect::Storm => storm::has_actions(picture),
            _ => true,
        };
        guess
    }

    pub fn read(&self, picture: &mut Picture, settings: &Settings) -> Result<Structure, ReadError> {
        if drawing::is_drawing(picture) {
            return Ok(drawing::read(picture, settings)?.in_dialect("drawing"));
        }
        if let Some(doubt) = &self.doubt {
            doubt.clone().about(&picture.source.name).emit();
        }
        let structure = match self.dialect {
            Dialect::Kripke => kripke::read(picture, settings),
            Dialect::Lts | Dialect::Dfa | Dialect::Moore => automaton::read(picture, self, settings),
            Dialect::Mealy => mealy::read(picture, self, settings),
            Dialect::MarkovChain | Dialect::Mdp | Dialect::StochasticMealy => {
                stochastic::read(picture, self.dialect, settings)
            }
            Dialect::Tlc => tlc::read(picture, self.has_actions, settings),
            Dialect::Prism => prism::read(picture, self.has_actions, settings),
            Dialect::Storm => storm::read(picture, self.has_actions, settings),
            Dialect::Mcrl2 => mcrl2::read(picture, settings),
            Dialect::Ltsmin => ltsmin::read(picture, settings),
        };
        Ok(structure?.in_dialect(self.dialect.name()))
    }
}

/// Lets each file that leaves a choice follow the others.
pub(super) fn align(guesses: &mut [&mut Guess], has_labelled_edges: bool) {
    // Labels that are split in one file and whole in another would never be equal.
    let is_split = |guess: &&mut Guess| guess.dialect == Dialect::Mealy && !guess.is_forced;
    if let Some(whole) =
        guesses.iter().find(|guess| guess.has_slashes && guess.dialect != Dialect::Mealy).map(|guess| guess.dialect)
    {
        guesses.iter_mut().filter(|guess| is_split(guess)).for_each(|guess| guess.dialect = whole);
    }
    let mut firm: Vec<Dialect> =
        guesses.iter().filter(|guess| guess.also_fits.is_empty()).map(|guess| guess.dialect).collect();
    firm.extend(has_labelled_edges.then_some(Dialect::Lts));
    firm.dedup();
    // A file with edges and their labels outweighs one that has neither.
    let loose: Vec<Dialect> = guesses.iter().filter(|guess| guess.has_actions).map(|guess| guess.dialect).collect();
    for guess in guesses.iter_mut() {
        let fitting = |among: &[Dialect]| {
            [guess.dialect].iter().chain(&guess.also_fits).copied().find(|dialect| among.contains(dialect))
        };
        if let Some(dialect) = fitting(&firm) {
            guess.doubt.take_if(|_| !guess.also_fits.is_empty());
            guess.dialect = dialect;
        } else if let Some(dialect) = fitting(&loose).filter(|_| !guess.has_actions) {
            guess.dialect = dialect;
        }
    }
    for dialect in [Dialect::Tlc, Dialect::Prism, Dialect::Storm] {
        let has_actions = guesses.iter().any(|guess| guess.dialect == dialect && guess.has_actions);
        guesses.iter_mut().filter(|guess| guess.dialect == dialect).for_each(|guess| guess.has_actions = has_actions);
    }
}

/// A guess, with what another dialect would make of the file.
fn doubt(message: String, other: Dialect, effect: &str) -> Warning {
    Warning::new(WarningKind::Guess, message).advise(Advice::new("dialect", effect).to(other.name()))
}
