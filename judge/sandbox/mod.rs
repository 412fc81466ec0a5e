//! Runs one untrusted program, within limits and cut off from everything it has no use for.
//!
//! Three processes take part:
//!
//! ```text
//!   caller ──lifeline──▶ keeper ◀──log────── program ── its children
//!          ◀──report────        ◀──launch───
//! ```
//!
//! The keeper is process 1 of new namespaces, or a subreaper where there are none, so every
//! process that the program starts stays below it. It watches the limits, kills whatever is left,
//! and sends the report. When the lifeline closes, because the caller has died or was told to
//! stop, it does so at once.
//!
//! The program's process confines itself before `exec`. `launch` carries either the moment of
//! `exec` or what failed before it, so a fault of the sandbox never looks like the program's own.
//!
//! Both are forked, so the caller must have only one thread.

mod access;
mod disk;
mod identity;
mod installed;
mod keeper;
mod landlock;
mod launch;
mod layer;
mod limits;
mod log;
mod namespaces;
mod processes;
mod scratch;
mod seccomp;
mod stop;
mod ulimits;

pub use landlock::abi as landlock_abi;
pub use layer::Layer;
pub use limits::{Ending, Limits, MIB, Usage};
pub use scratch::Scratch;
pub use stop::{Stop, Stopped};
pub use ulimits::Ulimits;

use std::ffi::OsString;
use std::io::{self, Read};
use std::os::fd::AsFd;
use std::path::PathBuf;

use anyhow::{Context, Result, anyhow, bail};
use serde::{Deserialize, Serialize};

use access::Policy;
use identity::User;

/// A program and what it is allowed.
pub struct Request<'a> {
    /// An absolute path, or a name to look for in `PATH`.
    pub program: PathBuf,
    /// A file that it may read, passed as its first argument.
    pub input: Option<PathBuf>,
    pub arguments: Vec<OsString>,
    pub limits: Limits,
    pub gpu: bool,
    pub readable: &'a [PathBuf],
    pub private: &'a [PathBuf],
    pub without: &'a [Layer],
    pub needs_isolation: bool,
}

#[derive(Serialize, Deserialize)]
pub struct Report {
    pub ending: Ending,
    pub usage: Usage,
    pub log: String,
    /// The size of the files that it has left.
    pub file_bytes: u64,
    pub layers: Vec<Layer>,
}

#[derive(Debug, thiserror::Error)]
#[error("files cannot be isolated")]
pub struct NoIsolation;

/// One attempt at a request, with every choice made.
struct Plan<'a> {
    request: &'a Request<'a>,
    scratch: &'a Scratch,
    program: PathBuf,
    input: Option<PathBuf>,
    policy: Policy,
    namespaces: bool,
    landlock: bool,
    seccomp: bool,
    user: Option<User>,
}

/// What the keeper sends back.
#[derive(Serialize, Deserialize)]
enum Answer {
    Ran(Report),
    /// The kernel allows no namespaces, or ones in which nothing can be mounted.
    NoNamespaces,
    Failed(String),
}

/// Runs the request in `scratch`. On return, none of its processes is left.
pub fn run(request: &Request, scratch: &Scratch, stop: &Stop) -> Result<Report> {
    processes::adopt_orphans()?;
    let mut answer = Answer::NoNamespaces;
    if !request.without.contains(&Layer::Namespaces) {
        answer = attempt(&Plan::new(request, scratch, true)?, stop)?;
    }
    if let Answer::NoNamespaces = answer {
        answer = attempt(&Plan::new(request, scratch, false)?, stop)?;
    }
    match answer {
        Answer::Ran(report) => Ok(report),
        Answer::Failed(reason) => bail!("cannot set up the sandbox: {reason}"),
        Answer::NoNamespaces => bail!("cannot start a process"),
    }
}

fn attempt(plan: &Plan, stop: &Stop) -> Result<Answer> {
    let (lifeline, lifeline_holder) = io::pipe()?;
    let (mut report, report_writer) = io::pipe()?;
    let own_ids = namespaces::OwnIds::current();
    match namespaces::fork(plan.namespaces) {
        Ok(Some(_keeper)) => drop((lifeline, report_writer)),
        Ok(None) => {
            drop((lifeline_holder, report));
            keeper::live(plan, own_ids, &lifeline, report_writer)
        }
        Err(_) => return Ok(Answer::NoNamespaces),
    }
    let waited = stop.wait_for(report.as_fd());
    drop(lifeline_holder);
    let mut text = Vec::new();
    let read = report.read_to_end(&mut text);
    // Had the keeper been killed, its orphans would be ours now.
    processes::kill_all_children();
    waited?;
    read?;
    serde_json::from_slice(&text).map_err(|_| anyhow!("the sandbox's keeper was killed"))
}

impl<'a> Plan<'a> {
    fn new(request: &'a Request, scratch: &'a Scratch, namespaces: bool) -> Result<Self> {
        let wanted = |layer| !request.without.contains(&layer);
        let landlock = wanted(Layer::Landlock) && landlock::abi().is_some();
        let isolated = namespaces || landlock;
        if request.needs_isolation && !isolated {
            bail!(NoIsolation);
        }

        let mut policy = Policy::new(request, scratch);
        // A compiler or driver under /root is out of another user's reach. Where files are
        // isolated anyway, root without its capabilities is better than a failure.
        let within_reach = |path| identity::anyone_can_read(path, !namespaces);
        let user = User::spare()
            .filter(|_| wanted(Layer::SeparateUser))
            .filter(|_| !isolated || policy.readable().chain(scratch.base()).all(within_reach));

        let mut give = |path: &PathBuf, role| {
            let mut real = path.canonicalize()?;
            if user.is_some() && !identity::anyone_can_read(&real, !namespaces) {
                real = scratch.copy_in(&real, role)?;
            }
            policy.allow_reading(&real);
            io::Result::Ok(real)
        };
        let mut give = |path: &PathBuf, role| {
            give(path, role).with_context(|| format!("cannot read the {role} {}", path.display()))
        };
        let program = match request.program.is_absolute() {
            true => give(&request.program, "program")?,
            false => installed::find_on_path(&request.program)
                .with_context(|| format!("`{}` is not installed", request.program.display()))?,
        };
        let input = request.input.as_ref().map(|input| give(input, "input"));
        let input = input.transpose()?;
        scratch
            .hand_to(user)
            .context("cannot hand over the scratch folder")?;

        Ok(Self {
            request,
            scratch,
            program,
            input,
            policy,
            namespaces,
            landlock,
            seccomp: wanted(Layer::Seccomp) && seccomp::available(),
            user,
        })
    }

    fn layers(&self) -> Vec<Layer> {
        [
            (Layer::Namespaces, self.namespaces),
            (Layer::Landlock, self.landlock),
            (Layer::Seccomp, self.seccomp),
            (Layer::SeparateUser, self.user.is_some()),
            (Layer::Limits, true),
        ]
        .into_iter()
        .filter_map(|(layer, in_force)| in_force.then_some(layer))
        .collect()
    }
}
