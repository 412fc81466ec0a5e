//! The two programs that the assignment asks for.

use std::fmt;

use serde::{Deserialize, Serialize};

#[derive(
    Clone,
    Copy,
    Debug,
    PartialEq,
    Eq,
    PartialOrd,
    Ord,
    Hash,
    Serialize,
    Deserialize,
    clap::ValueEnum,
)]
#[serde(rename_all = "lowercase")]
pub enum Part {
    /// The thread version
    Hw3a,
    /// The CUDA version
    Hw3b,
}

impl Part {
    pub const ALL: [Part; 2] = [Part::Hw3a, Part::Hw3b];

    /// The part's name, which is also its make target and its program.
    pub fn name(self) -> &'static str {
        match self {
            Part::Hw3a => "hw3a",
            Part::Hw3b => "hw3b",
        }
    }
}

impl fmt::Display for Part {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
