//! PathLP's directives and macros, over several files with form feeds between them.

#![no_main]

use flora_fuzz::source;
use libfuzzer_sys::{Corpus, fuzz_target};

fuzz_target!(|bytes: &[u8]| -> Corpus {
    // The preprocessor passes such a text on as it is.
    if !bytes.contains(&b'#') {
        return Corpus::Reject;
    }
    source::check_with_includes(&String::from_utf8_lossy(bytes));
    Corpus::Keep
});

flora_fuzz::mutate_by_grafts!();
