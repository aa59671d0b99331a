//! The examples run without a warning, and print what they did.

use std::process::Command;

#[test]
fn leave() {
    let output = Command::new(env!("CARGO_BIN_EXE_florarun"))
        .arg(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/leave.flr"))
        .output()
        .unwrap();
    assert_eq!(String::from_utf8_lossy(&output.stderr), "");
    assert!(output.status.success());
    insta::assert_snapshot!(String::from_utf8_lossy(&output.stdout));
}
