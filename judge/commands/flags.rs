//! Flags that several subcommands share.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};

use crate::judging::{Submission, usual_folders};
use crate::part::Part;
use crate::suite::rules::{SECONDS, check_range};
use crate::suite::{Seed, Suite};

#[derive(clap::Args)]
pub struct SubmissionFlags {
    /// Which program to judge [default: hw3a, or hw3b for a --bin of that name]
    #[arg(long)]
    part: Option<Part>,

    /// The folder with the Makefile and the source [default: this one, or else ~/homework/hw3]
    #[arg(short = 'C', long, value_name = "DIR")]
    directory: Option<PathBuf>,

    /// Judge a program that is already built
    #[arg(long, value_name = "PROGRAM", conflicts_with = "directory")]
    bin: Option<PathBuf>,
}

#[derive(clap::Args)]
pub struct SuiteFlags {
    /// quick, full, a TOML file of recipes, or a folder of cases
    #[arg(
        long,
        value_name = "SUITE",
        default_value = "quick",
        env = "JUDGE_SUITE"
    )]
    suite: PathBuf,

    /// The secret seed of the suite's hidden cases [default: the suite's `seed_file`]
    #[arg(long, value_name = "FILE")]
    seed_file: Option<PathBuf>,

    /// The time limit of every case, in place of the suite's
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds)]
    pub time_limit: Option<f64>,
}

impl SubmissionFlags {
    pub fn part(&self) -> Part {
        let is_named_hw3b = self
            .bin
            .as_ref()
            .is_some_and(|program| program.ends_with("hw3b"));
        self.part.unwrap_or(if is_named_hw3b {
            Part::Hw3b
        } else {
            Part::Hw3a
        })
    }

    pub fn submission(&self, suite: &Suite) -> Result<Submission> {
        if let Some(program) = &self.bin {
            return Ok(Submission::Program(program.clone()));
        }
        if let Some(folder) = &self.directory {
            return Ok(Submission::Folder(folder.clone()));
        }
        // A Makefile alone says nothing: most folders have one.
        let sources: Vec<&str> = suite
            .files(self.part())
            .iter()
            .map(String::as_str)
            .filter(|name| *name != "Makefile")
            .collect();
        let has_source = |folder: &Path| {
            sources.is_empty() || sources.iter().any(|name| folder.join(name).exists())
        };
        match usual_folders()
            .into_iter()
            .find(|folder| has_source(folder))
        {
            Some(folder) => Ok(Submission::Folder(folder)),
            None => bail!(
                "there is no {} here or in ~/homework/hw3; give -C DIR or --bin PROGRAM",
                sources.join(" or ")
            ),
        }
    }
}

impl SuiteFlags {
    pub fn load(&self) -> Result<Suite> {
        let seed = self.seed_file.as_deref().map(Seed::read).transpose()?;
        let mut suite = Suite::load(&self.suite, seed.as_ref())?;
        suite.private.extend(self.seed_file.clone());
        Ok(suite)
    }
}

pub fn parse_seconds(text: &str) -> Result<f64> {
    let seconds = text.parse()?;
    check_range("it", seconds, SECONDS)?;
    Ok(seconds)
}
