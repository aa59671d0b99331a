//! Data files in each format and encoding. The first byte chooses how the rest is read.

#![no_main]

use std::cell::RefCell;

use flora::{Data, DataOptions, Engine};
use flora_fuzz::engine::{confined, went_well};
use libfuzzer_sys::fuzz_target;
use tempfile::NamedTempFile;

thread_local! {
    /// Each load replaces the last, and a new engine would take longer than the load.
    static PLACE: RefCell<(Engine, NamedTempFile)> =
        RefCell::new((confined(0), NamedTempFile::new().expect("there is a folder for scratch")));
}

fuzz_target!(|bytes: &[u8]| {
    let Some((&how, contents)) = bytes.split_first() else { return };
    let format = ["csv", "tsv", "json", "ttl"][usize::from(how & 3)];
    let data = match (format, how & 4) {
        ("ttl", _) => Data::Rdf,
        (_, 0) => Data::Facts("row".into()),
        _ => Data::Objects("thing".into()),
    };
    let chosen = [
        ("header", "yes"),
        ("header", "no"),
        ("decimal", "comma"),
        ("decimal", "point"),
        ("delimiter", ";"),
        ("methods", "set"),
        ("names", "local"),
    ];
    let mut options = DataOptions::default();
    for (option, value) in
        chosen.get(usize::from(how >> 3 & 15)).into_iter().chain(&[("format", format)])
    {
        options.set(option, value).expect("the options are in the manual");
    }
    PLACE.with_borrow_mut(|(engine, file)| {
        std::fs::write(&file, contents).expect("the file can be written");
        went_well(engine.load_data(&data, &file, &options));
    });
});
