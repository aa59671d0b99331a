//! Updates that backtracking takes back.
//!
//! The trail only restores cells, and teaching it more would slow every program. So an update is
//! noted here, and two cells outside the heap are trailed: the number of updates that stand, and
//! the heap's limit, with a value that asks for attention. Backtracking thus leaves word of how far
//! to roll back, and the next call does that before it can read anything.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Machine;
use crate::program::{Author, PredicateId};
use crate::term::{Addr, Cell, Marks, Undo};

pub enum Effect {
    Inserted,
    Deleted { entry: u32 },
}

type Fact = (PredicateId, SmallVec<[Cell; 3]>, Author);

struct Change {
    fact: Fact,
    time: u64,
    effect: Effect,
}

pub struct Journal {
    changes: Vec<Change>,
    /// How many of them stand, as a cell. It is shared with the trail.
    standing: Arc<AtomicU64>,
    /// Counts all changes.
    time: u64,
    /// When each fact was last asserted while changes were pending.
    confirmed: FxHashMap<Fact, u64>,
    /// How many entries of each predicate must keep their places, for deleted facts to return to.
    held: FxHashMap<PredicateId, u32>,
}

impl Default for Journal {
    fn default() -> Journal {
        let standing = Arc::new(Cell::count(0).bits().into());
        Journal {
            changes: Vec::new(),
            standing,
            time: 0,
            confirmed: FxHashMap::default(),
            held: FxHashMap::default(),
        }
    }
}

impl Journal {
    /// How many updates backtracking has not taken back.
    pub fn standing(&self) -> usize {
        Cell::from_bits(self.standing.load(Ordering::Relaxed)).as_count()
    }

    /// Makes the updates after the first `kept` last, and says whether there were any.
    pub fn commit(&mut self, kept: usize) -> bool {
        let had_any = self.changes.len() > kept;
        self.changes.truncate(kept);
        self.release_places();
        self.recount();
        had_any
    }

    /// Keeps a pending insertion of this fact from being taken back.
    pub fn confirm(&mut self, predicate: PredicateId, words: &[Cell], author: Author) {
        if !self.changes.is_empty() {
            self.confirmed.insert((predicate, words.into(), author), self.time);
        }
    }

    pub fn mark(&self, marks: &mut Marks) {
        let facts = self.changes.iter().map(|change| &change.fact).chain(self.confirmed.keys());
        marks.cells(facts.flat_map(|(_, words, _)| words).copied());
    }

    pub fn bytes(&self) -> usize {
        self.changes.len() * size_of::<Change>() + self.confirmed.len() * size_of::<(Fact, u64)>()
    }

    pub fn held(&self, predicate: PredicateId) -> u32 {
        self.held.get(&predicate).copied().unwrap_or(0)
    }

    fn release_places(&mut self) {
        if self.changes.is_empty() {
            self.held.clear();
            self.confirmed.clear();
        }
    }

    fn recount(&self) {
        self.standing.store(Cell::count(self.changes.len()).bits(), Ordering::Relaxed);
    }
}

impl Machine {
    /// Precedes a deletion. The entries that a transaction adds later are not held, as a long one
    /// would fill the relation with them.
    pub(crate) fn hold_places(&mut self, predicate: PredicateId) {
        if !self.journal.held.contains_key(&predicate) {
            self.compact_if_wasteful(predicate);
            self.journal.held.insert(predicate, self.program[predicate].relation.next_entry());
        }
    }

    /// Notes an update that has been made, so that backtracking takes it back.
    pub(crate) fn note_change(
        &mut self,
        predicate: PredicateId,
        words: &[Cell],
        author: Author,
        effect: Effect,
    ) {
        let journal = &mut self.journal;
        let standing = Addr::from_bits(journal.standing.as_ptr().expose_provenance());
        let count = Undo { address: standing, old: Cell::count(journal.changes.len()) };
        self.terms.heap.trail.extend([count, self.attention.request_on_undo()]);
        journal.time += 1;
        journal.changes.push(Change {
            fact: (predicate, SmallVec::from_slice(words), author),
            time: journal.time,
            effect,
        });
        journal.recount();
    }

    /// Takes back the updates that backtracking has passed, the newest first.
    #[cold]
    pub(crate) fn roll_back(&mut self) {
        while self.journal.changes.len() > self.journal.standing()
            && let Some(Change { fact, time, effect }) = self.journal.changes.pop()
        {
            match effect {
                Effect::Inserted if self.journal.confirmed.get(&fact) >= Some(&time) => {}
                Effect::Inserted => self.take_back(fact.0, &fact.1, fact.2),
                Effect::Deleted { entry } => self.restate(fact.0, &fact.1, fact.2, entry),
            }
        }
        self.journal.release_places();
    }
}
