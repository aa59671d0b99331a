//! Meta variables. Each is short for an invocation whose name and list of arguments are variables.

use flora_format::{Offset, Term};

use super::Lowering;
use crate::flora::syntax::{Expr, Invocation, Node};
use crate::logic::{Formula, INVOCATION};

impl<'a> Lowering<'a> {
    /// Gives each meta variable of the sentence its two parts.
    pub(super) fn open_meta_variables(&mut self) {
        for number in 0..self.variables.len() {
            if self.variables[number].name.starts_with('@') {
                let parts = [self.fresh_variable(), self.fresh_variable()];
                self.variables[number].invocation =
                    Some(Term::apply(self.arena, INVOCATION, &parts, Offset::NONE));
            }
        }
    }

    /// Binds the meta variables themselves, for an answer to show.
    pub(super) fn bind_meta_variables(&mut self, offset: Offset) {
        for number in 0..self.variables.len() {
            if let Some(invocation) = self.variables[number].invocation {
                self.call("=", &[Term::Var(number as u32), invocation], offset);
            }
        }
    }

    pub(super) fn invocation(&mut self, method: &Invocation<'_>) -> Term<'a> {
        let (name, args) = (self.method_name(method), self.terms(method.args));
        let args = Term::list(self.arena, args, Term::NIL);
        Term::apply(self.arena, INVOCATION, &[name, args], method.name.offset())
    }

    pub(super) fn method_name(&mut self, method: &Invocation<'_>) -> Term<'a> {
        if is_invocation(&method.name) && !method.args.is_empty() {
            let message = "this stands for a method with all its arguments, so it takes no more";
            self.error(method.name.span, message, "write `M@(A)` for any method with one argument");
        }
        self.term(&method.name)
    }

    /// A comparison with an invocation on one side. Gives whether it is one.
    pub(super) fn compare_invocation(
        &mut self,
        name: &'a str,
        sides: [&Expr<'_>; 2],
        offset: Offset,
    ) -> bool {
        let goal = match name {
            "=.." if is_invocation(sides[0]) => {
                let &[method, args] = self.term(sides[0]).args() else { return true };
                let parts = [Term::list(self.arena, &[method], args), self.term(sides[1])];
                Formula::predicate(self.arena, "=", &parts, offset)
            }
            "=" | "\\=" | "==" | "\\==" if sides.into_iter().any(is_invocation) => {
                let sides = sides.map(|side| match side.ungrouped().node {
                    Node::Variable(_) | Node::MetaVariable(_) | Node::Invocation(_) => {
                        self.term(side)
                    }
                    _ => self.invocation(&Invocation { name: *side, args: &[] }),
                });
                Formula::predicate(self.arena, name, &sides, offset)
            }
            _ => return false,
        };
        self.goals.push(goal);
        true
    }
}

fn is_invocation(expr: &Expr<'_>) -> bool {
    matches!(expr.ungrouped().node, Node::MetaVariable(_) | Node::Invocation(_))
}
