//! Runs every example of the tutorial and the language references through the real binaries.
//!
//! | Block | Meaning |
//! |---|---|
//! | `flora NAME` | Sentences, which are added to the file `NAME` |
//! | `flora` | A program of its own |
//! | `pathlp NAME`, `pathlp` | The same in PathLP |
//! | `datalog NAME`, `dfl NAME`, `fchr NAME` | The same in those languages |
//! | `rust PATH` | A quotation, whose lines must be in that file of the repository |
//! | `prolog NAME`, `prolog` | The same in Prolog |
//! | `csv NAME`, `json NAME`, `turtle NAME`, `c NAME` | A file that is only written |
//! | `sql NAME` | What makes an SQLite database |
//! | `console` | A transcript. `$ ` starts a command; a shell's prompt starts a query of the latest file |
//!
//! Each file must compile without an error. The queries of one transcript go to one shell.

use std::fs::{self, OpenOptions};
use std::io::Write;
use std::path::Path;
use std::process::Command;

use tempfile::TempDir;

struct Block<'a> {
    line: usize,
    label: &'a str,
    lines: Vec<&'a str>,
}

fn blocks(page: &str) -> Vec<Block<'_>> {
    let (mut blocks, mut lines, mut previous) = (Vec::new(), (1..).zip(page.lines()), "");
    while let Some((line, text)) = lines.next() {
        assert!(!(previous.is_empty() && text.starts_with("    ")), "line {line}: fence this");
        if let Some(label) = text.strip_prefix("```") {
            let body = lines.by_ref().map(|(_, text)| text).take_while(|&text| text != "```");
            blocks.push(Block { line, label, lines: body.collect() });
        }
        previous = text;
    }
    blocks
}

/// What a script prints on both streams, and whether it succeeds.
fn run(script: &str, folder: &Path) -> (String, bool) {
    let mut path = Path::new(env!("CARGO_BIN_EXE_flora")).with_file_name("").into_os_string();
    path.push(":");
    path.extend(std::env::var_os("PATH"));
    let mut shell = Command::new("sh");
    shell.args(["-c", &format!("exec 2>&1\n{script}")]).env("PATH", path).current_dir(folder);
    shell.env("INCLUDE", Path::new(env!("CARGO_MANIFEST_DIR")).join("bindings/c/include"));
    shell.env("LIB", std::env::current_exe().unwrap().with_file_name(""));
    // Cargo's would put an older library first.
    let output = shell.env_remove("LD_LIBRARY_PATH").output().unwrap();
    (String::from_utf8(output.stdout).unwrap(), output.status.success())
}

/// The script that a transcript stands for, and the lines that it must print.
fn script<'a>(transcript: &[&'a str], file: &str) -> (String, Vec<&'a str>) {
    let (mut commands, mut queries, mut printed) = (String::new(), String::new(), Vec::new());
    let (shell, prompt, end) = match file.ends_with(".ppl") {
        true => ("pathlp -aall", "PathLP > ?- ", ";\n"),
        false => ("flora", "flora ?- ", ".\n"),
    };
    for &line in transcript {
        let is_unfinished = !queries.is_empty() && !queries.ends_with(end);
        match (line.strip_prefix("$ "), line.strip_prefix(prompt)) {
            (Some(command), _) => commands += &format!("{command}\n"),
            (_, Some(query)) => queries += &format!("{query}\n"),
            _ if is_unfinished => queries += &format!("{line}\n"),
            _ => printed.push(line),
        }
    }
    if !queries.is_empty() {
        commands += &format!("{shell} {file} <<'END'\n{queries}END\n");
    }
    (commands, printed)
}

fn without_blanks<'a>(lines: impl IntoIterator<Item = &'a str>) -> Vec<&'a str> {
    lines
        .into_iter()
        .map(str::trim_end)
        .filter(|line| !line.is_empty() && !line.starts_with("[PathLP: "))
        .collect()
}

fn check(page: &str) {
    let text = fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join(page)).unwrap();
    let (folder, mut file, blocks) = (TempDir::new().unwrap(), "", blocks(&text));
    assert!(blocks.iter().any(|block| block.label == "console"));
    for Block { line, label, lines } in blocks {
        if label == "console" {
            let (script, expected) = script(&lines, file);
            let (printed, _) = run(&script, folder.path());
            assert_eq!(without_blanks(printed.lines()), without_blanks(expected), "{page}:{line}");
            continue;
        }
        let (name, unnamed) = match label.split_once(' ').unwrap_or((label, "")) {
            ("flora", name) => (name, "example.flr"),
            ("pathlp", name) => (name, "example.ppl"),
            ("datalog", name) => (name, "example.dl"),
            ("dfl", name) => (name, "example.dfl"),
            ("fchr", name) => (name, "example.fchr"),
            ("rust", path) => {
                let source = fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join(path));
                let quotation = lines.join("\n");
                assert!(source.unwrap().contains(&quotation), "{page}:{line}: not in {path}");
                continue;
            }
            ("prolog", name) => (name, "example.P"),
            ("csv" | "json" | "turtle" | "c", name) => {
                fs::write(folder.path().join(name), lines.join("\n") + "\n").unwrap();
                continue;
            }
            ("sql", name) => {
                let database = rusqlite::Connection::open(folder.path().join(name)).unwrap();
                database.execute_batch(&lines.join("\n")).unwrap();
                continue;
            }
            _ => panic!("{page}:{line}: {label}"),
        };
        let adds = !name.is_empty();
        file = if adds { name } else { unnamed };
        let mut options = OpenOptions::new();
        options.create(true).write(true).append(adds).truncate(!adds);
        let mut source = options.open(folder.path().join(file)).unwrap();
        writeln!(source, "{}", lines.join("\n")).unwrap();
        let (printed, succeeds) = run(&format!("florarun {file} >/dev/null"), folder.path());
        assert!(succeeds, "{page}:{line}: {printed}");
    }
}

#[test]
fn tutorial() {
    check("docs/tutorial.md");
}

#[test]
fn language_reference() {
    check("docs/language.md");
}

#[test]
fn pathlp_reference() {
    check("docs/pathlp.md");
}

#[test]
fn smaller_languages() {
    check("docs/languages.md");
}

#[test]
fn adding_a_language() {
    check("docs/adding-a-language.md");
}

#[test]
fn constraints() {
    check("docs/constraints.md");
}

#[test]
fn data_files() {
    check("docs/data.md");
}

#[test]
fn databases() {
    check("docs/databases.md");
}

#[test]
fn both_directions_of_c() {
    check("docs/c.md");
}

#[test]
fn explanations() {
    check("docs/explanations.md");
}

#[test]
fn strategies() {
    check("docs/strategies.md");
}
