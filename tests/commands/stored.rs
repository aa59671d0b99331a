//! What users have stored opens in every later version.
//!
//! Each folder of `tests/stored/` has files that one version wrote, and never changes. Its `ask` is a
//! script that opens them, and `answers` is what that printed then.

use std::fs;
use std::path::Path;

use flora_format::object::VERSION;

use crate::Folder;

fn copy_of(stored: &Path) -> Folder {
    let folder = Folder::with::<&str>(&[]);
    for file in fs::read_dir(stored).unwrap().map(Result::unwrap).filter(|it| it.path().is_file()) {
        folder.write(file.file_name().to_str().unwrap(), fs::read(file.path()).unwrap());
    }
    folder
}

fn stored(version: u32) -> Folder {
    copy_of(&Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/stored/{version}")))
}

#[test]
fn the_files_of_each_version_give_the_answers_that_they_gave() {
    for folder in (1..=VERSION).map(stored) {
        assert_eq!(folder.script("sh ./ask"), folder.read("answers"));
    }
}

#[test]
fn an_object_of_a_later_version_says_so() {
    let folder = stored(VERSION);
    let mut bytes = fs::read(folder.path("frames.O")).unwrap();
    bytes[8..12].copy_from_slice(&(VERSION + 1).to_le_bytes());
    folder.write("later.O", bytes);
    let printed = folder.script("florarun later.O; echo status $?");
    assert!(
        printed.contains("made by a newer version of Flora") && printed.ends_with("status 1\n"),
        "{printed}"
    );
}
