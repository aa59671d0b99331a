//! Opening, closing, choosing and inspecting streams.

use std::io::ErrorKind;

use super::{boolean, name_of, options, setting, unify_matches};
use crate::builtins::Builtin;
use crate::machine::{Exception, Machine, Outcome};
use crate::stream::{
    Channel, EofAction, Kind, Mode, Options, Position, Sink, Source, Stream, StreamId,
};
use crate::term::{Cell, atom};

pub const BUILTINS: &[Builtin] = &[
    deterministic!(
        "open(+File, +Mode, -Stream)",
        |machine, [file, mode, stream]| open(machine, [file, mode, stream, Cell::NIL]),
        "Opens a text file to `read`, `write` or `append`."
    ),
    deterministic!(
        "open(+File, +Mode, -Stream, +Options)",
        open,
        "As `open/3`, with the options `type`, `alias`, `eof_action` and `reposition`."
    ),
    deterministic!(
        "close(+Stream)",
        |machine, [stream]| close(machine, [stream, Cell::NIL]),
        "Flushes a stream and closes it."
    ),
    deterministic!(
        "close(+Stream, +Options)",
        close,
        "As `close/1`. With `force(true)` it closes also if the flush fails."
    ),
    deterministic!(
        "current_input(?Stream)",
        |machine, [stream]| is_stream(machine, stream, machine.environment.streams.current_input),
        "The stream that is read when none is named."
    ),
    deterministic!(
        "current_output(?Stream)",
        |machine, [stream]| is_stream(machine, stream, machine.environment.streams.current_output),
        "The stream that is written when none is named."
    ),
    deterministic!("set_input(+Stream)", set_input, "Makes a stream the current input."),
    deterministic!("set_output(+Stream)", set_output, "Makes a stream the current output."),
    deterministic!(
        "flush_output",
        |machine, []| machine.with_sink(None, None, Sink::flush),
        "Writes out the current output's buffer."
    ),
    deterministic!(
        "flush_output(+Stream)",
        |machine, [stream]| machine.with_sink(Some(stream), None, Sink::flush),
        "Writes out a stream's buffer."
    ),
    deterministic!(
        "at_end_of_stream",
        |machine, []| machine.with_source(None, None, Source::is_at_end),
        "The current input has nothing left."
    ),
    deterministic!(
        "at_end_of_stream(+Stream)",
        at_end_of_stream,
        "An input stream has nothing left."
    ),
    deterministic!(
        "set_stream_position(+Stream, +Position)",
        set_stream_position,
        "Goes to a `position` that `stream_property/2` gave."
    ),
    deterministic!(
        "$stream_properties(?Stream, ?Property, -Pairs)",
        stream_properties,
        "Every `Stream-Property` that unifies."
    ),
];

const POSITION: &str = "$stream_position";

fn open(machine: &mut Machine, [file, mode, stream, list]: [Cell; 4]) -> Outcome<bool> {
    if file.is_var() {
        return Err(machine.instantiation_error());
    }
    let named_mode = Mode::from_name(&machine.name_arg(mode)?);
    let mode = named_mode.ok_or_else(|| machine.domain_error("io_mode", mode))?;
    let (options, aliases) = open_options(machine, mode, list)?;
    if !stream.is_var() {
        let formal = machine.terms.build("uninstantiation_error", &[stream]);
        return Err(machine.error(formal));
    }
    let Some(name) = name_of(machine, file).map(str::to_owned) else {
        return Err(machine.domain_error("source_sink", file));
    };
    machine.leave_sandbox_for("a file")?;
    let opened = Stream::open(&name, options, aliases).map_err(|error| match error.kind() {
        ErrorKind::NotFound | ErrorKind::NotADirectory => {
            machine.existence_error("source_sink", file)
        }
        ErrorKind::InvalidInput | ErrorKind::InvalidFilename => {
            machine.domain_error("source_sink", file)
        }
        ErrorKind::NotSeekable => refused_option(machine, "reposition", Cell::atom(atom::TRUE)),
        ErrorKind::PermissionDenied | ErrorKind::IsADirectory | ErrorKind::ReadOnlyFilesystem => {
            machine.permission_error("open", "source_sink", file)
        }
        _ => machine.system_error(&format!("cannot open `{name}`: {error}")),
    })?;
    let id = machine.environment.streams.add(opened);
    is_stream(machine, stream, id)
}

fn open_options(machine: &mut Machine, mode: Mode, list: Cell) -> Outcome<(Options, Vec<String>)> {
    const DOMAIN: &str = "stream_option";
    let mut chosen =
        Options { mode, kind: Kind::Text, eof_action: EofAction::Error, reposition: false };
    let mut aliases = Vec::new();
    for (option, name, value) in options(machine, list, DOMAIN)? {
        match name.as_str() {
            "type" => chosen.kind = setting(machine, DOMAIN, option, Kind::from_name)?,
            "eof_action" => {
                chosen.eof_action = setting(machine, DOMAIN, option, EofAction::from_name)?
            }
            "reposition" => chosen.reposition = setting(machine, DOMAIN, option, boolean)?,
            "alias" => {
                let alias = setting(machine, DOMAIN, option, |alias| Some(alias.to_owned()))?;
                if machine.environment.streams.by_alias(&alias).is_some() {
                    return Err(refused_option(machine, "alias", value));
                }
                aliases.push(alias);
            }
            _ => return Err(machine.domain_error(DOMAIN, option)),
        }
    }
    Ok((chosen, aliases))
}

fn refused_option(machine: &mut Machine, name: &str, value: Cell) -> Exception {
    let option = machine.terms.build(name, &[value]);
    machine.permission_error("open", "source_sink", option)
}

