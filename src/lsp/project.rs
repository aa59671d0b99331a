//! The texts that the editor has open, and the other sources in its folders.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant, SystemTime};

use flora_compiler::{Language, Mention, Symbol, is_generated};
use lsp_types::{Diagnostic, Uri};
use url::Url;
use walkdir::{DirEntry, WalkDir};

use super::document::Document;
use crate::module_path::ModulePath;
use crate::source::SourceFile;

/// Larger files are data, which is only read once it is opened.
const LARGEST_FILE: u64 = 4 << 20;
/// The root may be a home folder.
const MOST_ENTRIES: usize = 20_000;
const TIME_BETWEEN_WALKS: Duration = Duration::from_secs(2);

pub(super) struct Project {
    roots: BTreeSet<PathBuf>,
    modules: ModulePath,
    open: BTreeMap<String, Document>,
    /// Each file with its time. It has no document if it is generated or unreadable.
    stored: BTreeMap<PathBuf, (Option<SystemTime>, Option<Document>)>,
    last_walk: Option<Instant>,
    /// Those whose diagnostics the editor has yet to get.
    changed: Vec<Uri>,
}

fn path_of(uri: &Uri) -> Option<PathBuf> {
    Url::parse(uri.as_str()).ok()?.to_file_path().ok()
}

fn language_of(path: &Path) -> Option<Language> {
    Language::from_extension(path.extension()?.to_str()?)
}

impl Project {
    pub fn new(roots: Vec<Uri>, modules: ModulePath) -> Self {
        let folders = modules.folders.iter().filter_map(|it| std::path::absolute(it).ok());
        Project {
            roots: roots.iter().filter_map(path_of).chain(folders).collect(),
            modules,
            open: BTreeMap::new(),
            stored: BTreeMap::new(),
            last_walk: None,
            changed: Vec::new(),
        }
    }

    pub fn open(&mut self, uri: Uri, language_id: &str, text: &str) {
        let path = path_of(&uri).unwrap_or_default();
        let language = language_of(&path).or(Language::from_editor_name(language_id));
        let language = language.unwrap_or(Language::Flora);
        if let Some(folder) = path.parent()
            && !self.roots.iter().any(|root| folder.starts_with(root))
        {
            self.roots.insert(folder.into());
            self.last_walk = None;
        }
        let name = path.display().to_string();
        self.put(Document::new(uri, name, language, text, &self.modules));
    }

    pub fn change(&mut self, uri: &Uri, text: &str) {
        if let Some(old) = self.open.remove(uri.as_str()) {
            self.put(Document::new(old.uri, old.name, old.language, text, &self.modules));
        }
    }

    fn put(&mut self, document: Document) {
        self.note_change(document.uri.clone());
        self.open.insert(document.uri.as_str().into(), document);
    }

    pub fn close(&mut self, uri: Uri) {
        self.open.remove(uri.as_str());
        self.last_walk = None;
        self.note_change(uri);
    }

    /// Any open text may include or import the saved one.
    pub fn note_save(&mut self) {
        let uris: Vec<_> = self.open.values().map(|document| document.uri.clone()).collect();
        uris.into_iter().for_each(|uri| self.note_change(uri));
    }

    fn note_change(&mut self, uri: Uri) {
        if !self.changed.contains(&uri) {
            self.changed.push(uri);
        }
    }

    pub fn fresh_diagnostics(&mut self) -> Vec<(Uri, Vec<Diagnostic>)> {
        let changed = std::mem::take(&mut self.changed);
        let of = |uri: &Uri| self.open.get(uri.as_str()).map(Document::diagnostics);
        changed.into_iter().map(|uri| (uri.clone(), of(&uri).unwrap_or_default())).collect()
    }

    /// Brings the stored files up to date.
    pub fn read_folders(&mut self) {
        if self.last_walk.is_some_and(|last| last.elapsed() < TIME_BETWEEN_WALKS) {
            return;
        }
        let is_wanted = |entry: &DirEntry| {
            let name = entry.file_name().to_string_lossy();
            entry.depth() == 0
                || !(name.starts_with('.') || ["target", "node_modules"].contains(&&*name))
        };
        let mut known = std::mem::take(&mut self.stored);
        for root in &self.roots {
            let entries = WalkDir::new(root).into_iter().filter_entry(is_wanted).take(MOST_ENTRIES);
            for entry in entries.flatten().filter(|it| language_of(it.path()).is_some()) {
                let Ok(file) = entry.path().metadata() else { continue };
                if file.is_file() && file.len() <= LARGEST_FILE {
                    let time = file.modified().ok();
                    let unchanged = known.remove(entry.path()).filter(|old| old.0 == time);
                    let read = || (time, read(entry.path(), &self.modules));
                    self.stored
                        .entry(entry.path().into())
                        .or_insert_with(|| unchanged.unwrap_or_else(read));
                }
            }
        }
        self.last_walk = Some(Instant::now());
    }

    pub fn document(&self, uri: &Uri) -> Option<&Document> {
        self.open.get(uri.as_str()).or_else(|| self.stored.get(&path_of(uri)?)?.1.as_ref())
    }

    /// An open text stands for its file.
    pub fn documents(&self) -> impl Iterator<Item = &Document> {
        let stored = self.stored.values().filter_map(|(_, document)| document.as_ref());
        let is_closed = |file: &&Document| self.open.values().all(|open| open.name != file.name);
        self.open.values().chain(stored.filter(is_closed))
    }

    pub fn mentions(&self) -> impl Iterator<Item = (&Document, &Mention)> {
        self.documents().flat_map(|it| it.mentions().iter().map(move |mention| (it, mention)))
    }

    pub fn mentions_of(&self, symbol: &Symbol) -> Vec<(&Document, &Mention)> {
        self.mentions().filter(|(_, mention)| mention.symbol == *symbol).collect()
    }
}

fn read(path: &Path, modules: &ModulePath) -> Option<Document> {
    let file = SourceFile::read(path).ok().filter(|file| !is_generated(file.text.as_bytes()))?;
    let uri = Url::from_file_path(path).ok()?.as_str().parse().ok()?;
    Some(Document::new(uri, file.name, file.language, &file.text, modules))
}
