//! Runs one untrusted program.
