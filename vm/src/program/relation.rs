//! The rows and clauses of one predicate, in order, with the indexes that calls have asked for.
//!
//! Entries are only ever added; a removed one stays, stamped with the time of its removal. So a
//! running call sees the relation as it was when the call began, at no cost to other calls.

mod statements;

use std::ops::Range;
use std::sync::Arc;

pub use statements::Statement;

use super::UnitId;
use super::buried::Buried;
use super::index::{END, INDEXED_COLUMNS, Index, Pattern, Probe, members};
use crate::code::Block;
use crate::term::{Cell, Stored};

#[derive(Clone)]
pub enum Body {
    /// The entry's words are the whole fact.
    Fact,
    Clause(Arc<Clause>),
    /// A stored body that is run as `call/1` would, being too large or too shared to compile.
    Term(Cell),
}

pub struct Clause {
    pub code: Block,
    /// In a dynamic predicate, the stored body. It shares its variables with the entry's words.
    /// In a lifted goal's predicate, the whole stored clause.
    pub source: Option<Cell>,
    /// Its clauses, if one is a fact that the entry's words do not spell out.
    pub buried: Option<Box<Buried>>,
}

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
const ALIVE: u64 = u64::MAX;

/// How many entries have no key in a column.
#[derive(Clone, Copy, Default)]
struct Vagueness {
    variables: u32,
    templates: u32,
}

#[derive(Default)]
pub struct Relation {
    arity: usize,
    count: u32,
    /// The heads' stored words, entry after entry.
    words: Vec<Cell>,
    indexes: Vec<Index>,
    /// Counts the removals.
    time: u64,
    removed: u32,
    /// How many removed entries the last compaction had to keep.
    pinned: usize,
    /// How often calls have passed over a removed entry.
    skipped: std::cell::Cell<usize>,
    // The next five stay empty for as long as they would say nothing.
    bodies: Vec<Body>,
    vagueness: Vec<Vagueness>,
    removal_times: Vec<u64>,
    at_front: Vec<bool>,
    lines: Vec<u32>,
    /// Which file gave which entries, in the order of those.
    origins: Vec<(UnitId, Range<u32>)>,
    /// Rows that count as removed only while they repeat another.
    duplicates: Vec<u32>,
    duplicates_are_sorted: bool,
    /// How many entries there were when duplicates were last looked for.
    distinct_up_to: u32,
}

impl Relation {
    pub fn new(arity: usize) -> Relation {
        Relation { arity, ..Relation::default() }
    }

    #[inline(always)]
    pub fn arity(&self) -> usize {
        self.arity
    }

    pub fn len(&self) -> usize {
        (self.count - self.removed) as usize
    }

    #[inline(always)]
    pub fn is_ground(&self) -> bool {
        self.bodies.is_empty() && self.vagueness.is_empty()
    }

    #[inline(always)]
    pub fn words(&self, entry: u32) -> &[Cell] {
        &self.words[entry as usize * self.arity..][..self.arity]
    }

    #[inline(always)]
    pub fn all_words(&self) -> &[Cell] {
        &self.words
    }

    #[inline(always)]
    pub fn has_removed(&self) -> bool {
        self.removed > 0
    }

    #[inline(always)]
    pub fn body(&self, entry: u32) -> &Body {
        self.bodies.get(entry as usize).unwrap_or(&Body::Fact)
    }

    pub fn is_removed(&self, entry: u32) -> bool {
        self.removal_time(entry) != ALIVE
    }

    #[inline(always)]
    fn removal_time(&self, entry: u32) -> u64 {
        self.removal_times.get(entry as usize).copied().unwrap_or(ALIVE)
    }

    fn is_at_front(&self, entry: u32) -> bool {
        self.at_front.get(entry as usize).is_some_and(|&front| front)
    }

    /// All entries in clause order, the removed ones too.
    fn in_order(&self) -> impl Iterator<Item = u32> + Clone {
        let front = (0..self.at_front.len() as u32).rev().filter(|&entry| self.is_at_front(entry));
        front.chain((0..self.count).filter(|&entry| !self.is_at_front(entry)))
    }

    pub fn entries(&self) -> impl Iterator<Item = u32> {
        self.in_order().filter(|&entry| !self.is_removed(entry))
    }

    pub fn push(&mut self, words: &[Cell], body: Body, at_front: bool) {
        let entry = self.count;
        self.count += 1;
        words.iter().for_each(|&word| self.words.push(word));
        if !matches!(body, Body::Fact) {
            self.bodies.resize_with(entry as usize, || Body::Fact);
            self.bodies.push(body);
        }
        if at_front {
            self.at_front.resize(entry as usize, false);
            self.at_front.push(true);
        }
        for (column, word) in words.iter().enumerate().filter(|(_, word)| word.is_marker()) {
            self.vagueness.resize(self.arity, Vagueness::default());
            match word.stored() {
                Stored::Numbered(_) => self.vagueness[column].variables += 1,
                _ => self.vagueness[column].templates += 1,
            }
        }
        for index in &mut self.indexes {
            index.add(words, at_front);
        }
    }

    /// Appends `count` ground rows at once.
    pub fn push_rows(&mut self, count: usize, words: impl Iterator<Item = Cell>) {
        let first = self.count;
        self.count += count as u32;
        self.words.extend(words);
        for index in &mut self.indexes {
            for entry in first..self.count {
                index.add(&self.words[entry as usize * self.arity..][..self.arity], false);
            }
        }
    }

