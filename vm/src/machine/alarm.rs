//! A deadline for a goal. Setting one costs no system call, so a rule can do so for every object.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::{self, Thread};
use std::time::{Duration, Instant};

use super::{Exception, Machine, Outcome};

const TICK: Duration = Duration::from_millis(1);

/// While it is set, a thread asks for attention at every tick.
pub(super) struct Alarm {
    epoch: Instant,
    /// In seconds after the epoch.
    deadline: Option<f64>,
    is_set: Arc<AtomicBool>,
    ticker: Thread,
}

impl Drop for Alarm {
    fn drop(&mut self) {
        self.is_set = Arc::default();
        self.ticker.unpark();
    }
}

impl Machine {
    fn alarm(&mut self) -> &mut Alarm {
        let machine = self.alarm.is_none().then(|| self.interrupter());
        self.alarm.get_or_insert_with(|| {
            let is_set = Arc::new(AtomicBool::new(false));
            let watched = Arc::downgrade(&is_set);
            let ticker = thread::spawn(move || {
                while let Some(is_set) = watched.upgrade().map(|it| it.load(Ordering::SeqCst)) {
                    if is_set {
                        machine.iter().for_each(|machine| machine.request_attention());
                    } else {
                        thread::park();
                    }
                    thread::sleep(TICK);
                }
            });
            Alarm { epoch: Instant::now(), deadline: None, is_set, ticker: ticker.thread().clone() }
        })
    }

    /// The time that deadlines are given in.
    pub(crate) fn alarm_time(&mut self) -> f64 {
        self.alarm().epoch.elapsed().as_secs_f64()
    }

    /// Gives the deadline that there was.
    pub(crate) fn set_deadline(&mut self, deadline: Option<f64>) -> Option<f64> {
        let alarm = self.alarm();
        alarm.is_set.store(deadline.is_some(), Ordering::SeqCst);
        if deadline.is_some() {
            alarm.ticker.unpark();
        }
        std::mem::replace(&mut alarm.deadline, deadline)
    }

    pub(super) fn clear_deadline(&mut self) {
        if self.alarm.is_some() {
            self.set_deadline(None);
        }
    }

    pub(super) fn heed_deadline(&mut self) -> Outcome<()> {
        let deadline = self.alarm.as_ref().and_then(|alarm| alarm.deadline);
        if deadline.is_none_or(|deadline| self.alarm_time() < deadline) {
            return Ok(());
        }
        self.clear_deadline();
        Err(Exception(self.terms.atom("time_limit_exceeded")))
    }
}
