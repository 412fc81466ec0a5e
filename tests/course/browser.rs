//! The scoreboard in headless Chromium: `cargo test --test course -- --ignored browser`.

use serde_json::{Value, json};

use crate::class::{Class, FAILS_ONE, FAILS_TWO, RIGHT, run};

const MARKUP: &str = "<img src=x onerror=document.body.remove()> and a name too long for any phone";

/// What `inspect.html` saw. The browser has no network, so the page must do without.
fn inspect(class: &Class) -> Value {
    class.write("inspect.html", include_str!("fixtures/inspect.html"));
    let line = "60 unshare --net --map-root-user chromium --headless --no-sandbox --disable-gpu \
        --user-data-dir=profile --allow-file-access-from-files --dump-dom";
    let address = format!("file://{}", class.path("inspect.html").display());
    let dom = run(0, class.command("timeout", line).arg(address)).out;
    let (_, rest) = dom.split_once("<pre id=\"result\">").expect(&dom);
    let (text, _) = rest.split_once("</pre>").unwrap();
    serde_json::from_str(&text.replace("&lt;", "<").replace("&gt;", ">")).expect(&dom)
}

#[test]
#[ignore = "needs Debian's chromium package"]
fn the_page_sorts_and_fits_a_desktop_and_a_phone() {
    let class = Class::new();
    class.edit(
        "course/course.toml",
        "hw3a_ladder = false",
        "hw3a_ladder = true",
    );
    class.edit(
        "course/course.toml",
        "Homework 3: All-Pairs Shortest Path",
        "</title><b>hw3",
    );
    for (login, faults) in [("ada", FAILS_ONE), ("bo", RIGHT), (MARKUP, FAILS_TWO)] {
        class.student(login, faults);
    }
    class.judge(0, "grade class");
    // As text, 9 would come after 10.
    let set_times = "UPDATE runs SET report = json_set(report, '$.cases[3].seconds', 0.01,
        '$.cases[4].seconds', 0.2, '$.cases[2].seconds', iif(sources = 'reference', 9, 11))";
    class.database().execute(set_times, []).unwrap();
    class.judge(0, "scoreboard");

    let reference = "reference solver";
    let expected = json!({
        "at_first": [reference, "bo", "ada", MARKUP],
        "by_name": [MARKUP, "ada", "bo", reference],
        "by_points": [reference, "bo", "ada", MARKUP],
        "by_points_again": [MARKUP, "ada", reference, "bo"],
        "by_case": [reference, "bo", "ada", MARKUP],
        "by_case_again": ["bo", reference, "ada", MARKUP],
        "title": "</title><b>hw3",
        "injected": 0,
        "outside_files": 0,
        "page_overflows": false,
        "smallest_text": 12,
        "points_in_view": true,
        "plot_in_view": true,
        "slopes": [[1, 1], [1, 1]],
        "reference_lines": 1,
        "names_stay_in_view": true,
        "picked_line": ["ada"],
    });
    let seen = inspect(&class);
    assert_eq!(seen["desktop"], expected);
    assert_eq!(seen["phone"], expected);
}
