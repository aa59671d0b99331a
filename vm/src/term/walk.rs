//! What every traversal of a term needs, as terms may be deep, heavily shared or cyclic.

use std::hash::Hash;

use rustc_hash::{FxHashMap, FxHashSet};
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

/// Notices that a traversal meets compounds again, without remembering them: it compares each with
/// one landmark, which moves at every power of two. The more sharing there is, the sooner that hits.
pub struct Sharing<K> {
    steps: usize,
    /// No unshared term on the heap has more compounds.
    most_steps: usize,
    landmark: Option<K>,
    pub is_seen: bool,
}

impl<K: Copy + Eq> Sharing<K> {
    /// A little sharing costs less than remembering does.
    const FIRST_LANDMARK: usize = 64;

    #[inline]
    pub fn new(heap: &Heap) -> Self {
        Sharing {
            steps: 0,
            most_steps: heap.used() + Self::FIRST_LANDMARK,
            landmark: None,
            is_seen: false,
        }
    }

    /// Notes that the traversal enters `key`, and says whether sharing has been seen.
    #[inline]
    pub fn enter(&mut self, key: K) -> bool {
        self.steps += 1;
        if self.steps >= Self::FIRST_LANDMARK {
            self.is_seen |= self.landmark == Some(key) || self.steps > self.most_steps;
            if self.steps.is_power_of_two() {
                self.landmark = Some(key);
            }
        }
        self.is_seen
    }
}

/// The compounds that a traversal has entered since it was seen to meet some again.
pub struct Visits<K> {
    sharing: Sharing<K>,
    seen: FxHashSet<K>,
}

impl<K: Copy + Hash + Eq> Visits<K> {
    #[inline]
    pub fn new(heap: &Heap) -> Self {
        Visits { sharing: Sharing::new(heap), seen: FxHashSet::default() }
    }

    /// Whether `key` must be entered.
    #[inline]
    pub fn enter(&mut self, key: K) -> bool {
        !self.sharing.enter(key) || self.seen.insert(key)
    }
}

/// Which argument of its compound a term is.
#[derive(Clone, Copy, PartialEq)]
pub enum Position {
    Earlier,
    Last,
    /// The rest of a list.
    Tail,
}

/// Measures a term in time linear in its memory. A compound's value starts at 0, and `step` adds
/// that of each argument. A compound met inside itself has `cycle`, and all else `leaf`. `known`
/// keeps the values.
pub fn fold(
    term: Cell,
    [leaf, cycle]: [usize; 2],
    step: fn(usize, usize, Position) -> usize,
    known: &mut FxHashMap<Cell, usize>,
) -> usize {
    let mut path: Vec<(Cell, Args, usize)> = Vec::new();
    let mut next = term.deref();
    loop {
        if next.is_compound() && !known.contains_key(&next) {
            known.insert(next, cycle);
            path.push((next, next.parts().1, 0));
        } else {
            let value = known.get(&next).copied().unwrap_or(leaf);
            let Some((compound, rest, so_far)) = path.last_mut() else { return value };
            let position = match rest.len() {
                0 if compound.is_list() => Position::Tail,
                0 => Position::Last,
                _ => Position::Earlier,
            };
            *so_far = step(*so_far, value, position);
        }
        let Some((compound, args, so_far)) = path.last_mut() else { return leaf };
        next = match args.next() {
            Some(arg) => arg.deref(),
            None => {
                let compound = *compound;
                known.insert(compound, *so_far);
                path.pop();
                compound
            }
        };
    }
}

impl Heap {
    /// How many subterms a term has when it is written out, with each cycle once.
    pub fn tree_size(&self, term: Cell) -> usize {
        let (mut agenda, mut sharing) = (Agenda::<Args>::new(), Sharing::new(self));
        let (mut next, mut size) = (Some(term), 0);
        while let Some(part) = next.map(Cell::deref) {
            size += 1;
            if part.is_compound() {
                if sharing.enter(part) {
                    let add = |so_far: usize, size, _| so_far.max(1).saturating_add(size);
                    return fold(term, [1, 1], add, &mut FxHashMap::default());
                }
                agenda.push(part.parts().1);
            }
            next = agenda.next();
        }
        size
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
