//! The compiler's command line.

#![forbid(unsafe_code)]

use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Parser, ValueEnum};
use flora::batch::{Batch, Output};
use flora::module_path::ModulePath;
use flora_compiler::{Compiler, Options};

#[global_allocator]
static ALLOCATOR: flora::Allocator = flora::ALLOCATOR;

const EXAMPLES: &str = "\
Examples:
  florac staff.flr                 Write staff.P and staff.O beside the source
  florac -o build -I lib *.flr     Write into build/, and seek modules in lib/ too
  florac --emit p staff.flr        Show the Prolog that F-logic becomes
  florac --emit asm staff.O        Show the bytecode of an object

Exit status: 0 compiled, 1 a file has an error, 2 wrong usage.";

/// Compiles F-logic, PathLP, Datalog and Prolog to Flora's bytecode.
#[derive(Parser)]
#[command(name = "florac", version, after_help = EXAMPLES, arg_required_else_help = true)]
struct Arguments {
    /// Sources (.flr, .ppl, .dl, .dfl, .fchr) give a .P and a .O file; Prolog (.P, .pl) gives a .O file
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,

    /// Write into this folder, not beside each source
    #[arg(short, value_name = "DIR", conflicts_with = "emit")]
    output: Option<PathBuf>,

    /// Print the Prolog (p) or the bytecode (asm), and write no files
    #[arg(long, value_name = "FORM")]
    emit: Option<Form>,

    /// 1 compiles F-logic as if it had `:- eqlevel(1).`
    #[arg(long, value_name = "N", default_value_t = 0, value_parser = clap::value_parser!(u8).range(..=1))]
    eqlevel: u8,

    /// Do not give each method a predicate of its own
    #[arg(long)]
    no_specialize: bool,

    /// Do not share the unification of what clause heads have in common
    #[arg(long)]
    no_factor: bool,

    /// Let PathLP's #exec run its command
    #[arg(long)]
    allow_exec: bool,

    /// Seek modules and included files here, after the folder of the file that names them
    #[arg(short = 'I', value_name = "DIR")]
    include: Vec<PathBuf>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Form {
    #[value(alias = "P")]
    P,
    Asm,
}

fn main() -> ExitCode {
    let arguments: Arguments = flora::command_line::parse(std::env::args_os());
    let options = Options {
        specialize: !arguments.no_specialize,
        factor: !arguments.no_factor,
        ..Options::default()
    };
    let output = match arguments.emit {
        Some(Form::P) => Output::PrintProlog,
        Some(Form::Asm) => Output::PrintBytecode,
        None => Output::Files(arguments.output),
    };
    let base = ModulePath { folders: arguments.include }.compiler(arguments.allow_exec);
    let compiler = Compiler { options, equality: arguments.eqlevel == 1, ..base };
    Batch::new(compiler, output).run(&arguments.files)
}
