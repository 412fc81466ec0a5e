//! A scratch folder in which to run hw3a.

use std::fs;
use std::path::PathBuf;

use apsp::Graph;
use assert_cmd::Command;
use assert_cmd::assert::Assert;
use tempfile::TempDir;

use crate::support::{oracle, random_graph, write_graph};

pub const HW3A: &str = env!("CARGO_BIN_EXE_hw3a");

pub struct Desk(TempDir);

impl Desk {
    /// A folder, with a space in its name, that holds `graph` as `in`.
    pub fn with(graph: &Graph) -> Self {
        let desk = Self(TempDir::with_prefix("hw3a test ").unwrap());
        write_graph(&desk.path("in"), graph);
        desk
    }

    /// A desk with an ordinary graph on it, and that graph's distances.
    pub fn ordinary() -> (Self, Vec<u32>) {
        let graph = random_graph(1, 150, 500, 999);
        (Self::with(&graph), oracle(&graph).unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// Runs a shell script in which `hw3a` is the program under test.
    pub fn run(&self, script: &str) -> Assert {
        let script = format!("hw3a() {{ \"$HW3A\" \"$@\"; }}; {script}");
        let mut shell = Command::new("sh");
        shell
            .current_dir(&self.0)
            .env("HW3A", HW3A)
            .args(["-c", &script]);
        shell.timeout(std::time::Duration::from_secs(120)).assert()
    }

    /// Runs `script`, and expects exit 1, a short message with all of `phrases`, and no new file.
    pub fn refuses(&self, script: &str, phrases: &[&str]) {
        let before = self.files();
        let run = self.run(script).code(1).stdout("");
        let message = String::from_utf8_lossy(&run.get_output().stderr).into_owned();
        assert!((1..=2).contains(&message.lines().count()), "{message}");
        for phrase in phrases {
            assert!(message.contains(phrase), "no {phrase:?} in {message}");
        }
        assert_eq!(self.files(), before);
    }

    pub fn files(&self) -> Vec<String> {
        let name = |entry: std::io::Result<fs::DirEntry>| {
            entry.unwrap().file_name().into_string().unwrap()
        };
        let mut names: Vec<_> = fs::read_dir(&self.0).unwrap().map(name).collect();
        names.sort();
        names
    }
}
