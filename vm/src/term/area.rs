//! A stretch of address space that grows in place, so that pointers into it stay valid.
//!
//! Only the committed part counts against the process's memory limits.

#![allow(unsafe_code)]

use std::alloc::{Layout, handle_alloc_error};
use std::ptr::with_exposed_provenance;

use region::{Allocation, Protection};

use super::{Addr, Cell};

/// Areas grow by multiples of this many cells: 256 KiB, a multiple of every page size.
const GRANULE: usize = 1 << 15;

pub struct Area {
    base: Addr,
    committed: Addr,
    end: Addr,
    _mapping: Allocation,
}

// SAFETY: the mapping belongs to this value alone, and to no thread.
unsafe impl Send for Area {}

impl Area {
    /// Reserves room for `cells`, or as much of that as the system grants.
    pub fn reserve(cells: usize) -> Area {
        let mut cells = cells.max(GRANULE).next_multiple_of(GRANULE);
        let mapping = loop {
            match region::alloc(cells * size_of::<Cell>(), Protection::NONE) {
                Ok(mapping) => break mapping,
                Err(_) if cells > GRANULE => cells = (cells / 2).next_multiple_of(GRANULE),
                Err(_) => out_of_memory(),
            }
        };
        let base = Addr::from_bits(mapping.as_ptr::<Cell>().expose_provenance());
        let mut area = Area { base, committed: base, end: base + cells, _mapping: mapping };
        area.commit(base + 1);
        area
    }

    #[inline(always)]
    pub fn base(&self) -> Addr {
        self.base
    }

    /// The end of the part that may be used.
    #[inline(always)]
    pub fn committed(&self) -> Addr {
        self.committed
    }

    /// How many cells it can ever hold.
    pub fn capacity(&self) -> usize {
        self.end - self.base
    }

    #[inline(always)]
    pub fn contains(&self, address: Addr) -> bool {
        self.base <= address && address < self.end
    }

    /// Makes everything below `top` usable. The machine's own memory limit strikes long before
    /// this can fail; if it does, the process ends as it would for any failed allocation.
    #[cold]
    pub fn commit(&mut self, top: Addr) {
        if top <= self.committed {
            return;
        }
        if top > self.end {
            out_of_memory();
        }
        let used = top - self.base;
        let wanted = self.end.min(self.base + (used + used / 8).next_multiple_of(GRANULE));
        let start = with_exposed_provenance::<Cell>(self.committed.bits());
        let bytes = wanted.bits() - self.committed.bits();
        // SAFETY: the range lies in our own mapping, and only gains permissions.
        if unsafe { region::protect(start, bytes, Protection::READ_WRITE) }.is_err() {
            out_of_memory();
        }
        self.committed = wanted;
    }
}

fn out_of_memory() -> ! {
    handle_alloc_error(Layout::new::<[Cell; GRANULE]>())
}
