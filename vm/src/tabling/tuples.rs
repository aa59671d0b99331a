//! Sets of tuples of stored words: the calls of a predicate, and the answers of a call.
//!
//! The tuples lie in one flat array, in order of arrival, which is all that readers need. Beside it
//! is what tells a new tuple from an old one. Most answers are derived many times and their numbers
//! are not wanted, so for those it is a bit each, in bitmaps that fit the cache.

use smallvec::SmallVec;

use super::trie::Trie;
use crate::term::Cell;

/// Up to this many words are searched in turn.
const FEW: usize = 20;

/// Evaluates `$body` with `$count` terms. Each small count gets an array of that length, so a
/// function that is generic over it has no loops.
macro_rules! with_words {
    ($count:expr, |$index:ident| $term:expr, |$words:ident| $body:block) => {
        with_words!([0, 1, 2, 3, 4], $count, |$index| $term, |$words| $body)
    };
    ([$($small:literal),+], $count:expr, |$index:ident| $term:expr, |$words:ident| $body:block) => {
        match $count {
            $($small => {
                let $words: [Cell; $small] = std::array::from_fn(|$index| $term);
                $body
            })+
            count => {
                let $words: smallvec::SmallVec<[Cell; 8]> = (0..count).map(|$index| $term).collect();
                $body
            }
        }
    };
}
pub(crate) use with_words;

#[derive(Default)]
struct Tuples {
    words: SmallVec<[Cell; 2]>,
    count: u32,
    width: u32,
}

impl Tuples {
    #[inline(always)]
    fn get(&self, number: u32) -> &[Cell] {
        &self.words[number as usize * self.width as usize..][..self.width as usize]
    }

    #[inline(always)]
    fn push(&mut self, tuple: &[Cell]) {
        tuple.iter().for_each(|&word| self.words.push(word));
        self.count += 1;
    }

    #[inline(always)]
    fn scan(&self, tuple: &[Cell]) -> Option<u32> {
        if tuple.is_empty() {
            return self.count.checked_sub(1);
        }
        let same = |known: &[Cell]| known.iter().zip(tuple).all(|(a, b)| a == b);
        self.words.chunks_exact(tuple.len()).position(same).map(|number| number as u32)
    }

    /// Enters the tuple `new`, which may be the next to be pushed, and gives its first number.
    #[inline(always)]
    fn number(&self, trie: &mut Trie, tuple: &[Cell], new: u32) -> u32 {
        let known =
            |number: u32, level: usize| self.words[number as usize * tuple.len() + level].bits();
        trie.insert(tuple.len(), |level| tuple[level].bits(), known, new)
    }
}

/// Tuples form a *block* if they differ only in the last word, and there only in the low six bits
/// of its number. The trie finds blocks, and each has a bit for each of its tuples.
struct Bitmaps {
    blocks: Trie,
    bits: Vec<u64>,
    /// One tuple of each block, which stands for its key.
    samples: Vec<u32>,
}

/// The word by which a last word's block is known. Consecutive blocks get consecutive words.
#[inline(always)]
fn block_of(word: Cell) -> u64 {
    word.bits() >> 6 & !7 | word.bits() & 7
}

#[inline(always)]
fn bit_of(word: Cell) -> u64 {
    1 << (word.bits() >> 3 & 63)
}

impl Bitmaps {
    /// Enters the tuple `new`, which may be the next to be pushed. Says whether it is new indeed.
    #[inline(always)]
    fn add(&mut self, tuples: &Tuples, tuple: &[Cell], new: u32) -> bool {
        let last = tuple.len() - 1;
        let key = |word: Cell, level| if level == last { block_of(word) } else { word.bits() };
        let known = |block: u32, level: usize| {
            key(tuples.words[self.samples[block as usize] as usize * tuple.len() + level], level)
        };
        let next = self.bits.len() as u32;
        let block = self.blocks.insert(tuple.len(), |level| key(tuple[level], level), known, next);
        let bit = bit_of(tuple[last]);
        let Some(bits) = self.bits.get_mut(block as usize) else {
            self.bits.push(bit);
            self.samples.push(new);
            return true;
        };
        std::mem::replace(bits, *bits | bit) & bit == 0
    }
}

