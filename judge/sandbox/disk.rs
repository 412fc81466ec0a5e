//! How much a program has written. `RLIMIT_FSIZE` bounds one file; this adds them up.

use std::collections::HashSet;
use std::fs::{self, Metadata};
use std::io;
use std::os::unix::fs::MetadataExt;
use std::path::PathBuf;

use super::Scratch;

/// Empty files fill a disk too, and counting them must stay quick.
const MOST_ENTRIES: usize = 4096;

#[derive(Default)]
pub struct Footprint {
    seen: HashSet<(u64, u64)>,
    entries: usize,
    total: u64,
    longest: u64,
    /// The scratch folder's device, if its files live in memory.
    tmpfs: Option<u64>,
    in_memory: u64,
    /// There is a folder that cannot be looked into, or there are too many entries.
    uncountable: bool,
}

impl Footprint {
    /// The files in `scratch`, and those without a name that `processes` hold open.
    pub fn of(scratch: &Scratch, processes: &[PathBuf]) -> Self {
        let mut footprint = Self {
            tmpfs: scratch.tmpfs_device(),
            ..Self::default()
        };
        let mut folders = vec![scratch.work(), scratch.tmp()];
        while let Some(folder) = folders.pop() {
            footprint.uncountable = match footprint.add_folder(folder, &mut folders) {
                // It may have been removed or replaced a moment ago.
                Err(error) => !has_vanished(&error),
                Ok(()) => footprint.entries > MOST_ENTRIES,
            };
            if footprint.uncountable {
                return footprint;
            }
        }
        for process in processes {
            let open = fs::read_dir(process.join("fd")).into_iter().flatten();
            for file in open.flatten().flat_map(|entry| fs::metadata(entry.path())) {
                if file.is_file() && file.nlink() == 0 {
                    footprint.add(&file);
                }
            }
        }
        footprint
    }

    pub fn exceeds(&self, limit: u64) -> bool {
        self.uncountable || self.total > limit || self.longest > limit
    }

    pub fn bytes(&self) -> u64 {
        self.total
    }

    pub fn bytes_in_memory(&self) -> u64 {
        self.in_memory
    }

    fn add_folder(&mut self, folder: PathBuf, pending: &mut Vec<PathBuf>) -> io::Result<()> {
        for entry in fs::read_dir(folder)?.take(MOST_ENTRIES + 1) {
            let entry = entry?;
            self.entries += 1;
            match entry.metadata() {
                Ok(inner) if inner.is_dir() => pending.push(entry.path()),
                Ok(file) => self.add(&file),
                Err(error) if has_vanished(&error) => {}
                Err(error) => return Err(error),
            }
        }
        Ok(())
    }

    fn add(&mut self, file: &Metadata) {
        if self.seen.insert((file.dev(), file.ino())) {
            let bytes = file.blocks() * 512;
            self.total += bytes;
            self.longest = self.longest.max(file.len());
            if self.tmpfs == Some(file.dev()) {
                self.in_memory += bytes;
            }
        }
    }
}

fn has_vanished(error: &io::Error) -> bool {
    matches!(
        error.kind(),
        io::ErrorKind::NotFound | io::ErrorKind::NotADirectory
    )
}
