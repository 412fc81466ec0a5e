//! `judge export`.

use serde_json::Value;

use crate::class::{Class, FAILS_ONE, RIGHT};

#[test]
fn names_and_logs_stay_text() {
    let class = Class::new();
    class.student("=1+1", RIGHT);
    class.student("a\x1b[2J\nb", "#error \x1b[2J");
    class.write("roster.csv", "student,name\n=1+1,\"@SUM(A1), \"\"é\"\"\"\n");
    class.judge(0, "roster roster.csv");
    class.judge(0, "grade class").lacks("\x1b");
    class.judge(0, "show").has("a\\u{1b}[2J\\nb");
    let mut show = class.command(crate::class::JUDGE, "show");
    crate::class::run(0, show.arg("a\x1b[2J\nb"))
        .has("#error")
        .lacks("\x1b");

    let csv = class
        .judge(0, "export")
        .has("--format excel")
        .lacks("\x1b")
        .out;
    let rows: Vec<_> = csv::Reader::from_reader(csv.as_bytes())
        .into_records()
        .map(Result::unwrap)
        .collect();
    assert_eq!(rows.len(), 2);
    assert_eq!(
        rows[0].iter().take(3).collect::<Vec<_>>(),
        ["'=1+1", "'@SUM(A1), \"é\"", "30"]
    );
    assert_eq!(
        class.judge(0, "export --format excel").out,
        format!("\u{feff}{csv}")
    );
    assert_eq!(class.grade_of("=1+1")["name"], "@SUM(A1), \"é\"");
}

#[test]
fn grades_are_private_and_never_replace_the_course() {
    let class = Class::new();
    class.judge(0, "export -o course/grades.json");
    assert_eq!(class.mode("course/grades.json"), 0o600);
    assert!(class.read("course/grades.json").starts_with('{'));
    for own in [
        "course.toml",
        "staff/seed",
        "staff/course.db",
        "staff/hidden.toml",
    ] {
        class
            .judge(2, &format!("export -o course/{own}"))
            .has("same file");
        class
            .judge(2, &format!("scoreboard -o course/{own}"))
            .has("same file");
    }
    class
        .judge(2, "export -o missing/grades.csv")
        .has("cannot write");
}

#[test]
fn gradescope_gets_one_run_whose_tests_add_up() {
    let class = Class::new();
    class.student("ada", FAILS_ONE);
    class.judge(0, "grade class");
    let said = class
        .judge(0, "export --student ada")
        .lacks("137")
        .lacks("the program saw");
    let results: Value = serde_json::from_str(&said.out).unwrap();
    let tests = results["tests"].as_array().unwrap();
    let sum = |field: &str| {
        tests
            .iter()
            .map(|test| test[field].as_f64().unwrap())
            .sum::<f64>()
    };
    assert_eq!(
        (&results["score"], sum("score"), sum("max_score")),
        (&20.0.into(), 20.0, 30.0)
    );
    assert_eq!(
        [&tests[3]["name"], &tests[3]["output"], &tests[3]["status"]],
        ["h3", "wrong answer", "failed"]
    );
    assert_eq!(results["leaderboard"][0]["order"], "desc");
    class
        .judge(2, "export --student ada --part hw3b")
        .has("no hw3b submission");
    class
        .judge(2, "export --format gradescope")
        .has("--student or --report");
}

#[test]
fn gradescope_needs_no_course_and_gets_no_internal_error() {
    let class = Class::empty();
    class.write(
        "public.toml",
        "version = 1\ncase = [{ name = 'a', family = 'ring', vertices = 101 }]",
    );
    class.source("work", "hw3a.c", FAILS_ONE);
    class.judge(
        1,
        "run -C work --suite public.toml --time-limit 60 --json run.json",
    );
    class
        .judge(0, "export --report run.json")
        .has("the program saw V = 101");
    class.edit("run.json", "wrong answer", "internal error");
    class
        .judge(2, "export --report run.json -o results.json")
        .has("must not be scored");
    assert!(!class.path("results.json").exists());
}
