//! The examples run without a warning, and print what they did.

use std::process::Command;

#[test]
fn each_prints_its_answers() {
    for entry in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/examples")).unwrap() {
        let path = entry.unwrap().path();
        if path.extension().is_none_or(|extension| extension != "flr" && extension != "ppl") {
            continue;
        }
        let output = Command::new(env!("CARGO_BIN_EXE_florarun")).arg(&path).output().unwrap();
        assert_eq!(String::from_utf8_lossy(&output.stderr), "", "{}", path.display());
        assert!(output.status.success());
        let name = path.file_stem().unwrap().to_str().unwrap();
        insta::assert_snapshot!(name, String::from_utf8_lossy(&output.stdout));
    }
}

#[test]
fn the_class_model_is_checked_against_its_multiplicities() {
    let model = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/library_model.ppl");
    let output =
        Command::new(env!("CARGO_BIN_EXE_florarun")).args([model, "--check"]).output().unwrap();
    assert_eq!(output.status.code(), Some(3));
    insta::assert_snapshot!(String::from_utf8_lossy(&output.stderr));
}
