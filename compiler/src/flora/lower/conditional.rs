//! `if … then … else`.

use flora_format::{Offset, Term};

use super::Lowering;
use crate::flora::syntax::Expr;
use crate::logic::{Argument, Atom, Formula, Relation};

impl<'a> Lowering<'a> {
    /// `'$condition'(C, Holds), (Holds == true -> A ; B)`, so the branches stay in the clause.
    pub(super) fn conditional(&mut self, parts: &[Expr<'_>; 3], offset: Offset) {
        let arena = self.arena;
        let [mut test, then, otherwise] = parts.each_ref().map(|part| self.formula(part));
        if !test.conjuncts().iter().all(is_test) {
            let holds = self.fresh_variable();
            let args = arena.alloc([Argument::Goal(test), Argument::Term(holds)]);
            self.goals.push(Formula::Meta { name: "$condition", args, offset });
            test = Formula::predicate(arena, "==", &[holds, Term::atom("true")], offset);
        }
        let args = arena.alloc([test, then].map(Argument::Goal));
        let guarded = Formula::Meta { name: "->", args, offset };
        self.goals.push(Formula::Or(arena.alloc([guarded, otherwise])));
    }
}

/// Whether `goal` has at most one solution, and no undefined one.
fn is_test(goal: &Formula<'_>) -> bool {
    match goal {
        Formula::Atom(Atom { relation: Relation::Predicate(name), args: [_, _], .. }) => {
            ["=", "\\=", "==", "\\==", "is", "<", ">", "=<", ">=", "=:=", "=\\="].contains(name)
        }
        _ => matches!(goal, Formula::Operand(..)),
    }
}
