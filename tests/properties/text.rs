//! What the machine writes with quotes, it reads back as the same term.

use fastrand::Rng;
use flora::{Language, Truth};

use crate::generate::pick;
use crate::trial::{Trial, run};

/// Operators of every kind, punctuation, and names that need quotes or escapes.
const NAMES: [&str; 40] = [
    "a", "f", "B", "_", "", " ", "été", "Ж", "it's", "\n", "\\", "[]", "{}", ".", "|", ",", ";",
    "!", "-", "+", "*", "**", "^", "=", ":", ":-", "->", "\\+", "is", "mod", "dynamic", "tnot",
    "/*", "%", "(", "1", "e", "$", "pre", "post",
];

const OTHERS: [&str; 14] = [
    "0",
    "1",
    "-1",
    "1152921504606846976",
    "-123456789012345678901234567890",
    "0.1",
    "-0.0",
    "-2.5",
    "1.0e100",
    "5.0e-324",
    "_X",
    "_Y",
    "_",
    "[]",
];

const PROGRAM: &str = "\
:- op(200, fy, pre).
:- op(200, yf, post).
survives(Term, Text) :- term_to_atom(Term, Text), term_to_atom(Read, Text), Term =@= Read.
";

/// Escapes every character, so that the term goes in by the plainest syntax there is.
fn name(rng: &mut Rng) -> String {
    let escapes: String =
        pick(rng, &NAMES).chars().map(|c| format!("\\x{:x}\\", c as u32)).collect();
    format!("'{escapes}'")
}

fn term(rng: &mut Rng, depth: u32) -> String {
    match rng.u32(..if depth == 0 { 2 } else { 9 }) {
        0 => name(rng),
        1 => pick(rng, &OTHERS).to_owned(),
        2 => format!("[{}|{}]", term(rng, depth - 1), term(rng, depth - 1)),
        _ => {
            let arity = pick(rng, &[1, 1, 2, 2, 2, 3]);
            let arguments: Vec<_> = (0..arity).map(|_| term(rng, depth - 1)).collect();
            format!("{}({})", name(rng), arguments.join(","))
        }
    }
}

fn round_trips(trial: &mut Trial) {
    let mut session = trial.start();
    trial.load(&mut session, "text.P", PROGRAM, Language::Prolog);
    for _ in 0..200 {
        let depth = trial.rng.u32(1..=4);
        let query = format!("survives({}, Text)", term(&mut trial.rng, depth));
        assert_eq!(trial.ask(&mut session, &query).truth(), Some(Truth::True), "{query}");
    }
}

#[test]
fn a_written_term_reads_back() {
    run(50, round_trips);
}
