//! The program's process, from `fork` to `exec`.

use std::env;
use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{self, PipeReader, PipeWriter, Read, Write};
use std::os::unix::process::CommandExt;
use std::process::Command;
use std::time::Duration;

use anyhow::{Context, Result, anyhow};
use rustix::fs::Access;
use rustix::process::{self, Pid, Resource, Rlimit, Signal};
use rustix::time::{ClockId, clock_gettime};

use super::{Plan, identity, installed, landlock, namespaces, seccomp, stop};

/// Search paths, which are passed on with every entry made absolute.
const SEARCH_PATHS: &[&str] = &["PATH", "LD_LIBRARY_PATH", "LIBRARY_PATH", "CPATH"];

/// The only other variables that a program sees. The rest may hold the judge's secrets.
const PASSED_PREFIXES: &[&str] = &["CUDA_", "NVCC_", "NVIDIA_", "OMP_", "SLURM_CPUS_"];

/// What a shell reports for a program that it cannot run.
const CANNOT_RUN: i32 = 126;

/// Failures of `exec` that come from the host, and not from what the program's file holds.
/// `EACCES` may be either, since a script can name any file as its interpreter.
const HOST_FAULTS: [i32; 4] = [libc::EPERM, libc::EAGAIN, libc::ENOMEM, libc::ETXTBSY];

pub struct Launched {
    pub pid: Pid,
    /// The moment before `exec`, by [`now`].
    pub start: Duration,
    pub log: PipeReader,
}

/// A clock that means the same in every process, which `Instant` does not promise.
pub fn now() -> Duration {
    Duration::try_from(clock_gettime(ClockId::Monotonic)).unwrap_or_default()
}

pub fn launch(plan: &Plan) -> Result<Launched> {
    let (log, log_writer) = io::pipe()?;
    let (mut news, news_writer) = io::pipe()?;
    let Some(pid) = namespaces::fork(false)? else {
        become_program(plan, &log_writer, news_writer)
    };
    drop((log_writer, news_writer));
    let mut text = Vec::new();
    news.read_to_end(&mut text)?;
    let last = serde_json::Deserializer::from_slice(&text)
        .into_iter()
        .last();
    let start: Result<Duration, String> = last
        .and_then(Result::ok)
        .context("the program's process died before it started")?;
    let start = start.map_err(|reason| anyhow!(reason))?;
    Ok(Launched { pid, start, log })
}

fn become_program(plan: &Plan, log: &PipeWriter, mut news: PipeWriter) -> ! {
    let mut command = Command::new(&plan.program);
    command
        .arg0(&plan.request.program)
        .args(&plan.input)
        .args(&plan.request.arguments)
        .env_clear()
        .envs(environment(plan));
    let start = confine(plan, log)
        .map(|()| now())
        .map_err(|error| format!("{error:#}"));
    let mut tell = |start: &Result<Duration, String>| {
        serde_json::to_vec(start).is_ok_and(|text| news.write_all(&text).is_ok())
    };
    if tell(&start) && start.is_ok() {
        let error = command.exec();
        let reason = format!("cannot start the program: {error}");
        let _ = writeln!(io::stderr(), "{reason}");
        if error
            .raw_os_error()
            .is_some_and(|code| HOST_FAULTS.contains(&code))
        {
            tell(&Err(reason));
        }
    }
    namespaces::exit(CANNOT_RUN)
}

