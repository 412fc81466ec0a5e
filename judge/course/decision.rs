//! What staff decide about a student, each time with a reason.

use std::fmt;

use anyhow::{Context, Result, ensure};
use clap::ValueEnum;
use jiff::Timestamp;

use super::dropbox::short;
use crate::part::Part;

pub const MAX_DEMO_POINTS: f64 = 10.0;

/// The names are stored, so they must never change.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, ValueEnum)]
pub enum Item {
    /// Points for the thread version
    Hw3a,
    /// Points for the CUDA version's correctness
    Hw3bCorrectness,
    /// Points for the CUDA version's ladder
    Hw3bPerformance,
    /// Points for the demo
    Demo,
    /// The final grade, whatever its parts add up to
    Total,
    /// This student's own deadline
    Deadline,
    /// The receipt of the hw3a submission that counts, even if it is late
    Hw3aSubmission,
    /// The receipt of the hw3b submission that counts, even if it is late
    Hw3bSubmission,
    /// `yes` leaves a login out of grading, the scoreboard and exports
    Excluded,
}

impl Item {
    /// What adds up to the total.
    pub const POINTS: [Item; 4] = [
        Item::Hw3a,
        Item::Hw3bCorrectness,
        Item::Hw3bPerformance,
        Item::Demo,
    ];

    pub fn submission(part: Part) -> Self {
        match part {
            Part::Hw3a => Item::Hw3aSubmission,
            Part::Hw3b => Item::Hw3bSubmission,
        }
    }

    /// The part that this is about.
    pub fn part(self) -> Option<Part> {
        match self {
            Item::Hw3a | Item::Hw3aSubmission => Some(Part::Hw3a),
            Item::Hw3bCorrectness | Item::Hw3bPerformance | Item::Hw3bSubmission => {
                Some(Part::Hw3b)
            }
            Item::Demo | Item::Total | Item::Deadline | Item::Excluded => None,
        }
    }

    pub fn name(self) -> String {
        let value = self.to_possible_value().expect("no item is skipped");
        value.get_name().to_owned()
    }
}

/// A later decision on the same item replaces an earlier one, which stays on record.
#[derive(Clone, Debug, PartialEq)]
pub struct Decision {
    pub student: String,
    pub item: Item,
    /// Points, a deadline, a receipt or `yes`. `None` takes the earlier decision back.
    pub value: Option<String>,
    pub reason: String,
    pub author: String,
    pub at: Timestamp,
}

impl Decision {
    pub fn new(student: &str, item: Item, value: Option<String>, reason: &str) -> Result<Self> {
        ensure!(
            !reason.trim().is_empty(),
            "a reason is needed: give --reason TEXT"
        );
        Ok(Decision {
            student: student.to_owned(),
            item,
            value,
            reason: reason.trim().to_owned(),
            author: super::account::author(),
            at: Timestamp::now(),
        })
    }
}

impl fmt::Display for Decision {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (item, reason) = (self.item.name(), &self.reason);
        match (self.item, &self.value) {
            (_, None) => write!(f, "{item} cleared ({reason})"),
            (Item::Hw3aSubmission | Item::Hw3bSubmission, Some(receipt)) => {
                write!(f, "{item} = {} ({reason})", short(receipt))
            }
            (_, Some(value)) => write!(f, "{item} = {value} ({reason})"),
        }
    }
}

/// Reads points with a decimal point or comma. Two decimals at most leave no doubt which it is.
pub fn parse_points(text: &str, most: f64) -> Result<f64> {
    let plain = text.trim().replace(',', ".");
    let is_in_range = |points: &f64| points.is_sign_positive() && *points <= most;
    let points = plain.parse().ok().filter(is_in_range);
    let points = points.with_context(|| format!("{text:?} is not a number from 0 to {most}"))?;
    let decimals = |number: &str| {
        let after_point = number.chars().skip_while(|&c| c != '.').skip(1);
        after_point.take_while(char::is_ascii_digit).count()
    };
    ensure!(
        decimals(&plain) <= 2 && decimals(&points.to_string()) <= 2,
        "{text:?} has more than two decimals"
    );
    Ok(points)
}

#[cfg(test)]
mod tests {
    use super::parse_points;

    #[test]
    fn points_are_plain_numbers_within_the_range() {
        for (text, points) in [
            ("0", 0.0),
            (" 7,5 ", 7.5),
            ("10.00", 10.0),
            (".25", 0.25),
            ("7.50E+00", 7.5),
        ] {
            assert_eq!(parse_points(text, 10.0).unwrap(), points);
        }
        for text in [
            "", "-1", "10.01", "nan", "inf", "1e-3", "1,000", "8/10", "1.2.3", "80%",
        ] {
            assert!(parse_points(text, 10.0).is_err(), "{text}");
        }
    }
}
