//! The warning about calls of methods that nothing in the whole program defines.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use flora_compiler::{Language, Method, Outline};
use flora_format::object::{Object, Place};

use super::messages::is_near;
use crate::report::Report;

/// Seeking a similar method takes long in a large program, so only so many warnings get a hint.
const MOST_HINTS: usize = 100;

const MOST_ASKED: usize = 1000;

/// What has been loaded and asked.
#[derive(Default)]
pub struct Methods {
    /// In order of loading.
    files: Vec<File>,
    /// What the queries have asserted.
    queries: Outline,
    /// Their calls that have not been judged, each with its query.
    asked: BTreeMap<Method, (Place, String)>,
}

struct File {
    path: PathBuf,
    module: String,
    source: String,
    outline: Outline,
}

/// A warning, and where it points.
pub struct Undefined {
    pub report: Report,
    pub place: Place,
    pub site: Site,
}

pub enum Site {
    /// The name of a source.
    File(String),
    /// The text of a query.
    Query(String),
}

/// In PathLP, an edge that nothing states is no more remarkable than a node.
fn outline(object: &Object) -> Outline {
    let mut outline = Outline::of(object);
    outline.called.retain(|_, _| object.language != Language::PathLp.name());
    outline
}

impl Methods {
    pub fn note_file(&mut self, path: &Path, module: &str, object: &Object) {
        self.files.retain(|file| file.path != path);
        let (source, outline) = (object.source.clone(), outline(object));
        self.files.push(File { path: path.into(), module: module.into(), source, outline });
    }

    pub fn note_query(&mut self, text: &str, object: &Object) {
        let Outline { defined, called, .. } = outline(object);
        self.queries.defined.extend(defined);
        // A program that embeds the engine never asks for the warnings.
        for (method, place) in called.into_iter().take(MOST_ASKED.saturating_sub(self.asked.len()))
        {
            self.asked.entry(method).or_insert_with(|| (place, text.to_owned()));
        }
    }

    /// Judges each call once.
    pub fn take_undefined(&mut self) -> Vec<Undefined> {
        let mut calls = Vec::new();
        for File { module, source, outline, .. } in &mut self.files {
            let mut own: Vec<_> = outline.called.drain().collect();
            own.sort_unstable_by_key(|(method, place)| (place.line, place.column, method.clone()));
            let call =
                |(method, place)| (module.clone(), method, place, Site::File(source.clone()));
            calls.extend(own.into_iter().map(call));
        }
        for (method, (place, text)) in std::mem::take(&mut self.asked) {
            calls.push(("user".to_owned(), method, place, Site::Query(text)));
        }
        calls.retain(|(module, method, ..)| {
            !self.outlines(module).any(|outline| outline.is_open || outline.defines(method))
        });
        let warning = |(number, (module, method, place, site)): (usize, (String, Method, _, _))| {
            let mut report = Report::warning(format!("nothing defines the method `{method}`"));
            let nearest = (number < MOST_HINTS).then(|| self.nearest(&module, &method)).flatten();
            report.hint = nearest.map(|near| format!("did you mean `{near}`?"));
            Undefined { report, place, site }
        };
        calls.into_iter().enumerate().map(warning).collect()
    }

    fn outlines(&self, module: &str) -> impl Iterator<Item = &Outline> {
        let files = self.files.iter().filter(move |file| file.module == module);
        files.map(|file| &file.outline).chain((module == "user").then_some(&self.queries))
    }

    /// A method with a similar name, or with the same name and another arrow or other arguments.
    fn nearest(&self, module: &str, wanted: &Method) -> Option<&Method> {
        let (symbol, _) = wanted.name.as_ref()?;
        let defined = self.outlines(module).flat_map(|outline| &outline.defined);
        let scored = defined.filter_map(|known| {
            let distance = strsim::osa_distance(symbol, &known.name.as_ref()?.0);
            let unlike = [
                known.arrow.contains('='),
                known.arrow != wanted.arrow,
                known.arguments != wanted.arguments,
            ];
            is_near(symbol, distance).then_some((distance, unlike, known))
        });
        scored.min().map(|(.., known)| known)
    }
}
