//! `hw3-graph path`

use std::collections::HashMap;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use apsp::cli::print::print;
use apsp::format::input::{Input, Kind};
use apsp::paths::{NO_PARENT, ShortestPaths, follow_parents};
use apsp::{Error, Graph, Result};

use crate::values::{matrix_of, vertex};

const EXAMPLES: &str = "\
Examples:
  hw3-graph path roads.bin 0 42
  hw3a roads.bin roads.out --parents roads.parents
  hw3-graph path roads.bin 0 42 --parents roads.parents";

/// Print one shortest route and its cost
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The binary graph
    graph: PathBuf,

    /// Where the route starts; ids run from 0
    #[arg(value_name = "S")]
    source: usize,

    /// Where it ends
    #[arg(value_name = "T")]
    target: usize,

    /// Read the route from this parents file, and do not search
    #[arg(long, value_name = "FILE")]
    parents: Option<PathBuf>,
}

/// A route's vertices and its cost.
type Route = (Vec<u32>, u64);

impl Args {
    pub fn run(self) -> Result<()> {
        let graph = Input::open(&self.graph)?.graph()?;
        let (source, target) = (vertex(&graph, self.source)?, vertex(&graph, self.target)?);
        let route = match &self.parents {
            Some(file) => look_up(&graph, file, source, target)?,
            None => route_to(&ShortestPaths::in_graph(&graph, source)?, target),
        };
        print(|out| write_route(route, source, target, out))
    }
}

pub fn route_to(paths: &ShortestPaths, target: usize) -> Option<Route> {
    paths.route(target).zip(paths.distance(target))
}

pub fn write_route(
    route: Option<Route>,
    source: usize,
    target: usize,
    out: &mut impl Write,
) -> io::Result<()> {
    let Some((vertices, cost)) = route else {
        return writeln!(out, "no path from {source} to {target}");
    };
    write!(out, "route: {source}")?;
    vertices[1..]
        .iter()
        .try_for_each(|vertex| write!(out, " -> {vertex}"))?;
    writeln!(out, "\ncost: {cost}")
}

fn look_up(graph: &Graph, file: &Path, source: usize, target: usize) -> Result<Option<Route>> {
    let unfit =
        |why: String| Error::Invalid(format!("{} does not fit this graph: {why}", file.display()));
    let parents = matrix_of(graph, file, Kind::Parents)?;
    let parents = parents.row(source);
    if source != target && parents[target] == NO_PARENT {
        return Ok(None);
    }
    let vertices = follow_parents(parents, source, target).ok_or_else(|| {
        unfit(format!(
            "the parents of {target} do not lead back to {source}"
        ))
    })?;

    let steps = || vertices.windows(2).map(|step| (step[0], step[1]));
    let mut lightest: HashMap<(u32, u32), u32> = HashMap::new();
    for edge in graph
        .edges()
        .iter()
        .filter(|edge| parents[edge.dst as usize] == edge.src)
    {
        let weight = lightest.entry((edge.src, edge.dst)).or_insert(edge.weight);
        *weight = edge.weight.min(*weight);
    }
    let weight = |(src, dst)| match lightest.get(&(src, dst)) {
        Some(&weight) => Ok(u64::from(weight)),
        None => Err(unfit(format!("there is no edge from {src} to {dst}"))),
    };
    let cost = steps().map(weight).sum::<Result<u64>>()?;
    Ok(Some((vertices, cost)))
}
