//! Buffered input, by bytes, characters, lines and clauses.

use std::collections::VecDeque;
use std::fs::File;
use std::io::{self, BufRead, ErrorKind, IsTerminal, Read, Seek, SeekFrom};
use std::sync::Arc;

use flora_format::text::{ClauseSearch, convert_characters, search_clause_end};

use super::{EofAction, Kind, Position};
use crate::Interrupter;
use crate::builtins::await_input;

const CHUNK: usize = 1 << 15;
const BYTE_ORDER_MARK: &str = "\u{feff}";

pub enum ReadFault {
    PastEnd,
    NotUtf8,
    System(io::Error),
}

impl From<io::Error> for ReadFault {
    fn from(error: io::Error) -> ReadFault {
        ReadFault::System(error)
    }
}

pub struct Source {
    /// Without one, this is the standard input.
    file: Option<Arc<File>>,
    /// Its signals end the wait for a terminal.
    pub interrupter: Option<Interrupter>,
    kind: Kind,
    eof_action: EofAction,
    /// What has been fetched and not decoded. A binary stream decodes nothing.
    bytes: VecDeque<u8>,
    /// What has been decoded, of which the first `taken` bytes have been read.
    text: String,
    taken: usize,
    /// The device has told its end. A terminal does that only once.
    is_drained: bool,
    is_past_end: bool,
    pub position: Position,
}

impl Source {
    pub fn stdin() -> Source {
        Source::new(None, Kind::Text, EofAction::Reset)
    }

    pub fn of_file(file: Arc<File>, kind: Kind, eof_action: EofAction) -> Source {
        Source::new(Some(file), kind, eof_action)
    }

    fn new(file: Option<Arc<File>>, kind: Kind, eof_action: EofAction) -> Source {
        Source {
            file,
            interrupter: None,
            kind,
            eof_action,
            bytes: VecDeque::new(),
            text: String::new(),
            taken: 0,
            is_drained: false,
            is_past_end: false,
            position: Position::default(),
        }
    }

    pub fn peek_byte(&mut self) -> Result<Option<u8>, ReadFault> {
        self.begin()?;
        if self.bytes.is_empty() {
            self.fetch()?;
        }
        Ok(self.bytes.front().copied())
    }

    pub fn get_byte(&mut self) -> Result<Option<u8>, ReadFault> {
        self.is_past_end = self.peek_byte()?.is_none();
        self.position.byte += usize::from(!self.is_past_end);
        Ok(self.bytes.pop_front())
    }

    pub fn peek_char(&mut self) -> Result<Option<char>, ReadFault> {
        self.begin()?;
        while self.unread().is_empty() && self.decode()? {}
        Ok(self.unread().chars().next())
    }

    pub fn get_char(&mut self) -> Result<Option<char>, ReadFault> {
        let text = self.get_until(|unread| unread.chars().next().map(char::len_utf8))?;
        Ok(text.chars().next())
    }

    /// The next line with its line break, which is empty only at the end.
    pub fn get_line(&mut self) -> Result<&str, ReadFault> {
        let mut searched = 0;
        self.get_until(|unread| {
            let start = std::mem::replace(&mut searched, unread.len());
            unread[start..].find('\n').map(|length| start + length + 1)
        })
    }

    /// The text up to the next full stop, or else all that is left.
    pub fn get_clause(&mut self) -> Result<&str, ReadFault> {
        let mut searched = 0;
        self.get_until(|unread| match search_clause_end(&unread[searched..]) {
            ClauseSearch::Found(end) => Some(searched + end),
            ClauseSearch::ResumeAt(start) => {
                searched += start;
                None
            }
        })
    }

    /// As [`get_clause`](Self::get_clause), once `convert` has changed what is not in quotes.
    pub fn get_converted_clause(
        &mut self,
        convert: impl Fn(char) -> char,
    ) -> Result<String, ReadFault> {
        let mut window = 0;
        let text = self.get_until(|unread| {
            while window < unread.len() {
                window = unread.ceil_char_boundary(2 * window + 64);
                let converted = convert_characters(&unread[..window], &convert);
                if let ClauseSearch::Found(end) = search_clause_end(&converted) {
                    let count = converted[..end].chars().count();
                    return Some(unread.chars().take(count).map(char::len_utf8).sum());
                }
            }
            None
        })?;
        Ok(convert_characters(text, convert))
    }

    /// Says that the reader has been told of the end.
    pub fn pass_end(&mut self) {
        self.is_past_end = true;
    }

    pub fn is_past_end(&self) -> bool {
        self.is_past_end
    }

