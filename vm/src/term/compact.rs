//! Sliding compaction of the heap. Cells keep their order, so choice points and the standard order
//! of variables stay valid, and a cell's new place is the number of live cells below it.

use super::{Addr, Bits, Cell, Heap};

/// The live cells of a heap.
pub struct Survivors {
    base: Addr,
    top: Addr,
    live: Bits,
    /// For each word of `live`, how many live cells lie before it.
    before: Vec<usize>,
}

impl Survivors {
    #[inline]
    fn leads_into_heap(&self, cell: Cell) -> bool {
        cell.is_pointer() && (self.base..self.top).contains(&cell.address())
    }

    pub fn contains(&self, address: Addr) -> bool {
        self.live.contains(address - self.base)
    }

    /// Where the first live cell at or above `address` goes.
    #[inline]
    pub fn forward(&self, address: Addr) -> Addr {
        let offset = address - self.base;
        let below = self.live.words()[offset / 64] & ((1 << (offset % 64)) - 1);
        self.base + self.before[offset / 64] + below.count_ones() as usize
    }

    #[inline]
    pub fn relocate(&self, cell: Cell) -> Cell {
        if self.leads_into_heap(cell) { cell.moved_to(self.forward(cell.address())) } else { cell }
    }

    fn mark(&mut self, root: Cell, pending: &mut Vec<Cell>) {
        if self.leads_into_heap(root) {
            pending.push(root);
        }
        while let Some(pointer) = pending.pop() {
            let start = pointer.address();
            let size = if pointer.is_var() {
                1
            } else if pointer.is_list() {
                2
            } else if self.contains(start) {
                continue;
            } else {
                pointer.parts().0.arity() + 1
            };
            // Last to first, so that a list's head is finished before its tail is begun.
            for address in (0..size).rev().map(|index| start + index) {
                if self.live.insert(address - self.base) && self.leads_into_heap(address.get()) {
                    pending.push(address.get());
                }
            }
        }
    }
}

impl Heap {
    /// Finds the cells that `roots` lead to.
    pub fn survivors(&self, roots: impl Iterator<Item = Cell>) -> Survivors {
        let live = Bits::new(self.used());
        let mut survivors =
            Survivors { base: self.base(), top: self.top, live, before: Vec::new() };
        let mut pending = Vec::new();
        roots.for_each(|root| survivors.mark(root, &mut pending));
        let mut total = 0;
        survivors.before.extend(survivors.live.words().iter().map(|word| {
            total += word.count_ones() as usize;
            total - word.count_ones() as usize
        }));
        survivors
    }

    /// Slides the survivors down. The caller relocates the roots and the trail.
    pub fn compact(&mut self, survivors: &Survivors) {
        let base = self.base();
        self.top = base;
        for offset in survivors.live.iter() {
            self.push(survivors.relocate((base + offset).get()));
        }
        // Backtracking may have left it above an attributed variable that is gone.
        self.boundary = survivors.forward(self.boundary.min(survivors.top));
    }
}
