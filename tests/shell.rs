//! The shell on a pseudo-terminal. `tests/cases/shell` has it on pipes.

#![cfg(unix)]

use std::process::Command;

use rexpect::session::{PtySession, spawn_command};

const PROMPT: &str = "flora ?- ";

fn start(home: &std::path::Path) -> PtySession {
    let mut command = Command::new(env!("CARGO_BIN_EXE_flora"));
    command
        .arg("zoo.flr")
        .current_dir(home)
        .env("HOME", home)
        .env("TERM", "xterm")
        .env_remove("NO_COLOR");
    let mut shell = spawn_command(command, Some(120_000)).unwrap();
    shell.exp_string(PROMPT).unwrap();
    shell
}

/// Presses `keys`, and waits for each of `shown` in turn.
fn check(shell: &mut PtySession, keys: &str, shown: &[&str]) {
    shell.send(keys).unwrap();
    shell.flush().unwrap();
    for text in shown {
        shell.exp_string(text).unwrap_or_else(|error| panic!("after {keys:?}: {error}"));
    }
}

#[test]
fn edits_completes_remembers_and_interrupts() {
    let home = tempfile::tempdir().unwrap();
    let program = "emu[wingspan->2]. spin :- writeln(spinning), flush_output, repeat, fail.";
    std::fs::write(home.path().join("zoo.flr"), program).unwrap();

    let mut shell = start(home.path());
    check(&mut shell, "emu[wings\t->\r", &["       | "]);
    check(&mut shell, "W].\r", &["W = 2", "\x1b[32mYes.", PROMPT]);
    check(&mut shell, "spi\t.\r", &["spinning"]);
    check(&mut shell, "\x03", &["interrupted", PROMPT]);
    check(&mut shell, "half[typed\x03", &["\n", PROMPT]);
    check(&mut shell, "X = 40 + 2.\r", &["X = 42", PROMPT]);
    check(&mut shell, "\x04", &[]);
    shell.exp_eof().unwrap();

    let mut shell = start(home.path());
    check(&mut shell, "\x1b[A\r", &["X = 42", PROMPT]);
    check(&mut shell, "[zo\t", &["zoo"]);
}
