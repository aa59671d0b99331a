//! The standard order of terms: variables, numbers by value, atoms, compounds.

use std::cmp::Ordering;

use super::walk::{Agenda, Visits};
use super::{Cell, Terms, View};

fn rank(view: View) -> u8 {
    match view {
        View::Var(_) => 0,
        View::Int(_) | View::Float(_) | View::Boxed(_) => 1,
        View::Atom(_) => 2,
        View::Compound(..) => 3,
    }
}

impl Terms {
    #[inline]
    pub fn compare(&self, left: Cell, right: Cell) -> Ordering {
        let (left, right) = (left.deref(), right.deref());
        if left.is_int() && right.is_int() {
            return left.int().cmp(&right.int());
        }
        match self.compare_symbols(left, right) {
            Ordering::Equal if left != right => self.compare_arguments(left, right),
            order => order,
        }
    }

    /// Whether two terms are identical, as `==/2` has it.
    #[inline]
    pub fn identical(&self, left: Cell, right: Cell) -> bool {
        let (left, right) = (left.deref(), right.deref());
        left == right || left.is_compound() && self.compare(left, right).is_eq()
    }

    /// Compares all but arguments.
    fn compare_symbols(&self, left: Cell, right: Cell) -> Ordering {
        if left == right {
            return Ordering::Equal;
        }
        let name = |atom| self.atoms.name(atom);
        match (left.view(), right.view()) {
            (View::Var(a), View::Var(b)) => a.cmp(&b),
            (View::Atom(a), View::Atom(b)) => name(a).cmp(name(b)),
            (View::Int(a), View::Int(b)) => a.cmp(&b),
            (View::Compound(a, _), View::Compound(b, _)) if a == b => Ordering::Equal,
            (View::Compound(a, _), View::Compound(b, _)) => {
                (a.arity(), name(a.name())).cmp(&(b.arity(), name(b.name())))
            }
            (a, b) => match (self.number(left), self.number(right)) {
                (Some(a), Some(b)) => a.standard_order(&b),
                _ => rank(a).cmp(&rank(b)),
            },
        }
    }

    fn compare_arguments(&self, left: Cell, right: Cell) -> Ordering {
        let (mut agenda, mut visits) = (Agenda::new(), Visits::new(&self.heap));
        agenda.push(left.parts().1.zip(right.parts().1));
        while let Some((left, right)) = agenda.next() {
            let (left, right) = (left.deref(), right.deref());
            let order = self.compare_symbols(left, right);
            if order.is_ne() {
                return order;
            }
            if left != right && visits.enter((left, right)) {
                agenda.push(left.parts().1.zip(right.parts().1));
            }
        }
        Ordering::Equal
    }
}
