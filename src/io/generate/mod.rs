//! The paper's benchmark generator: random connected structures, split by a formula.

mod maker;

use std::ops::RangeInclusive;

use crate::base::{Limits, Meter, StopReason};
use crate::logic::{Formula, FormulaError};
use crate::model::{ModelError, Sample, Side};
use maker::Maker;

/// A side is given up after this many structures in a row have gone to the other one, or fewer if
/// they are large.
const PATIENCE: RangeInclusive<usize> = 200..=20_000;
const PATIENCE_STATES: usize = 5_000_000;

/// The kind of structure to generate.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum StructureKind {
    /// Kripke structures.
    Kripke,
    /// Games in which one agent chooses at each state.
    TurnBased,
    /// Games in which up to three agents choose at once.
    Concurrent,
}

/// Why a sample cannot be generated.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum GenerateError {
    /// The formula does not fit the kind of structure.
    #[error(transparent)]
    Formula(#[from] FormulaError),
    /// The sample would exceed a limit.
    #[error(transparent)]
    Model(#[from] ModelError),
    /// The settings contradict each other or the formula.
    #[error("{0}")]
    #[non_exhaustive]
    Settings(&'static str),
    /// Random structures almost never land on this side.
    #[error(
        "cannot fill the {} side: after {found}, none of {tries} structures in a row was {}; \
         the formula may be {}, or may need fewer or more states",
        pick(.side, "positive", "negative"), pick(.side, "accepted", "rejected"), pick(.side, "unsatisfiable", "valid")
    )]
    #[non_exhaustive]
    Unfilled {
        /// The side.
        side: Side,
        /// The structures found for it.
        found: usize,
        /// The structures tried since the last of them.
        tries: usize,
    },
    /// A limit of a [`Request`](crate::Request) was reached.
    #[error(transparent)]
    Stopped(#[from] StopReason),
}

fn pick(side: &Side, positive: &'static str, negative: &'static str) -> &'static str {
    if *side == Side::Positive { positive } else { negative }
}

/// Makes a random sample that a formula is consistent with. Equal settings give equal samples.
///
/// ```
/// use branchlearn::{Generator, Initial, check};
///
/// let formula = "AG (p -> AF q)".parse()?;
/// let sample = Generator::new(&formula).examples(5, 5).states(4..=8).seed(1).generate()?;
/// assert!(check(&formula, &sample, Initial::All)?.is_consistent());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone)]
#[must_use]
pub struct Generator {
    formula: Formula,
    kind: Option<StructureKind>,
    examples: [usize; 2],
    states: RangeInclusive<usize>,
    initial_states: usize,
    propositions: Option<usize>,
    agents: Option<usize>,
    near_misses: bool,
    seed: u64,
}

impl Generator {
    /// Ten examples a side, of 5 to 10 states, over the formula's propositions.
    pub fn new(formula: &Formula) -> Self {
        Self {
            formula: formula.clone(),
            kind: None,
            examples: [10, 10],
            states: 5..=10,
            initial_states: 1,
            propositions: None,
            agents: None,
            near_misses: false,
            seed: 0,
        }
    }

    /// The default is turn-based games if there are coalitions or agents, and else Kripke structures.
    pub fn kind(self, kind: StructureKind) -> Self {
        Self { kind: Some(kind), ..self }
    }

    /// The number of structures on each side.
    pub fn examples(self, positives: usize, negatives: usize) -> Self {
        Self { examples: [positives, negatives], ..self }
    }

    /// The range that each structure's number of states is drawn from.
    pub fn states(self, states: RangeInclusive<usize>) -> Self {
        Self { states, ..self }
    }

    /// The initial states of each structure. All of a positive's satisfy the formula.
    pub fn initial_states(self, initial_states: usize) -> Self {
        Self { initial_states, ..self }
    }

    /// The number of propositions. Those beyond the formula's are called `p0`, `p1` and so on.
    pub fn propositions(self, propositions: usize) -> Self {
        Self { propositions: Some(propositions), ..self }
    }

    /// The number of agents. Those beyond the formula's are called `0`, `1` and so on.
    pub fn agents(self, agents: usize) -> Self {
        Self { agents: Some(agents), ..self }
    }

    /// Makes each negative from a positive, by changing one label or one move.
    pub fn near_misses(self, near_misses: bool) -> Self {
        Self { near_misses, ..self }
    }

    /// The seed of the random numbers.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Makes the sample.
    pub fn generate(&self) -> Result<Sample, GenerateError> {
        self.generate_metered(&mut Meter::new(&Limits::default()))
    }

    pub(crate) fn generate_metered(&self, meter: &mut Meter) -> Result<Sample, GenerateError> {
        let mut maker = Maker::new(self)?;
        let patience = (PATIENCE_STATES / self.states.end()).clamp(*PATIENCE.start(), *PATIENCE.end());
        let (mut positives, mut sides) = (Vec::new(), [Vec::new(), Vec::new()]);
        let mut tries = 0;
        while let Some(lacking) = [Side::Positive, Side::Negative]
            .into_iter()
            .find(|&side| sides[side as usize].len() < self.examples[side as usize])
        {
            if tries == patience {
                return Err(GenerateError::Unfilled { side: lacking, found: sides[lacking as usize].len(), tries });
            }
            let mutating = self.near_misses && lacking == Side::Negative;
            let plan = if mutating { maker.mutant(&positives) } else { maker.random() };
            meter.poll()?;
            let structure = maker.build(&plan)?;
            meter.poll()?;
            let side = maker.side_of(&structure)?;
            let kept = &mut sides[side as usize];
            if kept.len() < self.examples[side as usize] && (side == Side::Positive || mutating || !self.near_misses) {
                kept.push(structure.renamed(&format!("{}-{}", pick(&side, "positive", "negative"), kept.len() + 1)));
                positives.extend((side == Side::Positive && self.near_misses).then_some(plan));
            }
            tries = if side == lacking { 0 } else { tries + 1 };
        }
        let [positives, negatives] = sides;
        let mut sample = Sample::new(positives, negatives)?;
        sample.planted = Some(self.formula.to_string());
        Ok(sample)
    }
}
