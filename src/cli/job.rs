//! A solver's route: file -> checked graph -> engine -> rows -> file.

use std::fmt;
use std::ops::Range;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use super::meter::Meter;
use crate::format::matrix_file::MatrixFile;
use crate::format::shard::{Shard, ShardFile};
use crate::format::{binary, output::refuse_same_file};
use crate::paths::parents::ParentsSink;
use crate::sink::{RowSink, Tee};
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
    start: Instant,
    /// Mapping and checking the input.
    pub read: Duration,
    /// The time during which any thread was writing distances.
    pub write: Duration,
}

impl Job {
    /// Reads the input, runs `engine` into the output, and publishes the output if all went well.
    pub fn run<R>(
        &self,
        engine: impl FnOnce(&Graph, &dyn RowSink) -> Result<R>,
    ) -> Result<(R, Timings)> {
        let (graph, mut timings) = self.read()?;
        let vertices = graph.vertices();
        let create = |path| MatrixFile::create(path, vertices);
        let distances = create(&self.output)?;
        let parents = self.parents.as_deref().map(create).transpose()?;
        let meter = Meter::new(&distances, vertices, vertices);
        let report = match &parents {
            Some(file) => engine(&graph, &Tee(&meter, &ParentsSink::new(&graph, file)?)),
            None => engine(&graph, &meter),
        }?;
        timings.write = meter.finish();
        // Neither file gets its name until both are whole.
        let distances = distances.finish()?;
        parents.map(MatrixFile::commit).transpose()?;
        distances.commit()?;
        Ok((report, timings))
    }

    /// As [`run`](Self::run), for one shard's rows of an output that several processes share.
    pub fn run_shard<R>(
        &self,
        shard: Shard,
        engine: impl FnOnce(&Graph, Range<usize>, &dyn RowSink) -> Result<R>,
    ) -> Result<(R, Timings)> {
        let (graph, mut timings) = self.read()?;
        let rows = shard.rows(graph.vertices());
        let file = ShardFile::create(&self.output, &graph, shard)?;
        let meter = Meter::new(&file, graph.vertices(), rows.len());
        let report = engine(&graph, rows, &meter)?;
        timings.write = meter.finish();
        let left = file.finish()?;
        if self.stats {
            super::note(&format!("shard: {shard} done, {left} left"));
        }
        Ok((report, timings))
    }

    fn read(&self) -> Result<(Graph, Timings)> {
        let start = Instant::now();
        refuse_same_file(&self.output, &self.input, "the input")?;
        if let Some(parents) = &self.parents {
            refuse_same_file(parents, &self.input, "the input")?;
            refuse_same_file(parents, &self.output, "the output")?;
        }
        let graph = binary::read(&self.input)?;
        let (read, write) = (start.elapsed(), Duration::ZERO);
        Ok((graph, Timings { start, read, write }))
    }
}

impl fmt::Display for Timings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "read: {:.3} s", self.read.as_secs_f64())?;
        writeln!(f, "write: {:.3} s", self.write.as_secs_f64())?;
        write!(f, "total: {:.3} s", self.start.elapsed().as_secs_f64())
    }
}
