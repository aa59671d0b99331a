//! The preprocessor: macros, conditions and included files. It stops at its first error.

mod arithmetic;
mod conditions;
mod directives;
mod macros;
mod mode;
mod origins;

use std::rc::Rc;

use bumpalo::Bump;

pub(super) use origins::Origins;

use super::lexer::{line_length, name_length};
use crate::limits::MOST_BYTES;
use crate::{Compiler, Diagnostic, Diagnostics, Included, Source};
use conditions::Condition;
use macros::{Bindings, Macros};
use mode::{Mode, Piece};

/// The text that macros and repeated files may add: so many bytes, and so many for each of the files.
/// At worst that is two million goals of one clause, which take about 2 GB to compile.
const ROOM: usize = 4 << 20;
const ROOM_PER_BYTE: usize = 64;

type Outcome<T> = Result<T, String>;

pub(super) struct Expanded<'a> {
    pub text: &'a str,
    pub origins: Origins,
    pub included: Vec<Included>,
}

pub(super) fn expand<'a>(
    arena: &'a Bump,
    source: Source<'a>,
    compiler: &Compiler,
    diagnostics: &mut Diagnostics,
) -> Expanded<'a> {
    let starts_line = |at: usize| {
        matches!(source.text[..at].trim_end_matches([' ', '\t']).bytes().last(), None | Some(b'\n'))
    };
    if !source.text.match_indices('#').any(|(at, _)| starts_line(at)) {
        return Expanded { text: source.text, origins: Origins::default(), included: Vec::new() };
    }
    let mut preprocessor = Preprocessor {
        compiler,
        diagnostics,
        macros: Macros::new(ROOM + ROOM_PER_BYTE * source.text.len()),
        saved_modes: Vec::new(),
        out: String::with_capacity(source.text.len()),
        origins: Origins::default(),
        files: Vec::new(),
        open: Vec::new(),
    };
    let file = preprocessor.register(source.name, source.text);
    let outcome = preprocessor.file(file);
    let Preprocessor { out, origins, files, .. } = preprocessor;
    let text =
        outcome.map_err(|error| diagnostics.push(error)).map_or("", |()| arena.alloc_str(&out));
    let included =
        files[1..].iter().map(|it| Included { name: it.name.clone(), text: it.text.clone() });
    Expanded { text, origins, included: included.collect() }
}

struct File {
    name: String,
    text: String,
    /// The offset of its first byte.
    base: u32,
}

struct Preprocessor<'c> {
    compiler: &'c Compiler,
    diagnostics: &'c mut Diagnostics,
    macros: Macros,
    saved_modes: Vec<Mode>,
    out: String,
    origins: Origins,
    /// The source is the first.
    files: Vec<Rc<File>>,
    /// The files that are being read, the innermost last.
    open: Vec<Rc<File>>,
}

impl Preprocessor<'_> {
    fn register(&mut self, name: &str, text: &str) -> Rc<File> {
        let base = self.files.last().map_or(0, |last| last.base + last.text.len() as u32 + 1);
        self.files.push(Rc::new(File { name: name.to_owned(), text: text.to_owned(), base }));
        self.files[self.files.len() - 1].clone()
    }

    fn file(&mut self, file: Rc<File>) -> Result<(), Diagnostic> {
        self.open.push(file.clone());
        let (text, mut conditions) = (file.text.as_str(), Vec::<Condition>::new());
        let mut at = if text.starts_with("#!") { line_length(text) } else { 0 };
        while at < text.len() {
            let (rest, origin) = (&text[at..], file.base + at as u32);
            let starts_line = at == 0 || text.as_bytes()[at - 1] == b'\n';
            let line = if starts_line { rest.trim_start_matches([' ', '\t']) } else { "" };
            if line.starts_with('#') {
                let (indent, length) = (rest.len() - line.len(), continued_length(line));
                let origin = origin + indent as u32;
                let whole = origin..origin + line_length(line) as u32;
                self.directive(&line[..length].replace("\\\n", " "), whole, &mut conditions)?;
                at += indent + length;
            } else if conditions.last().is_none_or(|condition| condition.is_active) {
                at += self
                    .piece(rest, origin)
                    .map_err(|why| Diagnostic::error(origin..origin, why))?;
            } else {
                at += self.macros.mode.piece(rest).1;
            }
        }
        self.open.pop();
        match conditions.last() {
            Some(&Condition { at, .. }) => Err(Diagnostic::error(at..at, "this has no `#endif`")),
            None => Ok(()),
        }
    }

    /// Passes on the start of `text`, and says how much that was.
    fn piece(&mut self, text: &str, origin: u32) -> Outcome<usize> {
        let (piece, length) = self.macros.mode.piece(text);
        match piece {
            Piece::Word
                if let Some((value, length)) =
                    self.macros.call(text, length, &Bindings::default())? =>
            {
                return self.emit(&value, origin, false).map(|()| length);
            }
            Piece::Hidden => self.emit(" ", origin, false)?,
            _ => self.emit(&text[..length], origin, true)?,
        }
        Ok(length)
    }

    fn emit(&mut self, text: &str, origin: u32, is_copy: bool) -> Outcome<()> {
        if self.out.len() + text.len() > MOST_BYTES {
            return Err("the text grows larger than 2 GiB".to_owned());
        }
        self.origins.note(self.out.len(), origin, is_copy);
        self.out.push_str(text);
        Ok(())
    }
}

/// The length of a line, with those that a backslash joins to it.
fn continued_length(text: &str) -> usize {
    let mut ends = text.match_indices('\n').map(|(at, _)| at);
    ends.find(|&end| !text[..end].ends_with('\\')).unwrap_or(text.len())
}

/// The first word of a text, and what follows it.
fn first_word(text: &str) -> (&str, &str) {
    let text = text.trim_start();
    text.split_at(name_length(text))
}
