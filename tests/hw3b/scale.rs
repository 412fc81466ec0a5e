//! The host code at full size, and the counts that stand in for timings.

use assert_cmd::Command;

use crate::run::*;
use crate::support::random_graph;
use crate::support::rig::Rig;

const MIB: u64 = 1 << 20;

#[test]
fn the_largest_case_fits_an_8_gib_card_and_a_gigabyte_of_host() {
    let (vertices, edges) = (45_000, 200_000);
    let rig = Rig::new(&random_graph(1, vertices, edges, 1000));
    let mut shell: Command = rig.command("sh", "-c");
    let script = "ulimit -d 976562 && exec \"$0\" in /dev/null --device cuda --stats";
    shell.args([script, HW3B]).env("RAYON_NUM_THREADS", "4");
    // What a GTX 1080 of 8192 MiB might have left for a program.
    shell.env("CUDA_SIM_MEMORY", "7900M");
    shell.env("CUDA_SIM_DRY_RUN", "1");
    let stats = stderr_of(shell);
    assert!(stats.contains("matrix: on the device"), "{stats}");

    let report = rig.report();
    let bytes = |field: &str| report[field].as_u64().unwrap();
    let promised = number_after(&stats, "device memory:");
    assert_eq!(bytes("peak_device_bytes"), promised);
    assert!(bytes("peak_pinned_bytes") <= 48 * MIB);
    assert!(bytes("uploaded_bytes") < 12 * edges as u64 + 12 * MIB);
    assert_eq!(bytes("downloaded_bytes"), 4 * (vertices as u64).pow(2) + 8);
    // The pivots' rows, and 39 bands of others, each leave as soon as they are finished.
    assert_eq!(report["calls"]["cuStreamWaitEvent"], 40);
    assert_eq!(rig.count("phase1_pivot", "launches"), 352);
    // Each tile is visited once for each of 8 bands, and once in each round of its own band.
    assert_eq!(rig.count("phase3_rest", "blocks"), 352 * 352 * (7 + 44));
}

#[test]
fn a_third_of_the_matrix_is_room_enough_for_four_passes() {
    let rig = Rig::new(&random_graph(2, 6144, 20_000, 1000));
    stderr_of(hw3b(&rig, "in /dev/null --device-memory 48M", &[DRY]));
    let (report, matrix) = (rig.report(), 144 * MIB);
    assert!(report["peak_device_bytes"].as_u64().unwrap() <= 48 * MIB);
    assert_eq!(report["downloaded_bytes"], 4 * matrix + 8);
    assert!(report["uploaded_bytes"].as_u64().unwrap() < 4 * matrix + 2 * MIB);
}

#[test]
fn the_three_phases_have_no_bank_conflicts_and_no_uncoalesced_accesses() {
    let rig = Rig::new(&random_graph(4, 300, 6000, 1000));
    for settings in [&[][..], &[HOPPER]] {
        stderr_of(hw3b(&rig, "in out", settings));
        let others = ["clear_matrix", "pack_columns", "mark_rows"];
        for kernel in [["phase1_pivot", "phase2_cross", "phase3_rest"], others].concat() {
            assert!(rig.count(kernel, "global_transactions") > 0);
            let faults = ["bank_conflicts", "uncoalesced_accesses"].map(|f| rig.count(kernel, f));
            assert_eq!(faults, [0, 0], "{kernel} {settings:?}");
        }
    }
}

#[test]
fn skipping_saves_work_on_a_course_shaped_graph() {
    let stats = assert_exact(&random_graph(5, 896, 896 * 40, 1000), "", &[HOPPER]);
    let relaxations = number_after(&stats, "relaxations:");
    assert!(relaxations < 896u64.pow(3) * 4 / 5, "{stats}");
}
