//! Where the sample comes from.

use std::path::{Path, PathBuf};

use branchlearn::{Dialect, Format, Reader, Sample, Side};
use clap::ValueEnum;
use clap::builder::{PossibleValuesParser, TypedValueParser};

use super::question::{Question, patterns};
use crate::exit::Failure;
use crate::spelling::warn_of_lookalikes;
use crate::supervise::note_exploration;

#[derive(Debug, Clone, Copy, ValueEnum)]
enum FormatName {
    #[value(alias = "str", alias = "cgs")]
    Sp,
    Json,
    Kst,
    Dot,
    Aut,
    #[value(alias = "prism", alias = "storm")]
    Tra,
    #[value(alias = "nusmv")]
    Smv,
    #[value(alias = "mcmas")]
    Ispl,
}

#[derive(Debug, Clone, clap::Args)]
pub struct InputFormat {
    /// Read every file as this format [default: by extension, or else by content]
    #[arg(long, value_name = "FORMAT", ignore_case = true, help_heading = "Input")]
    format: Option<FormatName>,

    /// Read every DOT file in this dialect [default: by content]
    #[arg(long, value_name = "DIALECT", value_parser = dialects(), ignore_case = true, help_heading = "Input")]
    dialect: Option<Dialect>,

    /// The initial nodes of a DOT file that marks none
    #[arg(long, value_name = "NODES", allow_negative_numbers = true, help_heading = "Input")]
    start: Vec<String>,

    /// Treat these actions as internal: names or globs, such as tau or i
    #[arg(long, value_name = "LIST", help_heading = "Input")]
    hide: Vec<String>,

    /// More propositions for SMV models: Boolean expressions, with commas between them
    #[arg(long, value_name = "LIST", allow_hyphen_values = true, help_heading = "Input")]
    atoms: Vec<String>,

    /// Refuse a model that has to be explored if it has more states [default: 2000000]
    #[arg(long, value_name = "N", help_heading = "Input")]
    state_limit: Option<usize>,
}

fn dialects() -> impl TypedValueParser<Value = Dialect> {
    PossibleValuesParser::new(Dialect::ALL.iter().map(|dialect| dialect.name())).try_map(|name| {
        Dialect::ALL.iter().copied().find(|dialect| dialect.name().eq_ignore_ascii_case(&name)).ok_or("no such dialect")
    })
}

impl InputFormat {
    pub fn reader(&self) -> Reader {
        let format = self.format.map(|name| match name {
            FormatName::Sp => Format::Sp,
            FormatName::Json => Format::Json,
            FormatName::Kst => Format::Kst,
            FormatName::Dot => Format::Dot,
            FormatName::Aut => Format::Aut,
            FormatName::Tra => Format::Prism,
            FormatName::Smv => Format::Smv,
            FormatName::Ispl => Format::Ispl,
        });
        let reader = format.into_iter().fold(Reader::new(), Reader::format).atoms(patterns(&self.atoms));
        let reader = self.state_limit.into_iter().fold(reader, Reader::state_limit);
        self.dialect.into_iter().fold(reader, Reader::dialect).start(patterns(&self.start)).hide(patterns(&self.hide))
    }

    /// The flags that change what a file means, always spelled in the same way.
    pub fn describe(&self) -> impl Iterator<Item = String> {
        let list = |flag: &str, items: &[String]| (!items.is_empty()).then(|| format!("{flag}={}", items.join(",")));
        let dialect = self.dialect.map(|dialect| format!("dialect={}", dialect.name()));
        [dialect, list("start", &self.start), list("hide", &self.hide), list("atoms", &self.atoms)]
            .into_iter()
            .flatten()
    }
}

#[derive(Debug, Clone, clap::Args)]
pub struct Input {
    /// A sample file, or - for standard input
    #[arg(value_name = "SAMPLE", required_unless_present_any = ["positive", "negative"], conflicts_with_all = ["positive", "negative"])]
    sample: Option<PathBuf>,

    /// Models to accept: files, or folders of them
    #[arg(long, value_name = "PATH", num_args = 1.., help_heading = "Input")]
    positive: Vec<PathBuf>,

    /// Models to reject: files, or folders of them
    #[arg(long, value_name = "PATH", num_args = 1.., help_heading = "Input")]
    negative: Vec<PathBuf>,

    #[command(flatten)]
    format: InputFormat,
}

impl Input {
    /// Good models. A single file may be a whole sample.
    pub fn of_models(paths: &[PathBuf], format: &InputFormat) -> Self {
        let (sample, positive) = match paths {
            [only] if !only.is_dir() => (Some(only.clone()), Vec::new()),
            _ => (None, paths.to_vec()),
        };
        Self { sample, positive, negative: Vec::new(), format: format.clone() }
    }

    pub fn reader(&self) -> Reader {
        self.format.reader().on_progress(note_exploration)
    }

    /// `purpose` tells the reader what the models are read for.
    pub fn load(&self, purpose: impl FnOnce(Reader) -> Reader) -> Result<Sample, Failure> {
        let sample = self.read(&purpose(self.reader()))?;
        if !self.format.atoms.is_empty()
            && !sample.iter().any(|(_, structure)| structure.summary().format == Some("smv"))
        {
            log::warn!("--atoms has no effect, as no model is in SMV");
        }
        if !self.format.hide.is_empty() && !sample.iter().any(|(_, structure)| structure.summary().has_hidden_actions) {
            log::warn!("no action on an edge matches --hide {}", self.format.hide.join(","));
        }
        Ok(sample)
    }

    fn read(&self, reader: &Reader) -> Result<Sample, Failure> {
        let stdin = || reader.parse("<stdin>", std::io::stdin().lock());
        match &self.sample {
            Some(path) if path == Path::new("-") => return Ok(stdin()?),
            Some(path) if path.is_dir() => {
                return Err(Failure::Usage(format!(
                    "{} is a folder: give folders of models with --positive and --negative",
                    path.display()
                )));
            }
            Some(path) => return Ok(reader.sample(path)?),
            None => {}
        }
        let files = self.positive.iter().chain(&self.negative).filter(|&path| path != Path::new("-"));
        let (mut sample, mut read) = (Sample::default(), reader.models_alike(files)?.into_iter());
        for (side, paths) in [(Side::Positive, &self.positive), (Side::Negative, &self.negative)] {
            for path in paths {
                let models =
                    if path == Path::new("-") { only_models(&stdin()?)? } else { read.next().unwrap_or_default() };
                models.into_iter().try_for_each(|model| sample.push(side, model))?;
            }
        }
        Ok(sample)
    }

    /// The same, with a warning if a side is empty or spells its propositions in its own way, which
    /// makes learning trivial.
    pub fn load_to_learn(&self, question: &Question) -> Result<Sample, Failure> {
        let options = question.options()?;
        let sample = self.load(|reader| reader.options(&options))?;
        question.shape.vet_sketch(&sample)?;
        for (side, lack) in [
            (Side::Positive, "positive structure"),
            (Side::Negative, "negative structure; `branchlearn mine` lists properties of good models alone"),
        ] {
            if sample.side(side).next().is_none() {
                log::warn!("the sample has no {lack}");
            }
        }
        warn_of_lookalikes(&sample);
        Ok(sample)
    }
}

fn only_models(sample: &Sample) -> Result<Vec<branchlearn::Structure>, Failure> {
    match sample.side(Side::Negative).next() {
        Some(_) => {
            Err(Failure::Usage("<stdin>: this is a whole sample, with negatives of its own, not a model".into()))
        }
        None => Ok(sample.side(Side::Positive).cloned().collect()),
    }
}
