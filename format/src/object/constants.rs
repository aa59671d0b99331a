//! Interning of the terms in an object's rows, which come in great numbers and before all else.

use bumpalo::Bump;
use cranelift_entity::EntityRef;

use super::expand::Expander;
use super::nodes::NodeTable;
use super::{Symbol, Symbols, Word};
use crate::Term;
use crate::interning::NameIndex;

/// Gives equal terms the same word. A [`Builder`](super::Builder) goes on from here.
#[derive(Default)]
pub struct Constants {
    pub(super) symbols: Symbols,
    pub(super) index: NameIndex,
    pub(super) nodes: NodeTable,
}

impl Constants {
    pub fn word(&mut self, term: Term<'_>) -> Word {
        let mut symbol = |name: &str| Symbol::new(self.index.intern(&mut self.symbols, name) as _);
        self.nodes.word(term, &mut symbol)
    }

    /// As [`word`](Self::word) for each of `terms`, and much faster for a few hundred.
    pub fn words(&mut self, terms: &[Term<'_>]) -> Vec<Word> {
        let mut names = Vec::with_capacity(terms.len());
        for &term in terms {
            match term {
                Term::Compound(_) => names.extend(term.subterms().filter_map(name_of)),
                _ => names.extend(name_of(term)),
            }
        }
        let mut numbers = Vec::with_capacity(names.len());
        self.index.intern_all(&mut self.symbols, names.into_iter(), |some| numbers.extend(some));
        let mut numbers = numbers.into_iter();
        let mut symbol = |_: &str| {
            let number: u32 = numbers.next().expect("names are asked for in the same order");
            Symbol::new(number as usize)
        };
        terms.iter().map(|&term| self.nodes.word(term, &mut symbol)).collect()
    }

    /// The term that `word` stands for.
    pub fn term<'a>(&'a self, word: Word, arena: &'a Bump) -> Term<'a> {
        Expander { symbols: &self.symbols, nodes: &self.nodes.nodes }.term(word, arena)
    }
}

#[inline]
fn name_of(term: Term<'_>) -> Option<&str> {
    match term {
        Term::Atom(name, _) | Term::Big(name) => Some(name),
        Term::Compound(compound) => Some(compound.name),
        Term::Var(_) | Term::Int(_) | Term::Float(_) => None,
    }
}
