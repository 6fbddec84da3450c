//! The reader of files and folders, and its settings.

use std::io::Read;
use std::panic::RefUnwindSafe;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::file::{list, read_stream};
use super::foreign::Foreign;
use super::kind::extension;
use super::load::Loaded;
use super::settings::Settings;
use super::{Dialect, Format, Item, dot};
use crate::base::{Limits, Observer, Warning, WarningKind};
use crate::lang::{Model, ReadError, Specification, SpecificationKind};
use crate::logic::{Formula, Fragment};
use crate::model::{Language, Sample, Side, Structure};
use crate::verify::explore::{Backend, Exploration, Explorer, Need};

/// What PRISM and Storm write beside a `.tra`.
const COMPANIONS: [&str; 7] = ["lab", "sta", "srew", "trew", "rew", "obs", "chlab"];

/// Reads samples and models. Warnings go to the `log` crate.
///
/// A file's format is the one set here, or else that of its extension, or else what its content
/// looks like. A file of models alone is a sample of positives.
///
/// ```
/// use branchlearn::Reader;
///
/// let lights = Reader::new().parse("lights.aut", "des (0,2,2)\n(0,on,1)\n(1,off,0)".as_bytes())?;
/// assert_eq!(lights.iter().len(), 1);
/// # Ok::<(), branchlearn::ReadError>(())
/// ```
#[derive(Debug, Clone, Default)]
#[must_use]
pub struct Reader {
    pub(super) format: Option<Format>,
    pub(super) dialect: Option<Dialect>,
    pub(super) settings: Settings,
    pub(crate) explorer: Explorer,
    pub(super) has_stdin_as_dash: bool,
}

impl Reader {
    /// A reader that detects each file's format.
    pub fn new() -> Self {
        Self::default()
    }

    /// Reads every file as this format.
    pub fn format(self, format: Format) -> Self {
        Self { format: Some(format), ..self }
    }

    /// Reads every DOT file in this dialect, but for drawings that this crate has made.
    pub fn dialect(self, dialect: Dialect) -> Self {
        Self { dialect: Some(dialect), ..self }
    }

    /// Takes the nodes of these names as the initial ones of a DOT file that marks none.
    pub fn start(mut self, nodes: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.settings.start.extend(nodes.into_iter().map(Into::into));
        self
    }

    /// Makes the actions with these names or globs internal, in systems with labels on their edges.
    /// Each is then reduced modulo branching bisimilarity with explicit divergence.
    pub fn hide(mut self, actions: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.settings.hidden.extend(actions.into_iter().map(Into::into));
        self
    }

    /// Gives SMV models these Boolean expressions as propositions, besides their own.
    pub fn atoms(mut self, expressions: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.explorer.atoms.extend(expressions.into_iter().map(Into::into));
        self
    }

    /// Reads for a check of this formula. An SMV model then gets just its propositions, without the
    /// variables that cannot influence them.
    pub fn formula(self, formula: &Formula) -> Self {
        let mut reader = self.narrowed(Fragment::default().propositions([""; 0]), std::iter::empty());
        reader.explorer.formulas.push(formula.clone());
        reader
    }

