//! Suites written as TOML recipes.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, bail, ensure};
use apsp::graph::generate::{Family, Recipe};
use serde::Deserialize;
use serde::de::DeserializeOwned;

use super::rules::{self, CudaRules, LadderRules, Limits, Rules, ThreadRules};
use super::{Case, Seed, Source, Suite};
use crate::part::Part;

const VERSION: i64 = 1;

/// The assignment says w < 1000, but the course's own cases reach 1000.
const MAX_WEIGHT: u32 = 1000;

/// Read before the rest, so that a newer file is reported as newer and not as misspelt.
#[derive(Deserialize)]
struct Versioned {
    version: Option<i64>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct SuiteFile {
    #[serde(rename = "version")]
    _version: i64,
    name: Option<String>,
    seed_file: Option<PathBuf>,
    #[serde(default)]
    hw3a: ThreadRules,
    #[serde(default)]
    hw3b: CudaRules,
    #[serde(default)]
    ladder: LadderRules,
    #[serde(default)]
    limits: Limits,
    #[serde(default, rename = "case")]
    cases: Vec<CaseEntry>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct CaseEntry {
    name: String,
    family: Family,
    vertices: u32,
    edges: Option<u64>,
    weights: Option<[u32; 2]>,
    #[serde(default)]
    seed: u64,
    #[serde(default)]
    hidden: bool,
    #[serde(default)]
    ladder: bool,
    part: Option<Part>,
    t_seq: Option<f64>,
}

/// Reads the text of the suite file `path`. A given `seed` takes the place of its `seed_file`.
pub fn parse(text: &str, path: &Path, seed: Option<&Seed>) -> Result<Suite> {
    match from_toml::<Versioned>(text)?.version {
        Some(VERSION) => {}
        Some(other) => {
            bail!("the file has version {other}, but this judge reads version {VERSION}")
        }
        None => bail!("the file must start with `version = {VERSION}`"),
    }
    let file: SuiteFile = from_toml(text)?;
    let rules = Rules {
        hw3a: file.hw3a,
        hw3b: file.hw3b,
        ladder: file.ladder,
        limits: file.limits,
    };
    rules.validate()?;

    let seed_file = file
        .seed_file
        .map(|name| path.parent().unwrap_or(path).join(name));
    let seed = match (seed, &seed_file) {
        (None, Some(seed_file)) => Some(Seed::read(seed_file)?),
        (given, _) => given.cloned(),
    };
    let mut names = HashSet::new();
    let mut cases = Vec::new();
    for entry in file.cases {
        let name = entry.name.clone();
        ensure!(names.insert(name.clone()), "two cases are named {name:?}");
        cases.push(
            entry
                .into_case(seed.as_ref())
                .with_context(|| format!("case {name:?}"))?,
        );
    }
    let name = file.name.unwrap_or_else(|| {
        path.file_stem()
            .unwrap_or_default()
            .to_string_lossy()
            .into()
    });
    let private = seed_file
        .into_iter()
        .chain([path.to_owned()])
        .filter(|file| file.is_file());
    Suite::new(&name, rules, private.collect(), cases)
}

/// Parses TOML, with an error of one line in place of the parser's drawing.
pub fn from_toml<T: DeserializeOwned>(text: &str) -> Result<T> {
    toml::from_str(text).map_err(|error| {
        let before = &text.as_bytes()[..error.span().map_or(0, |span| span.start.min(text.len()))];
        let line = 1 + before.iter().filter(|&&byte| byte == b'\n').count();
        anyhow!("line {line}: {}", error.message().trim())
    })
}

impl CaseEntry {
    fn into_case(self, secret: Option<&Seed>) -> Result<Case> {
        ensure!(
            rules::is_plain_name(&self.name),
            "a name has up to 64 letters, digits and `._-+`, and starts with a letter or digit"
        );
        rules::check_range(
            "vertices",
            self.vertices.into(),
            2.0..=rules::MAX_VERTICES as f64,
        )?;
        if let Some(seconds) = self.t_seq {
            rules::check_range("t_seq", seconds, 0.0..=*rules::SECONDS.end())?;
        }
        let mut recipe = Recipe::new(self.family, self.vertices);
        recipe.edges = self.edges;
        recipe.weights = self.weights.unwrap_or(recipe.weights);
        recipe.seed = self.seed;
        let [lightest, heaviest] = recipe.weights;
        ensure!(
            heaviest <= MAX_WEIGHT,
            "weights go up to {heaviest}, but a test case allows {MAX_WEIGHT}"
        );
        let edges = recipe.edge_count()?;

        if self.hidden {
            let secret = secret.context(
                "a hidden case needs a secret seed: give --seed-file, or `seed_file` in the suite (`judge init` makes one)",
            )?;
            let pairs = u64::from(self.vertices) * u64::from(self.vertices - 1);
            ensure!(
                edges > 0 && (edges < pairs || lightest < heaviest),
                "this recipe gives the same distances with every seed, so it cannot be hidden"
            );
            recipe.seed = secret.for_case(&self.name, self.seed);
        }
        Ok(Case {
            name: self.name,
            vertices: self.vertices as usize,
            source: Source::Recipe(recipe),
            hidden: self.hidden,
            ladder: self.ladder,
            part: self.part,
            t_seq: self.t_seq,
        })
    }
}
