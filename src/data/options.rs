//! What a user can say about a data file that it does not tell by itself.

use std::path::Path;

use flora_compiler::Language;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DataFormat {
    Csv,
    Tsv,
    /// An array, or one value after another, as in JSON Lines.
    Json,
    /// N-Triples is a part of it.
    Turtle,
}

impl DataFormat {
    const NAMES: &[(&str, DataFormat)] = &[
        ("csv", DataFormat::Csv),
        ("tsv", DataFormat::Tsv),
        ("json", DataFormat::Json),
        ("jsonl", DataFormat::Json),
        ("ndjson", DataFormat::Json),
        ("ttl", DataFormat::Turtle),
        ("nt", DataFormat::Turtle),
    ];

    pub(super) fn of_path(path: &Path) -> Option<DataFormat> {
        choice(path.extension()?.to_str()?, DataFormat::NAMES).ok()
    }
}

/// The mark before a number's fraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Decimal {
    Point,
    Comma,
}

/// What is `None` is found out from the file.
#[derive(Clone, Debug, Default)]
pub struct DataOptions {
    pub format: Option<DataFormat>,
    /// Whether a relation's first row names its columns.
    pub header: Option<bool>,
    pub delimiter: Option<u8>,
    pub decimal: Option<Decimal>,
    /// Whether the methods of objects are `->>`, as PathLP needs them, and not `->`.
    pub sets: Option<bool>,
    /// Whether an IRI is cut down to what follows its last `#` or `/`.
    pub local_names: bool,
}

fn choice<T: Copy>(given: &str, known: &[(&str, T)]) -> Result<T, String> {
    let found = known.iter().find(|known| known.0.eq_ignore_ascii_case(given));
    found.map(|known| known.1).ok_or_else(|| {
        let names: Vec<_> = known.iter().map(|known| known.0).collect();
        format!("expected one of `{}`, found `{given}`", names.join("`, `"))
    })
}

impl DataOptions {
    /// With the methods that this language can see, unless they are chosen.
    pub(crate) fn in_language(&self, language: Language) -> DataOptions {
        DataOptions { sets: self.sets.or(Some(language == Language::PathLp)), ..*self }
    }

    /// Sets an option by its name, as the command line and programs do.
    pub fn set(&mut self, option: &str, value: &str) -> Result<(), String> {
        let truths = [("yes", true), ("no", false), ("true", true), ("false", false)];
        match option {
            "format" => self.format = Some(choice(value, DataFormat::NAMES)?),
            "header" => self.header = Some(choice(value, &truths)?),
            "decimal" => {
                self.decimal =
                    Some(choice(value, &[("point", Decimal::Point), ("comma", Decimal::Comma)])?)
            }
            "methods" => self.sets = Some(choice(value, &[("scalar", false), ("set", true)])?),
            "names" => self.local_names = choice(value, &[("full", false), ("local", true)])?,
            "delimiter" => {
                self.delimiter = Some(match value.as_bytes() {
                    &[mark] if !matches!(mark, b'"' | b'\n' | b'\r') => mark,
                    _ => choice(value, &[("comma", b','), ("semicolon", b';'), ("tab", b'\t')])?,
                })
            }
            _ => {
                let known = "`format`, `header`, `delimiter`, `decimal`, `methods` and `names`";
                return Err(format!("there is no option `{option}`, only {known}"));
            }
        }
        Ok(())
    }
}
