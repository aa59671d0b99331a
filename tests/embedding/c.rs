use std::path::Path;
use std::process::Command;

/// The program checks itself, and uses each function of the header.
#[test]
fn the_header_matches_the_library() {
    let (root, folder) = (Path::new(env!("CARGO_MANIFEST_DIR")), tempfile::tempdir().unwrap());
    let library = std::env::current_exe().unwrap().with_file_name("");
    let mut compiler = Command::new("cc");
    compiler.args(["-std=c11", "-Wall", "-Wextra", "-Werror", "-o", "api"]).current_dir(&folder);
    compiler.arg(root.join("tests/embedding/api.c")).arg("-I").arg(root.join("bindings/c/include"));
    compiler
        .arg("-L")
        .arg(&library)
        .arg("-lflora_c")
        .arg(format!("-Wl,-rpath,{}", library.display()));
    assert!(compiler.status().unwrap().success());
    let mut api = Command::new(folder.path().join("api"));
    // Cargo's would put an older library first.
    let output = api.env_remove("LD_LIBRARY_PATH").current_dir(&folder).output().unwrap();
    assert_eq!(String::from_utf8_lossy(&output.stderr), "");
    assert!(output.status.success());
}
