//! One student's share of the records.

use std::collections::BTreeMap;

use crate::course::config::Config;
use crate::course::decision::{Decision, Item};
use crate::course::store::{Enrolment, Records, Refusal, Submission};
use crate::course::time::Deadline;
use crate::part::Part;

/// Each list is oldest first.
#[derive(Default)]
pub struct Student<'a> {
    pub login: &'a str,
    pub enrolment: Option<&'a Enrolment>,
    /// The student's own, or else the course's.
    pub deadline: Option<Deadline>,
    pub submissions: Vec<&'a Submission>,
    pub decisions: Vec<&'a Decision>,
    pub refusals: Vec<&'a Refusal>,
}

type Class<'a> = BTreeMap<&'a str, Student<'a>>;

impl<'a> Student<'a> {
    pub(super) fn all(config: &Config, records: &'a Records) -> Class<'a> {
        fn find<'b, 'a>(class: &'b mut Class<'a>, login: &'a str) -> &'b mut Student<'a> {
            class.entry(login).or_insert_with(|| Student {
                login,
                ..Student::default()
            })
        }
        let mut class = Class::new();
        for line in &records.roster {
            find(&mut class, &line.student).enrolment = Some(line);
        }
        for submission in &records.submissions {
            find(&mut class, &submission.student)
                .submissions
                .push(submission);
        }
        for decision in &records.decisions {
            find(&mut class, &decision.student).decisions.push(decision);
        }
        for refusal in &records.refusals {
            // A stray file in the drop folder does not make its owner a student.
            if refusal.dropped.is_none() || class.contains_key(&refusal.student[..]) {
                find(&mut class, &refusal.student).refusals.push(refusal);
            }
        }
        for student in class.values_mut() {
            let own = student
                .value(Item::Deadline)
                .and_then(|text| text.parse().ok());
            student.deadline = own.or(config.deadline);
        }
        class
    }

    pub fn name(&self) -> &'a str {
        self.enrolment.map_or("", |line| &line.name)
    }

    /// The decision on `item` that is in force.
    pub fn decision(&self, item: Item) -> Option<&'a Decision> {
        let last = self
            .decisions
            .iter()
            .copied()
            .rfind(|decision| decision.item == item);
        last.filter(|decision| decision.value.is_some())
    }

    pub fn value(&self, item: Item) -> Option<&'a str> {
        self.decision(item)?.value.as_deref()
    }

    /// The submission that staff have said counts.
    pub fn chosen(&self, part: Part) -> Option<&'a Submission> {
        let receipt = self.value(Item::submission(part))?;
        self.of_part(part)
            .find(|submission| submission.receipt == receipt)
    }

    pub fn of_part(&self, part: Part) -> impl DoubleEndedIterator<Item = &'a Submission> {
        self.submissions
            .iter()
            .copied()
            .filter(move |submission| submission.part == part)
    }

    /// The submissions that may count: those on time, and the one that staff chose.
    pub fn valid(&self, part: Part) -> impl DoubleEndedIterator<Item = &'a Submission> {
        let chosen = self.chosen(part);
        self.of_part(part)
            .filter(move |&one| !self.is_late(one) || Some(one) == chosen)
    }

    pub fn is_late(&self, submission: &Submission) -> bool {
        let was_dropped = submission.written.is_some();
        was_dropped
            && self
                .deadline
                .is_some_and(|due| due.is_missed_by(submission.handed_in))
    }

    /// Whether it is late by the file system, though it says that it was written in time.
    pub fn may_be_redated(&self, submission: &Submission) -> bool {
        let times = self.deadline.zip(submission.written);
        self.is_late(submission) && times.is_some_and(|(due, written)| !due.is_missed_by(written))
    }
}
