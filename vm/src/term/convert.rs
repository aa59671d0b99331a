//! Conversions between the machine's terms and the trees that are read, written and compiled.

use bumpalo::Bump;
use flora_format::{Offset, Term};
use rustc_hash::FxHashMap;

use super::{Args, Cell, Terms, View};
use crate::arithmetic::Number;

/// Builds trees for terms that share their variables.
struct Exporter<'a, 't> {
    terms: &'t Terms,
    arena: &'a Bump,
    variables: &'t mut Vec<Cell>,
    numbers: FxHashMap<Cell, u32>,
    /// Each compound's tree, or `None` while its arguments are being built.
    trees: FxHashMap<Cell, Option<Term<'a>>>,
    /// `Variable = Tree` for each compound that holds itself.
    cycles: Vec<Term<'a>>,
}

impl<'a> Exporter<'a, '_> {
    fn variable(&mut self, cell: Cell) -> Term<'a> {
        Term::Var(*self.numbers.entry(cell).or_insert_with(|| {
            self.variables.push(cell);
            self.variables.len() as u32 - 1
        }))
    }

    /// The tree of a term, unless it is a compound that has not been entered.
    fn known(&mut self, term: Cell) -> Option<Term<'a>> {
        Some(match term.view() {
            View::Var(_) => self.variable(term),
            View::Atom(atom) => Term::atom(self.arena.alloc_str(self.terms.atoms.name(atom))),
            View::Compound(..) => {
                let tree = *self.trees.get(&term)?;
                tree.unwrap_or_else(|| self.variable(term))
            }
            _ => match self.terms.number(term)? {
                Number::Int(value) => Term::Int(value),
                Number::Big(value) => Term::Big(self.arena.alloc_str(&value.to_string())),
                Number::Float(value) => Term::Float(value),
            },
        })
    }

    fn tree(&mut self, root: Cell) -> Term<'a> {
        if let Some(tree) = self.known(root) {
            return tree;
        }
        self.trees.insert(root, None);
        let mut path: Vec<(Cell, Args)> = vec![(root, root.parts().1)];
        let mut built = Vec::new();
        while let Some((compound, args)) = path.last_mut() {
            if let Some(arg) = args.next().map(Cell::deref) {
                if let Some(tree) = self.known(arg) {
                    built.push(tree);
                } else {
                    self.trees.insert(arg, None);
                    path.push((arg, arg.parts().1));
                }
                continue;
            }
            let functor = compound.parts().0;
            let name = self.arena.alloc_str(self.terms.atoms.name(functor.name()));
            let first = built.len() - functor.arity();
            let mut tree = Term::apply(self.arena, name, &built[first..], Offset::NONE);
            if let Some(&number) = self.numbers.get(compound) {
                self.cycles.push(Term::apply(
                    self.arena,
                    "=",
                    &[Term::Var(number), tree],
                    Offset::NONE,
                ));
                tree = Term::Var(number);
            }
            self.trees.insert(*compound, Some(tree));
            built.truncate(first);
            built.push(tree);
            path.pop();
        }
        built[0]
    }
}

impl Terms {
    /// A term as a tree, in which `Var(n)` is `variables[n]`; new variables are added there.
    /// A cyclic term becomes `@(Template, [Variable = Value, …])`.
    pub fn export<'a>(&self, term: Cell, arena: &'a Bump, variables: &mut Vec<Cell>) -> Term<'a> {
        let numbers = variables.iter().copied().zip(0..).collect();
        let trees = FxHashMap::default();
        let mut exporter =
            Exporter { terms: self, arena, variables, numbers, trees, cycles: Vec::new() };
        let tree = exporter.tree(term.deref());
        if exporter.cycles.is_empty() {
            return tree;
        }
        let equations = Term::list(arena, &exporter.cycles, Term::NIL);
        Term::apply(arena, "@", &[tree, equations], Offset::NONE)
    }

    /// Builds a tree on the heap. `Var(n)` is `variables[n]`, which grows as needed.
    pub fn import(&mut self, tree: Term<'_>, variables: &mut Vec<Cell>) -> Cell {
        let root = self.heap.variable();
        let mut holes = vec![(root.address(), tree)];
        while let Some((hole, tree)) = holes.pop() {
            hole.set(match tree {
                Term::Var(number) => {
                    while variables.len() <= number as usize {
                        variables.push(self.heap.variable());
                    }
                    variables[number as usize]
                }
                Term::Atom(name, _) => self.atom(name),
                Term::Int(value) => self.int(value),
                Term::Big(digits) => self.big(digits.parse().unwrap_or_default()),
                Term::Float(value) => self.float(value),
                Term::Compound(compound) => {
                    let functor = self.functor(compound.name, compound.args.len());
                    let (term, args) = self.heap.skeleton(functor);
                    let addresses = (0..args.len()).map(|index| args.address(index));
                    holes.extend(addresses.zip(compound.args.iter().copied()).rev());
                    term
                }
            });
        }
        root.deref()
    }
}
