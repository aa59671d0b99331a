//! A trie that finds the number of a key, which is a fixed number of words.
//!
//! A compound is one word, so each level is one argument. Derivations come in runs that share a
//! prefix, and so keep hitting a node that is in the cache. A path ends as soon as only one key
//! takes it; its owner is asked for the rest.

use crate::term::{Vacancy, WordMap};

/// In a link: the rest is a key's number, not a node's.
const LEAF: u32 = 1 << 31;

pub struct Trie {
    nodes: Vec<WordMap<u32>>,
}

/// A node of the last level, where keys with one prefix end.
#[derive(Clone, Copy)]
pub struct Twig(u32);

impl Trie {
    pub fn new() -> Trie {
        Trie { nodes: vec![WordMap::new()] }
    }

    /// The number of the key whose word at each level is `key(level)`. If it is not there, it gets
    /// the number `new`. `known(number, level)` is a word of a key that is.
    #[inline(always)]
    pub fn insert(
        &mut self,
        levels: usize,
        key: impl Fn(usize) -> u64,
        known: impl Fn(u32, usize) -> u64,
        new: u32,
    ) -> u32 {
        let mut node = 0;
        for level in 0..levels {
            let link = self.nodes[node].get(key(level));
            if link & LEAF == 0 {
                node = link as usize;
                continue;
            }
            if link == u32::VACANT {
                self.nodes[node].set(key(level), new | LEAF);
                return new;
            }
            let number = link & !LEAF;
            if (level + 1..levels).all(|level| known(number, level) == key(level)) {
                return number;
            }
            node = self.split(node, key(level), known(number, level + 1), link);
        }
        unreachable!("a node at the last level has only leaves")
    }

    /// Moves the leaf under `word` into a new node, where it is under `next`.
    #[inline(never)]
    fn split(&mut self, node: usize, word: u64, next: u64, leaf: u32) -> usize {
        let (mut child, number) = (WordMap::new(), self.nodes.len());
        child.set(next, leaf);
        self.nodes[node].set(word, number as u32);
        self.nodes.push(child);
        number
    }

    /// The number of the only key that these words may be.
    pub fn candidate(&self, words: impl Iterator<Item = u64>) -> Option<u32> {
        let mut link = 0;
        for word in words {
            link = self.nodes[link as usize].get(word);
            if link & LEAF != 0 {
                break;
            }
        }
        (link != u32::VACANT).then_some(link & !LEAF)
    }

    /// Where all but the last word of a key lead, once two keys have started so.
    #[inline(always)]
    pub fn twig(&self, prefix: impl Iterator<Item = u64>) -> Option<Twig> {
        let mut link = 0;
        for word in prefix {
            link = Some(self.nodes[link as usize].get(word)).filter(|link| link & LEAF == 0)?;
        }
        Some(Twig(link))
    }

    /// Finds the keys that end at `twig` by their last words.
    #[inline(always)]
    pub fn leaves(&self, Twig(node): Twig) -> impl Fn(u64) -> Option<u32> {
        let node = &self.nodes[node as usize];
        #[inline(always)]
        move |word| Some(node.get(word)).filter(|&link| link != u32::VACANT).map(|it| it & !LEAF)
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&*self.nodes) + self.nodes.iter().map(WordMap::bytes).sum::<usize>()
    }
}
