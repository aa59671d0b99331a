//! From an object's words back to terms.

use bumpalo::Bump;
use rustc_hash::FxHashMap;

use super::{Node, NodeId, Nodes, Object, Symbols, Unpacked, Word};
use crate::{Compound, Offset, Term};

impl Object {
    /// The term that `word` stands for. Shared nodes become shared subterms.
    pub fn term<'a>(&'a self, word: Word, arena: &'a Bump) -> Term<'a> {
        Expander { symbols: &self.symbols, nodes: &self.nodes }.term(word, arena)
    }
}

pub(super) struct Expander<'a> {
    pub symbols: &'a Symbols,
    pub nodes: &'a Nodes,
}

impl<'a> Expander<'a> {
    pub fn term(&self, word: Word, arena: &'a Bump) -> Term<'a> {
        let mut built = FxHashMap::default();
        let mut pending = Vec::new();
        let mut wanted = word;
        loop {
            let (id, name, args) = match self.known_term(wanted, &built) {
                Ok(term) => match pending.pop() {
                    Some(next) => {
                        wanted = next;
                        continue;
                    }
                    None => return term,
                },
                Err(compound) => compound,
            };
            let known = |&arg: &Word| self.known_term(arg, &built).ok();
            if let Some(args) = args.iter().map(known).collect::<Option<Vec<_>>>() {
                let args = arena.alloc_slice_copy(&args);
                built.insert(id, &*arena.alloc(Compound { name, args, offset: Offset::NONE }));
            } else {
                pending.push(wanted);
                pending.extend(&args[1..]);
                wanted = args[0];
            }
        }
    }

    /// The term for `word`, or else the parts of a compound that is not built yet.
    fn known_term(
        &self,
        word: Word,
        built: &FxHashMap<NodeId, &'a Compound<'a>>,
    ) -> Result<Term<'a>, (NodeId, &'a str, &'a [Word])> {
        Ok(match word.unpack() {
            Unpacked::Atom(name) => Term::atom(&self.symbols[name]),
            Unpacked::Int(value) => Term::Int(value.into()),
            Unpacked::Var(number) => Term::Var(number),
            Unpacked::Node(id) => match self.nodes[id] {
                Node::Int(value) => Term::Int(value),
                Node::Big(digits) => Term::Big(&self.symbols[digits]),
                Node::Float(value) => Term::Float(value),
                Node::Compound(name, ref args) => {
                    Term::Compound(built.get(&id).ok_or((id, &self.symbols[name], &**args))?)
                }
            },
        })
    }
}
