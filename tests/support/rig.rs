//! A graph in a scratch folder, and programs that run on it with the stand-in CUDA driver.

use std::path::PathBuf;

use apsp::Graph;
use assert_cmd::Command;
use tempfile::TempDir;

use super::{read_cells, write_graph};

/// A folder that holds the graph as `in`.
pub struct Rig(TempDir);

impl Rig {
    pub fn new(graph: &Graph) -> Self {
        let rig = Self(TempDir::new().unwrap());
        write_graph(&rig.path("in"), graph);
        rig
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn cells(&self, name: &str) -> Vec<u32> {
        read_cells(&self.path(name))
    }

    /// `program` in this folder, with the stand-in for a driver.
    pub fn command(&self, program: &str, arguments: &str) -> Command {
        let mut command = Command::new(program);
        command
            .args(arguments.split(' '))
            .current_dir(&self.0)
            .env("LD_LIBRARY_PATH", cuda_sim::library_folder())
            .env("CUDA_SIM_REPORT", self.path("report"));
        command
    }

    /// What the stand-in saw in the last run.
    pub fn report(&self) -> serde_json::Value {
        serde_json::from_slice(&std::fs::read(self.path("report")).unwrap()).unwrap()
    }

    /// One of the stand-in's counts for a kernel in the last run; 0 if it did not run.
    pub fn count(&self, kernel: &str, field: &str) -> u64 {
        self.report()["kernels"][kernel][field]
            .as_u64()
            .unwrap_or(0)
    }
}

/// Runs a command that must exit with 1, and say `message`.
pub fn assert_refused(command: &mut Command, message: &str) {
    let outcome = command.assert().code(1);
    let stderr = String::from_utf8_lossy(&outcome.get_output().stderr);
    assert!(stderr.contains(message), "{command:?}: {stderr}");
}
