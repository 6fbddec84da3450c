//! The flags of `batch`.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::str::FromStr;

use super::record::Layout;
use crate::args::{InputFormat, Learning};

#[derive(Debug, Clone, clap::Args)]
#[command(after_help = "\
--timeout is for each sample, and --memory-limit for all jobs together. The threads default to the
cores divided by the jobs.

Examples:
  branchlearn batch examples/mutex.sp examples/pennies.json --timeout 60 --output results.csv
  branchlearn batch examples/mutex.sp examples/pennies.json --shard 1/2 --output shard-1.jsonl")]
pub struct Args {
    /// Sample files, or folders of them
    #[arg(value_name = "PATH", required_unless_present = "list")]
    pub(super) paths: Vec<PathBuf>,

    /// A file that names more of them, one on each line; - is standard input
    #[arg(long, value_name = "FILE")]
    pub(super) list: Option<PathBuf>,

    /// Add each result to this file, and skip the samples that it already has
    #[arg(long, value_name = "FILE")]
    pub(super) output: Option<PathBuf>,

    /// The format to write [default: by the output's extension, or else jsonl]
    #[arg(long, value_name = "FORMAT", ignore_case = true)]
    pub(super) to: Option<Layout>,

    /// The samples to work on at once [default: all cores]
    #[arg(short, long, value_name = "N")]
    pub(super) jobs: Option<NonZeroUsize>,

    /// Do only the I-th of N shares of the samples. I counts from 0 or from 1: share N is share 0
    #[arg(long, value_name = "I/N")]
    pub(super) shard: Option<Shard>,

    #[command(flatten)]
    pub(super) format: InputFormat,

    #[command(flatten)]
    pub(super) learning: Learning,
}

impl Args {
    /// The flags that say what is asked.
    pub(super) fn describe(&self) -> String {
        let search = [
            self.learning.search.max_size.map(|size| format!("max-size={size}")),
            self.learning.search.quick.then(|| "quick".to_owned()),
        ];
        let flags = self
            .learning
            .question
            .describe()
            .into_iter()
            .chain(search.into_iter().flatten())
            .chain(self.format.describe());
        flags.collect::<Vec<_>>().join(" ")
    }
}

#[derive(Debug, Clone, Copy)]
pub struct Shard {
    index: usize,
    count: usize,
}

impl Shard {
    pub fn has(self, number: usize) -> bool {
        number % self.count == self.index % self.count
    }
}

impl FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let numbers = text.split_once('/').and_then(|(index, count)| index.parse().ok().zip(count.parse().ok()));
        let shard = numbers.map(|(index, count)| Self { index, count });
        shard
            .filter(|shard| shard.count > 0 && shard.index <= shard.count)
            .ok_or("expected I/N with I at most N, such as 3/10")
    }
}
