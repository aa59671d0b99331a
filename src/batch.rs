//! What `florac` does: compiling files to `.P` and `.O`, or printing either.

use std::collections::HashMap;
use std::fs::{self, File};
use std::io::{self, ErrorKind, Read, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use flora_compiler::{Compiler, Language, is_generated};
use flora_format::object::Object;

use crate::report::Report;
use crate::source::{OBJECT_EXTENSION, SourceFile, is_object, read_object};
use crate::writing::{draft, folder_of, unwritable};

const WRONG_USAGE: u8 = 2;

/// What to make of each file.
#[derive(Clone, Debug)]
pub enum Output {
    /// Write files into this folder, or else beside their sources.
    Files(Option<PathBuf>),
    PrintProlog,
    PrintBytecode,
}

pub struct Batch {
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
    pub fn new(compiler: Compiler, output: Output) -> Self {
        Batch { compiler, output }
    }

    /// Handles every file, also after one has failed, and reports on standard error.
    pub fn run(&self, files: &[PathBuf]) -> ExitCode {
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
                write_files(&object_path(path, folder.as_deref()), &object, listing.as_deref())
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

/// Writes an object and, beside it, its listing. Neither appears until both are complete.
pub(crate) fn write_files(
    object_path: &Path,
    object: &Object,
    listing: Option<&str>,
) -> Result<(), Report> {
    let (listing_path, encoded) =
        (object_path.with_extension(Language::Prolog.name()), object.encode());
    let mut files = vec![(object_path, encoded.as_slice())];
    if let Some(listing) = listing {
        check_replaceable(&listing_path)?;
        files.push((&listing_path, listing.as_bytes()));
    }
    let folder = folder_of(object_path);
    fs::create_dir_all(folder).map_err(|error| match error.kind() {
        ErrorKind::AlreadyExists => unwritable(object_path, "its folder is a file"),
        _ => unwritable(object_path, error),
    })?;
    let drafts = files.into_iter().map(|(path, bytes)| {
        // The kind alone, as the whole error names a temporary file that the user never sees.
        draft(folder, |out| out.write_all(bytes))
            .map(|draft| (path, draft))
            .map_err(|e| unwritable(path, e.kind()))
    });
    for (path, draft) in drafts.collect::<Result<Vec<_>, _>>()? {
        draft.persist(path).map_err(|failure| unwritable(path, failure.error))?;
    }
    Ok(())
}

/// Refuses to lose a `.P` file that somebody wrote.
fn check_replaceable(path: &Path) -> Result<(), Report> {
    let mut start = Vec::new();
    match File::open(path).and_then(|file| file.take(1024).read_to_end(&mut start)) {
        Ok(_) if is_generated(&start) => Ok(()),
        Ok(_) => Err(unwritable(path, "a file that florac did not generate has that name")
            .with_hint("rename one of the two files, or choose another folder with `-o`")),
        Err(error) if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) => {
            Ok(())
        }
        Err(error) => Err(unwritable(path, error)),
    }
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