enum Search {
    Numbers(Trie),
    Bitmaps(Bitmaps),
}

/// Distinct tuples of one width, numbered in order of arrival.
#[derive(Default)]
pub struct TupleSet {
    tuples: Tuples,
    search: Option<Box<Search>>,
}

impl TupleSet {
    pub fn new(width: usize) -> TupleSet {
        TupleSet { tuples: Tuples { width: width as u32, ..Tuples::default() }, search: None }
    }

    #[inline(always)]
    pub fn len(&self) -> u32 {
        self.tuples.count
    }

    #[inline(always)]
    pub fn width(&self) -> usize {
        self.tuples.width as usize
    }

    #[inline(always)]
    pub fn get(&self, number: u32) -> &[Cell] {
        self.tuples.get(number)
    }

    #[inline(always)]
    pub fn words(&self) -> &[Cell] {
        &self.tuples.words
    }

    /// The tuple's number, and whether it is new.
    #[inline(always)]
    pub fn insert(&mut self, tuple: &[Cell]) -> (u32, bool) {
        let new = self.len();
        let number = match self.search.as_deref_mut() {
            Some(Search::Numbers(trie)) => self.tuples.number(trie, tuple, new),
            None if self.tuples.words.len() <= FEW => self.tuples.scan(tuple).unwrap_or(new),
            _ => return self.number_all_and_insert(tuple),
        };
        if number == new {
            self.tuples.push(tuple);
        }
        (number, number == new)
    }

    /// Adds a tuple unless it is there, and says whether it did. It is quicker than `insert`.
    #[inline(always)]
    pub fn add(&mut self, tuple: &[Cell]) -> bool {
        let is_new = match self.search.as_deref_mut() {
            Some(Search::Bitmaps(bitmaps)) => bitmaps.add(&self.tuples, tuple, self.tuples.count),
            None if self.tuples.words.len() <= FEW => self.tuples.scan(tuple).is_none(),
            _ => return self.add_without_bitmaps(tuple),
        };
        if is_new {
            self.tuples.push(tuple);
        }
        is_new
    }

    /// Adds `tuple` with each of `lasts` in place of its last word. The rest is looked up once.
    #[inline(always)]
    pub fn add_endings<const WIDTH: usize>(
        &mut self,
        mut tuple: [Cell; WIDTH],
        mut lasts: impl Iterator<Item = Cell>,
    ) {
        let prefix = tuple.map(Cell::bits).into_iter().take(WIDTH - 1);
        loop {
            let unplaced = match self.search.as_deref_mut() {
                Some(Search::Bitmaps(Bitmaps { blocks, bits, .. }))
                    if let Some(twig) = blocks.twig(prefix.clone()) =>
                {
                    let (block_at, bits) = (blocks.leaves(twig), &mut bits[..]);
                    loop {
                        let Some(last) = lasts.next() else { return };
                        let Some(block) = block_at(block_of(last)) else { break last };
                        if bits[block as usize] & bit_of(last) == 0 {
                            bits[block as usize] |= bit_of(last);
                            tuple[WIDTH - 1] = last;
                            self.tuples.push(&tuple);
                        }
                    }
                }
                _ => match lasts.next() {
                    Some(last) => last,
                    None => return,
                },
            };
            tuple[WIDTH - 1] = unplaced;
            self.add(&tuple);
        }
    }

