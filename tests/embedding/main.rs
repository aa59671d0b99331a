//! The Rust API, and what comes in through it: data files, databases and foreign predicates.

mod altered;
mod c;
mod data;
mod databases;
mod foreign;
mod queries;
mod saving;

use flora::{Engine, Language, Truth};

fn engine_with(program: &str) -> Engine {
    let mut engine = Engine::new();
    engine.load_text("program", program, Language::Flora).unwrap();
    engine
}

/// Each answer as its values in Prolog's syntax, with a `?` if it is undefined.
fn answers(engine: &mut Engine, query: &str) -> Vec<String> {
    let written = |answer: Result<flora::Answer, flora::Error>| {
        let answer = answer.unwrap_or_else(|error| panic!("{error}"));
        let values: Vec<_> = answer.values.iter().map(ToString::to_string).collect();
        values.join(" ") + if answer.truth == Truth::True { "" } else { "?" }
    };
    engine.query(query, &[]).unwrap_or_else(|error| panic!("{error}")).map(written).collect()
}

fn holds(engine: &mut Engine, query: &str) -> bool {
    answers(engine, query) == [""]
}

fn error(engine: &mut Engine, query: &str) -> flora::Error {
    engine.query(query, &[]).and_then(Iterator::collect::<Result<Vec<_>, _>>).unwrap_err()
}

#[track_caller]
fn assert_says(error: impl ToString, part: &str) {
    assert!(error.to_string().contains(part), "{}", error.to_string());
}
