//! The `locarray` command.

fn main() -> std::process::ExitCode {
    locarray::cli::main()
}
