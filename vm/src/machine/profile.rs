//! Where the time goes. Another thread asks for samples, and each charges the time since the one
//! before to the user's goal that was called last.

use std::time::{Duration, Instant};

use rustc_hash::FxHashMap;

use super::{Machine, Origin};
use crate::code::Op;
use crate::program::PredicateId;

/// A predicate's name and arity.
pub type Indicator = (String, usize);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Activity {
    /// A goal of the user's, with all that the library does for it.
    Goal {
        callee: Indicator,
        origin: Option<Origin>,
    },
    CollectingGarbage,
    /// No goal is running.
    Outside,
}

pub(crate) struct Profile {
    last_sample: Instant,
    spent: FxHashMap<Activity, Duration>,
}

/// The tables of one predicate.
pub struct TableUse {
    pub predicate: Indicator,
    pub calls: usize,
    pub answers: usize,
    pub bytes: usize,
}

/// What the machine holds now, in bytes.
pub struct MemoryUse {
    pub program: usize,
    pub tables: usize,
    /// Atoms, and the compounds that facts and tables share.
    pub terms: usize,
}

impl Machine {
    /// From now on, each [request](super::Interrupter::request_sample) gives a sample.
    pub fn start_profile(&mut self) {
        let profile = Profile { last_sample: Instant::now(), spent: FxHashMap::default() };
        self.profile = Some(Box::new(profile));
    }

    /// Ends the profile, and gives the time of each activity.
    pub fn finish_profile(&mut self) -> Vec<(Activity, Duration)> {
        self.charge_time(Machine::activity);
        self.profile.take().into_iter().flat_map(|profile| profile.spent).collect()
    }

    pub(super) fn sample_if_due(&mut self, activity: fn(&Machine) -> Activity) {
        if self.profile.is_some() && self.attention.take_sample_request() {
            self.charge_time(activity);
        }
    }

    fn charge_time(&mut self, activity: fn(&Machine) -> Activity) {
        let (activity, now) = (activity(self), Instant::now());
        if let Some(profile) = &mut self.profile {
            let since = std::mem::replace(&mut profile.last_sample, now);
            *profile.spent.entry(activity).or_default() += now - since;
        }
    }

    pub(super) fn activity(&self) -> Activity {
        match self.last_calls[1].op() {
            Op::Call { link, .. }
            | Op::Execute { link, .. }
            | Op::DeallocateExecute { link, .. } => {
                let callee = self.indicator_of(link.get().predicate());
                Activity::Goal { callee, origin: self.caller() }
            }
            _ => Activity::Outside,
        }
    }

    fn indicator_of(&self, predicate: PredicateId) -> Indicator {
        let functor = self.program[predicate].functor;
        (self.terms.atoms.name(functor.name()).to_owned(), functor.arity())
    }

    pub fn table_use(&self) -> impl Iterator<Item = TableUse> {
        self.tables.bytes_by_predicate().map(|(id, bytes)| {
            let (calls, answers) = self.tables.calls_and_answers(id);
            TableUse { predicate: self.indicator_of(id), calls, answers, bytes }
        })
    }

    pub fn memory_use(&self) -> MemoryUse {
        MemoryUse {
            program: self.program.bytes(),
            tables: self.tables.bytes(),
            terms: self.pool_bytes(),
        }
    }
}
