//! Clauses that would overflow the native stack or the registers, or take quadratic time.

use flora_format::object::Entry;

use super::compile;

const MANY: usize = 100_000;

/// Expects `text` to compile to at most two instructions for each of its bytes.
#[track_caller]
fn check(text: &str) {
    let object = compile(text, true).unwrap();
    let entries = object.definitions.iter().flat_map(|definition| &definition.entries);
    let size =
        |entry: &Entry| if let Entry::Code(code) = entry { code.instructions.len() } else { 0 };
    assert!((1..=2 * text.len()).contains(&entries.map(size).sum()));
}

/// `template` for each number below `count` in place of `#`, and the next in place of `§`.
fn series(count: usize, template: &str, separator: &str) -> String {
    let item = |n: usize| template.replace('#', &n.to_string()).replace('§', &(n + 1).to_string());
    (0..count).map(item).collect::<Vec<_>>().join(separator)
}

#[test]
fn many_live_variables() {
    let variables = series(MANY, "X#", ",");
    check(&format!("p([{variables}]) :- q, r([{variables}])."));
    check(&format!("p(f({variables})) :- ( g({variables}) == a -> q ; r(h({variables})) )."));
}

#[test]
fn the_most_arguments() {
    let (plain, nested) = (series(512, "X#", ","), series(512, "f(X§,Y#)", ","));
    let wide = series(256, "Y#", ",");
    check(&format!("p({plain}) :- q({nested}), Z = w({wide}), q({plain}), r(Z), q({nested})."));
}

#[test]
fn deep_terms() {
    let nest = |inside| format!("{}{inside}{}", "f(".repeat(1_000_000), ")".repeat(1_000_000));
    check(&format!("p({}) :- q({}).", nest("X"), nest("g(X)")));
    check(&format!("p(X) :- X is {}.", series(MANY, "X*#", "+")));
    check(&format!(":- q({}).", series(MANY, "g(X#)", "-")));
}

#[test]
fn long_bodies() {
    check(&format!("p :- {}.", series(MANY, "q(X#,X§)", ",")));
    check(&format!("p :- {}.", series(MANY, "(X# > 0 -> X§ = 1 ; q(X§))", ",")));
    check(&format!("p :- {}.", series(MANY, "once((q(X#),q(X§)))", ",")));
}

#[test]
fn many_arms() {
    let arms = series(MANY, "K =:= # -> q(X#)", ";");
    check(&format!("p(K) :- ({arms}), r([{}]).", series(MANY, "X#", ",")));
    check(&format!("p(K) :- {}.", series(MANY, "q(K,#)", ";")));
}

#[test]
fn deep_control() {
    let nest = |open: &str, close: &str| {
        format!("p(X) :- {}q(X){}.", open.repeat(MANY), close.repeat(MANY))
    };
    check(&nest("\\+ (", ")"));
    check(&nest("(X > 0 -> ", ", r ; s(X))"));
    check(&nest("(", " -> r(X))"));
    check(&nest("once((r(X), ", "))"));
    check(&nest("once((", ", X))"));
}

#[test]
fn many_predicates_and_clauses() {
    check(&format!(":- auto_table.\n{}", series(MANY, "p#(X) :- p§(X), p0(X).", "\n")));
    check(&series(MANY, "p(f(g(#), X)) :- !, q(X).", "\n"));
}
