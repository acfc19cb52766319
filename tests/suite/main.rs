//! Tests through the public API and the binary. They share one executable, which keeps linking short.
#![allow(clippy::unwrap_used, clippy::expect_used, clippy::panic, reason = "a test fails by panicking")]

#[path = "../support/mod.rs"]
mod support;

mod harness;
mod properties;
mod samples;
