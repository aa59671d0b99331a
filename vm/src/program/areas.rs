//! Facts as a set, in a static and a dynamic area.
//!
//! Both areas share a predicate's relation. A statement is static if a file gave it, unless that
//! file was loaded as dynamic code or the program declared the predicate dynamic.

use smallvec::SmallVec;

use super::relation::Statement;
use super::{Body, PredicateId, Probe, UnitId};
use crate::machine::Machine;
use crate::term::Cell;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Area {
    Static,
    Dynamic,
}

/// Who stated a fact: a file, or else an update.
pub type Author = Option<UnitId>;

impl Machine {
    /// Lets a predicate take updates, whatever static clauses it has.
    pub(crate) fn open_to_updates(&mut self, id: PredicateId) {
        if !self.program[id].dynamic {
            self.redefine(id);
            let predicate = &mut self.program[id];
            (predicate.dynamic, predicate.has_areas) = (true, true);
            predicate.relation.hide_duplicates();
        }
    }

    /// After a file has come or gone.
    pub(super) fn keep_distinct(&mut self, id: PredicateId) {
        if self.program[id].has_areas {
            self.program[id].relation.hide_duplicates();
        }
    }

    pub(crate) fn area(&self, id: PredicateId, author: Author) -> Area {
        let is_declared = self.program[id].dynamic && !self.program[id].has_areas;
        let unit = author.filter(|_| !is_declared).and_then(|unit| self.program.units.get(&unit));
        unit.map_or(Area::Dynamic, |unit| unit.area)
    }

    pub(crate) fn statements(
        &mut self,
        id: PredicateId,
        words: &[Cell],
    ) -> SmallVec<[Statement; 2]> {
        let mut variables = Vec::new();
        let mut args: SmallVec<[Cell; 8]> =
            words.iter().map(|&word| self.terms.heap.instantiate(word, &mut variables)).collect();
        let probe = Probe::of(&mut args, &self.terms);
        self.program[id].relation.statements(words, &probe, &args)
    }

    /// Adds a statement, unless its author has made it already or is gone. Says whether it did.
    pub(crate) fn state(&mut self, id: PredicateId, words: &[Cell], author: Author) -> bool {
        self.open_to_updates(id);
        let known = self.statements(id, words);
        if known.iter().any(|statement| statement.unit == author)
            || author.is_some_and(|unit| !self.program.units.contains_key(&unit))
        {
            return false;
        }
        self.program[id].relation.state(words, author, !known.is_empty());
        if known.is_empty() {
            self.tables.invalidate_readers_of(id, words);
        }
        self.charge(words.len() * 16 + 32);
        true
    }

    /// Removes the statements of a fact whose authors `is_withdrawn` picks, and gives those.
    pub(crate) fn unstate(
        &mut self,
        id: PredicateId,
        words: &[Cell],
        is_withdrawn: impl Fn(&Machine, Author) -> bool,
    ) -> SmallVec<[Author; 2]> {
        let mut known = self.statements(id, words);
        if !known.iter().any(|statement| is_withdrawn(self, statement.unit)) {
            return SmallVec::new();
        }
        if !self.program[id].dynamic {
            self.open_to_updates(id);
            known = self.statements(id, words);
        }
        self.program[id].relation.drop_hidden(words);
        let (mut withdrawn, mut hidden, mut is_seen) = (SmallVec::new(), Vec::new(), false);
        for Statement { entry, unit, is_hidden } in known {
            if is_withdrawn(self, unit) {
                withdrawn.push(unit);
                if !is_hidden {
                    self.program[id].relation.remove(entry);
                }
            } else if is_hidden {
                hidden.push(unit);
            } else {
                is_seen = true;
            }
        }
        for author in hidden {
            self.program[id].relation.state(words, author, std::mem::replace(&mut is_seen, true));
        }
        if !is_seen {
            self.tables.invalidate_readers_of(id, words);
        }
        self.compact_if_wasteful(id);
        withdrawn
    }

    /// Whether a fact that may match `args` exists only as code, where no update can find it.
    pub(crate) fn has_buried_fact(&mut self, id: PredicateId, args: &mut [Cell]) -> bool {
        let (probe, relation) = (Probe::of(args, &self.terms), &mut self.program[id].relation);
        if relation.is_ground() {
            return false;
        }
        let mut cursor = relation.open(&probe, args);
        std::iter::from_fn(|| relation.next_candidate(&mut cursor, args))
            .any(|entry| matches!(relation.body(entry), Body::Clause(clause) if clause.buries_fact))
    }
}
