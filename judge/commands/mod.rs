//! The subcommands that work on one suite: flags in, text and an exit code out.

mod flags;
pub mod run;
