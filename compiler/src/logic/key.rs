//! Terms as keys of hash maps.

use std::hash::{Hash, Hasher};

use flora_format::Term;

/// A row of terms, compared by structure.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Key<'k>(pub &'k [Term<'k>]);

impl Hash for Key<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        for term in self.0.iter().flat_map(|term| term.subterms()) {
            match term {
                Term::Var(number) => number.hash(state),
                Term::Atom(text, _) | Term::Big(text) => text.hash(state),
                Term::Int(value) => value.hash(state),
                Term::Float(value) => value.to_bits().hash(state),
                Term::Compound(compound) => compound.name.hash(state),
            }
        }
    }
}
