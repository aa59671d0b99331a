//! Where the file of an imported module is found.

use std::path::{Path, PathBuf};

use flora_compiler::{Language, Operator};

use crate::source::{OBJECT_EXTENSION, SourceFile, is_object, read_object};

/// The folders to search after that of the importing file.
#[derive(Clone, Debug, Default)]
pub struct ModulePath {
    pub folders: Vec<PathBuf>,
}

impl ModulePath {
    /// The file of `module`, whose name may have its extension already. The nearest folder wins,
    /// and within one a source wins over an object, which may be older.
    pub fn find(&self, module: &str, importer: &Path) -> Option<PathBuf> {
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

    /// The operators that `module` brings, if it has a file that can be read. Whether a module
    /// that has none is an error only shows when the importer is loaded.
    pub fn operators(&self, module: &str, importer: &Path) -> Option<Vec<Operator>> {
        let path = self.find(module, importer)?;
        Some(if is_object(&path) {
            Operator::declared_in(&*read_object(&path).ok()?)
        } else {
            SourceFile::read(&path).ok()?.source().operators()
        })
    }
}
