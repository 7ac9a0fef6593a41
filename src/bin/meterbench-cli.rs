//! The command line.

fn main() -> std::process::ExitCode {
    meterbench::run_cli()
}
