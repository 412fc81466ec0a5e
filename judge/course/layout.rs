//! A course's folder.
//!
//! ```text
//! course.toml      the settings; anyone reads them
//! scoreboard.html  anyone reads it
//! drop/            anyone adds a file; only staff can list them
//! staff/           closed to students: seed, hidden.toml, course.db, t_seq/, cache/
//! ```

use std::fs;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use apsp::format::output::refuse_same_file;

use super::account;
use super::config::Config;
use super::dropbox::Dropbox;
use super::store::Store;
use crate::executor::Settings;
use crate::files::{Readers, replace_file, set_mode};
use crate::part::Part;
use crate::suite::{Seed, Suite, read_text};

pub const CONFIG: &str = "course.toml";
pub const SCOREBOARD: &str = "scoreboard.html";
pub const DROP: &str = "drop";
pub const STAFF: &str = "staff";
pub const SEED: &str = "staff/seed";
pub const HIDDEN_SUITE: &str = "staff/hidden.toml";
pub const DATABASE: &str = "staff/course.db";
pub const T_SEQ: &str = "staff/t_seq";
pub const CACHE: &str = "staff/cache";
pub const GRADING_LOCK: &str = "staff/grading.lock";

pub struct Course {
    pub root: PathBuf,
    pub config: Config,
}

impl Course {
    pub fn open(root: &Path) -> Result<Self> {
        let file = root.join(CONFIG);
        ensure!(
            !matches!(file.try_exists(), Ok(false)),
            "{} is not a course: it has no {CONFIG}; give --course DIR, or make one with `judge init`",
            root.display()
        );
        let config = Config::parse(&read_text(&file)?).context(file.display().to_string())?;
        let root = root.canonicalize()?;
        Ok(Course { root, config })
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.root.join(name)
    }

    /// The `[executor]` table, with its paths taken from the course's folder.
    pub fn executor(&self) -> Settings {
        let mut settings = self.config.executor.clone();
        for path in settings.scratch.iter_mut().chain(&mut settings.allow_read) {
            *path = self.path(&path);
        }
        settings
    }

    pub fn dropbox(&self) -> Dropbox {
        Dropbox::at(self.path(DROP))
    }

    /// Opens the database, for the course's owner alone: even root would leave files behind that
    /// the owner could not use.
    pub fn store(&self) -> Result<Store> {
        let staff = self.path(STAFF);
        let found =
            fs::metadata(&staff).with_context(|| format!("cannot read {}", staff.display()))?;
        ensure!(
            found.uid() == account::own_uid(),
            "this command is for the course's staff: run it as {}",
            account::login(found.uid())
        );
        if found.mode() & 0o077 != 0 {
            set_mode(&staff, 0o700)?;
            apsp::cli::note(&format!(
                "warning: {} was open to other users, and has been closed",
                staff.display()
            ));
        }
        Store::open(&self.path(DATABASE))
    }

    pub fn suite(&self) -> Result<Suite> {
        let suite = load_suite(
            &self.root,
            &self.config.suite,
            &Seed::read(&self.path(SEED))?,
        )?;
        for part in Part::ALL {
            let sorted = |files: &[String]| {
                let mut files = files.to_vec();
                files.sort();
                files.join(", ")
            };
            let (handed_in, built) = (sorted(self.config.files(part)), sorted(suite.files(part)));
            ensure!(
                handed_in == built,
                "for {part}, {CONFIG} has students hand in {handed_in}, but the suite builds {built}; \
                 list the same files in both"
            );
        }
        Ok(suite)
    }

    /// Replaces a report in one step, unless `path` is a file that the course cannot do without.
    pub fn write_report(&self, path: &Path, bytes: &[u8], readers: Readers) -> Result<()> {
        for own in [
            CONFIG.as_ref(),
            SEED.as_ref(),
            DATABASE.as_ref(),
            self.config.suite.as_path(),
        ] {
            refuse_same_file(
                path,
                &self.path(own),
                &format!("the course's {}", own.display()),
            )?;
        }
        replace_file(path, bytes, readers)
    }
}

/// `spec` is a built-in suite's name, or a path from the course's folder.
pub fn load_suite(root: &Path, spec: &Path, seed: &Seed) -> Result<Suite> {
    if Suite::is_built_in(spec) {
        return Suite::load(spec, Some(seed));
    }
    let path = root.join(spec);
    let mut suite = Suite::load(&path, Some(seed))?;
    // A folder has no way to say which cases are secret, and these decide grades.
    if path.is_dir() {
        suite.hide_cases();
    }
    Ok(suite)
}
