//! The paths behind the distances: finding routes, and proving distances right.

pub mod certificate;
mod entering;
mod lanes;
mod outgoing;
pub mod parents;
mod proof;
mod search;
mod tracer;
mod trees;
mod zero_cycles;

pub use search::ShortestPaths;

/// The parent of a source, and of a vertex with no path: -1 in a parents file.
///
/// ```
/// # use apsp_core as apsp;
/// assert_eq!(apsp::NO_PARENT as i32, -1);
/// # Ok::<(), apsp::Error>(())
/// ```
pub const NO_PARENT: u32 = u32::MAX;

/// The vertices from `source` to `target`, read from the source's row of parents.
///
/// `None` if the chain of parents does not lead back to the source. It is safe on a damaged row.
pub fn follow_parents(parents: &[u32], source: usize, target: usize) -> Option<Vec<u32>> {
    let mut route = vec![target as u32];
    let mut vertex = target;
    while vertex != source {
        vertex = *parents.get(vertex)? as usize;
        route.push(vertex as u32);
        if route.len() > parents.len() {
            return None;
        }
    }
    route.reverse();
    Some(route)
}
