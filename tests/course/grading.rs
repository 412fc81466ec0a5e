//! `judge grade`.

use std::fs;
use std::io::{BufRead, BufReader, Read};
use std::os::unix::fs::symlink;
use std::process::{Child, Stdio};

use crate::class::{Class, FAILS_ONE, JUDGE, RIGHT, assert_flagged, finished, run};

#[test]
fn a_folder_of_students_is_judged_once_and_again_where_it_changes() {
    let class = Class::new();
    class.student("ada", RIGHT);
    class.student("bo", FAILS_ONE);
    class.student("cy", "#error unfinished");
    class.write("class/di/notes.txt", "");
    class.write("class/README", "");
    class.student("ed", RIGHT);
    fs::remove_file(class.path("class/ed/Makefile")).unwrap();
    symlink(
        class.path("course/staff/seed"),
        class.path("class/ed/Makefile"),
    )
    .unwrap();
    symlink("ada", class.path("class/flo")).unwrap();
    class
        .judge(0, "grade class")
        .has("judged 3")
        .lacks("--ladder")
        .has("ed/ (ed): Makefile: it is a link");

    let points: Vec<_> = class
        .grades()
        .iter()
        .map(|grade| grade["hw3a"].as_f64().unwrap())
        .collect();
    assert_eq!(points, [30.0, 20.0, 0.0, 0.0, 0.0, 0.0]);
    assert_flagged(&class.grade_of("cy"), "does not compile");
    assert_flagged(&class.grade_of("di"), "no source file");
    class.judge(0, "show cy").has("#error unfinished");

    class.student("bo", RIGHT);
    class
        .judge(0, "grade class")
        .has("added 1 submission")
        .has("judged 1");
    assert_eq!(class.grade_of("bo")["hw3a"], 30.0);
    class
        .judge(2, "grade .")
        .has("no subfolder of . has a submission");
}

#[test]
fn the_same_files_get_the_same_result_and_a_flag() {
    let class = Class::new();
    class.student("ada", RIGHT);
    run(0, &mut class.command("cp", "-R class/ada class/bo"));
    class.judge(0, "grade class").has(" ada ").has(" bo ");
    assert_eq!(class.runs(), 1);
    assert_eq!(class.grade_of("bo")["hw3a"], 30.0);
    assert_flagged(&class.grade_of("bo"), "the same files as ada");
}

#[test]
fn a_submission_cannot_read_the_course_even_inside_a_readable_folder() {
    let class = Class::new();
    class.set_mode("", 0o755);
    let peek = |name| format!("#define PEEK_AT {:?}", class.path(name));
    class.student("control", &peek("suite.toml"));
    class.student("settings", &peek("course/course.toml"));
    class.student("database", &peek("course/staff/course.db"));
    class.student("classmate", &peek("class/control/hw3a.c"));
    class.judge(0, "grade class --allow-read .");
    for grade in class.grades() {
        let could_read = grade["hw3a"] == 0.0;
        assert_eq!(
            could_read,
            grade["student"] == "control",
            "{}",
            grade["student"]
        );
    }
}

/// Adds a student whose program waits until the file `gate/open` exists.
fn add_gated_student(class: &Class, login: &str) {
    class.write("gate/closed", "");
    class.set_mode("", 0o755);
    class.set_mode("gate", 0o755);
    class.student(
        login,
        &format!("#define WAIT_FOR {:?}", class.path("gate/open")),
    );
}

fn start(class: &Class, line: &str) -> Child {
    let mut command = class.command(JUDGE, &format!("{line} --allow-read gate"));
    command
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap()
}

fn wait_for_line(stream: &mut Option<impl Read>, phrase: &str) {
    let mut lines = BufReader::new(stream.as_mut().unwrap()).lines();
    assert!(
        lines.any(|line| line.unwrap().contains(phrase)),
        "it ended without {phrase:?}"
    );
}

