//! Seeded random graphs. `FUZZ_SEED` and `FUZZ_SECONDS` draw other ones, for as long as wanted.

use apsp::{Edge, Graph, MAX_WEIGHT};

use crate::harness::check;
use crate::support::mutate::{self, Random};
use crate::support::random_graph;

#[test]
fn sizes_around_the_edges_of_lines_blocks_and_tiles() {
    for vertices in [1, 2, 3, 15, 16, 17, 31, 33, 63, 64, 65, 191, 192, 193, 385] {
        let graph = random_graph(vertices as u64, vertices, 3 * vertices, 60);
        check(&format!("V = {vertices}"), &graph);
    }
}

/// Clusters of all densities and ranges of weight, joined by a few edges.
fn mixture(random: &mut Random) -> Graph {
    const HEAVIEST: [u32; 9] = [0, 1, 9, 70, 300, 1000, 40_000, 1 << 24, MAX_WEIGHT];
    let vertices = 1 + random.below(130);
    let mut edges = Vec::new();
    for _ in 0..=random.below(4) {
        let first = random.below(vertices);
        let size = 1 + random.below(vertices - first);
        let heaviest = *random.pick(&HEAVIEST);
        let lightest = heaviest / *random.pick(&[1, 2, 3, u32::MAX, u32::MAX]);
        let is_chain = random.below(4) == 0;
        for step in 0..size * random.pick(&[1, 1, 2, 3, 8, 40]) {
            let (src, dst) = match is_chain {
                true => (step % size, (step + 1) % size),
                false => (random.below(size), random.below(size)),
            };
            let weight = lightest + random.below((heaviest - lightest) as usize + 1) as u32;
            edges.push(Edge::new(
                (first + src) as u32,
                (first + dst) as u32,
                weight,
            ));
        }
    }
    Graph::new(vertices, edges).unwrap()
}

#[test]
fn fuzz_engines_on_mixed_graphs() {
    mutate::repeat(120, |run, random| {
        check(&format!("run {run}"), &mixture(random))
    });
}
