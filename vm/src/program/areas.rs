//! Facts as a set, in a static area and any number of dynamic ones.
//!
//! All areas share a predicate's relation. A statement is static if a file gave it, unless that
//! file was loaded as dynamic code or the program declared the predicate dynamic. What updates put
//! in a named area is credited to a unit of its own, so clearing an area is unloading its units.

use smallvec::SmallVec;

use super::predicate::{Predicate, Unit};
use super::relation::Statement;
use super::{Body, PredicateId, Probe, Program, UnitId};
use crate::machine::{Effect, Machine};
use crate::term::{Atom, Cell, atom};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Area {
    Static,
    /// The dynamic area that has no name.
    Dynamic,
    Named(Atom),
}

/// Who stated a fact: a file or the updates of a named area, or else any other update.
pub type Author = Option<UnitId>;

impl Area {
    pub(crate) fn name(self) -> Option<Atom> {
        if let Area::Named(name) = self { Some(name) } else { None }
    }
}

impl Program {
    /// Once for each unit of the area.
    pub fn area_names(&self) -> impl Iterator<Item = Atom> {
        self.units.values().filter_map(|unit| unit.area.name())
    }
}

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

    /// After a file has come.
    pub(super) fn keep_distinct(&mut self, id: PredicateId) {
        if self.program[id].has_areas {
            self.program[id].relation.hide_duplicates();
        }
    }

    pub(crate) fn area(&self, id: PredicateId, author: Author) -> Area {
        let is_declared = self.program[id].dynamic && !self.program[id].has_areas;
        match author.and_then(|unit| self.program.units.get(&unit)) {
            Some(unit) if !is_declared || unit.area != Area::Static => unit.area,
            _ => Area::Dynamic,
        }
    }

    /// The unit that stands for the updates of a named area, which is about to give `id` a clause.
    pub(crate) fn author_in(&mut self, name: Atom, id: PredicateId) -> UnitId {
        let Program { updaters, units, loads, .. } = &mut self.program;
        let author = *updaters.entry(name).or_insert_with(|| {
            *loads += 1;
            UnitId(*loads)
        });
        let unit = units.entry(author).or_insert_with(|| Unit::empty(Area::Named(name)));
        if !unit.predicates.contains(&id) {
            unit.predicates.push(id);
        }
        author
    }

    pub(crate) fn clear_area(&mut self, name: Atom) {
        self.program.updaters.remove(&name);
        let units = self.program.units.iter().filter(|(_, unit)| unit.area == Area::Named(name));
        let units: Vec<UnitId> = units.map(|(&id, _)| id).collect();
        units.into_iter().for_each(|unit| self.unload(unit));
    }

    /// Whether a goal can tell who has stated a fact, and not only that it holds.
    fn is_named_author(&self, id: PredicateId, author: Author) -> bool {
        author.is_some() && self.area(id, author).name().is_some()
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
        if known.is_empty() || self.is_named_author(id, author) {
            self.tables.invalidate_readers_of(id, words);
        }
        self.charge_row(words.len());
        true
    }

    /// As [`state`](Self::state), for a new fact of a dynamic predicate, in the area without a name.
    #[inline]
    pub(crate) fn add_row(&mut self, id: PredicateId, words: &[Cell]) {
        self.program[id].relation.push(words, Body::Fact, false);
        self.tables.invalidate_readers_of(id, words);
        self.charge_row(words.len());
    }

    /// Removes a fact from all areas, until backtracking.
    pub(crate) fn delete_tentatively(&mut self, id: PredicateId, words: &[Cell]) {
        self.hold_places(id);
        let relation = &mut self.program[id].relation;
        if !relation.is_plain() {
            return self.withdraw_tentatively(id, words, |_, _| true);
        }
        if let Some(entry) = relation.find_row(words) {
            let author = relation.unit_of(entry);
            self.remove_entry(id, entry);
            self.note_change(id, words, author, Effect::Deleted { entry });
        }
    }

    /// As [`unstate`](Self::unstate), until backtracking.
    pub(crate) fn withdraw_tentatively(
        &mut self,
        id: PredicateId,
        words: &[Cell],
        is_withdrawn: impl Fn(&Machine, Author) -> bool,
    ) {
        self.hold_places(id);
        // The statement that calls saw is the first, and must be the first to come back.
        for Statement { entry, unit, .. } in self.unstate(id, words, is_withdrawn).into_iter().rev()
        {
            self.note_change(id, words, unit, Effect::Deleted { entry });
        }
    }

    /// Takes back a statement that backtracking has passed.
    pub(crate) fn take_back(&mut self, id: PredicateId, words: &[Cell], author: Author) {
        if author.is_none() && self.program[id].relation.pop_row(words) {
            self.tables.invalidate_readers_of(id, words);
        } else {
            self.unstate(id, words, |_, by| by == author);
        }
    }

    /// Takes back the removal of a statement. If it can, it puts the fact where it was.
    pub(crate) fn restate(&mut self, id: PredicateId, words: &[Cell], author: Author, entry: u32) {
        let relation = &mut self.program[id].relation;
        let is_gone = if relation.is_plain() {
            relation.find_row(words).is_none()
        } else {
            self.statements(id, words).is_empty()
        };
        if is_gone && self.program[id].relation.revive(entry, words, author) {
            self.tables.invalidate_readers_of(id, words);
        } else {
            self.state(id, words, author);
        }
    }

    /// Removes the statements of a fact whose authors `is_withdrawn` picks, and gives those.
    pub(crate) fn unstate(
        &mut self,
        id: PredicateId,
        words: &[Cell],
        is_withdrawn: impl Fn(&Machine, Author) -> bool,
    ) -> SmallVec<[Statement; 2]> {
        let mut known = self.statements(id, words);
        if !known.iter().any(|statement| is_withdrawn(self, statement.unit)) {
            return SmallVec::new();
        }
        if !self.program[id].dynamic {
            self.open_to_updates(id);
            known = self.statements(id, words);
        }
        let (withdrawn, kept): (SmallVec<[Statement; 2]>, SmallVec<[Statement; 2]>) =
            known.into_iter().partition(|statement| is_withdrawn(self, statement.unit));
        let relation = &mut self.program[id].relation;
        relation.drop_hidden(words);
        let mut hidden = kept.iter().filter(|statement| statement.is_hidden);
        let mut is_seen = kept.iter().any(|statement| !statement.is_hidden);
        for statement in withdrawn.iter().filter(|statement| !statement.is_hidden) {
            // A fact that still holds keeps its place.
            if !is_seen && let Some(heir) = hidden.next() {
                relation.hand_over(statement.entry, heir.unit);
                is_seen = true;
            } else {
                relation.remove(statement.entry);
            }
        }
        hidden.for_each(|statement| relation.state(words, statement.unit, true));
        if !is_seen || withdrawn.iter().any(|it| self.is_named_author(id, it.unit)) {
            self.tables.invalidate_readers_of(id, words);
        }
        self.compact_if_wasteful(id);
        withdrawn
    }

    /// Prolog's `retract` of an entry. Says whether that was stated in a dynamic area.
    pub(crate) fn retract_entry(&mut self, id: PredicateId, entry: u32) -> bool {
        let relation = &self.program[id].relation;
        if relation.has_hidden() && relation.is_fact(entry) && !relation.is_removed(entry) {
            let words: SmallVec<[Cell; 8]> = relation.words(entry).into();
            if self.statements(id, &words).iter().any(|statement| statement.is_hidden) {
                let is_dynamic = |machine: &Machine, by| machine.area(id, by) != Area::Static;
                return !self.unstate(id, &words, is_dynamic).is_empty();
            }
        }
        let Predicate { relation, has_areas, .. } = &self.program[id];
        let is_static = *has_areas && self.area(id, relation.unit_of(entry)) == Area::Static;
        if !is_static && !relation.is_removed(entry) {
            self.remove_entry(id, entry);
        }
        !is_static
    }

    /// The entries that may match `args` and have a body to show, each with that.
    pub(crate) fn stored_rules(&mut self, id: PredicateId, args: &mut [Cell]) -> Vec<(u32, Cell)> {
        let (probe, relation) = (Probe::of(args, &self.terms), &mut self.program[id].relation);
        let mut cursor = relation.open(&probe, args);
        let with_body = |entry| match relation.body(entry) {
            Body::Clause(clause) => Some((entry, clause.source?)),
            &Body::Term(body) => Some((entry, body)),
            Body::Fact => None,
        };
        let entries = std::iter::from_fn(|| relation.next_candidate(&mut cursor, args));
        entries.filter_map(with_body).filter(|rule| rule.1 != Cell::atom(atom::TRUE)).collect()
    }
}
