//! A term in one 64-bit word. The low three bits say what the rest is:
//!
//! ```text
//! 0 reference   the address of a cell; a variable is a cell that refers to itself
//! 1 structure   the address of a functor cell, which its arguments follow
//! 2 list        the address of a head and a tail
//! 3 integer     61 bits
//! 4 atom        a number in the atom table
//! 5 float       a double whose exponent fits 8 bits
//! 6 boxed       the pool's number for a larger integer or float
//! 7 marker      not a term: a functor, a numbered variable, or a template
//! ```
//!
//! Every constant has exactly one word, so constants are equal when their words are.

use super::{Addr, Atom, atom};

const REFERENCE: u64 = 0;
const STRUCTURE: u64 = 1;
const LIST: u64 = 2;
const INTEGER: u64 = 3;
const ATOM: u64 = 4;
const FLOAT: u64 = 5;
const BOXED: u64 = 6;

/// Markers use six bits of tag, which leaves room for more kinds.
const FUNCTOR: u64 = 7;
const NUMBERED: u64 = 7 | 1 << 3;
const TEMPLATE: u64 = 7 | 2 << 3;

/// Brings the exponents from 2^-127 to 2^128 into eight bits, once the sign is rotated to the end.
const FLOAT_BIAS: u64 = 896 << 53;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(transparent)]
pub struct Cell(u64);

/// A term, taken apart.
#[derive(Clone, Copy, Debug)]
pub enum View {
    Var(Addr),
    Atom(Atom),
    Int(i64),
    Float(f64),
    Boxed(u32),
    Compound(Functor, Args),
}

/// A word of a row, a call or an answer, taken apart. Such words never point into the heap.
#[derive(Clone, Copy, Debug)]
pub enum Stored {
    /// A constant or a ground compound of the pool: a term as it is.
    Ground,
    /// The variable of this number.
    Numbered(usize),
    /// A compound of the pool with numbered variables in it.
    Template(Cell),
    /// Some compound with this functor. Only the keys of static code are that vague.
    Functor(Functor),
}

impl Cell {
    /// No term has this word.
    pub const NULL: Cell = Cell(0);
    pub const NIL: Cell = Cell::atom(atom::NIL);
    pub const ZERO: Cell = Cell::small(0);

    /// A word that is no term, such as a saved register.
    #[inline(always)]
    pub const fn from_bits(bits: u64) -> Cell {
        Cell(bits)
    }

    #[inline(always)]
    pub const fn bits(self) -> u64 {
        self.0
    }

    #[inline(always)]
    pub const fn reference(address: Addr) -> Cell {
        Cell(address.bits() as u64)
    }

    #[inline(always)]
    pub const fn structure(address: Addr) -> Cell {
        Cell(address.bits() as u64 + STRUCTURE)
    }

    #[inline(always)]
    pub const fn list(address: Addr) -> Cell {
        Cell(address.bits() as u64 + LIST)
    }

    #[inline(always)]
    pub const fn atom(atom: Atom) -> Cell {
        Cell((atom.number() as u64) << 3 | ATOM)
    }

    /// An integer that is known to fit.
    #[inline(always)]
    pub const fn small(value: i64) -> Cell {
        Cell((value << 3) as u64 | INTEGER)
    }

    /// A count or a position as an integer.
    #[inline(always)]
    pub const fn count(value: usize) -> Cell {
        Cell::small(value as i64)
    }

    #[inline(always)]
    pub fn try_int(value: i64) -> Option<Cell> {
        (value << 3 >> 3 == value).then_some(Cell::small(value))
    }

    pub fn try_float(value: f64) -> Option<Cell> {
        let rotated = value.to_bits().rotate_left(1);
        let payload = if rotated <= 1 { rotated } else { rotated.checked_sub(FLOAT_BIAS + 2)? + 2 };
        (payload < 1 << 61).then_some(Cell(payload << 3 | FLOAT))
    }

    pub const fn boxed(number: u32) -> Cell {
        Cell((number as u64) << 3 | BOXED)
    }

    #[inline(always)]
    pub const fn numbered(number: usize) -> Cell {
        Cell((number as u64) << 6 | NUMBERED)
    }

    pub const fn template(compound: Cell) -> Cell {
        Cell(compound.0 << 6 | TEMPLATE)
    }

    #[inline(always)]
    const fn tag(self) -> u64 {
        self.0 & 7
    }

