//! The rows of a delimited file. One without a quote is only split, which is much faster.

use std::borrow::Cow;

use csv_core::{ReadFieldResult, Reader, ReaderBuilder};

/// A row that is not blank.
#[derive(Clone, Default)]
pub(super) struct Row<'a> {
    /// Space around a cell counts only inside quotes.
    cells: Vec<Cow<'a, str>>,
    pub line: u32,
    /// Where it starts in the text.
    pub offset: usize,
    pub follows_blank: bool,
    /// The reader lets a stray quote swallow the rows up to the next one.
    pub has_stray_quote: bool,
}

impl Row<'_> {
    pub fn width(&self) -> usize {
        self.cells.len()
    }

    #[inline]
    pub fn cells(&self) -> impl Iterator<Item = &str> {
        self.cells.iter().map(|cell| &**cell)
    }

    pub fn cell(&self, column: usize) -> &str {
        &self.cells[column]
    }
}

#[inline]
fn trimmed(cell: &str) -> &str {
    let is_tight = cell
        .bytes()
        .next()
        .zip(cell.bytes().last())
        .is_none_or(|(a, z)| a.is_ascii_graphic() && z.is_ascii_graphic());
    if is_tight { cell } else { cell.trim() }
}

pub(super) struct Rows<'a> {
    /// It ends with a line break.
    text: &'a str,
    delimiter: u8,
    offset: usize,
    line: u32,
    reader: Box<Reader>,
}

impl<'a> Rows<'a> {
    pub fn new(text: &'a str, offset: usize, delimiter: u8) -> Rows<'a> {
        let (line, reader) = (
            text[..offset].matches('\n').count() as u32 + 1,
            ReaderBuilder::new().delimiter(delimiter).build(),
        );
        Rows { text, delimiter, offset, line, reader: reader.into() }
    }

    /// Says whether there was another row.
    pub fn read(&mut self, row: &mut Row<'a>) -> bool {
        (row.follows_blank, row.has_stray_quote) = (false, false);
        while self.offset < self.text.len() {
            (row.line, row.offset) = (self.line, self.offset);
            if !self.split(row) {
                self.unquote(row);
            }
            if row.has_stray_quote || row.cells().any(|cell| !cell.is_empty()) {
                return true;
            }
            row.follows_blank = true;
        }
        false
    }

    /// Gives up at a quote.
    fn split(&mut self, row: &mut Row<'a>) -> bool {
        let (mut rest, delimiter) = (&self.text[self.offset..], self.delimiter);
        row.cells.clear();
        while let Some(end) = memchr::memchr3(delimiter, b'\n', b'"', rest.as_bytes()) {
            let byte = rest.as_bytes()[end];
            if byte == b'"' {
                break;
            }
            row.cells.push(trimmed(&rest[..end]).into());
            rest = &rest[end + 1..];
            if byte == b'\n' {
                (self.offset, self.line) = (self.text.len() - rest.len(), self.line + 1);
                return true;
            }
        }
        false
    }

    fn unquote(&mut self, row: &mut Row<'a>) {
        row.cells.clear();
        // The reader finds where each cell ends. Its text is taken from the file, to check the quotes.
        let (mut start, mut unused) = (self.offset, [0; 256]);
        loop {
            let (result, taken, _) =
                self.reader.read_field(&self.text.as_bytes()[self.offset..], &mut unused);
            self.offset += taken;
            let is_last = match result {
                ReadFieldResult::Field { record_end } => record_end,
                ReadFieldResult::End => true,
                ReadFieldResult::InputEmpty | ReadFieldResult::OutputFull => continue,
            };
            let raw = &self.text[std::mem::replace(&mut start, self.offset)..self.offset];
            let raw = trimmed(raw.strip_suffix([char::from(self.delimiter), '\n']).unwrap_or(raw));
            let inner = raw.strip_prefix('"').map(|rest| rest.strip_suffix('"'));
            let cell = match inner {
                None => raw.into(),
                Some(Some(inner)) if !inner.contains('"') => inner.into(),
                Some(Some(inner)) if inner.split("\"\"").all(|part| !part.contains('"')) => {
                    inner.replace("\"\"", "\"").into()
                }
                Some(_) => {
                    row.has_stray_quote = true;
                    Cow::from(raw)
                }
            };
            row.cells.push(if cell.trim().is_empty() { Cow::default() } else { cell });
            if is_last {
                self.line += self.text[row.offset..self.offset].matches('\n').count() as u32;
                return;
            }
        }
    }
}
