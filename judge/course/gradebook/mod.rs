//! What the stored facts mean: which submission counts, and what it earns.

pub mod changes;
mod flags;
mod grade;
mod student;

use std::collections::{BTreeMap, HashMap};

use anyhow::{Result, bail};

use super::config::{Config, Counts};
use super::decision::{Decision, Item, MAX_DEMO_POINTS};
use super::store::{Records, Run, Submission};
use crate::digest;
use crate::part::Part;
pub use flags::{NEAR_LIMIT, near_limit};
pub use grade::Grade;
pub use student::Student;

pub struct Gradebook<'a> {
    pub config: &'a Config,
    pub records: &'a Records,
    /// Everyone who is on the roster or has left a trace, by login.
    students: BTreeMap<&'a str, Student<'a>>,
    /// By part and sources, oldest first.
    runs: HashMap<Part, HashMap<&'a str, Vec<&'a Run>>>,
}

/// Where a student stands in one part.
#[derive(Clone, Copy)]
pub enum Standing<'a> {
    /// Nothing came on time.
    Absent,
    /// What counts has no result on the present suite.
    Waiting,
    Judged(&'a Submission, &'a Run),
}

impl<'a> Gradebook<'a> {
    pub fn new(config: &'a Config, records: &'a Records) -> Self {
        let mut runs: HashMap<_, HashMap<_, Vec<_>>> = HashMap::new();
        for run in &records.runs {
            let of_part = runs.entry(run.report.part).or_default();
            of_part.entry(&run.sources[..]).or_default().push(run);
        }
        Gradebook {
            config,
            records,
            students: Student::all(config, records),
            runs,
        }
    }

    /// Those who are graded.
    pub fn students(&self) -> impl Iterator<Item = &Student<'a>> {
        self.students
            .values()
            .filter(|student| student.decision(Item::Excluded).is_none())
    }

    pub fn exclusions(&self) -> impl Iterator<Item = &'a Decision> {
        self.students
            .values()
            .filter_map(|student| student.decision(Item::Excluded))
    }

    /// Whether the part is worth any points in this course.
    pub fn is_graded(&self, part: Part) -> bool {
        let is_worth = |item: &Item| item.part() == Some(part) && self.max_points(*item) > 0.0;
        Item::POINTS.iter().any(is_worth)
    }

    /// A mistyped login must not quietly become a new student.
    pub fn student(&self, login: &str) -> Result<&Student<'a>> {
        if let Some(student) = self.students.get(login) {
            return Ok(student);
        }
        // Spreadsheets capitalise words, and drop a number's leading zeros.
        let loosely = |text: &str| text.trim().trim_start_matches('0').to_lowercase();
        match self
            .students
            .keys()
            .find(|known| loosely(known) == loosely(login))
        {
            Some(known) => bail!("there is no student {login:?}; did you mean {known:?}?"),
            None => bail!("{login:?} is not on the roster and has handed in nothing"),
        }
    }

    /// Without a roster, nobody is missing from it.
    pub fn is_enrolled(&self, student: &Student) -> bool {
        student.enrolment.is_some() || self.records.roster.is_empty()
    }

    /// The name on the scoreboard.
    pub fn public_name(&self, student: &Student) -> String {
        match student.enrolment {
            Some(line) if !line.alias.is_empty() => line.alias.clone(),
            _ if self.config.scoreboard.aliases => {
                let hash = digest::of_bytes(format!("{} {}", self.records.salt, student.login));
                format!("student-{}", &hash[..8])
            }
            _ => student.login.to_owned(),
        }
    }

    /// Every run of these sources, oldest first.
    pub fn history(&self, part: Part, sources: &str) -> &[&'a Run] {
        let runs = self
            .runs
            .get(&part)
            .and_then(|of_part| of_part.get(sources));
        runs.map_or(&[], Vec::as_slice)
    }

    /// The run of these sources that is in force.
    pub fn result(&self, part: Part, sources: &str) -> Option<&'a Run> {
        let suite = &self.records.editions.get(&part)?.fingerprint;
        let is_in_force = |run: &&Run| !run.withdrawn && run.report.suite_fingerprint == *suite;
        self.history(part, sources)
            .iter()
            .copied()
            .rfind(is_in_force)
    }

    pub fn standing(&self, student: &Student<'a>, part: Part) -> Standing<'a> {
        let candidates: Vec<&Submission> = match (student.chosen(part), self.config.counts) {
            (Some(chosen), _) => vec![chosen],
            (None, Counts::Last) => student.valid(part).next_back().into_iter().collect(),
            (None, Counts::Best) => student.valid(part).collect(),
        };
        let with_result = |one: &'a Submission| Some((one, self.result(part, &one.sources)?));
        let Some(judged) = candidates
            .into_iter()
            .map(with_result)
            .collect::<Option<Vec<_>>>()
        else {
            return Standing::Waiting;
        };
        let best = judged
            .into_iter()
            .max_by(|a, b| a.1.report.score.total_cmp(&b.1.report.score));
        best.map_or(Standing::Absent, |(submission, run)| {
            Standing::Judged(submission, run)
        })
    }

    /// The most points that `item` can have; 0 if it is not points.
    pub fn max_points(&self, item: Item) -> f64 {
        let edition = item
            .part()
            .and_then(|part| self.records.editions.get(&part));
        match (item, edition) {
            (Item::Hw3a | Item::Hw3bCorrectness, Some(suite)) => suite.correctness_points,
            (Item::Hw3bPerformance, Some(suite)) => suite.performance_points,
            (Item::Demo, _) => MAX_DEMO_POINTS,
            (Item::Total, _) => Item::POINTS.map(|item| self.max_points(item)).iter().sum(),
            _ => 0.0,
        }
    }
}
