//! Reading the files that users name: sources in the usual encodings, and objects.

use std::fmt::Display;
use std::fs::File;
use std::io::{ErrorKind, Read};
use std::path::Path;

use flora_compiler::{Language, Source};
use flora_format::Offset;
use flora_format::object::{Object, ObjectError, Verified};
use flora_format::text::Lines;

use crate::report::Report;

pub const OBJECT_EXTENSION: &str = "O";
/// A PathLP library is an object too.
pub const LIBRARY_EXTENSION: &str = "lpp";

/// Offsets into a text have 32 bits, and UTF-16 can grow by half when it is decoded.
const MAX_FILE_SIZE: u64 = 2 << 30;

/// A source file, decoded, with `\n` at the ends of its lines.
#[derive(Clone, Debug)]
pub struct SourceFile {
    pub name: String,
    pub text: String,
    pub language: Language,
}

impl SourceFile {
    pub fn read(path: &Path) -> Result<Self, Report> {
        Self::read_or_guess(path, None)
    }

    /// `guess` tells the language from the text, where the name does not.
    pub fn read_or_guess(path: &Path, guess: Option<fn(&str) -> Language>) -> Result<Self, Report> {
        let (file, name) = (open(path)?, path.display().to_string());
        let known = path.extension().and_then(|it| Language::from_extension(it.to_str()?));
        if known.is_none() && guess.is_none() {
            let known: Vec<_> =
                Language::EXTENSIONS.iter().map(|e| format!("`.{}`", e.0)).collect();
            return Err(Report::error(format!("cannot tell the language of `{name}`"))
                .with_hint(format!("a source's name ends in one of {}", known.join(", "))));
        }
        let text = decode(&name, read_all(file, path)?)?;
        let language = known.or(guess.map(|guess| guess(&text))).unwrap_or(Language::Prolog);
        Ok(SourceFile { name, text, language })
    }

    pub fn source(&self) -> Source<'_> {
        Source { name: &self.name, text: &self.text, language: self.language }
    }
}

/// Whether `path` has the name of an object file.
pub fn is_object(path: &Path) -> bool {
    path.extension()
        .is_some_and(|extension| extension == OBJECT_EXTENSION || extension == LIBRARY_EXTENSION)
}

pub fn read_text(path: &Path) -> Result<String, Report> {
    decode(&path.display().to_string(), read_all(open(path)?, path)?)
}

/// As [`read_text`], but what is no Unicode is Windows-1252, as spreadsheets save it. The text ends
/// with a line break.
pub(crate) fn read_data(path: &Path) -> Result<String, Report> {
    let mut bytes = read_all(open(path)?, path)?;
    // One stray byte in UTF-8 is damage, and a guess would garble all the other letters.
    let is_legacy = str::from_utf8(&bytes).is_err()
        && bytes.utf8_chunks().all(|chunk| chunk.valid().is_ascii())
        && encoding_rs::Encoding::for_bom(&bytes).is_none()
        && !bytes.contains(&0);
    if is_legacy {
        bytes = encoding_rs::WINDOWS_1252.decode_without_bom_handling(&bytes).0.into_owned().into();
    }
    let mut text = decode(&path.display().to_string(), bytes)?;
    // MS-DOS marked the end so.
    text.truncate(text.trim_end_matches('\u{1a}').len());
    if !text.ends_with('\n') {
        text.push('\n');
    }
    Ok(text)
}

pub fn read_object(path: &Path) -> Result<Verified, Report> {
    Object::decode(&read_all(open(path)?, path)?).map_err(|error| {
        let hint = match error {
            ObjectError::Newer(_) => "upgrade Flora, or compile its source again",
            _ => "compile its source again",
        };
        unreadable(path, error).with_hint(hint)
    })
}

fn open(path: &Path) -> Result<File, Report> {
    if path.is_dir() {
        return Err(unreadable(path, "it is a folder").with_hint("name the files in it"));
    }
    let sources = Language::EXTENSIONS.iter().map(|known| path.with_added_extension(known.0));
    File::open(path).map_err(|error| match error.kind() {
        ErrorKind::NotFound if let Some(near) = sources.into_iter().find(|it| it.is_file()) => {
            unreadable(path, "there is no such file")
                .with_hint(format!("did you mean `{}`?", near.display()))
        }
        ErrorKind::NotFound => unreadable(path, "there is no such file"),
        _ => unreadable(path, error),
    })
}

