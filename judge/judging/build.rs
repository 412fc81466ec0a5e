//! From a submission to a program.

use std::fs::{self, File};
use std::io::{ErrorKind, Read};
use std::os::unix::fs::OpenOptionsExt;
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use rustix::fs::Access;

use super::{Judge, MIB};
use crate::answers::WorkFolder;
use crate::executor::{self, Limits, Output, Task};
use crate::suite::MAX_SOURCE_BYTES;

const MAKEFILE: &str = "Makefile";

/// Starts the build's log, and is repeated among the notes: such a program is slow for no reason
/// that its author can see.
pub(super) const NO_MAKEFILE: &str =
    "There is no file named Makefile, so make used its built-in rule, without optimisation.\n";

#[derive(Clone, Debug)]
pub enum Submission {
    /// Sources, of which the suite's listed files are built.
    Folder(PathBuf),
    /// A program that is already built.
    Program(PathBuf),
}

pub struct Build {
    /// What the build printed, and then why it failed, if it did.
    pub log: String,
    /// `None` is a compile error.
    pub program: Option<Program>,
}

pub struct Program {
    pub(super) path: PathBuf,
    pub(super) work: WorkFolder,
}

impl Program {
    /// A place for files that must last as long as the program is being judged.
    pub fn scratch(&self, name: &str) -> PathBuf {
        self.work.path().join(name)
    }
}

impl Judge<'_> {
    pub fn build(&self, submission: &Submission) -> Result<Build> {
        let work = self.cache.work_folder()?;
        match submission {
            Submission::Folder(folder) => self.make(folder, work),
            Submission::Program(path) => {
                let runnable = path.is_file() && rustix::fs::access(path, Access::EXEC_OK).is_ok();
                ensure!(
                    runnable,
                    "{} is not a program that you can run",
                    path.display()
                );
                Ok(Build {
                    log: String::new(),
                    program: Some(Program {
                        path: path.canonicalize()?,
                        work,
                    }),
                })
            }
        }
    }

    fn make(&self, submitted: &Path, work: WorkFolder) -> Result<Build> {
        let failed = |log| Ok(Build { log, program: None });
        fs::read_dir(submitted)
            .with_context(|| format!("cannot read the folder {}", submitted.display()))?;
        let folder = work.path().join("build");
        fs::create_dir(&folder)?;
        let listed = self.suite.files(self.part);
        let mut copied = Vec::new();
        for name in listed {
            match read_source(&submitted.join(name))? {
                SourceFile::Missing => {}
                SourceFile::Refused(why) => return failed(format!("{name} {why}\n")),
                SourceFile::Contents(bytes) => {
                    fs::write(folder.join(name), bytes)
                        .with_context(|| format!("cannot copy {name} to {}", folder.display()))?;
                    copied.push(name.as_str());
                }
            }
        }
        if copied.is_empty() {
            return failed(format!(
                "the submission has none of the files {}\n",
                listed.join(", ")
            ));
        }

        let lacks_makefile =
            listed.iter().any(|name| name == MAKEFILE) && !copied.contains(&MAKEFILE);
        let warning = if lacks_makefile { NO_MAKEFILE } else { "" };

        let rules = &self.suite.rules.limits;
        let limits = Limits::for_build(
            Duration::from_secs_f64(rules.build_seconds),
            u64::from(rules.build_memory_mib) * MIB,
        );
        let target = self.part.name();
        let path = folder.join(target);
        let outcome = self
            .execute(
                Task::Build(executor::Build {
                    folder,
                    target: target.into(),
                }),
                limits,
            )
            .context("cannot build")?;
        let log = format!("{warning}{}", outcome.log);
        let fault = match outcome.output {
            _ if !outcome.ending.is_success() => outcome.ending.to_string(),
            Output::File { .. } if is_executable(&path) => {
                return Ok(Build {
                    log,
                    program: Some(Program { path, work }),
                });
            }
            Output::File { .. } => format!("left a file {target} that is not executable"),
            Output::NotAFile(kind) => format!("left {kind} in place of the program {target}"),
            Output::Missing => format!("left no program named {target}"),
        };
        let reason = format!(
            "the build (`make {target}` on a copy of {}) {fault}",
            copied.join(", ")
        );
        failed(
            format!("{}\n{reason}\n", log.trim_end())
                .trim_start()
                .to_owned(),
        )
    }
}

/// By its content. Its mode says nothing, since some sandboxes ignore the linker's `chmod`.
fn is_executable(path: &Path) -> bool {
    let mut start = [0; 4];
    let read = File::open(path).and_then(|mut file| file.read_exact(&mut start));
    read.is_ok() && (start == *b"\x7fELF" || start.starts_with(b"#!"))
}

enum SourceFile {
    Missing,
    Refused(String),
    Contents(Vec<u8>),
}

/// Reads with the judge's rights, so it must not follow a link to the seed or wait on a FIFO.
fn read_source(path: &Path) -> Result<SourceFile> {
    let cannot_read = || format!("cannot read {}", path.display());
    let not_regular = || {
        Ok(SourceFile::Refused(
            "is a link, a folder or a special file, not a plain file".into(),
        ))
    };
    let opened = File::options()
        .read(true)
        .custom_flags(libc::O_NOFOLLOW | libc::O_NONBLOCK)
        .open(path);
    let file = match opened {
        Err(error) if error.kind() == ErrorKind::NotFound => return Ok(SourceFile::Missing),
        Err(error) if matches!(error.raw_os_error(), Some(libc::ELOOP | libc::ENXIO)) => {
            return not_regular();
        }
        other => other.with_context(cannot_read)?,
    };
    if !file.metadata()?.is_file() {
        return not_regular();
    }
    let mut bytes = Vec::new();
    file.take(MAX_SOURCE_BYTES + 1)
        .read_to_end(&mut bytes)
        .with_context(cannot_read)?;
    if bytes.len() as u64 > MAX_SOURCE_BYTES {
        return Ok(SourceFile::Refused(format!(
            "is larger than {MAX_SOURCE_BYTES} bytes"
        )));
    }
    Ok(SourceFile::Contents(bytes))
}
