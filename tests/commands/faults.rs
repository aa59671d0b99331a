//! Whatever happens while a file is written, the old one stays whole and nothing else is left.

use std::fs;
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::os::unix::process::CommandExt;
use std::process::Command;

use crate::Folder;

/// Each way to write a file, and the files that it writes.
const WRITERS: [(&str, &[&str]); 5] = [
    ("florac big.flr", &["big.O", "big.P"]),
    ("florarun --lang flr -q 'flcompile(big)'", &["big.O", "big.P"]),
    ("florarun --dynamic big.flr --save saved.flr", &["saved.flr"]),
    ("pathlp -aall make.ppl -halt", &["model.lpp"]),
    ("flora graph big.flr -o classes.svg", &["classes.svg"]),
];

fn facts(count: usize, template: &str) -> String {
    (0..count).map(|number| template.replace('#', &number.to_string())).collect()
}

/// The sources have grown since each writer last ran.
fn outdated() -> Folder {
    let (flora, pathlp) = ("c#::top[size*->#].\n", "n#.size[#];\n");
    let folder = Folder::with(&[
        ("big.flr", facts(1, flora)),
        ("model.ppl", facts(1, pathlp)),
        ("make.ppl", ":- load(model, lpp);".into()),
    ]);
    WRITERS.iter().for_each(|(writer, _)| _ = folder.script(writer));
    folder.write("big.flr", facts(3000, flora));
    folder.write("model.ppl", facts(3000, pathlp));
    folder
}

fn contents(folder: &Folder) -> Vec<(String, Vec<u8>)> {
    let read = |name: String| (name.clone(), fs::read(folder.path(&name)).unwrap());
    folder.names_in(".").into_iter().map(read).collect()
}

#[test]
fn a_full_disk_is_an_error_that_names_the_file() {
    let folder = outdated();
    let before = contents(&folder);
    for (writer, files) in WRITERS {
        // With the signal ignored, a write past the limit fails as one to a full disk does.
        let printed =
            folder.script(&format!("trap '' XFSZ; ulimit -f 8; {writer}; echo status $?"));
        assert!(printed.contains(&format!("{}`: file too large", files[0])), "{writer}: {printed}");
        assert!(printed.ends_with("status 1\n"), "{writer}: {printed}");
        assert!(contents(&folder) == before, "{writer}");
    }
}

#[test]
fn a_kill_in_the_middle_of_a_write_leaves_no_trace() {
    let folder = outdated();
    let before = contents(&folder);
    for (writer, _) in WRITERS {
        let printed = folder.script(&format!("ulimit -c 0; ulimit -f 8; {writer}; kill -l $?"));
        assert!(printed.ends_with("XFSZ\n"), "{writer}: {printed}");
        assert!(contents(&folder) == before, "{writer}: {:?}", folder.names_in("."));
    }
}

#[test]
fn output_that_cannot_be_written_is_an_error() {
    let folder = outdated();
    for command in [
        "florac --emit p big.flr",
        "florarun big.flr -q 'C::top'",
        "florarun big.flr -q 'C::top' --format csv",
        "florarun --lang P -q \"open('/dev/full', write, S), write(S, a), close(S)\"",
        "florarun --lang P -q \"tell('/dev/full'), write(a), halt\"",
        "flora graph big.flr --limit 5",
    ] {
        let printed = folder.script(&format!("{command} >/dev/full; echo status $?"));
        assert!(
            printed.contains("No space left") && printed.ends_with("status 1\n"),
            "{command}: {printed}"
        );
    }
}

#[test]
fn a_closed_pipe_ends_an_endless_run_quietly() {
    let folder = Folder::with(&[("x.P", "forever :- repeat, write(a), nl, fail.")]);
    for command in [
        "florarun x.P -q forever",
        "florarun x.P -q 'between(1, inf, N)' --format json",
        "echo 'forever.' | flora x.P",
    ] {
        let script = format!("({command}; echo $? >status) | head -n 1 >/dev/null; cat status");
        assert_eq!(folder.script(&script), "0\n", "{command}");
    }
}

#[test]
fn a_read_only_folder_can_be_run_from_but_not_written_to() {
    let (folder, bin) = (outdated(), Folder::with::<&str>(&[]));
    let before = contents(&folder);
    let set_mode = |folder: &Folder, mode| {
        fs::set_permissions(folder.path("."), fs::Permissions::from_mode(mode)).unwrap()
    };
    set_mode(&folder, 0o555);
    set_mode(&bin, 0o755);
    let run = |program: &str, arguments: &[&str]| {
        // Root may write anywhere, and another user may not reach the build folder.
        bin.script(&format!("cp \"$(command -v {program})\" ."));
        let mut command = Command::new(bin.path(program));
        if fs::metadata(bin.path(".")).unwrap().uid() == 0 {
            command.uid(65534);
        }
        let output = command.args(arguments).current_dir(folder.path(".")).output().unwrap();
        (
            output.status.code().unwrap(),
            String::from_utf8([output.stdout, output.stderr].concat()).unwrap(),
        )
    };
    assert_eq!(run("florarun", &["big.flr", "-q", "c7::top"]), (0, "Yes.\n".into()));
    assert_eq!(
        run("florac", &["big.flr"]),
        (1, "error: cannot write `big.O`: permission denied\n\n".into())
    );
    assert!(contents(&folder) == before);
    set_mode(&folder, 0o755);
}

#[test]
fn compilers_at_once_never_show_half_a_file() {
    let folder = Folder::with(&[("x.flr", facts(3000, "o#[size->#].\n"))]);
    let printed = folder.script(
        "florac x.flr
        for flag in --no-factor --no-specialize; do
            for turn in 1 2 3 4 5 6 7 8; do florac $flag x.flr; done &
        done
        for turn in 1 2 3 4; do florarun x.O -q 'o2999[size->2999]'; florarun x.P --lang flr -q 'o2999[size->2999]'; done
        wait",
    );
    assert_eq!(printed, "Yes.\n".repeat(8));
    assert_eq!(folder.names_in("."), ["x.O", "x.P", "x.flr"]);
}