    pub fn remove(&mut self, entry: u32) {
        if self.removal_times.len() <= entry as usize {
            self.removal_times.resize(self.count as usize, ALIVE);
        }
        self.time += 1;
        self.removed += 1;
        self.removal_times[entry as usize] = self.time;
    }

    /// The number that the next entry will get.
    pub fn next_entry(&self) -> u32 {
        self.count
    }

    /// Notes that `unit` gave the entries from `first` on.
    pub fn credit(&mut self, unit: UnitId, first: u32) {
        match self.origins.last_mut() {
            Some((last, entries)) if *last == unit && entries.end == first => {
                entries.end = self.count
            }
            _ if first < self.count => self.origins.push((unit, first..self.count)),
            _ => {}
        }
    }

    pub fn units(&self) -> usize {
        self.origins.len()
    }

    pub fn remove_unit(&mut self, unit: UnitId) {
        // The row that one repeated may be gone now.
        for entry in std::mem::take(&mut self.duplicates) {
            let (author, words) = (self.unit_of(entry), self.words(entry).to_vec());
            if author != Some(unit) {
                self.state(&words, author, false);
                self.note_line(self.line(entry));
            }
        }
        let own: Vec<_> = self.origins.extract_if(.., |origin| origin.0 == unit).collect();
        for entry in own.into_iter().flat_map(|(_, entries)| entries) {
            if !self.is_removed(entry) {
                self.remove(entry);
            }
        }
    }

    #[inline(always)]
    fn is_scanned(&self) -> bool {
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
    fn index_for(&mut self, bound: Pattern) -> usize {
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

    /// How many entries [`compact`](Self::compact) may drop, as far as is known.
    fn garbage(&self) -> usize {
        (self.removed as usize - self.duplicates.len()).saturating_sub(self.pinned)
    }

    /// Unlike [`is_wasteful`](Self::is_wasteful), this counts what running calls once kept.
    pub fn is_mostly_removed(&self) -> bool {
        self.removed as usize - self.duplicates.len() > self.len()
    }

    /// Whether compacting would cost less than the garbage does, given `overhead` more steps.
    pub fn is_wasteful(&self, overhead: usize) -> bool {
        let cost = self.count as usize + overhead;
        self.garbage() * 2 > cost || self.garbage() > 0 && self.skipped.get() > 8 * cost
    }

    /// Drops the removed entries, and gives back their code. Running calls may see the first
    /// `in_use` entries, so those stay as they are, and the indexes keep their numbers.
    pub fn compact(&mut self, in_use: u32) -> Vec<Block> {
        let mut old = std::mem::replace(self, Relation::new(self.arity));
        let mut duplicates = std::mem::take(&mut old.duplicates);
        duplicates.sort_unstable();
        if in_use > 0 {
            self.indexes = old.indexes.iter().map(|index| Index::new(index.pattern)).collect();
        }
        let mut bodies = std::mem::take(&mut old.bodies).into_iter();
        let mut unused = Vec::new();
        // For each old entry, the number of the first new one that is not before it.
        let mut numbers = Vec::with_capacity(old.count as usize + 1);
        for entry in 0..old.count {
            numbers.push(self.count);
            let body = bodies.next().unwrap_or(Body::Fact);
            let is_duplicate = duplicates.binary_search(&entry).is_ok();
            if old.is_removed(entry) && !is_duplicate && entry >= in_use {
                unused.extend(if let Body::Clause(clause) = body {
                    Arc::into_inner(clause).map(|clause| clause.code)
                } else {
                    None
                });
                continue;
            }
            self.push(old.words(entry), body, old.is_at_front(entry));
            self.note_line(old.line(entry));
            if old.is_removed(entry) {
                self.removal_times.resize(self.count as usize - 1, ALIVE);
                self.removal_times.push(old.removal_time(entry));
                self.removed += 1;
                self.duplicates.extend(is_duplicate.then_some(self.count - 1));
            }
        }
        numbers.push(self.count);
        (self.time, self.pinned) = (old.time, self.removed as usize - self.duplicates.len());
        for (unit, entries) in old.origins {
            self.origins
                .push((unit, numbers[entries.start as usize]..numbers[entries.end as usize]));
        }
        self.origins.retain(|(_, entries)| !entries.is_empty());
        unused
    }

    pub fn clauses(&self) -> impl Iterator<Item = &Clause> {
        self.bodies.iter().filter_map(|body| match body {
            Body::Clause(clause) => Some(&**clause),
            Body::Fact | Body::Term(_) => None,
        })
    }

    /// Every term that it holds.
    pub fn terms(&self) -> impl Iterator<Item = Cell> {
        let in_code =
            self.clauses().flat_map(|clause| clause.code.constants().iter().chain(&clause.source));
        let bodies = self
            .bodies
            .iter()
            .filter_map(|body| if let Body::Term(term) = body { Some(term) } else { None });
        let buried = self.clauses().flat_map(|clause| &clause.buried).flat_map(|it| &it.clauses);
        self.words.iter().chain(in_code).chain(bodies).chain(buried.map(|it| &it.term)).copied()
    }

    pub fn bytes(&self) -> usize {
        (self.words.capacity() + self.bodies.capacity() + self.removal_times.capacity()) * 8
            + self.lines.capacity() * 4
            + self.indexes.iter().map(Index::bytes).sum::<usize>()
            + self.clauses().map(|clause| clause.code.bytes()).sum::<usize>()
    }
}
