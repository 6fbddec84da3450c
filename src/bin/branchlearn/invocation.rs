//! How this program was started: by itself, or within an interpreter, as the Python package does it.

use std::ffi::OsString;
use std::io;
use std::path::Path;
use std::process::Command;
use std::sync::OnceLock;

pub struct Invocation {
    /// The interpreter and its own arguments, if there is one.
    pub launcher: Vec<OsString>,
    /// The program's name, and its arguments.
    pub arguments: Vec<OsString>,
}

pub static INVOCATION: OnceLock<Invocation> = OnceLock::new();

fn invocation() -> &'static Invocation {
    INVOCATION.get_or_init(|| Invocation { launcher: Vec::new(), arguments: std::env::args_os().collect() })
}

pub fn arguments() -> &'static [OsString] {
    &invocation().arguments
}

/// This program once more, with the same arguments.
pub fn again() -> io::Result<Command> {
    // That link still works if the program's file is replaced during the run.
    let own = Path::new("/proc/self/exe");
    let mut command = match invocation().launcher.first() {
        Some(interpreter) => Command::new(interpreter),
        None if own.exists() => Command::new(own),
        None => Command::new(std::env::current_exe()?),
    };
    command.args(invocation().launcher.iter().skip(1)).args(arguments().iter().skip(1));
    Ok(command)
}
