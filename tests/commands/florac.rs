//! `florac`, run as a user runs it.

use std::fs;
use std::process::Stdio;

use insta::assert_snapshot;

use crate::Folder;

const STAFF: &str = "mary[age->31].\nX:adult :- X[age->A], A >= 18.\n";

#[test]
fn f_logic_gives_a_listing_and_an_object_and_prolog_only_an_object() {
    let folder = Folder::with(&[("staff.flr", STAFF), ("a.b.P", "a."), ("c.pl", "")]);
    assert_eq!(folder.check("staff.flr a.b.P c.pl", 0), "");
    let names = ["a.b.O", "a.b.P", "c.O", "c.pl", "staff.O", "staff.P", "staff.flr"];
    assert_eq!(folder.names_in("."), names);
    let permissions = |name| fs::metadata(folder.path(name)).unwrap().permissions();
    assert_eq!(permissions("staff.O"), permissions("staff.flr"));
}

#[test]
fn the_output_folder_is_made() {
    let folder = Folder::with(&[("src/staff.flr", STAFF)]);
    folder.check("src/staff.flr -o build/debug", 0);
    assert_eq!(folder.names_in("build/debug"), ["staff.O", "staff.P"]);
    assert_eq!(folder.names_in("src"), ["staff.flr"]);
    assert!(folder.check("src/staff.flr -o src/staff.flr", 1).contains("its folder is a file"));
}

#[test]
fn emit_prints_what_would_be_written() {
    let folder = Folder::with(&[("staff.flr", STAFF)]);
    let prolog = folder.check("--emit p staff.flr", 0);
    let bytecode = folder.check("--emit asm staff.flr", 0);
    assert_eq!(folder.names_in("."), ["staff.flr"]);
    folder.check("staff.flr", 0);
    assert_eq!(folder.read("staff.P"), prolog);
    assert_eq!(folder.check("--emit p staff.P", 0), prolog);
    assert_eq!(folder.check("--emit asm staff.O", 0), bytecode);
}

#[test]
fn optimizations_can_be_turned_off() {
    let rules = "p(f(a, X)) :- q(X). p(f(b, X)) :- r(X).";
    let folder = Folder::with(&[("staff.flr", STAFF), ("p.P", rules)]);
    for (arguments, flag) in
        [("--emit p staff.flr", "--no-specialize"), ("--emit asm p.P", "--no-factor")]
    {
        assert_ne!(folder.check(arguments, 0), folder.check(&format!("{arguments} {flag}"), 0));
    }
}

#[test]
fn only_a_generated_listing_is_replaced() {
    let folder = Folder::with(&[("staff.flr", STAFF), ("staff.P", "mine(1).\n")]);
    assert_snapshot!(folder.check("staff.flr", 1));
    assert_eq!(folder.names_in("."), ["staff.P", "staff.flr"]);
    assert_eq!(folder.read("staff.P"), "mine(1).\n");

    fs::remove_file(folder.path("staff.P")).unwrap();
    folder.check("staff.flr", 0);
    folder.write("staff.flr", "john[age->40].");
    folder.check("staff.flr", 0);
    assert!(folder.read("staff.P").contains("john"));
}

#[test]
fn a_file_with_an_error_writes_nothing_and_stops_no_other() {
    let folder = Folder::with(&[("bad.flr", "a[b->]."), ("good.P", "a."), ("stuck.flr", STAFF)]);
    fs::create_dir(folder.path("stuck.O")).unwrap();
    let errors = folder.check("bad.flr stuck.flr good.P", 1);
    assert!(errors.contains("bad.flr:1:") && errors.contains("cannot write `stuck.O`"), "{errors}");
    assert_eq!(folder.names_in("."), ["bad.flr", "good.O", "good.P", "stuck.O", "stuck.flr"]);
}

#[test]
fn sources_that_would_write_the_same_object_are_refused() {
    let folder = Folder::with(&[("x.flr", "a."), ("x.pl", "b."), ("sub/x.P", "c.")]);
    for arguments in ["x.flr x.pl", "x.flr sub/../x.flr", "x.flr sub/x.P -o out"] {
        assert!(folder.check(arguments, 2).contains("would both write"));
    }
    assert_eq!(folder.names_in("."), ["sub", "x.flr", "x.pl"]);
    folder.check("x.flr sub/x.P", 0);
}

