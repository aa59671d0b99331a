//! Terms, and arithmetic.

use flora_format::{LIST, Offset, Term};

use super::Lowering;
use crate::pathlp::literal::{self, INFINITY};
use crate::pathlp::syntax::{Expr, Node};
use crate::terms::{code, codes, joined, recurse};

/// What an erroneous term becomes. It is never compiled.
const INVALID: Term<'static> = Term::NIL;

impl<'a> Lowering<'a, '_> {
    pub(super) fn term(&mut self, expr: &Expr<'_>) -> Term<'a> {
        let (arena, spelling, offset) = (self.arena, expr.span.of(self.text), self.at(expr));
        recurse(|| match expr.node {
            Node::Variable => self.variables.named(spelling, expr.span),
            Node::Name if spelling == "MODNAME" => self.own_module(offset),
            Node::Name | Node::Quoted | Node::Apply(..) => {
                let (name, args) = self.view(expr).unwrap_or_default();
                self.apply(name, args, offset)
            }
            Node::String => codes(arena, self.unquoted(expr)),
            Node::Code => spelling.chars().nth(1).map_or(INVALID, code),
            Node::Number { is_negative } => {
                match literal::number(arena, &spelling[usize::from(is_negative)..]) {
                    Ok(value) if is_negative => value.negated(arena).unwrap_or(INVALID),
                    Ok(value) => value,
                    Err(complaint) => self.invalid(expr, &complaint),
                }
            }
            Node::Infinity => Term::Float(INFINITY),
            Node::Cut => Term::Atom("!", offset),
            Node::Backquoted => self.prolog_term(expr.span).unwrap_or(INVALID),
            Node::List(items, tail) => {
                let items = self.terms(items);
                Term::list(arena, &items, tail.map_or(Term::NIL, |tail| self.term(tail)))
            }
            Node::Group(inner) => self.term(inner),
            Node::Braces(inner) => self.apply("{}", &[*inner], offset),
            Node::Step(step) => self.path(step, None),
            Node::Prefix(name, operand) => self.apply(name, &[*operand], offset),
            Node::Infix(".", sides) => self.apply(LIST, sides, offset),
            Node::Infix(name, sides) => self.apply(name, sides, offset),
            Node::And(parts) => self.chain(",", parts, offset),
            Node::Or(parts) => self.chain(";", parts, offset),
            Node::If(..) | Node::At(_) | Node::Into(_) => {
                self.invalid(expr, "this is a goal, and cannot stand for a value")
            }
        })
    }

    pub(super) fn terms(&mut self, exprs: &[Expr<'_>]) -> Vec<Term<'a>> {
        exprs.iter().map(|expr| self.term(expr)).collect()
    }

    fn apply(&mut self, name: &'a str, args: &[Expr<'_>], offset: Offset) -> Term<'a> {
        Term::apply(self.arena, name, &self.terms(args), offset)
    }

    fn chain(&mut self, name: &'a str, parts: &[Expr<'_>], offset: Offset) -> Term<'a> {
        joined(self.arena, name, &self.terms(parts), offset).unwrap_or(INVALID)
    }

    pub(super) fn unquoted(&mut self, expr: &Expr<'_>) -> &'a str {
        literal::unquote(self.arena, expr.span.of(self.text)).unwrap_or_else(|complaint| {
            self.error(expr, complaint, "");
            ""
        })
    }

    fn invalid(&mut self, expr: &Expr<'_>, message: &str) -> Term<'a> {
        self.error(expr, message, "");
        INVALID
    }

    /// The name of the module that the text is loaded into, which only the machine knows.
    pub(super) fn own_module(&mut self, offset: Offset) -> Term<'a> {
        self.outer_module.unwrap_or_else(|| {
            let name = self.variables.fresh();
            self.call("$module_name", &[Term::NIL, name], offset);
            name
        })
    }

    /// An arithmetic expression, with Prolog's functions for those that differ.
    pub(super) fn arithmetic(&mut self, expr: &Expr<'_>) -> Term<'a> {
        let (arena, offset) = (self.arena, self.at(expr));
        let (name, args) = match expr.ungrouped().node {
            Node::Infix(name, sides) => (name, &sides[..]),
            Node::Prefix(name, operand) => (name, std::slice::from_ref(operand)),
            Node::Apply(_, [_, ..]) => self.view(expr.ungrouped()).unwrap_or_default(),
            _ => return self.term(expr),
        };
        let mut args: Vec<_> = args.iter().map(|arg| recurse(|| self.arithmetic(arg))).collect();
        let name = match (name, &mut args[..]) {
            ("div", [_, _]) => "//",
            ("><", [_, _]) => "xor",
            ("**", [base, _]) => {
                *base = Term::apply(arena, "float", &[*base], offset);
                name
            }
            _ => name,
        };
        Term::apply(arena, name, &args, offset)
    }
}
