//! Kernels that lack something, imitated by a seccomp filter around the judge. The judge is not
//! told, and has to find out as it would on the real thing.

use std::collections::BTreeMap;
use std::io;
use std::os::unix::process::CommandExt;
use std::process::Command;

use seccompiler::{
    BpfProgram, SeccompAction, SeccompCmpArgLen, SeccompCmpOp, SeccompCondition, SeccompFilter,
    SeccompRule,
};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Lacks {
    /// As in a container: no namespace can be made.
    Namespaces,
    /// As on Ubuntu 24.04: namespaces can be made, but nothing can be mounted in them.
    Mounts,
    Landlock,
}

impl Lacks {
    pub fn layer(self) -> &'static str {
        match self {
            Self::Namespaces | Self::Mounts => "namespaces",
            Self::Landlock => "landlock",
        }
    }

    pub fn impose_on(self, command: &mut Command) {
        let flag = libc::CLONE_NEWNS as u64;
        let with_flag = SeccompCondition::new(
            0,
            SeccompCmpArgLen::Dword,
            SeccompCmpOp::MaskedEq(flag),
            flag,
        );
        let with_flag = SeccompRule::new(vec![with_flag.unwrap()]).unwrap();
        let (call, cases, errno) = match self {
            Self::Namespaces => (libc::SYS_clone, vec![with_flag], libc::EPERM),
            Self::Mounts => (libc::SYS_mount, vec![], libc::EACCES),
            Self::Landlock => (libc::SYS_landlock_create_ruleset, vec![], libc::ENOSYS),
        };
        refuse(command, call, cases, errno);
    }
}

/// Makes a system call fail with `errno`: always, or in these `cases`.
pub fn refuse(command: &mut Command, call: i64, cases: Vec<SeccompRule>, errno: i32) {
    let filter = SeccompFilter::new(
        BTreeMap::from([(call, cases)]),
        SeccompAction::Allow,
        SeccompAction::Errno(errno as u32),
        std::env::consts::ARCH.try_into().unwrap(),
    );
    let filter = BpfProgram::try_from(filter.unwrap()).unwrap();
    let apply = move || seccompiler::apply_filter(&filter).map_err(|_| io::Error::last_os_error());
    // SAFETY: applying a finished filter takes two system calls, and allocates nothing.
    unsafe { command.pre_exec(apply) };
}

pub fn has_landlock() -> bool {
    // SAFETY: flag 1 asks for the version; the call reads no memory.
    unsafe { libc::syscall(libc::SYS_landlock_create_ruleset, 0usize, 0usize, 1u32) > 0 }
}
