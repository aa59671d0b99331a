//! Stopping a running query from outside.

use super::{Machine, Outcome};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU8, AtomicUsize, Ordering};

/// A reason to stop a running query.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Signal {
    Interrupt = 1,
    Timeout = 2,
    /// A timeout that nothing catches.
    FinalTimeout = 3,
    /// An interrupt that nothing catches.
    FinalInterrupt = 4,
}

/// In place of a signal: the host is to be asked for one.
const POLL: u8 = u8::MAX;

#[derive(Default)]
pub(super) struct Shared {
    pub heap_limit: AtomicUsize,
    signal: AtomicU8,
    pub wants_sample: AtomicBool,
}

/// Stops a machine from another thread, or from a signal handler.
#[derive(Clone)]
pub struct Interrupter(Arc<Shared>);

impl Interrupter {
    /// The query's next call raises an error.
    pub fn send(&self, signal: Signal) {
        self.0.signal.store(signal as u8, Ordering::SeqCst);
        self.request_attention();
    }

    /// The query's next call adds a sample to its [profile](Machine::start_profile).
    pub fn request_sample(&self) {
        self.0.wants_sample.store(true, Ordering::SeqCst);
        self.request_attention();
    }

    /// The query's next call [polls](crate::Host::poll) the host.
    pub fn request_poll(&self) {
        let _ = self.0.signal.compare_exchange(0, POLL, Ordering::SeqCst, Ordering::SeqCst);
        self.request_attention();
    }

    pub(super) fn request_attention(&self) {
        self.0.heap_limit.store(0, Ordering::SeqCst);
    }

    pub(crate) fn is_pending(&self) -> bool {
        !matches!(self.0.signal.load(Ordering::SeqCst), 0 | POLL)
    }

    /// Takes back a signal that has not been noticed, and says whether there was one.
    pub fn withdraw(&self, signal: Signal) -> bool {
        self.0.signal.compare_exchange(signal as u8, 0, Ordering::SeqCst, Ordering::SeqCst).is_ok()
    }
}

impl Machine {
    pub fn interrupter(&self) -> Interrupter {
        Interrupter(self.attention.shared.clone())
    }

    /// Raises the error for a signal, if one has come. Unlike `attend`, it may be called anywhere.
    #[inline]
    pub(crate) fn heed_signal(&mut self) -> Outcome<()> {
        if self.attention.shared.signal.load(Ordering::SeqCst) == 0 {
            Ok(())
        } else {
            self.take_signal()
        }
    }

    #[cold]
    fn take_signal(&mut self) -> Outcome<()> {
        const INTERRUPT: u8 = Signal::Interrupt as u8;
        const FINAL_INTERRUPT: u8 = Signal::FinalInterrupt as u8;
        let signal = match self.attention.shared.signal.swap(0, Ordering::SeqCst) {
            POLL => self.host.poll().map_or(0, |signal| signal as u8),
            signal => signal,
        };
        match signal {
            0 => Ok(()),
            signal @ (INTERRUPT | FINAL_INTERRUPT) => {
                self.attention.is_fatal = signal == FINAL_INTERRUPT;
                Err(self.system_error("interrupted"))
            }
            signal => {
                self.attention.is_fatal = signal == Signal::FinalTimeout as u8;
                Err(self.out_of("time"))
            }
        }
    }
}
