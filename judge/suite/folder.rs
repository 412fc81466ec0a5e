//! Suites in the course's layout: a case is a graph `NAME` beside `NAME.out`, `NAME.out.sha256` or
//! both, and the cases whose names start with `p` are the ladder.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::Read;
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};

use super::rules::{self, Rules};
use super::{Case, CaseFiles, Source, Suite, read_text};
use crate::digest;

const ANSWER: &str = ".out";
const ANSWER_DIGEST: &str = ".out.sha256";

pub fn read(folder: &Path) -> Result<Suite> {
    let folder = folder.canonicalize()?;
    let mut names = BTreeSet::new();
    for entry in fs::read_dir(&folder)? {
        let entry = entry?;
        let file = entry.file_name().to_string_lossy().into_owned();
        if !is_beside_the_cases(&file) && !entry.path().is_dir() {
            let case = file
                .strip_suffix(ANSWER_DIGEST)
                .or(file.strip_suffix(ANSWER));
            names.insert(case.unwrap_or(&file).to_owned());
        }
    }
    let cases = names
        .iter()
        .map(|name| read_case(&folder, name).with_context(|| format!("case {name:?}")));
    let name = folder.file_name().unwrap_or_default().to_string_lossy();
    Suite::new(
        &name,
        Rules::default(),
        vec![folder.clone()],
        cases.collect::<Result<_>>()?,
    )
}

/// Files that people and their tools leave in any folder.
fn is_beside_the_cases(file: &str) -> bool {
    let file = file.to_ascii_lowercase();
    [".", "readme", "license"]
        .iter()
        .any(|start| file.starts_with(start))
        || [".md", ".json", "~", "thumbs.db", "desktop.ini"]
            .iter()
            .any(|end| file.ends_with(end))
}

fn read_case(folder: &Path, name: &str) -> Result<Case> {
    let input = folder.join(name);
    ensure!(
        !name.contains(char::is_control),
        "its name has a control character"
    );
    ensure!(input.is_file(), "there is no input file of that name");
    let beside =
        |suffix| Some(folder.join(format!("{name}{suffix}"))).filter(|path| path.is_file());
    let answer = beside(ANSWER);
    let answer_sha256 = beside(ANSWER_DIGEST)
        .map(|path| read_digest(&path))
        .transpose()?;
    if answer.is_none() && answer_sha256.is_none() {
        bail!(
            "it has no expected answer: add {name}{ANSWER} or {name}{ANSWER_DIGEST}, or remove it"
        );
    }
    Ok(Case {
        name: name.to_owned(),
        vertices: read_vertex_count(&input)?,
        hidden: false,
        ladder: name.starts_with('p'),
        part: None,
        t_seq: None,
        source: Source::Files(CaseFiles {
            input_sha256: digest::of_file(&input)?,
            input,
            answer,
            answer_sha256,
        }),
    })
}

/// Takes bare hex, as the course writes it, or a line of `sha256sum`.
fn read_digest(path: &Path) -> Result<String> {
    let text = read_text(path)?;
    let bytes = text.split_whitespace().next().and_then(digest::parse);
    bytes
        .map(|bytes| digest::hex(&bytes))
        .with_context(|| format!("{} does not start with 64 hex digits", path.display()))
}

fn read_vertex_count(input: &Path) -> Result<usize> {
    let mut header = [0; 4];
    File::open(input)?
        .read_exact(&mut header)
        .context("it is too short to be a graph")?;
    let vertices = i32::from_le_bytes(header);
    rules::check_range("V", vertices.into(), 2.0..=rules::MAX_VERTICES as f64)?;
    Ok(vertices as usize)
}
