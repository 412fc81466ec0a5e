//! `hw3-graph sssp`

use std::io::{self, Write};
use std::path::PathBuf;

use apsp::Result;
use apsp::cli::print::print;
use apsp::format::distances::NO_PATH_TEXT;
use apsp::format::input::Input;
use apsp::format::output::refuse_same_file;
use apsp::paths::ShortestPaths;

use crate::path::{route_to, write_route};
use crate::save::Pending;
use crate::values::vertex;

const EXAMPLES: &str = "\
Examples:
  hw3-graph sssp roads.bin 0 | head
  hw3-graph sssp roads.bin 0 --to 42,99
  hw3-graph sssp roads.bin 0 --distances row.bin --algorithm bf-edge-flags";

/// Distances and routes from one source, for graphs too big for all pairs
///
/// Prints `vertex distance parent` for every vertex, unless routes or files are asked for.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The binary graph
    graph: PathBuf,

    /// Where the paths start; ids run from 0
    source: usize,

    /// Print the routes to these vertices
    #[arg(long, value_name = "VERTEX", value_delimiter = ',')]
    to: Vec<usize>,

    /// Write the source's row of a distance file: V integers
    #[arg(long, value_name = "FILE")]
    distances: Option<PathBuf>,

    /// Write the source's row of a parents file
    #[arg(long, value_name = "FILE")]
    parents: Option<PathBuf>,
}

impl Args {
    pub fn run(self) -> Result<()> {
        if let (Some(distances), Some(parents)) = (&self.distances, &self.parents) {
            refuse_same_file(parents, distances, "the distances")?;
        }
        let graph = Input::open(&self.graph)?.graph()?;
        let source = vertex(&graph, self.source)?;
        self.to
            .iter()
            .try_for_each(|&target| vertex(&graph, target).map(drop))?;
        let open = |path: &PathBuf| -> Result<Pending> {
            refuse_same_file(path, &self.graph, "the input")?;
            let file = Pending::create(path)?;
            file.expect_binary(4 * graph.vertices() as u64)?;
            Ok(file)
        };
        let mut distances = self.distances.as_ref().map(open).transpose()?;
        let mut parents = self.parents.as_ref().map(open).transpose()?;

        let paths = ShortestPaths::in_graph(&graph, source)?;

        if self.to.is_empty() && distances.is_none() && parents.is_none() {
            return print(|out| write_table(&paths, out));
        }
        if let Some(file) = &mut distances {
            let row = paths.row()?;
            file.write(|out| out.write_all(bytemuck::cast_slice(&row)))?;
        }
        if let Some(file) = &mut parents {
            file.write(|out| out.write_all(bytemuck::cast_slice(paths.parents())))?;
        }
        distances
            .into_iter()
            .chain(parents)
            .try_for_each(Pending::commit)?;
        let mut targets = self.to.into_iter();
        print(|out| {
            targets
                .try_for_each(|target| write_route(route_to(&paths, target), source, target, out))
        })
    }
}

fn write_table(paths: &ShortestPaths, out: &mut impl Write) -> io::Result<()> {
    writeln!(out, "vertex distance parent")?;
    for (vertex, &parent) in paths.parents().iter().enumerate() {
        match paths.distance(vertex) {
            Some(distance) => writeln!(out, "{vertex} {distance} {}", parent as i32)?,
            None => writeln!(out, "{vertex} {NO_PATH_TEXT} -1")?,
        }
    }
    Ok(())
}
