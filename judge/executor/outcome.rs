//! What became of a job: facts only. Verdicts are drawn from them elsewhere.

use std::fmt;
use std::time::Duration;

use serde::{Deserialize, Serialize};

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
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Ending {
    Exited(i32),
    Signalled(i32),
    TimeLimit,
    MemoryLimit,
    ProcessLimit,
    FileLimit,
    /// It printed more than `Limits::flood_bytes`.
    LogLimit,
}

impl Ending {
    pub fn is_success(self) -> bool {
        self == Self::Exited(0)
    }
}

/// Completes the sentence "the program ..." or "the build ...".
impl fmt::Display for Ending {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Exited(code) => write!(f, "exited with code {code}"),
            Self::Signalled(signal) => match signal_hook::low_level::signal_name(signal) {
                Some(name) => write!(f, "was killed by signal {signal} ({name})"),
                None => write!(f, "was killed by signal {signal}"),
            },
            Self::TimeLimit => f.write_str("ran past the time limit"),
            Self::MemoryLimit => f.write_str("used too much memory"),
            Self::ProcessLimit => f.write_str("started too many processes or threads"),
            Self::FileLimit => f.write_str("wrote too much to files"),
            Self::LogLimit => f.write_str("printed too much output"),
        }
    }
}

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Usage {
    pub wall: Duration,
    /// User and system time of all processes.
    pub cpu: Duration,
    pub peak_memory_bytes: u64,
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

/// A protection that was in force. The names are stored in reports.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "kebab-case")]
pub enum Layer {
    /// Its own processes, network and view of the files
    Namespaces,
    /// The kernel denies every file that is not listed
    Landlock,
    /// System calls that reach outside are denied
    Seccomp,
    /// A user id of its own, when the judge is root
    SeparateUser,
    /// Time, memory, processes, files and log; always in force
    #[value(skip)]
    Limits,
}

impl Layer {
    pub fn isolates_files(self) -> bool {
        matches!(self, Self::Namespaces | Self::Landlock)
    }
}

impl fmt::Display for Layer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Namespaces => "namespaces",
            Self::Landlock => "landlock",
            Self::Seccomp => "seccomp",
            Self::SeparateUser => "separate-user",
            Self::Limits => "limits",
        })
    }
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
        error
            .downcast()
            .unwrap_or_else(|error| Self::Setup(format!("{error:#}")))
    }
}
