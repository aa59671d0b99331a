//! From a built-in's argument to a stream that suits it, and from a stream's faults to errors.
//!
//! A stream argument is an `Option`: without one, a built-in uses the current input or output.

use std::io::{self, ErrorKind, Write};

use super::name_of;
use crate::machine::{Exception, Machine, Outcome};
use crate::stream::{
    Channel, Kind, Mode, ReadFault, Sink, Source, StreamId, USER_ERROR, USER_INPUT, USER_OUTPUT,
};
use crate::term::{Cell, atom};

const STREAM: &str = "$stream";

impl Machine {
    /// Sends what the program writes to `user_output` elsewhere.
    pub fn redirect_output(&mut self, output: Box<dyn Write + Send>) {
        self.environment.streams.redirect_output(output);
    }

    /// Leaves the process's standard output to the host, also when the program starts a command.
    pub fn redirect_output_to_errors(&mut self) {
        self.environment.streams[USER_OUTPUT].channel = Channel::Output(Sink::stderr());
        self.environment.writes_to_errors = true;
    }

    /// Lets a signal end a read from the terminal.
    pub(crate) fn make_input_interruptible(&mut self) {
        let interrupter = self.interrupter();
        if let Channel::Input(source) = &mut self.environment.streams[USER_INPUT].channel {
            source.interrupter = Some(interrupter);
        }
    }

    /// Flushes before the host writes. On a terminal, that then starts a line of its own.
    pub fn yield_output(&mut self) -> io::Result<()> {
        if let Channel::Output(sink) = &mut self.environment.streams[USER_OUTPUT].channel {
            sink.finish_watched_line()?;
        }
        self.flush_output()
    }

    /// Writes out what the program has written to `user_output` and to the files that are open.
    pub fn flush_output(&mut self) -> io::Result<()> {
        self.environment.streams.flush_all()
    }

    pub(super) fn stream_term(&mut self, id: StreamId) -> Cell {
        self.terms.build(STREAM, &[Cell::count(id)])
    }

    /// The number in a stream term, whose stream may have been closed.
    pub(super) fn stream_id(&mut self, term: Cell) -> Option<StreamId> {
        let [number] = term.matching(self.terms.atoms.intern(STREAM))?;
        number.is_int().then(|| number.int().try_into().ok())?
    }

    /// The open stream that a stream term or an alias names.
    pub(super) fn stream_arg(&mut self, name: Cell) -> Outcome<StreamId> {
        let id = match name_of(self, name) {
            Some(alias) => self.environment.streams.by_alias(alias),
            None if name.is_var() => return Err(self.instantiation_error()),
            None => Some(
                self.stream_id(name).ok_or_else(|| self.domain_error("stream_or_alias", name))?,
            ),
        };
        id.filter(|&id| self.environment.streams.is_open(id))
            .ok_or_else(|| self.existence_error("stream", name))
    }

    /// An input stream, which is of `kind` if that matters.
    pub(super) fn input_arg(
        &mut self,
        name: Option<Cell>,
        kind: Option<Kind>,
    ) -> Outcome<StreamId> {
        self.suitable(name, "input", kind)
    }

    /// An output stream, which is of `kind` if that matters.
    pub(super) fn output_arg(
        &mut self,
        name: Option<Cell>,
        kind: Option<Kind>,
    ) -> Outcome<StreamId> {
        self.suitable(name, "output", kind)
    }

    #[inline]
    fn suitable(
        &mut self,
        name: Option<Cell>,
        action: &str,
        kind: Option<Kind>,
    ) -> Outcome<StreamId> {
        let is_input = action == "input";
        let id = match name {
            Some(name) => self.stream_arg(name)?,
            None if is_input => self.environment.streams.current_input,
            None => self.environment.streams.current_output,
        };
        let options = self.environment.streams[id].options;
        let obstacle = match options.kind {
            _ if is_input != (options.mode == Mode::Read) => "stream",
            actual if kind.is_none_or(|kind| kind == actual) => return Ok(id),
            Kind::Text => "text_stream",
            Kind::Binary => "binary_stream",
        };
        Err(self.refusal(action, obstacle, name, id))
    }

    fn refusal(
        &mut self,
        action: &str,
        obstacle: &str,
        name: Option<Cell>,
        id: StreamId,
    ) -> Exception {
        let culprit = name.unwrap_or_else(|| self.stream_term(id));
        self.permission_error(action, obstacle, culprit)
    }

    pub(super) fn with_source<T>(
        &mut self,
        name: Option<Cell>,
        kind: Option<Kind>,
        read: impl FnOnce(&mut Source) -> Result<T, ReadFault>,
    ) -> Outcome<T> {
        let id = self.input_arg(name, kind)?;
        if id == USER_INPUT {
            self.flush_stream(USER_OUTPUT)?;
        }
        let outcome = match &mut self.environment.streams[id].channel {
            Channel::Input(source) => read(source),
            Channel::Output(_) => return Err(self.refusal("input", "stream", name, id)),
        };
        outcome.map_err(|fault| match fault {
            ReadFault::PastEnd => self.refusal("input", "past_end_of_stream", name, id),
            ReadFault::System(_) if let Err(signalled) = self.heed_signal() => signalled,
            ReadFault::System(error) => self.stream_failure("read", id, &error),
            ReadFault::NotUtf8 => {
                let character = self.terms.atom("character");
                let formal = self.terms.build("representation_error", &[character]);
                self.error_in_text(formal, id, self.environment.streams[id].position().line)
            }
        })
    }

    pub(super) fn with_sink(
        &mut self,
        name: Option<Cell>,
        kind: Option<Kind>,
        write: impl FnOnce(&mut Sink) -> io::Result<()>,
    ) -> Outcome<bool> {
        let id = self.output_arg(name, kind)?;
        if id == USER_ERROR {
            self.flush_stream(USER_OUTPUT)?;
        }
        let outcome = match &mut self.environment.streams[id].channel {
            Channel::Output(sink) => write(sink),
            Channel::Input(_) => return Err(self.refusal("output", "stream", name, id)),
        };
        outcome.map(|()| true).map_err(|error| self.stream_failure("write", id, &error))
    }

    pub(super) fn emit(&mut self, name: Option<Cell>, text: &str) -> Outcome<bool> {
        self.with_sink(name, Some(Kind::Text), |sink| sink.put_text(text))
    }

    pub(super) fn flush_stream(&mut self, id: StreamId) -> Outcome<()> {
        let flushed = self.environment.streams[id].flush();
        flushed.map_err(|error| self.stream_failure("write", id, &error))
    }

    #[cold]
    pub(super) fn stream_failure(
        &mut self,
        verb: &str,
        id: StreamId,
        error: &io::Error,
    ) -> Exception {
        if id == USER_OUTPUT && error.kind() == ErrorKind::BrokenPipe {
            return self.halt(0);
        }
        let title = self.environment.streams[id].title();
        self.system_error(&format!("cannot {verb} `{title}`: {error}"))
    }

    /// `error(Formal, stream(Name, Line))`, for a fault in the text after `lines` whole lines.
    pub(super) fn error_in_text(&mut self, formal: Cell, id: StreamId, lines: usize) -> Exception {
        let title = self.terms.atom(self.environment.streams[id].title());
        let context = self.terms.build("stream", &[title, Cell::count(lines + 1)]);
        Exception(self.terms.apply(atom::ERROR, &[formal, context]))
    }
}
