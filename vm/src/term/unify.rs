//! Unification of rational trees.

use super::walk::{Agenda, Visits};
use super::{Cell, Heap};

impl Heap {
    #[inline(always)]
    pub fn unify(&mut self, left: Cell, right: Cell) -> bool {
        let (left, right) = (left.deref(), right.deref());
        self.unify_shallow(left, right).unwrap_or_else(|| self.unify_compounds(left, right))
    }

    /// Decides, unless both are compounds.
    #[inline(always)]
    fn unify_shallow(&mut self, left: Cell, right: Cell) -> Option<bool> {
        if left == right {
            return Some(true);
        }
        // The younger variable is bound to the older, which seldom needs trailing.
        if left.is_var() && !(right.is_var() && right.bits() > left.bits()) {
            self.bind(left, right);
        } else if right.is_var() {
            self.bind(right, left);
        } else if left.is_compound() && right.is_compound() {
            return None;
        } else {
            return Some(false);
        }
        Some(true)
    }

    #[inline(never)]
    pub fn unify_compounds(&mut self, mut left: Cell, mut right: Cell) -> bool {
        let (mut agenda, mut visits) = (Agenda::new(), Visits::new(self));
        loop {
            let ((functor, left_args), (other, right_args)) = (left.parts(), right.parts());
            // The pool holds each term once, so two of its terms differ.
            if functor != other || !(self.owns(left) || self.owns(right)) {
                return false;
            }
            if visits.enter((left, right)) {
                agenda.push(left_args.zip(right_args));
            }
            loop {
                let Some(pair) = agenda.next() else { return true };
                (left, right) = (pair.0.deref(), pair.1.deref());
                match self.unify_shallow(left, right) {
                    Some(true) => {}
                    Some(false) => return false,
                    None => break,
                }
            }
        }
    }

    /// Whether two terms unify. Nothing stays bound.
    pub fn unifiable(&mut self, left: Cell, right: Cell) -> bool {
        self.tentatively(|heap| heap.unify(left, right))
    }
}
