//! The interactive shell.

#![forbid(unsafe_code)]

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;
use flora::run::EngineFlags;
use flora::shell::flora::Shell;

#[global_allocator]
static ALLOCATOR: flora::Allocator = flora::ALLOCATOR;

const EXAMPLES: &str = "\
Examples:
  flora staff.flr                       Load a file, then ask
  echo 'P:clerk.' | flora staff.flr     Take the queries from a pipe";

/// Answers F-logic queries as you type them.
#[derive(Parser)]
#[command(name = "flora", version, after_help = EXAMPLES)]
struct Arguments {
    /// Sources (.flr, .P, .pl) and objects (.O) to load first
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,

    #[command(flatten)]
    engine: EngineFlags,
}

fn main() -> ExitCode {
    let arguments = Arguments::parse();
    Shell::new(arguments.engine.into()).run(&arguments.files)
}
