//! A callback that is told of progress.

use std::fmt;
use std::sync::Arc;

/// `F` is a `dyn Fn`. Clones share it.
pub(crate) struct Observer<F: ?Sized>(Option<Arc<F>>);

impl<F: ?Sized> Observer<F> {
    pub fn new(callback: Arc<F>) -> Self {
        Self(Some(callback))
    }

    /// Calls `tell` if anyone is listening.
    pub fn notify(&self, tell: impl FnOnce(&F)) {
        self.0.as_deref().map(tell);
    }
}

impl<F: ?Sized> Default for Observer<F> {
    fn default() -> Self {
        Self(None)
    }
}

impl<F: ?Sized> Clone for Observer<F> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<F: ?Sized> fmt::Debug for Observer<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if self.0.is_some() { "Some(..)" } else { "None" })
    }
}
