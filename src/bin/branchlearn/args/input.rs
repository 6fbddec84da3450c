//! Where the sample comes from.

use std::path::{Path, PathBuf};

use branchlearn::{Backend, Dialect, Format, Input, Reader};
use clap::ValueEnum;
use clap::builder::{PossibleValuesParser, TypedValueParser};

use super::question::patterns;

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

#[derive(Debug, Clone, Copy, ValueEnum)]
enum BackendName {
    Auto,
    Explicit,
    Symbolic,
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

    /// List the states of SMV and ISPL models one by one, or keep them as BDDs [default: auto]
    #[arg(long, value_name = "BACKEND", ignore_case = true, help_heading = "Input")]
    backend: Option<BackendName>,

    /// List a model's states, and refuse it if it has more [default: 2000000, where they have to be listed]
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
        let reader = reader.backend(match self.backend {
            Some(BackendName::Explicit) => Backend::Explicit,
            Some(BackendName::Symbolic) => Backend::Symbolic,
            Some(BackendName::Auto) | None => Backend::Auto,
        });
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
pub struct InputArgs {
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
    pub format: InputFormat,
}

impl InputArgs {
    pub fn input(&self) -> Input {
        self.sample.as_ref().map_or_else(|| Input::sides(&self.positive, &self.negative), Input::file)
    }

    /// The two files, if each side is one.
    pub fn pair(&self) -> Option<[&Path; 2]> {
        let ([positive], [negative]) = (&self.positive[..], &self.negative[..]) else { return None };
        (positive.is_file() && negative.is_file()).then_some([positive, negative])
    }
}
