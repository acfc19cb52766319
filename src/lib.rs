//! Compiles PLC ladder logic to IEC 61131-3 Instruction List, proves the result, and finds races.

mod api;
mod base;
mod check;
mod cli;
mod diagnose;
mod draw;
mod il;
mod ladder;
mod messages;
mod net;
mod project;
mod read;
mod report;
mod scan;
mod solve;
#[cfg(test)]
#[allow(dead_code, reason = "the tests in tests/ use the rest")]
#[path = "../tests/support/mod.rs"]
mod support;
mod syntax;
mod table;
mod timed;
mod topology;
mod types;
mod verify;

pub use api::{CompileOptions, Engine, Outcome, Project, RunOptions, Source};
pub use base::Severity;
pub use check::Verdict;
#[doc(hidden)]
pub use cli::main;
pub use il::Target;
pub use messages::{Message, Messages};
