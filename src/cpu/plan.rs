//! Choosing an engine from cheap measurements of the graph.
//!
//! ```text
//!     landmarks: how many edges are needed?
//!        | few                                    | too many for sweeps
//!     prune, then survey: a few searches          blocked
//!     and a trial batch                           |
//!        |                                        |
//!     the cheapest of batched, blocked, dijkstra  |
//!        |                                        |
//!     eliminate, in rounds, while the estimate falls
//! ```

use std::ops::Range;

use super::batched::{self, Crossing};
use super::elimination::{Degrees, Reduction};
use super::prune::{self, Pruning};
use super::simd::Width;
use super::survey::{Survey, width_for};
use super::{Algorithm, Setting, Work, blocked, cost, dijkstra, seq};
use crate::resources::available_memory;
use crate::sink::{MemorySink, RowSink, matrix_bytes};
use crate::{Graph, Result};

/// Each round of elimination allows a vertex this many shortcuts.
const ROUNDS: [usize; 8] = [4, 16, 36, 64, 100, 144, 256, 256];

/// An engine, ready to run, with what it is expected to cost and why it was chosen.
pub struct Plan {
    graph: Graph,
    method: Method,
    cost: f64,
    pub reasons: Vec<String>,
}

enum Method {
    Seq,
    Blocked,
    Dijkstra,
    Batched(Survey),
    Elimination(Box<Reduction>, Core),
}

/// What solves the core that elimination leaves.
enum Core {
    Sweeps(Survey),
    /// Another plan fills in its matrix first.
    Table(Box<Plan>),
}

impl Plan {
    pub fn new(
        graph: &Graph,
        algorithm: Algorithm,
        sources: usize,
        setting: &Setting,
    ) -> Result<Self> {
        let planner = Planner { sources, setting };
        let plain = |method| Self {
            graph: graph.clone(),
            method,
            cost: 0.0,
            reasons: Vec::new(),
        };
        match algorithm {
            Algorithm::Seq => Ok(plain(Method::Seq)),
            Algorithm::Blocked => Ok(plain(Method::Blocked)),
            Algorithm::Dijkstra => Ok(plain(Method::Dijkstra)),
            Algorithm::Batched => {
                let pruned = Pruning::start(graph, setting)?.finish(sources)?;
                let method = Method::Batched(Survey::of(&pruned, setting)?);
                Ok(Self {
                    reasons: vec![pruning_note(graph, &pruned)],
                    graph: pruned,
                    ..plain(method)
                })
            }
            Algorithm::Elimination => planner.with_elimination(planner.direct(graph)?, true),
            Algorithm::Auto => planner.with_elimination(planner.direct(graph)?, false),
        }
    }

    pub fn engine(&self) -> Algorithm {
        match self.method {
            Method::Seq => Algorithm::Seq,
            Method::Blocked => Algorithm::Blocked,
            Method::Dijkstra => Algorithm::Dijkstra,
            Method::Batched(_) => Algorithm::Batched,
            Method::Elimination(..) => Algorithm::Elimination,
        }
    }

    pub fn run(self, rows: Range<usize>, setting: &Setting, sink: &dyn RowSink) -> Result<Work> {
        let graph = &self.graph;
        let (reduction, core) = match self.method {
            Method::Seq => return seq::solve(graph, rows, sink),
            Method::Blocked => return blocked::solve(graph, rows, setting, sink),
            Method::Dijkstra => return dijkstra::solve(graph, rows, sink),
            Method::Batched(survey) => (Reduction::of(graph.clone()), Core::Sweeps(survey)),
            Method::Elimination(reduction, core) => (*reduction, core),
        };
        let (crossing, earlier) = match core {
            Core::Sweeps(survey) => (Crossing::Sweeps(survey), 0),
            Core::Table(plan) => {
                let table = MemorySink::new(reduction.names.len())?;
                let work = plan.run(0..reduction.names.len(), setting, &table)?;
                (Crossing::Table(table.finish()), work.relaxations)
            }
        };
        let mut work = batched::solve(graph, &reduction, crossing, rows, setting, sink)?;
        work.relaxations += earlier;
        Ok(work)
    }
}

