//! Ctrl-C and SIGTERM. They are caught only while something watches for them, and otherwise take
//! their usual course.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock};

use signal_hook::consts::{SIGINT, SIGTERM};

struct Flags {
    has_come: Arc<AtomicBool>,
    is_unwatched: Arc<AtomicBool>,
}

static FLAGS: LazyLock<Flags> = LazyLock::new(|| {
    let flags = Flags { has_come: Arc::default(), is_unwatched: Arc::default() };
    for signal in [SIGINT, SIGTERM] {
        // If a handler cannot be set, the signal ends the process as usual.
        let _ = signal_hook::flag::register_conditional_default(signal, Arc::clone(&flags.is_unwatched));
        let _ = signal_hook::flag::register(signal, Arc::clone(&flags.has_come));
    }
    flags
});

/// While this lives, a signal only sets a flag. There is one at a time.
pub struct Watch(());

impl Watch {
    pub fn start() -> Self {
        FLAGS.is_unwatched.store(false, Ordering::Relaxed);
        Self(())
    }
}

impl Drop for Watch {
    fn drop(&mut self) {
        FLAGS.is_unwatched.store(true, Ordering::Relaxed);
    }
}

/// Whether a signal has been caught.
pub fn is_interrupted() -> bool {
    FLAGS.has_come.load(Ordering::Relaxed)
}

/// Makes a write past the limit on a file's size an error, which cleans up, and not the end of the process.
pub fn survive_file_size_limit() {
    #[cfg(unix)]
    let _ = signal_hook::flag::register(signal_hook::consts::SIGXFSZ, Arc::default());
}
