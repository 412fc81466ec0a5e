//! The packed 16-bit kernels: when they run, and that they widen when they must.

use apsp::{Edge, Graph};

use crate::run::*;
use crate::support::rig::Rig;
use crate::support::{cells, oracle, random_graph};

#[test]
fn the_card_and_the_driver_decide_the_width() {
    let graph = random_graph(1, 60, 600, 1000);
    for (flags, settings, lanes) in [
        ("", &[HOPPER][..], "16-bit\n"),
        ("", &[("CAPABILITY", "12.0")], "16-bit\n"),
        ("", &[("CAPABILITY", "8.9")], "32-bit\n"),
        ("", &[HOPPER, ("DRIVER_VERSION", "11080")], "32-bit\n"),
        ("--lanes 32", &[HOPPER], "32-bit\n"),
    ] {
        let stats = assert_exact(&graph, flags, settings);
        assert!(stats.contains(lanes), "{settings:?}: {stats}");
    }
}

/// A close-knit crowd, where the hubs will be, and out of their sight a path of length `total`.
fn hidden_path(total: u32) -> Graph {
    let mut edges = random_graph(2, 200, 2000, 10).edges().to_vec();
    let weight = |step| total / 70 + u32::from(step < total % 70);
    edges.extend((0..70).map(|step| Edge::new(200 + step, 201 + step, weight(step))));
    Graph::new(271, edges).unwrap()
}

#[test]
fn distances_around_the_cap_are_exact() {
    let stats = assert_exact(&hidden_path(32_000), "", &[HOPPER]);
    assert!(stats.contains("lanes: 16-bit\n"), "{stats}");
    for total in [32_766, 32_767, 32_768, 65_534, 65_536] {
        let stats = assert_exact(&hidden_path(total), "", &[HOPPER]);
        assert!(stats.contains("32-bit, after 16-bit"), "{stats}");
    }
}

/// A pipe would show a row that came twice, from the narrow attempt and from the wide one.
#[test]
fn widening_writes_each_row_once() {
    let graph = hidden_path(40_000);
    let rig = Rig::new(&graph);
    let mut command = hw3b(&rig, "in /dev/stdout", &[HOPPER, NEWEST]);
    assert!(cells(&command.assert().success().get_output().stdout) == oracle(&graph).unwrap());
    let stats = assert_exact(&graph, "--device-memory 600K", &[HOPPER]);
    assert!(stats.contains("32-bit, after 16-bit"), "{stats}");
}

#[test]
fn heavy_edges_fit_16_bits_if_distances_do() {
    let mut edges = random_graph(3, 100, 3000, 100).edges().to_vec();
    let heavy = [32_767, 32_768, 65_536, 65_537, 1 << 29];
    edges.extend((0..).zip(heavy).map(|(src, w)| Edge::new(src, 99, w)));
    let stats = assert_exact(&Graph::new(100, edges).unwrap(), "", &[HOPPER]);
    assert!(stats.contains("lanes: 16-bit\n"), "{stats}");
}

#[test]
fn long_distances_in_plain_sight_cost_no_second_attempt() {
    let stats = assert_exact(&random_graph(4, 100, 500, 100_000), "", &[HOPPER]);
    assert!(stats.contains("lanes: 32-bit\n"), "{stats}");
}
