//! `cargo bench --features bench [NAME [SIZE]]`. `docs/performance.md` lists the names.

fn main() -> std::process::ExitCode {
    meterbench::bench::run()
}
