//! The judge: builds a submission, runs it on a suite in a sandbox, and scores it.

mod answers;
mod commands;
mod course;
mod digest;
mod doctor;
mod examples;
mod executor;
mod feedback;
mod judging;
#[cfg(test)]
#[path = "../tests/support/mutate.rs"]
mod mutate;
mod part;
mod reduce;
mod report;
mod sandbox;
mod suite;
mod untrusted;

use std::env;
use std::ffi::OsString;
use std::path::Path;
use std::process::ExitCode;

use anyhow::Result;
use clap::{Parser, Subcommand};

use judging::t_seq;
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
    Run(commands::run::Args),
    /// Reduce a failing public case to a small graph that still fails
    Shrink(commands::shrink::Args),
    /// Show which case of a suite catches each typical mistake
    CheckSuite(commands::check_suite::Args),
    /// Report isolation, compilers, GPU, CPUs and disk space, with remedies
    Doctor(doctor::Args),
    #[command(flatten)]
    Course(course::Command),
    #[command(name = executor::SUBCOMMAND, hide = true)]
    ExecuteJob,
}

fn main() -> ExitCode {
    dispatch(env::args_os().collect()).unwrap_or_else(|error| {
        apsp::cli::note(&format!("judge: {error:#}"));
        ExitCode::from(TROUBLE)
    })
}

fn dispatch(arguments: Vec<OsString>) -> Result<ExitCode> {
    if let [_, input, output, flag] = &arguments[..]
        && flag == t_seq::FLAG
    {
        return t_seq::solve_sequentially(input.as_ref(), output.as_ref())
            .map(|()| ExitCode::SUCCESS);
    }
    match parse(&arguments) {
        Command::Run(args) => commands::run::run(args),
        Command::Shrink(args) => commands::shrink::run(args),
        Command::CheckSuite(args) => commands::check_suite::run(args),
        Command::Doctor(args) => doctor::run(args),
        Command::Course(command) => course::run(command),
        Command::ExecuteJob => Ok(executor::serve()),
    }
}

/// Called as `hw3a-judge`, the program is `judge run --part hw3a`; likewise for `hw3b-judge`.
fn parse(arguments: &[OsString]) -> Command {
    let name = arguments
        .first()
        .and_then(|path| Path::new(path).file_name());
    let is_called_for = |part: &Part| name.is_some_and(|name| *name == *format!("{part}-judge"));
    // The executor may start this program by whichever name it has.
    let is_job = arguments
        .get(1)
        .is_some_and(|first| first == executor::SUBCOMMAND);
    match Part::ALL.into_iter().find(is_called_for) {
        Some(part) if !is_job => Command::Run(commands::run::parse_as_alias(part, arguments)),
        _ => apsp::cli::parse::<Cli>().command,
    }
}
