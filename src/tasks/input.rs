//! What a request is about, and reading it.

use std::panic::AssertUnwindSafe;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use super::spelling::warn_of_lookalikes;
use super::{Request, Status};
use crate::base::{Advice, Warning, WarningKind};
use crate::io::{Automaton, Format, Item, Reader};
use crate::lang::Model;
use crate::model::{Language, Sample, Side};
use crate::report::RequestError;
use crate::verify::explore::Need;

/// The models that a [`Request`] is about. Files are read by the call, within its limits. The path `-` is standard input.
///
/// A [`Sample`], a [`Model`] or an [`Automaton`] that is at hand converts into one.
#[derive(Debug, Clone)]
pub struct Input(Origin);

#[derive(Debug, Clone)]
enum Origin {
    One(Item),
    Sides([Vec<Item>; 2]),
}

fn paths(paths: impl IntoIterator<Item = impl Into<PathBuf>>) -> Vec<Item> {
    paths.into_iter().map(|path| Item::Path(path.into())).collect()
}

impl Input {
    /// One file: a whole sample, or models, which are then its positives.
    pub fn file(path: impl Into<PathBuf>) -> Self {
        Self(Origin::One(Item::Path(path.into())))
    }

    /// The same from what a file of this name would hold. A `format` goes before the reader's.
    pub fn content(name: impl Into<String>, content: impl AsRef<[u8]>, format: Option<Format>) -> Self {
        Self(Origin::One(Item::Content { name: name.into(), bytes: content.as_ref().into(), format }))
    }

    /// Files of models, or folders of them, for each side.
    pub fn sides(
        positive: impl IntoIterator<Item = impl Into<PathBuf>>,
        negative: impl IntoIterator<Item = impl Into<PathBuf>>,
    ) -> Self {
        Self(Origin::Sides([paths(positive), paths(negative)]))
    }

    /// The same for models of any origin, which are read alike. An input with two sides gives the models of both.
    pub fn joined(positive: impl IntoIterator<Item = Self>, negative: impl IntoIterator<Item = Self>) -> Self {
        let items = |input: Self| match input.0 {
            Origin::One(item) => vec![item],
            Origin::Sides(sides) => sides.concat(),
        };
        Self(Origin::Sides([
            positive.into_iter().flat_map(items).collect(),
            negative.into_iter().flat_map(items).collect(),
        ]))
    }

    /// Its file, if it is one.
    pub(super) fn path(&self) -> Option<&Path> {
        if let Origin::One(Item::Path(path)) = &self.0 { Some(path) } else { None }
    }

    /// Its file or its model, if it is one.
    fn item(&self) -> Option<&Item> {
        match &self.0 {
            Origin::One(Item::Sample(_)) | Origin::Sides(_) => None,
            Origin::One(item) => Some(item),
        }
    }

    fn read(&self, reader: &Reader) -> Result<Sample, RequestError> {
        match &self.0 {
            Origin::One(Item::Path(path)) if path.is_dir() => Err(RequestError::Input(
                format!("{} is a folder, not a sample", path.display()),
                vec![
                    Advice::new("positive", "takes a folder of good models"),
                    Advice::new("negative", "takes one of bad ones"),
                ],
            )),
            Origin::One(item) => Ok(reader.sample_of(item)?),
            Origin::Sides([positive, negative]) => {
                let mut models = reader.models_with_sources(positive.iter().chain(negative))?.0;
                let negatives = models.split_off(positive.len());
                Ok(Sample::new(models.concat(), negatives.concat())?)
            }
        }
    }
}

impl From<Sample> for Input {
    fn from(sample: Sample) -> Self {
        Self(Origin::One(Item::Sample(sample)))
    }
}

impl From<Model> for Input {
    fn from(model: Model) -> Self {
        Self(Origin::One(Item::Model(model)))
    }
}

impl From<Automaton> for Input {
    fn from(automaton: Automaton) -> Self {
        Self(Origin::One(Item::Automaton(Arc::new(automaton))))
    }
}

/// Whether the structures stand for models that are not listed. A search takes all or none like that.
pub(super) fn is_unlisted(sample: &Sample) -> Result<bool, RequestError> {
    let first = |is_listed| sample.iter().map(|own| own.1).find(|own| own.unlisted().is_none() == is_listed);
    let Some((unlisted, listed)) = first(false).zip(first(true)) else { return Ok(first(false).is_some()) };
    let message = format!("{} has the symbolic back end, which {} cannot have", unlisted.name(), listed.name());
    Err(RequestError::Input(message, vec![Advice::new("backend", "lists the states").to("explicit")]))
}

impl Request {
    /// Runs `read` with the request's reader. If that is stopped while it explores a model, a warning says how far it got.
    pub(super) fn reading<T>(&self, read: impl FnOnce(Reader) -> Result<T, RequestError>) -> Result<T, RequestError> {
        self.tell(Status::Stage("reading"));
        let unfinished: Arc<Mutex<Option<String>>> = Arc::default();
        let shared = AssertUnwindSafe((self.teller(), Arc::clone(&unfinished)));
        let reader = self.reader.clone().options(&self.options).stdin_as_dash().on_progress(move |exploration| {
            let (tell, unfinished) = &*shared;
            let status = Status::Exploring(exploration);
            *unfinished.lock().unwrap_or_else(PoisonError::into_inner) =
                (exploration.waiting > 0).then(|| status.to_string());
            if exploration.waiting == 0 {
                log::info!("{}: {} states are reachable", exploration.name, exploration.states);
            }
            tell(status);
        });
        let result = read(reader);
        if let (Err(RequestError::Stopped(_)), Some(progress)) =
            (&result, unfinished.lock().unwrap_or_else(PoisonError::into_inner).take())
        {
            let warning = Warning::new(WarningKind::Ignored, progress + "; smaller ranges help");
            warning.advise(Advice::new("ignore", "can leave variables of an SMV model out")).emit();
        }
        result
    }

