//! Run-time terms and the built-ins on them, for the two interpreters that the tests compare.

use std::rc::Rc;

use flora_format::Term;
use flora_format::object::{Comparison, TypeTest};

#[derive(Clone)]
pub enum Cell {
    Var(usize),
    Int(i64),
    Apply(Rc<str>, Rc<[Cell]>),
}

#[derive(Default)]
pub struct Heap {
    bindings: Vec<Option<Cell>>,
    pub trail: Vec<usize>,
}

impl Heap {
    pub fn variables(&mut self, count: usize) -> Rc<[Cell]> {
        let first = self.bindings.len();
        self.bindings.resize(first + count, None);
        (first..first + count).map(Cell::Var).collect()
    }

    pub fn undo(&mut self, length: usize) {
        self.trail.drain(length..).for_each(|var| self.bindings[var] = None);
    }

    pub fn resolve(&self, cell: &Cell) -> Cell {
        match cell {
            Cell::Var(var) => {
                self.bindings[*var].as_ref().map_or(cell.clone(), |it| self.resolve(it))
            }
            _ => cell.clone(),
        }
    }

    /// With the occurs check, so that every answer can be printed.
    pub fn unify(&mut self, left: &Cell, right: &Cell) -> bool {
        match (self.resolve(left), self.resolve(right)) {
            (Cell::Var(a), Cell::Var(b)) if a == b => true,
            (Cell::Var(var), value) | (value, Cell::Var(var)) => {
                let mut inside = Vec::new();
                self.spell(&value, &mut inside);
                self.bindings[var] = Some(value);
                self.trail.push(var);
                !inside.contains(&var)
            }
            (Cell::Int(a), Cell::Int(b)) => a == b,
            (Cell::Apply(f, xs), Cell::Apply(g, ys)) => {
                f == g && xs.len() == ys.len() && xs.iter().zip(&*ys).all(|(x, y)| self.unify(x, y))
            }
            _ => false,
        }
    }

    /// `cell` as text, with each variable named by its position in `seen`.
    pub fn spell(&self, cell: &Cell, seen: &mut Vec<usize>) -> String {
        match self.resolve(cell) {
            Cell::Var(var) => {
                let known = seen.iter().position(|&other| other == var);
                seen.extend(known.is_none().then_some(var));
                format!("_{}", known.unwrap_or(seen.len() - 1))
            }
            Cell::Int(value) => value.to_string(),
            Cell::Apply(name, args) => {
                let args: Vec<_> = args.iter().map(|arg| self.spell(arg, seen)).collect();
                format!("{name}({})", args.join(","))
            }
        }
    }

    /// Arithmetic without errors: every function adds, and what is no number counts for nothing.
    pub fn evaluate(&self, cell: &Cell) -> i64 {
        match self.resolve(cell) {
            Cell::Var(_) => 0,
            Cell::Int(value) => value,
            Cell::Apply(_, args) => args.iter().map(|arg| self.evaluate(arg)).sum(),
        }
    }

    pub fn has_type(&self, test: TypeTest, cell: &Cell) -> bool {
        match self.resolve(cell) {
            Cell::Var(_) => test == TypeTest::Var,
            Cell::Int(_) => test == TypeTest::Integer,
            Cell::Apply(_, args) => test == TypeTest::Compound && !args.is_empty(),
        }
    }

    pub fn identical(&self, left: &Cell, right: &Cell) -> bool {
        let mut seen = Vec::new();
        self.spell(left, &mut seen) == self.spell(right, &mut seen)
    }

    pub fn compare(&self, relation: Comparison, left: &Cell, right: &Cell) -> bool {
        assert_eq!(relation, Comparison::Less);
        self.evaluate(left) < self.evaluate(right)
    }
}

pub fn instantiate(term: Term<'_>, variables: &[Cell]) -> Cell {
    match (term, term.view()) {
        (_, Some((name, args))) => {
            Cell::Apply(name.into(), args.iter().map(|&arg| instantiate(arg, variables)).collect())
        }
        (Term::Var(number), _) => variables[number as usize].clone(),
        (Term::Int(value), _) => Cell::Int(value),
        _ => unreachable!("random programs have no other numbers"),
    }
}
