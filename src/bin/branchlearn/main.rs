//! The command line: parses, runs one command, and picks the exit code.
//!
//! The Python package has this file as a module, and brings the names that are `pub(crate)` here to its own root.

pub(crate) mod args;
pub(crate) mod commands;
pub(crate) mod console;
pub(crate) mod exit;
pub(crate) mod invocation;
pub(crate) mod memory;
pub(crate) mod output;
pub(crate) mod signals;
pub(crate) mod terminal;

use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches, Parser};

use console::Console;
use exit::{Exit, Failure};

/// Finds the smallest CTL or ATL formula that holds on good systems and fails on bad ones. It also
/// says what a change to a model broke, mines properties, and grades a specification.
#[derive(Parser)]
#[command(name = "branchlearn", arg_required_else_help = true, max_term_width = 100, after_help = AFTER_HELP)]
pub(crate) struct Cli {
    #[command(subcommand)]
    command: commands::Command,

    /// Log each step to standard error; twice for more
    #[arg(short, long, global = true, action = clap::ArgAction::Count, display_order = 900)]
    verbose: u8,

    /// Show no warnings and no progress
    #[arg(short, long, global = true, display_order = 901)]
    quiet: bool,
}

const AFTER_HELP: &str = "\
Examples:
  branchlearn learn examples/mutex.sp
  branchlearn learn --positive examples/coffee/good.dot --negative examples/coffee/greedy.dot
  branchlearn diff examples/lock/good.smv examples/lock/faulty.smv
  branchlearn mine examples/lock/good.smv
  branchlearn audit examples/lock/good.smv
  branchlearn check 'AG (req -> AF grant)' examples/arbiter.sp --explain

Exit codes: 0 yes, 1 no, 2 bad input or usage, 3 stopped by time, memory or Ctrl-C.";

/// The whole command line, with the solver that is really linked in its version.
pub(crate) fn command() -> clap::Command {
    Cli::command().version(format!("{} (solver: {})", env!("CARGO_PKG_VERSION"), branchlearn::solver_signature()))
}

/// Bad usage ends the process. If JSON was asked for, it gets that too.
fn parse() -> (Cli, Console) {
    let arguments = invocation::arguments();
    let wants_json = || arguments.iter().take_while(|argument| *argument != "--").any(|argument| argument == "--json");
    let refuse = |error: clap::Error| -> ! {
        if error.use_stderr() && wants_json() {
            let message = error.render().to_string();
            let first_paragraph = message.trim_start_matches("error: ").split("\n\n").next().unwrap_or_default();
            Console::new(None, true).print_failure(&Failure::Usage(first_paragraph.to_owned()));
        }
        error.exit()
    };
    // Asking the solver for its name takes a moment, so that is left to help, errors and the version.
    let matches = Cli::command().try_get_matches_from(arguments).or_else(|_| command().try_get_matches_from(arguments));
    let matches = matches.unwrap_or_else(|error| refuse(error));
    let (name, flags) = matches.subcommand().unzip();
    let is_json = flags.is_some_and(|flags| matches!(flags.try_get_one("json"), Ok(Some(&true))));
    (Cli::from_arg_matches(&matches).unwrap_or_else(|error| refuse(error)), Console::new(name, is_json))
}

pub(crate) fn run() -> Exit {
    let (cli, console) = parse();
    terminal::start_logging(cli.verbose, cli.quiet);
    signals::survive_file_size_limit();
    memory::reserve_heap();
    cli.command.run(&console).unwrap_or_else(|failure| {
        log::error!("{}", console.advised(&failure, failure.advice()));
        console.print_failure(&failure);
        failure.exit()
    })
}

fn main() -> ExitCode {
    ExitCode::from(run() as u8)
}
