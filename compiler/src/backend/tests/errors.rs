//! What the back end refuses, and where it points.

use bumpalo::Bump;

use super::{compile, read};
use crate::backend::compile_clause;

/// Expects one error, at the `⌖` in `marked`.
#[track_caller]
fn check(marked: &str, message: &str) {
    let errors = compile(&marked.replace('⌖', ""), true).expect_err(marked);
    let found: Vec<_> =
        errors.iter().map(|it| (Some(it.span.start as usize), &*it.message)).collect();
    assert_eq!(found, [(marked.find('⌖'), message)]);
}

#[test]
fn heads() {
    check("a. ⌖X :- a(X).", "a variable cannot be the head of a clause");
    check("a. ⌖3.", "a number cannot be the head of a clause");
    check("a. ⌖M:p :- a(M).", "the module of a head must be an atom");
    check("a. ⌖b, c.", "`','/2` is built in and cannot have clauses");
    check("a. m: ⌖atom(x).", "`atom/1` is built in and cannot have clauses");
    check("a. ⌖true :- a.", "`true/0` is built in and cannot have clauses");
}

#[test]
fn goals() {
    check("p :- a, ( ⌖b ; 1.5 ).", "a number cannot be a goal");
    check("a. ⌖:- 7.", "a number cannot be a goal");
}

#[test]
fn arities() {
    let (args, message) = (["a"; 513].join(","), "`p` has more than 512 arguments");
    check(&format!("a. ⌖p({args})."), message);
    check(&format!("a :- b, ⌖p({args})."), message);
    check(":- dynamic a/1, ⌖p//511.", message);
}

#[test]
fn directives() {
    let indicator = "expected a predicate, written `Name/Arity`";
    check(":- table a/1, ⌖b.", indicator);
    check(":- dynamic ⌖a/b.", indicator);
    check(":- export ⌖a/(-1).", indicator);
    check(":- table ⌖a/1 as _.", "expected table options and modes without variables inside");
    check(":- import ⌖a/1.", "expected `Name/Arity, … from Module`");
    check(":- use_module(⌖f(x)).", "expected the name of a module");
    check(
        ":- meta_predicate ⌖a/1.",
        "expected a head with a mode for each argument, as in `twice(0)`",
    );
    check(":- ⌖op(1201, xfx, a).", "expected a priority from 0 to 1200");
    check(":- ⌖op(200, yfy, a).", "expected one of `xfx`, `xfy`, `yfx`, `fy`, `fx`, `xf` and `yf`");
    check(":- op(200, xfx, [a, ⌖f(x)]).", "expected an atom to be the operator");
    check("⌖:- '$query'([x], a).", "expected a list of `Name = Variable`, with each variable once");
}

#[test]
fn asserted_clauses() {
    let arena = Bump::new();
    let message = |text| compile_clause(&arena, read(text, &arena)[0].term).unwrap_err().message;
    assert_eq!(message("p :- q, 1."), "a number cannot be a goal");
    assert_eq!(message("_ = _."), "`=/2` is built in and cannot have clauses");
}
