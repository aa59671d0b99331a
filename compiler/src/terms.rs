//! What several passes do with terms, however deep those are.

use bumpalo::Bump;
use flora_format::{Compound, Offset, Term};

/// Runs one level of a recursion over user input, on a new stack if this one is nearly full.
#[inline]
pub(crate) fn recurse<T>(level: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(64 << 10, 4 << 20, level)
}

/// A copy of `term` with other variables and offsets.
pub(crate) fn rebuilt<'a>(
    arena: &'a Bump,
    term: Term<'a>,
    variable: &mut impl FnMut(u32) -> Term<'a>,
    moved: &impl Fn(Offset) -> Offset,
) -> Term<'a> {
    match term {
        Term::Var(number) => variable(number),
        Term::Atom(name, offset) => Term::Atom(name, moved(offset)),
        Term::Compound(&Compound { name, args, offset }) => {
            let args = args.iter().map(|&arg| recurse(|| rebuilt(arena, arg, variable, moved)));
            let args = arena.alloc_slice_fill_iter(args);
            Term::Compound(arena.alloc(Compound { name, args, offset: moved(offset) }))
        }
        _ => term,
    }
}

/// The parts with a right-associative operator between them, if there are any.
pub(crate) fn joined<'a>(
    arena: &'a Bump,
    operator: &'a str,
    parts: &[Term<'a>],
    offset: Offset,
) -> Option<Term<'a>> {
    let join = |rest, part| Term::apply(arena, operator, &[part, rest], offset);
    parts.iter().rev().copied().reduce(join)
}

/// The list of the codes of the characters of `text`.
pub(crate) fn codes<'a>(arena: &'a Bump, text: &str) -> Term<'a> {
    text.chars().rfold(Term::NIL, |rest, character| Term::list(arena, &[code(character)], rest))
}

pub(crate) fn code(character: char) -> Term<'static> {
    Term::Int(u32::from(character).into())
}

/// `item` for each number up to that of the last variable of `term`.
pub(crate) fn for_each_variable<T: Clone>(term: Term<'_>, item: T) -> Vec<T> {
    vec![item; term.variables().max().map_or(0, |last| last as usize + 1)]
}
