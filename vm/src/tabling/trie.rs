//! A trie over tuples of stored words, which finds a tuple's number.
//!
//! A compound is one word, so each level is one argument, and each node is a small hash table.
//! Derivations come in runs that share a prefix, and so keep hitting a node that is in the cache.
//! A path ends as soon as only one tuple takes it; the rest is compared in the tuples' own array.

use crate::term::Cell;

/// Up to this many tuples are searched in turn, with no trie.
const FEW: usize = 8;

/// In a slot's link: the rest is a tuple's number, not a node's.
const LEAF: u32 = 1 << 31;

#[derive(Clone, Copy)]
#[repr(C, packed(4))]
struct Slot {
    word: Cell,
    link: u32,
}

const VACANT: Slot = Slot { word: Cell::NULL, link: 0 };

struct Node {
    /// A power of two of them, at most three quarters full.
    slots: Box<[Slot]>,
    used: u32,
    shift: u32,
}

impl Node {
    fn with_slots(count: usize) -> Node {
        Node { slots: vec![VACANT; count].into(), used: 0, shift: u64::BITS - count.ilog2() }
    }

    /// The slot that has `word`, or the vacant one where it belongs.
    #[inline(always)]
    fn slot(&mut self, word: Cell) -> &mut Slot {
        let mut index = (word.bits().rotate_right(3).wrapping_mul(0x9E37_79B9_7F4A_7C15)
            >> self.shift) as usize;
        while word != { self.slots[index].word } && Cell::NULL != { self.slots[index].word } {
            index = (index + 1) & (self.slots.len() - 1);
        }
        &mut self.slots[index]
    }

    /// Counts a slot that was just filled, and gives the bytes that growing took.
    #[inline(always)]
    fn filled(&mut self) -> usize {
        self.used += 1;
        if self.used as usize * 4 <= self.slots.len() * 3 { 0 } else { self.grow() }
    }

    #[inline(never)]
    fn grow(&mut self) -> usize {
        let old = std::mem::replace(
            self,
            Node { used: self.used, ..Node::with_slots(self.slots.len() * 2) },
        );
        for &slot in old.slots.iter().filter(|slot| Cell::NULL != { slot.word }) {
            *self.slot(slot.word) = slot;
        }
        size_of_val(&*old.slots)
    }
}

struct Trie {
    nodes: Vec<Node>,
    bytes: usize,
}

impl Trie {
    /// The number of `tuple` among `tuples`. If it is not there, it gets the number `new`.
    #[inline(always)]
    fn insert(&mut self, tuples: &[Cell], tuple: &[Cell], new: u32) -> u32 {
        let mut node = 0;
        for (level, &word) in tuple.iter().enumerate() {
            let slot = self.nodes[node].slot(word);
            if Cell::NULL == { slot.word } {
                *slot = Slot { word, link: new | LEAF };
                self.bytes += self.nodes[node].filled();
                return new;
            }
            if slot.link & LEAF == 0 {
                node = slot.link as usize;
                continue;
            }
            let known = slot.link & !LEAF;
            if level + 1 == tuple.len() {
                return known;
            }
            let rest = &tuples[known as usize * tuple.len()..][level + 1..tuple.len()];
            if same(rest, &tuple[level + 1..]) {
                return known;
            }
            node = self.split(node, word, Slot { word: rest[0], link: known | LEAF });
        }
        unreachable!("a node at the last level has only leaves")
    }

    /// Moves the leaf under `word` one level down, into a new node.
    #[inline(never)]
    fn split(&mut self, node: usize, word: Cell, leaf: Slot) -> usize {
        let mut child = Node::with_slots(4);
        *child.slot(leaf.word) = leaf;
        child.used = 1;
        self.bytes += size_of::<Node>() + size_of_val(&*child.slots);
        self.nodes[node].slot(word).link = self.nodes.len() as u32;
        self.nodes.push(child);
        self.nodes.len() - 1
    }
}

