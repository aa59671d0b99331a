//! The registers, and their numbers, which are checked once, when code is translated.

#![allow(unsafe_code)]

use crate::term::Cell;
use flora_format::object::REGISTERS;
use std::ops::{Index, IndexMut};

/// The stored code's registers, and two for the translator.
const FILE: usize = REGISTERS + 2;

/// A register's number, known to be in range.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct R(u16);

impl R {
    pub const SCRATCH: [R; 2] = [R(REGISTERS as u16), R(REGISTERS as u16 + 1)];

    pub fn new(number: usize) -> R {
        assert!(number < REGISTERS);
        R(number as u16)
    }
}

pub struct Registers(pub [Cell; FILE]);

impl Registers {
    pub fn new() -> Registers {
        Registers([Cell::NIL; FILE])
    }

    /// Sets the first ones.
    #[inline(always)]
    pub fn load(&mut self, terms: impl Iterator<Item = Cell>) {
        self.0.iter_mut().zip(terms).for_each(|(register, term)| *register = term);
    }
}

impl Index<R> for Registers {
    type Output = Cell;

    #[inline(always)]
    fn index(&self, R(number): R) -> &Cell {
        // SAFETY: every `R` is below `FILE`.
        unsafe { self.0.get_unchecked(number as usize) }
    }
}

impl IndexMut<R> for Registers {
    #[inline(always)]
    fn index_mut(&mut self, R(number): R) -> &mut Cell {
        // SAFETY: every `R` is below `FILE`.
        unsafe { self.0.get_unchecked_mut(number as usize) }
    }
}
