//! Noticing that the work is no longer wanted: stdin has closed, or a signal has come.

use std::io;
use std::mem::MaybeUninit;
use std::os::fd::{BorrowedFd, FromRawFd, OwnedFd};
use std::time::Duration;

use anyhow::{Result, ensure};
use rustix::event::{PollFd, PollFlags, Timespec, poll};

#[derive(Debug, thiserror::Error)]
#[error("stopped")]
pub struct Stopped;

pub struct Stop {
    signals: OwnedFd,
}

impl Stop {
    /// Blocks the signals that ask a process to end. The keeper inherits the mask, so it too
    /// ends only in good order.
    pub fn listen() -> io::Result<Self> {
        let set = signal_set(&[libc::SIGINT, libc::SIGTERM, libc::SIGHUP, libc::SIGQUIT]);
        // SAFETY: `set` is initialised. Restoring SIGCHLD's default installs no handler; were it
        // left ignored by our parent, exit codes would be lost.
        let signals = unsafe {
            libc::signal(libc::SIGCHLD, libc::SIG_DFL);
            libc::sigprocmask(libc::SIG_BLOCK, &set, std::ptr::null_mut());
            libc::signalfd(-1, &set, libc::SFD_CLOEXEC)
        };
        if signals < 0 {
            return Err(io::Error::last_os_error());
        }
        // SAFETY: the descriptor is new, and nothing else owns it.
        let signals = unsafe { OwnedFd::from_raw_fd(signals) };
        Ok(Self { signals })
    }

    /// Fails with [`Stopped`] if it is time to stop.
    pub fn check(&self) -> Result<()> {
        self.check_for(Duration::ZERO)
    }

    /// Waits for `time`, or fails with [`Stopped`].
    pub fn check_for(&self, time: Duration) -> Result<()> {
        self.poll(None, Some(&time.try_into()?))
    }

    /// Waits until `source` can be read, or fails with [`Stopped`].
    pub(super) fn wait_for(&self, source: BorrowedFd) -> Result<()> {
        self.poll(Some(source), None)
    }

    fn poll(&self, source: Option<BorrowedFd>, timeout: Option<&Timespec>) -> Result<()> {
        let stdin = io::stdin();
        let mut watched = vec![
            PollFd::new(&stdin, PollFlags::IN),
            PollFd::new(&self.signals, PollFlags::IN),
        ];
        watched.extend(source.map(|fd| PollFd::from_borrowed_fd(fd, PollFlags::IN)));
        rustix::io::retry_on_intr(|| poll(&mut watched, timeout))?;
        ensure!(
            watched[..2].iter().all(|fd| fd.revents().is_empty()),
            Stopped
        );
        Ok(())
    }
}

/// Gives a program the signals it expects: none blocked, none ignored.
pub(super) fn restore_signals() {
    // SAFETY: the set is initialised, and SIG_DFL installs no handler. A number that cannot be
    // changed only gives an error.
    unsafe {
        for signal in 1..libc::SIGRTMIN() {
            libc::signal(signal, libc::SIG_DFL);
        }
        libc::sigprocmask(libc::SIG_SETMASK, &signal_set(&[]), std::ptr::null_mut());
    }
}

fn signal_set(signals: &[i32]) -> libc::sigset_t {
    let mut set = MaybeUninit::zeroed();
    // SAFETY: `sigemptyset` initialises the set before anything reads it.
    unsafe {
        libc::sigemptyset(set.as_mut_ptr());
        for &signal in signals {
            libc::sigaddset(set.as_mut_ptr(), signal);
        }
        set.assume_init()
    }
}
