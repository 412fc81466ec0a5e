//! Parents are the same by every route to them: from rows, and from a batch in lanes of any width.

use std::sync::Mutex;

use apsp::{Algorithm, Graph, LaneWidth, NO_PATH, Result, RowSink, SimdLevel, Solver};
use apsp_cases::digest::hex;
use apsp_cases::generate::Family::{self, Components, Grid, PowerLaw, Uniform, ZeroCycles};
use apsp_cases::generate::Recipe;
use apsp_core::paths::parents::ParentsSink;
use sha2::{Digest, Sha256};

use crate::api::with_parents;
use crate::support::{assert_tree, graph, oracle, random_graph};

/// A recipe's family, V, E and weights, and how the digest of its parents file starts.
type Pinned = (Family, u32, Option<u64>, [u32; 2], &'static str);

/// Graphs full of ties, with the files that the first release wrote for them.
#[rustfmt::skip]
const PINNED: [Pinned; 6] = [
    (Uniform, 700, Some(9000), [0, 20], "1da74b85a4cd959d"),
    (Uniform, 300, Some(30000), [2, 4], "8acf13a5cc5b900e"),
    (PowerLaw, 600, Some(9000), [1, 300], "4f93807b59cbba87"),
    (ZeroCycles, 400, Some(1500), [0, 9], "1b89a0206ef883cc"),
    (Components, 500, Some(3000), [0, 5], "bde95d82f2bf316a"),
    (Grid, 400, None, [30000, 30002], "a779d5403eccbad3"),
];

#[test]
fn ties_fall_as_they_always_have_with_every_engine_and_width() {
    for (family, vertices, edges, weights, start) in PINNED {
        let recipe = Recipe {
            edges,
            weights,
            ..Recipe::new(family, vertices)
        };
        let graph = recipe.generate().unwrap();
        let solver = || Solver::new(&graph);
        let (_, expected) = with_parents(&solver().algorithm(Algorithm::Dijkstra));
        let digest = hex(&Sha256::digest(bytemuck::cast_slice(&expected)));
        assert!(digest.starts_with(start), "{recipe:?} gives {digest}");
        for algorithm in [Algorithm::Auto, Algorithm::Elimination] {
            assert!(with_parents(&solver().algorithm(algorithm)).1 == expected);
        }
        for level in SimdLevel::available() {
            for width in [LaneWidth::Bits8, LaneWidth::Bits16, LaneWidth::Bits32] {
                let batched = solver().algorithm(Algorithm::Batched).simd(level);
                let (_, parents) = with_parents(&batched.narrowest_lanes(width));
                assert!(parents == expected, "{recipe:?} {level} {width}");
            }
        }
    }
}

#[test]
fn a_weight_at_the_cap_of_a_lane_is_no_way_to_an_unreached_vertex() {
    for cap in [255, 65_535] {
        for weight in cap - 1..=cap + 1 {
            // Vertex 2 is out of reach from 0, and the heavy edge into 1 is needless.
            let graph = graph(4, &[(0, 1, weight), (0, 3, 1), (3, 1, 1), (2, 1, weight)]);
            let batched = Solver::new(&graph).algorithm(Algorithm::Batched);
            for source in 0..4 {
                let (distances, parents) = with_parents(&batched.clone().sources(&[source]));
                assert_tree(&graph, source, &distances, &parents);
            }
        }
    }
}

#[test]
fn the_highest_ids_that_narrow_lanes_hold_are_parents_too() {
    for vertices in [65_280, 65_281, 65_535, 65_536] {
        let hub = vertices - 1;
        let spokes = (0..hub).flat_map(|leaf| [(leaf, hub, 1), (hub, leaf, 2)]);
        let graph: Graph = graph(vertices as usize, &spokes.collect::<Vec<_>>());
        for width in [LaneWidth::Bits8, LaneWidth::Bits16] {
            let solver = Solver::new(&graph).algorithm(Algorithm::Batched);
            let (_, parents) = with_parents(&solver.narrowest_lanes(width).sources(&[5]));
            let parent = |vertex| match vertex {
                5 => apsp::NO_PARENT,
                _ if vertex == hub => 5,
                _ => hub,
            };
            assert!(parents.into_iter().eq((0..vertices).map(parent)));
        }
    }
}

/// A GPU hands over many batches in one call.
#[test]
fn a_sink_that_needs_order_gets_it_from_a_large_put() {
    struct Firsts(Mutex<Vec<usize>>);
    impl RowSink for Firsts {
        fn put(&self, first_row: usize, _: &[u32]) -> Result<()> {
            // Any other thread would overtake this one.
            if first_row == 0 {
                std::thread::sleep(std::time::Duration::from_millis(100));
            }
            self.0.lock().unwrap().push(first_row);
            Ok(())
        }

        fn needs_order(&self) -> bool {
            true
        }
    }
    let (graph, firsts) = (random_graph(1, 200, 900, 99), Firsts(Mutex::default()));
    let sink = ParentsSink::new(&graph, &firsts).unwrap();
    let pool = rayon::ThreadPoolBuilder::new().num_threads(4).build();
    let distances = oracle(&graph).unwrap();
    pool.unwrap().install(|| sink.put(0, &distances)).unwrap();
    let firsts = firsts.0.lock().unwrap();
    assert!(firsts.len() > 2 && firsts.is_sorted(), "{firsts:?}");
}

#[test]
fn distances_that_come_from_no_tree_get_no_parents() {
    let with_cycle = [(0, 1, 3), (1, 2, 0), (2, 1, 0)];
    for (edges, row) in [
        (&with_cycle[..1], [5, 8, NO_PATH]),
        (&with_cycle[..1], [0, 2, NO_PATH]),
        (&with_cycle[..1], [0, 3, NO_PATH + 1]),
        (&with_cycle[..], [0, 3, 4]),
        (&with_cycle[..], [0, 2, 2]),
    ] {
        let discard = |_, _: &[u32]| Ok(());
        let sink = ParentsSink::new(&graph(3, edges), &discard).unwrap();
        let message = sink.put(0, &row).unwrap_err().to_string();
        assert!(message.contains("from vertex 0 fail"), "{row:?}: {message}");
    }
}