fn confine(plan: &Plan, log: &PipeWriter) -> Result<()> {
    // Its own session has no terminal to type into.
    process::setsid()?;
    rustix::stdio::dup2_stdin(File::open("/dev/null")?)?;
    rustix::stdio::dup2_stdout(log)?;
    rustix::stdio::dup2_stderr(log)?;
    close_inherited_files_on_exec()?;
    // Should the machine run out of memory first, the kernel is to pick the program.
    let _ = fs::write("/proc/self/oom_score_adj", "1000");
    let all_threads = threads_on_this_machine()?;
    let devices = match plan.request.gpu {
        true => installed::gpu_devices(),
        false => Vec::new(),
    };

    if plan.namespaces {
        namespaces::enter_view(plan).context("namespaces")?;
    }
    env::set_current_dir(plan.scratch.work())?;
    if plan.landlock {
        landlock::restrict(plan).context("Landlock")?;
    }
    if let Some(user) = plan.user {
        // Opening /dev/stdout checks who owns the pipe.
        std::os::unix::fs::fchown(log, Some(user.id()), None)?;
        user.assume(&devices).context("cannot change user")?;
    }
    identity::drop_privileges()?;
    // The judge chose this file's place and mode.
    rustix::fs::access(&plan.program, Access::EXEC_OK).with_context(|| {
        let program = plan.program.display();
        format!("cannot run {program}; the cache and --scratch must not be mounted noexec")
    })?;

    let limits = &plan.request.limits;
    // One byte more than is allowed, so that a file cut short by it is seen to be too long.
    set_limit(Resource::Fsize, limits.file_bytes.saturating_add(1))?;
    // The kernel counts a user's threads outside the sandbox too, so this is only a backstop
    // between two looks of the keeper.
    set_limit(
        Resource::Nproc,
        limits.threads.saturating_add(all_threads + 64),
    )?;
    set_limit(Resource::Nofile, 4096)?;
    // A login node's soft limits follow a job through srun, and are not the suite's.
    for resource in [Resource::As, Resource::Data, Resource::Cpu] {
        set_limit(resource, u64::MAX)?;
    }
    // Nor may a large local array work for one grader's shell and crash for another's. Only the
    // soft limit is set, since compilers raise their own.
    let mut stack = process::getrlimit(Resource::Stack);
    stack.current = Some(limits.stack_bytes.min(stack.maximum.unwrap_or(u64::MAX)));
    process::setrlimit(Resource::Stack, stack)?;
    // Unlike 0, a limit of 1 also stops a core from being piped to a crash reporter.
    set_limit(Resource::Core, 1)?;
    process::set_parent_process_death_signal(Some(Signal::KILL))?;
    stop::restore_signals();
    if plan.seccomp {
        seccomp::restrict(plan).context("seccomp")?;
    }
    Ok(())
}

fn environment(plan: &Plan) -> Vec<(OsString, OsString)> {
    let is_passed = |name: &str| PASSED_PREFIXES.iter().any(|start| name.starts_with(start));
    let mut variables: Vec<_> = env::vars_os()
        .filter(|(name, _)| name.to_str().is_some_and(is_passed))
        .collect();
    for &name in SEARCH_PATHS {
        let folders = env::join_paths(installed::folders_in(name)).unwrap_or_default();
        if !folders.is_empty() {
            variables.push((name.into(), folders));
        }
    }
    variables.push(("HOME".into(), plan.scratch.tmp().into()));
    // The same folder by a name without spaces, which not every tool quotes.
    let tmp = match plan.namespaces {
        true => "/tmp".into(),
        false => plan.scratch.tmp().into(),
    };
    variables.push(("TMPDIR".into(), tmp));
    variables
}

/// Sets the soft and the hard limit to `limit`, or as near to it as the hard limit allows.
/// [`Ulimits`](super::Ulimits) tells when that was not near enough.
fn set_limit(resource: Resource, limit: u64) -> io::Result<()> {
    let allowed = process::getrlimit(resource).maximum.unwrap_or(u64::MAX);
    let limit = Some(limit.min(allowed));
    let limit = Rlimit {
        current: limit,
        maximum: limit,
    };
    Ok(process::setrlimit(resource, limit)?)
}

/// The number after the slash in `/proc/loadavg`.
fn threads_on_this_machine() -> Result<u64> {
    let load = fs::read_to_string("/proc/loadavg")?;
    let count = load.split(['/', ' ']).nth(4);
    count
        .and_then(|count| count.parse().ok())
        .context("cannot read /proc/loadavg")
}

/// Whoever started the judge may have left files open in it.
fn close_inherited_files_on_exec() -> io::Result<()> {
    for entry in fs::read_dir("/proc/self/fd")? {
        if let Ok(descriptor @ 3..) = entry?.file_name().to_string_lossy().parse::<i32>() {
            // SAFETY: this only sets a flag, and fails if the descriptor is not open.
            unsafe { libc::fcntl(descriptor, libc::F_SETFD, libc::FD_CLOEXEC) };
        }
    }
    Ok(())
}
