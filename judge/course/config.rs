//! `course.toml`.

use std::collections::BTreeMap;
use std::num::NonZeroUsize;
use std::path::PathBuf;

use anyhow::{Result, bail, ensure};
use jiff::Timestamp;
use jiff::tz::TimeZone;
use serde::de::Error as _;
use serde::{Deserialize, Deserializer};

use super::time::{self, Deadline};
use crate::executor;
use crate::part::Part;
use crate::suite::rules::is_plain_name;
use crate::suite::{Suite, from_toml};

const VERSION: i64 = 1;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Config {
    #[serde(rename = "version")]
    _version: i64,
    pub title: String,
    #[serde(default, deserialize_with = "deadline")]
    pub deadline: Option<Deadline>,
    #[serde(default)]
    pub counts: Counts,
    pub suite: PathBuf,
    files: Files,
    #[serde(default)]
    pub grading: Grading,
    #[serde(default)]
    pub scoreboard: Scoreboard,
    #[serde(default)]
    pub reference: BTreeMap<Part, PathBuf>,
    #[serde(default)]
    pub executor: executor::Settings,
}

/// Which of a student's submissions on time is graded.
#[derive(Clone, Copy, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Counts {
    #[default]
    Last,
    Best,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Files {
    hw3a: Vec<String>,
    hw3b: Vec<String>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Grading {
    pub median_of: Option<NonZeroUsize>,
    pub hw3a_ladder: bool,
    pub allow_no_gpu: bool,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Scoreboard {
    pub aliases: bool,
}

impl Config {
    pub fn parse(text: &str) -> Result<Self> {
        // Read first, so that a newer file is reported as newer and not as misspelt.
        match from_toml::<toml::Table>(text)?.get("version") {
            Some(toml::Value::Integer(VERSION)) => {}
            Some(other) => bail!("it has version {other}, but this judge reads version {VERSION}"),
            None => bail!("it must start with `version = {VERSION}`"),
        }
        let config: Config = from_toml(text)?;
        for name in Part::ALL.into_iter().flat_map(|part| config.files(part)) {
            ensure!(
                is_plain_name(name),
                "files: {name:?} is not a plain file name"
            );
        }
        Ok(config)
    }

    /// The text of a new course's file.
    pub fn starting(title: &str, deadline: Option<Deadline>, spec: &str, suite: &Suite) -> String {
        let deadline = match deadline {
            Some(deadline) => format!("deadline = {deadline}"),
            None => "# deadline = 2027-08-01T11:59:59+08:00".into(),
        };
        let files = |part| toml::Value::from(suite.files(part).to_vec()).to_string();
        // The odd pieces of the template are the names between @ signs.
        let fill = |piece: &str| match piece {
            "TITLE" => toml::Value::from(title).to_string(),
            "DEADLINE" => deadline.clone(),
            "SUITE" => toml::Value::from(spec).to_string(),
            "HW3A_FILES" => files(Part::Hw3a),
            "HW3B_FILES" => files(Part::Hw3b),
            text => text.to_owned(),
        };
        include_str!("course.toml").split('@').map(fill).collect()
    }

    pub fn files(&self, part: Part) -> &[String] {
        match part {
            Part::Hw3a => &self.files.hw3a,
            Part::Hw3b => &self.files.hw3b,
        }
    }

    /// The zone of the deadline, in which every time is shown.
    pub fn zone(&self) -> TimeZone {
        self.deadline.map_or_else(TimeZone::system, Deadline::zone)
    }

    pub fn show_time(&self, at: Timestamp) -> String {
        time::show(at, &self.zone())
    }
}

/// Takes TOML's own date-time, or one in quotes.
fn deadline<'de, D: Deserializer<'de>>(input: D) -> Result<Option<Deadline>, D::Error> {
    let text = match toml::Value::deserialize(input)? {
        toml::Value::String(text) => text,
        toml::Value::Datetime(time) => time.to_string(),
        other => other.to_string(),
    };
    text.parse().map(Some).map_err(D::Error::custom)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A deadline that is accepted must read back as the same moment: overrides store it as text.
    #[test]
    fn fuzz_course_settings() {
        let samples = [
            include_str!("../../tests/course/fixtures/v1/course.toml"),
            "version=1\ntitle=''\ndeadline='2027-08-01 11:59 -03:30'\nsuite='x'\nfiles={hw3a=[],hw3b=[]}",
        ];
        let mut deadlines = 0;
        crate::mutate::fuzz(&samples, 3000, |bytes| {
            let config = Config::parse(&String::from_utf8_lossy(bytes));
            if let Some(deadline) = config.ok().and_then(|config| config.deadline) {
                deadlines += 1;
                let text = deadline.to_string();
                assert_eq!(text.parse::<Deadline>().unwrap().to_string(), text);
            }
        });
        assert!(deadlines > 0, "no input got past the checks");
    }
}
