//! An object's symbols, terms and predicates, as the machine's.

use super::PredicateId;
use super::names::PRIVATE;
use crate::code::{Block, LinkRef, Linkage, translate};
use crate::machine::Machine;
use crate::term::{Atom, Cell, Functor, Terms, atom};
use cranelift_entity::{EntityRef, SecondaryMap};
use flora_format::object::{self, Code, Node, NodeId, Object, Symbol, Unpacked, Word};
use rustc_hash::FxHashSet;
use std::sync::Arc;

/// An object's names in the machine's terms.
pub(super) struct Names<'a> {
    pub object: &'a Object,
    pub atoms: Vec<Atom>,
    /// Converted when first needed, as most are parts of rules that only their code stands for.
    pub nodes: SecondaryMap<NodeId, Option<Cell>>,
    pub predicates: Vec<(PredicateId, LinkRef)>,
}

impl Names<'_> {
    pub fn atom(&self, symbol: Symbol) -> Atom {
        self.atoms[symbol.index()]
    }

    pub fn predicate(&self, id: object::PredicateId) -> PredicateId {
        self.predicates[id.index()].0
    }

    #[inline]
    fn known(&self, word: Word) -> Result<Cell, NodeId> {
        match word.unpack() {
            Unpacked::Atom(symbol) => Ok(Cell::atom(self.atom(symbol))),
            Unpacked::Int(value) => Ok(Cell::small(value.into())),
            Unpacked::Var(number) => Ok(Cell::numbered(number as usize)),
            Unpacked::Node(node) => self.nodes[node].ok_or(node),
        }
    }

    #[inline]
    pub fn stored(&mut self, word: Word, terms: &mut Terms) -> Cell {
        self.known(word).unwrap_or_else(|node| self.convert(node, terms))
    }

    fn convert(&mut self, root: NodeId, terms: &mut Terms) -> Cell {
        let (mut pending, mut words, mut last) = (vec![root], Vec::new(), Cell::NIL);
        while let Some(&node) = pending.last() {
            last = match &self.object.nodes[node] {
                _ if let Some(word) = self.nodes[node] => word,
                Node::Int(value) => terms.int(*value),
                Node::Big(digits) => {
                    terms.big(self.object.symbols[*digits].parse().unwrap_or_default())
                }
                Node::Float(value) => terms.float(*value),
                Node::Compound(name, args) => {
                    words.clear();
                    for &arg in args {
                        self.known(arg)
                            .map_or_else(|node| pending.push(node), |word| words.push(word));
                    }
                    if words.len() < args.len() {
                        continue;
                    }
                    terms.pool.compound(Functor::new(self.atom(*name), args.len()), &words)
                }
            };
            self.nodes[node] = Some(last);
            pending.pop();
        }
        last
    }

    pub fn is_rule(&self, clause: Word) -> bool {
        let Unpacked::Node(node) = clause.unpack() else { return false };
        matches!(&self.object.nodes[node], Node::Compound(name, args) if self.atom(*name) == atom::NECK && args.len() == 2)
    }

    pub fn translate(&mut self, code: &Code, source: Option<Arc<str>>, terms: &mut Terms) -> Block {
        translate(code, source, &mut (self, terms))
    }
}

impl Linkage for (&mut Names<'_>, &mut Terms) {
    fn atom(&self, symbol: Symbol) -> Atom {
        self.0.atom(symbol)
    }

    fn name(&self, symbol: Symbol) -> &str {
        &self.0.object.symbols[symbol]
    }

    fn term(&mut self, word: Word) -> Cell {
        self.0.stored(word, self.1)
    }

    fn link(&self, predicate: object::PredicateId) -> LinkRef {
        self.0.predicates[predicate.index()].1
    }
}

impl Machine {
    pub(super) fn names<'a>(&mut self, object: &'a Object, module: Atom) -> Names<'a> {
        let mut atoms = self.terms.atoms.intern_all(&object.symbols);
        for symbol in &object.private {
            atoms[symbol.index()] = self.program.free_names.pop().unwrap_or_else(|| {
                self.program.private_names += 1;
                self.terms.atoms.intern(&format!("{PRIVATE} {}", self.program.private_names))
            });
        }
        let private: FxHashSet<Symbol> = object.private.iter().copied().collect();
        let predicates = object.predicates.values().map(|predicate| {
            let module = predicate.module.map_or(module, |name| atoms[name.index()]);
            let functor = Functor::new(atoms[predicate.name.index()], predicate.arity.into());
            let id = self.program.predicate(module, functor);
            self.program[id].private |= private.contains(&predicate.name);
            (id, self.program[id].link.reference())
        });
        let predicates = predicates.collect();
        Names { object, atoms, nodes: SecondaryMap::new(), predicates }
    }
}
