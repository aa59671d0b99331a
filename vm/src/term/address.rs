//! The address of a cell.
//!
//! Reads and writes are unchecked. They are sound because of one invariant, which this crate keeps
//! and does not expose: every address comes from the committed part of an [`Area`](super::Area)
//! that outlives it. Verified code cannot forge one, and the collector updates all that it moves.
//! The only others are the two that the journal puts on the trail, which the machine itself owns.

#![allow(unsafe_code)]

use std::ops::{Add, Sub};
use std::ptr::with_exposed_provenance_mut;
use std::sync::atomic::{AtomicU64, Ordering};

use super::Cell;

const CELL: usize = size_of::<Cell>();

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[repr(transparent)]
pub struct Addr(usize);

impl Addr {
    #[inline(always)]
    pub const fn from_bits(bits: usize) -> Addr {
        Addr(bits)
    }

    #[inline(always)]
    pub const fn bits(self) -> usize {
        self.0
    }

    #[inline(always)]
    fn pointer(self) -> *mut Cell {
        debug_assert!(self.0 != 0 && self.0.is_multiple_of(CELL), "no cell at {:#x}", self.0);
        with_exposed_provenance_mut(self.0)
    }

    #[inline(always)]
    pub fn get(self) -> Cell {
        // SAFETY: the module's invariant. No reference into an area exists, so nothing aliases.
        unsafe { self.pointer().read() }
    }

    #[inline(always)]
    pub fn set(self, cell: Cell) {
        // SAFETY: as for `get`.
        unsafe { self.pointer().write(cell) }
    }

    /// As `set`, for a cell that another thread may write atomically. It is the same instruction.
    #[inline(always)]
    pub fn set_shared(self, cell: Cell) {
        // SAFETY: as for `get`, and a cell is an aligned `u64`.
        unsafe { AtomicU64::from_ptr(self.pointer().cast()) }.store(cell.bits(), Ordering::Relaxed);
    }
}

impl Add<usize> for Addr {
    type Output = Addr;

    #[inline(always)]
    fn add(self, cells: usize) -> Addr {
        Addr(self.0 + cells * CELL)
    }
}

impl Sub<usize> for Addr {
    type Output = Addr;

    #[inline(always)]
    fn sub(self, cells: usize) -> Addr {
        Addr(self.0 - cells * CELL)
    }
}

/// The distance in cells.
impl Sub for Addr {
    type Output = usize;

    #[inline(always)]
    fn sub(self, lower: Addr) -> usize {
        (self.0 - lower.0) / CELL
    }
}
