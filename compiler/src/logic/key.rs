//! Terms as keys of hash maps.

use std::hash::{Hash, Hasher};

use flora_format::Term;

/// A row of terms, compared by structure. Most are one symbol, which needs no traversal.
#[derive(Clone, Copy, Debug, Eq)]
pub(super) struct Key<'k>(pub &'k [Term<'k>]);

impl PartialEq for Key<'_> {
    fn eq(&self, other: &Self) -> bool {
        match (self.0, other.0) {
            ([Term::Atom(left, _)], [Term::Atom(right, _)]) => left == right,
            (left, right) => left == right,
        }
    }
}

impl Hash for Key<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        if let [Term::Atom(name, _)] = self.0 {
            return name.hash(state);
        }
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
