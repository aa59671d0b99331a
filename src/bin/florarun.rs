//! Runs programs and queries from the command line.

#![forbid(unsafe_code)]

use std::path::PathBuf;
use std::process::ExitCode;

use clap::error::ErrorKind;
use clap::{CommandFactory, Parser};
use flora::run::{DataFlags, EngineFlags, Format, Run, parse_language};
use flora::{Engine, Language};

#[global_allocator]
static ALLOCATOR: flora::Allocator = flora::ALLOCATOR;

const EXAMPLES: &str = "\
Examples:
  florarun staff.flr                           Run the queries in a file
  florarun staff.O -q 'P:clerk[age->A]'        Ask a compiled program
  florarun rules.flr data.flr -q main          Files add up to one knowledge base
  florarun rules.flr --objects clerk=staff.csv -q 'P:senior' --format csv
                                               Apply rules to your own data
  florarun staff.flr --why 'ann:senior'        Show a proof, or what is missing
  florarun staff.flr --check                   Find values that break their signatures
  florarun staff.flr --stats --profile         See what the run costs, and where

Exit status: 0 ran (also when the answer is no), 1 an error or a failed test,
2 wrong usage, 3 --check found violations.";

/// Runs F-logic, PathLP and Prolog programs, from source or compiled.
#[derive(Parser)]
#[command(name = "florarun", version, after_help = EXAMPLES, arg_required_else_help = true)]
struct Arguments {
    /// Sources (.flr, .ppl, .dl, .dfl, .fchr, .P, .pl), which are compiled in memory, and objects (.O)
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,

    /// Ask this once the files are loaded; may be repeated
    #[arg(short = 'q', long = "query", value_name = "QUERY", allow_hyphen_values = true)]
    queries: Vec<String>,

    /// Show why each answer of this goal holds
    #[arg(long, value_name = "GOAL", allow_hyphen_values = true)]
    why: Vec<String>,

    /// Show why this goal has no answer
    #[arg(long, value_name = "GOAL", allow_hyphen_values = true)]
    why_not: Vec<String>,

    /// How many steps deep an explanation goes
    #[arg(long, value_name = "N", default_value_t = Engine::EXPLANATION_DEPTH as u64,
          value_parser = clap::value_parser!(u64).range(1..=Engine::MAX_EXPLANATION_DEPTH as u64))]
    depth: u64,

    /// The language of the queries: flr, ppl, dl, dfl, fchr or P [default: that of the last file]
    #[arg(long, value_name = "L", value_parser = parse_language)]
    lang: Option<Language>,

    /// How answers are printed. With json (JSON Lines) and csv they stream, and what the program
    /// writes goes to standard error
    #[arg(long, value_enum, default_value_t = Format::Text)]
    format: Format,

    /// At the end, print every atom of the model as a fact. It implies --strategy bottom-up
    #[arg(long)]
    model: bool,

    /// At the end, save the dynamic area as a .flr or .P file
    #[arg(long, value_name = "FILE")]
    save: Option<PathBuf>,

    /// At the end, report values outside their signatures, scalar methods with two values,
    /// blocked inheritance, cycles of classes, and PathLP's broken constraints
    #[arg(long)]
    check: bool,

    /// At the end, print the time, the memory and the largest tables
    #[arg(long)]
    stats: bool,

    /// At the end, print where the time went, by method and by source line
    #[arg(long)]
    profile: bool,

    #[command(flatten)]
    engine: EngineFlags,

    #[command(flatten)]
    data: DataFlags,
}

fn main() -> ExitCode {
    let Arguments {
        files,
        queries,
        why,
        why_not,
        depth,
        lang,
        format,
        model,
        save,
        check,
        stats,
        profile,
        engine,
        data,
    } = flora::command_line::parse(std::env::args_os());
    let (explained, depth, options) = ([why, why_not].concat(), depth as usize, engine.into());
    let run = Run {
        files,
        queries,
        explained,
        depth,
        language: lang,
        options,
        data,
        format,
        model,
        save,
        check,
        stats,
        profile,
    };
    if let Some(misuse) = run.misuse() {
        Arguments::command().error(ErrorKind::ArgumentConflict, misuse).exit();
    }
    run.execute()
}
