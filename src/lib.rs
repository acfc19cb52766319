//! Compiles PLC ladder logic to IEC 61131-3 Instruction List, proves the result, and finds races.

mod api;
mod base;
mod cli;
mod draw;
mod il;
mod ladder;
mod messages;
mod project;
mod read;
mod scan;
mod solve;
mod syntax;
mod table;
mod topology;
mod types;
mod verify;

pub use api::{CompileOptions, Engine, Outcome, Project, RunOptions, Source};
pub use base::Severity;
#[doc(hidden)]
pub use cli::main;
pub use il::Target;
pub use messages::{Message, Messages};
