//! A model that is parsed and typed, but not yet explored.

use std::fmt;
use std::sync::Arc;

use super::{Defect, ReadError, Source, Specification, System, ispl, smv};
use crate::base::{WarningKind, on_deep_stack};
use crate::model::Language;

/// What compiling a text gives.
pub(super) struct Compiled {
    pub front: Front,
    pub specifications: Vec<Specification>,
    pub warnings: Vec<(WarningKind, Defect)>,
}

/// What is particular to a language.
pub(crate) enum Front {
    Smv(smv::Program),
    Ispl(ispl::Game),
}

struct Parts {
    source: Source,
    front: Front,
    specifications: Vec<Specification>,
}

/// A model in SMV or ISPL, with its specifications. Clones share their data.
///
/// It is known to be well typed. Its states are found by [`Reader::explore`](crate::Reader::explore).
///
/// ```
/// use branchlearn::{Language, Model, Reader, SpecificationKind};
///
/// let text = "MODULE main VAR level : 0..3; INVARSPEC NAME low := level < 3";
/// let model = Model::parse("tank.smv", text, Language::Smv)?;
/// assert_eq!(model.specifications()[0].kind, SpecificationKind::Invariant);
/// assert_eq!(Reader::new().explore(&[model])?[0].state_count(), 4);
/// # Ok::<(), branchlearn::ReadError>(())
/// ```
#[derive(Clone)]
pub struct Model(Arc<Parts>);

impl Model {
    /// Compiles a text. `name` is what errors and results call it. For a file, see
    /// [`Reader::model`](crate::Reader::model).
    pub fn parse(name: &str, text: impl Into<String>, language: Language) -> Result<Self, ReadError> {
        Self::compile(Source::new(name, text.into().into_bytes())?, language)
    }

    pub(crate) fn compile(source: Source, language: Language) -> Result<Self, ReadError> {
        let compile = if language == Language::Smv { smv::compile } else { ispl::compile };
        let compiled = source.on_deep_stack(|| compile(&source.text).map_err(|defect| source.defect(defect)));
        let Compiled { front, mut specifications, warnings } = compiled?;
        for (kind, defect) in warnings {
            source.warning_at(defect.offset.unwrap_or(0), kind, defect.message).emit();
        }
        let line_ends: Vec<usize> = source.text.match_indices('\n').map(|(offset, _)| offset).collect();
        for specification in &mut specifications {
            specification.line = 1 + line_ends.partition_point(|&end| end < specification.range.start);
        }
        Ok(Self(Arc::new(Parts { source, front, specifications })))
    }

    /// The name that results and errors call it by.
    pub fn name(&self) -> &str {
        &self.0.source.name
    }

    /// Its text, in which each line ends in `\n`.
    pub fn text(&self) -> &str {
        &self.0.source.text
    }

    /// The language that it is written in.
    pub fn language(&self) -> Language {
        match self.0.front {
            Front::Smv(_) => Language::Smv,
            Front::Ispl(_) => Language::Ispl,
        }
    }

    /// All its specifications, in the order of the text. In SMV, those of an instance stand where it is
    /// declared, and all that are in CTL come before the others.
    pub fn specifications(&self) -> &[Specification] {
        &self.0.specifications
    }

    pub(crate) fn source(&self) -> &Source {
        &self.0.source
    }

    pub(crate) fn front(&self) -> &Front {
        &self.0.front
    }

    /// That of an SMV model has no propositions yet.
    pub(crate) fn system(&self) -> &System {
        match &self.0.front {
            Front::Smv(program) => program.system(),
            Front::Ispl(game) => &game.system,
        }
    }
}

impl fmt::Debug for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Model").field("name", &self.name()).field("language", &self.language()).finish_non_exhaustive()
    }
}

impl Source {
    pub(crate) fn defect(&self, Defect { offset, message, .. }: Defect) -> ReadError {
        offset.map_or_else(|| ReadError::new(&self.name, None, &*message), |offset| self.error_at(offset, &*message))
    }

    /// Runs work that recurses over this text's expressions.
    pub(crate) fn on_deep_stack<T: Send>(
        &self,
        work: impl FnOnce() -> Result<T, ReadError> + Send,
    ) -> Result<T, ReadError> {
        on_deep_stack(work).map_err(|error| ReadError::new(&self.name, None, error))?
    }
}