#[test]
fn a_killed_or_interrupted_grader_loses_only_the_run_in_progress() {
    use rustix::process::{Pid, Signal, kill_process};
    for signal in [Signal::KILL, Signal::TERM] {
        let class = Class::new();
        class.student("ada", RIGHT);
        add_gated_student(&class, "bo");
        class.student("cy", FAILS_ONE);
        let mut grader = start(&class, "grade class");
        wait_for_line(&mut grader.stdout, " ada ");
        kill_process(Pid::from_child(&grader), signal).unwrap();
        assert!(!grader.wait().unwrap().success());
        assert_eq!(class.runs(), 1);
        class
            .judge(1, "export")
            .has("ada,,30,")
            .has("bo,,,")
            .has("no total for 2 students");

        class.write("gate/open", "");
        class
            .judge(0, "grade --allow-read gate")
            .has("judged 2")
            .lacks(" ada ");
        class.judge(0, "export").has("bo,,30,").has("cy,,20,");
    }
}

#[test]
fn a_plain_grade_finishes_a_rejudging_that_was_killed() {
    let class = Class::new();
    class.student("ada", RIGHT);
    add_gated_student(&class, "bo");
    class.write("gate/open", "");
    class.judge(0, "grade class --allow-read gate");
    fs::remove_file(class.path("gate/open")).unwrap();
    let mut grader = start(&class, "grade --rejudge");
    wait_for_line(&mut grader.stdout, " ada ");
    grader.kill().unwrap();
    grader.wait().unwrap();
    class.write("gate/open", "");
    class
        .judge(0, "grade --allow-read gate")
        .has("judged 1 submission, 1 of them again");
    assert_eq!(class.runs(), 4);
}

#[test]
fn graders_take_turns_in_a_course_and_on_a_machine() {
    let class = Class::new();
    class.judge(0, "init other --suite suite.toml");
    add_gated_student(&class, "ada");
    let mut first = start(&class, "grade class");
    wait_for_line(&mut first.stdout, "to judge");
    let mut second = start(&class, "grade class");
    wait_for_line(
        &mut second.stderr,
        "waiting for another grader of this course",
    );
    let mut third = start(&class, "grade class --course other");
    wait_for_line(&mut third.stderr, "waiting for another course's grader");
    class.judge(0, "demo ada 9 --reason staff~need~not~wait");

    class.write("gate/open", "");
    for (grader, summary) in [
        (first, "judged 1"),
        (second, "judged 0"),
        (third, "judged 1"),
    ] {
        finished(0, grader.wait_with_output().unwrap()).has(summary);
    }
    assert_eq!(class.runs(), 1);
}

#[test]
fn hw3b_waits_for_a_gpu_unless_told_otherwise() {
    let class = Class::new();
    class.student("ada", RIGHT);
    class.source("class/ada", "hw3b.cu", FAILS_ONE);
    let grade = |code, line| {
        run(
            code,
            class.command(JUDGE, line).env("CUDA_VISIBLE_DEVICES", ""),
        )
    };
    grade(2, "grade class").has("has no GPU").has("judged 1");
    class.judge(1, "export").has("ada,,30,,,,,100,");
    grade(0, "grade --allow-no-gpu");
    class
        .judge(0, "export")
        .has("ada,,30,20,15,,65,100,50,")
        .has("judged with NO GPU");
    class.judge(0, "scoreboard").has("NO GPU");
    assert!(class.read("course/scoreboard.html").contains("NO GPU"));
}

