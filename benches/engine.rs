//! Small versions of the work that Flora is for. Each checks its result.
//!
//! `cargo bench` measures them, and `cargo test --bench engine` runs each once.

use std::io;
use std::sync::Arc;

use criterion::{Criterion, criterion_group, criterion_main};
use flora::Report;
use flora::{Engine, EngineOptions, Language, Listener, WrittenAnswers};
use flora_compiler::{Compiler, Source};
use flora_format::object::Object;

/// No benchmark has a query in its file, or anything to be warned of.
struct Silence;

impl Listener for Silence {
    fn answers(&self, answers: &WrittenAnswers) -> io::Result<()> {
        panic!("{answers}")
    }

    fn reports(&self, reports: Vec<Report>) {
        assert!(reports.is_empty(), "{reports:#?}");
    }
}

fn engine() -> Engine {
    Engine::with_options(EngineOptions::default(), Arc::new(Silence))
}

fn loaded(text: &str, language: Language) -> Engine {
    let mut engine = engine();
    engine.load_text("benchmark", text, language).unwrap();
    engine
}

/// Asks for the one result of `predicate`, with no tables left from the time before.
fn check(engine: &mut Engine, predicate: &str, expected: usize) {
    let query = format!("abolish_all_tables, {predicate}(Result)");
    let rows = engine.ask(&query, Language::Prolog).unwrap().rows;
    assert_eq!(
        rows.iter().flat_map(|row| &row.values).collect::<Vec<_>>(),
        [&expected.to_string()]
    );
}

fn measure(criterion: &mut Criterion, group: &str, mut engine: Engine, goals: &[(&str, usize)]) {
    let mut group = criterion.benchmark_group(group);
    for &(goal, expected) in goals {
        group.bench_function(goal, |bencher| bencher.iter(|| check(&mut engine, goal, expected)));
    }
}

fn prolog(criterion: &mut Criterion) {
    let engine = loaded(include_str!("programs/prolog.P"), Language::Prolog);
    let goals = [("naive_reverse", 600), ("takeuchi", 7), ("queens", 92), ("search_tree", 5003)];
    measure(criterion, "prolog", engine, &goals);
}

fn tabling(criterion: &mut Criterion) {
    let engine = loaded(include_str!("programs/tabling.P"), Language::Prolog);
    let goals = [
        ("closure_left", 200 * 200),
        ("closure_right", 200 * 200),
        ("win_cycle", 10_000),
        ("grid", 1006),
        ("update_and_ask", 200),
    ];
    measure(criterion, "tabling", engine, &goals);
}

const CLASSES: usize = 1023;
const MEMBERS_EACH: usize = 5;
const RING: usize = 150;

/// A binary tree of classes, in which every other level overrides a default, and a ring.
fn knowledge_base() -> String {
    let mut text = include_str!("programs/frames.flr").to_owned();
    for class in 1..=CLASSES {
        text.extend((class > 1).then(|| format!("c{class}::c{}.\n", class / 2)));
        text.extend(
            (class.ilog2() % 2 == 0).then(|| format!("c{class}[depth*->{}].\n", class.ilog2())),
        );
        text.extend((0..MEMBERS_EACH).map(|member| format!("o{class}_{member}:c{class}.\n")));
    }
    text.extend((0..RING).map(|node| format!("n{node}[link->>n{}].\n", (node + 1) % RING)));
    text
}

fn frames(criterion: &mut Criterion) {
    let depths: usize = (1..=CLASSES).map(|class| class.ilog2() as usize / 2 * 2).sum();
    let goals = [
        ("members", CLASSES * MEMBERS_EACH),
        ("defaults", depths * MEMBERS_EACH),
        ("reachable", RING * RING),
    ];
    measure(criterion, "frames", loaded(&knowledge_base(), Language::Flora), &goals);
}

fn hilog(criterion: &mut Criterion) {
    let mut text = include_str!("programs/hilog.flr").to_owned();
    for step in [1, 7, 31] {
        text.extend((0..RING).map(|node| format!("edge({node},{}).\n", (node + step) % RING)));
    }
    let goals = [("first_order", RING * RING), ("higher_order", RING * RING)];
    measure(criterion, "hilog", loaded(&text, Language::Flora), &goals);
}

fn compile(text: &str, language: Language) -> Object {
    let compiled = Compiler::default().compile(Source { name: "benchmark", text, language });
    assert!(compiled.diagnostics.is_empty(), "{:?}", compiled.diagnostics);
    compiled.object.unwrap()
}

fn compiling(criterion: &mut Criterion) {
    let rule =
        |n| format!("X[m{n}->Y] :- X:c{n}[part->>P], not P[m{}->_], Y is P.size + 1.\n", n / 2);
    let rows = |n| format!("sale(s{n}, c{}, {}).\n", n % 100, n % 7);
    let mut group = criterion.benchmark_group("compile");
    for (name, text, language) in [
        ("frames", knowledge_base(), Language::Flora),
        ("rules", (0..1000).map(rule).collect(), Language::Flora),
        ("facts", (0..20_000).map(rows).collect(), Language::Prolog),
    ] {
        group.bench_function(name, |bencher| bencher.iter(|| compile(&text, language)));
    }
}

fn loading(criterion: &mut Criterion) {
    let folder = tempfile::tempdir().unwrap();
    let object = folder.path().join("frames.O");
    std::fs::write(&object, compile(&knowledge_base(), Language::Flora).encode()).unwrap();
    let hello = "a:b. b[m*->1]. hello(X) :- a[m->X].";
    let mut group = criterion.benchmark_group("load");
    group.bench_function("hello", |bencher| {
        bencher.iter(|| check(&mut loaded(hello, Language::Flora), "hello", 1));
    });
    group.bench_function("object", |bencher| {
        bencher.iter(|| {
            let mut engine = engine();
            engine.load(&object).unwrap();
            check(&mut engine, "members", CLASSES * MEMBERS_EACH);
        });
    });
}

criterion_group!(benches, prolog, tabling, frames, hilog, compiling, loading);
criterion_main!(benches);
