//! A solver's route: file -> checked graph -> engine -> rows -> file.

use std::fmt;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use super::meter::Meter;
use crate::format::matrix_file::MatrixFile;
use crate::format::{binary, output::refuse_same_file};
use crate::sink::RowSink;
use crate::{Graph, Result};

/// The arguments that both solvers take.
#[derive(clap::Args, Debug)]
pub struct Job {
    /// The graph: V, E, then E triples `src dst weight`, as 32-bit little-endian integers
    #[arg(value_name = "IN")]
    pub input: PathBuf,

    /// Where the V×V distances go; may be a pipe, /dev/stdout or /dev/null
    #[arg(value_name = "OUT")]
    pub output: PathBuf,

    /// Also write, for every pair, the vertex before the last on a shortest path
    #[arg(long, value_name = "FILE")]
    pub parents: Option<PathBuf>,

    /// Say on stderr what ran and how long it took
    #[arg(long)]
    pub stats: bool,
}

/// Where a run's time went.
#[derive(Debug)]
pub struct Timings {
    /// Mapping and checking the input.
    pub read: Duration,
    /// The engine from start to end, the writing that it waited for included.
    pub engine: Duration,
    /// The time during which any thread was writing.
    pub write: Duration,
    pub total: Duration,
}

impl Job {
    /// Reads the input, runs `engine` into the output, and publishes the output if all went well.
    pub fn run<R>(
        &self,
        engine: impl FnOnce(&Graph, &dyn RowSink) -> Result<R>,
    ) -> Result<(R, Timings)> {
        let start = Instant::now();
        refuse_same_file(&self.output, &self.input, "the input")?;
        let graph = binary::read(&self.input)?;
        let read = start.elapsed();

        let vertices = graph.vertices();
        let distances = MatrixFile::create(&self.output, vertices)?;
        let meter = Meter::new(&distances, vertices, vertices);
        let engine_start = Instant::now();
        let report = engine(&graph, &meter)?;
        let (engine, write) = (engine_start.elapsed(), meter.time_writing());
        drop(meter);
        distances.commit()?;
        let total = start.elapsed();
        Ok((
            report,
            Timings {
                read,
                engine,
                write,
                total,
            },
        ))
    }
}

impl fmt::Display for Timings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "read: {:.3} s", self.read.as_secs_f64())?;
        writeln!(f, "write: {:.3} s", self.write.as_secs_f64())?;
        write!(f, "total: {:.3} s", self.total.as_secs_f64())
    }
}
