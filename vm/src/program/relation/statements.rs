//! A fact may be stated several times: by several files, and by an update. Each statement is an
//! entry. Calls see one of them, and the others are hidden until that one goes.

use std::ops::Range;

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::{ALIVE, Body, END, Index, Pattern, Probe, Relation, UnitId};
use crate::program::by_arity;
use crate::term::{Bits, Cell, atom};

#[derive(Clone, Copy)]
pub struct Statement {
    pub entry: u32,
    /// The file that gave it. An update has none.
    pub unit: Option<UnitId>,
    pub is_hidden: bool,
}

impl Relation {
    pub fn unit_of(&self, entry: u32) -> Option<UnitId> {
        let at = self.origins.partition_point(|(_, entries)| entries.end <= entry);
        self.origins.get(at).filter(|(_, entries)| entries.contains(&entry)).map(|origin| origin.0)
    }

    /// In its file. It is 0 if it is not known.
    pub fn line(&self, entry: u32) -> u32 {
        self.lines.get(entry as usize).copied().unwrap_or(0)
    }

    /// For the newest entry.
    pub fn note_line(&mut self, line: u32) {
        if line > 0 {
            self.note_lines([line].into_iter());
        }
    }

    /// For so many of the newest entries.
    pub fn note_lines(&mut self, lines: impl ExactSizeIterator<Item = u32>) {
        self.lines.resize(self.count as usize - lines.len(), 0);
        self.lines.extend(lines);
    }

    /// Whether the entry's words are a whole fact, compiled or not.
    pub fn is_fact(&self, entry: u32) -> bool {
        match self.body(entry) {
            Body::Fact => true,
            Body::Clause(clause) => clause.source == Some(Cell::atom(atom::TRUE)),
            Body::Term(_) => false,
        }
    }

    /// The statements of the fact with these `words`, of which `args` are an instance.
    pub fn statements(
        &mut self,
        words: &[Cell],
        probe: &Probe,
        args: &[Cell],
    ) -> SmallVec<[Statement; 2]> {
        let (mut cursor, hidden) = (self.open(probe, args), self.hidden(words));
        let visible = std::iter::from_fn(|| self.next_candidate(&mut cursor, args))
            .filter(|&entry| self.words(entry) == words && self.is_fact(entry));
        let statement =
            |entry, is_hidden| Statement { entry, unit: self.unit_of(entry), is_hidden };
        let hidden = self.duplicates[hidden].iter().map(|&entry| statement(entry, true));
        visible.map(|entry| statement(entry, false)).chain(hidden).collect()
    }

    pub fn state(&mut self, words: &[Cell], unit: Option<UnitId>, is_hidden: bool) {
        let entry = self.count;
        self.push(words, Body::Fact, false);
        unit.into_iter().for_each(|unit| self.credit(unit, entry));
        if is_hidden {
            let at = self.hidden(words).end;
            self.remove(entry);
            self.duplicates.insert(at, entry);
        }
    }

    /// Makes an entry the statement of another author.
    pub fn hand_over(&mut self, entry: u32, unit: Option<UnitId>) {
        let at = self.origins.partition_point(|(_, entries)| entries.end <= entry);
        let former = self.origins.get(at).filter(|(_, entries)| entries.contains(&entry)).cloned();
        let replaced = at..at + usize::from(former.is_some());
        let before = former.clone().map(|(unit, entries)| (unit, entries.start..entry));
        let after = former.map(|(unit, entries)| (unit, entry + 1..entries.end));
        let parts =
            [before, unit.map(|unit| (unit, entry..entry + 1)), after].into_iter().flatten();
        self.origins.splice(replaced, parts.filter(|(_, entries)| !entries.is_empty()));
    }

    /// Undoes the removal of a fact that has no other statement, if its entry is still there. No
    /// call that began after the removal may be running. Says whether it did.
    pub fn revive(&mut self, entry: u32, words: &[Cell], unit: Option<UnitId>) -> bool {
        let is_there = self.is_removed(entry)
            && self.is_fact(entry)
            && self.words(entry) == words
            && self.unit_of(entry) == unit;
        if !is_there || !self.at_front.is_empty() {
            return false;
        }
        self.removal_times[entry as usize] = ALIVE;
        self.removed -= 1;
        self.pinned = self.pinned.saturating_sub(1);
        // What calls have passed over was no garbage after all.
        self.skipped.set(0);
        self.indexes.iter_mut().for_each(|index| index.revive(entry, words));
        true
    }

