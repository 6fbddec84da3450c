//! A proof that outlives its process, or that several processes share.

use std::fmt::{self, Display, Formatter};
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::answer::{Error, Progress};
use super::options::{Engine, Options};
use crate::base::{Meter, Warning, WarningKind};
use crate::logic::{Formula, Op, Temporal};
use crate::synth::encode::Encoding;
use crate::synth::reduce::{Place, Shares, Task};

const FORMAT: &str = "branchlearn checkpoint";
const VERSION: u32 = 1;
/// Stands for the way in which the engines number their formulas. Progress that was counted in another way is not used.
const NUMBERING: u32 = 1;
/// The most shards of one search.
const MAX_SHARDS: usize = 100_000;

/// One of several processes that share a proof. It is written `2/8`, and counts from 1.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Shard {
    number: usize,
    count: usize,
}

impl FromStr for Shard {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let shard =
            |(number, count): (&str, &str)| Some(Self { number: number.parse().ok()?, count: count.parse().ok()? });
        let shard = text.split_once('/').and_then(shard).filter(|shard| (1..=shard.count).contains(&shard.number));
        shard
            .filter(|shard| shard.count <= MAX_SHARDS)
            .ok_or_else(|| refusal("a shard is I/N, with I from 1 to N, and N at most 100,000"))
    }
}

impl Display for Shard {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.number, self.count)
    }
}

fn refusal(message: impl Into<String>) -> Error {
    Error::Checkpoint(message.into())
}

/// FNV-1a, in 128 bits.
fn digest(text: &str) -> String {
    let step = |hash: u128, byte: u8| (hash ^ u128::from(byte)).wrapping_mul(0x0100_0000_0000_0000_0000_013b);
    format!("{:032x}", text.bytes().fold(0x6c62_272e_07bb_0142_62b8_2175_6295_c58d, step))
}

#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
struct Content {
    /// Digests of what was asked.
    sample: String,
    question: String,
    /// The least size that is not ruled out, and the smallest consistent formula known.
    lower_bound: usize,
    formula: Option<String>,
    numbering: u32,
    /// If the proof is split: whether by the solver's cubes, and for each share the least size that it has not ruled out.
    by_solver: bool,
    shares: Vec<usize>,
    /// The process that wrote this, and how far it had got in which size.
    shard: Option<Shard>,
    size: usize,
    place: Place,
}

#[derive(Serialize, Deserialize)]
struct File<C> {
    format: String,
    version: u32,
    digest: String,
    content: C,
}

/// What a search has shown so far, as told by [`Status::Checkpoint`](crate::Status::Checkpoint). `Display` gives the text of
/// a file, and `FromStr` reads that.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Checkpoint(Content);

impl Checkpoint {
    /// The shard that wrote it, if one did.
    pub fn shard(&self) -> Option<Shard> {
        self.0.shard
    }

    /// The least size that is not ruled out in all shares.
    pub(crate) fn lower_bound(&self) -> usize {
        self.0.lower_bound
    }

    /// The same with what a search that started from it has added.
    pub(crate) fn advanced(&self, progress: Progress) -> Self {
        let Self(mut content) = self.clone();
        (content.size, content.place) = (progress.lower_bound, progress.place.clone());
        content.formula = progress.best.map(|best| best.formula.to_string()).or(content.formula);
        match content.shard {
            Some(shard) => content.shares[shard.number - 1] = progress.lower_bound,
            None => content.lower_bound = progress.lower_bound,
        }
        content.settle();
        Self(content)
    }

    /// Joins what earlier searches have shown, and sets the options to go on from there.
    pub(crate) fn join(
        earlier: &[(String, Self)],
        shard: Option<Shard>,
        task: &Task,
        options: &mut Options,
    ) -> Result<Self, Error> {
        let mut all = Content {
            sample: sample_digest(task, &mut Meter::new(&options.limits))?,
            question: question_digest(task),
            lower_bound: 1,
            numbering: NUMBERING,
            by_solver: options.engine == Engine::Sat
                || (options.engine == Engine::Auto && options.encoding == Encoding::Unrolled),
            shares: vec![1; shard.map_or(0, |shard| shard.count)],
            shard,
            ..Content::default()
        };
        let mut formulas: Vec<Formula> = Vec::new();
        for (name, Self(own)) in earlier {
            let refused = |reason: &str| Err(refusal(format!("{name} {reason}")));
            if own.sample != all.sample {
                return refused("is the checkpoint of another sample, or of one that was read in another way");
            } else if own.question != all.question {
                return refused("is the checkpoint of a search for other formulas: give the same flags as then");
            }
            all.lower_bound = all.lower_bound.max(own.lower_bound);
            formulas.extend(own.formula.as_deref().map(str::parse::<Formula>).transpose()?);
            let adds_shares = own.shard.is_some() || own.shares.iter().any(|&size| size > own.lower_bound);
            if own.numbering != NUMBERING {
                let message = format!("{name} is from another release, so only its bound and its formula are kept");
                Warning::new(WarningKind::Ignored, message).emit();
            } else if adds_shares && all.shares.is_empty() {
                (all.shares, all.by_solver) = (own.shares.clone(), own.by_solver);
            } else if adds_shares && (own.shares.len(), own.by_solver) != (all.shares.len(), all.by_solver) {
                return refused("is from a split into another number of shards, or with another engine");
            } else if adds_shares {
                all.shares.iter_mut().zip(&own.shares).for_each(|(all, &own)| *all = own.max(*all));
            }
        }
        all.settle();
        let best = formulas.into_iter().min_by_key(|formula| formula.size_with(task.negation));
        all.formula = best.as_ref().map(Formula::to_string);
        all.size = shard.map_or(all.lower_bound, |shard| all.shares[shard.number - 1]);
        let is_same_work = |own: &&Content| (own.shard, own.size, own.numbering) == (shard, all.size, NUMBERING);
        all.place =
            earlier.iter().map(|(_, own)| &own.0).find(is_same_work).map(|own| own.place.clone()).unwrap_or_default();
        let is_proven = best.as_ref().is_some_and(|best| best.size_with(task.negation) <= all.lower_bound);
        if shard.is_none() && !is_proven {
            all.warn_of_missing_shards();
        }
        let from = |(share, &size): (usize, &usize)| {
            if shard.is_none_or(|own| own.number == share + 1) { size } else { usize::MAX }
        };
        let shares = Shares { from: all.shares.iter().enumerate().map(from).collect() };
        if !shares.from.is_empty() {
            (options.engine, options.encoding) =
                if all.by_solver { (Engine::Sat, options.encoding) } else { (Engine::Auto, Encoding::Lazy) };
        }
        options.start = Some(Start { size: all.size, formula: best, place: all.place.clone(), shares });
        Ok(Self(all))
    }
}

