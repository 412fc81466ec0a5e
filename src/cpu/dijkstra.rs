//! Dijkstra's algorithm from each source.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::NO_PATH;
use crate::graph::csr::Csr;

/// min(true distance, `NO_PATH`) from `source` to every vertex.
pub fn distances_from(csr: &Csr, source: usize) -> Vec<u32> {
    let mut row = vec![NO_PATH; csr.vertices()];
    row[source] = 0;
    let mut queue = BinaryHeap::from([Reverse((0, source as u32))]);
    while let Some(Reverse((distance, vertex))) = queue.pop() {
        if distance > row[vertex as usize] {
            continue;
        }
        for link in csr.of(vertex as usize) {
            let through = distance + link.weight;
            if through < row[link.vertex as usize] {
                row[link.vertex as usize] = through;
                queue.push(Reverse((through, link.vertex)));
            }
        }
    }
    row
}