    /// Hides each fact that repeats an earlier one. Repeats share a chain of the index on the first
    /// column, which calls nearly always need too.
    pub fn hide_duplicates(&mut self) {
        /// The facts of a chain this short are compared in pairs.
        const SHORT: usize = 8;
        if std::mem::replace(&mut self.distinct_up_to, self.count) == self.count {
            return;
        }
        let index = self.index_for(Pattern { columns: (self.arity > 0).into(), whole: 0 });
        let index = &self.indexes[index];
        let is_stated =
            |&entry: &u32| matches!(self.body(entry), Body::Fact) && !self.is_removed(entry);
        let (mut seen, mut chain, mut repeats) = (Bits::new(self.count as usize), vec![], vec![]);
        for first in self.entries().filter(|&entry| index.after(entry) != END) {
            if seen.contains(first as usize) {
                continue;
            }
            chain.clear();
            let members = index.chain(first).inspect(|&entry| _ = seen.insert(entry as usize));
            chain.extend(members.filter(is_stated).map(|entry| (entry, self.words(entry))));
            let mut words = FxHashSet::default();
            let is_repeat = |&at: &usize| match chain.len() {
                ..=SHORT => {
                    chain[..at].iter().any(|it| it.1.iter().rev().eq(chain[at].1.iter().rev()))
                }
                _ => !words.insert(chain[at].1),
            };
            repeats.extend((0..chain.len()).filter(is_repeat).map(|at| chain[at].0));
        }
        repeats.iter().for_each(|&entry| self.remove(entry));
        self.duplicates_are_sorted &= repeats.is_empty();
        self.duplicates.extend(repeats);
    }

    /// Whether it has only ground facts, and none is hidden.
    #[inline(always)]
    pub fn is_plain(&self) -> bool {
        self.is_ground() && !self.has_hidden()
    }

    /// In a plain relation, the entry of the fact with these stored words.
    pub fn find_row(&mut self, words: &[Cell]) -> Option<u32> {
        if words.iter().any(|word| word.is_marker()) {
            return None;
        }
        by_arity!(words.len(), |arity| {
            let words = &words[..arity];
            if arity > 0 && self.is_scanned() {
                let mut rows = (0..).zip(self.words.chunks_exact(arity));
                let found =
                    rows.find(|&(entry, row)| row.iter().eq(words) && !self.is_removed(entry));
                return found.map(|(entry, _)| entry);
            }
            let cursor = self.open(&Probe::of_stored(words), words);
            self.rows(&cursor, words).first_from(cursor.keyed)
        })
    }

    /// Drops the last entry without a trace, if it is this fact as an update stated it. No call
    /// that began after that may be running. Says whether it did.
    pub fn pop_row(&mut self, words: &[Cell]) -> bool {
        let Some(last) = self.count.checked_sub(1) else { return false };
        let can_pop = self.is_plain()
            && self.at_front.is_empty()
            && self.words(last).iter().eq(words)
            && !self.is_removed(last)
            && self.origins.last().is_none_or(|(_, entries)| entries.end <= last)
            && self.indexes.iter().all(Index::can_pop);
        if can_pop {
            self.indexes.iter_mut().for_each(|index| index.pop(words));
            self.words.truncate(self.words.len() - self.arity);
            self.removal_times.truncate(last as usize);
            (self.count, self.distinct_up_to) = (last, self.distinct_up_to.min(last));
        }
        can_pop
    }

    #[inline(always)]
    pub fn has_hidden(&self) -> bool {
        !self.duplicates.is_empty()
    }

    pub fn hidden_entries(&self) -> impl Iterator<Item = u32> {
        self.duplicates.iter().copied()
    }

    pub fn drop_hidden(&mut self, words: &[Cell]) {
        let hidden = self.hidden(words);
        self.duplicates.drain(hidden);
    }

    /// Where `duplicates` has the entries with these words.
    fn hidden(&mut self, words: &[Cell]) -> Range<usize> {
        fn bits(words: &[Cell]) -> impl Iterator<Item = u64> {
            words.iter().map(|word| word.bits())
        }
        if !std::mem::replace(&mut self.duplicates_are_sorted, true) {
            let mut duplicates = std::mem::take(&mut self.duplicates);
            duplicates.sort_by(|&a, &b| bits(self.words(a)).cmp(bits(self.words(b))));
            self.duplicates = duplicates;
        }
        let order = |entry: u32| bits(self.words(entry)).cmp(bits(words));
        self.duplicates.partition_point(|&entry| order(entry).is_lt())
            ..self.duplicates.partition_point(|&entry| order(entry).is_le())
    }
}
