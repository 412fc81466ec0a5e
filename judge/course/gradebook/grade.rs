//! A student's points.

use super::flags::Flagger;
use super::{Gradebook, Standing, Student};
use crate::course::decision::Item;
use crate::judging::rounded;
use crate::part::Part;

pub struct Grade<'a> {
    pub student: &'a Student<'a>,
    /// In the order of [`Item::POINTS`]. `None` while a part waits to be judged, or the demo is to come.
    pub points: [Option<f64>; 4],
    /// `None` while a part waits to be judged. A missing demo counts as 0.
    pub total: Option<f64>,
    /// The largest rung that hw3b solved.
    pub largest_vertices: Option<usize>,
    /// What staff should look at before the grade is final.
    pub flags: Vec<String>,
}

impl Gradebook<'_> {
    pub fn grades(&self) -> Vec<Grade<'_>> {
        let flagger = Flagger::new(self);
        let grade = |student| {
            let points = Item::POINTS.map(|item| self.points(student, item));
            let [hw3a, correctness, performance, demo] = points;
            let sum = [hw3a, correctness, performance, demo.or(Some(0.0))]
                .into_iter()
                .sum::<Option<f64>>();
            let ladder = match self.standing(student, Part::Hw3b) {
                Standing::Judged(_, run) => run.report.performance.as_ref(),
                _ => None,
            };
            Grade {
                student,
                points,
                total: self.points(student, Item::Total).or(sum.map(rounded)),
                largest_vertices: ladder.map(|ladder| ladder.largest_vertices),
                flags: flagger.flags(student),
            }
        };
        self.students().map(grade).collect()
    }

    /// What staff decided, or else what the judge gave.
    fn points(&self, student: &Student, item: Item) -> Option<f64> {
        if let Some(decided) = student.value(item) {
            return decided.parse().ok();
        }
        let report = match self.standing(student, item.part()?) {
            Standing::Absent => return Some(0.0),
            Standing::Waiting if self.max_points(item) == 0.0 => return Some(0.0),
            Standing::Waiting => return None,
            Standing::Judged(_, run) => &run.report,
        };
        let points = match item {
            Item::Hw3bPerformance => report.performance.as_ref().map(|ladder| ladder.points),
            _ => report.correctness.as_ref().map(|cases| cases.points),
        };
        Some(points.unwrap_or(0.0))
    }
}
