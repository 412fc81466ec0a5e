//! The figures of a suite: points, time limits and resource limits. The defaults are the
//! assignment's, where it gives one.

use std::ops::RangeInclusive;

use anyhow::{Result, ensure};
use serde::{Deserialize, Serialize};

/// The assignment's largest graph.
pub const MAX_VERTICES: usize = 45_000;

/// Any time limit lies between a millisecond and a week.
pub const SECONDS: RangeInclusive<f64> = 0.001..=604_800.0;

#[derive(Clone, Debug, Default)]
pub struct Rules {
    pub hw3a: ThreadRules,
    pub hw3b: CudaRules,
    pub ladder: LadderRules,
    pub limits: Limits,
}

/// The `[hw3a]` table.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct ThreadRules {
    pub files: Vec<String>,
    pub points: f64,
    pub penalty: f64,
    /// A case must take less than `T_seq / speedup + grace_seconds`.
    pub speedup: f64,
    pub grace_seconds: f64,
    /// T_seq is measured on cases up to this size, and extrapolated for larger ones.
    pub measure_up_to: usize,
}

/// The `[hw3b]` table: the correctness half of the CUDA part.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct CudaRules {
    pub files: Vec<String>,
    pub points: f64,
    pub penalty: f64,
    pub seconds: f64,
    pub max_vertices: usize,
}

/// The `[ladder]` table: the performance half of the CUDA part.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct LadderRules {
    pub points: f64,
    pub seconds: f64,
    /// Solving V vertices earns `points * V / full_marks_at`.
    pub full_marks_at: usize,
    /// The climb ends when this many rungs in a row have failed.
    pub stop_after: usize,
}

/// The `[limits]` table.
///
/// Courses store a digest of these tables, and regrade everyone when it changes. So a new key must
/// be left out while it has its default, as `threads` and `stack_mib` are.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Limits {
    /// A run may use this much memory, plus `memory_matrices` times the size of its answer.
    pub memory_mib: u32,
    pub memory_matrices: u32,
    pub processes: u32,
    #[serde(skip_serializing_if = "is::<THREADS>")]
    pub threads: u32,
    #[serde(skip_serializing_if = "is::<STACK_MIB>")]
    pub stack_mib: u32,
    pub log_kib: u32,
    pub build_seconds: f64,
    pub build_memory_mib: u32,
}

/// Allows a thread for each source of the largest correctness case.
const THREADS: u32 = 12_000;
/// Linux's own default.
const STACK_MIB: u32 = 8;

fn is<const DEFAULT: u32>(value: &u32) -> bool {
    *value == DEFAULT
}

impl Default for ThreadRules {
    fn default() -> Self {
        ThreadRules {
            files: ["Makefile", "hw3a.cc", "hw3a.c"].map(String::from).into(),
            points: 30.0,
            penalty: 2.0,
            speedup: 6.0,
            grace_seconds: 10.0,
            measure_up_to: 800,
        }
    }
}

impl Default for CudaRules {
    fn default() -> Self {
        CudaRules {
            files: ["Makefile", "hw3b.cu"].map(String::from).into(),
            points: 30.0,
            penalty: 2.0,
            seconds: 30.0,
            max_vertices: 10_000,
        }
    }
}

impl Default for LadderRules {
    fn default() -> Self {
        LadderRules {
            points: 30.0,
            seconds: 30.0,
            full_marks_at: MAX_VERTICES,
            stop_after: 2,
        }
    }
}

impl Limits {
    /// The memory that a run may use, for an answer of this size.
    pub fn memory_bytes(&self, answer_bytes: u64) -> u64 {
        (u64::from(self.memory_mib) << 20) + u64::from(self.memory_matrices) * answer_bytes
    }
}

impl Default for Limits {
    fn default() -> Self {
        Limits {
            memory_mib: 4096,
            memory_matrices: 2,
            processes: 1024,
            threads: THREADS,
            stack_mib: STACK_MIB,
            log_kib: 4,
            build_seconds: 120.0,
            build_memory_mib: 4096,
        }
    }
}

impl Rules {
    pub fn validate(&self) -> Result<()> {
        let Rules {
            hw3a,
            hw3b,
            ladder,
            limits,
        } = self;
        let points = || 0.0..=10_000.0;
        let mebibytes = || 1.0..=f64::from(u32::MAX);
        let figures = [
            ("hw3a.points", hw3a.points, points()),
            ("hw3a.penalty", hw3a.penalty, points()),
            ("hw3a.speedup", hw3a.speedup, 0.01..=1e6),
            (
                "hw3a.grace_seconds",
                hw3a.grace_seconds,
                0.0..=*SECONDS.end(),
            ),
            ("hw3b.points", hw3b.points, points()),
            ("hw3b.penalty", hw3b.penalty, points()),
            ("hw3b.seconds", hw3b.seconds, SECONDS),
            ("ladder.points", ladder.points, points()),
            ("ladder.seconds", ladder.seconds, SECONDS),
            (
                "ladder.full_marks_at",
                ladder.full_marks_at as f64,
                2.0..=1e6,
            ),
            ("ladder.stop_after", ladder.stop_after as f64, 1.0..=1e6),
            ("limits.memory_mib", limits.memory_mib.into(), mebibytes()),
            (
                "limits.memory_matrices",
                limits.memory_matrices.into(),
                0.0..=100.0,
            ),
            ("limits.processes", limits.processes.into(), 1.0..=65_536.0),
            ("limits.threads", limits.threads.into(), 1.0..=1e6),
            ("limits.stack_mib", limits.stack_mib.into(), 1.0..=65_536.0),
            ("limits.log_kib", limits.log_kib.into(), 1.0..=4096.0),
            ("limits.build_seconds", limits.build_seconds, SECONDS),
            (
                "limits.build_memory_mib",
                limits.build_memory_mib.into(),
                mebibytes(),
            ),
        ];
        for (name, value, range) in figures {
            check_range(name, value, range)?;
        }
        for (table, files) in [("hw3a", &hw3a.files), ("hw3b", &hw3b.files)] {
            ensure!(
                (1..=64).contains(&files.len()),
                "{table}.files must list from 1 to 64 files"
            );
            for (index, file) in files.iter().enumerate() {
                ensure!(
                    is_plain_name(file),
                    "{table}.files: {file:?} is not a plain file name"
                );
                ensure!(
                    !files[..index].contains(file),
                    "{table}.files lists {file} twice"
                );
            }
        }
        Ok(())
    }
}

pub fn check_range(name: &str, value: f64, range: RangeInclusive<f64>) -> Result<()> {
    ensure!(
        range.contains(&value),
        "{name} is {value}, but must be from {} to {}",
        range.start(),
        range.end()
    );
    Ok(())
}

/// Whether `name` is harmless in a path, on a command line and in a report.
pub fn is_plain_name(name: &str) -> bool {
    name.len() <= 64
        && name.starts_with(|c: char| c.is_ascii_alphanumeric() || c == '_')
        && name
            .chars()
            .all(|c| c.is_ascii_alphanumeric() || "._-+".contains(c))
}
