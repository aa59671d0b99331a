//! Equalities, and the paths in heads that rest on them. `closure/equality.P` has the axioms.

use flora_format::object::Object;
use flora_format::{Offset, Term};

use super::Lowering;
use super::term::INVALID;
use crate::Diagnostic;
use crate::flora::syntax::{Expr, Invocation, Node};
use crate::logic::{
    Arrow, Atom, EQUALITY_ON, EQUATION, INVOCATION, LEVEL, PATH, Relation, Sentence,
};
use crate::span::Span;

/// Whether an object turns equality on.
pub fn has_equality(object: &Object) -> bool {
    let mut defined = object.definitions.iter().map(|it| object.predicates[it.predicate].name);
    defined.any(|name| &object.symbols[name] == LEVEL)
}

impl<'a> Lowering<'a> {
    pub fn require_equality(&mut self) {
        if !std::mem::replace(&mut self.program.has_equality, true) {
            self.program.sentences.push(Sentence::fact(EQUALITY_ON));
        }
    }

    pub(super) fn equality_head(&mut self, sides: &[Expr<'_>; 2], offset: Offset) {
        self.require_equality();
        self.equation(sides, offset);
    }

    pub(super) fn equation(&mut self, sides: &[Expr<'_>; 2], offset: Offset) {
        let args = self.terms(sides);
        self.emit(Atom { relation: Relation::Predicate(EQUATION), args, offset });
    }

    /// A path in a head: states that the method has a value, and names it after the path.
    pub(super) fn skolem(
        &mut self,
        span: Span,
        object: &Expr<'_>,
        arrow: Arrow,
        method: &Invocation<'_>,
    ) -> Term<'a> {
        if arrow.multivalued {
            let hint = "bind a variable to it in the body";
            self.error(span, "a set-valued path cannot stand in a head", hint);
            return INVALID;
        }
        if !arrow.inheritable && matches!(object.node, Node::Molecule(..) | Node::Apply(..)) {
            let hint =
                "if `.` ends a sentence, put a space after it; else put the object in parentheses";
            let warning = Diagnostic::warning(span.range(), "this is read as a path in a head");
            self.diagnostics.push(warning.with_hint(hint));
        }
        self.require_equality();
        let (arena, offset) = (self.arena, method.name.offset());
        let (object, name, args) =
            (self.term(object), self.method_name(method), self.terms(method.args));
        let invocation = match name.view() {
            Some((INVOCATION, _)) => name,
            _ => {
                Term::apply(arena, INVOCATION, &[name, Term::list(arena, args, Term::NIL)], offset)
            }
        };
        let step = Term::atom(if arrow.inheritable { "!" } else { "." });
        let value = Term::apply(arena, PATH, &[object, step, invocation], offset);
        self.emit(self.method_atom(object, arrow, name, args, value, offset));
        value
    }
}
