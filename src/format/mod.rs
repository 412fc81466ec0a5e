//! Bytes in, bytes out.

pub mod binary;
pub mod decode;
mod direct;
pub mod distances;
pub mod input;
pub mod matrix_file;
pub mod output;
pub mod shard;
pub mod text;