fn read_all(file: File, path: &Path) -> Result<Vec<u8>, Report> {
    let too_large =
        || unreadable(path, "it is larger than 2 GiB").with_hint("split it into several files");
    let size = file.metadata().map_or(0, |metadata| metadata.len());
    if size > MAX_FILE_SIZE {
        return Err(too_large());
    }
    let mut bytes = Vec::new();
    bytes.try_reserve_exact(size as usize).map_err(|error| unreadable(path, error))?;
    // A pipe tells no size in advance.
    let size = file.take(MAX_FILE_SIZE + 1).read_to_end(&mut bytes);
    if size.map_err(|error| unreadable(path, error))? as u64 > MAX_FILE_SIZE {
        return Err(too_large());
    }
    Ok(bytes)
}

fn unreadable(path: &Path, reason: impl Display) -> Report {
    Report::error(format!("cannot read `{}`: {reason}", path.display()))
}

/// The text of the file `name`, from UTF-8 or UTF-16, with `\n` at the ends of its lines.
pub fn decode(name: &str, mut bytes: Vec<u8>) -> Result<String, Report> {
    let text = match *bytes {
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => {
            return Err(unreadable(name.as_ref(), "it is in UTF-32").with_hint("save it as UTF-8"));
        }
        [0xFF, 0xFE, ..] => decode_utf16(name, &bytes[2..], u16::from_le_bytes),
        [0xFE, 0xFF, ..] => decode_utf16(name, &bytes[2..], u16::from_be_bytes),
        [0xEF, 0xBB, 0xBF, ..] => {
            bytes.drain(..3);
            decode_utf8(name, bytes)
        }
        _ if is_utf16(&bytes, 1) => decode_utf16(name, &bytes, u16::from_le_bytes),
        _ if is_utf16(&bytes, 0) => decode_utf16(name, &bytes, u16::from_be_bytes),
        _ => decode_utf8(name, bytes),
    }?;
    if let Some(nul) = text.find('\0') {
        let report = Report::error("the file holds a NUL character, so it is not text");
        return Err(point_at(report, name, &text, nul));
    }
    Ok(if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text })
}

/// Whether the text starts as UTF-16 does: its ASCII has a NUL at index `high` of each two bytes.
fn is_utf16(bytes: &[u8], high: usize) -> bool {
    let (pairs, _) = bytes[..bytes.len().min(4096)].as_chunks::<2>();
    let ascii = pairs.iter().filter(|pair| pair[high] == 0 && pair[1 - high].is_ascii()).count();
    4 * ascii > pairs.len() && !pairs.contains(&[0, 0])
}

fn decode_utf8(name: &str, bytes: Vec<u8>) -> Result<String, Report> {
    String::from_utf8(bytes).map_err(|error| {
        let (bytes, fault) = (error.as_bytes(), error.utf8_error());
        let byte = bytes[fault.valid_up_to()];
        let report = if fault.error_len().is_none() {
            Report::error("the file ends in the middle of a UTF-8 character")
                .with_hint("it may have been cut short, or be in another encoding")
        } else if bytes.contains(&0) {
            Report::error("the file holds binary data, not text")
                .with_hint("if it is UTF-16, save it with a byte-order mark, or as UTF-8")
        } else {
            Report::error(format!("the file is not UTF-8: it has the byte 0x{byte:02X} here"))
                .with_hint(
                    "it may be in Latin-1 or Windows-1252: save it as UTF-8, \
                     or convert it with `iconv -f WINDOWS-1252 -t UTF-8`",
                )
        };
        point_at(report, name, &String::from_utf8_lossy(bytes), fault.valid_up_to())
    })
}

fn decode_utf16(name: &str, bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, Report> {
    let (pairs, odd_byte) = bytes.as_chunks();
    let mut text = String::with_capacity(pairs.len());
    let all_paired = char::decode_utf16(pairs.iter().copied().map(unit))
        .all(|decoded| decoded.map(|character| text.push(character)).is_ok());
    if all_paired && odd_byte.is_empty() {
        return Ok(text);
    }
    let report = Report::error("the file is in UTF-16, but has half a character here")
        .with_hint("it may be damaged or cut short");
    Err(point_at(report, name, &text, text.len()))
}

fn point_at(report: Report, name: &str, text: &str, offset: usize) -> Report {
    report.at(name, Lines::new(text).place(Offset(offset as u32)), Some(text))
}
