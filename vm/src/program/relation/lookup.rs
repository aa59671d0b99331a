//! Finding the entries that a call may match, through the index that suits it.

use super::{ALIVE, Relation, Vagueness};
use crate::program::index::{END, INDEXED_COLUMNS, Index, Pattern, Probe, members};
use crate::term::Cell;

/// Where a call has got to.
#[derive(Clone, Copy)]
pub struct Cursor {
    pub index: u32,
    pub keyed: u32,
    pub wild: u32,
    /// Entries from this number on came after the call.
    pub limit: u32,
    pub time: u64,
}

/// The matching rows of a ground relation, as one call sees them.
#[derive(Clone, Copy)]
pub struct Rows<'a> {
    words: &'a [Cell],
    removal_times: &'a [u64],
    skipped: &'a std::cell::Cell<usize>,
    index: &'a Index,
    args: &'a [Cell],
    limit: u32,
    time: u64,
}

impl<'a> Rows<'a> {
    #[inline(always)]
    pub fn get(&self, row: u32) -> &'a [Cell] {
        &self.words[row as usize * self.args.len()..][..self.args.len()]
    }

    #[inline(always)]
    pub fn first_from(&self, mut row: u32) -> Option<u32> {
        while row < self.limit {
            if self.get(row).iter().zip(self.args).all(|(word, arg)| word == arg || arg.is_var()) {
                if self.removal_times.get(row as usize).is_none_or(|&time| time > self.time) {
                    return Some(row);
                }
                self.skipped.update(|count| count + 1);
            }
            row = self.index.after(row);
        }
        None
    }

    #[inline(always)]
    pub fn after(&self, row: u32) -> Option<u32> {
        self.first_from(self.index.after(row))
    }

    /// As [`from`](Self::from), with no tests, if the chain has just the matching rows. Only for a
    /// call that has just begun, whose `bound` arguments these are.
    #[inline(always)]
    pub fn exactly(self, bound: Pattern, row: u32) -> Option<impl Iterator<Item = &'a [Cell]>> {
        let is_exact = self.index.pattern == bound
            && bound.columns & bound.columns.wrapping_sub(1) == 0
            && self.args.len() <= INDEXED_COLUMNS
            && self.removal_times.is_empty();
        let (words, arity) = (self.words, self.args.len());
        let get = move |row: u32| &words[row as usize * arity..][..arity];
        is_exact.then(|| self.index.chain(row).map(get))
    }

    /// The words of a matching row, and of all after it.
    #[inline(always)]
    pub fn from(self, row: u32) -> impl Iterator<Item = &'a [Cell]> {
        let mut next = Some(row);
        std::iter::from_fn(
            #[inline(always)]
            move || {
                let row = next?;
                next = self.after(row);
                Some(self.get(row))
            },
        )
    }
}

/// Relations this small are scanned.
const SMALL: u32 = 6;

/// The same for one that has lost entries, where each index is more to keep up.
const SMALL_IF_CHANGING: u32 = 16;

impl Relation {
    #[inline(always)]
    pub(super) fn is_scanned(&self) -> bool {
        self.count <= SMALL_IF_CHANGING && (self.count <= SMALL || self.time > 0)
    }

    /// The part of `bound` that tells this relation's entries apart.
    #[inline(always)]
    fn useful(&self, bound: Pattern) -> Pattern {
        if self.is_scanned() {
            return Pattern::default();
        }
        if self.vagueness.is_empty() {
            return bound;
        }
        let few = self.count / 16;
        let set_of = |test: fn(Vagueness, u32) -> bool| {
            let columns = self.vagueness.iter().take(INDEXED_COLUMNS).enumerate();
            columns.fold(0, |set, (column, &vague)| set | u32::from(test(vague, few)) << column)
        };
        let mut columns = bound.columns & set_of(|vague, few| vague.variables <= few);
        if columns == 0 {
            let best =
                members(bound.columns).min_by_key(|&column| self.vagueness[column].variables);
            columns = best.map_or(0, |column| 1 << column);
        }
        Pattern {
            columns,
            whole: bound.whole & columns & set_of(|vague, few| vague.templates <= few),
        }
    }

    #[inline(always)]
    pub(super) fn index_for(&mut self, bound: Pattern) -> usize {
        let pattern = self.useful(bound);
        let known = self.indexes.iter().position(|index| index.serves(pattern));
        known.unwrap_or_else(|| self.build_index(pattern))
    }

    pub fn exact_index(&self, pattern: Pattern) -> Option<usize> {
        self.indexes.iter().position(|index| index.pattern == pattern)
    }

    #[inline(always)]
    pub fn index(&self, number: usize) -> &Index {
        &self.indexes[number]
    }

    #[cold]
    pub fn build_index(&mut self, pattern: Pattern) -> usize {
        // A removed entry may be revived.
        let index = if self.at_front.is_empty() && self.arity > 0 {
            Index::of(pattern, self.count, (0..).zip(self.words.chunks_exact(self.arity)))
        } else {
            Index::of(pattern, self.count, self.in_order().map(|entry| (entry, self.words(entry))))
        };
        self.indexes.push(index);
        self.indexes.len() - 1
    }

    /// Starts a call. `args` are as [`Probe::of`] left them.
    #[inline(always)]
    pub fn open(&mut self, probe: &Probe, args: &[Cell]) -> Cursor {
        let number = self.index_for(probe.bound);
        let (index, times) = (&mut self.indexes[number], &self.removal_times);
        let key = probe.key(index.pattern, args);
        let (mut keyed, mut wild) = index.starts(key);
        let is_gone = |entry: u32| times.get(entry as usize).is_some_and(|&time| time != ALIVE);
        if is_gone(keyed) || is_gone(wild) {
            index.trim(key, is_gone);
            (keyed, wild) = index.starts(key);
        }
        Cursor { index: number as u32, keyed, wild, limit: self.count, time: self.time }
    }

    /// In a ground relation, the rows that have the constants among `args`.
    #[inline(always)]
    pub fn rows<'a>(&'a self, cursor: &Cursor, args: &'a [Cell]) -> Rows<'a> {
        let (index, Cursor { limit, time, .. }) = (&self.indexes[cursor.index as usize], *cursor);
        Rows {
            words: &self.words,
            removal_times: &self.removal_times,
            skipped: &self.skipped,
            index,
            args,
            limit,
            time,
        }
    }

    /// Takes the next entry whose symbols agree with `args`.
    pub fn next_candidate(&self, cursor: &mut Cursor, args: &[Cell]) -> Option<u32> {
        loop {
            let rank = |entry: u32| match entry {
                _ if entry >= cursor.limit => i64::from(END),
                _ if self.is_at_front(entry) => -1 - i64::from(entry),
                _ => i64::from(entry),
            };
            let is_keyed = rank(cursor.keyed) < rank(cursor.wild);
            let entry = if is_keyed { cursor.keyed } else { cursor.wild };
            if entry >= cursor.limit {
                return None;
            }
            let next = self.indexes[cursor.index as usize].after(entry);
            *(if is_keyed { &mut cursor.keyed } else { &mut cursor.wild }) = next;
            let agrees = |(&word, &arg): (&Cell, &Cell)| {
                arg.is_var()
                    || Pattern::default().symbol(0, word).is_none_or(|s| s == arg.principal())
            };
            if self.removal_time(entry) <= cursor.time {
                self.skipped.update(|count| count + 1);
            } else if self.words(entry).iter().zip(args).all(agrees) {
                return Some(entry);
            }
        }
    }
}
