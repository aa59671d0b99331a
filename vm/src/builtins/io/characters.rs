//! Reading and writing characters, codes, bytes and lines.

use super::{character_atom, character_of, coded_character, name_of};
use crate::builtins::Builtin;
use crate::machine::{Machine, Outcome};
use crate::stream::{Kind, ReadFault, Source};
use crate::term::Cell;

pub const BUILTINS: &[Builtin] = &[
    deterministic!(
        "get_char(?Char)",
        |machine, [char]| next_char(machine, None, char, Source::get_char),
        "Reads a character, or `end_of_file`."
    ),
    deterministic!(
        "get_char(+Stream, ?Char)",
        |machine, [stream, char]| next_char(machine, Some(stream), char, Source::get_char),
        "As `get_char/1`, from a stream."
    ),
    deterministic!(
        "peek_char(?Char)",
        |machine, [char]| next_char(machine, None, char, Source::peek_char),
        "As `get_char/1`, but leaves it unread."
    ),
    deterministic!(
        "peek_char(+Stream, ?Char)",
        |machine, [stream, char]| next_char(machine, Some(stream), char, Source::peek_char),
        "As `peek_char/1`, from a stream."
    ),
    deterministic!(
        "put_char(+Char)",
        |machine, [char]| put_char(machine, None, char),
        "Writes a character."
    ),
    deterministic!(
        "put_char(+Stream, +Char)",
        |machine, [stream, char]| put_char(machine, Some(stream), char),
        "As `put_char/1`, to a stream."
    ),
    deterministic!(
        "get_code(?Code)",
        |machine, [code]| next_code(machine, None, code, Source::get_char),
        "Reads a character's code, or -1 at the end."
    ),
    deterministic!(
        "get_code(+Stream, ?Code)",
        |machine, [stream, code]| next_code(machine, Some(stream), code, Source::get_char),
        "As `get_code/1`, from a stream."
    ),
    deterministic!(
        "peek_code(?Code)",
        |machine, [code]| next_code(machine, None, code, Source::peek_char),
        "As `get_code/1`, but leaves it unread."
    ),
    deterministic!(
        "peek_code(+Stream, ?Code)",
        |machine, [stream, code]| next_code(machine, Some(stream), code, Source::peek_char),
        "As `peek_code/1`, from a stream."
    ),
    deterministic!(
        "put_code(+Code)",
        |machine, [code]| put_code(machine, None, code),
        "Writes the character that has a code."
    ),
    deterministic!(
        "put_code(+Stream, +Code)",
        |machine, [stream, code]| put_code(machine, Some(stream), code),
        "As `put_code/1`, to a stream."
    ),
    deterministic!(
        "get_byte(?Byte)",
        |machine, [byte]| next_byte(machine, None, byte, Source::get_byte),
        "Reads a byte of a binary stream, or -1 at the end."
    ),
    deterministic!(
        "get_byte(+Stream, ?Byte)",
        |machine, [stream, byte]| next_byte(machine, Some(stream), byte, Source::get_byte),
        "As `get_byte/1`, from a stream."
    ),
    deterministic!(
        "peek_byte(?Byte)",
        |machine, [byte]| next_byte(machine, None, byte, Source::peek_byte),
        "As `get_byte/1`, but leaves it unread."
    ),
    deterministic!(
        "peek_byte(+Stream, ?Byte)",
        |machine, [stream, byte]| next_byte(machine, Some(stream), byte, Source::peek_byte),
        "As `peek_byte/1`, from a stream."
    ),
    deterministic!(
        "put_byte(+Byte)",
        |machine, [byte]| put_byte(machine, None, byte),
        "Writes a byte to a binary stream."
    ),
    deterministic!(
        "put_byte(+Stream, +Byte)",
        |machine, [stream, byte]| put_byte(machine, Some(stream), byte),
        "As `put_byte/1`, to a stream."
    ),
    deterministic!("nl", |machine, []| machine.emit(None, "\n"), "Ends the line."),
    deterministic!(
        "nl(+Stream)",
        |machine, [stream]| machine.emit(Some(stream), "\n"),
        "As `nl/0`, on a stream."
    ),
    deterministic!(
        "$read_line(+Stream, -Line)",
        read_line,
        "Reads a line as an atom, with its line break. Fails at the end."
    ),
];

