//! Cutting terms off at a depth.

use rustc_hash::FxHashMap;

use super::walk::fold;
use super::{Addr, Cell, Heap};

impl Heap {
    /// Puts new variables in place of the compounds that lie inside `depth` others. Says whether
    /// there were any.
    pub fn truncate(&mut self, terms: &mut [Cell], depth: usize) -> bool {
        let start = self.top;
        let roots: Vec<Cell> = terms.iter().map(|_| self.variable()).collect();
        let mut holes: Vec<(Addr, Cell, usize)> =
            roots.iter().zip(&*terms).map(|(root, &term)| (root.address(), term, depth)).collect();
        // Subterms may be shared only while nothing in them is cut, or their variables would be too.
        let mut heights = FxHashMap::default();
        let mut is_cut = false;
        while let Some((hole, term, room)) = holes.pop() {
            let term = term.deref();
            if fold(term, 0, usize::MAX, usize::max, &mut heights) <= room {
                hole.set(term);
            } else if room == 0 {
                is_cut = true;
            } else {
                let (functor, args) = term.parts();
                let (copy, new) = self.skeleton(functor);
                hole.set(copy);
                holes.extend(
                    args.enumerate().map(|(index, arg)| (new.address(index), arg, room - 1)),
                );
            }
        }
        if is_cut {
            terms.copy_from_slice(&roots);
        } else {
            self.top = start;
        }
        is_cut
    }
}
