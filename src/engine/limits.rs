//! Limits on a query's memory and time.

use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use flora_vm::{Interrupter, Settings, Signal};
use sysinfo::{MemoryRefreshKind, System};

/// Half of the machine's or the container's memory, and no more than a third of what `ulimit`
/// grants: growing an array briefly takes three times its size.
pub fn default_memory() -> usize {
    let totals = System::new().map_or([None; 2], |mut system| {
        system.refresh_memory_specifics(MemoryRefreshKind::nothing().with_ram());
        [Some(system.total_memory()), system.cgroup_limits().map(|limits| limits.total_memory)]
    });
    let shares = totals.map(|total| total.map(|bytes| bytes / 2));
    let least = shares
        .into_iter()
        .chain([process_limit().map(|bytes| bytes / 3)])
        .flatten()
        .filter(|&bytes| bytes > 0)
        .min();
    least.map_or(Settings::default().memory, |bytes| usize::try_from(bytes).unwrap_or(usize::MAX))
}

#[cfg(unix)]
fn process_limit() -> Option<u64> {
    use rlimit::Resource;
    // The machine reserves four areas of twice its limit, which count only against address space.
    let address_space = Resource::AS.get_soft().ok().map(|bytes| bytes / 4);
    Resource::DATA.get_soft().ok().into_iter().chain(address_space).min()
}

#[cfg(not(unix))]
fn process_limit() -> Option<u64> {
    None
}

/// How many timeouts a query may catch.
const CHANCES: usize = 3;

/// Signals a timeout each time that a period passes, until it is dropped. So a program that
/// catches one gets as long again.
pub struct Watchdog {
    running: Option<(Sender<()>, JoinHandle<()>)>,
    interrupter: Interrupter,
}

impl Watchdog {
    pub fn start(period: Duration, interrupter: Interrupter) -> Watchdog {
        let (stop, stopped) = mpsc::channel();
        let machine = interrupter.clone();
        let thread = thread::spawn(move || {
            let mut signals = [Signal::Timeout; CHANCES].into_iter();
            while stopped.recv_timeout(period) == Err(RecvTimeoutError::Timeout) {
                machine.send(signals.next().unwrap_or(Signal::FinalTimeout));
            }
        });
        Watchdog { running: Some((stop, thread)), interrupter }
    }
}

impl Drop for Watchdog {
    fn drop(&mut self) {
        if let Some((stop, thread)) = self.running.take() {
            drop(stop);
            let _ = thread.join();
        }
        self.interrupter.withdraw(Signal::Timeout);
        self.interrupter.withdraw(Signal::FinalTimeout);
    }
}
