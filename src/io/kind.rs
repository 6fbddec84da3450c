//! Which format a file is in.

use std::path::Path;

use super::text::lines;
use super::{aut, dot, explicit, kst};

/// A file format that can be read.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// The prototype's `.sp`, `.str` and `.cgs`.
    Sp,
    /// branchlearn's own `.json`.
    Json,
    /// LearnCTL's `.kst`.
    Kst,
    /// Graphviz `.dot` and `.gv`.
    Dot,
    /// Aldebaran `.aut`.
    Aut,
    /// The `.tra` of PRISM, Storm and MRMC, with the `.lab` beside it, and PRISM's `.pexp`.
    Prism,
    /// NuSMV's `.smv`.
    Smv,
    /// MCMAS's `.ispl`.
    Ispl,
}

impl Format {
    /// The format that a path's extension stands for, in either case.
    pub fn from_path(path: impl AsRef<Path>) -> Option<Self> {
        Some(match extension(path.as_ref()).as_str() {
            "sp" | "str" | "cgs" => Self::Sp,
            "json" => Self::Json,
            "kst" => Self::Kst,
            "dot" | "gv" => Self::Dot,
            "aut" => Self::Aut,
            "tra" | "pexp" => Self::Prism,
            "smv" => Self::Smv,
            "ispl" => Self::Ispl,
            _ => return None,
        })
    }

    /// Its name, as `--format` takes it.
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Sp => "sp",
            Self::Json => "json",
            Self::Kst => "kst",
            Self::Dot => "dot",
            Self::Aut => "aut",
            Self::Prism => "tra",
            Self::Smv => "smv",
            Self::Ispl => "ispl",
        }
    }

    pub(super) fn from_content(text: &str) -> Option<Self> {
        let first = lines(text).next()?;
        Some(match first {
            _ if first.starts_with('{') => Self::Json,
            _ if kst::is_header(first) => Self::Kst,
            _ if aut::header(first).is_some() => Self::Aut,
            _ if lines(text).any(|line| line.split_whitespace().take(2).eq(["MODULE", "main"])) => Self::Smv,
            _ if lines(text).any(|line| line.split_whitespace().take(2).eq(["end", "Agent"])) => Self::Ispl,
            _ if lines(text).nth(1).is_some_and(|line| line.starts_with("---")) => Self::Sp,
            _ if dot::is_graph(text) => Self::Dot,
            _ if explicit::is_transitions(text) => Self::Prism,
            _ if lines(text).any(|line| line == "---") => Self::Sp,
            _ => return None,
        })
    }
}

pub(super) fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}
