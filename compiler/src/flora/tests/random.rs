//! Seeded properties.

use bumpalo::Bump;
use fastrand::Rng;
use flora_format::text::{Reader, Syntax};
use flora_format::{Offset, Term};

use super::{CASES, check, program};
use crate::flora::write_value;
use crate::{Compiler, Diagnostics};

const NAMES: [&str; 28] = [
    "a", "b_2", "Up", "_", "", " ", "[]", "{}", ".", ",", "|", "-", "+", "\\+", "mod", "not", "if",
    "then", "is", "count", "$apply", "it's", "a\\n", "\n", "\u{1}f", "é", "1a", "%",
];

fn random_term<'a>(rng: &mut Rng, arena: &'a Bump, depth: u32) -> Term<'a> {
    let name = NAMES[rng.usize(..NAMES.len())];
    match rng.u32(..if depth == 0 { 5 } else { 10 }) {
        0 => Term::Var(0),
        1 => Term::Atom(name, Offset::NONE),
        2 => Term::Int([0, -1, i64::MIN, i64::MAX, rng.i64(..)][rng.usize(..5)]),
        3 => Term::Big(["9223372036854775808", "-9223372036854775809"][rng.usize(..2)]),
        4 => Term::Float((rng.f64() - 0.5) * 10f64.powi(rng.i32(-330..300))),
        kind => {
            let args: Vec<_> =
                (0..rng.u32(1..4)).map(|_| random_term(rng, arena, depth - 1)).collect();
            match kind {
                5 => Term::list(arena, &args, Term::NIL),
                6 => Term::list(arena, &args[1..], args[0]),
                _ => Term::apply(arena, name, &args, Offset::NONE),
            }
        }
    }
}

#[test]
fn values_read_back() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..20_000 {
        let arena = Bump::new();
        let fact = Term::apply(&arena, "p", &[random_term(&mut rng, &arena, 3)], Offset::NONE);
        let mut text = String::new();
        write_value(&mut text, fact, &["X"]);
        text.push('.');
        let unit = program(&arena, &text, &Compiler::default(), &mut Diagnostics::default());
        assert_eq!(unit.clauses.first().map(|clause| clause.term), Some(fact), "{text}");
    }
}

/// A damaged program gives errors, or else a `.P` that reads as Prolog.
#[test]
fn mutated_programs_never_panic() {
    let mut rng = Rng::with_seed(2);
    let lines: Vec<Vec<char>> =
        CASES.iter().flat_map(|case| case.lines()).map(|line| line.chars().collect()).collect();
    let syntax = Syntax::default();
    for _ in 0..30_000 {
        let mut text = lines[rng.usize(..lines.len())].clone();
        for _ in 0..rng.u32(1..4) {
            let donor = &lines[rng.usize(..lines.len())];
            let piece = donor.iter().skip(rng.usize(..donor.len())).take(rng.usize(..6));
            let start = rng.usize(..=text.len());
            text.splice(start..text.len().min(start + rng.usize(..4)), piece.copied());
        }
        let text: String = text.into_iter().collect();
        let (arena, listing) = (Bump::new(), check(program, &text, rng.bool()));
        let mut reader = Reader::new(&listing, &arena);
        while let Some(clause) = reader.clause(&syntax) {
            assert!(clause.is_ok(), "{text}\n{listing}");
        }
    }
}
