//! `pathlp`: the shell. Its own arguments are obeyed in order, so clap reads only the engine's.

use std::process::ExitCode;

use clap::error::ErrorKind;
use clap::{CommandFactory, Parser};

use super::flags::EngineFlags;
use crate::shell::pathlp::{Arguments, Shell};

const ARGUMENTS: &str = "\
Arguments:
  These are obeyed from left to right.
  FILE                 Load it               -stdin, _       Load the standard input
  -new M               Create a module       -module M       Make it the current one
  -tom M FILE          Load into a module    -reset          Erase all modules
  -stab, -stb M        Check def, or M       -state          Show the flags
  -halt, -hlt STATUS   Leave                 -h, -help       List the shell's commands

Flags:
  The first of each pair is the default.
  -won, -woff          warnings              -await, -aall   answers
  -empty, -enormal     equality              -tinf, -tcheck  typing
  -saut, -sinit        stability             -bno, -btrace   tracing
  -work, -debug        testing

Examples:
  pathlp model.ppl                            Load a model, then ask
  pathlp -tcheck model.ppl -stab -halt        Check its types and constraints
  echo '?x:book;' | pathlp -aall model.ppl    Take the queries from a pipe";

/// Loads PathLP files, and answers queries as you type them.
#[derive(Parser)]
#[command(name = "pathlp", version, after_help = ARGUMENTS, disable_help_flag = true)]
#[command(override_usage = "pathlp [OPTIONS] [ARGUMENT]...")]
struct Options {
    #[command(flatten)]
    engine: EngineFlags,

    /// Print help
    #[arg(long, action = clap::ArgAction::Help)]
    help: Option<bool>,
}

pub fn main() -> ExitCode {
    let arguments = Arguments::read(std::env::args_os().skip(1))
        .unwrap_or_else(|why| Options::command().error(ErrorKind::InvalidValue, why).exit());
    let words = ["pathlp"].into_iter().chain(arguments.engine.iter().map(String::as_str));
    let options: Options = super::parse(words.map(Into::into));
    Shell::new(options.engine.into()).run(&arguments)
}
