//! Decomposition trees to Instruction List, and whole projects to listings.
//!
//! `rules` is the one code generator. A target is a sequence of passes over its result: `calls` and `parentheses`
//! make it standard, `matiec` avoids that compiler's faults, and `peephole` removes what nothing needs.

mod body;
mod calls;
mod chart;
mod code;
mod configuration;
mod expressions;
mod matiec;
mod parentheses;
mod peephole;
mod print;
mod rules;
mod spelling;
mod write;

pub use spelling::Spelling;
pub use write::write;

use crate::base::{HashMap, RungId, Span};

/// The kind of Instruction List to write.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Target {
    /// IL as IEC 61131-3 defines it.
    #[default]
    Iec,
    /// The part of standard IL that matiec, the compiler of Beremiz and OpenPLC v3, gets right.
    Matiec,
    /// Yan and Zhang's notation, which no compiler accepts.
    Paper,
}

#[derive(Clone, Copy, Default)]
pub struct Options<'a> {
    pub target: Target,
    pub allow_bridges: bool,
    /// The POUs to write, if not all.
    pub pous: Option<&'a [usize]>,
    /// More text for the comment above a network.
    pub annotate: Option<&'a dyn Fn(RungId) -> String>,
    /// Whether to fill [`Listing::rungs`].
    pub keep_lines: bool,
}

pub struct Listing {
    pub text: String,
    pub spelling: Spelling,
    /// The lines of each network, each with the element that it was made for.
    pub rungs: HashMap<RungId, Vec<(String, Span)>>,
}
