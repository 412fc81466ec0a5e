//! The scoreboard, as far as it can be tested without a browser.

use std::fs::File;
use std::io::read_to_string;

use crate::class::{Class, FAILS_ONE, FAILS_TWO, RIGHT};

/// The first three columns of each student's row.
fn ranking(class: &Class) -> Vec<String> {
    let table = class.judge(0, "scoreboard").has("reference solver").out;
    let rows = table
        .lines()
        .skip(2)
        .filter(|row| !row.contains("reference"));
    rows.map(|row| row.split_whitespace().take(3).collect::<Vec<_>>().join(" "))
        .collect()
}

#[test]
fn each_students_best_is_ranked_and_staff_decisions_stay_private() {
    let class = Class::new();
    class.student("ada", FAILS_ONE);
    class.student("bo", RIGHT);
    class.student("cy", "#error");
    class.student("di", "#error");
    class.judge(0, "grade class");
    class.student("bo", FAILS_TWO);
    class.judge(0, "grade class");
    class.judge(0, "override ada hw3a 1 --reason PRIVATE");
    assert_eq!(ranking(&class), ["1 bo 30", "2 ada 20", "3 cy 0", "3 di 0"]);
    class
        .judge(0, "scoreboard --cases")
        .has("h3")
        .has("WA")
        .has("CE");
    assert!(!class.read("course/scoreboard.html").contains("PRIVATE"));
}

#[test]
fn nothing_about_a_hidden_case_is_shown() {
    let class = Class::new();
    class.student("ada", FAILS_ONE);
    class.judge(0, "grade class");
    // Times that cannot be mistaken for a size; h3's is what a program that was stopped would show.
    let set_times = "UPDATE runs SET report = json_set(report, '$.cases[0].seconds', 0.5,
        '$.cases[1].seconds', 0.5, '$.cases[2].seconds', iif(sources = 'reference', 0.5, 61.25))";
    class.database().execute(set_times, []).unwrap();
    let shown = class.judge(0, "scoreboard --cases").text + &class.read("course/scoreboard.html");
    for secret in [
        "137",
        "61.2",
        "the program saw",
        "uniform",
        class.read("course/staff/seed").trim(),
    ] {
        assert!(!shown.contains(secret), "{secret} is on the scoreboard");
    }
}

#[test]
fn aliases_hide_every_login_and_name() {
    let class = Class::new();
    class.student("login1", RIGHT);
    class.student("login2", FAILS_ONE);
    class.write(
        "roster.csv",
        "student,name,alias\nlogin1,RealName,tortoise\nlogin2,RealName,\n",
    );
    class.judge(0, "roster roster.csv");
    class.edit("course/course.toml", "aliases = false", "aliases = true");
    class.judge(0, "grade class");
    let made_up = class.grade_of("login2")["alias"]
        .as_str()
        .unwrap()
        .to_owned();
    assert_eq!(
        ranking(&class),
        ["1 tortoise 30".to_owned(), format!("2 {made_up} 20")]
    );
    let page = class.read("course/scoreboard.html");
    assert!(page.contains(&made_up) && !page.contains("login") && !page.contains("RealName"));
}

#[test]
fn a_reader_of_the_old_page_gets_all_of_it() {
    let class = Class::new();
    let before = class.read("course/scoreboard.html");
    let reader = File::open(class.path("course/scoreboard.html")).unwrap();
    class.student("<b>&", RIGHT);
    class.judge(0, "grade class");
    assert_eq!(read_to_string(reader).unwrap(), before);
    assert!(
        class
            .read("course/scoreboard.html")
            .contains("&lt;b&gt;&amp;")
    );
}
