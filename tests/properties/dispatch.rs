//! However a predicate's clauses are picked, its solutions are those of trying each in turn.

use fastrand::Rng;
use flora::{Language, Truth};

use crate::generate::pick;
use crate::trial::{Trial, run};

const TERMS: [&str; 9] = ["_", "_", "a", "b", "1", "[]", "[_|_]", "f(_)", "f(a)"];
const GUARDS: [&str; 8] =
    ["true", "true", "!", "!", "var(X), !", "nonvar(X), !", "var(Y)", "X = a, !"];

/// An interpreter that knows no switch and no index.
const IN_TURN: &str = "\
in_turn(Goal) :- clauses(All), member((Head :- Body), All), Head = Goal,
    ( Body = (Test, !) -> call(Test), ! ; Body == ! -> ! ; call(Body) ).
agree(Name, X, Y) :- Goal =.. [Name, X, Y, N],
    findall(X-Y-N, Goal, Found), findall(X-Y-N, in_turn(p(X, Y, N)), Wanted), variant(Found, Wanted).
";

fn rule(rng: &mut Rng, number: usize) -> (String, String) {
    let (x, y) = (pick(rng, &TERMS), pick(rng, &TERMS));
    let named = |term, name| if term == "_" { name } else { term };
    let guard = pick(rng, &GUARDS);
    let guard = if guard == "var(Y)" || !guard.contains(',') || x == "_" { guard } else { "!" };
    (format!("({}, {}, {number})", named(x, "X"), named(y, "Y")), guard.to_owned())
}

fn agreement(trial: &mut Trial, clause: fn(&mut Rng, usize) -> (String, String), most: usize) {
    let count = trial.rng.usize(1..most);
    let clauses: Vec<_> = (0..count).map(|number| clause(&mut trial.rng, number)).collect();
    let mut text = format!(":- dynamic d/3.\n{IN_TURN}");
    for name in ["p", "d"] {
        text.extend(clauses.iter().map(|(args, body)| match body.as_str() {
            "true" => format!("{name}{args}.\n"),
            _ => format!("{name}{args} :- {body}.\n"),
        }));
    }
    let apart = clauses.iter().enumerate().map(|(number, (args, body))| {
        let clause = format!("(p{args} :- {body})");
        clause.replace('X', &format!("X{number}")).replace('Y', &format!("Y{number}"))
    });
    text += &format!("clauses([{}]).\n", apart.collect::<Vec<_>>().join(", "));
    let mut session = trial.start();
    trial.load(&mut session, "random.P", &text, Language::Prolog);
    for _ in 0..30 {
        let [x, y] = [(); 2].map(|()| pick(&mut trial.rng, &TERMS));
        let query = format!("agree(p, {x}, {y}), agree(d, {x}, {y})");
        assert_eq!(trial.ask(&mut session, &query).truth(), Some(Truth::True));
    }
}

#[test]
fn switches_drop_only_clauses_that_cannot_run() {
    run(60, |trial| agreement(trial, rule, 12));
}

#[test]
fn an_index_with_unique_keys_serves_calls_that_bind_more() {
    fn row(rng: &mut Rng, number: usize) -> (String, String) {
        let key = ["a", "b", "1", "f(a)", "f(b)", "[]"].get(number).filter(|_| rng.u8(..8) > 0);
        let key = key.map_or_else(|| (number - number / 20).to_string(), |&key| key.to_owned());
        (format!("({key}, {}, {number})", pick(rng, &["a", "b", "f(a)"])), "true".to_owned())
    }
    run(30, |trial| agreement(trial, row, 30));
}
