//! `completions`, `man` and `schema`: files that describe the tool.

use std::io::{self, Write};

use clap_mangen::Man;

use crate::exit::{Exit, Failure};
use crate::output::to_stdout;

#[derive(Debug, clap::Args)]
#[command(after_help = "Example:\n  branchlearn completions bash > branchlearn.bash")]
pub struct Completions {
    /// The shell to complete for
    shell: clap_complete::Shell,
}

pub fn completions(args: &Completions) -> Result<Exit, Failure> {
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut crate::command(), "branchlearn", &mut script);
    to_stdout(|out| out.write_all(&script)).map(|()| Exit::Yes)
}

pub fn man_page() -> Result<Exit, Failure> {
    to_stdout(write_man_page).map(|()| Exit::Yes)
}

/// One page, with a section for each command.
fn write_man_page(out: &mut dyn Write) -> io::Result<()> {
    let mut command = crate::command().disable_help_subcommand(true);
    command.build();
    let top = Man::new(command.clone());
    top.render_title(out)?;
    top.render_name_section(out)?;
    top.render_synopsis_section(out)?;
    let mut sections = vec![("DESCRIPTION".to_owned(), command.render_long_help())];
    sections.extend(command.get_subcommands_mut().map(|sub| (sub.get_name().to_uppercase(), sub.render_long_help())));
    for (title, help) in sections {
        writeln!(out, ".SH {title}\n.nf")?;
        for line in help.to_string().lines() {
            writeln!(
                out,
                "\\&{}",
                line.replace('\\', "\\e").replace('-', "\\-").replace('\'', "\\(aq").replace('→', "\\(->")
            )?;
        }
        writeln!(out, ".fi")?;
    }
    Ok(())
}

#[derive(Debug, Clone, Copy, clap::ValueEnum)]
enum Described {
    /// Models and samples in the JSON format
    Sample,
    /// What each command prints with --json
    Reports,
}

#[derive(Debug, clap::Args)]
#[command(after_help = "Example:\n  branchlearn schema reports > reports.schema.json")]
pub struct Schema {
    /// The JSON to describe
    #[arg(default_value = "sample")]
    of: Described,
}

pub fn schema(args: &Schema) -> Result<Exit, Failure> {
    let schema = match args.of {
        Described::Sample => branchlearn::JSON_SCHEMA.to_owned(),
        Described::Reports => branchlearn::report::json_schema(),
    };
    to_stdout(|out| out.write_all(schema.as_bytes())).map(|()| Exit::Yes)
}