impl Content {
    /// What all shares have ruled out, is.
    fn settle(&mut self) {
        self.lower_bound = self.shares.iter().copied().min().unwrap_or(0).max(self.lower_bound);
        self.shares.iter_mut().for_each(|size| *size = self.lower_bound.max(*size));
        if self.shard.is_none() && self.shares.iter().all(|&size| size == self.lower_bound) {
            self.shares.clear();
        }
    }

    fn warn_of_missing_shards(&self) {
        let missing: Vec<String> = (1..)
            .zip(&self.shares)
            .filter(|share| *share.1 == self.lower_bound)
            .map(|share| share.0.to_string())
            .collect();
        if !missing.is_empty() {
            let (size, count, list) =
                (self.lower_bound, self.shares.len(), crate::base::shortened(&missing.join(", "), 100).to_string());
            let message = format!(
                "of the {count} shards, size {size} is still open in {list}, so this search does that part itself"
            );
            Warning::new(WarningKind::Unfinished, message).emit();
        }
    }
}

/// Where a search takes over from others.
#[derive(Debug, Clone, Default)]
pub(super) struct Start {
    pub size: usize,
    pub formula: Option<Formula>,
    pub place: Place,
    pub shares: Shares,
}

/// Of all but the structures' names, so that the files can be moved.
fn sample_digest(task: &Task, meter: &mut Meter) -> Result<String, Error> {
    let mut digests = String::new();
    for (side, structure) in task.sample.iter() {
        let alone = crate::model::Sample::new([structure.renamed("")], [])?;
        digests += &format!("{} {}\n", side.wanted(), digest(&alone.write_json(meter)?));
    }
    Ok(digest(&digests))
}

/// Of all that decides which formulas are consistent, and how large they are.
fn question_digest(task: &Task) -> String {
    let Task { grammar, initial, max_errors, negation, .. } = task;
    let connectives = [Op::Not, Op::And, Op::Or, Op::Implies].map(|op| grammar.allows(op));
    let coalitions = Temporal::ALL.map(|temporal| grammar.explicit_coalitions(temporal));
    let propositions: Vec<&str> =
        task.allowed_propositions().map(|prop| task.propositions.name(prop.index())).collect();
    let sketch = task.sketch.as_ref().map(|sketch| (sketch.nodes(), task.propositions.iter().collect::<Vec<_>>()));
    let limit = grammar.max_coalition_size();
    digest(&format!(
        "{initial:?} {max_errors} {negation:?} {connectives:?} {coalitions:?} {limit} {propositions:?} {sketch:?}"
    ))
}

impl Display for Checkpoint {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let content = serde_json::to_value(&self.0).map_err(|_| fmt::Error)?;
        let file = File { format: FORMAT.to_owned(), version: VERSION, digest: digest(&content.to_string()), content };
        writeln!(f, "{}", serde_json::to_string(&file).map_err(|_| fmt::Error)?)
    }
}

impl FromStr for Checkpoint {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let file = serde_json::from_str::<File<serde_json::Value>>(text).ok().filter(|file| file.format == FORMAT);
        let file = file.ok_or_else(|| refusal("this is not a checkpoint of branchlearn"))?;
        if file.version != VERSION {
            return Err(refusal(format!("this checkpoint has version {}, which needs a later release", file.version)));
        }
        let is_whole = digest(&file.content.to_string()) == file.digest;
        let content = serde_json::from_value(file.content).ok().filter(|_| is_whole);
        content.map(Self).ok_or_else(|| refusal("this checkpoint is damaged or was edited, so it proves nothing"))
    }
}
