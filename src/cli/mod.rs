//! The command line runs the same jobs as the window. Each command has a file that holds its arguments.

mod archive;
mod archive_check;
mod average;
mod clock;
mod collect;
mod command;
mod common;
mod connect;
mod console;
mod diagnose;
mod failure;
mod history;
mod json;
mod link_args;
mod lists;
mod observer;
mod output;
mod printer;
mod profile;
mod raw;
mod read;
mod report;
mod sampling;
mod scan;
mod settings;
mod simulate;
mod site_progress;
mod statement;
mod stored;
mod verify;
mod watch;
mod write;

use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use self::common::Common;
use self::console::Console;
use self::failure::{Failure, Result};
use self::link_args::LinkArgs;

/// Reads, sets up and backs up Modbus metering devices.
///
/// Results go to standard output, progress and prompts to standard error.
/// Exit codes: 0 success, 1 the device or the line failed, 2 bad usage or input.
#[derive(Parser)]
#[command(name = "meterbench-cli", version)]
struct Cli {
    #[command(subcommand)]
    command: CliCommand,
    #[command(flatten)]
    common: Common,
}

#[derive(Subcommand)]
enum CliCommand {
    /// List this computer's serial ports
    Ports,
    /// List the supported models
    Devices,
    /// Tell which device answers
    Identify(LinkArgs),
    /// Read parameters
    Read(read::Args),
    /// Write settings, and read them back
    Write(write::Args),
    /// Run one of the device's commands, or list them
    #[command(name = "command")]
    Run(command::Args),
    /// Show, set or correct the device's clock
    Clock(clock::Args),
    /// Read parameters repeatedly
    Watch(watch::Args),
    /// Download what is new in an archive, then print what is stored
    Archive(archive::Args),
    /// Find the devices on a line
    Scan(scan::Args),
    /// Send any PDU
    Raw(raw::Args),
    /// Make a profile from a register list
    Profile(profile::Args),
    /// Save, compare and load settings files
    Settings(settings::Args),
    /// List what was written, when and by whom
    History(history::Args),
    /// List, rename, delete or move the stored devices
    Stored(stored::Args),
    /// Make a printable report
    Report(report::Args),
    /// Download what is new from every device of a project
    Collect(collect::Args),
    /// Average parameters over a time
    Average(average::Args),
    /// Run a verification plan
    Verify(verify::Args),
    /// Make a diagnostic report to send to the developers
    Diagnose(diagnose::Args),
    /// Serve simulated devices to other programs
    Simulate(simulate::Args),
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
}

/// Runs the command line on the process's own arguments.
pub fn run() -> ExitCode {
    let Cli { command, common } = Cli::try_parse().unwrap_or_else(|error| crate::text::exit_with_usage(&error));
    let console = Console::start(common);
    let done = match command {
        CliCommand::Ports => lists::ports(&console),
        CliCommand::Devices => lists::devices(&console),
        CliCommand::Identify(link) => read::identify(&console, &link),
        CliCommand::Read(args) => read::run(&console, &args),
        CliCommand::Write(args) => write::run(&console, &args),
        CliCommand::Run(args) => command::run(&console, &args),
        CliCommand::Clock(args) => clock::run(&console, &args),
        CliCommand::Watch(args) => watch::run(&console, &args),
        CliCommand::Archive(args) => archive::run(&console, &args),
        CliCommand::Scan(args) => scan::run(&console, &args),
        CliCommand::Raw(args) => raw::run(&console, &args),
        CliCommand::Profile(args) => profile::run(&console, &args),
        CliCommand::Settings(args) => settings::run(&console, &args),
        CliCommand::Stored(args) => stored::run(&console, &args),
        CliCommand::History(args) => history::run(&console, &args),
        CliCommand::Report(args) => report::run(&console, &args),
        CliCommand::Collect(args) => collect::run(&console, &args),
        CliCommand::Average(args) => average::run(&console, &args),
        CliCommand::Verify(args) => verify::run(&console, &args),
        CliCommand::Diagnose(args) => diagnose::run(&console, &args),
        CliCommand::Simulate(args) => simulate::run(&console, &args),
        CliCommand::Completions { shell } => lists::completions(&console, shell, Cli::command()),
    };
    let done = done.and(console.finish_capture());
    let Err(failure) = done else { return ExitCode::SUCCESS };
    if failure.code != 0 {
        console.note(failure.tell(console.t));
    }
    ExitCode::from(failure.code)
}

#[cfg(test)]
mod tests {
    #[test]
    fn all_help_has_its_russian() {
        let missing = crate::text::untranslated_help(&<super::Cli as clap::CommandFactory>::command());
        assert!(missing.is_empty(), "add to i18n/help.ru.txt: {missing:#?}");
    }
}
