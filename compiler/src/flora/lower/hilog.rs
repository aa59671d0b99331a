//! Goals, heads and declarations whose predicate is a variable or a compound term.

use flora_format::{Offset, Term};

use super::Lowering;
use super::term::INVALID;
use crate::flora::skeleton::{APPLY, OPEN, predicate_name};
use crate::flora::syntax::{Expr, Node};
use crate::logic::{Atom, Relation};

/// What is applied first, and each list of arguments in turn.
type Spine<'e, 't> = (&'e Expr<'t>, Vec<&'t [Expr<'t>]>);

fn spine<'e, 't>(mut expr: &'e Expr<'t>) -> Spine<'e, 't> {
    let mut lists = Vec::new();
    while let Node::Apply(functor, args) = expr.node {
        lists.push(args);
        expr = functor.ungrouped();
    }
    lists.reverse();
    (expr, lists)
}

impl<'a> Lowering<'a> {
    pub(super) fn hilog_goal(&mut self, expr: &Expr<'_>) {
        let ((root, lists), offset) = (spine(expr), expr.offset());
        if let Some(symbol) = self.symbol(root) {
            return self.specialized(symbol, &lists, offset);
        }
        let (arena, root) = (self.arena, self.term(root));
        if let [args] = lists[..] {
            let args = [&[root], self.terms(args)].concat();
            return self.call(APPLY, &args, offset);
        }
        let list = |args: &&[Expr<'_>]| Term::list(arena, self.terms(args), Term::NIL);
        let lists: Vec<_> = lists.iter().map(list).collect();
        self.call("$hilog", &[root, Term::list(arena, &lists, Term::NIL)], offset);
    }

    pub(super) fn hilog_head(&mut self, expr: &Expr<'_>, functor: &Expr<'_>, args: &[Expr<'_>]) {
        let ((root, lists), offset) = (spine(expr), expr.offset());
        if let Some(symbol) = self.symbol(root) {
            return self.specialized(symbol, &lists, offset);
        }
        if !matches!(root.node, Node::Variable(_)) {
            let hint = "a predicate starts with a symbol or a variable";
            return self.error(root.span, "this cannot name the predicate of a head", hint);
        }
        let args = [&[self.term(functor)], self.terms(args)].concat();
        let args = self.arena.alloc_slice_copy(&args);
        self.emit(Atom { relation: Relation::Predicate(OPEN), args, offset });
    }

    /// Asks or states an atom of the predicate that is named after its skeleton.
    fn specialized(&mut self, symbol: &str, lists: &[&[Expr<'_>]], offset: Offset) {
        let name = predicate_name(symbol, lists.iter().map(|args| args.len()));
        let relation = Relation::Predicate(self.arena.alloc_str(&name));
        let args = self.terms(&lists.concat());
        self.emit(Atom { relation, args, offset });
    }

    /// `closure(_)/2`, as the name and the arity of its predicate.
    pub(super) fn skeleton_indicator(&mut self, skeleton: &Expr<'_>, arity: &Expr<'_>) -> Term<'a> {
        let (root, lists) = spine(skeleton);
        let is_general = lists.concat().iter().all(|arg| matches!(arg.node, Node::Variable(_)));
        let (Some(symbol), Ok(last @ 1..), true) =
            (self.symbol(root), arity.span.of(self.text).parse::<u16>(), is_general)
        else {
            let hint = "write a symbol with a variable for each argument, as in `closure(_)/2`";
            self.error(skeleton.span, "this is not the skeleton of a predicate", hint);
            return INVALID;
        };
        let counts = lists.iter().map(|args| args.len()).chain([last.into()]);
        let name = self.arena.alloc_str(&predicate_name(symbol, counts.clone()));
        let (arity, offset) = (Term::Int(counts.sum::<usize>() as i64), skeleton.offset());
        Term::apply(self.arena, "/", &[Term::Atom(name, offset), arity], offset)
    }
}
