//! `florac`: compiles files to `.P` and `.O`, or prints either.

use std::collections::HashMap;
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::{Parser, ValueEnum};
use flora_compiler::{Compiler, Language, Options};
use flora_format::object::Object;

use crate::module_path::ModulePath;
use crate::report::Report;
use crate::source::{OBJECT_EXTENSION, SourceFile, is_object, read_object};
use crate::writing::{folder_of, write_compiled};

const WRONG_USAGE: u8 = 2;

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

pub fn main() -> ExitCode {
    let arguments: Arguments = super::parse(std::env::args_os());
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
    Batch { compiler, output }.run(&arguments.files)
}

/// What to make of each file.
#[derive(Clone, Debug)]
enum Output {
    /// Write files into this folder, or else beside their sources.
    Files(Option<PathBuf>),
    PrintProlog,
    PrintBytecode,
}

struct Batch {
    compiler: Compiler,
    output: Output,
}

/// A failure whose report has been printed.
struct Reported;

impl From<Report> for Reported {
    fn from(report: Report) -> Self {
        report.print();
        Reported
    }
}

impl Batch {
    /// Handles every file, also after one has failed, and reports on standard error.
    fn run(&self, files: &[PathBuf]) -> ExitCode {
        if let Output::Files(folder) = &self.output
            && let Err(report) = check_distinct(files, folder.as_deref())
        {
            report.print();
            return WRONG_USAGE.into();
        }
        let failures = files.iter().filter(|file| self.handle(file).is_err()).count();
        if failures == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE }
    }

    fn handle(&self, path: &Path) -> Result<(), Reported> {
        if is_object(path) {
            let object = read_object(path)?;
            return Ok(match self.output {
                Output::PrintBytecode => print(&object.disassemble()),
                _ => Err(Report::error(format!("`{}` is compiled already", path.display()))
                    .with_hint("name its source, or see its bytecode with `--emit asm`")),
            }?);
        }
        let file = SourceFile::read(path)?;
        let (object, listing) = self.compile(&file)?;
        Ok(match &self.output {
            Output::Files(folder) => {
                write_compiled(&object_path(path, folder.as_deref()), &object, listing.as_deref())
            }
            Output::PrintProlog => print(&listing.unwrap_or_default()),
            Output::PrintBytecode => print(&object.disassemble()),
        }?)
    }

    fn compile(&self, file: &SourceFile) -> Result<(Object, Option<String>), Reported> {
        let compiled = match (&self.output, file.language) {
            (Output::PrintBytecode, _) | (Output::Files(_), Language::Prolog) => {
                self.compiler.compile(file.source())
            }
            _ => self.compiler.compile_with_listing(file.source()),
        };
        Report::print_all(Report::of_diagnostics(
            file.source(),
            &compiled.included,
            compiled.diagnostics,
        ));
        Ok((compiled.object.ok_or(Reported)?, compiled.listing))
    }
}

fn object_path(source: &Path, folder: Option<&Path>) -> PathBuf {
    let beside = source.with_extension(OBJECT_EXTENSION);
    match (folder, beside.file_name()) {
        (Some(folder), Some(name)) => folder.join(name),
        _ => beside,
    }
}

/// Refuses two sources that would write the same object, however their folders are spelled.
fn check_distinct(files: &[PathBuf], folder: Option<&Path>) -> Result<(), Report> {
    let mut writers = HashMap::new();
    for file in files.iter().filter(|file| !is_object(file)) {
        let object = object_path(file, folder);
        let folder = folder_of(&object);
        let folder = folder.canonicalize().unwrap_or_else(|_| folder.to_owned());
        if let Some(first) = writers.insert((folder, file.file_stem()), file) {
            let [first, second, object] = [first, file, &object].map(|path| path.display());
            return Err(Report::error(format!(
                "`{first}` and `{second}` would both write `{object}`"
            ))
            .with_hint("leave one out, or give them different names"));
        }
    }
    Ok(())
}

fn print(text: &str) -> Result<(), Report> {
    let mut out = io::stdout().lock();
    match out.write_all(text.as_bytes()).and_then(|()| out.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Report::error(format!("cannot write to standard output: {error}")))
        }
        _ => Ok(()),
    }
}
