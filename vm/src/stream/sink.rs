//! Buffered output.

use std::fs::File;
use std::io::{self, BufWriter, ErrorKind, IsTerminal, Seek, SeekFrom, Write};
use std::sync::Arc;

use super::Position;

const BUFFER: usize = 1 << 15;

/// When the buffer is written out, other than when it is full.
enum Flushing {
    OnDemand,
    EachLine,
    EachWrite,
}

pub struct Sink {
    /// It keeps what it could not write, so a failure shows again at the next flush.
    writer: BufWriter<Box<dyn Write + Send>>,
    file: Option<Arc<File>>,
    flushing: Flushing,
    pub position: Position,
}

impl Sink {
    pub fn new(output: Box<dyn Write + Send>) -> Sink {
        Sink {
            writer: BufWriter::with_capacity(BUFFER, output),
            file: None,
            flushing: Flushing::OnDemand,
            position: Position::default(),
        }
    }

    pub fn of_file(file: Arc<File>) -> Sink {
        Sink { file: Some(file.clone()), ..Sink::new(Box::new(file)) }
    }

    pub fn stdout() -> Sink {
        let is_watched = io::stdout().is_terminal();
        let flushing = if is_watched { Flushing::EachLine } else { Flushing::OnDemand };
        Sink { flushing, ..Sink::new(Box::new(io::stdout())) }
    }

    pub fn stderr() -> Sink {
        Sink { flushing: Flushing::EachWrite, ..Sink::new(Box::new(io::stderr())) }
    }

    pub fn put_text(&mut self, text: &str) -> io::Result<()> {
        self.writer.write_all(text.as_bytes())?;
        self.position.pass(text);
        match self.flushing {
            Flushing::EachWrite => self.flush(),
            Flushing::EachLine if text.contains('\n') => self.flush(),
            _ => Ok(()),
        }
    }

    /// Ends an unfinished line, if this is a terminal.
    pub fn finish_watched_line(&mut self) -> io::Result<()> {
        let is_open = matches!(self.flushing, Flushing::EachLine) && self.position.column > 0;
        if is_open { self.put_text("\n") } else { Ok(()) }
    }

    pub fn put_byte(&mut self, byte: u8) -> io::Result<()> {
        self.writer.write_all(&[byte])?;
        self.position.byte += 1;
        Ok(())
    }

    pub fn flush(&mut self) -> io::Result<()> {
        self.writer.flush()
    }

    pub fn seek(&mut self, position: Position) -> io::Result<()> {
        self.flush()?;
        self.file
            .as_mut()
            .ok_or(ErrorKind::NotSeekable)?
            .seek(SeekFrom::Start(position.byte as u64))?;
        self.position = position;
        Ok(())
    }
}
