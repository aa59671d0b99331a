//! From terms to words, with each node stored once.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use super::{Node, NodeId, Nodes, Symbol, Unpacked, Word};
use crate::{Compound, Term};

#[derive(Default)]
pub(super) struct NodeTable {
    pub nodes: Nodes,
    /// Each node with half of its hash, so that growing the table reads no nodes.
    ids: HashTable<(NodeId, u32)>,
}

/// A [`Node`] that can be hashed, and looked up before it is allocated.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum NodeKey<'a> {
    Int(i64),
    Big(Symbol),
    Float(u64),
    Compound(Symbol, &'a [Word]),
}

impl<'a> NodeKey<'a> {
    fn of(node: &'a Node) -> Self {
        match *node {
            Node::Int(value) => Self::Int(value),
            Node::Big(digits) => Self::Big(digits),
            Node::Float(value) => Self::Float(value.to_bits()),
            Node::Compound(name, ref args) => Self::Compound(name, args),
        }
    }

    fn to_node(self) -> Node {
        match self {
            Self::Int(value) => Node::Int(value),
            Self::Big(digits) => Node::Big(digits),
            Self::Float(bits) => Node::Float(f64::from_bits(bits)),
            Self::Compound(name, args) => Node::Compound(name, args.into()),
        }
    }
}

impl NodeTable {
    /// The word for any term. `symbol` is asked for its names in the order of [`Term::subterms`].
    #[inline(always)]
    pub fn word(&mut self, term: Term<'_>, symbol: &mut impl FnMut(&str) -> Symbol) -> Word {
        match term {
            Term::Var(number) => pack(Unpacked::Var(number)),
            Term::Atom(name, _) => pack(Unpacked::Atom(symbol(name))),
            Term::Int(value) => i32::try_from(value)
                .ok()
                .and_then(|small| Word::pack(Unpacked::Int(small)))
                .unwrap_or_else(|| self.node(NodeKey::Int(value))),
            Term::Big(digits) => self.node(NodeKey::Big(symbol(digits))),
            Term::Float(value) => self.node(NodeKey::Float(value.to_bits())),
            Term::Compound(compound) => self.tree(compound, symbol),
        }
    }

    pub fn compound(&mut self, name: Symbol, args: &[Word]) -> Word {
        self.node(NodeKey::Compound(name, args))
    }

    /// Interns a compound bottom up, without native recursion.
    fn tree(&mut self, root: &Compound<'_>, symbol: &mut impl FnMut(&str) -> Symbol) -> Word {
        let mut words = SmallVec::<[Word; 16]>::new();
        // Each open compound goes with the place in `words` where its arguments start.
        let mut parents = SmallVec::<[_; 8]>::new();
        let (mut name, mut args, mut start) = (symbol(root.name), root.args, 0);
        loop {
            match args.get(words.len() - start) {
                Some(Term::Compound(child)) => {
                    parents.push((name, args, start));
                    (name, args, start) = (symbol(child.name), child.args, words.len());
                }
                Some(&leaf) => words.push(self.word(leaf, symbol)),
                None => {
                    let word = self.compound(name, &words[start..]);
                    let Some(parent) = parents.pop() else { return word };
                    words.truncate(start);
                    words.push(word);
                    (name, args, start) = parent;
                }
            }
        }
    }

    fn node(&mut self, key: NodeKey<'_>) -> Word {
        let spread = |half: u32| u64::from(half) << 32 | u64::from(half);
        let half = FxBuildHasher.hash_one(key) as u32;
        let entry = self.ids.entry(
            spread(half),
            |&(id, known)| known == half && NodeKey::of(&self.nodes[id]) == key,
            |&(_, known)| spread(known),
        );
        let entry = entry.or_insert_with(|| (self.nodes.push(key.to_node()), half));
        pack(Unpacked::Node(entry.get().0))
    }
}

#[inline]
fn pack(term: Unpacked) -> Word {
    Word::pack(term).expect("memory runs out before an object has 2^30 of anything")
}
