//! Input, output, and the settings and services that go with them.

mod access;
pub mod characters;
pub mod flags;
pub mod format;
pub mod platform;
pub mod printf;
pub mod reading;
pub mod streams;
pub mod system;
mod template;
pub mod writing;

use crate::machine::{Machine, Outcome};
use crate::term::Cell;

/// The options in a list, each as its name and argument. `domain` names them in errors.
fn options(machine: &mut Machine, list: Cell, domain: &str) -> Outcome<Vec<(Cell, String, Cell)>> {
    let items = machine.list_arg(list)?;
    if items.iter().any(|item| item.is_var()) {
        return Err(machine.instantiation_error());
    }
    let split = |option: Cell| match option.callable() {
        Some((functor, args)) if functor.arity() == 1 => {
            Ok((option, machine.terms.atoms.name(functor.name()).to_owned(), args.get(0).deref()))
        }
        _ => Err(machine.domain_error(domain, option)),
    };
    items.into_iter().map(split).collect()
}

/// What the atom in an option means.
fn setting<T>(
    machine: &mut Machine,
    domain: &str,
    option: Cell,
    meaning: impl FnOnce(&str) -> Option<T>,
) -> Outcome<T> {
    let value = option.parts().1.get(0).deref();
    if value.is_var() {
        return Err(machine.instantiation_error());
    }
    name_of(machine, value).and_then(meaning).ok_or_else(|| machine.domain_error(domain, option))
}

fn boolean(name: &str) -> Option<bool> {
    name.parse().ok()
}

fn name_of(machine: &Machine, term: Cell) -> Option<&str> {
    term.deref().as_atom().map(|atom| machine.terms.atoms.name(atom))
}

/// The character of an atom that is one character long.
fn character_of(machine: &Machine, term: Cell) -> Option<char> {
    name_of(machine, term)?.parse().ok()
}

/// The character whose code a term is.
fn coded_character(term: Cell) -> Option<char> {
    term.is_int().then(|| char::from_u32(term.int().try_into().ok()?))?
}

fn character_atom(machine: &mut Machine, character: char) -> Cell {
    machine.terms.atom(character.encode_utf8(&mut [0; 4]))
}

/// Unifies `list` with those `candidates` that unify with `pattern`, so that going through it
/// leaves no choice point after the last solution.
fn unify_matches(
    machine: &mut Machine,
    pattern: Cell,
    mut candidates: Vec<Cell>,
    list: Cell,
) -> bool {
    let heap = &mut machine.terms.heap;
    candidates.retain(|&candidate| heap.tentatively(|heap| heap.unify(pattern, candidate)));
    let matches = machine.terms.list(candidates);
    machine.unify(list, matches)
}
