//! Time limits, and the sequential time T_seq from which hw3a's follow.
//!
//! T_seq is the time of `hw3a --algorithm seq`. The judge holds the same engine, so it hands itself
//! to the executor as the program: the time is then taken on the host, and in the sandbox, where
//! submissions run. What counts is CPU time. For one thread on an idle host that is the wall time,
//! and on a busy host it does not put a figure into the cache that is too generous for ever.

use std::path::Path;
use std::time::Duration;

use anyhow::{Result, ensure};
use apsp::cpu::{self, Algorithm};
use apsp::format::{binary, matrix_file::MatrixFile};
use apsp::graph::generate::{Family, Recipe};

use super::{Judge, attempt};
use crate::answers::{Entry, Problem};
use crate::executor::{Limits, Run, Task};
use crate::part::Part;
use crate::suite::Case;
use crate::suite::rules::{self, SECONDS};

/// `judge IN OUT FLAG` is the sequential solver.
pub const FLAG: &str = "--as-sequential-solver";

/// Floyd-Warshall does V^3 steps on any graph, so one of this size stands for all larger ones.
pub const CALIBRATION_VERTICES: u32 = 1000;

pub fn solve_sequentially(input: &Path, output: &Path) -> Result<()> {
    let graph = binary::read(input)?;
    let file = MatrixFile::create(output, graph.vertices())?;
    cpu::solve(&graph, &cpu::Options::with(Algorithm::Seq), &file)?;
    Ok(file.commit()?)
}

impl Judge<'_> {
    pub(super) fn time_limit(&self, case: &Case, problem: &Problem) -> Result<f64> {
        if let Some(seconds) = self.fixed_time_limit(case) {
            return Ok(seconds);
        }
        let t_seq = match case.t_seq {
            Some(given) => given,
            None if self.extrapolates_t_seq(case) => {
                let recipe = Recipe::new(Family::Uniform, CALIBRATION_VERTICES);
                let scale = case.vertices as f64 / f64::from(CALIBRATION_VERTICES);
                self.measure_t_seq(&Problem::from_recipe(&recipe, self.cache)?)? * scale.powi(3)
            }
            None => self.measure_t_seq(problem)?,
        };
        let rules = &self.suite.rules.hw3a;
        Ok((t_seq / rules.speedup + rules.grace_seconds).clamp(*SECONDS.start(), *SECONDS.end()))
    }

    /// The limit, unless it depends on T_seq.
    fn fixed_time_limit(&self, case: &Case) -> Option<f64> {
        self.options.time_limit.or(match self.part {
            _ if case.ladder => Some(self.suite.rules.ladder.seconds),
            Part::Hw3b => Some(self.suite.rules.hw3b.seconds),
            Part::Hw3a => None,
        })
    }

    pub(super) fn extrapolates_t_seq(&self, case: &Case) -> bool {
        self.fixed_time_limit(case).is_none()
            && case.t_seq.is_none()
            && case.vertices > self.suite.rules.hw3a.measure_up_to
    }

    fn t_seq_entry(&self, cpu_model: &str, problem: &Problem) -> Result<Entry> {
        let unoptimised = cfg!(debug_assertions);
        let key = ("t_seq", cpu_model, unoptimised, &problem.input_sha256);
        match &self.options.t_seq_folder {
            Some(folder) => Entry::open(folder, &key),
            None => self.cache.entry(&key),
        }
    }

    fn measure_t_seq(&self, problem: &Problem) -> Result<f64> {
        let entry = self.t_seq_entry(&self.probe.host.cpu_model, problem)?;
        if let Some(seconds) = entry.read() {
            return Ok(seconds);
        }
        let run = Run {
            arguments: vec![FLAG.into()],
            ..attempt::run_of(&std::env::current_exe()?, problem)
        };
        let bytes = problem.answer_bytes();
        let limits = Limits::for_run(
            Duration::from_secs_f64(*SECONDS.end()),
            rules::Limits::default().memory_bytes(bytes),
            bytes,
        );
        let outcome = self.execute(Task::Run(run), limits)?;
        ensure!(
            outcome.ending.is_success(),
            "the sequential solver {}: {}",
            outcome.ending,
            outcome.log.trim()
        );
        ensure!(
            attempt::is_right(&outcome.output, problem),
            "the sequential solver disagrees with the expected answer"
        );
        // On a cluster it may have run on another kind of node, whose first figure stands.
        drop(entry);
        let entry = self.t_seq_entry(&outcome.host.cpu_model, problem)?;
        if let Some(seconds) = entry.read() {
            return Ok(seconds);
        }
        let seconds = outcome.usage.cpu.as_secs_f64();
        entry.write(&seconds)?;
        Ok(seconds)
    }
}
