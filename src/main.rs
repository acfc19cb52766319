//! The `rungc` command.

fn main() -> std::process::ExitCode {
    rungc::main()
}
