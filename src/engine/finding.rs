//! Where the file is that a running program names.

use std::path::{Path, PathBuf};

use bumpalo::Bump;
use flora_format::{Offset, Term};
use flora_vm::{Machine, Outcome};

use super::host::{KnownSource, QUERY, Text, Workspace};
use crate::module_path::ModulePath;

impl Workspace {
    /// Beside the file that asks, else beside any that is loaded, else in the current folder,
    /// else in a folder that `library_directory/1` names.
    pub fn find(&self, machine: &mut Machine, name: &str) -> Outcome<Option<PathBuf>> {
        if machine.is_sandboxed() {
            return Ok(None);
        } else if let Some(path) = self.find_nearby(machine, name) {
            return Ok(Some(path));
        }
        let folders = library_directories(machine)?;
        Ok(ModulePath { folders }.find(name, Path::new(QUERY)))
    }

    fn find_nearby(&self, machine: &Machine, name: &str) -> Option<PathBuf> {
        let files = self.files();
        let caller = machine.caller().and_then(|origin| match files.sources.get(&*origin.source) {
            Some(KnownSource { text: Text::OnDisk(path), .. }) => Some(path.as_path()),
            _ => None,
        });
        let mut importers = caller
            .into_iter()
            .chain(files.paths.iter().rev().map(PathBuf::as_path))
            .chain([Path::new(QUERY)]);
        importers.find_map(|importer| self.options.modules.find(name, importer))
    }

    /// The first of these files beside the one that asks, in the current folder, in those of `-I`,
    /// or beside any that is loaded.
    pub(super) fn find_file(&self, machine: &Machine, names: &[String]) -> Option<PathBuf> {
        let files = self.files();
        let caller =
            machine.caller().and_then(|origin| match &files.sources.get(&*origin.source)?.text {
                Text::OnDisk(path) => path.parent(),
                _ => None,
            });
        let given = self.options.modules.folders.iter().map(PathBuf::as_path);
        let others = files.paths.iter().rev().filter_map(|path| path.parent());
        let folders = caller.into_iter().chain([Path::new("")]).chain(given).chain(others);
        folders
            .flat_map(|folder| names.iter().map(|name| folder.join(name)))
            .find(|path| path.is_file())
    }
}

fn library_directories(machine: &mut Machine) -> Outcome<Vec<PathBuf>> {
    let (arena, mut folders) = (Bump::new(), Vec::new());
    let goal = Term::apply(&arena, "library_directory", &[Term::Var(0)], Offset::NONE);
    let mut query = machine.open_term(goal);
    loop {
        match machine.next(&mut query) {
            Ok(Some(_)) => {
                if let &[Term::Atom(folder, _)] = machine.bindings(&query, &arena) {
                    folders.push(folder.into());
                }
            }
            Ok(None) => break,
            Err(exception) => return Err(machine.close_after(query, exception)),
        }
    }
    machine.close(query);
    Ok(folders)
}