#[inline(always)]
fn same(left: &[Cell], right: &[Cell]) -> bool {
    left.iter().zip(right).all(|(a, b)| a == b)
}

/// Distinct tuples of one width, numbered in order of arrival and kept in one flat array.
#[derive(Default)]
pub struct TupleSet {
    words: smallvec::SmallVec<[Cell; 2]>,
    trie: Option<Box<Trie>>,
    count: u32,
    width: u32,
}

impl TupleSet {
    pub fn new(width: usize) -> TupleSet {
        TupleSet { width: width as u32, ..TupleSet::default() }
    }

    #[inline(always)]
    pub fn len(&self) -> u32 {
        self.count
    }

    #[inline(always)]
    pub fn width(&self) -> usize {
        self.width as usize
    }

    #[inline(always)]
    pub fn get(&self, number: u32) -> &[Cell] {
        &self.words[number as usize * self.width()..][..self.width()]
    }

    pub fn words(&self) -> &[Cell] {
        &self.words
    }

    /// The tuple's number, and whether it is new.
    #[inline(always)]
    pub fn insert(&mut self, tuple: &[Cell]) -> (u32, bool) {
        let new = self.count;
        let number = match &mut self.trie {
            Some(trie) => trie.insert(&self.words, tuple, new),
            None => (0..new).find(|&known| same(self.get(known), tuple)).unwrap_or(new),
        };
        if number == new {
            self.push(tuple);
        }
        (number, number == new)
    }

    #[inline(always)]
    fn push(&mut self, tuple: &[Cell]) {
        tuple.iter().for_each(|&word| self.words.push(word));
        self.count += 1;
        if self.trie.is_none() && self.count as usize > FEW {
            self.build_trie();
        }
    }

    #[inline(never)]
    fn build_trie(&mut self) {
        let mut trie = Trie { nodes: vec![Node::with_slots(16)], bytes: 16 * size_of::<Slot>() };
        (0..self.count).for_each(|number| _ = trie.insert(&self.words, self.get(number), number));
        self.trie = Some(Box::new(trie));
    }

    /// The tuple's number, if it is in the set.
    pub fn find(&mut self, tuple: &[Cell]) -> Option<u32> {
        let Some(trie) = &mut self.trie else {
            return (0..self.count).find(|&known| same(self.get(known), tuple));
        };
        let mut link = 0;
        for &word in tuple {
            let slot = *trie.nodes[link as usize].slot(word);
            link = (Cell::NULL != { slot.word }).then_some(slot.link)?;
            if link & LEAF != 0 {
                break;
            }
        }
        Some(link & !LEAF).filter(|&known| same(self.get(known), tuple))
    }

    /// Frees what only searching needs.
    #[inline]
    pub fn seal(&mut self) {
        if self.trie.take().is_some() {
            self.words.shrink_to_fit();
        }
    }

    pub fn bytes(&self) -> usize {
        let words =
            if self.words.spilled() { self.words.capacity() * size_of::<Cell>() } else { 0 };
        words + self.trie.as_ref().map_or(0, |trie| trie.bytes)
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashMap;

    use super::*;

    #[test]
    fn numbers_tuples_as_a_map_would() {
        let mut rng = fastrand::Rng::with_seed(1);
        for (width, range) in [(0, 1), (1, 500), (2, 40), (3, 6), (6, 3)] {
            let (mut set, mut model) = (TupleSet::new(width), HashMap::new());
            for _ in 0..2000 {
                let tuple: Vec<Cell> = (0..width).map(|_| Cell::small(rng.i64(0..range))).collect();
                let known = model.get(&tuple).copied();
                assert_eq!(set.find(&tuple), known);
                let number = known.unwrap_or(model.len() as u32);
                assert_eq!(set.insert(&tuple), (number, known.is_none()));
                assert_eq!(set.get(number), tuple);
                model.insert(tuple, number);
            }
        }
    }
}
