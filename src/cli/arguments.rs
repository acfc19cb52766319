//! The commands and their flags. These are part of the released interface.

use crate::{Engine, Target};
use clap::{Args, Parser, Subcommand, ValueEnum};
use std::path::PathBuf;

/// Compiles PLC ladder logic to IEC 61131-3 Instruction List, proves the result, and finds races.
#[derive(Parser)]
#[command(name = "rungc", version, after_help = "\
Example:
  rungc compile plc.xml -o plc.il

Exit status: 0 success; 1 errors, a race or a violation; 2 wrong usage or file access; 3 undecided.")]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
    /// The form of the diagnostics, which go to standard error
    #[arg(long, global = true, value_enum, default_value_t, value_name = "FORMAT")]
    pub message_format: MessageFormat,
    /// When diagnostics are coloured; `auto` follows the terminal and NO_COLOR
    #[arg(long, global = true, value_enum, default_value_t, value_name = "WHEN")]
    pub color: Colour,
    /// Hide a warning by its code, or all `warnings`
    #[arg(long, short = 'A', global = true, value_name = "CODE", value_delimiter = ',')]
    pub allow: Vec<String>,
    /// Make a warning an error by its code, or all `warnings`
    #[arg(long, short = 'D', global = true, value_name = "CODE", value_delimiter = ',')]
    pub deny: Vec<String>,
}

#[derive(Subcommand)]
pub enum Command {
    /// Compile ladders to Instruction List
    #[command(after_help = "Example:\n  rungc compile plc.xml --target matiec -o plc.il")]
    Compile(Compile),
    /// Execute a program scan by scan, from a table of inputs
    #[command(after_help = "Example:\n  rungc run plc.xml --inputs inputs.csv --vcd scans.vcd")]
    Run(Run),
    /// Prove that the listing does what the ladder does
    #[command(after_help = "Example:\n  rungc verify plc.xml --il edited.il")]
    Verify(Verify),
    /// Explain a diagnostic code, or list them all
    #[command(after_help = "Example:\n  rungc explain E106")]
    Explain {
        /// A code such as E106
        code: Option<String>,
    },
    /// Print a completion script for a shell
    #[command(after_help = "Example:\n  rungc completions bash > ~/.local/share/bash-completion/completions/rungc")]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

#[derive(Args)]
pub struct Input {
    /// The files of one project; `-` is standard input
    #[arg(required = true, value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// Only this POU or task, and what it calls
    #[arg(long, value_name = "NAME")]
    pub pou: Option<String>,
    /// Write the result to this file instead of standard output
    #[arg(short, long, value_name = "OUT")]
    pub output: Option<PathBuf>,
}

#[derive(Args)]
pub struct Compile {
    #[command(flatten)]
    pub input: Input,
    /// The kind of IL
    #[arg(long, value_enum, default_value_t)]
    pub target: AnyTarget,
    /// Compile rungs that are not series-parallel, with help variables
    #[arg(long)]
    pub allow_bridges: bool,
    /// Draw each rung in the comment above its network
    #[arg(long)]
    pub annotate: bool,
    /// The stage of the compiler to write
    #[arg(long, value_enum, default_value_t, value_name = "STAGE")]
    pub emit: Stage,
}

#[derive(Args)]
pub struct Run {
    #[command(flatten)]
    pub input: Input,
    /// A table with the clock in `time_ms`, a column for each input, and a row for each scan
    #[arg(long, value_name = "CSV")]
    pub inputs: PathBuf,
    /// What to evaluate
    #[arg(long, value_enum, default_value_t)]
    pub engine: RunEngine,
    /// The listing that `--engine il` evaluates
    #[arg(long, value_enum, default_value_t)]
    pub target: StandardTarget,
    /// Also write the scans as a waveform
    #[arg(long, value_name = "OUT")]
    pub vcd: Option<PathBuf>,
    /// Also show the pins and variables of function block instances
    #[arg(long)]
    pub instances: bool,
}

#[derive(Args)]
pub struct Verify {
    #[command(flatten)]
    pub input: Input,
    /// The listing to prove [default: both]
    #[arg(long, value_enum)]
    pub target: Option<StandardTarget>,
    /// Check this listing instead of a freshly compiled one
    #[arg(long, value_name = "LISTING")]
    pub il: Option<PathBuf>,
    /// Accepted so that the flags of `compile` can be reused; bridges are always allowed here
    #[arg(long)]
    pub allow_bridges: bool,
}

#[derive(Clone, Copy, Default, PartialEq, ValueEnum)]
pub enum MessageFormat {
    #[default]
    Human,
    Json,
    Sarif,
}

#[derive(Clone, Copy, Default, PartialEq, ValueEnum)]
pub enum Colour {
    #[default]
    Auto,
    Always,
    Never,
}

#[derive(Clone, Copy, Default, ValueEnum)]
pub enum AnyTarget {
    /// Standard IL
    #[default]
    Iec,
    /// The part of it that matiec (Beremiz, OpenPLC v3) gets right
    Matiec,
    /// The notation of Yan and Zhang's paper
    Paper,
}

#[derive(Clone, Copy, Default, ValueEnum)]
pub enum StandardTarget {
    #[default]
    Iec,
    Matiec,
}

#[derive(Clone, Copy, Default, PartialEq, ValueEnum)]
pub enum Stage {
    /// The listing
    #[default]
    Il,
    /// The topology graphs, in DOT
    Graph,
    /// The decomposition trees
    Tree,
}

#[derive(Clone, Copy, Default, ValueEnum)]
pub enum RunEngine {
    /// The networks themselves
    #[default]
    Ladder,
    /// The compiled listing, read back from its text
    Il,
}

impl From<AnyTarget> for Target {
    fn from(target: AnyTarget) -> Self {
        match target {
            AnyTarget::Iec => Target::Iec,
            AnyTarget::Matiec => Target::Matiec,
            AnyTarget::Paper => Target::Paper,
        }
    }
}

impl From<StandardTarget> for Target {
    fn from(target: StandardTarget) -> Self {
        match target {
            StandardTarget::Iec => Target::Iec,
            StandardTarget::Matiec => Target::Matiec,
        }
    }
}

impl From<RunEngine> for Engine {
    fn from(engine: RunEngine) -> Self {
        match engine {
            RunEngine::Ladder => Engine::Ladder,
            RunEngine::Il => Engine::Il,
        }
    }
}
