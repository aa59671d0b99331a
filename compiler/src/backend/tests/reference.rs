//! What a program means: an interpreter of its clauses that shares no code with the compiler.

use flora_format::object::{Comparison, TypeTest};
use flora_format::{Clause, Term};

use super::terms::{Cell, Heap, instantiate};

/// Each solution of `goal`, as text.
pub fn answers(program: &[Clause<'_>], goal: Clause<'_>) -> Vec<String> {
    let mut heap = Heap::default();
    let goal = instantiate(goal.term, &heap.variables(goal.variables.len()));
    let mut answers = Vec::new();
    let _ = Solver { program, heap, barriers: 0 }.solve(&goal, 0, &mut |solver| {
        answers.push(solver.heap.spell(&goal, &mut Vec::new()));
        Ok(())
    });
    answers
}

/// `Ok` backtracks as usual; `Err` skips all alternatives back to the barrier of that number.
type Outcome = Result<(), usize>;
type Continuation<'k, 'a> = &'k mut dyn FnMut(&mut Solver<'a>) -> Outcome;

struct Solver<'a> {
    program: &'a [Clause<'a>],
    heap: Heap,
    barriers: usize,
}

impl<'a> Solver<'a> {
    /// Runs `next` for each solution, and leaves the bindings as they were.
    fn solve(&mut self, goal: &Cell, cut: usize, next: Continuation<'_, 'a>) -> Outcome {
        let Cell::Apply(name, args) = goal else { unreachable!("all goals are callable") };
        let trail = self.heap.trail.len();
        let outcome = match (&**name, &**args) {
            ("!", []) => next(self).and(Err(cut)),
            (",", [a, b]) => self.solve(a, cut, &mut |solver| solver.solve(b, cut, next)),
            (";", [Cell::Apply(arrow, parts), otherwise]) if arrow.ends_with("->") => {
                match self.conditional(arrow, parts, cut, next) {
                    Ok(false) => self.solve(otherwise, cut, next),
                    outcome => outcome.map(drop),
                }
            }
            (";", [a, b]) => self.solve(a, cut, next).and_then(|()| self.solve(b, cut, next)),
            ("->" | "*->", parts) => self.conditional(name, parts, cut, next).map(drop),
            ("call", [goal]) => self.barrier(|solver, cut| solver.solve(goal, cut, next)),
            _ => match self.built_in(name, args) {
                Some(true) => next(self),
                Some(false) => Ok(()),
                None => self.barrier(|solver, cut| solver.call(goal, cut, next)),
            },
        };
        self.heap.undo(trail);
        outcome
    }

    fn barrier(&mut self, run: impl FnOnce(&mut Self, usize) -> Outcome) -> Outcome {
        self.barriers += 1;
        let barrier = self.barriers;
        run(self, barrier).or_else(|cut| if cut == barrier { Ok(()) } else { Err(cut) })
    }

    /// Whether the condition held.
    fn conditional(
        &mut self,
        arrow: &str,
        parts: &[Cell],
        cut: usize,
        next: Continuation<'_, 'a>,
    ) -> Result<bool, usize> {
        let mut held = false;
        self.barrier(|solver, local| {
            solver.solve(&parts[0], local, &mut |solver| {
                held = true;
                solver.solve(&parts[1], cut, next)?;
                if arrow == "->" { Err(local) } else { Ok(()) }
            })
        })?;
        Ok(held)
    }

    fn built_in(&mut self, name: &str, args: &[Cell]) -> Option<bool> {
        let heap = &mut self.heap;
        Some(match (name, args) {
            ("true", []) => true,
            ("fail", []) => false,
            ("\\+", [goal]) => self.solve(goal, 0, &mut |_| Err(usize::MAX)) != Err(usize::MAX),
            ("=", [a, b]) => heap.unify(a, b),
            ("is", [a, b]) => heap.unify(a, &Cell::Int(heap.evaluate(b))),
            ("==", [a, b]) => heap.identical(a, b),
            ("<", [a, b]) => heap.compare(Comparison::Less, a, b),
            ("var", [a]) => heap.has_type(TypeTest::Var, a),
            ("integer", [a]) => heap.has_type(TypeTest::Integer, a),
            ("compound", [a]) => heap.has_type(TypeTest::Compound, a),
            _ => return None,
        })
    }

    fn call(&mut self, goal: &Cell, cut: usize, next: Continuation<'_, 'a>) -> Outcome {
        for clause in self.program {
            let (head, body) = match clause.term.view() {
                Some((":-", &[head, body])) => (head, body),
                _ => (clause.term, Term::atom("true")),
            };
            let (trail, variables) =
                (self.heap.trail.len(), self.heap.variables(clause.variables.len()));
            if self.heap.unify(goal, &instantiate(head, &variables)) {
                self.solve(&instantiate(body, &variables), cut, next)?;
            }
            self.heap.undo(trail);
        }
        Ok(())
    }
}