    /// After [`deref`](Self::deref): whether this is a variable.
    #[inline(always)]
    pub const fn is_var(self) -> bool {
        self.tag() == REFERENCE
    }

    #[inline(always)]
    pub const fn is_structure(self) -> bool {
        self.tag() == STRUCTURE
    }

    #[inline(always)]
    pub const fn is_list(self) -> bool {
        self.tag() == LIST
    }

    #[inline(always)]
    pub const fn is_compound(self) -> bool {
        self.is_structure() || self.is_list()
    }

    #[inline(always)]
    pub const fn is_pointer(self) -> bool {
        self.tag() <= LIST
    }

    #[inline(always)]
    pub const fn is_int(self) -> bool {
        self.tag() == INTEGER
    }

    #[inline(always)]
    pub const fn is_atom(self) -> bool {
        self.tag() == ATOM
    }

    #[inline(always)]
    pub const fn is_number(self) -> bool {
        matches!(self.tag(), INTEGER | FLOAT | BOXED)
    }

    #[inline(always)]
    pub const fn is_atomic(self) -> bool {
        matches!(self.tag(), INTEGER..=BOXED)
    }

    #[inline(always)]
    pub const fn is_marker(self) -> bool {
        self.tag() == 7
    }

    /// Where a pointer points.
    #[inline(always)]
    pub const fn address(self) -> Addr {
        debug_assert!(self.is_pointer());
        Addr::from_bits((self.0 & !7) as usize)
    }

    /// The same kind of pointer, to another place.
    #[inline(always)]
    pub const fn moved_to(self, address: Addr) -> Cell {
        Cell(address.bits() as u64 | self.tag())
    }

    /// The value of a cell that is known to be an integer.
    #[inline(always)]
    pub const fn int(self) -> i64 {
        debug_assert!(self.is_int());
        self.0 as i64 >> 3
    }

    /// Undoes [`Cell::count`].
    #[inline(always)]
    pub const fn as_count(self) -> usize {
        self.int() as usize
    }

    #[inline(always)]
    pub fn as_atom(self) -> Option<Atom> {
        self.is_atom().then_some(Atom::from_number((self.0 >> 3) as u32))
    }

    /// The sum of two integer cells, if it fits one.
    #[inline(always)]
    pub fn checked_add(self, other: Cell) -> Option<Cell> {
        ((self.0 - INTEGER) as i64).checked_add(other.0 as i64).map(|sum| Cell(sum as u64))
    }

    /// The difference of two integer cells, if it fits one.
    #[inline(always)]
    pub fn checked_sub(self, other: Cell) -> Option<Cell> {
        (self.0 as i64).checked_sub((other.0 - INTEGER) as i64).map(|rest| Cell(rest as u64))
    }

    /// Follows references to a value or a variable.
    #[inline(always)]
    pub fn deref(self) -> Cell {
        let mut cell = self;
        while cell.is_var() {
            let target = Addr::from_bits(cell.0 as usize).get();
            if target == cell {
                break;
            }
            cell = target;
        }
        cell
    }

    /// The functor and arguments of a cell that is known to be a compound.
    #[inline(always)]
    pub fn parts(self) -> (Functor, Args) {
        let address = self.address();
        if self.is_list() {
            return (Functor::LIST, Args { next: address, end: address + 2 });
        }
        let functor = Functor(address.get().0);
        (functor, Args { next: address + 1, end: address + 1 + functor.arity() })
    }

    /// What indexes tell a dereferenced term by: a compound's functor, or else the word itself.
    #[inline(always)]
    pub fn principal(self) -> Cell {
        match self.tag() {
            STRUCTURE => self.address().get(),
            LIST => Functor::LIST.cell(),
            _ => self,
        }
    }

    /// Dereferences a term and takes it apart.
    #[inline(always)]
    pub fn view(self) -> View {
        let cell = self.deref();
        let payload = cell.0 >> 3;
        match cell.tag() {
            REFERENCE => View::Var(cell.address()),
            STRUCTURE | LIST => {
                let (functor, args) = cell.parts();
                View::Compound(functor, args)
            }
            INTEGER => View::Int(cell.int()),
            ATOM => View::Atom(Atom::from_number(payload as u32)),
            FLOAT => {
                let rotated = if payload <= 1 { payload } else { payload + FLOAT_BIAS };
                View::Float(f64::from_bits(rotated.rotate_right(1)))
            }
            _ => {
                debug_assert!(!cell.is_marker(), "a marker is no term");
                View::Boxed(payload as u32)
            }
        }
    }

