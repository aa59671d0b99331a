//! Runs programs and queries from the command line.

#![forbid(unsafe_code)]

use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

use clap::Parser;
use flora::module_path::ModulePath;
use flora::run::{Run, parse_language, parse_seconds, parse_size};
use flora::{EngineOptions, Language, Settings, default_memory};

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

const EXAMPLES: &str = "\
Examples:
  florarun staff.flr                           Run the queries in a file
  florarun staff.O -q 'P:clerk[age->A]'        Ask a compiled program
  florarun rules.flr data.flr -q main          Files add up to one knowledge base

Exit status: 0 ran (also when the answer is no), 1 an error, 2 wrong usage.";

/// Runs F-logic and Prolog programs, from source or compiled.
#[derive(Parser)]
#[command(name = "florarun", version, after_help = EXAMPLES, arg_required_else_help = true)]
struct Arguments {
    /// Sources (.flr, .P, .pl), which are compiled in memory, and objects (.O)
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,

    /// Ask this once the files are loaded; may be repeated
    #[arg(short = 'q', long = "query", value_name = "QUERY", allow_hyphen_values = true)]
    queries: Vec<String>,

    /// The language of the queries: flr or P [default: that of the last file]
    #[arg(long, value_name = "L", value_parser = parse_language)]
    lang: Option<Language>,

    /// Stop each query at this many answers
    #[arg(long, value_name = "N")]
    limit: Option<std::num::NonZeroUsize>,

    /// The most memory for stacks, tables and clauses, such as 512M or 4G [default: half
    /// of the machine's]
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    memory: Option<usize>,

    /// Raise an error in a query that runs for longer
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds)]
    timeout: Option<Duration>,

    /// Seek imported modules here, after the folder of the importing file; may be repeated
    #[arg(short = 'I', value_name = "DIR")]
    include: Vec<PathBuf>,
}

fn main() -> ExitCode {
    let arguments = Arguments::parse();
    let options = EngineOptions {
        machine: Settings {
            memory: arguments.memory.unwrap_or_else(default_memory),
            ..Settings::default()
        },
        modules: ModulePath { folders: arguments.include },
        limit: arguments.limit.map(Into::into),
        timeout: arguments.timeout,
        ..EngineOptions::default()
    };
    Run { files: arguments.files, queries: arguments.queries, language: arguments.lang, options }
        .execute()
}
