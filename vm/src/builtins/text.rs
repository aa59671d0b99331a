//! Atoms and numbers as text, which is counted in characters.

use bumpalo::Bump;
use flora_format::text::{read_number, write_float};

use super::Builtin;
use super::sub_atom::sub_atom;
use crate::arithmetic::Number;
use crate::machine::{Machine, Outcome};
use crate::term::{Atom, Cell, ListEnd};

pub const BUILTINS: &[Builtin] = &[
    deterministic!("atom_length(+Atom, ?Length)", atom_length, "The number of characters."),
    control!(
        "sub_atom(+Atom, ?Before, ?Length, ?After, ?Part)",
        sub_atom,
        "`Part` has `Length` characters, with `Before` ahead of it in `Atom` and `After` behind."
    ),
    deterministic!(
        "$atom_concat(?Start, ?End, ?Whole)",
        atom_concat,
        "Checks the arguments of `atom_concat/3`, and joins `Start` and `End` if both are known."
    ),
    deterministic!(
        "atom_chars(?Atom, ?Chars)",
        |machine, args| atom_as_list(machine, args, Unit::Char),
        "An atom and its characters."
    ),
    deterministic!(
        "atom_codes(?Atom, ?Codes)",
        |machine, args| atom_as_list(machine, args, Unit::Code),
        "An atom and its character codes."
    ),
    deterministic!("char_code(?Char, ?Code)", char_code, "A character and its Unicode code point."),
    deterministic!(
        "number_chars(?Number, ?Chars)",
        |machine, args| number_as_list(machine, args, Unit::Char),
        "A number and its characters. Any other text is a syntax error."
    ),
    deterministic!(
        "number_codes(?Number, ?Codes)",
        |machine, args| number_as_list(machine, args, Unit::Code),
        "A number and its character codes. Any other text is a syntax error."
    ),
    deterministic!(
        "atom_number(?Atom, ?Number)",
        atom_number,
        "`Atom` spells `Number`. Fails for an atom that spells none."
    ),
    deterministic!(
        "name(?Atomic, ?Codes)",
        name,
        "An atom or a number, and its codes. Codes that spell a number give the number."
    ),
    deterministic!(
        "upcase_atom(+Atomic, -Upper)",
        |machine, args| recase(machine, args, str::to_uppercase),
        "The text in upper case."
    ),
    deterministic!(
        "downcase_atom(+Atomic, -Lower)",
        |machine, args| recase(machine, args, str::to_lowercase),
        "The text in lower case."
    ),
    deterministic!(
        "atomic_list_concat(+Parts, -Atom)",
        |machine, [parts, whole]| join(machine, parts, "", whole),
        "Joins atoms and numbers."
    ),
    deterministic!(
        "atomic_list_concat(?Parts, +Separator, ?Atom)",
        join_or_split,
        "Joins atoms and numbers with a separator, or splits `Atom` at it if a part is unbound."
    ),
    deterministic!(
        "$char_class(+Code, +Class)",
        char_class,
        "`Code` is a character of a class of `char_type/2` that is named by an atom."
    ),
];

/// How a list stands for a character.
#[derive(Clone, Copy)]
enum Unit {
    Char,
    Code,
}

impl Unit {
    fn write(self, machine: &mut Machine, character: char) -> Cell {
        match self {
            Unit::Char => machine.terms.atom(character.encode_utf8(&mut [0; 4])),
            Unit::Code => Cell::count(character as usize),
        }
    }

    fn read(self, machine: &mut Machine, term: Cell) -> Outcome<char> {
        match self {
            Unit::Char => {
                let mut name = term.as_atom().map_or("", |a| machine.terms.atoms.name(a)).chars();
                let only = name.next().filter(|_| name.next().is_none());
                only.ok_or_else(|| machine.expected("character", term))
            }
            Unit::Code if machine.terms.is_integer(term) => {
                let code = term.is_int().then(|| u32::try_from(term.int()).ok()).flatten();
                code.and_then(char::from_u32)
                    .ok_or_else(|| machine.simple_error("representation_error", "character_code"))
            }
            Unit::Code => Err(machine.expected("integer", term)),
        }
    }

