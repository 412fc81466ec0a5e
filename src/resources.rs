//! Refusing a job that cannot fit, before any time is spent on it.

use std::fs::{self, File};
use std::path::Path;

use rustix::process::{Resource, getrlimit};

use crate::{Error, Result};

/// Smaller requests are not worth reading `/proc` for.
const TRIFLE: u64 = 4 << 20;

/// Fails unless `needed` more bytes of memory can be had.
pub fn require_memory(what: &str, needed: u64) -> Result<()> {
    if needed < TRIFLE {
        return Ok(());
    }
    require(what, "memory", needed, available_memory())
}

/// Fails unless `needed` more bytes fit on the file system that holds `file`.
pub fn require_disk(what: &str, file: &File, needed: u64) -> Result<()> {
    match rustix::fs::fstatvfs(file) {
        // Some network and FUSE file systems report no size at all; there, writing will tell.
        Ok(stats) if stats.f_blocks > 0 => {
            let available = stats.f_bavail.saturating_mul(stats.f_frsize);
            require(what, "disk space", needed, available)
        }
        _ => Ok(()),
    }
}

fn require(what: &str, resource: &'static str, needed: u64, available: u64) -> Result<()> {
    if needed <= available {
        return Ok(());
    }
    Err(Error::TooLarge {
        what: what.to_owned(),
        resource,
        needed,
        available,
    })
}

/// Bytes this process can still take: the least that the machine, its cgroups and `ulimit` allow.
pub fn available_memory() -> u64 {
    let under_rlimit = |resource, used| {
        let used = field("/proc/self/status", used).unwrap_or(0) * 1024;
        Some(getrlimit(resource).current?.saturating_sub(used))
    };
    [
        field("/proc/meminfo", "MemAvailable:").map(|kib| kib * 1024),
        cgroup_headroom(),
        under_rlimit(Resource::As, "VmSize:"),
        under_rlimit(Resource::Data, "VmData:"),
    ]
    .into_iter()
    .flatten()
    .min()
    .unwrap_or(isize::MAX as u64)
}

/// Slurm and containers limit memory through cgroups, version 1 or 2, at any level above us.
/// Only anonymous memory counts as used, because the kernel reclaims the page cache.
fn cgroup_headroom() -> Option<u64> {
    let groups = fs::read_to_string("/proc/self/cgroup").ok()?;
    let headroom = |line: &str| {
        let (controller, group) = line.split_once(':')?.1.split_once(":/")?;
        let (root, limit, used) = match controller {
            "" => ("/sys/fs/cgroup", "memory.max", "anon "),
            "memory" => (
                "/sys/fs/cgroup/memory",
                "memory.limit_in_bytes",
                "total_rss ",
            ),
            _ => return None,
        };
        let at_level = |level: &Path| {
            let folder = Path::new(root).join(level);
            let used = field(folder.join("memory.stat"), used).unwrap_or(0);
            Some(field(folder.join(limit), "")?.saturating_sub(used))
        };
        Path::new(group).ancestors().filter_map(at_level).min()
    };
    groups.lines().filter_map(headroom).min()
}

/// The number after `label`, on the first line of `file` that starts with it.
fn field(file: impl AsRef<Path>, label: &str) -> Option<u64> {
    let text = fs::read_to_string(file).ok()?;
    let rest = text.lines().find_map(|line| line.strip_prefix(label))?;
    rest.split_whitespace().next()?.parse().ok()
}
