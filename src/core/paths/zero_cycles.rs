//! Groups of vertices that all reach each other at no cost.
//!
//! Every edge of a zero-weight cycle looks like part of a shortest path, so choosing parents edge by
//! edge could go round for ever. Instead each group gets a fixed list of edges: a tree that leads
//! in to a root, leaves first, then a tree that leads out again, root first.
//!
//! ```text
//!     a ──▶ b ──▶ root          root ──▶ c ──▶ a
//!           c ──▶ root                   c ──▶ b
//! ```
//!
//! Wherever a path enters the group, one pass over the list carries it to every member.

use crate::graph::csr::Csr;
use crate::{Edge, Graph, Result};

const NO_GROUP: u32 = u32::MAX;

/// The strongly connected components of the edges of weight 0.
pub(super) struct ZeroCycles {
    /// The graph without the edges inside a group. It may keep loops.
    pub crossing: Graph,
    /// The sources and targets of the listed edges, in the order to try them.
    pub tour: Vec<(u32, u32)>,
}

impl ZeroCycles {
    /// Kosaraju's algorithm, whose second search is the inward tree.
    pub(super) fn find(graph: &Graph) -> Result<Self> {
        let candidates = if graph.min_weight() == 0 {
            graph.edges()
        } else {
            &[]
        };
        let free = candidates.iter().filter(|edge| edge.weight == 0);
        let free = Graph::new(graph.vertices(), free.copied().collect())?;
        let (forward, reverse) = (Csr::forward(&free)?, Csr::reverse(&free)?);

        // A group is named by its root. A vertex on no such cycle is alone in its own.
        let mut group = vec![NO_GROUP; graph.vertices()];
        let mut in_outward_tree = vec![false; graph.vertices()];
        let mut tour = Vec::new();
        for root in finishing_order(&forward).into_iter().rev() {
            if group[root as usize] != NO_GROUP {
                continue;
            }
            let inward = grow_tree(&reverse, root, |vertex| {
                let is_new = group[vertex] == NO_GROUP;
                if is_new {
                    group[vertex] = root;
                }
                is_new
            });
            tour.extend(inward.into_iter().rev().map(|(near, far)| (far, near)));
            tour.extend(grow_tree(&forward, root, |vertex| {
                group[vertex] == root && !std::mem::replace(&mut in_outward_tree[vertex], true)
            }));
        }
        let crosses = |edge: &Edge| group[edge.src as usize] != group[edge.dst as usize];
        let crossing = match tour.is_empty() {
            true => graph.clone(),
            false => graph.filter_map(|edge| crosses(edge).then_some(*edge))?,
        };
        Ok(Self { crossing, tour })
    }
}

/// A breadth-first tree over the vertices that `claim` accepts, as (nearer, farther) pairs.
fn grow_tree(csr: &Csr, root: u32, mut claim: impl FnMut(usize) -> bool) -> Vec<(u32, u32)> {
    claim(root as usize);
    let mut tree = Vec::new();
    let (mut near, mut visited) = (root, 0);
    loop {
        let claimed = csr
            .of(near as usize)
            .iter()
            .filter(|link| claim(link.vertex as usize));
        tree.extend(claimed.map(|link| (near, link.vertex)));
        let Some(&(_, next)) = tree.get(visited) else {
            return tree;
        };
        (near, visited) = (next, visited + 1);
    }
}

/// The order in which a depth-first search leaves the vertices. A long chain would overflow the
/// call stack, so the stack is explicit.
fn finishing_order(csr: &Csr) -> Vec<u32> {
    let mut seen = vec![false; csr.vertices()];
    let mut order = Vec::with_capacity(csr.vertices());
    let mut stack = Vec::new();
    for start in 0..csr.vertices() {
        if !std::mem::replace(&mut seen[start], true) {
            stack.push((start, csr.of(start).iter()));
        }
        while let Some((vertex, links)) = stack.last_mut() {
            match links
                .map(|link| link.vertex as usize)
                .find(|&next| !seen[next])
            {
                Some(next) => {
                    seen[next] = true;
                    stack.push((next, csr.of(next).iter()));
                }
                None => {
                    order.push(*vertex as u32);
                    stack.pop();
                }
            }
        }
    }
    order
}
