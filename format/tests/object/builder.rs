use bumpalo::Bump;
use flora_format::object::Builder;
use flora_format::{Offset, Term};

/// Interns `term` twice, and reads it back.
fn check(term: Term<'_>, nodes: usize) {
    let mut builder = Builder::default();
    let word = builder.word(term);
    assert_eq!(builder.word(term), word);
    let object = builder.finish().verify().unwrap();
    assert_eq!(object.nodes.len(), nodes);
    assert!(object.term(word, &Bump::new()) == term);
}

#[test]
fn numbers_take_a_node_only_when_they_must() {
    check(Term::Int((1 << 29) - 1), 0);
    check(Term::Int(-(1 << 29)), 0);
    check(Term::Int(1 << 29), 1);
    check(Term::Int(i64::MIN), 1);
    check(Term::Big("9223372036854775808"), 1);
}

#[test]
fn equal_subterms_are_stored_once() {
    let arena = Bump::new();
    let zeros = Term::apply(&arena, "g", &[Term::Float(0.0), Term::Float(-0.0)], Offset::NONE);
    check(Term::apply(&arena, "f", &[zeros, Term::Var(3), zeros], Offset::NONE), 4);
}

#[test]
fn a_term_may_be_a_million_deep() {
    let arena = Bump::new();
    let wrap = |inner, _| Term::apply(&arena, "f", &[inner, Term::NIL], Offset::NONE);
    check((0..1_000_000).fold(Term::Var(0), wrap), 1_000_000);
}
