//! `judge init`.

use std::fs;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use jiff::Timestamp;
use jiff::tz::TimeZone;

use crate::course::config::Config;
use crate::course::layout::{self, Course};
use crate::course::store::Store;
use crate::course::time::Deadline;
use crate::course::{grader, scoreboard};
use crate::files::{Readers, replace_file, set_mode};
use crate::report::terminal::say;
use crate::suite::{STARTING_HIDDEN, Seed, Suite, read_text};

#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  judge init /srv/hw3 --deadline '2027-08-01 11:59:59' --title 'Homework 3'"
)]
pub struct Args {
    /// The course's folder, which students must be able to reach
    #[arg(value_name = "DIR", default_value = ".")]
    folder: PathBuf,

    /// The last second that is on time, in this machine's zone unless it has an offset [default: none]
    #[arg(long, value_name = "TIME", value_parser = parse_deadline)]
    deadline: Option<Deadline>,

    /// The scoreboard's heading
    #[arg(
        long,
        value_name = "TEXT",
        default_value = "Homework 3: All-Pairs Shortest Path"
    )]
    title: String,

    /// Grade on quick, full, a copy of a TOML file, or a folder of cases, which are all hidden [default: hidden cases of the assignment's sizes]
    #[arg(long, value_name = "SUITE")]
    suite: Option<PathBuf>,
}

fn parse_deadline(text: &str) -> Result<Deadline> {
    Deadline::parse(text, Some(&TimeZone::system()))
}

pub fn run(args: Args) -> Result<()> {
    let root = &args.folder;
    for name in [
        layout::CONFIG,
        layout::STAFF,
        layout::DROP,
        layout::SCOREBOARD,
    ] {
        ensure!(
            root.join(name).symlink_metadata().is_err(),
            "{} already exists; a course is never made over another, whose seed and grades would be lost",
            root.join(name).display()
        );
    }
    // The suite is checked first, so that a mistake in it leaves nothing behind.
    let seed = Seed::generate()?;
    let (spec, text) = match &args.suite {
        None => (
            layout::HIDDEN_SUITE.into(),
            Some(STARTING_HIDDEN.to_owned()),
        ),
        Some(given) => {
            layout::load_suite(Path::new(""), given, &seed)?;
            match given {
                _ if Suite::is_built_in(given) => (given.clone(), None),
                _ if given.is_dir() => (given.canonicalize()?, None),
                _ => (layout::HIDDEN_SUITE.into(), Some(read_text(given)?)),
            }
        }
    };
    let spec_text = spec.to_str().context("the suite's path is not UTF-8")?;

    let is_new = !root.exists();
    fs::create_dir_all(root).with_context(|| format!("cannot make {}", root.display()))?;
    // Whoever can write here can change the deadline, or swap the staff's folder for their own.
    let mode = fs::metadata(root)?.mode() & 0o7777;
    if is_new || mode & 0o1000 == 0 {
        set_mode(root, if is_new { 0o755 } else { mode & !0o022 })?;
    }
    let staff = root.join(layout::STAFF);
    fs::create_dir(&staff).with_context(|| format!("cannot make {}", staff.display()))?;
    let fill = || -> Result<Course> {
        set_mode(&staff, 0o700)?;
        seed.write_new(&root.join(layout::SEED))?;
        if let Some(text) = &text {
            replace_file(&root.join(&spec), text.as_bytes(), Readers::Staff)?;
        }
        let suite = layout::load_suite(root, &spec, &seed)?;
        grader::adopt(&suite, &Store::create(&root.join(layout::DATABASE))?)?;
        set_mode(&root.join(layout::DATABASE), Readers::Staff as u32)?;
        let config = Config::starting(&args.title, args.deadline, spec_text, &suite);
        replace_file(
            &root.join(layout::CONFIG),
            config.as_bytes(),
            Readers::Anyone,
        )?;
        Course::open(root)
    };
    let course = fill().inspect_err(|_| drop(fs::remove_dir_all(&staff)))?;
    course.dropbox().set_up()?;
    scoreboard::publish(&course, &course.store()?)?;
    describe(&course);
    Ok(())
}

fn describe(course: &Course) {
    let root = course.root.display();
    let deadline = course.config.deadline;
    say(&format!(
        "made the course {root}\n  \
         deadline  {}\n  \
         suite     {}\n  \
         settings  {}\n\
         Students set JUDGE_COURSE={root}. Back up {}/: it holds the seed and the grades.",
        deadline.map_or("none".into(), |deadline| deadline.to_string()),
        course.config.suite.display(),
        layout::CONFIG,
        layout::STAFF,
    ));
    if deadline.is_some_and(|deadline| deadline.is_missed_by(Timestamp::now())) {
        apsp::cli::note("warning: the deadline has already passed");
    }
    let is_closed = |folder: &&Path| {
        folder
            .metadata()
            .is_ok_and(|found| found.mode() & 0o001 == 0)
    };
    if let Some(closed) = course.root.ancestors().find(is_closed) {
        apsp::cli::note(&format!(
            "warning: students may be unable to reach the course; `chmod o+x {}` lets them",
            closed.display()
        ));
    }
}
