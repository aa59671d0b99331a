use std::fs;

use flora::{Engine, Language, Value};

use crate::{answers, assert_says, engine_with, error, holds};

const AREA: &str = r#"
    :- table far(_,_,min).
    :- arguments twice(truth).
    a:b.  b::c.  a[].  a[flag; m@(1)->'it''s\n'; s->>{1.5, [x|y], '-'(a,1)}].  b[d*->"é"; t=>integer].
    a[3->three].  closure(r)(1, 2).  a.boss[age->40].  any(_, X, X).
    X[double->2 * N] :- X[m@(N)->_], N > 0, not X:d.
    X[total->T] :- X:b, T = count{V; X[s->>V]}.
    X[#touch] :- ins(X:touched).
    sign(X, S) :- if X < 0 then S = minus else S = plus.
    twice(G) :- G, G.
    far(a, b, 3).  far(a, b, 2).
"#;

const QUESTIONS: [&str; 8] = [
    "a:C",
    "a[M->V]",
    "a[flag; s->>V; m@(1)->W; t=>T]",
    "closure(R)(A, B), any(1, 2, N)",
    "Age = a.boss.age",
    "sign(-1, S), far(a, b, D)",
    "twice(a[#touch]), a:touched",
    "not emptied(_), findall(_X, bag(_X), L)",
];

#[test]
fn a_saved_area_loads_back_the_same() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    fs::write(path("area.flr"), AREA).unwrap();
    for name in ["saved.flr", "saved.P"] {
        let mut engine = engine_with("fixed(1). :- dynamic bag/1.");
        engine.load_dynamic(path("area.flr")).unwrap();
        engine
            .add_facts(
                "odd name",
                [[Value::from(1e300), Value::Compound("$path".into(), vec![1.into()])]],
            )
            .unwrap();
        assert!(holds(
            &mut engine,
            "assert(emptied(1), fixed(1)), retract(emptied(1)), assertz(bag(1)), assertz(bag(2))"
        ));
        engine.save(path(name)).unwrap();
        let text = fs::read_to_string(path(name)).unwrap();

        let mut again = engine_with(":- arguments twice(truth).");
        again.load_dynamic(path(name)).unwrap_or_else(|error| panic!("{error}"));
        again.save(path(name)).unwrap();
        let sorted =
            |text: &str| text.lines().map(str::to_owned).collect::<std::collections::BTreeSet<_>>();
        assert_eq!(sorted(&fs::read_to_string(path(name)).unwrap()), sorted(&text));
        for question in QUESTIONS.into_iter().chain(["'odd name'(A, B), fixed(C)"]) {
            let [mut before, mut after] = [&mut engine, &mut again].map(|it| answers(it, question));
            before.sort();
            after.sort();
            assert!(
                !before.is_empty() && before == after,
                "{question}: {before:?} {after:?}\n{text}"
            );
        }
    }
}

#[test]
fn nothing_is_lost_by_saving() {
    let folder = tempfile::tempdir().unwrap();
    let (program, named) = (folder.path().join("program.P"), folder.path().join("named.flr"));
    fs::write(&program, "p(1).").unwrap();
    let mut engine = Engine::new();
    engine.load(&program).unwrap();
    assert_says(engine.save(&program).unwrap_err(), "would be lost");
    assert_says(engine.save(folder.path().join("no/such.flr")).unwrap_err(), "cannot write");
    engine.set_language(Language::Flora);
    assert_says(error(&mut engine, "dynsave('x.txt')"), "`.flr` or a `.P`");
    assert!(holds(
        &mut engine,
        &format!(
            "assert(q(1)), assert(q(2)) in side, dynsave('{}', [area(side)])",
            named.display()
        )
    ));
    assert_eq!([program, named].map(|it| fs::read_to_string(it).unwrap()), ["p(1).", "q(2).\n"]);
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 2);
}
