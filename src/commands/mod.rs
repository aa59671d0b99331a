//! The four commands: their arguments, and what they do with them.

mod flags;
pub mod flora;
pub mod florac;
pub mod florarun;
mod graph;
mod manual_page;
pub mod pathlp;

use std::ffi::OsString;
use std::io::Write;
use std::process::ExitCode;

use clap::{Arg, ArgAction, Parser, value_parser};
use clap_complete::Shell;

use crate::Error;

/// As [`Parser::parse_from`], with the options `--completions` and `--man`, which end the process.
fn parse<T: Parser>(words: impl IntoIterator<Item = OsString>) -> T {
    let option = |name, help| Arg::new(name).long(name).help(help).exclusive(true);
    let completions = option("completions", "Print the completions for a shell");
    let mut command = T::command()
        .next_help_heading("Installation")
        .arg(completions.value_name("SHELL").value_parser(value_parser!(Shell)))
        .arg(option("man", "Print the manual page").action(ArgAction::SetTrue));
    let matches = command.try_get_matches_from_mut(words).unwrap_or_else(|error| error.exit());
    let mut text = Vec::new();
    if let Some(&shell) = matches.get_one::<Shell>("completions") {
        let name = command.get_name().to_owned();
        clap_complete::generate(shell, &mut command, name, &mut text);
    } else if matches.get_flag("man") {
        manual_page::write(command, &mut text).expect("a vector takes any text");
    } else {
        return T::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    }
    let written = std::io::stdout().write_all(&text).map_err(Error::from);
    let status = exit_status(written.map(|()| ExitCode::SUCCESS));
    std::process::exit(i32::from(status != ExitCode::SUCCESS))
}

/// Prints the error, unless the listener has.
fn exit_status(outcome: Result<ExitCode, Error>) -> ExitCode {
    outcome.unwrap_or_else(|error| match error {
        Error::Halted(status) => ExitCode::from(status as u8),
        Error::Rejected(_) => ExitCode::FAILURE,
        Error::Failed(report) => {
            report.print();
            ExitCode::FAILURE
        }
    })
}
