//! Writing a distance file or a parents file: V × V integers, row by row.

use std::fs::File;
use std::os::unix::fs::FileExt;
use std::path::Path;

use super::output::OutputFile;
use crate::sink::{InOrder, RowSink, matrix_bytes};
use crate::{Error, Result};

/// A sink that writes each row at its place in a file, or in order to a pipe.
///
/// It uses `pwrite` and not a mapping, so a full disk is an error and never `SIGBUS`.
pub struct MatrixFile {
    output: OutputFile,
    vertices: usize,
    stream: Option<InOrder<File>>,
}

impl MatrixFile {
    pub fn create(path: &Path, vertices: usize) -> Result<Self> {
        let output = OutputFile::create(path)?;
        output.reserve(matrix_bytes(vertices))?;
        let stream = match output.is_stream() {
            true => Some(
                output
                    .file()
                    .try_clone()
                    .map_err(Error::io("write", path))?,
            ),
            false => None,
        };
        Ok(Self {
            output,
            vertices,
            stream: stream.map(|file| InOrder::new(vertices, file)),
        })
    }

    /// Gives the file its name, once every row is in it.
    pub fn commit(self) -> Result<()> {
        if let Some(stream) = self.stream {
            stream.finish();
        }
        self.output.commit()
    }
}

impl RowSink for MatrixFile {
    fn put(&self, first_row: usize, cells: &[u32]) -> Result<()> {
        let offset = 4 * first_row as u64 * self.vertices as u64;
        match &self.stream {
            Some(stream) => stream.put(first_row, cells),
            None => self
                .output
                .file()
                .write_all_at(bytemuck::cast_slice(cells), offset),
        }
        .map_err(Error::io("write", self.output.path()))
    }

    fn needs_order(&self) -> bool {
        self.stream.is_some()
    }
}
