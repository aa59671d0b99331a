//! Terms for the tests of each language's writer.

use bumpalo::Bump;
use fastrand::Rng;
use flora_format::{Offset, Term};

pub(crate) fn random_term<'a>(
    rng: &mut Rng,
    names: &[&'a str],
    arena: &'a Bump,
    depth: u32,
) -> Term<'a> {
    let name = names[rng.usize(..names.len())];
    match rng.u32(..if depth == 0 { 5 } else { 10 }) {
        0 => Term::Var(0),
        1 => Term::Atom(name, Offset::NONE),
        2 => Term::Int([0, -1, i64::MIN, i64::MAX, rng.i64(..)][rng.usize(..5)]),
        3 => Term::Big(["9223372036854775808", "-9223372036854775809"][rng.usize(..2)]),
        4 if rng.u32(..8) == 0 => Term::Float(f64::MAX),
        4 => Term::Float((rng.f64() - 0.5) * 10f64.powi(rng.i32(-330..300))),
        kind => {
            let args: Vec<_> =
                (0..rng.u32(1..4)).map(|_| random_term(rng, names, arena, depth - 1)).collect();
            match kind {
                5 => Term::list(arena, &args, Term::NIL),
                6 => Term::list(arena, &args[1..], args[0]),
                _ => Term::apply(arena, name, &args, Offset::NONE),
            }
        }
    }
}
