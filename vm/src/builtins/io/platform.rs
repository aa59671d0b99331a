//! What the built-ins do differently on Unix and on other systems.

use std::process::{Command, ExitStatus};
use std::time::Duration;

/// The processor time of this process.
#[cfg(unix)]
pub fn processor_time() -> Option<Duration> {
    rustix::time::clock_gettime(rustix::time::ClockId::ProcessCPUTime).try_into().ok()
}

#[cfg(not(unix))]
pub fn processor_time() -> Option<Duration> {
    None
}

/// The most bytes that this process has had in memory. Only Linux tells.
pub fn peak_memory() -> Option<usize> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?;
    line.trim().strip_suffix(" kB")?.parse().ok().map(|kib: usize| kib * 1024)
}

/// Waits a little for the standard input, and says whether reading it would not block.
#[cfg(unix)]
pub fn await_input() -> bool {
    use rustix::event::{PollFd, PollFlags, Timespec, poll};
    let (input, moment) = (std::io::stdin(), Timespec { tv_sec: 0, tv_nsec: 50_000_000 });
    let ready = poll(&mut [PollFd::new(&input, PollFlags::IN)], Some(&moment));
    !matches!(ready, Ok(0) | Err(rustix::io::Errno::INTR))
}

#[cfg(not(unix))]
pub fn await_input() -> bool {
    true
}

pub fn shell_command(line: &str) -> Command {
    let (shell, flag) = if cfg!(windows) { ("cmd", "/C") } else { ("/bin/sh", "-c") };
    let mut command = Command::new(shell);
    command.args([flag, line]);
    command
}

/// As a shell would report it.
pub fn exit_code(status: ExitStatus) -> i32 {
    #[cfg(unix)]
    if let Some(signal) = std::os::unix::process::ExitStatusExt::signal(&status) {
        return 128 + signal;
    }
    status.code().unwrap_or(-1)
}