    /// The functor and arguments of an atom or a compound.
    #[inline]
    pub fn callable(self) -> Option<(Functor, Args)> {
        match self.view() {
            View::Atom(name) => Some((Functor::new(name, 0), Args::NONE)),
            View::Compound(functor, args) => Some((functor, args)),
            _ => None,
        }
    }

    /// The dereferenced arguments, if this term is `name` applied to `N` of them.
    #[inline]
    pub fn matching<const N: usize>(self, name: Atom) -> Option<[Cell; N]> {
        let (functor, args) = self.callable()?;
        (functor == Functor::new(name, N)).then(|| std::array::from_fn(|i| args.get(i)))
    }

    #[inline(always)]
    pub fn stored(self) -> Stored {
        match self.0 & 63 {
            NUMBERED => Stored::Numbered((self.0 >> 6) as usize),
            TEMPLATE => Stored::Template(Cell(self.0 >> 6)),
            FUNCTOR => Stored::Functor(Functor(self.0)),
            _ => Stored::Ground,
        }
    }
}

/// A name and an arity.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Functor(u64);

impl Functor {
    pub const LIST: Functor = Functor::new(atom::DOT, 2);
    /// The most arguments that a term may have.
    pub const MAX_ARITY: usize = flora_format::object::MAX_TERM_ARITY;

    #[inline(always)]
    pub const fn new(name: Atom, arity: usize) -> Functor {
        debug_assert!(arity <= Functor::MAX_ARITY);
        Functor((name.number() as u64) << 32 | (arity as u64) << 6 | FUNCTOR)
    }

    #[inline(always)]
    pub const fn name(self) -> Atom {
        Atom::from_number((self.0 >> 32) as u32)
    }

    #[inline(always)]
    pub const fn arity(self) -> usize {
        (self.0 as u32 >> 6) as usize
    }

    #[inline(always)]
    pub const fn cell(self) -> Cell {
        Cell(self.0)
    }
}

/// The arguments of a compound. Iterating gives them as they are, not dereferenced.
#[derive(Clone, Copy, Debug)]
pub struct Args {
    next: Addr,
    end: Addr,
}

impl Args {
    pub const NONE: Args = Args { next: Addr::from_bits(0), end: Addr::from_bits(0) };

    #[inline(always)]
    pub fn new(first: Addr, count: usize) -> Args {
        Args { next: first, end: first + count }
    }

    #[inline(always)]
    pub fn address(&self, index: usize) -> Addr {
        assert!(index < self.len());
        self.next + index
    }

    /// The argument at `index`, dereferenced.
    #[inline(always)]
    pub fn get(&self, index: usize) -> Cell {
        self.address(index).get().deref()
    }
}

impl Iterator for Args {
    type Item = Cell;

    #[inline(always)]
    fn next(&mut self) -> Option<Cell> {
        if self.next == self.end {
            return None;
        }
        self.next = self.next + 1;
        Some((self.next - 1).get())
    }

    #[inline(always)]
    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.end - self.next, Some(self.end - self.next))
    }
}

impl ExactSizeIterator for Args {}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_float_that_fits_comes_back_bit_for_bit() {
        for value in [0.0, -0.0, 1.0, -2.5, 0.1, 3.0e38, 1.0e-38] {
            let View::Float(back) = Cell::try_float(value).unwrap().view() else { panic!() };
            assert_eq!(back.to_bits(), f64::to_bits(value));
        }
        for value in [1.0e39, 1.0e-39, 2f64.powi(-127), f64::MAX, f64::MIN_POSITIVE] {
            assert_eq!(Cell::try_float(value), None);
        }
    }

    #[test]
    fn integer_cells_overflow_at_61_bits() {
        let (largest, smallest) = (Cell::small((1 << 60) - 1), Cell::small(-1 << 60));
        assert_eq!(Cell::try_int(1 << 60), None);
        assert_eq!(largest.checked_add(Cell::small(1)), None);
        assert_eq!(smallest.checked_sub(Cell::small(1)), None);
        assert_eq!(largest.checked_add(smallest), Some(Cell::small(-1)));
        assert_eq!(Cell::small(-1).checked_sub(smallest), Some(largest));
    }
}
