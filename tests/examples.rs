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

#[test]
fn the_pictures_in_the_manual_are_current() {
    let root = std::path::Path::new(env!("CARGO_MANIFEST_DIR"));
    for (picture, arguments) in [
        ("classes.svg", "examples/library_model.ppl"),
        ("objects.svg", "examples/leave.flr --around sami --depth 2"),
    ] {
        let mut flora = std::process::Command::new(env!("CARGO_BIN_EXE_flora"));
        let drawn =
            flora.arg("graph").args(arguments.split(' ')).current_dir(root).output().unwrap();
        let kept = std::fs::read(root.join("docs/pictures").join(picture)).unwrap();
        assert!(drawn.stdout == kept, "run: flora graph {arguments} -o docs/pictures/{picture}");
    }
}
