//! `flora`: the shell, and the tools that come with it.

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;

use super::flags::EngineFlags;
use super::graph::Graph;
use crate::lsp::Lsp;
use crate::shell::flora::Shell;

const EXAMPLES: &str = "\
Examples:
  flora staff.flr                       Load a file, then ask
  echo 'P:clerk.' | flora staff.flr     Take the queries from a pipe
  flora graph staff.flr -o classes.svg  Draw the classes";

/// Answers F-logic queries as you type them.
#[derive(Parser)]
#[command(name = "flora", version, after_help = EXAMPLES, args_conflicts_with_subcommands = true)]
struct Arguments {
    #[command(subcommand)]
    tool: Option<Tool>,

    /// Sources (.flr, .dl, .dfl, .fchr, .P, .pl) and objects (.O) to load first
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,

    #[command(flatten)]
    engine: EngineFlags,
}

#[derive(clap::Subcommand)]
enum Tool {
    Graph(Box<Graph>),
    Lsp(Lsp),
}

pub fn main() -> ExitCode {
    let arguments: Arguments = super::parse(std::env::args_os());
    match arguments.tool {
        Some(Tool::Graph(graph)) => graph.execute(),
        Some(Tool::Lsp(server)) => server.execute(),
        None => Shell::new(arguments.engine.into()).run(&arguments.files),
    }
}
