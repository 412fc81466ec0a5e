//! The library's one error type. Every message is fit to show to a user as it is.

use std::io;
use std::path::Path;

/// The result of anything in this crate that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a graph could not be read, solved or written.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The input or a setting is wrong; the text says how.
    #[error("{0}")]
    Invalid(String),

    /// A path exists, but its length does not fit below [`NO_PATH`](crate::NO_PATH).
    #[error(
        "the distance from vertex {from} to vertex {to} is 1073741823 or more, \
         which would read as \"no path\"; scale the weights down"
    )]
    Overflow {
        /// Where the path starts.
        from: usize,
        /// Where it ends.
        to: usize,
    },

    /// The job cannot fit in memory, on the disk or on the GPU.
    #[error("{what} needs {needed} bytes of {resource}, but only {available} are available")]
    TooLarge {
        /// What does not fit.
        what: String,
        /// What it does not fit in, such as `memory`.
        resource: &'static str,
        /// Bytes needed.
        needed: u64,
        /// Bytes available.
        available: u64,
    },

    /// The operating system refused something.
    #[error("cannot {action}: {cause}")]
    Io {
        /// What was being done, such as `write out.bin`.
        action: String,
        /// The system's answer.
        cause: io::Error,
    },

    /// The CUDA driver or the GPU failed.
    #[error("{0}")]
    Gpu(String),
}

impl Error {
    /// For `map_err`: turns an I/O error into "cannot VERB PATH: cause".
    #[doc(hidden)]
    pub fn io<'a, E: Into<io::Error>>(verb: &'a str, path: &'a Path) -> impl Fn(E) -> Self + 'a {
        move |cause| Self::Io {
            action: format!("{verb} {}", path.display()),
            cause: cause.into(),
        }
    }
}
