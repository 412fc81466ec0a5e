//! `judge doctor`.

use crate::bench::{Bench, User};
use crate::kernel::Lacks;

fn doctor(command: &mut std::process::Command) -> (Option<i32>, String) {
    let output = command.output().unwrap();
    let text = String::from_utf8(output.stdout).unwrap();
    let lines: Vec<&str> = text.lines().collect();
    for (line, next) in lines.iter().zip(lines.iter().skip(1).chain([&""])) {
        let is_trouble = line.starts_with("warning") || line.starts_with("PROBLEM");
        assert_eq!(is_trouble, next.contains("remedy: "), "{text}");
    }
    (output.status.code(), text)
}

fn has_problem(text: &str, subject: &str) -> bool {
    let mut lines = text.lines();
    lines.any(|line| line.starts_with("PROBLEM") && line.contains(subject))
}

#[test]
fn reports_on_every_subject() {
    let (_, text) = doctor(&mut Bench::new(User::Current, &[]).judge("doctor"));
    for subject in [
        "namespaces",
        "Landlock",
        "CUDA",
        "GPU",
        "CPUs",
        "memory",
        "ulimits",
        "disk space",
    ] {
        assert!(text.contains(subject), "{text}");
    }
    assert!(text.contains("ok       C++ compiler"), "{text}");
}

#[test]
fn no_isolation_is_a_problem() {
    let bench = Bench::new(User::Ordinary, &[Lacks::Mounts, Lacks::Landlock]);
    let (code, text) = doctor(&mut bench.judge("doctor"));
    assert_eq!(code, Some(1));
    assert!(has_problem(&text, "isolation"), "{text}");
}

#[test]
fn a_missing_compiler_or_scratch_folder_is_a_problem() {
    let bench = Bench::new(User::Current, &[]);
    let (code, text) = doctor(bench.judge("doctor").env("PATH", bench.path("student02")));
    assert_eq!(code, Some(1));
    assert!(has_problem(&text, "`make` is not installed"), "{text}");
    let (code, text) = doctor(&mut bench.judge("doctor --scratch nowhere"));
    assert_eq!(code, Some(1));
    assert!(has_problem(&text, "disk space"), "{text}");
}