#[test]
fn diagnostics_show_the_place_the_line_and_a_hint() {
    let long = format!("p({0}b c, {0}z).", "a, ".repeat(500));
    let text = format!("p(a,).\n\tq('東京' x).\n{long}\nr(\x1b[31m, '\u{202e}\u{9b}').\ns(a)\n");
    assert_snapshot!(Folder::with(&[("bad.P", text)]).check("bad.P", 1));
}

#[test]
fn every_error_on_a_huge_line_is_reported_briefly() {
    let errors = Folder::with(&[("bad.P", "p(a,). ".repeat(10_000))]).check("bad.P", 1);
    assert_eq!(errors.matches("bad.P:1:").count(), 10_000);
    assert!(errors.contains("bad.P:1:69998:") && errors.lines().all(|line| line.len() < 200));
}

#[test]
fn the_usual_encodings_read_alike() {
    let text = "% note\r\np('é𝄞',\r\n  'a\\\r\nb').\r\n";
    let folder = Folder::with(&[("x.P", text.replace('\r', ""))]);
    let expected = folder.check("--emit p x.P", 0);
    for text in [text.to_owned(), format!("\u{feff}{text}"), text.replace('\n', "")] {
        let utf16 = |bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
        for bytes in [text.clone().into_bytes(), utf16(u16::to_le_bytes), utf16(u16::to_be_bytes)] {
            folder.write("x.P", bytes);
            assert_eq!(folder.check("--emit p x.P", 0), expected);
        }
    }
}

#[test]
fn a_wrong_encoding_is_named() {
    let files: [(&str, &[u8]); 6] = [
        ("latin.P", b"a.\ncity('Orl\xe9ans').\n"),
        ("cut.P", b"city('Orl\xc3"),
        ("half.P", b"\xff\xfea\0.\0\n\0b\0\x00\xd8.\0"),
        ("wide.P", b"\xff\xfe\0\0a\0\0\0"),
        ("nul.P", b"a.\nb.\0\0\0\0"),
        ("binary.P", b"\x89PNG\0\0\0\0"),
    ];
    let names = files.map(|file| file.0).join(" ");
    assert_snapshot!(Folder::with(&files).check(&names, 1));
}

#[test]
fn files_that_cannot_be_compiled_say_why() {
    let folder = Folder::with(&[("notes.txt", ""), ("sub/x.P", "a."), ("text.O", "a.\n")]);
    fs::File::create(folder.path("huge.P")).unwrap().set_len((2 << 30) + 1).unwrap();
    folder.check("sub/x.P", 0);
    folder.write("cut.O", &fs::read(folder.path("sub/x.O")).unwrap()[..30]);
    assert_snapshot!(folder.check("absent.flr sub notes.txt huge.P sub/x.O text.O cut.O", 1));
}

#[test]
fn an_import_brings_operators_from_a_source_or_an_object() {
    let folder = Folder::with(&[
        ("src/main.P", ":- import t/0 from taste. p(a likes b)."),
        ("lib/taste.P", ":- op(400, xfx, likes). :- export t/0. t."),
    ]);
    assert!(folder.check("src/main.P", 1).contains("found `likes`"));
    folder.check("src/main.P -I absent -I lib", 0);
    folder.check("lib/taste.P -o src", 0);
    folder.check("src/main.P", 0);
}

#[test]
fn modules_may_import_each_other() {
    let folder = Folder::with(&[
        ("a.P", ":- import b/1 from b. :- op(9, fy, ay). :- export a/1. a(bee 1)."),
        ("b.P", ":- import a/1 from a. :- op(9, fy, bee). :- export b/1. b(ay 1)."),
    ]);
    assert!(folder.check("--emit p a.P b.P", 0).ends_with("b(ay 1).\n"));
}

#[test]
fn a_closed_pipe_is_no_error() {
    let folder = Folder::with(&[("x.P", "a.")]);
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let mut command = folder.command("--emit p x.P");
    let output = command.stdout(writer).stderr(Stdio::piped()).output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()));
}

#[test]
fn usage() {
    let folder = Folder::with(&[("x.P", "a.")]);
    assert_snapshot!(folder.check("--help", 0));
    assert_eq!(folder.check("--version", 0), format!("florac {}\n", env!("CARGO_PKG_VERSION")));
    for arguments in ["", "--fast x.P", "--emit c x.P", "--emit p -o out x.P"] {
        assert!(folder.check(arguments, 2).contains("--help"));
    }
}
