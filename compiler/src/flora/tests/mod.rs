//! Each file in `cases` is compiled and compared with its snapshot.

mod random;

use std::fmt::Write;

use bumpalo::Bump;
use flora_format::Offset;
use flora_format::object::Place;
use flora_format::text::{Lines, Operators, Syntax, read_term, write_clause};
use insta::assert_snapshot;

use super::{Flora, lower_program, spell_goal};
use crate::data::Unit;
use crate::front_end::FrontEnd;
use crate::{Compiler, Diagnostics, Language, Options, Source};

type Lower = for<'a> fn(&'a Bump, &'a str, &Compiler, &mut Diagnostics) -> Unit<'a>;

fn source(text: &str) -> Source<'_> {
    Source { name: "t.flr", text, language: Language::Flora }
}

fn program<'a>(arena: &'a Bump, text: &'a str, by: &Compiler, found: &mut Diagnostics) -> Unit<'a> {
    Flora.program(arena, source(text), by, found)
}

fn query<'a>(arena: &'a Bump, text: &'a str, by: &Compiler, found: &mut Diagnostics) -> Unit<'a> {
    Flora.query(arena, source(text), by, found)
}

/// The diagnostics of `text`, and then its `.P`.
fn check(lower: Lower, text: &str, specialize: bool) -> String {
    let (arena, mut diagnostics) = (Bump::new(), Diagnostics::default());
    let compiler =
        Compiler { options: Options { specialize, ..Options::default() }, ..Compiler::default() };
    let unit = lower(&arena, text, &compiler, &mut diagnostics);
    let mut out = String::new();
    for diagnostic in diagnostics.into_sorted() {
        let Place { line, column } = Lines::new(text).place(Offset(diagnostic.span.start));
        writeln!(out, "% {line}:{column} {:?}: {}", diagnostic.severity, diagnostic.message)
            .unwrap();
        out.extend(diagnostic.hint.map(|hint| format!("%     {hint}\n")));
    }
    let operators = Operators::standard();
    unit.clauses.iter().for_each(|clause| write_clause(&mut out, clause, &operators));
    out
}

macro_rules! cases {
    ($($name:ident),*) => {
        const CASES: &[&str] = &[$(include_str!(concat!("cases/", stringify!($name), ".flr"))),*];
        $(#[test]
        fn $name() {
            let text = include_str!(concat!("cases/", stringify!($name), ".flr"));
            assert_snapshot!(stringify!($name), check(program, text, true), stringify!($name));
        })*
    };
}

cases!(
    molecules,
    paths,
    lexical,
    arithmetic,
    aggregates,
    control,
    cuts,
    warnings,
    syntax_errors,
    unsupported
);

#[test]
fn without_specialization() {
    assert_snapshot!(
        "molecules_unspecialized",
        check(program, include_str!("cases/molecules.flr"), false)
    );
    assert_snapshot!("cuts_unspecialized", check(program, include_str!("cases/cuts.flr"), false));
}

#[test]
fn singleton_and_unsafe_variables() {
    let all = check(program, include_str!("cases/variables.flr"), true);
    let diagnostics: Vec<&str> = all.lines().filter(|line| line.starts_with('%')).collect();
    assert_snapshot!(diagnostics.join("\n"));
}

#[test]
fn logic_ir() {
    let text = [include_str!("cases/aggregates.flr"), include_str!("cases/control.flr")].concat();
    assert_snapshot!(lower_program(
        &Bump::new(),
        &text,
        &Compiler::default(),
        &mut Diagnostics::default()
    ));
}

#[test]
fn lone_queries() {
    let bare = check(query, "B[m->A], _C:B", true);
    assert_eq!(check(query, "?- B[m->A], _C:B. % done", true), bare);
    let malformed = ["", "a. b.", "a :- b", "?X:c"].map(|text| check(query, text, true));
    assert_snapshot!(bare + &malformed.concat());
}

#[test]
fn goals_are_spelled_as_the_user_wrote_them() {
    for (goal, spelling) in [
        ("'[->]age'('Ann',X)", "'Ann'[age->_]"),
        ("'rule[*->>]pay'(o,1,2,v)", "o[pay@(1,2)*->>v]"),
        ("'fact[=>/2]g'(o,a,b,c,t)", "o[g(a,b)@(c)=>t]"),
        ("'open[->/_]'(o,M,[a],v)", "o[_@(a)->v]"),
        ("'[?]open'(o,a,true)", "o[open@(a)]"),
        ("'[:]'(o,c)", "o:c"),
        ("'[::=]'(c,d)", "c::d"),
        ("'[object]'(o)", "o[]"),
        ("'[->/3]g'(o,v)", "'[->/3]g'(o,v)"),
        ("p([a|T],1-2)", "p([a|_],'-'(1,2))"),
    ] {
        let arena = Bump::new();
        assert_eq!(spell_goal(read_term(goal, &arena, &Syntax::default()).unwrap().term), spelling);
    }
}

#[test]
fn size_is_no_obstacle() {
    const SIZE: usize = 90_000;
    let numbered = |each: fn(usize) -> String| (0..SIZE).map(each).collect::<String>();
    for text in [
        format!("p({}a{}).", "f([".repeat(SIZE / 2), "])".repeat(SIZE / 2)),
        format!("p :- {}a{}.", "a[m->".repeat(SIZE), "]".repeat(SIZE)),
        format!("p :- {}q.", "not ".repeat(SIZE)),
        format!("p(X{}) :- a{} = X.", "+X".repeat(SIZE), ".m".repeat(SIZE)),
        format!("p :- {}.", numbered(|n| format!("q(_X{n}),"))),
        format!("a[{}].", numbered(|n| format!("m{n}->{n};"))),
    ] {
        let (arena, mut diagnostics) = (Bump::new(), Diagnostics::default());
        assert!(!program(&arena, &text, &Compiler::default(), &mut diagnostics).clauses.is_empty());
        assert_eq!(diagnostics.into_sorted(), []);
    }
    let ring = numbered(|n| format!("c{n}::c{}.\n", (n + 1) % SIZE));
    assert!(check(program, &ring, true).contains(" and 89980 more"));
    assert!(check(program, &"(".repeat(1_000_000), true).contains("more than 100000 levels"));
}
