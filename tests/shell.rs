//! The shell and the debugger on a pseudo-terminal. `tests/cases/` has them on pipes.
//!
//! Keys are pressed only after the text that shows who will read them, so no test rests on timing.

#![cfg(unix)]

use std::process::Command;

use rexpect::session::{PtySession, spawn_command};
use tempfile::TempDir;

const PROMPT: &str = "flora ?- ";
const ZOO: &str = "
    emu[wingspan->2].  kiwi[wingspan->0].
    flaps(Bird) :- Bird[wingspan->Span], Span > 1.
    spin :- writeln(spinning), repeat, fail.
    interview(Reply) :- write(who), write(' is there? '), read(Reply).";

fn home() -> TempDir {
    let home = tempfile::tempdir().unwrap();
    std::fs::write(home.path().join("zoo.flr"), ZOO).unwrap();
    home
}

fn command(program: &str, home: &TempDir) -> Command {
    let mut command = Command::new(program);
    command.arg("zoo.flr").current_dir(home).env("HOME", home.path());
    command.env("TERM", "xterm").env("NO_COLOR", "1");
    command
}

fn spawn(command: Command, first: &str) -> PtySession {
    let mut session = spawn_command(command, Some(120_000)).unwrap();
    session.exp_string(first).unwrap();
    session
}

fn start(home: &TempDir) -> PtySession {
    spawn(command(env!("CARGO_BIN_EXE_flora"), home), PROMPT)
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
fn edits_completes_and_remembers() {
    let home = home();
    let mut shell = start(&home);
    check(&mut shell, "emu[wings\t->\r", &["       | "]);
    check(&mut shell, "W].\r", &["W = 2", "\nYes.", PROMPT]);
    check(&mut shell, "flap\t(B).\r", &["B = emu", PROMPT]);
    check(&mut shell, "flload(zo\t).\r", &["\nYes.", PROMPT]);
    check(&mut shell, "rundem\t(hil\t).\r", &["Kind = island", PROMPT]);
    check(&mut shell, "A = 1 + 1.\rB = 2 + 2.\r", &["A = 2", "B = 4", PROMPT]);
    check(&mut shell, "write(open).\r", &["open\r\nYes.", PROMPT]);
    check(&mut shell, " = 40 + 2.\x01X\r", &["X = 42", PROMPT]);
    check(&mut shell, "\x04", &[]);
    shell.exp_eof().unwrap();

    let mut shell = start(&home);
    check(&mut shell, "\x1b[A\r", &["X = 42", PROMPT]);
    check(&mut shell, "[zo\t", &["zoo"]);
}

#[test]
fn goes_on_after_errors_and_interrupts() {
    let home = home();
    let mut shell = start(&home);
    check(&mut shell, "emu[wingspan->.\r", &["error: expected the method's value", PROMPT]);
    check(&mut shell, "emu[tall] :- true.\r", &["assert", PROMPT]);
    check(&mut shell, "spin.\r", &["spinning"]);
    check(&mut shell, "\x03", &["interrupted", PROMPT]);
    check(&mut shell, "interview(R).\r", &["who is there? "]);
    check(&mut shell, "\x03", &["interrupted", PROMPT]);
    check(&mut shell, "interview(R).\r", &["who is there? "]);
    check(&mut shell, "me.\r", &["R = me", PROMPT]);
    check(&mut shell, "half[typed\x03", &["\n", PROMPT]);
    check(&mut shell, "one.\r_[wingspan->W].\r", &["W = 2", "for more: "]);
    check(&mut shell, ";\r", &["W = 0", "for more: "]);
    check(&mut shell, "\r", &["Yes.", PROMPT]);
    check(&mut shell, "all. end.\rX = 1 + 2, flaps(B).\r", &["X = 1+2", "B = emu", "?- "]);
    check(&mut shell, "flora_shell.\r", &[PROMPT]);
}

#[test]
fn colours_unless_told_not_to() {
    let home = home();
    let mut command = command(env!("CARGO_BIN_EXE_flora"), &home);
    command.env_remove("NO_COLOR");
    check(&mut spawn(command, PROMPT), "flaps(emu).\r", &["\x1b[32mYes."]);
}

#[test]
fn steps_through_a_query() {
    let home = home();
    let mut shell = start(&home);
    check(&mut shell, "flora_trace.\r", &["Yes.", PROMPT]);
    check(&mut shell, "flaps(B).\r", &["(1) Call: flaps(_1) ? "]);
    check(&mut shell, "h\r", &["leap to the next spy point", "(1) Call: flaps(_1) ? "]);
    check(&mut shell, "\r", &["(2) Call: _1[wingspan->_2]  at zoo.flr:3 ? "]);
    check(&mut shell, "+\r", &["*   (2) Call"]);
    check(&mut shell, "s\r", &["(2) Exit: emu[wingspan->2] ? "]);
    check(&mut shell, "l\r", &["(2) Redo: emu[wingspan->2] ? "]);
    check(&mut shell, "\x03", &["aborted", PROMPT]);
    check(&mut shell, "nodebug.\rflaps(B).\r", &["B = emu", PROMPT]);
}

#[test]
fn florarun_stops_at_a_spy_point() {
    let home = home();
    let mut command = command(env!("CARGO_BIN_EXE_florarun"), &home);
    command.args(["-q", "spy(wingspan), flaps(kiwi)"]);
    let mut run = spawn(command, "* (1) Call: kiwi[wingspan->_1]  at zoo.flr:3 ? ");
    check(&mut run, "n\r", &["No."]);
    run.exp_eof().unwrap();
}

#[test]
fn pathlp_waits_after_answers_and_reads_the_keyboard() {
    let (home, prompt) = (home(), "> ?- ");
    let mut shell = spawn(command(env!("CARGO_BIN_EXE_pathlp"), &home), prompt);
    check(&mut shell, "newmodule(side), module(side);\r", &["true", "{side} > ?- "]);
    check(&mut shell, "[_];\r", &["\n", "[K> "]);
    check(&mut shell, "Emu.eats[Seeds, Flies, Figs];\r", &["\n", "[K> "]);
    check(&mut shell, "\x04", &["has 1 line", "true", prompt]);
    check(&mut shell, "Emu.ea\t[\r", &["    > "]);
    check(&mut shell, "?x];\r", &["Answer:", "?x = Seeds"]);
    check(&mut shell, " \r", &["Answer:", "?x = Flies"]);
    check(&mut shell, "\r", &["true", prompt]);
    check(&mut shell, "pwriteln(spinning), repeat@_prolog, fail;\r", &["\nspinning"]);
    check(&mut shell, "\x03", &["interrupted", prompt]);
    check(&mut shell, "cd /\r", &["(/) {side} > ?- "]);
    check(&mut shell, "\x04", &[]);
    shell.exp_eof().unwrap();
}

#[test]
fn a_long_load_shows_its_progress() {
    let home = home();
    std::fs::write(
        home.path().join("big.csv"),
        "a,b\n".to_owned() + &"1234,5678\n".repeat(500_000),
    )
    .unwrap();
    let mut florarun = command(env!("CARGO_BIN_EXE_florarun"), &home);
    florarun.args(["--facts", "p=big.csv", "-q", "p(1234, 5678)"]);
    spawn(florarun, "Loading big.csv").exp_string("Yes.").unwrap();
}
