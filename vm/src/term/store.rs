//! Moving terms between the heap and the pool.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::walk::Sharing;
use super::{Args, Cell, Functor, Heap, Pool, Stored, Terms};

/// A cyclic term has no stored form.
#[derive(Debug)]
pub struct Cyclic;

/// Numbers variables in order of first occurrence, so that variants get the same stored words.
/// The numbers are written into the variables: call [`release`](Self::release) when done.
#[derive(Default)]
pub struct Numbering {
    pub variables: Vec<Cell>,
}

impl Numbering {
    #[inline]
    pub fn number(&mut self, variable: Cell) -> Cell {
        let numbered = Cell::numbered(self.variables.len());
        variable.address().set(numbered);
        self.variables.push(variable);
        numbered
    }

    /// Unbinds the variables. They stay listed.
    #[inline]
    pub fn release(&self) {
        for &variable in &self.variables {
            variable.address().set(variable);
        }
    }
}

impl Terms {
    /// Replaces terms with their stored words, and leaves their variables in `numbering`.
    #[inline(always)]
    pub fn store(&mut self, terms: &mut [Cell], numbering: &mut Numbering) -> Result<(), Cyclic> {
        numbering.variables.clear();
        let mut outcome = Ok(());
        for term in terms {
            *term = term.deref();
            if term.is_var() {
                *term = numbering.number(*term);
            } else if term.is_compound() && self.heap.owns(*term) {
                match self.store_compound(*term, numbering) {
                    Some(stored) => *term = stored,
                    None => outcome = Err(Cyclic),
                }
            }
        }
        numbering.release();
        outcome
    }

    #[inline(never)]
    fn store_compound(&mut self, root: Cell, numbering: &mut Numbering) -> Option<Cell> {
        let mut path = SmallVec::<[(Cell, Args); 8]>::new();
        let mut words = SmallVec::<[Cell; 16]>::new();
        // Once sharing is seen: each compound's word, or `None` while it is on the path.
        let mut known = FxHashMap::<Cell, Option<Cell>>::default();
        let mut sharing = Sharing::new(&self.heap);
        path.push((root, root.parts().1));
        while let Some((compound, args)) = path.last_mut() {
            let Some(arg) = args.next().map(Cell::deref) else {
                let functor = compound.parts().0;
                let first = words.len() - functor.arity();
                let word = self.pool.compound(functor, &words[first..]);
                words.truncate(first);
                words.push(word);
                if sharing.is_seen {
                    known.insert(*compound, Some(word));
                }
                path.pop();
                continue;
            };
            if arg.is_var() {
                words.push(numbering.number(arg));
            } else if !arg.is_compound() || !self.heap.owns(arg) {
                words.push(arg);
            } else if !sharing.enter(arg) {
                path.push((arg, arg.parts().1));
            } else if let Some(&word) = known.get(&arg) {
                words.push(word?);
            } else {
                known.insert(arg, None);
                path.push((arg, arg.parts().1));
            }
        }
        words.pop()
    }

    /// The pool's word for a compound that is ground and small, or else `None`.
    /// It is [`Cell::NULL`] if the pool lacks the term: then no stored word equals it.
    pub fn find_stored(&self, compound: Cell) -> Option<Cell> {
        find_small(&self.heap, &self.pool, compound, &mut 64)
    }
}

/// The budget of cells also bounds the depth of the recursion.
fn find_small(heap: &Heap, pool: &Pool, term: Cell, budget: &mut usize) -> Option<Cell> {
    if !term.is_compound() || !heap.owns(term) {
        return (!term.is_var()).then_some(term);
    }
    let (functor, args) = term.parts();
    *budget = budget.checked_sub(functor.arity())?;
    let words: Option<SmallVec<[Cell; 8]>> =
        args.map(|arg| find_small(heap, pool, arg.deref(), budget)).collect();
    Some(pool.find(functor, &words?).unwrap_or(Cell::NULL))
}

impl Heap {
    /// The term that a stored word stands for. `variables` holds the numbered variables made so
    /// far, and is shared by the words of one tuple.
    #[inline]
    pub fn instantiate(&mut self, word: Cell, variables: &mut Vec<Cell>) -> Cell {
        match word.stored() {
            Stored::Ground => word,
            Stored::Numbered(number) => self.numbered_variable(number, variables),
            Stored::Functor(functor) => self.skeleton(functor).0,
            Stored::Template(compound) => self.instantiate_template(compound, variables),
        }
    }

    fn numbered_variable(&mut self, number: usize, variables: &mut Vec<Cell>) -> Cell {
        while variables.len() <= number {
            variables.push(self.variable());
        }
        variables[number]
    }

    fn instantiate_template(&mut self, root: Cell, variables: &mut Vec<Cell>) -> Cell {
        /// Past this many compounds, equal templates share their instance.
        const SMALL: usize = 256;
        let copy = |heap: &mut Heap, (functor, args): (Functor, Args)| heap.compound(functor, args);
        let mut instances = FxHashMap::default();
        let term = copy(self, root.parts());
        let mut unfinished = SmallVec::<[Cell; 8]>::from_slice(&[term]);
        let mut copies = 0;
        while let Some(compound) = unfinished.pop() {
            let args = compound.parts().1;
            for address in (0..args.len()).map(|index| args.address(index)) {
                match address.get().stored() {
                    Stored::Numbered(number) => {
                        address.set(self.numbered_variable(number, variables));
                    }
                    Stored::Template(inner) => {
                        copies += 1;
                        let mut make = || {
                            unfinished.push(copy(self, inner.parts()));
                            unfinished[unfinished.len() - 1]
                        };
                        let shared = copies > SMALL;
                        address.set(if shared {
                            *instances.entry(inner).or_insert_with(make)
                        } else {
                            make()
                        });
                    }
                    Stored::Ground | Stored::Functor(_) => {}
                }
            }
        }
        term
    }

    /// Unifies terms with the stored words of one tuple.
    pub fn unify_stored(
        &mut self,
        terms: impl IntoIterator<Item = Cell>,
        words: &[Cell],
        variables: &mut Vec<Cell>,
    ) -> bool {
        variables.clear();
        terms.into_iter().zip(words).all(|(term, &word)| {
            if word == Cell::numbered(variables.len()) {
                variables.push(term);
                return true;
            }
            let instance = self.instantiate(word, variables);
            self.unify(instance, term)
        })
    }
}
