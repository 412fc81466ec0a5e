//! A job's own folder, which is gone when the job is.
//!
//! ```text
//! hw3-job-XXXXXX/
//!   work/    the program starts here, and leaves its output here
//!   tmp/     its $TMPDIR, and with namespaces its /tmp and /dev/shm
//!   given/   its program and input, if its user cannot reach them where they are
//!   root/    where its view of the files is put together
//! ```

use std::fs::{self, File, Permissions};
use std::io;
use std::os::unix::fs::{MetadataExt, PermissionsExt, lchown};
use std::path::{Path, PathBuf};

use super::identity::{self, User};

const PREFIX: &str = "hw3-job-";

pub struct Scratch {
    path: PathBuf,
    /// Held while the job lives, which tells its folder from an abandoned one.
    lock: File,
}

impl Scratch {
    pub fn create(base: &Path) -> io::Result<Self> {
        let folder = tempfile::Builder::new()
            .prefix(PREFIX)
            .permissions(Permissions::from_mode(0o700))
            .tempdir_in(base.canonicalize()?)?;
        let lock = File::open(folder.path())?;
        // Where folders cannot be locked, `remove_abandoned` cannot lock them either.
        let _ = lock.lock();
        let scratch = Self {
            path: folder.keep(),
            lock,
        };
        for name in ["work", "tmp", "given", "root"] {
            fs::create_dir(scratch.path.join(name))?;
        }
        Ok(scratch)
    }

    /// Removes what this user's jobs left in `base` when they were killed outright.
    pub fn remove_abandoned(base: &Path) {
        let me = rustix::process::geteuid().as_raw();
        for entry in fs::read_dir(base).into_iter().flatten().flatten() {
            let path = entry.path();
            // `work` is made after the lock is taken, so a folder being born is passed over.
            if entry
                .file_name()
                .as_encoded_bytes()
                .starts_with(PREFIX.as_bytes())
                && entry.metadata().is_ok_and(|m| m.is_dir() && m.uid() == me)
                && path.join("work").exists()
                && let Ok(lock) = File::open(&path)
                && lock.try_lock().is_ok()
            {
                remove(&path);
            }
        }
    }

    pub fn work(&self) -> PathBuf {
        self.path.join("work")
    }

    pub(super) fn tmp(&self) -> PathBuf {
        self.path.join("tmp")
    }

    pub(super) fn root(&self) -> PathBuf {
        self.path.join("root")
    }

    /// The folder that holds this and other jobs' folders.
    pub(super) fn base(&self) -> Option<&Path> {
        self.path.parent()
    }

    /// The device that the folder is on, if that is a tmpfs.
    pub(super) fn tmpfs_device(&self) -> Option<u64> {
        let kind = rustix::fs::fstatfs(&self.lock).ok()?.f_type;
        (kind == libc::TMPFS_MAGIC).then_some(self.lock.metadata().ok()?.dev())
    }

    /// Puts `file` where a separate user can read and run it.
    pub(super) fn copy_in(&self, file: &Path, name: &str) -> io::Result<PathBuf> {
        let copy = self.path.join("given").join(name);
        let linked =
            || identity::anyone_can_read(file, false) && fs::hard_link(file, &copy).is_ok();
        if !copy.exists() && !linked() {
            fs::copy(file, &copy)?;
            fs::set_permissions(&copy, Permissions::from_mode(0o555))?;
        }
        Ok(copy)
    }

    /// Lets `user` in, and nobody else. `None` is the judge's own user.
    pub(super) fn hand_to(&self, user: Option<User>) -> io::Result<()> {
        if !rustix::process::geteuid().is_root() {
            return Ok(());
        }
        let id = user.map_or(0, User::id);
        for folder in [self.work(), self.tmp()] {
            for_each_below(&folder, |path| lchown(path, Some(id), Some(id)))?;
        }
        lchown(&self.path, None, Some(id))?;
        fs::set_permissions(&self.path, Permissions::from_mode(0o710))
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        remove(&self.path);
    }
}

fn remove(path: &Path) {
    if fs::remove_dir_all(path).is_ok() {
        return;
    }
    // The program has made folders that their owner may not enter or change.
    let _ = for_each_below(path, |path| match fs::symlink_metadata(path)?.is_dir() {
        true => fs::set_permissions(path, Permissions::from_mode(0o700)),
        false => Ok(()),
    });
    let _ = fs::remove_dir_all(path);
}

/// Visits `top` and all below it, a folder before its contents, without following links.
fn for_each_below(top: &Path, visit: impl Fn(&Path) -> io::Result<()>) -> io::Result<()> {
    let mut pending = vec![top.to_owned()];
    while let Some(path) = pending.pop() {
        visit(&path)?;
        if fs::symlink_metadata(&path)?.is_dir() {
            for entry in fs::read_dir(&path)? {
                pending.push(entry?.path());
            }
        }
    }
    Ok(())
}
