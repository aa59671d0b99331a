//! The rows and clauses of one predicate, in order, with the indexes that calls have asked for.
//!
//! Entries are only ever added; a removed one stays, stamped with the time of its removal. So a
//! running call sees the relation as it was when the call began, at no cost to other calls.

mod compact;
mod lookup;
mod statements;

use std::ops::Range;
use std::sync::Arc;

pub use lookup::Cursor;
pub use statements::Statement;

use super::UnitId;
use super::buried::Buried;
use super::index::{END, Index, Pattern, Probe};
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
