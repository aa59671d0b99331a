use std::sync::Arc;
use std::time::Duration;

use flora::{
    Engine, EngineOptions, Error, Language, Limits, Listener, Program, Report, Value,
    WrittenAnswers,
};

use crate::{answers, assert_says, engine_with, error, holds};

#[test]
fn answers_are_lazy_and_distinct_and_the_undefined_come_last() {
    let mut engine = engine_with(":- table u/0. u :- tnot u. n(0). n(M) :- n(N), M = N + 1.");
    assert_eq!(engine.query("n(X)", &[]).unwrap().nth(5).unwrap().unwrap()["X"], 5.into());
    assert_eq!(
        answers(&mut engine, "u, member(X, [a,b,b]) ; member(X, [c,a,c])"),
        ["c", "a", "b?"]
    );
    assert_eq!(answers(&mut engine, "u ; n(_)"), [""]);
    assert_eq!(answers(&mut engine, "u"), ["?"]);
}

#[test]
fn parameters_are_values_in_every_language() {
    let mut engine = engine_with("a[tag->>{x, 'y), halt. %'}]. b[tag->>x].");
    let cases = [
        (Language::Flora, "N = count{O; O[tag->>T]}", "T"),
        (Language::Prolog, "findall(O, '[->>]tag'(O, _T), _All), length(_All, N)", "_T"),
        (Language::PathLp, "sum(1, ?_o.tag[?t], ?N)", "t"),
    ];
    for (language, query, parameter) in cases {
        engine.set_language(language);
        for (tag, count) in [("x", 2), ("y), halt. %", 1)] {
            let answer = engine.query(query, &[(parameter, tag.into())]).unwrap().next().unwrap();
            assert_eq!(answer.unwrap()["N"], count.into(), "{query}");
        }
    }
    assert_says(engine.query("true", &[("X", 1.into())]).err().unwrap(), "no variable `X`");
}

#[test]
fn added_facts_are_a_set_that_tables_follow() {
    let mut engine = engine_with(":- dynamic e/2. :- table r/1. r(a). r(Y) :- r(X), e(X, Y).");
    assert_eq!(answers(&mut engine, "r(X)"), ["a"]);
    engine.add_facts("e", [["a", "b"], ["a", "b"]]).unwrap();
    assert_eq!(answers(&mut engine, "r(X)"), ["a", "b"]);
    assert_says(engine.add_facts("e", [vec!["b", "c"], vec!["c"]]).unwrap_err(), "row 2 has 1");
    assert_says(
        engine.add_facts("e", [[Value::Variable(0), 1.into()]]).unwrap_err(),
        "has a variable",
    );
    assert!(holds(&mut engine, "retract(e(a, b)), not e(_, _), not r(b)"));
}

#[test]
fn cursors_interleave_and_outlast_errors_of_others() {
    let mut engine = engine_with("n(0). n(M) :- n(N), M = N + 1.");
    let mut outer = engine.open("member(X, [1, 2, 0]), Y = 2 / X", &[]).unwrap();
    let mut finite = engine.open("member(X, [a, b])", &[]).unwrap();
    let mut endless = engine.open("between(1, 1000000000, X)", &[]).unwrap();
    assert_says(error(&mut engine, "throw(ball)"), "ball");
    let mut next =
        |cursor: &mut _| engine.next(cursor).map(|found| found.map(|it| it["X"].to_string()));
    assert_eq!(next(&mut outer).unwrap().unwrap(), "1");
    assert_eq!(next(&mut finite).unwrap().unwrap(), "a");
    assert_eq!(next(&mut outer).unwrap().unwrap(), "2");
    assert_says(next(&mut outer).unwrap_err(), "Y = 2 / X");
    assert_eq!(next(&mut outer).unwrap(), None);
    assert_eq!(next(&mut finite).unwrap().unwrap(), "b");
    assert_eq!(next(&mut finite).unwrap(), None);
    assert_eq!(std::iter::from_fn(|| next(&mut endless).ok()).count(), 100_000);
}

#[test]
fn each_limit_ends_a_query_and_leaves_the_engine_sound() {
    let limits = Limits { memory: Some(16 << 20), timeout: None, answers: Some(2) };
    let mut engine = Engine::with_limits(limits);
    engine.load_text("grow", "grow(X) :- grow(f(X)), true(X). true(_).", Language::Prolog).unwrap();
    assert!(error(&mut engine, "grow(a)").is_out_of_memory());
    engine.set_timeout(Some(Duration::from_millis(30)));
    assert!(error(&mut engine, "repeat, X = 1").is_timeout());
    engine.set_timeout(None);
    assert_eq!(answers(&mut engine, "between(1, 9, X)"), ["1", "2"]);
    assert!(matches!(error(&mut engine, "halt(7)"), Error::Halted(7)));
}

#[test]
fn terms_that_can_be_no_values_are_errors() {
    let mut engine = engine_with("s(0, z). s(N, s(T)) :- N > 0, s(N - 1, T).");
    assert_says(error(&mut engine, "s(100000, T)"), "nested more than 1000");
    assert_says(error(&mut engine, "X = f(X)"), "cyclic");
    assert_eq!(answers(&mut engine, "s(1000, T)").len(), 1);
    let long = engine.query("numlist(1, 100000, L)", &[]).unwrap().next().unwrap().unwrap();
    assert_eq!(long["L"].items().unwrap().len(), 100_000);
}

#[test]
fn engines_on_many_threads_share_a_program_and_nothing_else() {
    let program =
        Program::from_text("p", "total(S) :- S = sum{N; n(N)}.", Language::Flora).unwrap();
    let program = Program::from_bytes(&program.to_bytes()).unwrap();
    let start = |n: i64| {
        let mut engine = Engine::new();
        engine.load_program(&program).unwrap();
        std::thread::spawn(move || {
            engine.add_facts("n", (1..=n).map(|it| [it])).unwrap();
            answers(&mut engine, "total(S)").concat()
        })
    };
    assert_eq!([3, 4].map(start).map(|thread| thread.join().unwrap()), ["6", "10"]);
    assert_says(Program::from_bytes(b"junk").unwrap_err(), "cannot read");
    assert_says(Engine::new().load_text("t", "a[.\nb[.", Language::Flora).unwrap_err(), "t:2:");
}

struct Quiet;

impl Listener for Quiet {
    fn answers(&self, _: &WrittenAnswers) -> std::io::Result<()> {
        Ok(())
    }

    fn reports(&self, _: Vec<Report>) {}
}

#[test]
fn the_collector_keeps_what_open_queries_and_foreign_calls_hold() {
    let mut options = EngineOptions::default();
    options.machine.collect_always = true;
    let mut engine = Engine::with_options(options, Arc::new(Quiet));
    let terms = |_: &[Value]| Ok((0..40).map(|n| Ok(vec![vec![format!("a{}", n % 20)].into()])));
    engine.register_many("term", 1, 1, terms).unwrap();
    let expected: Vec<_> = (0..20).map(|n| format!("f([a{n}],g(1))")).collect();
    assert_eq!(
        answers(&mut engine, "_G = g(1), term(_G, _T), atom_length(x, _), X = f(_T, _G)"),
        expected
    );
}
