//! The examples run without a warning, and print what they did.

use std::process::Command;

#[test]
fn each_prints_its_answers() {
    for entry in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/examples")).unwrap() {
        let path = entry.unwrap().path();
        if path.extension().is_none_or(|extension| extension != "flr") {
            continue;
        }
        let output = Command::new(env!("CARGO_BIN_EXE_florarun")).arg(&path).output().unwrap();
        assert_eq!(String::from_utf8_lossy(&output.stderr), "", "{}", path.display());
        assert!(output.status.success());
        let name = path.file_stem().unwrap().to_str().unwrap();
        insta::assert_snapshot!(name, String::from_utf8_lossy(&output.stdout));
    }
}
