//! The roster, demo points and overrides.

use crate::class::{Class, RIGHT, assert_flagged};

fn utf16(text: &str) -> Vec<u8> {
    text.encode_utf16().flat_map(u16::to_le_bytes).collect()
}

fn class_of_ada_and_bo() -> Class {
    let class = Class::new();
    class.write("roster.csv", "student\nada\nbo\n");
    class.judge(0, "roster roster.csv");
    class
}

#[test]
fn files_are_read_as_excel_saves_them() {
    let class = Class::new();
    for roster in [
        "\u{feff}Login;Name\r\n ada ;\"Núñez; 林\" \r\nbo;\r\n;\r\n".into(),
        utf16("\u{feff}student\tname\r\nada\tNúñez; 林\r\nbo\t\r\n"),
        "First name,Last name,Username\nNúñez;,林,ada\n,,bo".into(),
    ] {
        class.write("roster.csv", roster);
        class.judge(0, "roster roster.csv").has("2 students");
        assert_eq!(class.grade_of("ada")["name"], "Núñez; 林");
    }
    class.write(
        "demos.csv",
        utf16("\u{feff}Student;Points;Reason\r\nada; 7,5 ;good\r\nbo;;\r\n"),
    );
    class
        .judge(0, "demo --csv demos.csv")
        .has("passed over 1 row");
    assert_eq!(class.grade_of("ada")["total"], 7.5);
    assert!(class.grade_of("bo")["demo"].is_null());
    class.judge(0, "demo --csv demos.csv").has("as before");
    assert_eq!(
        class.grade_of("ada")["decisions"].as_array().unwrap().len(),
        1
    );
}

#[test]
fn one_wrong_row_keeps_the_whole_file_out() {
    let class = class_of_ada_and_bo();
    for (row, message) in [
        (
            &b"bo,11,x"[..],
            "line 3: \"11\" is not a number from 0 to 10",
        ),
        (b"Bo,5,x", "did you mean \"bo\"?"),
        (b"cy,5,x", "not on the roster"),
        (b"ada,5,x", "again on line 3"),
        (b"bo,5,", "a reason is needed"),
        (b"bo,5,tr\xe8s bien", "line 3 is not UTF-8"),
    ] {
        class.write(
            "demos.csv",
            [b"student,points,reason\nada,9,x\n", row].concat(),
        );
        class.judge(2, "demo --csv demos.csv").has(message);
    }
    assert!(class.grade_of("ada")["demo"].is_null());

    class.write("roster.csv", "student,alias\nada,bo\nbo,\ncy,\n");
    class
        .judge(2, "roster roster.csv")
        .has("line 2: the alias \"bo\" is taken");
    assert_eq!(class.grades().len(), 2);
}

#[test]
fn the_absent_and_the_unlisted_both_get_a_flagged_row() {
    let class = class_of_ada_and_bo();
    class.student("ada", RIGHT);
    class.student("cy", RIGHT);
    class.judge(0, "grade class");
    assert_eq!(class.grade_of("bo")["total"], 0.0);
    assert_flagged(&class.grade_of("bo"), "hw3a: no submission");
    assert_eq!(class.grade_of("cy")["total"], 30.0);
    assert_flagged(&class.grade_of("cy"), "not on the roster");
    class.judge(0, "scoreboard").has(" ada ").lacks(" cy ");

    class.write("roster.csv", "student\ncy\n");
    class
        .judge(0, "roster roster.csv")
        .has("removed: ada, bo")
        .has("not on it: ada");
    assert_eq!(class.grade_of("ada")["total"], 30.0);

    class.judge(0, "override ada excluded yes --reason left~the~course");
    class
        .judge(0, "export")
        .lacks("ada")
        .has("1 excluded student left out");
    class
        .judge(0, "show")
        .has("ada: excluded = yes (left the course)");
    class.judge(0, "override ada excluded none --reason came~back");
    assert_eq!(class.grade_of("ada")["total"], 30.0);
}

#[test]
fn overrides_need_a_reason_outlast_rejudging_and_can_be_taken_back() {
    let class = class_of_ada_and_bo();
    class.student("ada", RIGHT);
    class.judge(0, "grade class");
    class.judge(2, "demo ada 5").has("--reason");
    class.judge(2, "demo ada -1 --reason x").has("from 0 to 10");
    class
        .judge(2, "override ada hw3a 25 --reason ~")
        .has("a reason is needed");
    class
        .judge(2, "override ada hw3a 31 --reason x")
        .has("from 0 to 30");
    class
        .judge(2, "override ada total 101 --reason x")
        .has("from 0 to 100");

    let total_after = |line| {
        class.judge(0, line);
        class.grade_of("ada")["total"].as_f64().unwrap()
    };
    assert_eq!(total_after("demo ada 8.1 --reason good"), 38.1);
    assert_eq!(
        total_after("override ada hw3a 20.2 --reason one~thread"),
        28.3
    );
    assert_eq!(total_after("grade --rejudge"), 28.3);
    assert_flagged(&class.grade_of("ada"), "override: hw3a = 20.2 (one thread)");
    assert_eq!(total_after("override ada total 0 --reason copied"), 0.0);
    assert_eq!(total_after("override ada total none --reason appeal"), 28.3);
    class
        .judge(0, "show ada")
        .has("total = 0 (copied)")
        .has("total cleared (appeal)");
}
