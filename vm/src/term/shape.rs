//! Questions about the shape of terms: cycles, instances and variants.

use rustc_hash::{FxHashMap, FxHashSet};

use super::walk::{Agenda, Sharing};
use super::{Args, Cell, Heap, Record};

impl Heap {
    pub fn is_acyclic(&self, term: Cell) -> bool {
        self.is_small_tree(term) || !self.has_cycle(term)
    }

    /// Whether a traversal that remembers nothing soon ends.
    fn is_small_tree(&self, term: Cell) -> bool {
        let (mut agenda, mut sharing) = (Agenda::<Args>::new(), Sharing::new(self));
        let mut next = Some(term);
        while let Some(term) = next.map(Cell::deref) {
            if term.is_compound() && self.owns(term) {
                if sharing.enter(term) {
                    return false;
                }
                agenda.push(term.parts().1);
            }
            next = agenda.next();
        }
        true
    }

    fn has_cycle(&self, term: Cell) -> bool {
        let mut is_on_path = FxHashMap::default();
        let mut path: Vec<(Cell, Args)> = Vec::new();
        let mut next = Some(term);
        loop {
            match next.map(Cell::deref) {
                Some(term) if term.is_compound() && self.owns(term) => {
                    match is_on_path.get(&term) {
                        Some(true) => return true,
                        Some(false) => {}
                        None => {
                            is_on_path.insert(term, true);
                            path.push((term, term.parts().1));
                        }
                    }
                }
                Some(_) => {}
                None => is_on_path.extend(path.pop().map(|(finished, _)| (finished, false))),
            }
            let Some((_, args)) = path.last_mut() else { return false };
            next = args.next();
        }
    }

    /// Whether binding only variables that `specific` lacks can make the terms identical.
    pub fn subsumes(&mut self, general: Cell, specific: Cell) -> bool {
        let fixed = self.variables(specific);
        self.tentatively(|heap| {
            let mut seen = FxHashSet::default();
            heap.unify(general, specific)
                && fixed.iter().all(|each| each.deref().is_var() && seen.insert(each.deref()))
        })
    }

    /// Whether the terms differ only in the names of their variables, which they may share.
    pub fn is_variant(&mut self, left: Cell, right: Cell) -> bool {
        self.tentatively(|heap| {
            let left = Record::of(heap, left).term(heap);
            heap.subsumes(left, right) && heap.subsumes(right, left)
        })
    }
}
