//! The command line: parses, runs one command, and picks the exit code.

mod args;
mod commands;
mod exit;
mod explanation;
mod memory;
mod output;
mod present;
mod signals;
mod spelling;
mod supervise;
mod terminal;

use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches, Parser};

/// Finds the smallest CTL or ATL formula that holds on good systems and fails on bad ones, or mines
/// properties from good ones alone.
#[derive(Parser)]
#[command(name = "branchlearn", arg_required_else_help = true, max_term_width = 100, after_help = AFTER_HELP)]
struct Cli {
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
  branchlearn mine examples/lock/good.smv
  branchlearn check 'AG (req -> AF grant)' examples/arbiter.sp --explain

Exit codes: 0 yes, 1 no, 2 bad input or usage, 3 stopped by time, memory or Ctrl-C.";

/// The whole command line, with the solver that is really linked in its version.
fn command() -> clap::Command {
    Cli::command().version(format!("{} (solver: {})", env!("CARGO_PKG_VERSION"), branchlearn::solver_signature()))
}

fn main() -> ExitCode {
    // Asking the solver for its name takes a moment, so that is left to help, errors and the version.
    let cli = Cli::try_parse()
        .or_else(|_| Cli::from_arg_matches(&command().get_matches()))
        .unwrap_or_else(|error| error.exit());
    terminal::start_logging(cli.verbose, cli.quiet);
    let exit = cli.command.run().unwrap_or_else(|failure| {
        log::error!("{failure}");
        failure.exit()
    });
    ExitCode::from(exit as u8)
}
