//! What all four commands can say about themselves.

use std::ffi::OsString;
use std::io::Write;

use clap::{Arg, ArgAction, Parser, value_parser};
use clap_complete::Shell;

/// As [`Parser::parse_from`], with the options `--completions` and `--man`, which end the process.
pub fn parse<T: Parser>(words: impl IntoIterator<Item = OsString>) -> T {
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
        clap_mangen::Man::new(command).render(&mut text).expect("a vector takes any text");
    } else {
        return T::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    }
    let written = std::io::stdout().write_all(&text).map_err(crate::Error::from);
    let is_done = crate::run::exit_status(written.map(|()| std::process::ExitCode::SUCCESS));
    std::process::exit(i32::from(is_done != std::process::ExitCode::SUCCESS))
}
