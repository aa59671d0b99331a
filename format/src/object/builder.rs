//! Interning of the names, terms and predicates of an object under construction.

use std::hash::BuildHasher;

use cranelift_entity::{EntityRef, PrimaryMap};
use hashbrown::HashTable;
use lasso::{Key, Rodeo, Spur};
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use super::{Node, NodeId, Nodes, Object, Predicate, PredicateId, Symbol, Symbols, Unpacked, Word};
use crate::{Compound, Term};

/// Gives equal names, terms and predicates the same id.
pub struct Builder {
    names: Rodeo<Spur, FxBuildHasher>,
    nodes: Nodes,
    node_ids: HashTable<NodeId>,
    predicates: PrimaryMap<PredicateId, Predicate>,
    predicate_ids: FxHashMap<Predicate, PredicateId>,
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

impl Default for Builder {
    fn default() -> Self {
        Builder {
            names: Rodeo::with_hasher(FxBuildHasher),
            nodes: Nodes::new(),
            node_ids: HashTable::new(),
            predicates: PrimaryMap::new(),
            predicate_ids: FxHashMap::default(),
        }
    }
}

impl Builder {
    pub fn symbol(&mut self, name: &str) -> Symbol {
        Symbol::new(self.names.get_or_intern(name).into_usize())
    }

    pub fn predicate(&mut self, module: Option<&str>, name: &str, arity: u16) -> PredicateId {
        let module = module.map(|module| self.symbol(module));
        let predicate = Predicate { module, name: self.symbol(name), arity };
        *self.predicate_ids.entry(predicate).or_insert_with(|| self.predicates.push(predicate))
    }

    /// The symbol for `name`, if it has been interned.
    pub fn find_symbol(&self, name: &str) -> Option<Symbol> {
        self.names.get(name).map(|key| Symbol::new(key.into_usize()))
    }

    /// The predicate of the object's own module with this name and arity, if it has been interned.
    pub fn find_predicate(&self, name: &str, arity: usize) -> Option<PredicateId> {
        let (name, arity) = (self.find_symbol(name)?, arity.try_into().ok()?);
        self.predicate_ids.get(&Predicate { module: None, name, arity }).copied()
    }

    /// The word for any term.
    pub fn word(&mut self, term: Term<'_>) -> Word {
        match term {
            Term::Var(number) => pack(Unpacked::Var(number)),
            Term::Atom(name, _) => pack(Unpacked::Atom(self.symbol(name))),
            Term::Int(value) => i32::try_from(value)
                .ok()
                .and_then(|small| Word::pack(Unpacked::Int(small)))
                .unwrap_or_else(|| self.node(NodeKey::Int(value))),
            Term::Big(digits) => {
                let digits = self.symbol(digits);
                self.node(NodeKey::Big(digits))
            }
            Term::Float(value) => self.node(NodeKey::Float(value.to_bits())),
            Term::Compound(compound) => self.tree(compound),
        }
    }

    /// The word for `name(args…)`, which needs at least one argument.
    pub fn compound(&mut self, name: Symbol, args: &[Word]) -> Word {
        self.node(NodeKey::Compound(name, args))
    }

    /// An object with all that was interned, and nothing else yet.
    pub fn finish(self) -> Object {
        let mut symbols = Symbols::default();
        for name in self.names.strings() {
            symbols.push(name);
        }
        Object { symbols, nodes: self.nodes, predicates: self.predicates, ..Object::default() }
    }

    /// Interns a compound bottom up, without native recursion.
    fn tree(&mut self, root: &Compound<'_>) -> Word {
        let mut words = SmallVec::<[Word; 16]>::new();
        // Each open compound goes with the place in `words` where its arguments start.
        let mut parents = SmallVec::<[_; 8]>::new();
        let (mut compound, mut start) = (root, 0);
        loop {
            match compound.args.get(words.len() - start) {
                Some(Term::Compound(child)) => {
                    parents.push((compound, start));
                    (compound, start) = (child, words.len());
                }
                Some(&leaf) => words.push(self.word(leaf)),
                None => {
                    let name = self.symbol(compound.name);
                    let word = self.compound(name, &words[start..]);
                    let Some(parent) = parents.pop() else { return word };
                    words.truncate(start);
                    words.push(word);
                    (compound, start) = parent;
                }
            }
        }
    }

    fn node(&mut self, key: NodeKey<'_>) -> Word {
        let nodes = &self.nodes;
        let entry = self.node_ids.entry(
            FxBuildHasher.hash_one(key),
            |&id| NodeKey::of(&nodes[id]) == key,
            |&id| FxBuildHasher.hash_one(NodeKey::of(&nodes[id])),
        );
        pack(Unpacked::Node(*entry.or_insert_with(|| self.nodes.push(key.to_node())).get()))
    }
}

fn pack(term: Unpacked) -> Word {
    Word::pack(term).expect("memory runs out before an object has 2^30 of anything")
}
