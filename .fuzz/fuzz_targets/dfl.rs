//! DFL source.

#![no_main]

use flora_compiler::Language;
use flora_fuzz::source;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    source::check(&String::from_utf8_lossy(bytes), Language::Dfl);
});

flora_fuzz::mutate_by_grafts!();