#[test]
fn a_changed_suite_is_judged_afresh_and_the_old_results_are_kept() {
    let class = Class::new();
    class.student("ada", RIGHT);
    class.student("bo", FAILS_ONE);
    class.judge(0, "grade class");
    let suite = "course/staff/hidden.toml";
    class.edit(
        suite,
        "version = 1",
        "version = 1 # a comment changes nothing",
    );
    class.judge(0, "grade").has("judged 0");

    class.edit(suite, "vertices = 43", "vertices = 143");
    class
        .judge(1, "export")
        .has("suite or its seed has changed");
    class
        .judge(0, "grade")
        .has("(was 20)\n    h2: accepted -> wrong answer\n")
        .has("2 of them again; 1 score changed");
    class.judge(0, "export").has("bo,,10,");
    class
        .judge(0, "show bo")
        .has("20 / 30  (replaced)")
        .has("h2: accepted -> wrong answer");
    assert_eq!(class.runs(), 4);

    class.judge(0, "grade --rejudge").has("judged 2");
    class.edit(suite, "vertices = 143", "vertices = 43");
    class.judge(0, "grade").has("judged 0");
    class.judge(0, "export").has("bo,,20,");

    class
        .judge(0, "grade --rejudge --student bo")
        .has("judged 1")
        .lacks(" ada ");
    class.write("course/staff/seed", "ab".repeat(32));
    class.judge(0, "grade").has("judged 2");
}

#[test]
fn only_a_time_near_its_limit_is_flagged() {
    let class = Class::new();
    class.edit("course/staff/hidden.toml", "61.25", "0.2");
    add_gated_student(&class, "ada");
    class
        .judge(0, "grade class")
        .has("time limit exceeded on 3 cases")
        .lacks("near its limit");

    let finish_just_late = "UPDATE runs SET report = json_set(report, '$.cases[1].seconds', 0.209)";
    class.database().execute(finish_just_late, []).unwrap();
    assert_flagged(
        &class.grade_of("ada"),
        "h2 failed near its limit: 0.21 s of 0.20 s",
    );
}

#[test]
fn a_part_that_the_suite_leaves_out_holds_no_grade_up() {
    let class = Class::new();
    class.edit(
        "course/staff/hidden.toml",
        "hidden = true",
        "hidden = true, part = 'hw3a'",
    );
    class.student("ada", RIGHT);
    class.source("class/ada", "hw3b.cu", RIGHT);
    class.judge(0, "grade class").has("judged 1");
    class
        .judge(0, "export")
        .has("ada,,30,0,0,,30,40,")
        .lacks("hw3b:");
}

#[test]
fn a_folder_of_cases_is_hidden() {
    let class = Class::empty();
    class.write("cases/c1", bytemuck::cast_slice(&[40u32, 0]));
    run(
        0,
        &mut class.command(env!("CARGO_BIN_EXE_hw3a"), "cases/c1 cases/c1.out"),
    );
    class.judge(0, "init course --suite cases");
    class.student("ada", "#define WRONG_FROM 2");
    class.judge(0, "grade class");
    class
        .judge(0, "export --student ada --part hw3a")
        .has("wrong answer")
        .lacks("the program saw")
        .lacks("expected");
}

#[test]
fn time_limits_stay_when_the_cache_is_lost() {
    let class = Class::new();
    class.edit("course/staff/hidden.toml", ", t_seq = 0", "");
    class.student("ada", RIGHT);
    class.judge(0, "grade class");
    fs::remove_dir_all(class.path("course/staff/cache")).unwrap();
    class.student("bo", RIGHT);
    class.judge(0, "grade class").has("judged 1");
    let query = "SELECT count(DISTINCT report ->> '$.cases[2].time_limit') FROM runs";
    assert_eq!(
        class.database().query_row(query, [], |row| row.get(0)),
        Ok(1)
    );
}

#[test]
fn an_account_without_a_name_is_flagged_until_it_has_one() {
    let class = Class::new();
    class.submit(0, RIGHT);
    class.judge(0, "grade");
    let database = class.database();
    database
        .execute("UPDATE submissions SET student = 'uid-4000000123'", [])
        .unwrap();
    assert_flagged(&class.grade_of("uid-4000000123"), "could not be looked up");
    class.judge(0, "demo uid-4000000123 7 --reason good");

    for table in ["submissions", "decisions"] {
        database
            .execute(&format!("UPDATE {table} SET student = 'uid-0'"), [])
            .unwrap();
    }
    class.judge(0, "show").has("uid-0 is now known as root");
    assert_eq!(class.grades().len(), 1);
    assert_eq!(class.grade_of("root")["total"], 37.0);
}