    /// Whether looking ahead may have to wait for a person or another program.
    pub fn may_wait(&self) -> bool {
        let is_stored = |file: &Arc<File>| file.metadata().is_ok_and(|about| about.is_file());
        !self.is_drained && !self.file.as_ref().is_some_and(is_stored)
    }

    pub fn is_at_end(&mut self) -> Result<bool, ReadFault> {
        match self.kind {
            _ if self.is_past_end => Ok(true),
            Kind::Binary => Ok(self.peek_byte()?.is_none()),
            Kind::Text => match self.peek_char() {
                Err(ReadFault::NotUtf8) => Ok(false),
                next => Ok(next?.is_none()),
            },
        }
    }

    pub fn seek(&mut self, position: Position) -> io::Result<()> {
        let mut file = self.file.clone().ok_or(ErrorKind::NotSeekable)?;
        file.seek(SeekFrom::Start(position.byte as u64))?;
        *self = Source { position, ..Source::of_file(file, self.kind, self.eof_action) };
        Ok(())
    }

    fn unread(&self) -> &str {
        &self.text[self.taken..]
    }

    fn begin(&mut self) -> Result<(), ReadFault> {
        match self.eof_action {
            EofAction::Error if self.is_past_end => return Err(ReadFault::PastEnd),
            EofAction::Reset if self.is_past_end => {
                (self.is_past_end, self.is_drained) = (false, false);
            }
            _ => {}
        }
        Ok(())
    }

    /// Reads as much as `measure` says, showing it ever more text until it can tell. Bad bytes
    /// are dropped with the text before them, so that the next read gets further.
    fn get_until(
        &mut self,
        mut measure: impl FnMut(&str) -> Option<usize>,
    ) -> Result<&str, ReadFault> {
        self.begin()?;
        let length = loop {
            if let Some(length) = measure(self.unread()) {
                break length;
            }
            match self.decode() {
                Ok(true) => {}
                Ok(false) => break self.unread().len(),
                Err(ReadFault::NotUtf8) => {
                    self.skip_bad_bytes();
                    return Err(ReadFault::NotUtf8);
                }
                Err(fault) => return Err(fault),
            }
        };
        self.is_past_end = length == 0;
        Ok(self.take(length))
    }

    fn take(&mut self, length: usize) -> &str {
        let text = &self.text[self.taken..][..length];
        self.taken += length;
        self.position.pass(text);
        text
    }

    fn skip_bad_bytes(&mut self) {
        self.take(self.unread().len());
        let first = self.bytes.make_contiguous().utf8_chunks().next();
        let count = first.map_or(0, |chunk| chunk.invalid().len());
        self.bytes.drain(..count);
        self.position.byte += count;
    }

    /// Adds to the unread text, or gives `false` at the end.
    fn decode(&mut self) -> Result<bool, ReadFault> {
        self.text.drain(..std::mem::take(&mut self.taken));
        loop {
            let bytes = self.bytes.make_contiguous();
            let valid = bytes.utf8_chunks().next().map_or("", |chunk| chunk.valid());
            if !valid.is_empty() {
                let is_first = self.position.byte == 0 && self.text.is_empty();
                let text =
                    valid.strip_prefix(BYTE_ORDER_MARK).filter(|_| is_first).unwrap_or(valid);
                let length = valid.len();
                self.position.byte += length - text.len();
                self.text.push_str(text);
                self.bytes.drain(..length);
                return Ok(true);
            }
            let is_bad = str::from_utf8(bytes).is_err_and(|error| error.error_len().is_some());
            if is_bad || !self.fetch()? {
                return if self.bytes.is_empty() { Ok(false) } else { Err(ReadFault::NotUtf8) };
            }
        }
    }

    fn await_terminal(&self) -> io::Result<()> {
        while io::stdin().is_terminal() && !await_input() {
            if self.interrupter.as_ref().is_some_and(Interrupter::is_pending) {
                return Err(io::ErrorKind::Interrupted.into());
            }
        }
        Ok(())
    }

    /// Gets more bytes from the device, or gives `false` at its end.
    fn fetch(&mut self) -> io::Result<bool> {
        if self.is_drained {
            return Ok(false);
        }
        let mut chunk = Vec::new();
        let count = match &mut self.file {
            // Doubling keeps the search for the end of a huge token linear.
            Some(file) => {
                chunk.resize(self.text.len().max(CHUNK), 0);
                file.read(&mut chunk)?
            }
            // No more than a line, for a top level may share this input.
            None => {
                self.await_terminal()?;
                io::stdin().lock().read_until(b'\n', &mut chunk)?
            }
        };
        self.bytes.extend(&chunk[..count]);
        self.is_drained = count == 0;
        Ok(count > 0)
    }
}
