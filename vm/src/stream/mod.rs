//! Streams: buffered sources and sinks, and the table of those that are open. No terms here.

mod sink;
mod source;

use std::collections::BTreeMap;
use std::fs::{File, OpenOptions};
use std::io::{self, ErrorKind, Write};
use std::sync::Arc;

use rustc_hash::FxHashMap;

pub use sink::Sink;
pub use source::{ReadFault, Source};

/// An enum whose variants stand for atoms.
macro_rules! named {
    ($(#[$doc:meta])* $name:ident { $($variant:ident = $text:literal),+ }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, PartialEq, Eq)]
        pub enum $name { $($variant),+ }

        impl $name {
            pub fn from_name(name: &str) -> Option<Self> {
                match name {
                    $($text => Some(Self::$variant),)+
                    _ => None,
                }
            }

            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => $text),+ }
            }
        }
    };
}

named!(Mode { Read = "read", Write = "write", Append = "append" });
named!(Kind { Text = "text", Binary = "binary" });
named!(
    /// What reading does once the end has been read.
    EofAction { Error = "error", EofCode = "eof_code", Reset = "reset" }
);

/// How far a stream has come. Lines and columns count from 0.
#[derive(Clone, Copy, Default)]
pub struct Position {
    pub byte: usize,
    pub line: usize,
    pub column: usize,
}

impl Position {
    pub fn pass(&mut self, text: &str) {
        self.byte += text.len();
        for byte in text.bytes() {
            match byte {
                b'\n' => (self.line, self.column) = (self.line + 1, 0),
                b'\t' => self.column = (self.column | 7) + 1,
                // The bytes that continue a character.
                0x80..0xc0 => {}
                _ => self.column += 1,
            }
        }
    }
}

/// Never used twice, so that a closed stream cannot be taken for a later one.
pub type StreamId = usize;

pub const USER_INPUT: StreamId = 0;
pub const USER_OUTPUT: StreamId = 1;
pub const USER_ERROR: StreamId = 2;

pub enum Channel {
    Input(Source),
    Output(Sink),
}

#[derive(Clone, Copy)]
pub struct Options {
    pub mode: Mode,
    pub kind: Kind,
    pub eof_action: EofAction,
    pub reposition: bool,
}

pub struct Stream {
    pub channel: Channel,
    pub options: Options,
    pub aliases: Vec<String>,
    /// The standard streams have none.
    pub file_name: Option<String>,
}

impl Stream {
    /// Fails with [`ErrorKind::NotSeekable`] if the file cannot be repositioned as asked.
    pub fn open(name: &str, options: Options, aliases: Vec<String>) -> io::Result<Stream> {
        let is_special = || std::fs::metadata(name).is_ok_and(|about| !about.is_file());
        if options.reposition && (options.mode == Mode::Append || is_special()) {
            return Err(ErrorKind::NotSeekable.into());
        }
        let file = Arc::new(match options.mode {
            Mode::Read => File::open(name)?,
            Mode::Write => File::create(name)?,
            Mode::Append => OpenOptions::new().append(true).create(true).open(name)?,
        });
        let channel = match options.mode {
            _ if file.metadata()?.is_dir() => return Err(ErrorKind::IsADirectory.into()),
            Mode::Read => Channel::Input(Source::of_file(file, options.kind, options.eof_action)),
            Mode::Write | Mode::Append => Channel::Output(Sink::of_file(file)),
        };
        Ok(Stream { channel, options, aliases, file_name: Some(name.to_owned()) })
    }

    fn standard(alias: &str, mode: Mode, channel: Channel) -> Stream {
        let options =
            Options { mode, kind: Kind::Text, eof_action: EofAction::Reset, reposition: false };
        Stream { channel, options, aliases: vec![alias.to_owned()], file_name: None }
    }

    /// The name that messages use.
    pub fn title(&self) -> &str {
        self.file_name.as_ref().or(self.aliases.first()).map_or("", String::as_str)
    }

    pub fn position(&self) -> Position {
        match &self.channel {
            Channel::Input(source) => source.position,
            Channel::Output(sink) => sink.position,
        }
    }

    pub fn seek(&mut self, position: Position) -> io::Result<()> {
        match &mut self.channel {
            Channel::Input(source) => source.seek(position),
            Channel::Output(sink) => sink.seek(position),
        }
    }

    pub fn flush(&mut self) -> io::Result<()> {
        match &mut self.channel {
            Channel::Input(_) => Ok(()),
            Channel::Output(sink) => sink.flush(),
        }
    }
}

pub struct Streams {
    open: BTreeMap<StreamId, Stream>,
    aliases: FxHashMap<String, StreamId>,
    next: StreamId,
    pub current_input: StreamId,
    pub current_output: StreamId,
}

impl Default for Streams {
    fn default() -> Streams {
        let mut streams = Streams {
            open: BTreeMap::new(),
            aliases: FxHashMap::default(),
            next: USER_INPUT,
            current_input: USER_INPUT,
            current_output: USER_OUTPUT,
        };
        streams.add(Stream::standard("user_input", Mode::Read, Channel::Input(Source::stdin())));
        streams.add(Stream::standard("user_output", Mode::Append, Channel::Output(Sink::stdout())));
        streams.add(Stream::standard("user_error", Mode::Append, Channel::Output(Sink::stderr())));
        streams
    }
}

impl Streams {
    pub fn add(&mut self, stream: Stream) -> StreamId {
        let id = self.next;
        self.next += 1;
        self.aliases.extend(stream.aliases.iter().map(|alias| (alias.clone(), id)));
        self.open.insert(id, stream);
        id
    }

    /// The standard streams stay open.
    pub fn remove(&mut self, id: StreamId) {
        if id <= USER_ERROR {
            return;
        }
        for alias in self.open.remove(&id).into_iter().flat_map(|stream| stream.aliases) {
            self.aliases.remove(&alias);
        }
        if self.current_input == id {
            self.current_input = USER_INPUT;
        }
        if self.current_output == id {
            self.current_output = USER_OUTPUT;
        }
    }

    pub fn by_alias(&self, alias: &str) -> Option<StreamId> {
        self.aliases.get(alias).copied()
    }

    pub fn is_open(&self, id: StreamId) -> bool {
        self.open.contains_key(&id)
    }

    pub fn ids(&self) -> Vec<StreamId> {
        self.open.keys().copied().collect()
    }

    pub fn redirect_output(&mut self, output: Box<dyn Write + Send>) {
        self[USER_OUTPUT].channel = Channel::Output(Sink::new(output));
    }

    /// Tries every stream. A file's failure is told first, since that of `user_output` may only
    /// mean that its reader has left.
    pub fn flush_all(&mut self) -> io::Result<()> {
        let flush = |stream: &mut Stream| {
            stream.flush().map_err(|error| match &stream.file_name {
                Some(name) => io::Error::other(format!("`{name}`: {error}")),
                None => error,
            })
        };
        self.open.values_mut().rev().map(flush).reduce(Result::and).unwrap_or(Ok(()))
    }
}

impl std::ops::Index<StreamId> for Streams {
    type Output = Stream;

    fn index(&self, id: StreamId) -> &Stream {
        &self.open[&id]
    }
}

impl std::ops::IndexMut<StreamId> for Streams {
    fn index_mut(&mut self, id: StreamId) -> &mut Stream {
        self.open.get_mut(&id).expect("ids are checked as they are read from terms")
    }
}
