//! The Slurm executor and `hw3a --shard`, on a real Slurm:
//!
//! ```text
//! scripts/test-cluster.sh cargo test --test slurm -- --ignored
//! ```

mod cluster;
#[path = "../judge/desk.rs"]
#[allow(dead_code, reason = "these tests use a part")]
mod desk;
mod executor;
mod shard;
#[path = "../support/mod.rs"]
mod support;
