//! Arithmetic, which FLORA evaluates wherever it stands.

use crate::Diagnostic;
use flora_format::{Offset, Term};

use super::{Lowering, Position};
use crate::flora::syntax::{Expr, Node};
use crate::logic::Formula;
use crate::terms::recurse;

impl<'a> Lowering<'a> {
    /// The value of an arithmetic expression. If a goal computes it, `target` is the result.
    pub(super) fn arithmetic(&mut self, expr: &Expr<'_>, target: Option<Term<'a>>) -> Term<'a> {
        if is_date(expr.span.of(self.text)) {
            let warning =
                Diagnostic::warning(expr.span.range(), "this is a subtraction, not a date");
            self.diagnostics.push(warning.with_hint("put a date in single quotes"));
        }
        let [value] = self.evaluable([expr]);
        if is_literal(value) {
            return value;
        }
        let result = target.unwrap_or_else(|| self.fresh_variable());
        self.assign(result, value, expr.offset());
        result
    }

    pub(super) fn assign(&mut self, result: Term<'a>, value: Term<'a>, offset: Offset) {
        self.call("is", &[result, value], offset);
        self.note_number(result);
    }

    /// The expressions as Prolog evaluates them. Their operands are checked after all their paths,
    /// since any of those may bind one.
    pub(super) fn evaluable<const N: usize>(&mut self, exprs: [&Expr<'_>; N]) -> [Term<'a>; N] {
        let mut operands = Vec::new();
        let terms = exprs.map(|expr| self.expression(expr, &mut operands));
        for (operand, offset) in operands {
            if !matches!(operand, Term::Var(number) if self.variables[number as usize].is_number) {
                self.goals.push(Formula::Operand(operand, offset));
                self.note_number(operand);
            }
        }
        terms
    }

    /// Records that the goals so far bind `term` to a number.
    pub(super) fn note_number(&mut self, term: Term<'a>) {
        if let Term::Var(number) = term
            && !std::mem::replace(&mut self.variables[number as usize].is_number, true)
        {
            self.numbers.push(number);
        }
    }

    fn expression(&mut self, expr: &Expr<'_>, operands: &mut Vec<(Term<'a>, Offset)>) -> Term<'a> {
        let expr = expr.ungrouped();
        let Some((name, args)) = self.operation(expr) else {
            // Even in a head a path is followed, as the object that it would make is no number.
            let is_path = matches!(expr.subject().node, Node::Path(..));
            let position = if is_path { Position::Body } else { self.position };
            let operand = self.within(position, |lowering| lowering.term(expr));
            operands.extend((!is_literal(operand)).then_some((operand, expr.offset())));
            return operand;
        };
        let mut values = [Term::NIL; 2];
        for (value, arg) in values.iter_mut().zip(args) {
            *value = recurse(|| self.expression(arg, operands));
        }
        let values = &values[..args.len()];
        self.fold(name, values)
            .unwrap_or_else(|| Term::apply(self.arena, name, values, expr.offset()))
    }

    /// The operator or function that `expr` applies, and its one or two arguments, if any.
    fn operation<'t>(&self, expr: &Expr<'t>) -> Option<(&'a str, &'t [Expr<'t>])> {
        match expr.node {
            Node::Sign(sign, operand) => Some((sign, std::slice::from_ref(operand))),
            Node::Arithmetic("><", operands) => Some(("xor", operands)),
            Node::Arithmetic(operator, operands) => Some((operator, operands)),
            _ => self.view(expr).filter(|&(name, args)| match (name, args) {
                ("div" | "mod" | "rem" | "xor", [_, _]) => {
                    !expr.span.of(self.text).starts_with('\'')
                }
                _ => is_function(name, args.len()),
            }),
        }
    }

    /// The result of an operation on literals, where it is exact.
    fn fold(&mut self, name: &str, values: &[Term<'a>]) -> Option<Term<'a>> {
        use Term::{Big, Float, Int};
        match (name, values) {
            ("+", &[value]) => Some(value),
            ("-", &[Int(value)]) => value.checked_neg().map(Int),
            ("-", &[value @ (Float(_) | Big(_))]) if self.allowance.spend_on_term(value) => {
                value.negated(self.arena)
            }
            ("+", &[Int(left), Int(right)]) => left.checked_add(right).map(Int),
            ("-", &[Int(left), Int(right)]) => left.checked_sub(right).map(Int),
            ("*", &[Int(left), Int(right)]) => left.checked_mul(right).map(Int),
            _ => None,
        }
    }
}

fn is_date(text: &str) -> bool {
    text.len() == 10
        && text
            .bytes()
            .zip(b"0000-00-00")
            .all(|(byte, &form)| byte == form || form == b'0' && byte.is_ascii_digit())
}

fn is_literal(term: Term<'_>) -> bool {
    matches!(term, Term::Int(_) | Term::Big(_) | Term::Float(_))
}

/// The functions that the machine evaluates, besides the operators.
fn is_function(name: &str, arity: usize) -> bool {
    let names = match arity {
        0 => "pi e epsilon",
        1 => {
            "abs sign sqrt exp log log2 log10 sin cos tan asin acos atan sinh cosh tanh asinh \
             acosh atanh float integer floor ceiling round truncate float_integer_part \
             float_fractional_part msb succ"
        }
        2 => "min max gcd atan atan2 log copysign",
        _ => "",
    };
    names.split_ascii_whitespace().any(|known| known == name)
}
