//! Seeded properties.

use bumpalo::Bump;
use fastrand::Rng;
use flora_format::text::{Reader, Syntax};
use flora_format::{Offset, Term};

use super::{CASES, check, program};
use crate::flora::write_value;
use crate::random_terms::random_term;
use crate::{Compiler, Diagnostics};

const NAMES: [&str; 28] = [
    "a", "b_2", "Up", "_", "", " ", "[]", "{}", ".", ",", "|", "-", "+", "\\+", "mod", "not", "if",
    "then", "is", "count", "$apply", "it's", "a\\n", "\n", "\u{1}f", "é", "1a", "%",
];

#[test]
fn values_read_back() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..20_000 {
        let arena = Bump::new();
        let fact =
            Term::apply(&arena, "p", &[random_term(&mut rng, &NAMES, &arena, 3)], Offset::NONE);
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
