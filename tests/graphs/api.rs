//! The library, as another crate uses it.

use apsp::{Error, MAX_WEIGHT, NO_PATH};

use crate::scratch::solved_sample;
use crate::support::{graph, oracle, random_graph};

#[test]
fn every_path_is_made_of_edges_that_add_up_to_the_distance() {
    for (seed, max_weight) in (0..12).zip([0, 1, 2, 1000].into_iter().cycle()) {
        let graph = random_graph(seed, 30, 70, max_weight);
        let solution = apsp::solve(&graph).unwrap();
        let lightest = |step: &[usize]| {
            let edges = graph
                .edges()
                .iter()
                .filter(|e| step == [e.src as usize, e.dst as usize]);
            edges.map(|edge| edge.weight).min().unwrap()
        };
        for (cell, expected) in oracle(&graph).unwrap().into_iter().enumerate() {
            let (from, to) = (cell / 30, cell % 30);
            let expected = (expected != NO_PATH).then_some(expected);
            assert_eq!(solution.distance(from, to), expected);
            let cost = solution.path(from, to).map(|path| {
                assert_eq!((path[0], path[path.len() - 1]), (from, to));
                path.windows(2).map(lightest).sum()
            });
            assert_eq!(cost, expected);
        }
    }
}

#[test]
fn a_file_is_read_and_solved() {
    let graph = apsp::read_graph(solved_sample().path("g.bin")).unwrap();
    assert_eq!(apsp::solve(&graph).unwrap().row(4), [1, 5, 5, 10, 0]);
}

#[test]
fn impossible_jobs_are_errors() {
    let long = graph(3, &[(0, 1, MAX_WEIGHT), (1, 2, 1)]);
    assert!(matches!(apsp::solve(&long), Err(Error::Overflow { .. })));
    assert!(matches!(
        apsp::solve(&graph(1 << 30, &[])),
        Err(Error::TooLarge { .. })
    ));
}
