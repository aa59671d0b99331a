//! An index on some arguments of a relation.
//!
//! Entries with one key form a chain, in clause order. Chains grow at either end without moving,
//! so a running call never loses its place.

use crate::term::{Cell, Stored, Terms, Vacancy, WordMap};

/// Ends a chain.
pub const END: u32 = u32::MAX;

/// Only this many leading arguments are indexed.
pub const INDEXED_COLUMNS: usize = u32::BITS as usize;

/// The arguments that make a key, as bit sets.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Pattern {
    pub columns: u32,
    /// Where a ground compound counts as a whole, and not by its functor.
    pub whole: u32,
}

/// The positions of the bits that are set.
#[inline(always)]
pub fn members(mut bits: u32) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (bits != 0).then(|| bits.trailing_zeros() as usize)?;
        bits &= bits - 1;
        Some(lowest)
    })
}

/// The key of no symbols.
const BLANK: u64 = 1;

/// A single symbol is its own key. Longer keys may collide, which only joins two chains.
#[inline(always)]
fn mix(hash: u64, symbol: Cell) -> u64 {
    // The tag stays that of the symbol, so the key is not 0.
    (hash ^ BLANK).wrapping_mul(0x9E37_79B9_7F4A_7C15).rotate_left(29) & !7 ^ symbol.bits()
}

impl Pattern {
    /// What an entry shows in a column, or `None` if it may match any call.
    #[inline]
    pub fn symbol(self, column: usize, word: Cell) -> Option<Cell> {
        let whole = self.whole >> column & 1 != 0;
        match word.stored() {
            Stored::Ground if whole => Some(word),
            Stored::Ground => Some(word.principal()),
            Stored::Template(compound) if !whole => Some(compound.principal()),
            Stored::Functor(_) if !whole => Some(word),
            _ => None,
        }
    }

    #[inline]
    fn key(self, words: &[Cell]) -> Option<u64> {
        members(self.columns)
            .try_fold(BLANK, |hash, column| Some(mix(hash, self.symbol(column, words[column])?)))
    }
}

/// What a call's arguments offer to an index.
#[derive(Clone, Copy, Default)]
pub struct Probe {
    pub bound: Pattern,
    /// Ground compounds that the pool lacks, so that no stored word equals them.
    missing: u32,
    /// Whether an argument is a compound on the heap, which words cannot be compared with.
    pub has_structure: bool,
}

impl Probe {
    /// Dereferences `args`, and replaces small ground compounds with the pool's.
    #[inline(always)]
    pub fn of(args: &mut [Cell], terms: &Terms) -> Probe {
        let mut probe = Probe::default();
        for (column, arg) in args.iter_mut().enumerate() {
            *arg = arg.deref();
            let bit = if column < INDEXED_COLUMNS { 1 << column } else { 0 };
            if !arg.is_var() {
                probe.bound.columns |= bit;
            }
            if arg.is_compound() {
                probe.note_compound(arg, bit, terms);
            }
        }
        probe
    }

    fn note_compound(&mut self, arg: &mut Cell, bit: u32, terms: &Terms) {
        let stored = terms.find_stored(*arg);
        self.bound.whole |= if stored.is_some() { bit } else { 0 };
        match stored {
            Some(Cell::NULL) => (self.missing, self.has_structure) = (self.missing | bit, true),
            Some(word) => *arg = word,
            None => self.has_structure = true,
        }
    }

    #[inline(always)]
    pub fn key(&self, pattern: Pattern, args: &[Cell]) -> u64 {
        members(pattern.columns).fold(BLANK, |hash, column| {
            let symbol = match (pattern.whole >> column & 1, self.missing >> column & 1) {
                (0, _) => args[column].principal(),
                (_, 0) => args[column],
                _ => Cell::NULL,
            };
            mix(hash, symbol)
        })
    }
}

#[derive(Clone, Copy, PartialEq)]
struct Chain {
    first: u32,
    last: u32,
}

impl Vacancy for Chain {
    const VACANT: Chain = Chain { first: END, last: END };
}