    pub(crate) fn narrowed<'a>(mut self, fragment: Fragment, needed: impl Iterator<Item = &'a str>) -> Self {
        (self.explorer.fragment, self.explorer.needed) = (fragment, needed.map(String::from).collect());
        self.explorer.formulas.clear();
        self
    }

    /// Takes the path `-` for standard input.
    pub(crate) fn stdin_as_dash(self) -> Self {
        Self { has_stdin_as_dash: true, ..self }
    }

    pub(crate) fn hidden(&self) -> &[String] {
        &self.settings.hidden
    }

    pub(crate) fn limited(mut self, limits: Limits) -> Self {
        self.explorer.limits = limits;
        self
    }

    /// Refuses a model that has to be explored if it has more states than this, or over 50 times as many
    /// moves. The default is 2,000,000.
    pub fn state_limit(mut self, states: usize) -> Self {
        self.explorer.state_limit = Some(states);
        self
    }

    /// Chooses the back end for the calls of a [`Request`](crate::Request). The reader's own always list the states.
    /// With a [`state_limit`](Self::state_limit), [`Backend::Auto`] does so too.
    pub fn backend(mut self, backend: Backend) -> Self {
        self.explorer.backend = backend;
        self
    }

    pub(crate) fn needing(mut self, need: Need) -> Self {
        self.explorer.need = need;
        self
    }

    /// Calls `observer` several times a second while a model is explored, and once at the end.
    pub fn on_progress(mut self, observer: impl Fn(Exploration<'_>) + Send + Sync + RefUnwindSafe + 'static) -> Self {
        self.explorer.observer = Observer::new(Arc::new(observer));
        self
    }

    /// Reads a model with the specifications that its file has, in order. The structure has their
    /// propositions, and need have no others. Of an SMV file, only those in CTL are listed.
    pub fn specifications(&self, path: impl AsRef<Path>) -> Result<(Structure, Vec<Specification>), ReadError> {
        let model = self.model(path)?;
        let is_listed = |own: &Specification| own.kind == SpecificationKind::Ctl || model.language() != Language::Smv;
        let (listed, others): (Vec<_>, Vec<_>) = model.specifications().iter().cloned().partition(is_listed);
        if !others.is_empty() {
            let message = format!("{} specification(s) are not CTL, and are skipped", others.len());
            Warning::new(WarningKind::Ignored, message).about(model.name()).emit();
        }
        Ok((self.explorer.explore_for_formulas(&model)?, listed))
    }

    /// Reads a model in SMV or ISPL, without exploring it.
    pub fn model(&self, path: impl AsRef<Path>) -> Result<Model, ReadError> {
        self.model_of(&Item::Path(path.as_ref().to_owned()))
    }

    /// Finds the reachable states of each model. Those in SMV all get the propositions that each of them can have.
    pub fn explore(&self, models: &[Model]) -> Result<Vec<Structure>, ReadError> {
        self.explorer.explore(models)
    }

    /// Reads a sample from a file.
    pub fn sample(&self, path: impl AsRef<Path>) -> Result<Sample, ReadError> {
        self.finish(self.load_file(path.as_ref())?)
    }

    /// Reads a sample from a stream. `name` is what errors and results call it.
    pub fn parse(&self, name: &str, input: impl Read) -> Result<Sample, ReadError> {
        self.finish(self.load(read_stream(name, input, None, &self.explorer.limits)?, None)?)
    }

    /// Reads any text, such as a formula or a solver's output, in the encodings that models may have.
    /// Its lines end in `\n`.
    pub fn text(&self, name: &str, input: impl Read) -> Result<String, ReadError> {
        Ok(read_stream(name, input, None, &self.explorer.limits)?.text)
    }

    /// Reads the models in a file, or in the [`files`](Self::files) of a folder.
    pub fn models(&self, path: impl AsRef<Path>) -> Result<Vec<Structure>, ReadError> {
        Ok(self.models_alike([path])?.concat())
    }

    /// The [`models`](Self::models) of each path. Where a DOT file's content leaves its dialect open,
    /// it is read as the others are, and SMV models all get the propositions that each of them can have. So this is the way to read the two sides of a sample.
    pub fn models_alike(
        &self,
        paths: impl IntoIterator<Item = impl AsRef<Path>>,
    ) -> Result<Vec<Vec<Structure>>, ReadError> {
        let items: Vec<Item> = paths.into_iter().map(|path| Item::Path(path.as_ref().to_owned())).collect();
        Ok(self.models_with_sources(&items)?.0)
    }

    /// The same, with those of the models that are in SMV or ISPL as they were compiled.
    pub(crate) fn models_with_sources<'a>(
        &self,
        items: impl IntoIterator<Item = &'a Item>,
    ) -> Result<(Vec<Vec<Structure>>, Vec<Model>), ReadError> {
        let load = |item: Item| Ok((self.load_item(&item)?, item));
        let load_all = |item| self.parts(item)?.into_iter().map(load).collect::<Result<Vec<_>, ReadError>>();
        let mut loaded = items.into_iter().map(load_all).collect::<Result<Vec<_>, _>>()?;
        let has_labelled_edges = loaded.iter().flatten().any(|(file, _)| {
            matches!(file, Loaded::Sample(sample) if sample.iter().any(|(_, structure)| structure.is_edge_labelled()))
        });
        let graphs = loaded
            .iter_mut()
            .flatten()
            .filter_map(|(file, _)| if let Loaded::Graph(graph) = file { Some(&mut **graph) } else { None });
        dot::Parsed::align(graphs, has_labelled_edges);

        let model =
            |(file, _): &(Loaded, Item)| if let Loaded::Model(model) = file { Some(model.clone()) } else { None };
        let (waiting, models): (Vec<_>, Vec<_>) =
            loaded.iter_mut().flatten().filter_map(|entry| model(entry).map(|model| (entry, model))).unzip();
        for ((entry, model), structure) in waiting.into_iter().zip(&models).zip(self.explore(&models)?) {
            entry.0 = Loaded::Sample(model.source().single(structure)?);
        }

        let finish = |files: Vec<(Loaded, Item)>| {
            let mut models = Vec::new();
            for (file, item) in files {
                let sample = self.finish(file)?;
                if sample.side(Side::Negative).next().is_some() {
                    let cause = "this is a whole sample, with negatives of its own, not a model";
                    return Err(ReadError::new(&item.name(), None, cause));
                }
                models.extend(sample.side(Side::Positive).cloned());
            }
            Ok(models)
        };
        Ok((loaded.into_iter().map(finish).collect::<Result<_, _>>()?, models))
    }

    /// The files of a folder that can be read, by name; or the path itself if it is no folder.
    ///
    /// Hidden files and PRISM's companion files are left out. So are subfolders and files of no
    /// known format, with a warning.
    pub fn files(&self, path: impl AsRef<Path>) -> Result<Vec<PathBuf>, ReadError> {
        let path = path.as_ref();
        if !path.is_dir() {
            return Ok(vec![path.to_owned()]);
        }
        let mut files = list(path)?;
        files.retain(|file| {
            let is_hidden = file.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."));
            if is_hidden || COMPANIONS.contains(&extension(file).as_str()) {
                return false;
            }
            let mut cause = Foreign::by_extension(&extension(file));
            let mut has_known_content = || {
                file.is_file()
                    && self.open(file).is_ok_and(|source| {
                        cause = Foreign::by_content(&source.text).or(cause);
                        Format::from_content(&source.text).is_some_and(|format| cause.is_none() || format != Format::Sp)
                    })
            };
            let is_readable =
                !file.is_dir() && (self.format.or(Format::from_path(file)).is_some() || has_known_content());
            if !is_readable {
                let cause = cause.map_or("it is not a file of a known format".to_owned(), Foreign::message);
                Warning::new(WarningKind::Ignored, format!("skipped, as {cause}"))
                    .about(&file.display().to_string())
                    .emit();
            }
            is_readable
        });
        if files.is_empty() {
            Err(ReadError::new(&path.display().to_string(), None, "this folder has no file of a known format"))
        } else {
            Ok(files)
        }
    }
}
