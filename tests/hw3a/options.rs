//! The flags.

use apsp::NO_PATH;

use crate::desk::Desk;
use crate::support::{graph, oracle, random_graph, read_cells};

fn stats(desk: &Desk, script: &str) -> String {
    let run = desk.run(script).success().stdout("");
    String::from_utf8(run.get_output().stderr.clone()).unwrap()
}

#[test]
fn stats_say_what_ran() {
    let (desk, expected) = Desk::ordinary();
    let flags = "--algorithm blocked --lanes 32 --simd portable --threads 3 --stats";
    let stats = stats(&desk, &format!("hw3a in out {flags}"));
    for line in [
        "engine: blocked",
        "lanes: 32-bit",
        "simd: portable",
        "threads: 3",
        "G/s",
        "read: ",
        "solve: ",
        "write: ",
    ] {
        assert!(stats.contains(line), "no {line:?} in {stats}");
    }
    assert!(read_cells(&desk.path("out")) == expected);
}

#[test]
#[cfg(target_os = "linux")]
fn threads_default_to_the_cpus_allowed() {
    let (desk, _) = Desk::ordinary();
    let allowed = rustix::thread::sched_getaffinity(None).unwrap();
    let cpu = (0..).find(|&cpu| allowed.is_set(cpu)).unwrap();
    let stats = stats(
        &desk,
        &format!(r#"taskset -c {cpu} "$HW3A" in out --stats"#),
    );
    assert!(stats.contains("threads: 1\n"), "{stats}");
}

#[test]
fn bad_usage_exits_with_2() {
    let (desk, _) = Desk::ordinary();
    for rest in [
        "",
        "out --threads 0",
        "out --lanes 12",
        "out --algorithm x",
        "out --shard 2/2",
        "out --shard 0/2 --parents p",
    ] {
        desk.run(&format!("hw3a in {rest}")).code(2);
    }
    assert_eq!(desk.files(), ["in"]);
}

#[test]
fn an_instruction_set_that_the_cpu_lacks_is_an_error() {
    let (desk, _) = Desk::ordinary();
    let foreign = if cfg!(target_arch = "aarch64") {
        "avx2"
    } else {
        "neon"
    };
    desk.refuses(
        &format!("hw3a in out --simd {foreign}"),
        &["has no", "portable"],
    );
}

#[test]
fn parents_trace_shortest_paths_whatever_the_engine() {
    const V: usize = 150;
    // With weights up to 2, a third of the edges are zero, and they form cycles.
    let graph = random_graph(3, V, 600, 2);
    let (desk, distances) = (Desk::with(&graph), oracle(&graph).unwrap());
    desk.run("hw3a in out --parents first").success();
    for algorithm in ["seq", "batched", "elimination", "dijkstra"] {
        desk.run(&format!(
            "hw3a in out --parents p --algorithm {algorithm} && cmp p first"
        ))
        .success();
    }
    let parents = read_cells(&desk.path("first"));
    let weight = |src: usize, dst: usize| {
        let edges = graph
            .edges()
            .iter()
            .filter(|e| (e.src, e.dst) == (src as u32, dst as u32));
        edges
            .map(|edge| edge.weight)
            .min()
            .expect("a parent is a neighbour")
    };
    for (cell, &distance) in distances.iter().enumerate() {
        let (from, mut at, mut length, mut hops) = (cell / V, cell % V, 0, 0);
        while parents[from * V + at] != u32::MAX {
            let before = parents[from * V + at] as usize;
            (at, length, hops) = (before, length + weight(before, at), hops + 1);
            assert!(hops < V, "the parents of cell {cell} loop");
        }
        assert_eq!(if at == from { length } else { NO_PATH }, distance);
    }
}

#[test]
fn the_output_appears_with_the_last_shard() {
    let (desk, expected) = Desk::ordinary();
    desk.run("hw3a in out --shard 2/3 && hw3a in out --shard 0/3 && test ! -e out")
        .success();
    desk.run("hw3a in out --shard 1/3").success().stderr("");
    assert!(read_cells(&desk.path("out")) == expected);
    assert_eq!(desk.files(), ["in", "out"]);
}

#[test]
fn there_may_be_more_shards_than_rows() {
    let desk = Desk::with(&graph(2, &[(1, 0, 4)]));
    desk.run("for i in 0 1 2 3 4; do hw3a in out --shard $i/5 & done; wait")
        .success()
        .stderr("");
    assert_eq!(read_cells(&desk.path("out")), [0, NO_PATH, 4, 0]);
}