impl Chain {
    #[inline(always)]
    fn with(self, entry: u32, at_front: bool, next: &mut [u32]) -> Chain {
        if at_front && self.first != END {
            next[entry as usize] = self.first;
            return Chain { first: entry, ..self };
        }
        // Also where all were dropped, as they may come back.
        if let Some(after_last) = next.get_mut(self.last as usize) {
            *after_last = entry;
        }
        Chain { first: if self.first == END { entry } else { self.first }, last: entry }
    }

    /// Drops the removed entries at the front, so that a queue or a counter stays quick.
    fn trimmed(mut self, next: &[u32], is_gone: impl Fn(u32) -> bool) -> Chain {
        while is_gone(self.first) {
            self.first = next[self.first as usize];
        }
        self
    }
}

pub struct Index {
    pub pattern: Pattern,
    keyed: WordMap<Chain>,
    /// The entries that have no key. Every call sees them.
    wild: Chain,
    next: Vec<u32>,
}

impl Index {
    pub fn new(pattern: Pattern) -> Index {
        Index { pattern, keyed: WordMap::new(), wild: Chain::VACANT, next: Vec::new() }
    }

    /// An index of the entries from 0 to `count`, which `entries` gives in clause order.
    pub fn of<'a>(
        pattern: Pattern,
        count: u32,
        entries: impl Iterator<Item = (u32, &'a [Cell])> + Clone,
    ) -> Index {
        let mut index = Index { next: vec![END; count as usize], ..Index::new(pattern) };
        if pattern.columns.is_power_of_two() {
            let column = pattern.columns.trailing_zeros() as usize;
            let key = move |words: &[Cell]| pattern.symbol(column, words[column]).map(Cell::bits);
            index.keyed = WordMap::for_keys(entries.clone().filter_map(|(_, words)| key(words)));
            entries.for_each(|(entry, words)| index.link(entry, key(words), false));
        } else {
            entries.for_each(|(entry, words)| index.link(entry, pattern.key(words), false));
        }
        index
    }

    /// Adds the next entry.
    #[inline]
    pub fn add(&mut self, words: &[Cell], at_front: bool) {
        self.next.push(END);
        self.link(self.next.len() as u32 - 1, self.pattern.key(words), at_front);
    }

    #[inline(always)]
    fn link(&mut self, entry: u32, key: Option<u64>, at_front: bool) {
        match key {
            Some(key) => self.keyed.update(key, |it| it.with(entry, at_front, &mut self.next)),
            None => self.wild = self.wild.with(entry, at_front, &mut self.next),
        }
    }

    /// Takes back an entry that may have been dropped from the front. Only for ascending chains.
    pub fn revive(&mut self, entry: u32, words: &[Cell]) {
        let revived = |chain: Chain| Chain { first: chain.first.min(entry), ..chain };
        match self.pattern.key(words) {
            Some(key) => self.keyed.update(key, revived),
            None => self.wild = revived(self.wild),
        }
    }

    /// The first entry with `key`, and the first without any.
    #[inline(always)]
    pub fn starts(&self, key: u64) -> (u32, u32) {
        (self.keyed.get(key).first, self.wild.first)
    }

    /// Makes those chains start after their removed entries. `is_gone` is false of [`END`].
    #[inline(never)]
    pub fn trim(&mut self, key: u64, is_gone: impl Fn(u32) -> bool + Copy) {
        self.wild = self.wild.trimmed(&self.next, is_gone);
        if is_gone(self.keyed.get(key).first) {
            self.keyed.update(key, |chain| chain.trimmed(&self.next, is_gone));
        }
    }

    /// An entry, and all after it in its chain.
    #[inline(always)]
    pub fn chain(&self, mut entry: u32) -> impl Iterator<Item = u32> {
        let next = &self.next[..];
        std::iter::from_fn(move || {
            let after = *next.get(entry as usize)?;
            Some(std::mem::replace(&mut entry, after))
        })
    }

    #[inline(always)]
    pub fn after(&self, entry: u32) -> u32 {
        self.next[entry as usize]
    }

    pub fn bytes(&self) -> usize {
        self.keyed.bytes() + self.next.capacity() * 4
    }
}