    /// The text of a list, unless some of it is unbound.
    fn read_list(self, machine: &mut Machine, list: Cell) -> Outcome<Option<String>> {
        let mut items = Vec::new();
        let end = machine.terms.walk_list(list, |item| items.push(item));
        if let ListEnd::Other(_) = end {
            return Err(machine.type_error("list", list));
        }
        let bound = items.iter().filter(|item| !item.is_var());
        let text = bound.map(|&item| self.read(machine, item)).collect::<Outcome<String>>()?;
        Ok((end == ListEnd::Nil && !items.iter().any(|item| item.is_var())).then_some(text))
    }

    fn require_list(self, machine: &mut Machine, list: Cell) -> Outcome<String> {
        self.read_list(machine, list)?.ok_or_else(|| machine.instantiation_error())
    }

    fn unify_list(self, machine: &mut Machine, list: Cell, text: &str) -> Outcome<bool> {
        machine.require_room(2 * text.len())?;
        let items: Vec<Cell> = text.chars().map(|each| self.write(machine, each)).collect();
        Ok(machine.unify_list(list, items))
    }
}

impl Machine {
    /// An atom's length. The latest is remembered, as programs step through one atom by index.
    pub(super) fn characters_in(&mut self, atom: Atom) -> usize {
        match self.environment.measured {
            Some((latest, size)) if latest == atom => size,
            _ => {
                let size = self.terms.atoms.name(atom).chars().count();
                self.environment.measured = Some((atom, size));
                size
            }
        }
    }
}

/// Appends the text of an atom or a number.
fn spell(machine: &mut Machine, term: Cell, out: &mut String) -> Outcome<()> {
    match (term.as_atom(), machine.terms.number(term)) {
        (Some(atom), _) => out.push_str(machine.terms.atoms.name(atom)),
        (_, Some(Number::Int(value))) => out.push_str(&value.to_string()),
        (_, Some(Number::Big(value))) => out.push_str(&value.to_string()),
        (_, Some(Number::Float(value))) => write_float(out, value),
        (None, None) => return Err(machine.expected("atomic", term)),
    }
    // The text, its copy in the atom table, and the atoms that it is made of.
    machine.require_room(3 * out.len() / size_of::<Cell>())
}

fn spelling(machine: &mut Machine, term: Cell) -> Outcome<String> {
    let mut text = String::new();
    spell(machine, term, &mut text).map(|()| text)
}

fn parse_number(machine: &mut Machine, text: &str) -> Option<Cell> {
    let arena = Bump::new();
    Some(machine.terms.import(read_number(text, &arena).ok()?, &mut Vec::new()))
}

fn atom_length(machine: &mut Machine, [atom, length]: [Cell; 2]) -> Outcome<bool> {
    let atom = machine.atom_arg(atom)?;
    machine.optional_natural_arg(length)?;
    let size = machine.characters_in(atom);
    Ok(machine.unify(length, Cell::count(size)))
}

fn atom_concat(machine: &mut Machine, [start, end, whole]: [Cell; 3]) -> Outcome<bool> {
    let mut concatenate = || {
        let is_open = start.is_var() || end.is_var();
        if is_open && whole.is_var() {
            return Err(machine.instantiation_error());
        }
        for argument in [start, end, whole] {
            machine.optional_atom_arg(argument)?;
        }
        Ok(is_open || {
            let mut text = spelling(machine, start)?;
            spell(machine, end, &mut text)?;
            machine.unify_atom(whole, &text)
        })
    };
    concatenate().map_err(|error| machine.raised_by("atom_concat", 3, error))
}

fn atom_as_list(machine: &mut Machine, [atom, list]: [Cell; 2], unit: Unit) -> Outcome<bool> {
    if atom.is_var() {
        let text = unit.require_list(machine, list)?;
        return Ok(machine.unify_atom(atom, &text));
    }
    let text = machine.name_arg(atom)?;
    unit.read_list(machine, list)?;
    unit.unify_list(machine, list, &text)
}

fn char_code(machine: &mut Machine, [character, code]: [Cell; 2]) -> Outcome<bool> {
    if character.is_var() {
        let value = Unit::Code.read(machine, code)?;
        let atom = Unit::Char.write(machine, value);
        return Ok(machine.unify(character, atom));
    }
    let value = Unit::Char.read(machine, character)?;
    if !code.is_var() {
        Unit::Code.read(machine, code)?;
    }
    Ok(machine.unify(code, Cell::count(value as usize)))
}

