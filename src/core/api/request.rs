//! A checked request, and its way to an engine.

use super::backwards;
use super::report::{Details, Report};
use crate::cpu::{self, Distance};
use crate::paths::parents::ParentsSink;
use crate::resources::zeroed_vec;
use crate::sink::{Buffer, Sources, Tee, with_columns, with_limit};
use crate::threads::Threads;
use crate::{Algorithm, Graph, Length, Result, RowSink, Weight};

/// Something other than the CPU that finds all pairs.
pub trait Accelerator: Sync {
    /// Hands every row to `sink`, and returns the text for `--stats`.
    fn solve(&self, graph: &Graph, sink: &dyn RowSink) -> Result<String>;
}

/// Which distances are wanted. The sources and the targets are vertices.
#[derive(Clone, Copy)]
pub struct Question<'a, W: Weight> {
    pub graph: &'a Graph<W>,
    pub sources: Sources<'a>,
    pub targets: Option<&'a [usize]>,
    /// Below `NO_PATH`.
    pub limit: Option<W>,
}

impl<W: Weight> Question<'_, W> {
    pub fn columns(&self) -> usize {
        self.targets.map_or(self.graph.vertices(), <[_]>::len)
    }

    /// The vertex whose distances `column` holds.
    #[inline]
    pub fn target(&self, column: usize) -> usize {
        self.targets.map_or(column, |targets| targets[column])
    }
}

/// What is left to do once the choices are checked. There is at least one row and one column.
pub struct Request<'a, W: Weight> {
    pub question: Question<'a, W>,
    pub options: cpu::Options,
    pub device: Option<&'a dyn Accelerator>,
    /// Takes a cell for each target.
    pub distances: &'a dyn RowSink<W>,
    /// Takes whole rows, of V cells.
    pub parents: Option<&'a dyn RowSink<u32>>,
}

impl<W: Distance> Request<'_, W> {
    /// Leaves the parents to `tracer`, which takes whole rows of distances, and the rest to `solve`.
    pub fn traced_by(
        self,
        tracer: &dyn RowSink<W>,
        solve: fn(Request<W>) -> Result<Report>,
    ) -> Result<Report> {
        let Question { graph, targets, .. } = self.question;
        with_columns(graph.vertices(), targets, self.distances, |distances| {
            solve(Request {
                question: Question {
                    targets: None,
                    ..self.question
                },
                distances: &Tee(distances, tracer),
                parents: None,
                ..self
            })
        })
    }

    pub(super) fn cpu_options(&self) -> cpu::Options {
        cpu::Options {
            limit: self.question.limit.map(W::into),
            ..self.options.clone()
        }
    }
}

/// Finds the distances alone.
pub fn solve_on_cpu<W: Distance>(request: Request<W>) -> Result<Report> {
    let Question {
        graph,
        sources,
        targets,
        ..
    } = request.question;
    let report = match backwards::solve(&request)? {
        Some(report) => report,
        None => cpu::solve_for_targets(
            graph,
            sources,
            targets,
            &request.cpu_options(),
            request.distances,
        )?,
    };
    Ok(Report(Details::Cpu(report)))
}

pub fn solve_whole_numbers(request: Request<Length>) -> Result<Report> {
    let Question {
        graph,
        sources,
        targets,
        limit,
    } = request.question;
    if let Some(parents) = request.parents {
        // Tracing needs a pool, even where the graph is too small for an engine to.
        return Threads::Current.run(|| {
            let level = request.options.simd.filter(|_| request.device.is_none());
            let tracer = ParentsSink::for_sources(graph, sources, level, parents)?;
            let mut request = request;
            // That spares the planner most of its pruning. An engine that was asked for gets all.
            if request.options.algorithm == Algorithm::Auto && request.device.is_none() {
                request.question.graph = tracer.pruned();
            }
            request.traced_by(&tracer, solve_whole_numbers)
        });
    }
    let Some(device) = request.device else {
        return solve_on_cpu(request);
    };
    let text = with_limit(
        request.question.columns(),
        limit,
        request.distances,
        |sink| {
            with_columns(graph.vertices(), targets, sink, |sink| match sources {
                Sources::All(_) => device.solve(graph, sink),
                Sources::Chosen(sources) => solve_chosen_on(device, graph, sources, sink),
            })
        },
    );
    Ok(Report(Details::Device(text?)))
}

/// A device solves every row in an order of its own, so the chosen ones wait in memory.
fn solve_chosen_on(
    device: &dyn Accelerator,
    graph: &Graph,
    sources: &[usize],
    sink: &dyn RowSink,
) -> Result<String> {
    let vertices = graph.vertices();
    let mut cells = zeroed_vec("the chosen rows", sources.len().saturating_mul(vertices))?;
    let mut wanted: Vec<_> = sources.iter().copied().zip(0..).collect();
    wanted.sort_unstable();
    let picker = RowPicker {
        vertices,
        wanted,
        picked: Buffer::new(&mut cells, vertices),
        listener: sink,
    };
    let report = device.solve(graph, &picker)?;
    sink.put(0, &cells)?;
    Ok(report)
}

struct RowPicker<'a> {
    vertices: usize,
    /// Pairs of a source and its row in `picked`, sorted.
    wanted: Vec<(usize, usize)>,
    picked: Buffer<'a, Length>,
    /// Hears of the rounds.
    listener: &'a dyn RowSink,
}

impl RowSink for RowPicker<'_> {
    fn put(&self, first_row: usize, cells: &[Length]) -> Result<()> {
        let place = |vertex| self.wanted.partition_point(|&(source, _)| source < vertex);
        let end = first_row + cells.len() / self.vertices;
        for &(source, row) in &self.wanted[place(first_row)..place(end)] {
            let start = (source - first_row) * self.vertices;
            self.picked.put(row, &cells[start..][..self.vertices])?;
        }
        Ok(())
    }

    fn progress(&self, done: usize, total: usize) -> Result<()> {
        self.listener.progress(done, total)
    }
}
