//! Warnings as data.
//!
//! A warning goes to the [`Listener`] that its thread is working for, or else to the `log` crate. Threads
//! that [`threads`](super::threads) starts work for the listener of the one that starts them.

use std::cell::RefCell;
use std::fmt;
use std::sync::{Arc, Mutex, PoisonError};

use schemars::JsonSchema;
use serde::Serialize;

/// What a [`Warning`] is about.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum WarningKind {
    /// A file can be read in several ways, and one was chosen.
    Guess,
    /// A file, a part of one, or a setting has no effect.
    Ignored,
    /// A state without a successor was given a self-loop.
    SelfLoop,
    /// States without a fair path are left out.
    UnfairStates,
    /// A model has no path at all, so every formula holds in it.
    NoPaths,
    /// A name matches nothing, or only something in some of the models.
    UnknownName,
    /// The two sides of a sample seem to spell the same propositions differently.
    Spelling,
    /// Something has to go by another name, or has no place in the output.
    Renamed,
    /// A part of a model that was not explored may have an error.
    PossibleError,
    /// A verdict rests on a coalition's winning by leaving no successor, or no fair path.
    VacuousWin,
    /// NuSMV or MCMAS would give another answer, or one that may surprise.
    OtherTool,
    /// The question has a trivial answer, such as for a sample without negatives.
    Trivial,
    /// Some shards of a proof are missing, or have not finished.
    Unfinished,
}

/// A setting that would help.
#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct Advice {
    /// The name of the builder method, such as `state_limit`. The command line's flag is `--state-limit`.
    pub setting: &'static str,
    /// What to set it to, if that is known.
    pub value: Option<String>,
    /// What that does, as the rest of a sentence.
    pub effect: String,
}

impl Advice {
    pub(crate) fn new(setting: &'static str, effect: impl Into<String>) -> Self {
        Self { setting, value: None, effect: effect.into() }
    }

    pub(crate) fn to(self, value: impl Into<String>) -> Self {
        Self { value: Some(value.into()), ..self }
    }
}

impl fmt::Display for Advice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let value = self.value.as_ref().map(|value| format!(" = {value}")).unwrap_or_default();
        write!(f, "the setting `{}{value}` {}", self.setting, self.effect)
    }
}

/// Something that did not stop the work, but may change what its result means.
#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct Warning {
    /// What it is about.
    pub kind: WarningKind,
    /// The file or the structure concerned, if one is.
    pub file: Option<String>,
    /// The line in that file, counted from 1.
    pub line: Option<usize>,
    /// What has happened, without the place.
    pub message: String,
    /// The settings that would help.
    pub advice: Vec<Advice>,
}

impl Warning {
    pub(crate) fn new(kind: WarningKind, message: impl Into<String>) -> Self {
        Self { kind, file: None, line: None, message: message.into(), advice: Vec::new() }
    }

    pub(crate) fn about(self, file: &str) -> Self {
        Self { file: Some(file.to_owned()), ..self }
    }

    pub(crate) fn advise(mut self, advice: Advice) -> Self {
        self.advice.push(advice);
        self
    }

    pub(crate) fn emit(self) {
        match Listener::current().0 {
            Some(listen) => listen(self),
            None => log::warn!("{self}"),
        }
    }
}

/// The place, the message and the advice. The alternate form, `{:#}`, leaves the advice out.
impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.file, self.line) {
            (Some(file), Some(line)) => write!(f, "{file}:{line}: {}", self.message),
            (Some(file), None) => write!(f, "{file}: {}", self.message),
            (None, _) => f.write_str(&self.message),
        }?;
        let shown = if f.alternate() { &[] } else { &self.advice[..] };
        shown.iter().try_for_each(|advice| write!(f, "; {advice}"))
    }
}

thread_local! {
    static LISTENER: RefCell<Listener> = RefCell::default();
}

/// Who hears the warnings of some work.
#[derive(Clone, Default)]
pub(crate) struct Listener(Option<Arc<dyn Fn(Warning) + Send + Sync>>);

impl Listener {
    pub(super) fn current() -> Self {
        LISTENER.with_borrow(Self::clone)
    }

    pub(super) fn during<T>(self, work: impl FnOnce() -> T) -> T {
        /// Puts the outer listener back, after a panic too.
        struct Outer(Listener);
        impl Drop for Outer {
            fn drop(&mut self) {
                LISTENER.set(std::mem::take(&mut self.0));
            }
        }
        let _outer = Outer(LISTENER.replace(self));
        work()
    }

    /// Runs `work`, and drops its warnings.
    pub fn mute<T>(work: impl FnOnce() -> T) -> T {
        Self(Some(Arc::new(drop))).during(work)
    }

    /// Runs `work`, and returns its distinct warnings. Each is also told as it comes, and none is logged.
    pub fn gather<T>(tell: impl Fn(&Warning) + Send + Sync + 'static, work: impl FnOnce() -> T) -> (T, Vec<Warning>) {
        let heard: Arc<Mutex<(Vec<Warning>, hashbrown::HashSet<Warning>)>> = Arc::default();
        let shared = Arc::clone(&heard);
        let listen = move |warning: Warning| {
            let (list, seen) = &mut *shared.lock().unwrap_or_else(PoisonError::into_inner);
            if seen.insert(warning.clone()) {
                tell(&warning);
                list.push(warning);
            }
        };
        let result = Self(Some(Arc::new(listen))).during(work);
        (result, std::mem::take(&mut heard.lock().unwrap_or_else(PoisonError::into_inner).0))
    }
}
