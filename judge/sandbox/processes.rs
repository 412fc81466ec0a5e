//! Counting, weighing and killing the processes below this one.

use std::fs;
use std::io;
use std::mem::MaybeUninit;
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result};
use rustix::io::Errno;
use rustix::process::{self, Pid, Signal, WaitOptions};

use super::Limits;
use super::launch::now;

const OWN_THREAD: &str = "/proc/thread-self";

/// Makes this process, and not init, the new parent of any descendant whose parent dies.
pub fn adopt_orphans() -> Result<()> {
    fs::metadata(Path::new(OWN_THREAD).join("children"))
        .context("the judge needs /proc, and a kernel with CONFIG_PROC_CHILDREN")?;
    Ok(process::set_child_subreaper(Some(process::getpid()))?)
}

/// Kills and reaps every descendant, a generation at a time. Only children are signalled, since
/// only a child's id cannot pass to another process before we reap it.
pub fn kill_all_children() {
    loop {
        match process::wait(WaitOptions::NOHANG) {
            Ok(Some(_)) | Err(Errno::INTR) => {}
            Ok(None) => {
                for child in children_of(Path::new(OWN_THREAD)) {
                    let _ = process::kill_process(child, Signal::KILL);
                }
                std::thread::sleep(Duration::from_micros(200));
            }
            Err(_) => return,
        }
    }
}

/// The CPU time of all reaped descendants, and the peak resident bytes of the largest.
pub fn usage_of_reaped() -> (Duration, u64) {
    let mut usage = MaybeUninit::<libc::rusage>::zeroed();
    // SAFETY: the pointer is to room for one `rusage`, for which all zeros is a valid value.
    let usage = unsafe {
        libc::getrusage(libc::RUSAGE_CHILDREN, usage.as_mut_ptr());
        usage.assume_init()
    };
    let duration =
        |time: libc::timeval| Duration::new(time.tv_sec as u64, time.tv_usec as u32 * 1000);
    let cpu = duration(usage.ru_utime) + duration(usage.ru_stime);
    (cpu, usage.ru_maxrss as u64 * 1024)
}

/// The processes below this one at one moment.
pub struct Census {
    /// For each, the folder in `/proc` of a thread that is alive: the main thread's is empty
    /// once it has called `pthread_exit`.
    processes: Vec<PathBuf>,
    resident: Resident,
}

#[derive(Default)]
struct Resident {
    private: u64,
    shared: u64,
    files: u64,
}

pub struct Memory {
    /// What counts against the limit.
    pub own: u64,
    /// Pages of mapped files, which do not.
    pub mapped: u64,
}

impl Census {
    /// `None` as soon as too many processes or threads are found. At `deadline` it stops short.
    pub fn take(limits: &Limits, deadline: Duration) -> Option<Self> {
        let mut census = Self {
            processes: Vec::new(),
            resident: Resident::default(),
        };
        // Asking every thread for its children is slow for a program with thousands of them.
        let own_namespace = process::getpid().is_init();
        let mut pending = match own_namespace {
            true => others_in_namespace(),
            false => children_of(Path::new(OWN_THREAD)),
        };
        let (mut processes, mut threads) = (0, 0);
        while let Some(pid) = pending.pop().filter(|_| now() < deadline) {
            processes += 1;
            threads += census.add(pid).unwrap_or(1);
            if !own_namespace {
                let in_time = threads_of(pid).take_while(|_| now() < deadline);
                pending.extend(in_time.flat_map(|thread| children_of(&thread)));
            }
            if processes + pending.len() as u64 > limits.processes || threads > limits.threads {
                return None;
            }
        }
        Some(census)
    }

    /// Returns how many threads the process has, unless it has ended.
    fn add(&mut self, pid: Pid) -> Option<u64> {
        let with_memory = |thread: PathBuf| {
            let status = read_lossy(&thread.join("status"))?;
            Some((bytes(&status, "RssAnon:")?, status, thread))
        };
        let main_thread = PathBuf::from(format!("/proc/{0}/task/{0}", pid.as_raw_nonzero()));
        let (private, status, thread) =
            with_memory(main_thread).or_else(|| threads_of(pid).find_map(with_memory))?;
        self.resident.private += private + bytes(&status, "VmSwap:").unwrap_or(0);
        self.resident.shared += bytes(&status, "RssShmem:").unwrap_or(0);
        self.resident.files += bytes(&status, "RssFile:").unwrap_or(0);
        self.processes.push(thread);
        number(&status, "Threads:")
    }

    pub fn processes(&self) -> &[PathBuf] {
        &self.processes
    }

    /// `files_in_memory` is the size of the program's files on tmpfs, which look like shared
    /// memory when mapped.
    pub fn memory(&self, files_in_memory: u64, limit: u64) -> Memory {
        let own = |pages: &Resident| pages.private + pages.shared.saturating_sub(files_in_memory);
        let mut memory = Memory {
            own: own(&self.resident),
            mapped: self.resident.files + self.resident.shared.min(files_in_memory),
        };
        // A page that forked processes share has been counted once for each. The exact count
        // walks page tables, so it is made only where it could change the verdict.
        if memory.own > limit
            && self.processes.len() > 1
            && let Some(exact) = self.proportional()
        {
            memory.own = own(&exact);
        }
        memory
    }

    fn proportional(&self) -> Option<Resident> {
        let mut sum = Resident::default();
        for process in &self.processes {
            let text = match fs::read_to_string(process.join("smaps_rollup")) {
                Ok(text) => text,
                Err(error) if error.kind() == io::ErrorKind::PermissionDenied => return None,
                Err(_) => continue, // It has ended since.
            };
            sum.private += bytes(&text, "Pss_Anon:").or_else(|| bytes(&text, "Pss:"))?;
            sum.private += bytes(&text, "SwapPss:").unwrap_or(0);
            sum.shared += bytes(&text, "Pss_Shmem:").unwrap_or(0);
        }
        Some(sum)
    }
}

fn others_in_namespace() -> Vec<Pid> {
    let entries = fs::read_dir("/proc").into_iter().flatten().flatten();
    let ids = entries.filter_map(|entry| entry.file_name().to_str()?.parse().ok());
    ids.filter_map(Pid::from_raw)
        .filter(|pid| !pid.is_init())
        .collect()
}

fn threads_of(pid: Pid) -> impl Iterator<Item = PathBuf> {
    let entries = fs::read_dir(format!("/proc/{}/task", pid.as_raw_nonzero()));
    entries
        .into_iter()
        .flatten()
        .flatten()
        .map(|entry| entry.path())
}

fn children_of(thread: &Path) -> Vec<Pid> {
    let list = fs::read_to_string(thread.join("children")).unwrap_or_default();
    let ids = list.split_whitespace().flat_map(str::parse);
    ids.filter_map(Pid::from_raw).collect()
}

/// `status` holds the process's name, which it may set to any bytes.
fn read_lossy(path: &Path) -> Option<String> {
    Some(String::from_utf8_lossy(&fs::read(path).ok()?).into_owned())
}

/// The value of a line such as `RssAnon:  120 kB`.
fn bytes(text: &str, label: &str) -> Option<u64> {
    Some(number(text, label)? * 1024)
}

fn number(text: &str, label: &str) -> Option<u64> {
    let rest = text.lines().find_map(|line| line.strip_prefix(label))?;
    rest.split_whitespace().next()?.parse().ok()
}
