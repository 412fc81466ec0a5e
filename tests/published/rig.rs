//! A graph in a scratch folder, the programs that run on it, and the graphs that are tried.

use std::path::PathBuf;

use apsp::graph::generate::{Family, Recipe};
use apsp::{Graph, MAX_WEIGHT};
use assert_cmd::Command;
use clap::ValueEnum;
use tempfile::TempDir;

use crate::support::{graph, random_graph, read_cells, write_graph};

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

    /// One of the stand-in's counts for a kernel in the last run; 0 if it did not run.
    pub fn count(&self, kernel: &str, field: &str) -> u64 {
        let report = std::fs::read(self.path("report")).unwrap();
        let report: serde_json::Value = serde_json::from_slice(&report).unwrap();
        report["kernels"][kernel][field].as_u64().unwrap_or(0)
    }
}

/// The command line's names for a set of algorithms.
pub fn names<A: ValueEnum>() -> Vec<String> {
    let name = |value: &A| value.to_possible_value().unwrap().get_name().to_owned();
    A::value_variants().iter().map(name).collect()
}

/// Runs a command that must exit with 1, and say `message`.
pub fn assert_refused(command: &mut Command, message: &str) {
    let outcome = command.assert().code(1);
    let stderr = String::from_utf8_lossy(&outcome.get_output().stderr);
    assert!(stderr.contains(message), "{command:?}: {stderr}");
}

/// Sizes around a warp and a tile, with loops, repeats, zero weights and unreachable pairs.
pub fn small_graphs() -> Vec<Graph> {
    let family = |family, vertices| Recipe::new(family, vertices).generate().unwrap();
    vec![
        graph(1, &[]),
        graph(1, &[(0, 0, 5)]),
        graph(3, &[]),
        // The longest distance that a file can hold.
        graph(4, &[(0, 1, MAX_WEIGHT - 1), (1, 2, 1), (3, 2, MAX_WEIGHT)]),
        random_graph(1, 31, 40, 1000),
        random_graph(2, 32, 90, 0),
        random_graph(3, 33, 120, 1),
        random_graph(4, 65, 200, 5_000_000),
        family(Family::Ring, 34),
        family(Family::ZeroCycles, 40),
        // Out-degrees of just one warp, and of more than two.
        family(Family::Complete, 33),
        random_graph(5, 12, 12 * 90, 1000),
    ]
}

/// The path from 0 to 2 is one longer than a file can hold.
pub fn too_long() -> Graph {
    graph(3, &[(0, 1, MAX_WEIGHT), (1, 2, 1)])
}