/// A way to get or to peek.
type Next<T> = fn(&mut Source) -> Result<Option<T>, ReadFault>;

const END_OF_FILE: &str = "end_of_file";
const END_CODE: Cell = Cell::small(-1);

fn next_char(
    machine: &mut Machine,
    stream: Option<Cell>,
    term: Cell,
    next: Next<char>,
) -> Outcome<bool> {
    if !term.is_var()
        && character_of(machine, term).is_none()
        && name_of(machine, term) != Some(END_OF_FILE)
    {
        return Err(machine.type_error("in_character", term));
    }
    let found = match machine.with_source(stream, Some(Kind::Text), next)? {
        Some(character) => character_atom(machine, character),
        None => machine.terms.atom(END_OF_FILE),
    };
    Ok(machine.unify(term, found))
}

fn next_code(
    machine: &mut Machine,
    stream: Option<Cell>,
    code: Cell,
    next: Next<char>,
) -> Outcome<bool> {
    if !code.is_var() && code != END_CODE {
        code_arg(machine, code, "in_character_code")?;
    }
    let found = machine.with_source(stream, Some(Kind::Text), next)?;
    Ok(machine.unify(code, found.map_or(END_CODE, |character| Cell::count(character as usize))))
}

fn next_byte(
    machine: &mut Machine,
    stream: Option<Cell>,
    byte: Cell,
    next: Next<u8>,
) -> Outcome<bool> {
    if !byte.is_var() && byte != END_CODE {
        byte_arg(machine, byte, "in_byte")?;
    }
    let found = machine.with_source(stream, Some(Kind::Binary), next)?;
    Ok(machine.unify(byte, found.map_or(END_CODE, |byte| Cell::small(byte.into()))))
}

fn put_char(machine: &mut Machine, stream: Option<Cell>, term: Cell) -> Outcome<bool> {
    let character =
        character_of(machine, term).ok_or_else(|| machine.expected("character", term))?;
    machine.emit(stream, character.encode_utf8(&mut [0; 4]))
}

fn put_code(machine: &mut Machine, stream: Option<Cell>, code: Cell) -> Outcome<bool> {
    let character = code_arg(machine, code, "character_code")?;
    machine.emit(stream, character.encode_utf8(&mut [0; 4]))
}

fn put_byte(machine: &mut Machine, stream: Option<Cell>, byte: Cell) -> Outcome<bool> {
    let byte = byte_arg(machine, byte, "byte")?;
    machine.with_sink(stream, Some(Kind::Binary), |sink| sink.put_byte(byte))
}

pub(super) fn code_arg(machine: &mut Machine, code: Cell, limit: &str) -> Outcome<char> {
    if !machine.terms.is_integer(code) {
        return Err(machine.expected("integer", code));
    }
    coded_character(code).ok_or_else(|| machine.simple_error("representation_error", limit))
}

fn byte_arg(machine: &mut Machine, byte: Cell, expected: &str) -> Outcome<u8> {
    let value = byte.is_int().then(|| byte.int().try_into().ok()).flatten();
    value.ok_or_else(|| machine.expected(expected, byte))
}

fn read_line(machine: &mut Machine, [stream, line]: [Cell; 2]) -> Outcome<bool> {
    let get = |source: &mut Source| source.get_line().map(str::to_owned);
    let text = machine.with_source(Some(stream), Some(Kind::Text), get)?;
    let found = machine.terms.atom(&text);
    Ok(!text.is_empty() && machine.unify(line, found))
}
