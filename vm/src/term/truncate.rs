//! Cutting terms off at a depth.

use rustc_hash::FxHashMap;

use super::{Addr, Args, Cell, Heap};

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
            if fits(term, room, &mut heights) {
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

/// Whether compounds nest at most `room` deep in a term. `heights` remembers those measured.
fn fits(term: Cell, room: usize, heights: &mut FxHashMap<Cell, usize>) -> bool {
    if !term.is_compound() {
        return true;
    }
    let mut path: Vec<(Cell, Args, usize)> = Vec::new();
    let mut entering = Some(term);
    loop {
        if let Some(compound) = entering.take().filter(|compound| !heights.contains_key(compound)) {
            // A compound that is met again before it is left is cyclic, and has no height.
            heights.insert(compound, usize::MAX);
            path.push((compound, compound.parts().1, 0));
        }
        let Some((compound, args, below)) = path.last_mut() else { return heights[&term] <= room };
        match args.clone().next().map(Cell::deref) {
            Some(arg) if arg.is_compound() && !heights.contains_key(&arg) => entering = Some(arg),
            Some(arg) => {
                *below = heights.get(&arg).map_or(*below, |&height| height.max(*below));
                args.next();
            }
            None => {
                heights.insert(*compound, below.saturating_add(1));
                path.pop();
            }
        }
    }
}
