//! A program that is compiled once, and loaded into any number of engines.

use std::path::Path;
use std::sync::Arc;

use flora_compiler::{Language, Source};
use flora_format::object::{Object, Verified};

use crate::Error;
use crate::module_path::ModulePath;
use crate::report::Report;
use crate::source::{SourceFile, is_object, read_object};

/// It is cheap to clone, and threads can share it.
#[derive(Clone, Debug)]
pub struct Program {
    pub(crate) object: Arc<Verified>,
    /// For messages to quote.
    pub(crate) text: Option<Arc<str>>,
    warnings: Arc<[Report]>,
}

impl Program {
    /// Compiles a source, or reads an object.
    pub fn from_file(path: impl AsRef<Path>) -> Result<Program, Error> {
        if is_object(path.as_ref()) {
            return Ok(Program::of(read_object(path.as_ref())?));
        }
        let SourceFile { name, text, language } = SourceFile::read(path.as_ref())?;
        Program::from_text(&name, &text, language)
    }

    /// Messages call the text `name`.
    pub fn from_text(name: &str, text: &str, language: Language) -> Result<Program, Error> {
        let source = Source { name, text, language };
        let compiled = ModulePath::default().compiler(false).compile(source);
        let reports =
            Report::of_diagnostics(source, &compiled.included, compiled.diagnostics).collect();
        let Some(object) = compiled.object else { return Err(Error::Rejected(reports)) };
        Ok(Program {
            text: Some(text.into()),
            warnings: reports.into(),
            ..Program::of(verified(object)?)
        })
    }

    /// From the contents of a `.O` file.
    pub fn from_bytes(bytes: &[u8]) -> Result<Program, Error> {
        let object = Object::decode(bytes)
            .map_err(|error| Report::error(format!("cannot read the program: {error}")))?;
        Ok(Program::of(object))
    }

    fn of(object: Verified) -> Program {
        Program { object: object.into(), text: None, warnings: Arc::default() }
    }

    /// The contents of its `.O` file.
    pub fn to_bytes(&self) -> Vec<u8> {
        self.object.encode()
    }

    /// What the compiler had to say.
    pub fn warnings(&self) -> &[Report] {
        &self.warnings
    }
}

/// What the compiler has just made.
pub(crate) fn verified(object: Object) -> Result<Verified, Report> {
    let source = object.source.clone();
    object.verify().map_err(|error| {
        Report::error(format!("the compiler made unsound code of `{source}`: {error}"))
    })
}
