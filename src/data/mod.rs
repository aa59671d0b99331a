//! The user's data files, read whole into an object of rows.

mod delimited;
mod facts;
mod json;
mod layout;
mod numbers;
mod options;
mod rdf;
mod rows;

use std::path::Path;

pub(crate) use facts::Facts;
use flora_format::object::Place;
pub use options::{DataFormat, DataOptions, Decimal};

use crate::progress::Progress;
use crate::report::Report;
use crate::source::read_data;

/// What a data file is to be read as.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Data {
    /// Rows of the predicate with this name.
    Facts(String),
    /// Members of this class, with their methods.
    Objects(String),
    Rdf,
}

/// A data file, decoded.
struct Input<'a> {
    name: &'a str,
    text: &'a str,
    options: &'a DataOptions,
    progress: &'a Progress,
}

impl Input<'_> {
    fn error(&self, line: u32, message: impl Into<String>) -> Report {
        self.error_at(Place { line, column: 0 }, message)
    }

    fn error_at(&self, place: Place, message: impl Into<String>) -> Report {
        Report::error(message).at(self.name, place, Some(self.text))
    }
}

/// The file's facts, and any warnings about them.
pub(crate) fn read(
    data: &Data,
    path: &Path,
    options: &DataOptions,
    progress: &Progress,
) -> Result<(Facts, Vec<Report>), Report> {
    let (name, text) = (path.display().to_string(), read_data(path)?);
    let input = Input { name: &name, text: &text, options, progress };
    if text.trim_start().is_empty() {
        return Err(input.error(0, "the file is empty"));
    }
    progress.expect(text.len());
    let format = options.format.or_else(|| DataFormat::of_path(path));
    let mut facts = Facts::new(options.sets.unwrap_or(false));
    let mut warnings = Vec::new();
    match (data, format) {
        (Data::Rdf, None | Some(DataFormat::Turtle)) => rdf::read(&input, &mut facts)?,
        (Data::Rdf, _) => {
            return Err(input
                .error(0, "this is not RDF")
                .with_hint("RDF is read from Turtle and N-Triples"));
        }
        (_, Some(DataFormat::Turtle)) => {
            return Err(input
                .error(0, "this is RDF")
                .with_hint("load it with `--rdf` or `load_rdf`"));
        }
        (Data::Facts(predicate), Some(DataFormat::Json)) => {
            json::relation(&input, predicate, &mut facts)?
        }
        (Data::Objects(class), Some(DataFormat::Json)) => json::objects(&input, class, &mut facts)?,
        (Data::Facts(predicate), _) => {
            warnings = delimited::relation(&input, format, predicate, &mut facts)?
        }
        (Data::Objects(class), _) => {
            warnings = delimited::objects(&input, format, class, &mut facts)?
        }
    }
    Ok((facts, warnings))
}

/// Which of these columns names an object: `id`, or else the first.
pub(crate) fn naming_column(headers: &[impl AsRef<str>]) -> usize {
    let named = |is_id: fn(&str) -> bool| headers.iter().position(|header| is_id(header.as_ref()));
    named(|name| name == "id")
        .or_else(|| named(|name| name.eq_ignore_ascii_case("id")))
        .unwrap_or(0)
}