    #[inline(never)]
    fn add_without_bitmaps(&mut self, tuple: &[Cell]) -> bool {
        if self.search.is_some() {
            return self.insert(tuple).1;
        }
        let mut bitmaps = Bitmaps { blocks: Trie::new(), bits: Vec::new(), samples: Vec::new() };
        (0..self.len()).for_each(|number| _ = bitmaps.add(&self.tuples, self.get(number), number));
        self.search = Some(Box::new(Search::Bitmaps(bitmaps)));
        self.add(tuple)
    }

    #[inline(never)]
    fn number_all_and_insert(&mut self, tuple: &[Cell]) -> (u32, bool) {
        self.number_all();
        self.insert(tuple)
    }

    fn number_all(&mut self) {
        let mut trie = Trie::new();
        self.search = None;
        (0..self.len()).for_each(|new| _ = self.tuples.number(&mut trie, self.get(new), new));
        self.search = Some(Box::new(Search::Numbers(trie)));
    }

    /// The tuple's number, if it is in the set.
    pub fn find(&mut self, tuple: &[Cell]) -> Option<u32> {
        match self.search.as_deref() {
            None => self.tuples.scan(tuple),
            Some(Search::Numbers(trie)) => trie
                .candidate(tuple.iter().map(|word| word.bits()))
                .filter(|&number| self.get(number) == tuple),
            Some(Search::Bitmaps(_)) => {
                self.number_all();
                self.find(tuple)
            }
        }
    }

    /// Frees what only adding needs.
    #[inline]
    pub fn seal(&mut self) {
        if self.search.take().is_some() {
            self.tuples.words.shrink_to_fit();
        }
    }

    pub fn bytes(&self) -> usize {
        let words = &self.tuples.words;
        let search = self.search.as_deref().map_or(0, |search| match search {
            Search::Numbers(trie) => trie.bytes(),
            Search::Bitmaps(Bitmaps { blocks, bits, .. }) => blocks.bytes() + bits.len() * 12,
        });
        search + if words.spilled() { words.capacity() * size_of::<Cell>() } else { 0 }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashMap;

    use super::*;
    use crate::term::Atom;

    fn word(rng: &mut fastrand::Rng, range: i64) -> Cell {
        match rng.u8(..8) {
            0 => Cell::atom(Atom::from_number(rng.u32(..range as u32))),
            1 => Cell::numbered(rng.usize(..2)),
            _ => Cell::small(rng.i64(-range..range)),
        }
    }

    #[test]
    fn numbers_tuples_as_a_map_would_also_after_it_has_kept_bitmaps() {
        let mut rng = fastrand::Rng::with_seed(1);
        for (width, range) in [(0, 1), (1, 500), (1, 1 << 20), (2, 40), (3, 6), (6, 2), (30, 1)] {
            let (mut set, mut model) = (TupleSet::new(width), HashMap::new());
            for step in 0..4000 {
                let tuple: Vec<Cell> = (0..width).map(|_| word(&mut rng, range)).collect();
                let known = model.get(&tuple).copied();
                let number = known.unwrap_or(model.len() as u32);
                if step < 2000 || step % 3 == 0 {
                    assert_eq!(set.add(&tuple), known.is_none());
                } else {
                    assert_eq!(set.find(&tuple), known);
                    assert_eq!(set.insert(&tuple), (number, known.is_none()));
                }
                assert_eq!(set.get(number), tuple);
                model.insert(tuple, number);
            }
        }
    }

    #[test]
    fn adding_endings_is_adding_each_tuple() {
        let mut rng = fastrand::Rng::with_seed(1);
        let (mut together, mut singly) = (TupleSet::new(3), TupleSet::new(3));
        for _ in 0..2000 {
            let [a, b] = [word(&mut rng, 3), word(&mut rng, 3)];
            let lasts: Vec<Cell> = (0..rng.u8(..9)).map(|_| word(&mut rng, 300)).collect();
            together.add_endings([a, b, Cell::NIL], lasts.iter().copied());
            lasts.iter().for_each(|&last| _ = singly.insert(&[a, b, last]));
        }
        assert_eq!(together.words(), singly.words());
    }
}
