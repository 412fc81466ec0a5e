//! Exact all-pairs shortest paths.