    /// What a check needs of a model's states.
    pub(super) fn need(&self) -> Need {
        if self.explains { Need::Evidence } else { Need::Verdicts }
    }

    /// Reads a text file, such as a solver's output, within the limits and in the encodings that models may have.
    pub fn text(&self, path: impl AsRef<Path>) -> Result<String, RequestError> {
        self.reading(|reader| Ok(reader.open(path.as_ref())?.text))
    }

    /// The name and the text of a model, which need not compile.
    pub(super) fn text_of(&self, input: &Input) -> Result<(String, String), RequestError> {
        match input.item() {
            Some(Item::Path(path)) => Ok((path.display().to_string(), self.text(path)?)),
            Some(Item::Content { name, bytes, .. }) => {
                self.reading(|reader| Ok((name.clone(), reader.text(name, &bytes[..])?)))
            }
            _ => self.load_model(input).map(|model| (model.name().to_owned(), model.text().to_owned())),
        }
    }

    /// The compiled model, for a call that needs its source.
    pub(super) fn load_model(&self, input: &Input) -> Result<Model, RequestError> {
        match input.item() {
            Some(item) => self.reading(|reader| Ok(reader.model_of(item)?)),
            None => Err(RequestError::Input("this takes one model in SMV or ISPL".to_owned(), Vec::new())),
        }
    }

    /// `purpose` tells the reader what the models are read for, if that is not the options' search.
    pub(super) fn load(&self, input: &Input, purpose: impl FnOnce(Reader) -> Reader) -> Result<Sample, RequestError> {
        self.vetted(self.reading(|reader| input.read(&purpose(reader)))?)
    }

    /// Two models as the positives of a sample, and as they were compiled if both are in one modelling language.
    pub(super) fn load_pair(&self, inputs: [&Input; 2]) -> Result<(Sample, Option<[Model; 2]>), RequestError> {
        let (sides, models) = self.reading(|reader| match inputs.map(Input::item) {
            [Some(old), Some(new)] => Ok(reader.needing(Need::Search).models_with_sources([old, new])?),
            _ => {
                let read = |input: &Input| Ok(input.read(&reader)?.iter().map(|entry| entry.1.clone()).collect());
                Ok((inputs.into_iter().map(read).collect::<Result<_, RequestError>>()?, Vec::new()))
            }
        })?;
        if let Some((side, word)) = sides.iter().zip(["old", "new"]).find(|(side, _)| side.len() != 1) {
            let message = format!(
                "a comparison takes one model on each side, and the {word} one has {}; `learn` takes several",
                side.len()
            );
            return Err(RequestError::Input(message, Vec::new()));
        }
        let both = Sample::new(sides[0].clone(), sides[1].clone())?;
        warn_of_lookalikes(&both);
        is_unlisted(&both)?;
        let models = <[Model; 2]>::try_from(models).ok().filter(|[old, new]| old.language() == new.language());
        Ok((self.vetted(Sample::new(sides.concat(), [])?)?, models))
    }

    /// Warns of the settings that had no effect on it.
    fn vetted(&self, sample: Sample) -> Result<Sample, RequestError> {
        let idle = |message: &str| Warning::new(WarningKind::Ignored, message).emit();
        if !self.reader.explorer.atoms.is_empty() && !sample.has_language(Language::Smv) {
            idle("the extra atoms have no effect, as no model is in SMV");
        }
        let hidden = self.reader.hidden();
        if !hidden.is_empty() && !sample.iter().any(|(_, structure)| structure.summary().has_hidden_actions) {
            idle(&format!("nothing is hidden, as no action on an edge matches {}", hidden.join(",")));
        }
        self.sketch.iter().try_for_each(|sketch| sketch.vet(sketch.value.propositions(), &sample))?;
        Ok(sample)
    }

    /// For a call that learns nothing, where the fragment bears on SMV models alone.
    pub(super) fn load_as_is(&self, input: &Input, need: Need) -> Result<Sample, RequestError> {
        let sample = self.load(input, |reader| reader.needing(need))?;
        let is_smv = |(_, structure): (_, &crate::model::Structure)| structure.language() == Some(Language::Smv);
        if self.options.fragment.narrows_propositions() && !sample.iter().all(is_smv) {
            Warning::new(WarningKind::Ignored, "here, the choice of propositions narrows only SMV models").emit();
        }
        Ok(sample)
    }

    /// Warns if a side is empty or spells its propositions in its own way, which makes learning trivial.
    pub(super) fn load_to_learn(&self, input: &Input, need: Need) -> Result<Sample, RequestError> {
        let sample = self.load(input, |reader| reader.needing(need))?;
        let file = input.path().map(|path| path.display().to_string());
        for (side, lack) in [
            (Side::Positive, "positive structure"),
            (Side::Negative, "negative structure; `mine` lists properties of good models alone"),
        ] {
            if sample.side(side).next().is_none() {
                Warning {
                    file: file.clone(),
                    ..Warning::new(WarningKind::Trivial, format!("the sample has no {lack}"))
                }
                .emit();
            }
        }
        warn_of_lookalikes(&sample);
        Ok(sample)
    }
}
