//! The keeper: starts the program, watches its limits, and leaves no process behind.
//!
//! Limits are watched by looking, since cgroups are seldom open to an ordinary user and
//! `RLIMIT_AS` counts address space, of which CUDA and large static arrays take far more than
//! they use.

use std::io::{PipeReader, PipeWriter, Write};
use std::time::Duration;

use anyhow::{Result, ensure};
use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::process::{self, PidfdFlags, Signal, WaitOptions};

use super::disk::Footprint;
use super::launch::{Launched, launch, now};
use super::log::Log;
use super::namespaces::{self, OwnIds};
use super::processes::{self, Census};
use super::{Answer, Ending, Plan, Report, Stopped, Usage};

/// The pause between looks is this many times what a look takes, within these bounds, so that
/// watching takes little from the program.
const PAUSE_PER_LOOK: u32 = 50;
const SHORTEST_PAUSE: Duration = Duration::from_millis(10);
const LONGEST_PAUSE: Duration = Duration::from_millis(50);

/// The keeper's whole life.
pub fn live(plan: &Plan, own_ids: OwnIds, lifeline: &PipeReader, mut report: PipeWriter) -> ! {
    let answer = if plan.namespaces && namespaces::settle(own_ids).is_err() {
        Answer::NoNamespaces
    } else {
        keep(plan, lifeline).map_or_else(|error| Answer::Failed(format!("{error:#}")), Answer::Ran)
    };
    processes::kill_all_children();
    let _ = serde_json::to_vec(&answer).map(|text| report.write_all(&text));
    namespaces::exit(0)
}

fn keep(plan: &Plan, lifeline: &PipeReader) -> Result<Report> {
    processes::adopt_orphans()?;
    let program = launch(plan)?;
    let mut watch = Watch {
        plan,
        log: Log::new(plan.request.limits.log_bytes),
        peak_memory: 0,
        peak_mapped: 0,
    };
    let broken_limit = watch.until_the_end(&program, lifeline);
    let wall = now().saturating_sub(program.start);

    // The program has not been reaped, so its id still names its group and no other.
    let _ = process::kill_process_group(program.pid, Signal::KILL);
    let _ = process::kill_process(program.pid, Signal::KILL);
    let status = process::waitpid(Some(program.pid), WaitOptions::empty());
    processes::kill_all_children();
    let (broken_limit, status) = (broken_limit?, status?.map(|(_, status)| status));
    // A descriptor in flight on a socket can keep the pipe open after its last process.
    rustix::io::ioctl_fionbio(&program.log, true)?;
    while watch.log.read_from(&program.log) {}

    let limits = &plan.request.limits;
    let signal = status.and_then(|status| status.terminating_signal());
    let files = Footprint::of(plan.scratch, &[]);
    let ending = match (broken_limit, signal) {
        (Some(limit), _) => limit,
        _ if signal == Some(libc::SIGXFSZ) || files.exceeds(limits.file_bytes) => Ending::FileLimit,
        _ if wall >= limits.wall => Ending::TimeLimit,
        (_, Some(signal)) => Ending::Signalled(signal),
        _ => Ending::Exited(status.and_then(|s| s.exit_status()).unwrap_or(-1)),
    };

    // The kernel's peak catches what happened between looks, but includes mapped files.
    let (cpu, peak_resident) = processes::usage_of_reaped();
    let peak_between_looks = peak_resident.saturating_sub(watch.peak_mapped);
    Ok(Report {
        ending,
        usage: Usage {
            wall,
            cpu,
            peak_memory_bytes: watch.peak_memory.max(peak_between_looks),
        },
        log: watch.log.into_text(),
        file_bytes: files.bytes(),
        layers: plan.layers(),
    })
}

struct Watch<'a> {
    plan: &'a Plan<'a>,
    log: Log,
    peak_memory: u64,
    peak_mapped: u64,
}

impl Watch<'_> {
    /// Returns when the program has ended, or with the limit that it has broken.
    fn until_the_end(
        &mut self,
        program: &Launched,
        lifeline: &PipeReader,
    ) -> Result<Option<Ending>> {
        let limits = &self.plan.request.limits;
        let ended = process::pidfd_open(program.pid, PidfdFlags::empty())?;
        let deadline = program.start.saturating_add(limits.wall);
        let mut next_look = program.start + SHORTEST_PAUSE;
        let mut log_is_open = true;
        loop {
            let mut watched = [
                PollFd::new(lifeline, PollFlags::IN),
                PollFd::new(&ended, PollFlags::IN),
                PollFd::new(&program.log, PollFlags::IN),
            ];
            let timeout = Timespec::try_from(next_look.min(deadline).saturating_sub(now()))?;
            let count = if log_is_open { 3 } else { 2 };
            rustix::io::retry_on_intr(|| poll(&mut watched[..count], Some(&timeout)))?;
            let [stopped, has_ended, has_printed] = watched.map(|fd| !fd.revents().is_empty());

            ensure!(!stopped, Stopped);
            if has_ended {
                return Ok(None);
            }
            if has_printed {
                log_is_open = self.log.read_from(&program.log);
                if limits
                    .flood_bytes
                    .is_some_and(|most| self.log.total() > most)
                {
                    return Ok(Some(Ending::LogLimit));
                }
            }
            let time = now();
            if time >= next_look {
                if let Some(limit) = self.look(deadline) {
                    return Ok(Some(limit));
                }
                let pause = (now() - time) * PAUSE_PER_LOOK;
                next_look = now() + pause.clamp(SHORTEST_PAUSE, LONGEST_PAUSE);
            }
            if time >= deadline {
                return Ok(Some(Ending::TimeLimit));
            }
        }
    }

    fn look(&mut self, deadline: Duration) -> Option<Ending> {
        let limits = &self.plan.request.limits;
        let Some(census) = Census::take(limits, deadline) else {
            return Some(Ending::ProcessLimit);
        };
        let files = Footprint::of(self.plan.scratch, census.processes());
        if files.exceeds(limits.file_bytes) {
            return Some(Ending::FileLimit);
        }
        let memory = census.memory(files.bytes_in_memory(), limits.memory_bytes);
        self.peak_memory = self.peak_memory.max(memory.own);
        self.peak_mapped = self.peak_mapped.max(memory.mapped);
        (memory.own > limits.memory_bytes).then_some(Ending::MemoryLimit)
    }
}
