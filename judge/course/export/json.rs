//! Grades with all that they rest on.

use anyhow::Result;
use serde_json::{Value, json};

use crate::course::decision::{Decision, Item};
use crate::course::dropbox::short;
use crate::course::gradebook::{Grade, Gradebook, Standing};
use crate::part::Part;

const VERSION: u32 = 1;

pub fn render(book: &Gradebook, grades: &[Grade]) -> Result<String> {
    let whole = json!({
        "version": VERSION,
        "title": book.config.title,
        "deadline": book.config.deadline.map(|deadline| deadline.to_string()),
        "out_of": book.max_points(Item::Total),
        "students": grades.iter().map(|grade| student(book, grade)).collect::<Value>(),
    });
    Ok(serde_json::to_string_pretty(&whole)? + "\n")
}

fn student(book: &Gradebook, grade: &Grade) -> Value {
    let student = grade.student;
    let [hw3a, correctness, performance, demo] = grade.points;
    let counted = |part| match book.standing(student, part) {
        Standing::Judged(submission, run) => json!({
            "receipt": short(&submission.receipt),
            "handed_in": book.config.show_time(submission.handed_in),
            "judged": book.config.show_time(run.judged),
            "report": run.report,
        }),
        _ => Value::Null,
    };
    let decision = |decision: &&Decision| {
        json!({
            "item": decision.item.name(),
            "value": decision.value,
            "reason": decision.reason,
            "author": decision.author,
            "at": book.config.show_time(decision.at),
        })
    };
    json!({
        "student": student.login,
        "name": student.name(),
        "alias": book.public_name(student),
        "hw3a": hw3a,
        "hw3b_correctness": correctness,
        "hw3b_performance": performance,
        "demo": demo,
        "total": grade.total,
        "largest_v": grade.largest_vertices,
        "flags": grade.flags,
        "counted": { "hw3a": counted(Part::Hw3a), "hw3b": counted(Part::Hw3b) },
        "decisions": student.decisions.iter().map(decision).collect::<Value>(),
    })
}
