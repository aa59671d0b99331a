use std::sync::Arc;
use std::sync::atomic::{AtomicI64, Ordering};

use flora::{Engine, Language, Value};

use crate::{answers, assert_says, engine_with, error, holds};

fn with_successors(program: &str) -> Engine {
    let mut engine = engine_with(program);
    let successors = |args: &[Value]| {
        let from = args[0].int()?;
        Ok([from * 2 % 7, (from + 3) % 7].map(|next| Ok(vec![next.into()])))
    };
    engine.register_many("step", 1, 1, successors).unwrap();
    engine
}

#[test]
fn every_language_and_every_kind_of_rule_can_call_one() {
    let mut engine = with_successors("1[to->>1]. A[to->>C] :- A[to->>B], step(B, C).");
    assert_eq!(answers(&mut engine, "N = count{X; 1[to->>X]}"), ["7"]);
    assert_eq!(answers(&mut engine, "_P = step, _P(1, X), not step(1, 5)"), ["2", "4"]);
    engine
        .load_text("m", ":- module(m, [two/1]). two(X) :- step(1, X), !.", Language::Prolog)
        .unwrap();
    assert_eq!(answers(&mut engine, "m:two(X)"), ["2"]);
    engine.load_text("p", "a.next[?y] :- step(1, ?y);", Language::PathLp).unwrap();
    assert_eq!(answers(&mut engine, "a.next[?x]"), ["2", "4"]);
}

#[test]
fn errors_and_panics_are_exceptions() {
    let mut engine = with_successors("");
    engine.register("boom", 0, 0, |_| panic!("at {}", 3)).unwrap();
    engine.register("short", 0, 2, |_| Ok(Some(vec![1.into()]))).unwrap();
    engine.register_many("late", 0, 1, |_| Ok([Ok(vec![1.into()]), Err("gone".into())])).unwrap();
    let mut caught =
        |goal| answers(&mut engine, &format!("catch({goal}, error(E, In), true)")).concat();
    assert_eq!(caught("boom"), "foreign_error('panic: at 3') boom/0");
    assert_eq!(caught("step(_, _)"), "instantiation_error step/2");
    assert_eq!(caught("short(_, _)"), "foreign_error('it gave 1 outputs, not 2') short/2");
    assert_eq!(caught("(late(_), fail)"), "foreign_error(gone) late/1");
    assert_says(
        error(&mut engine, "true, step(x, _)"),
        "<query>:1:7: error: in `step/2`: expected a 64-bit",
    );
}

#[test]
fn solutions_are_dropped_after_a_cut_an_exception_or_a_close() {
    let (mut engine, witness) = (engine_with(""), Arc::new(()));
    let held = Arc::downgrade(&witness);
    let naturals = move |_: &[Value]| {
        let held = held.upgrade();
        Ok((0..).map(move |n: i64| Ok(vec![(n + i64::from(held.is_none())).into()])))
    };
    engine.register_many("nat", 0, 1, naturals).unwrap();
    let counted = Arc::downgrade(&witness);
    engine
        .register("alive", 0, 1, move |_| Ok(Some(vec![(counted.strong_count() - 1).into()])))
        .unwrap();
    assert_eq!(
        answers(&mut engine, "once(nat(_)), catch((nat(_), throw(x)), x, true), alive(N)"),
        ["0"]
    );
    assert_eq!(
        answers(&mut engine, "nat(A), once(nat(_)), A > 1, nat(B), B > A, alive(N), !"),
        ["2 3 2"]
    );
    assert_eq!(engine.query("nat(X)", &[]).unwrap().take(3).count(), 3);
    assert_eq!(Arc::strong_count(&witness), 1);
    engine.set_timeout(Some(std::time::Duration::from_millis(30)));
    assert!(error(&mut engine, "nat(none)").is_timeout());
}

#[test]
fn tables_follow_a_refresh_and_a_new_definition() {
    let (mut engine, level) =
        (engine_with("tank[level->L] :- gauge(L)."), Arc::new(AtomicI64::new(1)));
    let gauge = level.clone();
    engine
        .register("gauge", 0, 1, move |_| Ok(Some(vec![gauge.load(Ordering::SeqCst).into()])))
        .unwrap();
    assert!(holds(&mut engine, "tank.level = 1"));
    level.store(2, Ordering::SeqCst);
    assert!(holds(&mut engine, "tank.level = 1, db_refresh, tank.level = 2"));
    engine.register("gauge", 0, 1, |_| Ok(Some(vec![3.into()]))).unwrap();
    assert!(holds(&mut engine, "tank.level = 3"));
}

#[test]
fn a_predicate_is_foreign_or_has_clauses() {
    let mut engine = with_successors("own(1).");
    assert_says(engine.register("own", 1, 0, |_| Ok(None)).unwrap_err(), "own/1");
    assert_says(
        engine.load_text("t", "step(X, X).", Language::Flora).unwrap_err(),
        "foreign procedure",
    );
    assert_says(engine.add_facts("step", [[1, 1]]).unwrap_err(), "foreign procedure");
    assert_says(error(&mut engine, "assert(step(1, 1))"), "foreign procedure");
    assert_says(engine.load_foreign("Cargo.toml").unwrap_err(), "cannot load the library");
}
