//! The CPU engines. Start with [`seq`], then `blocked`; `plan` chooses among them all.
//!
//! Every engine gives min(true distance, `NO_PATH`) for each pair, and hands rows to a sink.

mod batched;
mod blocked;
mod cost;
pub mod dijkstra;
mod elimination;
mod options;
mod plan;
mod prune;
mod report;
pub mod seq;
pub mod simd;
mod survey;
mod sweep;
mod workers;

pub use options::{Algorithm, Options, Tuning};
pub use prune::prune;
pub use report::{Report, Work};

use std::time::Instant;

use crate::resources::require_memory;
use crate::sink::{OverflowGuard, RowSink};
use crate::{Graph, Result};
use options::Setting;
use plan::Plan;

/// Hands the rows of `graph`'s distance matrix to `sink`.
pub fn solve(graph: &Graph, options: &Options, sink: &dyn RowSink) -> Result<Report> {
    let start = Instant::now();
    let setting = options.setting()?;
    let rows = options.rows.clone().unwrap_or(0..graph.vertices());
    let threads = rayon::current_num_threads();
    // The arrays that planning and each thread keep for every vertex; larger ones ask for
    // themselves.
    let per_vertex = 400 + (150 + 4 * sink.fewest_rows() as u64) * threads as u64;
    require_memory("solving", per_vertex * graph.vertices() as u64)?;

    let mut plan = Plan::new(graph, options.algorithm, rows.len(), &setting)?;
    let (engine, mut reasons) = (plan.engine(), std::mem::take(&mut plan.reasons));
    if options.algorithm != Algorithm::Auto {
        reasons.insert(0, "asked for".to_owned());
    }
    let work = plan.run(rows, &setting, &OverflowGuard::new(graph, sink))?;
    let is_scalar = matches!(engine, Algorithm::Seq | Algorithm::Dijkstra);
    Ok(Report {
        engine,
        reasons,
        simd: (!is_scalar).then_some(setting.level),
        threads: if engine == Algorithm::Seq { 1 } else { threads },
        work,
        elapsed: start.elapsed(),
    })
}

/// The name by which the command line knows `value`.
fn name_of(value: impl clap::ValueEnum) -> String {
    let value = value.to_possible_value().expect("no value is hidden");
    value.get_name().to_owned()
}
