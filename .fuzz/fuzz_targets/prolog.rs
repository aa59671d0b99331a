//! Prolog source, and the reader and the writer on their own.

#![no_main]

use flora_compiler::Language;
use flora_fuzz::source;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let text = String::from_utf8_lossy(bytes);
    source::check(&text, Language::Prolog);
    source::check_round_trips(&text);
    source::check_pieces(&text);
});

flora_fuzz::mutate_by_grafts!();
