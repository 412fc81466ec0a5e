//! `judge submit`, and the question that follows a practice run.

use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, Result, bail, ensure};

use crate::course::account;
use crate::course::dropbox::short;
use crate::course::layout::Course;
use crate::course::sources::{Sources, open_folder};
use crate::executor;
use crate::judging::Submission;
use crate::part::Part;
use crate::report::terminal::say;

#[derive(clap::Args)]
#[command(after_help = "\
You may hand in any number of times. The files may hold 4 MiB together.
Exit status: 0 if handed in, 1 if handed in late, 2 if not handed in.

Example:
  judge submit --course /srv/hw3 --part hw3a -C ~/homework/hw3")]
pub struct Args {
    /// Which program to hand in [default: each whose source is there]
    #[arg(long)]
    part: Option<Part>,

    /// The folder with the Makefile and the source [default: this one, or else ~/homework/hw3]
    #[arg(short = 'C', long, value_name = "DIR")]
    directory: Option<PathBuf>,

    #[command(flatten)]
    course: CourseFlag,
}

#[derive(clap::Args)]
pub struct CourseFlag {
    /// The course to hand in to [default: $JUDGE_COURSE]
    #[arg(long, value_name = "DIR")]
    course: Option<PathBuf>,
}

impl CourseFlag {
    fn root(&self) -> Option<PathBuf> {
        self.course.clone().or_else(super::course_from_environment)
    }
}

pub fn run(args: Args) -> Result<ExitCode> {
    let root = args
        .course
        .root()
        .context("no course is set: give --course DIR, or set JUDGE_COURSE")?;
    let course = Course::open(&root)?;
    let parts = args.part.map_or(Part::ALL.to_vec(), |part| vec![part]);
    let homework = std::env::home_dir().map(|home| home.join("homework/hw3"));
    let folders: Vec<PathBuf> = match args.directory {
        Some(given) => vec![given],
        None => [".".into()]
            .into_iter()
            .chain(homework.filter(|folder| folder.is_dir()))
            .collect(),
    };
    for folder in &folders {
        let mut found = Vec::new();
        for &part in &parts {
            found.extend(read(&course, folder, part)?.map(|sources| (part, sources)));
        }
        if !found.is_empty() {
            let mut is_late = false;
            for (part, sources) in found {
                is_late |= hand_in(&course, folder, part, &sources)?;
            }
            return Ok(ExitCode::from(u8::from(is_late)));
        }
    }
    let wanted = parts.iter().flat_map(|&part| course.config.files(part));
    let wanted: Vec<&str> = wanted
        .map(String::as_str)
        .filter(|name| *name != "Makefile")
        .collect();
    let places: Vec<String> = folders
        .iter()
        .map(|folder| folder.display().to_string())
        .collect();
    bail!(
        "nothing was handed in: there is no {} in {}",
        wanted.join(" or "),
        places.join(" or ")
    )
}

fn read(course: &Course, folder: &Path, part: Part) -> Result<Option<Sources>> {
    let listed = course.config.files(part);
    let read = || {
        let sources = Sources::read(&open_folder(folder)?, listed)?;
        // It could not build, and would still take the place of one that did.
        let lacks_makefile = sources
            .as_ref()
            .is_some_and(|sources| !sources.has("Makefile"));
        ensure!(
            !lacks_makefile || !listed.contains(&"Makefile".into()),
            "there is no Makefile"
        );
        Ok(sources)
    };
    read().with_context(|| format!("{part} in {} cannot be handed in", folder.display()))
}

/// Prints the receipt, and returns whether it is late.
fn hand_in(course: &Course, folder: &Path, part: Part, sources: &Sources) -> Result<bool> {
    let receipt = course.dropbox().hand_in(part, sources)?;
    let files = sources
        .files()
        .map(|(name, contents)| format!("{name} ({} bytes)", contents.len()));
    say(&format!(
        "handed in {part} for {}\n  receipt   {}\n  student   {}\n  time      {}\n  files     {}, from {}",
        course.config.title,
        short(&receipt.digest),
        account::login(account::own_uid()),
        course.config.show_time(receipt.handed_in),
        files.collect::<Vec<_>>().join(", "),
        std::path::absolute(folder)
            .unwrap_or(folder.into())
            .display(),
    ));
    let Some(deadline) = course.config.deadline else {
        return Ok(false);
    };
    say(&format!("  deadline  {deadline}"));
    let is_late = deadline.is_missed_by(receipt.handed_in);
    if is_late {
        say("LATE: it is kept, but counts only if the staff have extended your deadline.");
    }
    Ok(is_late)
}

/// The files of a practice run, read before it starts: what is handed in is what was tried.
pub struct Offer {
    course: Course,
    folder: PathBuf,
    part: Part,
    sources: Sources,
}

impl Offer {
    /// `None` unless there is a course, source to hand in, and someone to ask. Trouble with the
    /// course does not stop the practice run.
    pub fn new(flag: &CourseFlag, submission: &Submission, part: Part) -> Option<Self> {
        let root = flag.root().filter(|_| io::stdin().is_terminal())?;
        let Submission::Folder(folder) = submission else {
            return None;
        };
        let prepare = || -> Result<_> {
            let course = Course::open(&root)?;
            let sources = read(&course, folder, part)?;
            Ok(sources.map(|sources| Offer {
                course,
                folder: folder.clone(),
                part,
                sources,
            }))
        };
        let explain = |error| {
            apsp::cli::note(&format!(
                "warning: this run is for practice only: {error:#}"
            ))
        };
        prepare().map_err(explain).ok()?
    }

    pub fn ask(self) -> Result<()> {
        let Offer {
            course,
            folder,
            part,
            sources,
        } = self;
        if !read(&course, &folder, part).is_ok_and(|now| now.as_ref() == Some(&sources)) {
            apsp::cli::note(
                "The files have changed since this run began; `y` hands them in as they were.",
            );
        }
        let title = apsp::cli::printable(&course.config.title);
        write!(io::stderr(), "Submit {part} to {title}? [y/N] ")?;
        if matches!(answer().trim().to_lowercase().as_str(), "y" | "yes") {
            hand_in(&course, &folder, part, &sources)?;
        } else {
            say("not handed in");
        }
        Ok(())
    }
}

/// A line from the terminal, or nothing after Ctrl-C or Ctrl-D.
fn answer() -> String {
    use rustix::event::{PollFd, PollFlags, Timespec, poll};
    // The judge catches Ctrl-C, after which a plain read would go on waiting.
    let tick = Timespec {
        tv_sec: 0,
        tv_nsec: 50_000_000,
    };
    let (stdin, mut line) = (io::stdin(), String::new());
    while !executor::interrupted() {
        if poll(&mut [PollFd::new(&stdin, PollFlags::IN)], Some(&tick)).is_ok_and(|ready| ready > 0)
        {
            let _ = stdin.read_line(&mut line);
            break;
        }
    }
    line
}
