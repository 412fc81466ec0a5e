//! The assignment's points.

use crate::part::Part;
use crate::report::{CaseResult, Correctness, Performance, Verdict};
use crate::suite::rules::Rules;

/// The points for a full pass, and the cost of each failed case.
pub fn points_and_penalty(rules: &Rules, part: Part) -> (f64, f64) {
    match part {
        Part::Hw3a => (rules.hw3a.points, rules.hw3a.penalty),
        Part::Hw3b => (rules.hw3b.points, rules.hw3b.penalty),
    }
}

pub fn correctness(rules: &Rules, part: Part, results: &[CaseResult]) -> Option<Correctness> {
    let verdicts = || {
        results
            .iter()
            .filter(|case| !case.ladder)
            .map(|case| case.verdict)
    };
    verdicts().next()?;
    let (max_points, penalty) = points_and_penalty(rules, part);
    let failed = verdicts().filter(|verdict| verdict.is_failure()).count();
    Some(Correctness {
        points: rounded((max_points - penalty * failed as f64).max(0.0)),
        max_points,
        passed: verdicts()
            .filter(|&verdict| verdict == Verdict::Accepted)
            .count(),
        failed,
    })
}

pub fn performance(rules: &Rules, part: Part, results: &[CaseResult]) -> Option<Performance> {
    let rungs = || results.iter().filter(|case| case.ladder);
    rungs().next()?;
    let solved = rungs().filter(|rung| rung.verdict == Verdict::Accepted);
    let largest_vertices = solved.filter_map(|rung| rung.vertices).max().unwrap_or(0);
    let max_points = if part == Part::Hw3b {
        rules.ladder.points
    } else {
        0.0
    };
    let share = largest_vertices as f64 / rules.ladder.full_marks_at as f64;
    Some(Performance {
        points: rounded(max_points * share.min(1.0)),
        max_points,
        largest_vertices,
    })
}

/// Points are kept to two decimals, so that what is shown is what is stored.
pub fn rounded(points: f64) -> f64 {
    (points * 100.0).round() / 100.0
}
