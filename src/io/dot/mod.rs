//! Graphviz DOT. The language is parsed as Graphviz does it, and a dialect says what the picture means.

mod build;
mod dialect;
mod graph;
mod label;
mod lexer;
mod parser;
mod picture;

use super::settings::Settings;
use crate::base::WarningKind;
use crate::lang::ReadError;
use crate::lang::Source;
use crate::model::Sample;
pub use dialect::Dialect;
use dialect::Guess;
use picture::Picture;

/// Whether the text starts as a graph does.
pub(super) fn is_graph(text: &str) -> bool {
    let start = lexer::skip_comments(text).unwrap_or_default();
    let word = start.split(|c: char| !c.is_ascii_alphanumeric()).next().unwrap_or_default();
    ["digraph", "strict", "graph"].iter().any(|keyword| word.eq_ignore_ascii_case(keyword))
}

/// A file that is parsed. How it is read may still depend on the files beside it.
pub(super) struct Parsed {
    picture: Picture,
    guess: Guess,
}

impl Parsed {
    pub fn new(source: Source, forced: Option<Dialect>) -> Result<Self, ReadError> {
        let graph = parser::parse(&source, |name| dialect::keeps_parallel_edges(name, forced))?;
        if let Some(offset) = graph.lost_edge {
            let advice = "without `strict`, both would be transitions";
            let message = format!("as the graph is strict, this label replaces an earlier edge's; {advice}");
            source.warning_at(offset, WarningKind::Ignored, message).emit();
        }
        let picture = Picture::new(source, graph)?;
        Ok(Self { guess: Guess::new(&picture, forced), picture })
    }

    /// Makes the files of one sample agree where their content leaves a choice. `has_labelled_edges`
    /// says whether a file of another format has labels on its edges.
    pub fn align<'a>(files: impl Iterator<Item = &'a mut Self>, has_labelled_edges: bool) {
        dialect::align(&mut files.map(|file| &mut file.guess).collect::<Vec<_>>(), has_labelled_edges);
    }

    pub fn read(mut self, settings: &Settings) -> Result<Sample, ReadError> {
        let structure = self.guess.read(&mut self.picture, settings)?;
        self.picture.source.single(structure)
    }
}
