//! The PathLP shell.

#![forbid(unsafe_code)]

use std::process::ExitCode;

use clap::error::ErrorKind;
use clap::{CommandFactory, Parser};
use flora::run::EngineFlags;
use flora::shell::pathlp::{Arguments, Shell};

#[global_allocator]
static ALLOCATOR: flora::Allocator = flora::ALLOCATOR;

/// The arguments whose order does not matter.
#[derive(Parser)]
#[command(
    name = "pathlp",
    about = "Loads PathLP files, and answers queries as you type them. `pathlp -h` lists its own arguments.",
    version,
    override_usage = "pathlp [ARGUMENT]..."
)]
struct Options {
    #[command(flatten)]
    engine: EngineFlags,
}

fn main() -> ExitCode {
    let arguments = Arguments::read(std::env::args_os().skip(1))
        .unwrap_or_else(|why| Options::command().error(ErrorKind::InvalidValue, why).exit());
    let words = ["pathlp"].into_iter().chain(arguments.engine.iter().map(String::as_str));
    let options: Options = flora::command_line::parse(words.map(Into::into));
    Shell::new(options.engine.into()).run(&arguments)
}
