//! What each command says about itself.

use crate::Folder;

#[test]
fn each_has_examples_a_version_a_manual_page_and_completions() {
    let folder = Folder::with::<&str>(&[]);
    for name in ["flora", "florac", "florarun", "pathlp"] {
        let print = |option: &str| folder.script(&format!("{name} {option}"));
        assert!(print("--help").contains(&format!("Examples:\n  {name} ")), "{name}");
        for option in ["--version", "-V"] {
            assert_eq!(print(option), format!("{name} {}\n", env!("CARGO_PKG_VERSION")));
        }
        let page = print("--man");
        for heading in ["NAME", "SYNOPSIS", "OPTIONS", "EXAMPLES"] {
            assert!(page.contains(&format!("\n.SH {heading}\n")), "{name}: {page}");
        }
        assert!(print("--completions bash").contains("--allow-exec"), "{name}");
        assert!(print("-z; echo status $?").ends_with("status 2\n"), "{name}");
    }
    assert!(folder.script("florarun --completions bash").contains("bottom-up"));
}

#[test]
fn slips_on_the_command_line_get_a_hint() {
    let folder = Folder::with(&[("my club/club.flr", "ann:member.")]);
    for (command, hint) in [
        ("florarun 'my club/club'", "did you mean `my club/club.flr`?"),
        ("flora graph 'my club/club.flr' -o club.png", "write `.svg` or `.dot`"),
        ("flora absent.flr </dev/null", "there is no such file"),
    ] {
        let printed = folder.script(&format!("{command}; echo status $?"));
        assert!(printed.contains(hint) && printed.ends_with("status 1\n"), "{command}: {printed}");
    }
    assert!(folder.script("echo quit. | flora").contains("`halt.` leaves"));
}
