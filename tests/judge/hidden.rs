//! Hidden cases give away a verdict and a time, and nothing else.

use crate::desk::Desk;

fn desk_with_hidden_case() -> Desk {
    let desk = Desk::new();
    let case = "{ name = 'h1', family = 'uniform', vertices = 137, hidden = true }";
    desk.write(
        "suite.toml",
        format!("version = 1\nseed_file = 'seed'\ncase = [{case}]"),
    );
    desk.write("seed", "ab".repeat(32));
    desk
}

#[test]
fn nothing_that_the_program_says_or_writes_comes_out() {
    let desk = desk_with_hidden_case();
    for (ending, verdict) in [
        ("exit 77", "runtime error"),
        ("cp \"$1\" \"$2\"", "wrong answer"),
    ] {
        desk.write_script("program", &format!("echo LEAK; echo LEAK >&2; {ending}"));
        let run = desk.run("--bin program").expect(1, &[]);
        let lines: Vec<&str> = run.text.lines().collect();
        assert!(
            lines[1].starts_with("h1") && lines[1].ends_with(verdict) && !lines[2].starts_with(' '),
            "{lines:?}"
        );
        let case = &run.report["cases"][0];
        assert!(
            case["vertices"].is_null() && case["feedback"][0].is_null(),
            "{case}"
        );
        assert!(!format!("{}{}", run.text, run.report).contains("LEAK"));
    }
    desk.judge("shrink h1 --bin program --suite suite.toml")
        .expect(2, &["hidden case cannot be shrunk"]);
}

#[test]
fn another_seed_gives_another_graph_and_no_seed_gives_none() {
    let desk = desk_with_hidden_case();
    desk.write("other", "cd".repeat(32));
    desk.run("--bin HW3A").expect(0, &[]);
    desk.run("--bin HW3A --seed-file other").expect(0, &[]);
    let graphs: Vec<_> = desk
        .cached("graph")
        .iter()
        .map(|file| std::fs::read(file).unwrap())
        .collect();
    assert!(graphs.len() == 2 && graphs[0] != graphs[1]);

    desk.write("seed", "1234");
    desk.run("--bin HW3A").expect(2, &["64 hex digits"]);
}