fn number_as_list(machine: &mut Machine, [number, list]: [Cell; 2], unit: Unit) -> Outcome<bool> {
    if !number.is_var() && !number.is_number() {
        return Err(machine.type_error("number", number));
    }
    let Some(text) = unit.read_list(machine, list)? else {
        let text = spelling(machine, number)?;
        return unit.unify_list(machine, list, &text);
    };
    match parse_number(machine, &text) {
        Some(value) => Ok(machine.unify(number, value)),
        None => Err(machine.simple_error("syntax_error", "illegal_number")),
    }
}

fn atom_number(machine: &mut Machine, [atom, number]: [Cell; 2]) -> Outcome<bool> {
    if !atom.is_var() {
        let text = machine.name_arg(atom)?;
        return Ok(parse_number(machine, &text).is_some_and(|value| machine.unify(number, value)));
    }
    if !number.is_number() {
        return Err(machine.expected("number", number));
    }
    let text = spelling(machine, number)?;
    Ok(machine.unify_atom(atom, &text))
}

fn name(machine: &mut Machine, [atomic, codes]: [Cell; 2]) -> Outcome<bool> {
    if !atomic.is_var() {
        let text = spelling(machine, atomic)?;
        return Unit::Code.unify_list(machine, codes, &text);
    }
    let text = Unit::Code.require_list(machine, codes)?;
    let value = parse_number(machine, &text).unwrap_or_else(|| machine.terms.atom(&text));
    Ok(machine.unify(atomic, value))
}

fn recase(machine: &mut Machine, [from, to]: [Cell; 2], case: fn(&str) -> String) -> Outcome<bool> {
    let text = case(&spelling(machine, from)?);
    Ok(machine.unify_atom(to, &text))
}

fn char_class(machine: &mut Machine, [code, class]: [Cell; 2]) -> Outcome<bool> {
    let (character, name) = (Unit::Code.read(machine, code)?, machine.atom_arg(class)?);
    Ok(match machine.terms.atoms.name(name) {
        "alnum" => character.is_alphanumeric(),
        "alpha" | "csym" => character.is_alphanumeric() || character == '_',
        "csymf" => character.is_alphabetic() || character == '_',
        "ascii" => character.is_ascii(),
        "cntrl" => character.is_control(),
        "digit" => character.is_ascii_digit(),
        "space" => character.is_whitespace(),
        "white" => matches!(character, ' ' | '\t'),
        "graph" => !character.is_whitespace() && !character.is_control(),
        "print" => !character.is_control(),
        "punct" => character.is_ascii_punctuation(),
        "lower" => character.is_lowercase(),
        "upper" => character.is_uppercase(),
        "end_of_line" => matches!(character, '\n' | '\r'),
        "newline" => character == '\n',
        "period" => matches!(character, '.' | '?' | '!'),
        "quote" => matches!(character, '\'' | '"' | '`'),
        "paren" => "()[]{}".contains(character),
        _ => return Err(machine.domain_error("char_type", class)),
    })
}

fn join(machine: &mut Machine, parts: Cell, separator: &str, whole: Cell) -> Outcome<bool> {
    let mut text = String::new();
    for (index, part) in machine.list_arg(parts)?.into_iter().enumerate() {
        text.push_str(if index == 0 { "" } else { separator });
        spell(machine, part, &mut text)?;
    }
    machine.optional_atom_arg(whole)?;
    Ok(machine.unify_atom(whole, &text))
}

fn join_or_split(machine: &mut Machine, [parts, separator, whole]: [Cell; 3]) -> Outcome<bool> {
    let separator = spelling(machine, separator)?;
    if whole.is_var() || separator.is_empty() || machine.terms.heap.is_ground(parts) {
        return join(machine, parts, &separator, whole);
    }
    machine.partial_list_arg(parts)?;
    let text = spelling(machine, whole)?;
    machine.require_room(2 * text.matches(&separator).count())?;
    let pieces: Vec<Cell> = text.split(&separator).map(|piece| machine.terms.atom(piece)).collect();
    Ok(machine.unify_list(parts, pieces))
}
