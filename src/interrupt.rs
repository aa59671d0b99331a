//! What Ctrl-C does in the commands.

use std::io::{self, IsTerminal, Write};
use std::time::{Duration, Instant};

use flora_vm::{Interrupter, Signal};

/// Takes back a Ctrl-C that no query has noticed, and says whether there was one.
pub fn withdraw_ctrl_c(interrupter: &Interrupter) -> bool {
    interrupter.withdraw(Signal::Interrupt) || interrupter.withdraw(Signal::FinalInterrupt)
}

/// Ctrl-C interrupts the query, and one that follows at once cannot be caught. If the last has gone
/// unnoticed, it ends the process.
pub fn stop_on_ctrl_c(interrupter: Interrupter) {
    const INTERRUPTED: i32 = 130;
    const AT_ONCE: Duration = Duration::from_secs(1);
    let mut last: Option<Instant> = None;
    // Without a handler, Ctrl-C still ends the process.
    let _ = ctrlc::set_handler(move || {
        if withdraw_ctrl_c(&interrupter) {
            std::process::exit(INTERRUPTED);
        }
        // The terminal has echoed `^C`, and the message should not go on from there.
        let _ = io::stderr().is_terminal().then(|| writeln!(io::stderr()));
        let insists = last.replace(Instant::now()).is_some_and(|last| last.elapsed() < AT_ONCE);
        interrupter.send(if insists { Signal::FinalInterrupt } else { Signal::Interrupt });
    });
}
