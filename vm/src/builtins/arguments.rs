//! Reading a built-in's arguments, with ISO's errors for those that are not as they must be.

use crate::machine::{Machine, Outcome};
use crate::term::{Atom, Cell, ListEnd};

impl Machine {
    /// The items of a proper list.
    pub(crate) fn list_arg(&mut self, list: Cell) -> Outcome<Vec<Cell>> {
        let mut items = Vec::new();
        match self.terms.walk_list(list, |item| items.push(item)) {
            ListEnd::Nil => Ok(items),
            ListEnd::Variable(_) => Err(self.instantiation_error()),
            ListEnd::Other(_) => Err(self.type_error("list", list)),
        }
    }

    /// Checks that a term is a list, or could become one.
    pub(crate) fn partial_list_arg(&mut self, list: Cell) -> Outcome<()> {
        match self.terms.walk_list(list, |_| {}) {
            ListEnd::Other(_) => Err(self.type_error("list", list)),
            _ => Ok(()),
        }
    }

    /// An integer that is not negative. One that is too large to count anything is `usize::MAX`.
    #[inline]
    pub(crate) fn natural_arg(&mut self, term: Cell) -> Outcome<usize> {
        if term.is_int() && term.int() >= 0 {
            Ok(term.as_count())
        } else if !self.terms.is_integer(term) {
            Err(self.expected("integer", term))
        } else if self.terms.compare(term, Cell::ZERO).is_lt() {
            Err(self.domain_error("not_less_than_zero", term))
        } else {
            Ok(usize::MAX)
        }
    }

    pub(crate) fn optional_natural_arg(&mut self, term: Cell) -> Outcome<Option<usize>> {
        (!term.is_var()).then(|| self.natural_arg(term)).transpose()
    }

    pub(crate) fn optional_atom_arg(&mut self, term: Cell) -> Outcome<Option<Atom>> {
        (!term.is_var()).then(|| self.atom_arg(term)).transpose()
    }

    pub(crate) fn unify_atom(&mut self, term: Cell, name: &str) -> bool {
        let atom = self.terms.atom(name);
        self.unify(term, atom)
    }

    pub(crate) fn unify_list(&mut self, term: Cell, items: impl IntoIterator<Item = Cell>) -> bool {
        let list = self.terms.list(items);
        self.unify(term, list)
    }

    /// An atom's name.
    pub(crate) fn name_arg(&mut self, term: Cell) -> Outcome<String> {
        let atom = self.atom_arg(term)?;
        Ok(self.terms.atoms.name(atom).to_owned())
    }
}
