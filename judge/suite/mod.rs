//! Suites: which cases there are, and the rules by which they are scored.

mod file;
mod folder;
pub mod rules;
mod seed;

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use apsp::graph::generate::Recipe;
use serde::Serialize;

use crate::digest;
use crate::part::Part;
pub use file::from_toml;
use rules::Rules;
pub use seed::Seed;

const BUILT_IN: [(&str, &str); 2] = [
    ("quick", include_str!("../../testcases/quick.toml")),
    ("full", include_str!("../../testcases/full.toml")),
];

/// The suite that a new course starts with. Its graphs follow from the file `seed` beside it.
pub const STARTING_HIDDEN: &str = include_str!("../../testcases/hidden.toml");

/// The largest source file that a submission may have.
pub const MAX_SOURCE_BYTES: u64 = 4 << 20;

/// The largest suite, seed or digest file.
const MAX_TEXT_BYTES: u64 = 1 << 20;

pub struct Suite {
    pub name: String,
    pub rules: Rules,
    /// Where its answers and its seed lie, which no submission may read.
    pub private: Vec<PathBuf>,
    /// The correctness cases in the suite's order, then the rungs from the smallest up.
    cases: Vec<Case>,
}

#[derive(Serialize)]
pub struct Case {
    pub name: String,
    pub vertices: usize,
    pub source: Source,
    pub hidden: bool,
    pub ladder: bool,
    /// The only part that runs this case, if it is not for both.
    #[serde(skip)]
    part: Option<Part>,
    /// The sequential time in seconds, if the suite gives it.
    pub t_seq: Option<f64>,
}

#[derive(Serialize)]
pub enum Source {
    /// In a hidden case, the recipe's seed is already the one derived from the secret.
    Recipe(Recipe),
    Files(CaseFiles),
}

/// A case of a course folder. At least one form of the answer is present.
#[derive(Serialize)]
pub struct CaseFiles {
    pub input_sha256: String,
    #[serde(skip)]
    pub input: PathBuf,
    #[serde(skip)]
    pub answer: Option<PathBuf>,
    #[serde(skip)]
    pub answer_sha256: Option<String>,
}

impl Suite {
    /// Loads `quick`, `full`, a TOML file or a folder of cases.
    pub fn load(spec: &Path, seed: Option<&Seed>) -> Result<Self> {
        let load = || match BUILT_IN.iter().find(|(name, _)| spec.as_os_str() == *name) {
            Some((_, text)) => file::parse(text, spec, seed),
            None if spec.is_dir() => folder::read(spec),
            None => {
                ensure!(
                    spec.exists(),
                    "no such file or folder; the built-in suites are quick and full"
                );
                file::parse(&read_text(spec)?, spec, seed)
            }
        };
        load().with_context(|| format!("suite {}", spec.display()))
    }

    pub fn is_built_in(spec: &Path) -> bool {
        BUILT_IN.iter().any(|(name, _)| spec.as_os_str() == *name)
    }

    fn new(name: &str, rules: Rules, private: Vec<PathBuf>, mut cases: Vec<Case>) -> Result<Self> {
        ensure!(!cases.is_empty(), "it has no cases");
        cases.sort_by_key(|case| case.ladder.then_some(case.vertices));
        Ok(Suite {
            name: name.replace(char::is_control, "?"),
            rules,
            private,
            cases,
        })
    }

    /// Students learn only the verdict and the time of each case.
    pub fn hide_cases(&mut self) {
        self.cases.iter_mut().for_each(|case| case.hidden = true);
    }

    pub fn cases(&self, part: Part) -> impl Iterator<Item = &Case> {
        self.cases
            .iter()
            .filter(move |case| case.part.is_none_or(|only| only == part))
    }

    /// The files that make up a submission. It need not have them all.
    pub fn files(&self, part: Part) -> &[String] {
        match part {
            Part::Hw3a => &self.rules.hw3a.files,
            Part::Hw3b => &self.rules.hw3b.files,
        }
    }

    /// The score of a perfect submission.
    pub fn max_points(&self, part: Part) -> f64 {
        let if_present = |ladder, points| {
            if self.cases(part).any(|case| case.ladder == ladder) {
                points
            } else {
                0.0
            }
        };
        match part {
            Part::Hw3a => if_present(false, self.rules.hw3a.points),
            Part::Hw3b => {
                if_present(false, self.rules.hw3b.points)
                    + if_present(true, self.rules.ladder.points)
            }
        }
    }

    /// A digest of everything that decides this part's score: its cases, their seeds and its
    /// rules. Comments, layout and the other part's figures do not change it.
    pub fn fingerprint(&self, part: Part) -> String {
        let Rules {
            hw3a,
            hw3b,
            ladder,
            limits,
        } = &self.rules;
        let scored: Vec<&Case> = self
            .cases(part)
            .filter(|case| part == Part::Hw3b || !case.ladder)
            .collect();
        let json = match part {
            Part::Hw3a => serde_json::to_vec(&(part, hw3a, limits, scored)),
            Part::Hw3b => serde_json::to_vec(&(part, hw3b, ladder, limits, scored)),
        };
        digest::of_bytes(json.expect("plain data always serialises"))
    }
}

/// Reads a small file that a person may have saved in any editor.
pub fn read_text(path: &Path) -> Result<String> {
    let read = || -> Result<String> {
        let mut bytes = Vec::new();
        File::open(path)?
            .take(MAX_TEXT_BYTES + 1)
            .read_to_end(&mut bytes)?;
        ensure!(
            bytes.len() as u64 <= MAX_TEXT_BYTES,
            "it is larger than {MAX_TEXT_BYTES} bytes"
        );
        Ok(apsp::format::decode::decode(&bytes)?)
    };
    read().with_context(|| format!("cannot read {}", path.display()))
}

#[cfg(test)]
mod tests;
