//! The Prolog front end, seen through the compiler's public interface.

use std::fmt::Write;

use bumpalo::Bump;
use flora_compiler::{Compiler, Language, Operator, Source, is_generated};
use flora_format::Offset;
use flora_format::text::{Lines, Syntax, read_term};
use insta::assert_snapshot;

fn prolog(text: &str) -> Source<'_> {
    Source { name: "test.P", text, language: Language::Prolog }
}

/// The diagnostics for `text`, and its listing, which must compile to the same listing.
fn check(text: &str) -> String {
    let imported = |module: &str, _: &str| match module {
        "taste" => prolog(":- op(400, xfx, likes).").operators(),
        _ => Vec::new(),
    };
    let compiler = Compiler { imported_operators: Some(Box::new(imported)), ..Compiler::default() };
    let compiled = compiler.compile_with_listing(prolog(text));
    let (mut out, lines) = (String::new(), Lines::new(text));
    for diagnostic in compiled.diagnostics {
        let place = lines.place(Offset(diagnostic.span.start));
        writeln!(out, "{}:{}: {}", place.line, place.column, diagnostic.message).unwrap();
    }
    if let Some(listing) = compiled.listing {
        assert!(is_generated(listing.as_bytes()));
        assert!(compiler.compile_with_listing(prolog(&listing)).listing.as_ref() == Some(&listing));
        out += listing.split_once("\n\n").unwrap().1;
    }
    out
}

#[test]
fn directives_change_the_syntax_from_where_they_stand() {
    let text = r#":- module(m, [p/1, op(200, xfy, [of, in])]).
        p(a of b in "c"). p(likes(a, b)).
        :- import q/0 from taste.
        ?- op(0, xfy, in), set_prolog_flag(double_quotes, chars).
        p(a likes in(b, "c")).
        r(X, Unused) :- p(X)."#;
    assert_snapshot!(check(text));
}

#[test]
fn every_form_of_import_brings_operators() {
    for import in ["taste", "library(taste)", "taste, [q/0]"] {
        assert!(check(&format!(":- use_module({import}). p(a likes b).")).ends_with("b).\n"));
    }
}

#[test]
fn grammar_rules() {
    let text = r#"empty --> [].
        word(W) --> "w", [W], rest.
        choice --> ( a -> b ; c | [d] ).
        control(G) --> \+ a, !, {G}, G, call(G, 1), m:a.
        peek(X), [X] --> [X]."#;
    assert_snapshot!(check(text));
}

#[test]
fn a_long_grammar_rule_needs_no_native_stack() {
    let listing = check(&format!("s --> a{}.", ", a".repeat(99_999)));
    assert_eq!(listing.lines().count(), 100_001);
}

#[test]
fn one_run_finds_every_error() {
    let text = "p(a likes b).
X --> a.
[a] --> b.
a --> b, 1.
a --> [b|_].
a, b --> c.
:- op(200, xf, +).
:- op(1300, xfx, a).
:- op(200, yfy, a).
:- op(200, xfx, ',').
:- set_prolog_flag(double_quotes, text).
p(a, ).";
    assert_snapshot!(check(text));
}

#[test]
fn a_source_and_its_object_declare_the_same_operators() {
    let source = prolog(":- module(m, [op(9, fy, a)]). :- op(8, xfx, [b, c]). p(x b y).");
    let object = Compiler::default().compile(source).object.unwrap();
    assert_eq!((object.language.as_str(), object.source.as_str()), ("P", "test.P"));
    assert_eq!(source.operators().len(), 3);
    assert_eq!(source.operators(), Operator::declared_in(&object));
}

#[test]
fn a_query_shows_its_variables_in_order() {
    for text in ["p(B, _C, A), q(_, B)", "?- p(B, _C, A)."] {
        let object = Compiler::default().compile_query(prolog(text)).object.unwrap();
        let shown = object.goals[0].shown.iter().map(|&name| &object.symbols[name]);
        assert_eq!(shown.collect::<Vec<_>>(), ["B", "A"]);
    }
    for text in ["", "p(", "p. q."] {
        let compiled = Compiler::default().compile_query(prolog(text));
        assert!(compiled.object.is_none() && compiled.diagnostics.len() == 1, "{text}");
    }
}

#[test]
fn a_value_reads_back_after_an_equals_sign() {
    let (arena, syntax) = (Bump::new(), Syntax::default());
    for text in ["(a:-b)", "(-)", "f('A',X,'$VAR'(1))", "a-[1,2]"] {
        let (clause, mut out) = (read_term(text, &arena, &syntax).unwrap(), String::new());
        Language::Prolog.write_value(&mut out, clause.term, clause.variables, &syntax.operators);
        assert_eq!(out, text);
    }
}
