//! A test-only stand-in for `libcuda.so` that interprets PTX.
