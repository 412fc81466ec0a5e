//! What became of a job: facts only. Verdicts are drawn from them elsewhere.

use serde::{Deserialize, Serialize};

use crate::sandbox::{Ending, Layer, NoIsolation, Stopped, Ulimits, Usage};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Outcome {
    pub ending: Ending,
    pub usage: Usage,
    /// The start and end of stdout and stderr, with no control character but newline and tab.
    pub log: String,
    /// A run's output file, or a build's target.
    pub output: Output,
    pub layers: Vec<Layer>,
    pub host: Host,
    pub ulimits: Ulimits,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Output {
    Missing,
    /// Something else has the name: "a symbolic link", "a FIFO", "a folder" and so on.
    NotAFile(String),
    /// `sha256` is there when a run exited with 0 and the size is the expected one.
    File {
        bytes: u64,
        sha256: Option<String>,
    },
}

/// The machine on which the job ran.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Host {
    pub name: String,
    pub cpu_model: String,
    /// How many CPUs the job could use.
    pub cpus: usize,
    pub memory_bytes: u64,
    /// The model of the GPU, according to the kernel's driver. A stand-in library is no GPU.
    pub gpu: Option<String>,
}

/// The job could not be carried out. This is never the submission's fault.
#[derive(Clone, Debug, Serialize, Deserialize, thiserror::Error)]
pub enum Failure {
    #[error("{0}")]
    Setup(String),
    #[error(
        "neither Landlock nor namespaces are available, so a submission could read the hidden \
         cases; see `judge doctor`, or pass --allow-unisolated"
    )]
    NoIsolation,
    #[error("the job was still in Slurm's queue after {0} s; see `sinfo`, or raise --queue-limit")]
    QueueLimit(u64),
    #[error("interrupted")]
    Interrupted,
}

impl From<anyhow::Error> for Failure {
    fn from(error: anyhow::Error) -> Self {
        if error.is::<NoIsolation>() {
            Self::NoIsolation
        } else if error.is::<Stopped>() {
            Self::Setup("the job was stopped from outside".into())
        } else {
            Self::Setup(format!("{error:#}"))
        }
    }
}
