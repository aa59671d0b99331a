//! Copies of terms that survive backtracking for a while: solutions, balls and continuations.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::walk::Sharing;
use super::{Addr, Args, Cell, Heap, Stored};

/// A pointer inside a record is an index, set apart from a pointer to the pool by the top bit.
const INTERNAL: usize = 1 << 63;

fn internal(index: usize) -> Addr {
    Addr::from_bits(INTERNAL) + index
}

/// Cells as they will lie on the heap, so that restoring them is one pass.
#[derive(Clone, Default)]
pub struct Record {
    cells: Vec<Cell>,
}

/// Terms that were added to a record together. They are the first cells of the span.
pub type RecordSpan = Range<usize>;

impl Record {
    pub fn of(heap: &Heap, term: Cell) -> Record {
        let mut record = Record::default();
        record.add(heap, &[term]);
        record
    }

    pub fn cells(&self) -> &[Cell] {
        &self.cells
    }

    pub fn truncate(&mut self, length: usize) {
        self.cells.truncate(length);
    }

    /// Copies terms, which keep the variables that they share.
    #[inline]
    pub fn add(&mut self, heap: &Heap, terms: &[Cell]) -> RecordSpan {
        let start = self.cells.len();
        self.cells.extend(terms.iter().map(|term| term.deref()));
        if self.cells[start..].iter().any(|term| term.is_pointer()) && !self.copy(heap, start, None)
        {
            self.cells.truncate(start);
            self.cells.extend_from_slice(terms);
            self.copy(heap, start, Some(FxHashMap::default()));
        }
        start..self.cells.len()
    }

    /// Cheney's scan. Without a map of `copies`, it gives up on a term that is shared or cyclic.
    fn copy(
        &mut self,
        heap: &Heap,
        start: usize,
        mut copies: Option<FxHashMap<Cell, Cell>>,
    ) -> bool {
        let mut variables = smallvec::SmallVec::<[Cell; 8]>::new();
        let mut sharing = Sharing::new(heap);
        let mut scan = start;
        while scan < self.cells.len() && !sharing.is_seen {
            let term = self.cells[scan].deref();
            self.cells[scan] = if term.is_var() {
                term.address().set(Cell::numbered(scan));
                variables.push(term);
                Cell::reference(internal(scan))
            } else if let Stored::Numbered(index) = term.stored() {
                Cell::reference(internal(index))
            } else if !term.is_compound() || !heap.owns(term) {
                term
            } else if let Some(copies) = &mut copies {
                *copies.entry(term).or_insert_with(|| self.append(term))
            } else {
                sharing.enter(term);
                self.append(term)
            };
            scan += 1;
        }
        for variable in variables {
            variable.address().set(variable);
        }
        scan == self.cells.len()
    }

    fn append(&mut self, compound: Cell) -> Cell {
        let copy = compound.moved_to(internal(self.cells.len()));
        let (functor, args) = compound.parts();
        if compound.is_structure() {
            self.cells.push(functor.cell());
        }
        self.cells.extend(args);
        copy
    }

    /// Builds a span on the heap, and returns its first `count` terms.
    pub fn restore(&self, heap: &mut Heap, span: RecordSpan, count: usize) -> Args {
        heap.reserve(span.len());
        let (top, origin) = (heap.top, internal(span.start));
        for &cell in &self.cells[span] {
            heap.push(moved(cell, origin, top));
        }
        Args::new(top, count)
    }

    /// Builds the term of a record that [`Record::of`] made.
    pub fn term(&self, heap: &mut Heap) -> Cell {
        self.restore(heap, 0..self.cells.len(), 1).get(0)
    }

    /// A word that stands for a term after backtracking: the term itself, unless it lies on the heap.
    #[inline(always)]
    pub fn detach(&mut self, heap: &Heap, term: Cell) -> Cell {
        let term = term.deref();
        if term.is_pointer() && heap.owns(term) { self.copy_one(heap, term) } else { term }
    }

    fn copy_one(&mut self, heap: &Heap, term: Cell) -> Cell {
        let start = self.cells.len();
        if term.is_var() {
            self.cells.push(Cell::reference(internal(start)));
            return self.cells[start];
        }
        let copy = self.append(term);
        if !self.copy(heap, start, None) {
            self.cells.truncate(start);
            self.append(term);
            self.copy(heap, start, Some([(term, copy)].into_iter().collect()));
        }
        copy
    }

    /// Builds all on the heap, and gives what turns the words of [`Record::detach`] into terms.
    pub fn restore_detached(self, heap: &mut Heap) -> impl Fn(Cell) -> Cell + Copy + use<> {
        let top = heap.top;
        self.restore(heap, 0..self.cells.len(), 0);
        move |word| moved(word, internal(0), top)
    }
}

/// A record's cell, once what lay at `origin` lies at `top`.
#[inline(always)]
fn moved(cell: Cell, origin: Addr, top: Addr) -> Cell {
    let moves = cell.is_pointer() && cell.address() >= origin;
    if moves { cell.moved_to(top + (cell.address() - origin)) } else { cell }
}
