//! The judge: builds a submission, runs it on a suite in a sandbox, and scores it.

mod part;
mod report;

use std::ffi::OsString;
use std::path::Path;
use std::process::ExitCode;

use clap::{Parser, Subcommand};

use part::Part;

/// The exit code for "the judge could not do its job".
const TROUBLE: u8 = 2;

/// Judge the all-pairs shortest path homework
#[derive(Parser)]
#[command(
    name = "judge",
    version,
    after_help = "Example:\n  judge run --part hw3a -C ~/homework/hw3 --suite quick"
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Build a submission, run it on a suite and score it
    Run,
}

fn main() -> ExitCode {
    let outcome: anyhow::Result<ExitCode> = match Cli::parse_from(arguments()).command {
        Command::Run => Err(anyhow::anyhow!("`judge run` is not written yet")),
    };
    outcome.unwrap_or_else(|error| {
        eprintln!("judge: {error:#}");
        ExitCode::from(TROUBLE)
    })
}

/// The command line, with the name `hw3a-judge` spelled out as `judge run --part hw3a`.
fn arguments() -> Vec<OsString> {
    let mut arguments: Vec<OsString> = std::env::args_os().collect();
    let name = arguments
        .first()
        .and_then(|path| Path::new(path).file_name());
    let called_for = |part: &Part| name.is_some_and(|name| *name == *format!("{part}-judge"));
    if let Some(part) = Part::ALL.into_iter().find(called_for) {
        arguments.splice(
            ..1,
            ["judge", "run", "--part", part.name()].map(OsString::from),
        );
    }
    arguments
}
