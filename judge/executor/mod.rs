//! Carries out builds and runs, on this machine or through Slurm.
//!
//! Either way the work is done by `judge execute-job`, which reads a [`Job`], runs it in the
//! sandbox, hashes the output and prints an [`Outcome`]. An executor only decides how that
//! process is started, so timing never includes a queue and an 8 GB answer never travels.

mod job;
mod outcome;
mod settings;

pub use job::{Build, Job, Limits, Run, Task};
pub use outcome::{Ending, Failure, Host, Layer, Outcome, Output, Usage};
pub use settings::Settings;

/// The hidden subcommand that must lead to [`serve`].
pub const SUBCOMMAND: &str = "execute-job";

pub trait Executor: Sync {
    /// Blocks until the job has ended and none of its processes is left.
    fn execute(&self, job: &Job) -> Result<Outcome, Failure>;

    /// How many threads may call `execute` at once without disturbing each other's timings.
    fn jobs_in_flight(&self) -> usize;
}

pub fn new(_settings: &Settings) -> Box<dyn Executor> {
    unimplemented!()
}

/// From now on SIGINT, SIGTERM and SIGHUP make `execute` return [`Failure::Interrupted`].
pub fn catch_interrupts() -> std::io::Result<()> {
    Ok(())
}

pub fn interrupted() -> bool {
    false
}

pub fn serve() -> std::process::ExitCode {
    unimplemented!()
}
