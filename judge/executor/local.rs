//! Runs jobs on this machine.

use std::os::unix::process::CommandExt;
use std::process::Command;
use std::time::Duration;

use super::connection::Connection;
use super::{Executor, Failure, Job, Outcome, SUBCOMMAND, Settings};

pub struct Local {
    settings: Settings,
}

impl Local {
    pub fn new(settings: &Settings) -> Self {
        Self {
            settings: settings.clone(),
        }
    }
}

impl Executor for Local {
    fn execute(&self, job: &Job) -> Result<Outcome, Failure> {
        // This name is the running program even after an upgrade has replaced its file.
        let mut worker = Command::new("/proc/self/exe");
        worker.arg0("judge").arg(SUBCOMMAND);
        Connection::open(worker)?.ask(job, &self.settings, Duration::MAX)
    }

    fn jobs_in_flight(&self) -> usize {
        1
    }
}