fn close(machine: &mut Machine, [stream, list]: [Cell; 2]) -> Outcome<bool> {
    const DOMAIN: &str = "close_option";
    let mut force = false;
    for (option, name, _) in options(machine, list, DOMAIN)? {
        if name != "force" {
            return Err(machine.domain_error(DOMAIN, option));
        }
        force = setting(machine, DOMAIN, option, boolean)?;
    }
    let id = machine.stream_arg(stream)?;
    machine.flush_stream(id).or_else(|error| if force { Ok(()) } else { Err(error) })?;
    machine.environment.streams.remove(id);
    Ok(true)
}

/// The open stream of a stream term, or none for a variable. An alias will not do.
fn stream_or_variable(machine: &mut Machine, term: Cell) -> Outcome<Option<StreamId>> {
    match machine.stream_id(term) {
        Some(id) if machine.environment.streams.is_open(id) => Ok(Some(id)),
        None if term.is_var() => Ok(None),
        _ => Err(machine.domain_error("stream", term)),
    }
}

fn is_stream(machine: &mut Machine, term: Cell, id: StreamId) -> Outcome<bool> {
    stream_or_variable(machine, term)?;
    let stream = machine.stream_term(id);
    Ok(machine.unify(term, stream))
}

fn set_input(machine: &mut Machine, [stream]: [Cell; 1]) -> Outcome<bool> {
    machine.environment.streams.current_input = machine.input_arg(Some(stream), None)?;
    Ok(true)
}

fn set_output(machine: &mut Machine, [stream]: [Cell; 1]) -> Outcome<bool> {
    machine.environment.streams.current_output = machine.output_arg(Some(stream), None)?;
    Ok(true)
}

fn at_end_of_stream(machine: &mut Machine, [stream]: [Cell; 1]) -> Outcome<bool> {
    let id = machine.stream_arg(stream)?;
    let is_input = machine.environment.streams[id].options.mode == Mode::Read;
    Ok(is_input && machine.with_source(Some(stream), None, Source::is_at_end)?)
}

fn set_stream_position(machine: &mut Machine, [stream, place]: [Cell; 2]) -> Outcome<bool> {
    if place.is_var() {
        return Err(machine.instantiation_error());
    }
    let id = machine.stream_arg(stream)?;
    let counts = place.matching(machine.terms.atoms.intern(POSITION));
    let counts =
        counts.filter(|counts| counts.iter().all(|count| count.is_int() && count.int() >= 0));
    let Some([byte, line, column]) = counts.map(|counts| counts.map(Cell::as_count)) else {
        return Err(machine.domain_error("stream_position", place));
    };
    if !machine.environment.streams[id].options.reposition {
        return Err(machine.permission_error("reposition", "stream", stream));
    }
    let moved = machine.environment.streams[id].seek(Position { byte, line, column });
    moved.map(|()| true).map_err(|error| machine.stream_failure("reposition", id, &error))
}

fn stream_properties(machine: &mut Machine, [stream, property, pairs]: [Cell; 3]) -> Outcome<bool> {
    let ids = match stream_or_variable(machine, stream)? {
        Some(id) => vec![id],
        None => machine.environment.streams.ids(),
    };
    if !property.is_var() && !is_property(machine, property) {
        return Err(machine.domain_error("stream_property", property));
    }
    let mut all = Vec::new();
    for id in ids {
        let stream = machine.stream_term(id);
        for property in properties(machine, id) {
            all.push(machine.terms.apply(atom::MINUS, &[stream, property]));
        }
    }
    let pattern = machine.terms.apply(atom::MINUS, &[stream, property]);
    Ok(unify_matches(machine, pattern, all, pairs))
}

fn is_property(machine: &Machine, term: Cell) -> bool {
    term.callable().is_some_and(|(functor, _)| match machine.terms.atoms.name(functor.name()) {
        "input" | "output" => functor.arity() == 0,
        "file_name" | "mode" | "alias" | "position" | "end_of_stream" | "eof_action"
        | "reposition" | "type" | "line_count" => functor.arity() == 1,
        _ => false,
    })
}

fn properties(machine: &mut Machine, id: StreamId) -> Vec<Cell> {
    let (stream, terms) = (&mut machine.environment.streams[id], &mut machine.terms);
    let Position { byte, line, column } = stream.position();
    let Options { mode, kind, eof_action, reposition } = stream.options;
    let mut named = vec![
        ("mode", mode.name()),
        ("eof_action", eof_action.name()),
        ("reposition", if reposition { "true" } else { "false" }),
        ("type", kind.name()),
    ];
    if let Channel::Input(source) = &mut stream.channel {
        named.push(("end_of_stream", end_of_stream(source)));
    }
    named.extend(stream.file_name.as_deref().map(|name| ("file_name", name)));
    named.extend(stream.aliases.iter().map(|alias| ("alias", alias.as_str())));

    let mut all = vec![terms.atom(if mode == Mode::Read { "input" } else { "output" })];
    for (name, value) in named {
        let value = terms.atom(value);
        all.push(terms.build(name, &[value]));
    }
    let position = terms.build(POSITION, &[byte, line, column].map(Cell::count));
    all.push(terms.build("position", &[position]));
    all.push(terms.build("line_count", &[Cell::count(line + 1)]));
    all
}

/// Asking for a property never waits for input.
fn end_of_stream(source: &mut Source) -> &'static str {
    if source.is_past_end() {
        "past"
    } else if !source.may_wait() && source.is_at_end().unwrap_or(false) {
        "at"
    } else {
        "not"
    }
}
