//! Standard error: logs, warnings and live progress.

use std::io::{IsTerminal, Write};
use std::sync::{Mutex, MutexGuard, PoisonError};

use indicatif::{ProgressBar, ProgressStyle};
use log::{Level, LevelFilter};

/// The progress line on the screen, if there is one. Log lines are printed above it.
static SHOWN: Mutex<Option<ProgressBar>> = Mutex::new(None);

fn shown() -> MutexGuard<'static, Option<ProgressBar>> {
    SHOWN.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Text from files must not be able to send commands to a terminal.
pub fn printable(text: &str) -> String {
    let mut safe = String::with_capacity(text.len());
    for c in text.chars() {
        if c.is_control() && c != '\n' && c != '\t' { safe.extend(c.escape_unicode()) } else { safe.push(c) }
    }
    safe
}

/// Runs `print` with the progress line out of the way.
pub fn above_progress<T>(print: impl FnOnce() -> T) -> T {
    let bar = shown().clone();
    match bar {
        Some(bar) => bar.suspend(print),
        None => print(),
    }
}

struct Logger;

impl log::Log for Logger {
    fn enabled(&self, metadata: &log::Metadata) -> bool {
        metadata.target().starts_with("branchlearn")
    }

    fn log(&self, record: &log::Record) {
        if !self.enabled(record.metadata()) {
            return;
        }
        let prefix = match record.level() {
            Level::Error => "error: ",
            Level::Warn => "warning: ",
            _ => "",
        };
        let line = format!("{prefix}{}\n", printable(&record.args().to_string()));
        // If standard error is closed, there is nowhere left to say so.
        let _ = above_progress(|| std::io::stderr().write_all(line.as_bytes()));
    }

    fn flush(&self) {}
}

pub fn start_logging(verbosity: u8, quiet: bool) {
    if log::set_logger(&Logger).is_ok() {
        log::set_max_level(match (quiet, verbosity) {
            (true, _) => LevelFilter::Error,
            (_, 0) => LevelFilter::Warn,
            (_, 1) => LevelFilter::Info,
            _ => LevelFilter::Debug,
        });
    }
}

pub fn shows_progress() -> bool {
    log::max_level() >= LevelFilter::Warn && std::io::stderr().is_terminal()
}

/// A pointer to another command. Unlike a warning, it says nothing about the result.
pub fn hint(text: &str) {
    if log::max_level() >= LevelFilter::Warn {
        let _ = writeln!(std::io::stderr(), "hint: {}", printable(text));
    }
}

/// A progress line. It appears with its first update, only on a terminal, and goes when dropped.
pub struct ProgressLine {
    template: &'static str,
    length: u64,
}

impl ProgressLine {
    pub fn spinner() -> Self {
        Self { template: "{spinner} {msg}", length: 0 }
    }

    pub fn bar(length: usize) -> Self {
        Self { template: "{bar:30} {pos}/{len}  {msg}", length: length as u64 }
    }

    pub fn update(&self, position: usize, message: &str) {
        if !shows_progress() {
            return;
        }
        let style = || ProgressStyle::with_template(self.template).unwrap_or_else(|_| ProgressStyle::default_bar());
        let bar = shown().get_or_insert_with(|| ProgressBar::new(self.length).with_style(style())).clone();
        bar.set_position(position as u64);
        bar.set_message(printable(message));
        bar.tick();
    }

    pub fn clear(&self) {
        shown().take().inspect(|bar| bar.finish_and_clear());
    }
}

impl Drop for ProgressLine {
    fn drop(&mut self) {
        self.clear();
    }
}
