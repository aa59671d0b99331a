//! Snapshots of what programs become, and seeded properties.

use std::fmt::Write;

use bumpalo::Bump;
use fastrand::Rng;
use flora_format::object::Place;
use flora_format::text::{Lines, Reader, Syntax};
use flora_format::{Offset, Term};
use insta::assert_snapshot;

use super::PathLp;
use super::write::write_value;
use crate::front_end::FrontEnd;
use crate::random_terms::random_term;
use crate::{Compiler, Diagnostics, Language, Source};

const PROGRAM: &str = include_str!("program.ppl");
const ERRORS: &str = include_str!("errors.ppl");

fn source(text: &str) -> Source<'_> {
    Source { name: "t.ppl", text, language: Language::PathLp }
}

/// The diagnostics of `text`, and then its `.P`.
fn check(text: &str) -> String {
    let (compiled, mut out) =
        (Compiler::default().compile_with_listing(source(text)), String::new());
    for diagnostic in compiled.diagnostics {
        assert!(
            text.get(diagnostic.span.start as usize..diagnostic.span.end as usize).is_some(),
            "{text}"
        );
        let Place { line, column } = Lines::new(text).place(Offset(diagnostic.span.start));
        let message = diagnostic.message.replace('\n', " ");
        writeln!(out, "% {line}:{column} {:?}: {message}", diagnostic.severity).unwrap();
        out.extend(diagnostic.hint.map(|hint| format!("%     {hint}\n")));
    }
    compiled.object.into_iter().for_each(|object| assert!(object.verify().is_ok(), "{text}"));
    out + &compiled.listing.unwrap_or_default()
}

#[test]
fn a_program_becomes_readable_prolog() {
    assert_snapshot!(check(PROGRAM));
}

#[test]
fn one_run_finds_every_error() {
    assert_snapshot!(check(ERRORS));
}

const NAMES: [&str; 30] = [
    "a", "Up", "_", "", " ", "[]", "{}", ".", ",", ";", "-", "*", "/", ":", "=", ":-", "^", "mod",
    "not", "if", "and", "or", "is", "MODNAME", "it's", "a\\n", "&065", "\u{1}f", "é", "1a",
];

#[test]
fn values_read_back() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..20_000 {
        let arena = Bump::new();
        let fact =
            Term::apply(&arena, "p", &[random_term(&mut rng, &NAMES, &arena, 3)], Offset::NONE);
        let mut text = String::new();
        write_value(&mut text, fact, &["x"]);
        text.push(';');
        let unit = PathLp.program(
            &arena,
            source(&text),
            &Compiler::default(),
            &mut Diagnostics::default(),
        );
        assert_eq!(unit.clauses.last().map(|clause| clause.term), Some(fact), "{text}");
    }
}

/// A damaged program gives errors, or else a sound object and a `.P` that reads as Prolog.
#[test]
fn mutated_programs_never_panic() {
    let mut rng = Rng::with_seed(2);
    let lines: Vec<&str> = PROGRAM.lines().chain(ERRORS.lines()).collect();
    let line = |rng: &mut Rng| format!("{}\n", lines[rng.usize(..lines.len())]);
    for _ in 0..30_000 {
        let mut text: Vec<char> =
            (0..rng.u32(1..4)).map(|_| line(&mut rng)).collect::<String>().chars().collect();
        for _ in 0..rng.u32(1..4) {
            let (donor, start) = (line(&mut rng), rng.usize(..=text.len()));
            let piece = donor.chars().skip(rng.usize(..donor.len())).take(rng.usize(..6));
            text.splice(start..text.len().min(start + rng.usize(..4)), piece);
        }
        let text: String = text.into_iter().collect();
        let (arena, listing) = (Bump::new(), check(&text));
        let mut reader = Reader::new(&listing, &arena);
        while let Some(clause) = reader.clause(&Syntax::default()) {
            assert!(clause.is_ok(), "{text}\n{listing}");
        }
        Compiler::default().compile_query(source(&text));
    }
}
