//! The three homes of terms together, and the everyday ways to build and read them.

use num_bigint::BigInt;
use num_traits::ToPrimitive;

use super::{Atom, Atoms, Boxed, Cell, Functor, Heap, Pool, Record, View, atom};
use crate::arithmetic::Number;

pub struct Terms {
    pub heap: Heap,
    pub pool: Pool,
    pub atoms: Atoms,
}

/// What follows the items of a list.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ListEnd {
    Nil,
    Variable(Cell),
    /// Another term, or the list itself if it is cyclic.
    Other(Cell),
}

impl Terms {
    /// The heap and the pool may each grow to `capacity` cells.
    pub fn new(capacity: usize) -> Terms {
        Terms { heap: Heap::new(capacity), pool: Pool::new(capacity), atoms: Atoms::new() }
    }

    pub fn atom(&mut self, name: &str) -> Cell {
        Cell::atom(self.atoms.intern(name))
    }

    pub fn functor(&mut self, name: &str, arity: usize) -> Functor {
        Functor::new(self.atoms.intern(name), arity)
    }

    /// `name(args…)`.
    pub fn build(&mut self, name: &str, args: &[Cell]) -> Cell {
        let name = self.atoms.intern(name);
        self.apply(name, args)
    }

    pub fn apply(&mut self, name: Atom, args: &[Cell]) -> Cell {
        self.heap.compound(Functor::new(name, args.len()), args.iter().copied())
    }

    /// `Module:Term`.
    pub fn qualified(&mut self, module: Atom, term: Cell) -> Cell {
        self.apply(atom::COLON, &[Cell::atom(module), term])
    }

    pub fn list(&mut self, items: impl IntoIterator<Item = Cell>) -> Cell {
        self.heap.list(items, Cell::NIL)
    }

    /// `Name/Arity`.
    pub fn indicator(&mut self, functor: Functor) -> Cell {
        self.apply(atom::SLASH, &[Cell::atom(functor.name()), Cell::count(functor.arity())])
    }

    /// A copy with new variables.
    pub fn copy(&mut self, term: Cell) -> Cell {
        Record::of(&self.heap, term).term(&mut self.heap)
    }

    /// As `copy`, and the new variables get copies of the attributes.
    #[cold]
    pub fn copy_with_attributes(&mut self, term: Cell) -> Cell {
        let pairs = self.heap.with_attributes(&self.heap.attributed_in(term));
        let both = self.heap.list([term], pairs);
        let (_, copies) = self.copy(both).parts();
        self.heap.attach_all(copies.get(1));
        copies.get(0)
    }

    #[inline]
    pub fn int(&mut self, value: i64) -> Cell {
        Cell::try_int(value).unwrap_or_else(|| self.pool.number(Boxed::Int(value.into())))
    }

    pub fn big(&mut self, value: BigInt) -> Cell {
        match value.to_i64() {
            Some(value) => self.int(value),
            None => self.pool.number(Boxed::Int(value)),
        }
    }

    pub fn float(&mut self, value: f64) -> Cell {
        Cell::try_float(value).unwrap_or_else(|| self.pool.number(Boxed::Float(value.to_bits())))
    }

    pub fn number_cell(&mut self, number: Number) -> Cell {
        match number {
            Number::Int(value) => self.int(value),
            Number::Big(value) => self.big(value),
            Number::Float(value) => self.float(value),
        }
    }

    /// The value of a term that is a number.
    #[inline]
    pub fn number(&self, term: Cell) -> Option<Number> {
        match term.view() {
            View::Int(value) => Some(Number::Int(value)),
            View::Float(value) => Some(Number::Float(value)),
            View::Boxed(index) => Some(match self.pool.boxed(index) {
                Boxed::Int(value) => Number::from(value.clone()),
                Boxed::Float(bits) => Number::Float(f64::from_bits(*bits)),
            }),
            _ => None,
        }
    }

    pub fn is_float(&self, term: Cell) -> bool {
        match term.view() {
            View::Boxed(index) => matches!(self.pool.boxed(index), Boxed::Float(_)),
            view => matches!(view, View::Float(_)),
        }
    }

    pub fn is_integer(&self, term: Cell) -> bool {
        term.deref().is_number() && !self.is_float(term)
    }

    /// Shows `visit` the dereferenced items of a list. A cycle is found by Brent's method.
    pub fn walk_list(&self, list: Cell, mut visit: impl FnMut(Cell)) -> ListEnd {
        let (mut rest, mut landmark, mut steps) = (list.deref(), Cell::NULL, 0usize);
        while rest.is_list() {
            if rest == landmark {
                return ListEnd::Other(list);
            }
            steps += 1;
            if steps.is_power_of_two() {
                landmark = rest;
            }
            visit(rest.address().get().deref());
            rest = (rest.address() + 1).get().deref();
        }
        match rest {
            Cell::NIL => ListEnd::Nil,
            _ if rest.is_var() => ListEnd::Variable(rest),
            _ => ListEnd::Other(rest),
        }
    }
}
