//! A hash index on some arguments of a relation.
//!
//! Entries with one key form a chain, in clause order. Chains grow at either end without moving,
//! so a running call never loses its place.

use rustc_hash::FxHashMap;

use crate::term::{Cell, Stored, Terms};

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

/// Distinct for distinct single symbols. Longer keys may collide, which only joins two chains.
#[inline(always)]
fn mix(hash: u64, symbol: Cell) -> u64 {
    (hash.rotate_left(23) ^ symbol.bits()).wrapping_mul(0x9E37_79B9_7F4A_7C15)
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
            .try_fold(0, |hash, column| Some(mix(hash, self.symbol(column, words[column])?)))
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
        members(pattern.columns).fold(0, |hash, column| {
            let symbol = match (pattern.whole >> column & 1, self.missing >> column & 1) {
                (0, _) => args[column].principal(),
                (_, 0) => args[column],
                _ => Cell::NULL,
            };
            mix(hash, symbol)
        })
    }
}

#[derive(Clone, Copy)]
struct Chain {
    first: u32,
    last: u32,
}

impl Chain {
    const EMPTY: Chain = Chain { first: END, last: END };

    /// Drops the removed entries at the front, so that a queue or a counter stays quick.
    #[inline(always)]
    fn start(&mut self, next: &[u32], is_gone: impl Fn(u32) -> bool) -> u32 {
        while self.first != END && is_gone(self.first) {
            self.first = next[self.first as usize];
        }
        self.first
    }
}

pub struct Index {
    pub pattern: Pattern,
    keyed: FxHashMap<u64, Chain>,
    /// The entries that have no key. Every call sees them.
    wild: Chain,
    next: Vec<u32>,
}

impl Index {
    /// An index with room for `entries`, which are then added in clause order.
    pub fn new(pattern: Pattern, entries: usize) -> Index {
        Index { pattern, keyed: FxHashMap::default(), wild: Chain::EMPTY, next: vec![END; entries] }
    }

    #[inline]
    pub fn add(&mut self, entry: u32, words: &[Cell], at_front: bool) {
        if self.next.len() <= entry as usize {
            self.next.push(END);
        }
        let chain = match self.pattern.key(words) {
            Some(key) => self.keyed.entry(key).or_insert(Chain::EMPTY),
            None => &mut self.wild,
        };
        if chain.first == END {
            // The entries that were dropped may come back.
            if let Some(after_last) = self.next.get_mut(chain.last as usize) {
                *after_last = entry;
            }
            *chain = Chain { first: entry, last: entry };
        } else if at_front {
            self.next[entry as usize] = std::mem::replace(&mut chain.first, entry);
        } else {
            self.next[std::mem::replace(&mut chain.last, entry) as usize] = entry;
        }
    }

    /// Takes back an entry that may have been dropped from the front. Only for ascending chains.
    pub fn revive(&mut self, entry: u32, words: &[Cell]) {
        let keyed = self.pattern.key(words).and_then(|key| self.keyed.get_mut(&key));
        let chain = keyed.unwrap_or(&mut self.wild);
        chain.first = chain.first.min(entry);
    }

    /// The first entry with `key`, and the first without any.
    #[inline(always)]
    pub fn starts(&mut self, key: u64, is_gone: impl Fn(u32) -> bool + Copy) -> (u32, u32) {
        let keyed = self.keyed.get_mut(&key).map_or(END, |chain| chain.start(&self.next, is_gone));
        (keyed, self.wild.start(&self.next, is_gone))
    }

    #[inline(always)]
    pub fn after(&self, entry: u32) -> u32 {
        self.next[entry as usize]
    }

    pub fn bytes(&self) -> usize {
        self.keyed.capacity() * 20 + self.next.capacity() * 4
    }
}
