//! What every traversal of a term needs, as terms may be deep, heavily shared or cyclic.

use std::hash::Hash;

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::{Args, Cell, Heap};

/// A depth-first agenda of argument runs. A last argument leaves nothing behind, so lists are flat.
pub struct Agenda<T>(SmallVec<[T; 8]>);

impl<T: ExactSizeIterator> Agenda<T> {
    #[inline]
    pub fn new() -> Self {
        Agenda(SmallVec::new())
    }

    /// `run` must not be empty.
    #[inline]
    pub fn push(&mut self, run: T) {
        self.0.push(run);
    }

    #[inline]
    pub fn next(&mut self) -> Option<T::Item> {
        let run = self.0.last_mut()?;
        let item = run.next();
        if run.len() == 0 {
            self.0.pop();
        }
        item
    }
}

/// The compounds that a traversal has entered. Remembering is slow, so it starts only when the
/// traversal has gone on for longer than an unshared term could make it.
pub struct Visits<K> {
    unchecked: usize,
    seen: FxHashSet<K>,
}

impl<K: Hash + Eq> Visits<K> {
    #[inline]
    pub fn new(heap: &Heap) -> Self {
        Visits { unchecked: heap.patience(), seen: FxHashSet::default() }
    }

    /// Whether `key` must be entered.
    #[inline]
    pub fn enter(&mut self, key: K) -> bool {
        if self.unchecked > 0 {
            self.unchecked -= 1;
            return true;
        }
        self.seen.insert(key)
    }
}

impl Heap {
    /// How many compounds a traversal enters before it suspects sharing.
    #[inline]
    pub(super) fn patience(&self) -> usize {
        (self.used() / 2).min(1 << 21)
    }

    /// Shows `visit` each variable of `term`, left to right and some repeatedly, until it says no.
    pub fn each_variable(&self, term: Cell, mut visit: impl FnMut(Cell) -> bool) -> bool {
        let (mut agenda, mut visits) = (Agenda::<Args>::new(), Visits::new(self));
        let mut next = Some(term);
        while let Some(term) = next.map(Cell::deref) {
            if term.is_var() && !visit(term) {
                return false;
            }
            if term.is_compound() && self.owns(term) && visits.enter(term) {
                agenda.push(term.parts().1);
            }
            next = agenda.next();
        }
        true
    }

    pub fn is_ground(&self, term: Cell) -> bool {
        self.each_variable(term, |_| false)
    }

    /// The distinct variables of `term`, in order of first occurrence.
    pub fn variables(&self, term: Cell) -> Vec<Cell> {
        let (mut variables, mut seen) = (Vec::new(), FxHashSet::default());
        self.each_variable(term, |variable| {
            if seen.insert(variable) {
                variables.push(variable);
            }
            true
        });
        variables
    }
}
