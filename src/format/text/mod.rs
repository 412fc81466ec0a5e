//! Graphs as text.

pub mod decode;
