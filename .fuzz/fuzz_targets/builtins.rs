//! Any built-in with any arguments, as untrusted rules and altered objects can call them.

#![no_main]

use flora::Language;
use flora_fuzz::engine::{confined, went_well};
use flora_fuzz::goals::{PROGRAM, queries};
use libfuzzer_sys::fuzz_target;

fuzz_target!(|bytes: &[u8]| {
    let Some((&variety, bytes)) = bytes.split_first() else { return };
    let mut engine = confined(variety);
    went_well(engine.load_text("program.P", PROGRAM, Language::Prolog));
    for query in queries(bytes) {
        if std::env::var_os("FLORA_FUZZ_SHOW").is_some() {
            eprintln!("?- {query}.");
        }
        went_well(engine.ask(&format!("\\+ \\+ ({query})"), Language::Prolog));
    }
});
