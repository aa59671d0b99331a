//! Limits on a query's memory and time.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use flora_vm::{Interrupter, Settings, Signal};
use sysinfo::{MemoryRefreshKind, System};

/// What an engine may take. `None` is no limit, and for memory half of the machine's.
#[derive(Clone, Copy, Debug, Default)]
pub struct Limits {
    /// In bytes, for stacks, tables and clauses together.
    pub memory: Option<usize>,
    /// For each query, and for the queries of each file together.
    pub timeout: Option<Duration>,
    /// A query stops at this many answers.
    pub answers: Option<usize>,
}

/// Stops an engine's query from another thread.
#[derive(Clone)]
pub struct Canceller(pub(super) Interrupter);

impl Canceller {
    /// Ends what is running or open with an error that the program cannot catch. It has no effect
    /// on later queries.
    pub fn cancel(&self) {
        self.0.send(Signal::FinalInterrupt);
    }
}

/// Half of the machine's or the container's memory, and no more than a third of what `ulimit`
/// grants: growing an array briefly takes three times its size.
pub(super) fn default_memory() -> usize {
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

/// How often the time is taken, and the listener polled.
const TICK: Duration = Duration::from_millis(20);

/// Signals a timeout each time that a period passes, until it is dropped. So a program that
/// catches one gets as long again.
pub struct Watchdog {
    running: Option<(Sender<()>, JoinHandle<()>)>,
    is_paused: Arc<AtomicBool>,
    interrupter: Interrupter,
}

impl Watchdog {
    pub fn start(period: Option<Duration>, polls: bool, interrupter: Interrupter) -> Watchdog {
        let ((stop, stopped), is_paused) = (mpsc::channel(), Arc::<AtomicBool>::default());
        let (machine, pause, period) =
            (interrupter.clone(), is_paused.clone(), period.unwrap_or(Duration::MAX));
        let thread = thread::spawn(move || {
            let (mut signals, mut left, mut last) =
                ([Signal::Timeout; CHANCES].into_iter(), period, Instant::now());
            while stopped.recv_timeout(left.min(TICK)) == Err(RecvTimeoutError::Timeout) {
                let passed = std::mem::replace(&mut last, Instant::now()).elapsed();
                if polls {
                    machine.request_poll();
                }
                if !pause.load(Ordering::Relaxed) {
                    left = left.saturating_sub(passed);
                }
                if left.is_zero() {
                    machine.send(signals.next().unwrap_or(Signal::FinalTimeout));
                    left = period;
                }
            }
        });
        Watchdog { running: Some((stop, thread)), is_paused, interrupter }
    }

    /// The time between two answers is the caller's, and does not count.
    pub fn pause(&self, is_paused: bool) {
        self.is_paused.store(is_paused, Ordering::Relaxed);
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
