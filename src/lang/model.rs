//! A model that is parsed and typed, but not yet explored.

use std::fmt;
use std::sync::Arc;

use super::cursor::spelled;
use super::{Defect, ReadError, Source, Span, Specification, System, Variable, ispl, smv};
use crate::base::{Warning, WarningKind, is_balanced, on_deep_stack};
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
    source: Arc<Source>,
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
            source.warning(kind, defect).emit();
        }
        let line_ends: Vec<usize> = source.text.match_indices('\n').map(|(offset, _)| offset).collect();
        for specification in &mut specifications {
            specification.line = 1 + line_ends.partition_point(|&end| end < specification.range.start);
        }
        Ok(Self(Arc::new(Parts { source: Arc::new(source), front, specifications })))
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

    /// The full names of the variables that its states are made of, but for those with only one value.
    pub fn variables(&self) -> impl Iterator<Item = &str> {
        self.system().variables.iter().filter_map(name_in_state)
    }

    /// Those of the [`variables`](Self::variables) that one of its specifications reads, itself or through
    /// definitions, parameters and propositions. One that is skipped reads none.
    pub fn variables_of(&self, index: usize) -> Vec<&str> {
        let (system, claim) = (self.system(), self.specifications().get(index).and_then(|own| own.claim.as_ref()));
        let meanings = claim.into_iter().flatten().flat_map(|claim| &claim.meanings).copied().collect();
        let read = system.exprs.variables_read(meanings).into_iter();
        read.filter_map(|variable| name_in_state(&system.variables[variable.index()])).collect()
    }

    /// An expression of its text on one line, without comments and the parentheses around it.
    pub(crate) fn excerpt(&self, span: Span) -> String {
        let text = &self.text()[span.range()];
        let tokens =
            if self.language() == Language::Smv { smv::tokens(text).unwrap_or_default() } else { ispl::tokens(text) };
        let mut text = spelled(&tokens);
        while let Some(inner) =
            text.strip_prefix('(').and_then(|rest| rest.strip_suffix(')')).filter(|inner| is_balanced(inner))
        {
            text = inner.trim().to_owned();
        }
        text
    }

    /// The model with these specifications in place of its own. They may be another model's.
    pub(crate) fn stating<'a>(
        &self,
        specifications: impl Iterator<Item = &'a Specification> + Send,
    ) -> Result<Self, ReadError> {
        let (front, specifications) = self.source().on_deep_stack(|| {
            Ok(match self.front() {
                Front::Smv(program) => {
                    let mut program = program.clone();
                    let restated = specifications.map(|own| own.restated(|name| program.condition(name))).collect();
                    (Front::Smv(program), restated)
                }
                Front::Ispl(game) => {
                    let meaning =
                        |name: &str| game.system.atoms.iter().find(|atom| atom.name == name).map(|atom| atom.holds);
                    (Front::Ispl(game.clone()), specifications.map(|own| own.restated(meaning)).collect())
                }
            })
        })?;
        Ok(Self(Arc::new(Parts { source: Arc::clone(&self.0.source), front, specifications })))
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

fn name_in_state(variable: &Variable) -> Option<&str> {
    (!variable.is_input && variable.domain.last_index() > 0).then_some(&variable.name)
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

    pub(crate) fn warning(&self, kind: WarningKind, Defect { offset, message, .. }: Defect) -> Warning {
        Warning { line: offset.map(|offset| self.line_at(offset)), ..Warning::new(kind, message).about(&self.name) }
    }

    /// Runs work that recurses over this text's expressions.
    pub(crate) fn on_deep_stack<T: Send>(
        &self,
        work: impl FnOnce() -> Result<T, ReadError> + Send,
    ) -> Result<T, ReadError> {
        on_deep_stack(work).map_err(|error| ReadError::new(&self.name, None, error))?
    }
}
