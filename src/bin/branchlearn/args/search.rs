//! How to search, and for how long.

use std::num::NonZeroUsize;
use std::time::{Duration, Instant};

use branchlearn::{Encoding, Engine, Options};
use clap::ValueEnum;

use super::Question;
use crate::exit::Failure;
use crate::memory::{default_limit, parse_size};

#[derive(Debug, Clone, Copy, ValueEnum)]
enum EngineName {
    /// Both, each where it is expected to be quicker
    Auto,
    /// The incremental SAT solver
    Sat,
    /// Bit-parallel enumeration
    Sweep,
}

#[derive(Debug, Clone, Copy, ValueEnum)]
enum EncodingName {
    /// Examples, states and fixpoints as wrong candidates call for them
    Lazy,
    /// The paper's: everything from the start
    Unrolled,
}

#[derive(Debug, Clone, clap::Args)]
#[command(next_help_heading = "The search")]
pub struct Search {
    /// Try no size beyond N
    #[arg(short = 's', long, value_name = "N")]
    pub max_size: Option<usize>,

    /// End when the formula stops getting smaller, without waiting for the proof that it is minimal
    #[arg(long)]
    pub quick: bool,

    /// What rules out each size
    #[arg(long, default_value = "auto")]
    engine: EngineName,

    /// The SAT solver's encoding
    #[arg(long, default_value = "lazy")]
    encoding: EncodingName,

    #[command(flatten)]
    pub threads: Threads,
}

#[derive(Debug, Clone, clap::Args)]
pub struct Threads {
    /// The threads to work on [default: all cores]
    #[arg(long, value_name = "N")]
    pub threads: Option<NonZeroUsize>,
}

impl Threads {
    pub fn apply(&self, options: Options) -> Options {
        options.threads(self.threads.map_or(0, NonZeroUsize::get))
    }
}

impl Search {
    pub fn apply(&self, options: Options) -> Options {
        let engine = match self.engine {
            EngineName::Auto => Engine::Auto,
            EngineName::Sat => Engine::Sat,
            EngineName::Sweep => Engine::Sweep,
        };
        let encoding = match self.encoding {
            EncodingName::Lazy => Encoding::Lazy,
            EncodingName::Unrolled => Encoding::Unrolled,
        };
        let options = self.threads.apply(options).quick(self.quick).engine(engine).encoding(encoding);
        self.max_size.into_iter().fold(options, Options::max_size)
    }
}

fn parse_seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text
        .parse::<f64>()
        .ok()
        .filter(|&seconds| seconds >= 0.0)
        .ok_or("expected a number of seconds, such as 30 or 0.5")?;
    Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
}

#[derive(Debug, Clone, clap::Args)]
#[command(next_help_heading = "Limits")]
pub struct Limits {
    /// Stop after this long
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds)]
    pub timeout: Option<Duration>,

    /// Stop at this much memory, such as 500M or 8G; a bare number is megabytes [default: three quarters of what there is]
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    pub memory_limit: Option<u64>,
}

impl Limits {
    /// Starts the clock.
    pub fn deadline(&self) -> Option<Instant> {
        self.timeout.and_then(|timeout| Instant::now().checked_add(timeout))
    }

    /// Starts the clock.
    pub fn apply(&self, options: Options) -> Options {
        self.deadline()
            .into_iter()
            .fold(options, Options::deadline)
            .memory_limit(self.memory_limit.unwrap_or_else(default_limit))
    }
}

// What `learn` and `batch` both take.
#[derive(Debug, Clone, clap::Args)]
pub struct Learning {
    #[command(flatten)]
    pub question: Question,

    #[command(flatten)]
    pub search: Search,

    #[command(flatten)]
    pub limits: Limits,
}

impl Learning {
    /// Without the limits.
    pub fn options(&self) -> Result<Options, Failure> {
        Ok(self.search.apply(self.question.options()?))
    }
}
