//! The names and terms of an object, each stored once and referred to by a 32-bit word.

use std::ops::Range;

use cranelift_entity::{PrimaryMap, entity_impl};
use serde::{Deserialize, Serialize};

use crate::interning::NameStore;

/// A name in [`Symbols`].
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Symbol(u32);
entity_impl!(Symbol, "symbol");

/// All names of an object, end to end, so that a million of them are two allocations.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Symbols {
    text: String,
    #[serde(with = "super::bulk::ascending")]
    ends: Vec<u32>,
}

impl Symbols {
    #[inline]
    pub fn push(&mut self, name: &str) -> Symbol {
        self.text.push_str(name);
        self.ends.push(self.text.len() as u32);
        Symbol(self.ends.len() as u32 - 1)
    }

    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn is_empty(&self) -> bool {
        self.ends.is_empty()
    }

    /// The length of all names together.
    pub fn bytes(&self) -> usize {
        self.text.len()
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = &str> {
        (0..self.ends.len() as u32).map(|number| &self[Symbol(number)])
    }

    #[inline]
    fn span(&self, number: u32) -> Range<usize> {
        let start = number.checked_sub(1).map_or(0, |previous| self.ends[previous as usize]);
        start as usize..self.ends[number as usize] as usize
    }

    /// Whether the ends cut the whole text into names, as those read from a file may not.
    pub(super) fn are_well_formed(&self) -> bool {
        self.ends.is_sorted()
            && self.ends.iter().all(|&end| self.text.is_char_boundary(end as usize))
            && self.ends.last().map_or(0, |&end| end as usize) == self.text.len()
    }
}

impl std::ops::Index<Symbol> for Symbols {
    type Output = str;

    #[inline]
    fn index(&self, Symbol(number): Symbol) -> &str {
        &self.text[self.span(number)]
    }
}

impl NameStore for Symbols {
    #[inline]
    fn name(&self, number: u32) -> &[u8] {
        &self.text.as_bytes()[self.span(number)]
    }

    #[inline]
    fn add(&mut self, name: &str) -> u32 {
        self.push(name).0
    }
}

/// A node in [`Nodes`].
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct NodeId(u32);
entity_impl!(NodeId, "node");

/// The terms that do not fit a [`Word`]. A node's arguments come before it, so none is cyclic.
pub type Nodes = PrimaryMap<NodeId, Node>;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Node {
    Int(i64),
    /// An integer outside `i64`, in decimal.
    Big(Symbol),
    /// A finite float.
    Float(f64),
    /// A name and at least one argument.
    Compound(Symbol, Box<[Word]>),
}

/// A term in 32 bits: a two-bit tag under a 30-bit payload.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Word(pub(super) u32);

/// A [`Word`], taken apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unpacked {
    Atom(Symbol),
    Int(i32),
    Node(NodeId),
    Var(u32),
}

impl Word {
    /// The word for `term`, unless its payload needs more than 30 bits.
    #[inline]
    pub fn pack(term: Unpacked) -> Option<Word> {
        let word = Word(match term {
            Unpacked::Atom(Symbol(number)) => number << 2,
            Unpacked::Int(value) => (value << 2) as u32 | 1,
            Unpacked::Node(NodeId(number)) => number << 2 | 2,
            Unpacked::Var(number) => number << 2 | 3,
        });
        (word.unpack() == term).then_some(word)
    }

    #[inline]
    pub fn bits(self) -> u32 {
        self.0
    }

    #[inline]
    pub fn unpack(self) -> Unpacked {
        match self.0 & 3 {
            0 => Unpacked::Atom(Symbol(self.0 >> 2)),
            1 => Unpacked::Int(self.0 as i32 >> 2),
            2 => Unpacked::Node(NodeId(self.0 >> 2)),
            _ => Unpacked::Var(self.0 >> 2),
        }
    }
}
