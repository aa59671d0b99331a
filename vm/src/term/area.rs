//! A stretch of address space that grows in place, so that pointers into it stay valid.
//!
//! Only the committed part counts against the process's memory limits.

#![allow(unsafe_code)]

use std::alloc::{Layout, handle_alloc_error};
use std::ops::Range;
use std::ptr::with_exposed_provenance;

use region::{Allocation, Protection};

use super::{Addr, Cell};

/// Areas grow by multiples of this many cells: 256 KiB, a multiple of every page size.
const GRANULE: usize = 1 << 15;
const HUGE_PAGE: usize = 1 << 18;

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
        advise(base..area.end, Advice::HugePages);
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
        let wanted = self.comfortable(top);
        if !protect(self.committed..wanted, Protection::READ_WRITE) {
            out_of_memory();
        }
        self.committed = wanted;
    }

    /// Gives memory back to the system, if far more is committed than lies below `top`.
    pub fn release(&mut self, top: Addr) {
        let wanted = self.comfortable(top + (top - self.base) + 4 * HUGE_PAGE).max(top);
        if wanted < self.committed && protect(wanted..self.committed, Protection::NONE) {
            advise(wanted..self.committed, Advice::Unused);
            self.committed = wanted;
        }
    }

    /// Where to commit up to, for `top`. A large area grows by whole huge pages.
    fn comfortable(&self, top: Addr) -> Addr {
        let used = top - self.base;
        let wanted = self.base + (used + used / 8).next_multiple_of(GRANULE);
        let aligned =
            Addr::from_bits(wanted.bits().next_multiple_of(HUGE_PAGE * size_of::<Cell>()));
        self.end.min(if used < HUGE_PAGE / 4 { wanted } else { aligned })
    }
}

fn protect(range: Range<Addr>, protection: Protection) -> bool {
    let start = with_exposed_provenance::<Cell>(range.start.bits());
    // SAFETY: the range lies in an area's own mapping, above every cell that is in use.
    unsafe { region::protect(start, range.end.bits() - range.start.bits(), protection) }.is_ok()
}

#[derive(Clone, Copy)]
enum Advice {
    HugePages,
    Unused,
}

/// Linux only. Elsewhere areas have small pages, and keep those that they have touched.
#[cfg_attr(not(target_os = "linux"), allow(unused_variables))]
fn advise(range: Range<Addr>, advice: Advice) {
    #[cfg(target_os = "linux")]
    {
        let start = std::ptr::with_exposed_provenance_mut(range.start.bits());
        let advice = match advice {
            Advice::HugePages => libc::MADV_HUGEPAGE,
            Advice::Unused => libc::MADV_DONTNEED,
        };
        // SAFETY: as for `protect`. A refusal changes nothing.
        unsafe { libc::madvise(start, range.end.bits() - range.start.bits(), advice) };
    }
}

fn out_of_memory() -> ! {
    handle_alloc_error(Layout::new::<[Cell; GRANULE]>())
}
