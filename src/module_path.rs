//! How the compiler reaches what a source names: imported modules, included files and commands.

use std::path::{Path, PathBuf};
use std::process::Stdio;

use flora_compiler::{Compiler, Included, Language, Operator};

use crate::engine::library;
use crate::source::{OBJECT_EXTENSION, SourceFile, decode, is_object, read_object, read_text};

/// The folders to search after that of the importing file.
#[derive(Clone, Debug, Default)]
pub struct ModulePath {
    pub folders: Vec<PathBuf>,
}

impl ModulePath {
    /// A compiler that seeks files here.
    pub(crate) fn compiler(&self, allows_exec: bool) -> Compiler {
        let (modules, includes) = (self.clone(), self.clone());
        Compiler {
            imported_operators: Some(Box::new(move |module, importer| {
                modules.operators(module, importer.as_ref()).unwrap_or_default()
            })),
            read_included: Some(Box::new(move |name, includer| {
                includes.included(name, includer.as_ref())
            })),
            run_command: allows_exec.then_some(output_of),
            ..Compiler::default()
        }
    }

    /// One that reads no file and runs no command.
    pub(crate) fn sandboxed_compiler() -> Compiler {
        Compiler {
            imported_operators: Some(Box::new(|module, _| library::operators(module))),
            read_included: Some(Box::new(|_, _| Err("the sandbox allows no `#include`".into()))),
            ..Compiler::default()
        }
    }

    fn included(&self, name: &str, includer: &Path) -> Result<Included, String> {
        let folders = includer.parent().into_iter().chain(self.folders.iter().map(AsRef::as_ref));
        let path = folders.map(|folder| folder.join(name)).find(|path| path.is_file());
        let path = path.ok_or_else(|| {
            format!("there is no file `{name}` beside this one or in a folder of -I")
        })?;
        let text = read_text(&path).map_err(|report| {
            let hint = report.hint.as_ref().map(|hint| format!(" ({hint})")).unwrap_or_default();
            let fault = report.to_string();
            format!("cannot include `{name}`: {}{hint}", fault.lines().next().unwrap_or_default())
        })?;
        Ok(Included { name: path.display().to_string(), text })
    }

    /// The file of `module`, whose name may have its extension already. The nearest folder wins,
    /// and within one a source wins over an object, which may be older.
    pub(crate) fn find(&self, module: &str, importer: &Path) -> Option<PathBuf> {
        let extensions = || Language::EXTENSIONS.iter().map(|e| e.0).chain([OBJECT_EXTENSION]);
        let names: Vec<String> = match module.rsplit_once('.') {
            Some((_, given)) if extensions().any(|known| known == given) => vec![module.to_owned()],
            _ => extensions().map(|extension| format!("{module}.{extension}")).collect(),
        };
        let folders = importer.parent().into_iter().chain(self.folders.iter().map(AsRef::as_ref));
        folders
            .flat_map(|folder| names.iter().map(|name| folder.join(name)))
            .find(|path| path.is_file())
    }

    /// The operators that `module` brings, if it has a file that can be read or is the library's.
    /// Whether any other module is an error only shows when the importer is loaded.
    pub(crate) fn operators(&self, module: &str, importer: &Path) -> Option<Vec<Operator>> {
        let Some(path) = self.find(module, importer) else {
            return Some(library::operators(module));
        };
        Some(if is_object(&path) {
            Operator::declared_in(&*read_object(&path).ok()?)
        } else {
            SourceFile::read(&path).ok()?.source().operators()
        })
    }
}

fn output_of(command: &str) -> Result<String, String> {
    let output =
        flora_vm::shell_command(command).stdin(Stdio::null()).stderr(Stdio::inherit()).output();
    let output = output.map_err(|error| format!("cannot run the command: {error}"))?;
    if !output.status.success() {
        return Err(format!("the command has failed ({})", output.status));
    }
    decode(command, output.stdout).map_err(|_| "the command's output is not text".to_owned())
}
