//! An index on some arguments of a relation.
//!
//! Entries with one key form a chain, in clause order. Chains grow at either end without moving,
//! so a running call never loses its place.

use crate::term::{Cell, Stored, Terms, Vacancy, WordMap};

/// Ends a chain.
pub const END: u32 = u32::MAX;

/// Only this many leading arguments are indexed.
pub const INDEXED_COLUMNS: usize = u32::BITS as usize;

/// Gives each small arity code of its own, in which the loops over arguments are unrolled.
macro_rules! by_arity {
    ($arity:expr, |$name:ident| $body:expr) => {
        match $arity {
            $name @ 1 => $body,
            $name @ 2 => $body,
            $name @ 3 => $body,
            $name => $body,
        }
    };
}
pub(crate) use by_arity;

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

    #[inline(always)]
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

    /// For ground stored words.
    #[inline(always)]
    pub fn of_stored(words: &[Cell]) -> Probe {
        let mut bound = Pattern::default();
        for (column, word) in words.iter().enumerate().take(INDEXED_COLUMNS) {
            bound.columns |= 1 << column;
            bound.whole |= u32::from(word.is_compound()) << column;
        }
        Probe { bound, ..Probe::default() }
    }

    /// For dereferenced arguments, if each is a constant or a variable that occurs once.
    #[inline(always)]
    pub fn of_simple<const N: usize>(args: [Cell; N]) -> Option<Probe> {
        let mut columns = 0;
        for (column, arg) in args.into_iter().enumerate() {
            if !arg.is_pointer() {
                columns |= 1 << column;
            } else if !arg.is_var() || args[..column].contains(&arg) {
                return None;
            }
        }
        Some(Probe { bound: Pattern { columns, whole: 0 }, ..Probe::default() })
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
        let mut key = BLANK;
        for (column, &arg) in args.iter().enumerate().take(INDEXED_COLUMNS) {
            let has = |set: u32| set >> column & 1 != 0;
            if has(pattern.columns) {
                let symbol = match (has(pattern.whole), has(self.missing)) {
                    (false, _) if self.has_structure || has(self.bound.whole) => arg.principal(),
                    (true, true) => Cell::NULL,
                    _ => arg,
                };
                key = mix(key, symbol);
            }
        }
        key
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
    /// Whether each entry has had a key of its own.
    is_unique: bool,
    /// For the last entries, which came one by one: what their chains ended with before.
    former_lasts: Vec<u32>,
}

impl Index {
    pub fn new(pattern: Pattern) -> Index {
        let (next, former_lasts) = (Vec::new(), Vec::new());
        Index {
            pattern,
            keyed: WordMap::new(),
            wild: Chain::VACANT,
            next,
            is_unique: true,
            former_lasts,
        }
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
            entries.for_each(|(entry, words)| _ = index.link(entry, key(words), false));
        } else {
            entries.for_each(|(entry, words)| _ = index.link(entry, pattern.key(words), false));
        }
        index
    }

    /// Adds the next entry.
    #[inline]
    pub fn add(&mut self, words: &[Cell], at_front: bool) {
        self.next.push(END);
        let former = self.link(self.next.len() as u32 - 1, self.pattern.key(words), at_front);
        self.former_lasts.push(former.last);
    }

    /// Gives the chain as it was.
    #[inline(always)]
    fn link(&mut self, entry: u32, key: Option<u64>, at_front: bool) -> Chain {
        let mut longer = |chain: Chain| chain.with(entry, at_front, &mut self.next);
        let former = match key {
            Some(key) => self.keyed.update(key, longer),
            None => {
                let wild = longer(self.wild);
                std::mem::replace(&mut self.wild, wild)
            }
        };
        self.is_unique &= key.is_some() && former.last == END;
        former
    }

    /// Whether no index on `wanted` would find fewer entries.
    #[inline(always)]
    pub fn serves(&self, wanted: Pattern) -> bool {
        let Pattern { columns, whole } = self.pattern;
        self.pattern == wanted
            || self.is_unique && columns & !wanted.columns == 0 && whole & !wanted.whole == 0
    }

    pub fn can_pop(&self) -> bool {
        !self.former_lasts.is_empty()
    }

    /// Undoes the last [`add`](Self::add), of a ground row. Only for ascending chains.
    #[inline(always)]
    pub fn pop(&mut self, words: &[Cell]) {
        let (Some(key), Some(last)) = (self.pattern.key(words), self.former_lasts.pop()) else {
            unreachable!("a ground row has a key")
        };
        self.next.pop();
        self.next.get_mut(last as usize).into_iter().for_each(|after| *after = END);
        let shorter = |Chain { first, last: popped }| Chain {
            first: if first == popped { END } else { first },
            last,
        };
        self.keyed.update(key, shorter);
    }

    /// Takes back an entry that may have been dropped from the front. Only for ascending chains.
    #[inline(always)]
    pub fn revive(&mut self, entry: u32, words: &[Cell]) {
        let revived = |chain: Chain| Chain { first: chain.first.min(entry), ..chain };
        match self.pattern.key(words) {
            Some(key) => _ = self.keyed.update(key, revived),
            None => self.wild = revived(self.wild),
        }
    }

    /// The first entry with `key`, and the first without any.
    #[inline(always)]
    pub fn starts(&self, key: u64) -> (u32, u32) {
        (self.keyed.get(key).first, self.wild.first)
    }

    /// The first entry that may have these ground words, in an index of whole words.
    #[inline(always)]
    pub fn first_with(&self, words: impl Iterator<Item = Cell>) -> u32 {
        self.keyed.get(words.fold(BLANK, mix)).first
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
    pub fn chain(&self, entry: u32) -> impl Iterator<Item = u32> {
        Self::follow(&self.next, entry)
    }

    /// The same, up to the first entry that is not below `end`.
    #[inline(always)]
    pub fn chain_below(&self, entry: u32, end: u32) -> impl Iterator<Item = u32> {
        Self::follow(&self.next[..self.next.len().min(end as usize)], entry)
    }

    #[inline(always)]
    fn follow(next: &[u32], mut entry: u32) -> impl Iterator<Item = u32> {
        std::iter::from_fn(move || {
            let after = *next.get(entry as usize)?;
            Some(std::mem::replace(&mut entry, after))
        })
    }

    #[inline(always)]
    pub fn after(&self, entry: u32) -> u32 {
        // This spares a cache miss.
        if self.is_unique { END } else { self.next[entry as usize] }
    }

    pub fn bytes(&self) -> usize {
        self.keyed.bytes() + (self.next.capacity() + self.former_lasts.capacity()) * 4
    }
}
