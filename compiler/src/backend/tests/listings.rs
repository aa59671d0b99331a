//! The code for characteristic programs.

use bumpalo::Bump;
use flora_format::object::Object;

use super::{compile, read};
use crate::backend::compile_clause;

/// Compares the disassembly of `text` with the snapshot of this name.
fn check(name: &str, factor: bool, text: &str) {
    let text: String = text.trim().lines().flat_map(|line| [line.trim(), "\n"]).collect();
    let object = compile(&text, factor).unwrap();
    assert_eq!(Object::decode(&object.encode()).as_ref(), Ok(&object));
    snapshot(name, &object);
}

fn snapshot(name: &str, object: &Object) {
    insta::with_settings!({ omit_expression => true, prepend_module_to_snapshot => false }, {
        insta::assert_snapshot!(name, object.disassemble());
    });
}

#[test]
fn lists() {
    let text = "
        app([], L, L).
        app([H|T], L, [H|R]) :- app(T, L, R).
        rev([H|T], R) :- rev(T, S), app(S, [H], R).
        pick([X|T], X, T).
        pick([H|T], X, [H|R]) :- pick(T, X, R).
        place(Free, Done, Qs) :- pick(Free, X, Rest), clear(Done, X, 1), place(Rest, [X|Done], Qs).
        rotate(A, B, C) :- rotate(B, C, A).
        shapes(f(_, g(X), [1, 2]), Y) :- Z = h(X, k(Y, _)), W = Z, use(W, _, 2.5).";
    check("lists", true, text);
}

#[test]
fn arithmetic() {
    let text = "
        tak(X, Y, Z, A) :- ( X =< Y -> A = Z
        ; X1 is X-1, Y1 is Y-1, Z1 is Z-1,
        tak(X1, Y, Z, P), tak(Y1, Z, X, Q), tak(Z1, X, Y, R), tak(P, Q, R, A) ).
        clear([Q|Qs], X, D) :- X =\\= Q+D, X =\\= Q-D, E is D+1, clear(Qs, X, E).
        cost(X, Y, C, D) :- ( X =:= Y -> K = 0 ; K = 1 ), D is min(abs(C), C+K).
        odd(X, Y) :- '$operand'(X), X is pi, Y < [X] + f(1, 2, 3).";
    check("arithmetic", true, text);
}

#[test]
fn control() {
    let text = "
        neck(0, T, T) :- !.
        deep(X) :- a(X), !, b(X).
        either(X) :- ( X = 1 ; X = 2 ).
        tests(X) :- ( ( var(X) ; atom(X), \\+ X == a ) -> yes ; no ).
        first(X, Y) :- ( a(X), !, b(X) -> c(Y) ; d(Y) ).
        soft(X) :- ( a(X) *-> b(X) ; c ).
        absent(X) :- \\+ a(X), b(X).
        checked(X) :- ( integer(X) -> true ; complain(X) ), use(X).
        joined(X) :- ( X > 0 -> a(Y) ; Y = none ), b(Y), c(X, Y), d.
        other:elsewhere(G, M) :- lists:(a, G), M:b, G.";
    check("control", true, text);
}

#[test]
fn factoring() {
    let text = "
        cost(item(tea, hot), X) :- a(X), !.
        cost(item(jam, Y), f(Y)).
        cost(item(jar(small), _), X) :- b(X).
        cost(item(jar(large), _), X) :- !, c(X).
        cost(nothing, 0).
        :- dynamic changing/1.
        changing(f(a)) :- a.
        changing(f(b)) :- b.";
    check("factored", true, text);
    check("unfactored", false, text);
}

#[test]
fn lifting() {
    let text = "
        all(L) :- findall(X, (a(X), X > 0), L).
        groups(K, L) :- bagof(X, Y^(a(X, Y), b(K)), L).
        nested :- forall(a(X), once((b(X) ; c))).
        kept(G) :- once((a, G)), once((a, 1)), time((a, b)), bagof(X, (a, Y^b(X, Y)), _).
        time('$lifted1').";
    check("lifting", true, text);
}

#[test]
fn facts_and_directives() {
    let text = "
        :- module(shop, [price/2, op(700, xfx, costs)]).
        :- import member/2, append/3 from basics.
        :- use_module(library(lists)), use_module(sets).
        :- use_module([library(lists), sets]).
        :- table price/2, phrase//1 as incremental, subsumptive.
        :- table [dist(_, _, min), other:reach/2].
        :- dynamic stock/1 as incremental.
        :- meta_predicate each(1, +, :).
        :- index(price/2, 1).
        :- initialization(last).
        price(tea, 3).
        open.
        price(f([a]), 12345678901234567890).
        n(1). n(2). n(3). n(4). n(5). n(6). n(7). n(8).
        n(_).
        n(9).
        :- '$query'(['Y' = Y], (price(X, Y), n(X))).";
    check("facts_and_directives", true, text);
}

#[test]
fn auto_table_breaks_every_cycle() {
    let text = "
        :- auto_table.
        :- table given/0.
        given :- around.  around :- given.
        ping :- pong.  pong :- findall(x, ping, _), leaf.
        itself :- leaf ; \\+ itself.
        closure(X) :- call(closure, X).
        leaf.";
    let listing = compile(text, true).unwrap().disassemble();
    let tables = listing.lines().filter_map(|line| line.strip_prefix("table ")?.split(' ').next());
    assert_eq!(tables.collect::<Vec<_>>(), ["given/0", "ping/0", "itself/0", "closure/1"]);
}

#[test]
fn an_asserted_clause_is_one_piece_of_code() {
    let arena = Bump::new();
    let clause = read("m:p(f(a), L) :- findall(X, (a(X), b), L).", &arena)[0];
    let object = compile_clause(&arena, clause.term).unwrap().verify().unwrap();
    snapshot("asserted", &object);
}