#[derive(Clone, Copy)]
struct Planner<'a> {
    sources: usize,
    setting: &'a Setting,
}

/// The best plan without elimination, and what was learnt on the way.
struct Direct {
    plan: Plan,
    /// The lanes that a batch is likely to need.
    width: Width,
    /// Whether the plan's graph has been pruned, or had too many edges for that to pay.
    is_sparse: bool,
}

impl Planner<'_> {
    fn direct(&self, graph: &Graph) -> Result<Direct> {
        let width = width_for(graph.min_weight(), self.setting.narrowest);
        let dense = |reason: String| Direct {
            plan: Plan {
                graph: graph.clone(),
                method: Method::Blocked,
                cost: self.blocked(graph, graph.min_weight()),
                reasons: vec![reason],
            },
            width,
            is_sparse: false,
        };
        if self.blocked(graph, graph.max_weight()) < self.setting.tuning.trifle {
            return Ok(dense(
                "the graph is too small to be worth measuring".to_owned(),
            ));
        }
        let pruning = Pruning::start(graph, self.setting)?;
        let needed = pruning.estimate_survivors();
        crate::cpu::trace("landmarks");
        if self.blocked(graph, graph.min_weight())
            < cost::batched_at_best(needed, self.sources, width)
        {
            return Ok(dense(format!(
                "about {needed} edges may be needed, too many for sweeps"
            )));
        }
        let pruned = pruning.finish(self.sources)?;
        crate::cpu::trace("pruned");
        let survey = Survey::of(&pruned, self.setting)?;
        crate::cpu::trace("survey");
        let (note, width) = (pruning_note(graph, &pruned), survey.width);
        let mut plan = self.cheapest(pruned, survey);
        plan.reasons.insert(0, note);
        Ok(Direct {
            plan,
            width,
            is_sparse: true,
        })
    }

    fn cheapest(&self, graph: Graph, survey: Survey) -> Plan {
        let sweeps = cost::sweeps(&survey, self.sources, survey.width);
        let blocked = self.blocked(&graph, survey.farthest);
        let dijkstra = cost::dijkstra(&survey, self.sources);
        let reason = format!(
            "estimated CPU time: batched {}, blocked {}, dijkstra {}",
            seconds(sweeps),
            seconds(blocked),
            seconds(dijkstra)
        );
        let (method, cost) = if sweeps <= blocked.min(dijkstra) {
            (Method::Batched(survey), sweeps)
        } else if blocked <= dijkstra {
            (Method::Blocked, blocked)
        } else {
            (Method::Dijkstra, dijkstra)
        };
        Plan {
            graph,
            method,
            cost,
            reasons: vec![reason],
        }
    }

    /// The cost of Floyd-Warshall if distances reach `farthest`; infinite if it does not fit.
    fn blocked(&self, graph: &Graph, farthest: u32) -> f64 {
        let width = width_for(2 * farthest + 1, self.setting.narrowest);
        let bytes = blocked::matrix_bytes(graph.vertices(), width);
        if bytes > self.setting.tuning.table_bytes && bytes > available_memory() {
            return f64::INFINITY;
        }
        cost::blocked(graph, self.setting.level, width) * self.setting.tuning.blocked_penalty
    }

    /// Eliminates in rounds, and keeps the cheapest plan seen. If `forced`, that is never `direct`.
    fn with_elimination(&self, direct: Direct, forced: bool) -> Result<Plan> {
        let Direct {
            plan: mut best,
            width,
            is_sparse,
        } = direct;
        let whole = best.graph.clone();
        let (vertices, edges) = (whole.vertices(), whole.edges().len());
        // Below a share of the time to write the rows, there is nothing left to win.
        let enough =
            self.setting.tuning.enough * cost::WRITE_CELL * (self.sources * vertices) as f64;
        let is_nearly_complete = edges / vertices > vertices / 10 * 9;
        if !forced && (best.cost < enough.max(self.setting.tuning.trifle) || is_nearly_complete) {
            return Ok(best);
        }
        let mut reasons = best.reasons.clone();
        let mut must_replace = forced;
        let mut reduction = Reduction::of(whole.clone());
        let mut degrees = Degrees::of(&whole);
        for most_shortcuts in ROUNDS {
            let is_last = most_shortcuts == ROUNDS[ROUNDS.len() - 1];
            let is_promising = degrees.candidates(most_shortcuts) * 10 >= reduction.names.len();
            if !(is_promising || must_replace && is_last) {
                continue;
            }
            reduction = reduction.eliminate(&degrees, most_shortcuts)?;
            let (core, cost) = self.for_core(&mut reduction, width, is_sparse)?;
            crate::cpu::trace(&format!(
                "round {most_shortcuts}: core {} edges {} up {} cost {} best {}",
                reduction.names.len(),
                reduction.core.edges().len(),
                reduction.up.len(),
                seconds(cost),
                seconds(best.cost)
            ));
            if cost > 1.1 * best.cost && !must_replace {
                break;
            }
            if cost < best.cost || must_replace {
                reasons.truncate(
                    best.reasons.len() - usize::from(best.engine() == Algorithm::Elimination),
                );
                reasons.push(elimination_note(&reduction, &core, cost));
                let method = Method::Elimination(Box::new(reduction.clone()), core);
                best = Plan {
                    graph: whole.clone(),
                    method,
                    cost,
                    reasons: reasons.clone(),
                };
                must_replace = false;
            }
            if best.cost < enough {
                break;
            }
            degrees = Degrees::of(&reduction.core);
        }
        Ok(best)
    }

    /// Prunes the core if it is sparse. Returns the best way across it, and the whole plan's cost.
    fn for_core(
        &self,
        reduction: &mut Reduction,
        width: Width,
        is_sparse: bool,
    ) -> Result<(Core, f64)> {
        let size = reduction.names.len();
        let steps = |count| cost::steps(count, self.sources, width);
        let descent = steps(reduction.down.len() + 2 * reduction.eliminated.len());
        // Each batch enters the core at its own sources, and at most wherever an up edge ends.
        let mut is_entry = vec![false; reduction.vertices()];
        reduction
            .up
            .iter()
            .for_each(|edge| is_entry[edge.dst as usize] = true);
        let entries = reduction
            .names
            .iter()
            .filter(|&&name| is_entry[name as usize])
            .count();
        let lookups = steps(size.min(entries + width.lanes()) * size);

        let filler = Planner {
            sources: size,
            ..*self
        };
        let table = |plan: Plan| {
            let cost = plan.cost + lookups + descent;
            (Core::Table(Box::new(plan)), cost)
        };
        if !is_sparse {
            return Ok(table(filler.direct(&reduction.core)?.plan));
        }
        reduction.core = prune::tidy(&reduction.core, self.sources)?;
        let survey = Survey::of(&reduction.core, self.setting)?;
        let sweeps = cost::sweeps(&survey, self.sources, width.max(survey.width));
        if matrix_bytes(size) <= self.setting.tuning.table_bytes && lookups < sweeps {
            let plan = filler.cheapest(reduction.core.clone(), survey.clone());
            if plan.cost + lookups < sweeps {
                return Ok(table(plan));
            }
        }
        Ok((Core::Sweeps(survey), sweeps + descent))
    }
}

fn pruning_note(graph: &Graph, pruned: &Graph) -> String {
    format!(
        "pruning kept {} of {} edges",
        pruned.edges().len(),
        graph.edges().len()
    )
}

fn elimination_note(reduction: &Reduction, core: &Core, cost: f64) -> String {
    let crossing = match core {
        Core::Sweeps(_) => "sweeps".to_owned(),
        Core::Table(plan) => format!("a table from {}", super::name_of(plan.engine())),
    };
    let (vertices, edges) = (reduction.names.len(), reduction.core.edges().len());
    format!(
        "elimination left {vertices} vertices and {edges} edges, crossed by {crossing}: estimated {}",
        seconds(cost)
    )
}

fn seconds(nanoseconds: f64) -> String {
    match nanoseconds.is_finite() {
        true => format!("{:.3} s", nanoseconds / 1e9),
        false => "does not fit".to_owned(),
    }
}
