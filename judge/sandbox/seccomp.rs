//! seccomp: closes the ways out that a list of files does not cover.
//!
//! A call that an honest program may make in passing, such as `setsid`, succeeds and does
//! nothing. The rest fail as they would on a kernel without them. Nothing is killed for trying.

use std::collections::BTreeMap;

use anyhow::Result;
use seccompiler::SeccompCmpOp::{self, Eq, MaskedEq, Ne};
use seccompiler::{
    BpfProgram, SeccompAction, SeccompCmpArgLen, SeccompCondition, SeccompFilter, SeccompRule,
    TargetArch,
};

use super::Plan;

/// Calls that are newer than the `libc` crate's tables. They have one number everywhere.
const FCHMODAT2: i64 = 452;
const SETXATTRAT: i64 = 463;
const REMOVEXATTRAT: i64 = 466;

/// On x86-64 a call has a second number, for the x32 ABI.
const X32_BIT: i64 = 0x4000_0000;

const ABSENT: &[i64] = &[
    // Other processes, and the kernel's insides.
    libc::SYS_ptrace,
    libc::SYS_process_vm_readv,
    libc::SYS_process_vm_writev,
    libc::SYS_pidfd_getfd,
    libc::SYS_bpf,
    libc::SYS_perf_event_open,
    libc::SYS_userfaultfd,
    libc::SYS_unshare,
    libc::SYS_setns,
    // A filter cannot see what these two are asked to do. The C library falls back to `clone`.
    libc::SYS_clone3,
    libc::SYS_io_uring_setup,
    // Memory that belongs to no process, and would outlast the run.
    libc::SYS_shmget,
    libc::SYS_shmat,
    libc::SYS_msgget,
    libc::SYS_semget,
    libc::SYS_mq_open,
    libc::SYS_add_key,
    libc::SYS_request_key,
    libc::SYS_keyctl,
];

/// With these idle, all processes stay in one group, which one signal kills however fast they fork.
const LEAVE_THE_GROUP: &[i64] = &[libc::SYS_setsid, libc::SYS_setpgid];

/// Landlock lets a file's owner do these to any file. Read-only mounts do not.
const CHANGE_METADATA: &[i64] = &[
    #[cfg(target_arch = "x86_64")]
    libc::SYS_chmod,
    #[cfg(target_arch = "x86_64")]
    libc::SYS_chown,
    #[cfg(target_arch = "x86_64")]
    libc::SYS_lchown,
    #[cfg(target_arch = "x86_64")]
    libc::SYS_utime,
    #[cfg(target_arch = "x86_64")]
    libc::SYS_utimes,
    #[cfg(target_arch = "x86_64")]
    libc::SYS_futimesat,
    libc::SYS_fchmod,
    libc::SYS_fchmodat,
    FCHMODAT2,
    libc::SYS_fchown,
    libc::SYS_fchownat,
    libc::SYS_utimensat,
    libc::SYS_setxattr,
    libc::SYS_lsetxattr,
    libc::SYS_fsetxattr,
    SETXATTRAT,
    libc::SYS_removexattr,
    libc::SYS_lremovexattr,
    libc::SYS_fremovexattr,
    REMOVEXATTRAT,
];

/// Each call with the cases in which it is caught; with none, it always is.
type Calls = BTreeMap<i64, Vec<SeccompRule>>;

pub fn available() -> bool {
    // SAFETY: the filter is a null pointer, which a kernel with filters refuses with EFAULT.
    unsafe { libc::syscall(libc::SYS_seccomp, libc::SECCOMP_SET_MODE_FILTER, 0, 0usize) };
    std::io::Error::last_os_error().raw_os_error() == Some(libc::EFAULT) && architecture().is_ok()
}

pub fn restrict(plan: &Plan) -> Result<()> {
    let mut absent = always(ABSENT);
    let new_user = MaskedEq(libc::CLONE_NEWUSER as u64);
    absent.insert(
        libc::SYS_clone,
        vec![when(0, new_user, libc::CLONE_NEWUSER)?],
    );
    absent.insert(libc::SYS_prlimit64, vec![when(0, Ne, 0)?]);
    answer(absent, libc::ENOSYS)?;

    // CUDA makes a Unix socket and listens on it. With no `connect` and no datagrams (whose type
    // numbers alone look like this), such a socket reaches nobody.
    let datagrams = when(1, MaskedEq(0b1110), libc::SOCK_DGRAM)?;
    let sockets = vec![when(0, Ne, libc::AF_UNIX)?, datagrams];
    let mut network = always(&[libc::SYS_connect]);
    network.insert(libc::SYS_socket, sockets.clone());
    network.insert(libc::SYS_socketpair, sockets);
    answer(network, libc::EACCES)?;

    let mut idle = always(LEAVE_THE_GROUP);
    // A process that is not dumpable hides its open files from the keeper.
    idle.insert(libc::SYS_prctl, vec![when(0, Eq, libc::PR_SET_DUMPABLE)?]);
    if !plan.namespaces && plan.user.is_none() {
        idle.extend(always(CHANGE_METADATA));
    }
    answer(idle, 0)
}

fn always(calls: &[i64]) -> Calls {
    calls.iter().map(|&call| (call, Vec::new())).collect()
}

fn when(argument: u8, test: SeccompCmpOp, value: i32) -> Result<SeccompRule> {
    let condition = SeccompCondition::new(argument, SeccompCmpArgLen::Dword, test, value as u64)?;
    Ok(SeccompRule::new(vec![condition])?)
}

/// From now on `calls` return `errno` without reaching the kernel; 0 is success.
fn answer(mut calls: Calls, errno: i32) -> Result<()> {
    if cfg!(target_arch = "x86_64") {
        let twins = calls.clone().into_iter();
        calls.extend(twins.map(|(call, cases)| (call | X32_BIT, cases)));
    }
    let caught = SeccompAction::Errno(errno as u32);
    let filter = SeccompFilter::new(calls, SeccompAction::Allow, caught, architecture()?)?;
    Ok(seccompiler::apply_filter(&BpfProgram::try_from(filter)?)?)
}

fn architecture() -> Result<TargetArch> {
    Ok(std::env::consts::ARCH.try_into()?)
}
