//! What formula is asked for.

use branchlearn::{Fragment, Initial, Negation, Options, Request, split_list};
use clap::ValueEnum;

use super::FormulaArgument;
use crate::exit::Failure;

#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
enum InitialName {
    /// Accepted if all initial states satisfy the formula
    All,
    /// Accepted if at least one does
    Any,
    /// Every initial state is an example of its own
    Each,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
enum NegationName {
    /// One node, like any other operator
    Counted,
    /// `!p` is one node, as `p` is; other negations count
    Literal,
    /// Nothing
    Free,
}

#[derive(Debug, Clone, clap::Args)]
pub struct Reading {
    /// How a structure with several initial states is judged
    #[arg(long, value_name = "READING", default_value = "all")]
    initial: InitialName,
}

impl Reading {
    pub fn initial(&self) -> Initial {
        match self.initial {
            InitialName::All => Initial::All,
            InitialName::Any => Initial::Any,
            InitialName::Each => Initial::Each,
        }
    }
}

#[derive(Debug, Clone, clap::Args)]
pub struct Narrowing {
    /// Use only these propositions, or those of these SMV variables: names or globs, with commas between them
    #[arg(long, value_name = "LIST")]
    propositions: Vec<String>,

    /// Do not use these propositions, or those of these SMV variables
    #[arg(long, value_name = "LIST")]
    ignore: Vec<String>,
}

impl Narrowing {
    pub fn options(&self) -> Options {
        Options::new().fragment(self.apply(Fragment::default()))
    }

    fn apply(&self, fragment: Fragment) -> Fragment {
        let fragment = fragment.ignore(patterns(&self.ignore));
        if self.propositions.is_empty() { fragment } else { fragment.propositions(patterns(&self.propositions)) }
    }
}

#[derive(Debug, Clone, clap::Args)]
#[command(next_help_heading = "The formula")]
pub struct Shape {
    /// The operators allowed, such as 'AG,EF,!,&'; there are also W, R, K, GK, DK and GCK [default: !,&,|,->,X,F,G,U; `mine` and `diff` add W and K to these]
    #[arg(short, long, value_name = "LIST", allow_hyphen_values = true)]
    operators: Option<String>,

    /// Do not use U, W or R
    #[arg(short, long)]
    without_until: bool,

    #[command(flatten)]
    narrowing: Narrowing,

    /// Use only these coalitions, such as '{},{gate},{gate,train}' or 'gate;gate,train'; `groups` is an ISPL model's own, with A and E
    #[arg(long, value_name = "LIST")]
    coalitions: Vec<String>,

    /// Use only coalitions of at most N agents
    #[arg(long, value_name = "N")]
    max_coalition_size: Option<usize>,

    /// The shape to fill, such as 'AG (? -> AF ?)', with the holes ?, ?name, ?:prop and <<?>>
    #[arg(long, value_name = "SKETCH", allow_hyphen_values = true)]
    sketch: Option<FormulaArgument>,
}

#[derive(Debug, Clone, clap::Args)]
#[command(next_help_heading = "The formula")]
pub struct Question {
    #[command(flatten)]
    pub shape: Shape,

    /// Let the formula get up to K examples wrong
    #[arg(long, value_name = "K", default_value_t = 0)]
    max_errors: usize,

    /// What a negation adds to the size
    #[arg(long, value_name = "COST", default_value = "counted")]
    negation: NegationName,

    #[command(flatten)]
    pub reading: Reading,
}

pub(super) fn patterns(lists: &[String]) -> impl Iterator<Item = &str> {
    lists.iter().flat_map(|list| split_list(list))
}

/// Coalitions in braces or `<< >>`, or else with semicolons between them.
fn coalitions(list: &str) -> Result<Vec<Vec<String>>, Failure> {
    let agents = |coalition: &str| {
        coalition.split(',').map(str::trim).filter(|agent| !agent.is_empty()).map(String::from).collect()
    };
    let braced = list.replace("<<", "{").replace(">>", "}");
    if !braced.contains(['{', '}']) {
        return Ok(braced.split(';').map(agents).collect());
    }
    let coalition = |text: &str| {
        let inside = text.trim_start_matches([',', ';', ' ']).strip_prefix('{').and_then(|text| text.strip_suffix('}'));
        inside
            .map(agents)
            .ok_or_else(|| Failure::Usage(format!("--coalitions: put each of `{list}` in braces, or none")))
    };
    braced.trim_end().split_inclusive('}').map(coalition).collect()
}

impl Shape {
    pub fn options(&self) -> Result<Options, Failure> {
        let mut fragment = self.narrowing.apply(self.operators.as_deref().map_or(Ok(Fragment::default()), str::parse)?);
        if self.without_until {
            fragment = fragment.without_until();
        }
        let (groups, lists): (Vec<&String>, Vec<&String>) = self.coalitions.iter().partition(|list| *list == "groups");
        if !groups.is_empty() {
            fragment = fragment.groups();
        }
        if !lists.is_empty() {
            fragment =
                fragment.coalitions(lists.iter().map(|list| coalitions(list)).collect::<Result<Vec<_>, _>>()?.concat());
        }
        let fragment = self.max_coalition_size.into_iter().fold(fragment, Fragment::max_coalition_size);
        Ok(Options::new().fragment(fragment))
    }

    /// The sketch's text, read from its file if it names one.
    pub fn sketch_text(&self) -> Result<Option<String>, Failure> {
        self.sketch.as_ref().map(FormulaArgument::read).transpose()
    }

    pub fn set_sketch_text(&self, text: Option<String>) {
        self.sketch.iter().zip(text).for_each(|(sketch, text)| sketch.remember(text));
    }

    pub fn sketched(&self, request: Request) -> Result<Request, Failure> {
        Ok(self.sketch_text()?.iter().try_fold(request, |request, text| request.sketch(text))?)
    }
}

impl Question {
    pub fn options(&self) -> Result<Options, Failure> {
        let negation = match self.negation {
            NegationName::Counted => Negation::Counted,
            NegationName::Literal => Negation::Literal,
            NegationName::Free => Negation::Free,
        };
        Ok(self.shape.options()?.initial(self.reading.initial()).max_errors(self.max_errors).negation(negation))
    }

    /// The flags that differ from their defaults, always spelled in the same way.
    pub fn describe(&self) -> Vec<String> {
        let shape = &self.shape;
        let list = |items: &[String], separator| (!items.is_empty()).then(|| items.join(separator));
        let initial = self.reading.initial.to_possible_value().filter(|_| self.reading.initial != InitialName::All);
        let negation = self.negation.to_possible_value().filter(|_| self.negation != NegationName::Counted);
        let flags = [
            ("operators", shape.operators.clone()),
            ("without-until", shape.without_until.then(|| "true".to_owned())),
            ("propositions", list(&shape.narrowing.propositions, ",")),
            ("ignore", list(&shape.narrowing.ignore, ",")),
            ("coalitions", list(&shape.coalitions, ";")),
            ("max-coalition-size", shape.max_coalition_size.map(|size| size.to_string())),
            ("sketch", shape.sketch.as_ref().map(|text| text.argument.clone())),
            ("max-errors", (self.max_errors > 0).then(|| self.max_errors.to_string())),
            ("initial", initial.map(|value| value.get_name().to_owned())),
            ("negation", negation.map(|value| value.get_name().to_owned())),
        ];
        flags.into_iter().filter_map(|(flag, value)| Some(format!("{flag}={}", value?))).collect()
    }
}
