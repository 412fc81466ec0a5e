//! Which submission counts.

use std::fs::File;
use std::thread;
use std::time::{Duration, SystemTime};

use crate::class::{Class, FAILS_ONE, FAILS_TWO, JUDGE, RIGHT, assert_flagged, run};

const DEADLINE: &str = "2199-01-01T00:00:00+08:00";

/// Moves the deadline to this very second, and waits for it to end.
fn let_the_deadline_pass(class: &Class) {
    let now = jiff::Timestamp::now()
        .strftime("%Y-%m-%dT%H:%M:%SZ")
        .to_string();
    class.edit("course/course.toml", DEADLINE, &now);
    thread::sleep(Duration::from_millis(1100));
}

fn login(class: &Class) -> String {
    class.grades()[0]["student"].as_str().unwrap().to_owned()
}

#[test]
fn the_last_counts_unless_the_course_or_the_staff_say_otherwise() {
    let class = Class::new();
    let first = class.submit(0, FAILS_ONE);
    let best = class.submit(0, RIGHT);
    let last = class.submit(0, FAILS_TWO);
    let graded = class.judge(0, "grade").has("judged 3");
    assert!(
        graded.out.find(&last) < graded.out.find(&first),
        "the last goes first"
    );
    assert_eq!(class.grades()[0]["hw3a"], 10.0);
    assert_flagged(
        &class.grades()[0],
        &format!("{best} scored 30, but does not count"),
    );

    class.edit(
        "course/course.toml",
        "counts = \"last\"",
        "counts = \"best\"",
    );
    assert_eq!(class.grades()[0]["hw3a"], 30.0);

    let choose = |receipt| {
        format!(
            "override {} hw3a-submission {receipt} --reason asked",
            login(&class)
        )
    };
    class
        .judge(2, &choose("ffffffffffff"))
        .has("not the receipt");
    class.judge(0, &choose(&first));
    assert_eq!(class.grades()[0]["counted"]["hw3a"]["receipt"], first);

    class.submit(0, RIGHT);
    class.judge(0, "grade").has("judged 0");
    assert_flagged(&class.grades()[0], "made before the last submission came");
}

#[test]
fn a_late_submission_counts_only_with_an_extension() {
    let class = Class::new();
    class.submit(0, FAILS_ONE);
    let_the_deadline_pass(&class);
    class.source("work", "hw3a.c", RIGHT);
    run(
        1,
        class.command(JUDGE, "submit -C work").env("TZ", "WEST12"),
    )
    .has("LATE");
    class
        .judge(0, "grade")
        .has("judged 1")
        .has("passed over 1 late");
    assert_eq!(class.grades()[0]["hw3a"], 20.0);
    assert_flagged(&class.grades()[0], "1 late submission ignored");

    let extend = |until| format!("override {} deadline {until} --reason ill", login(&class));
    class.judge(0, &extend("2199-01-01~12:00"));
    assert!(class.grades()[0]["total"].is_null());
    class.judge(0, "grade").has("judged 1");
    assert_eq!(class.grades()[0]["total"], 30.0);
    class.judge(0, &extend("none"));
    assert_eq!(class.grades()[0]["total"], 20.0);
}

#[test]
fn a_file_cannot_be_backdated_and_one_that_was_redated_is_pointed_out() {
    let class = Class::new();
    let receipt = class.submit(0, RIGHT);
    let_the_deadline_pass(&class);
    let file = File::open(&class.dropped()[0]).unwrap();
    file.set_modified(SystemTime::UNIX_EPOCH).unwrap();
    class.judge(0, "grade").has("judged 0");
    assert_eq!(class.grades()[0]["hw3a"], 0.0);
    assert_flagged(
        &class.grades()[0],
        "its file was changed after the deadline",
    );

    class.judge(
        0,
        &format!(
            "override {} hw3a-submission {receipt} --reason chmod",
            login(&class)
        ),
    );
    class.judge(0, "grade");
    assert_eq!(class.grades()[0]["hw3a"], 30.0);
}

#[test]
fn files_that_staff_add_are_never_late() {
    let class = Class::new();
    class.edit("course/course.toml", DEADLINE, "2001-01-01T00:00:00Z");
    class.student("ada", RIGHT);
    class.judge(0, "grade class");
    assert_eq!(class.grade_of("ada")["hw3a"], 30.0);
}
