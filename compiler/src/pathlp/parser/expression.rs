//! Formulas, terms and paths, by precedence climbing.

use bumpalo::collections::Vec;

use super::{Context, Parsed, Reader};
use crate::Diagnostic;
use crate::limits::{MOST_NESTING, too_deep};
use crate::pathlp::lexer::{Kind, ends_line, is_spaced_infix};
use crate::pathlp::syntax::{
    CLAUSE, COMPARISON, CONJUNCTION, DISJUNCTION, Edge, Expr, LITERAL, Node, SIGNED, Step, infix,
};
use crate::span::Span;
use crate::terms::recurse;

/// The priority of `goal@module`.
const QUALIFIED: u16 = 800;

impl<'t> Reader<'_, 't> {
    pub(super) fn expression(&mut self, most: u16) -> Parsed<Expr<'t>> {
        self.nested(|reader| reader.operation(most))
    }

    /// Every cycle of the grammar passes through here.
    fn nested(&mut self, read: impl FnOnce(&mut Self) -> Parsed<Expr<'t>>) -> Parsed<Expr<'t>> {
        if self.nesting == MOST_NESTING {
            return Err(too_deep(self.origins.range(self.token.span)));
        }
        self.nesting += 1;
        let read = recurse(|| read(self));
        self.nesting -= 1;
        read
    }

    fn operation(&mut self, most: u16) -> Parsed<Expr<'t>> {
        let start = self.token.span;
        let (mut left, mut level) = self.prefixed()?;
        loop {
            let fits = |priority: u16| level < priority && priority <= most;
            let node;
            (node, level) = match self.spelling() {
                "" | "]" | ")" => return Ok(left),
                _ if self.at_conjunction() && fits(CONJUNCTION) => {
                    (Node::And(self.series(left, CONJUNCTION, Self::at_conjunction)?), CONJUNCTION)
                }
                _ if self.at_disjunction() && fits(DISJUNCTION) => {
                    (Node::Or(self.series(left, DISJUNCTION, Self::at_disjunction)?), DISJUNCTION)
                }
                ";" | "," => return Ok(left),
                "@" if fits(QUALIFIED) => {
                    self.advance();
                    (Node::At(self.tree.alloc([left, self.primary()?])), QUALIFIED)
                }
                spelling => match infix(spelling) {
                    Some((name, priority, [on_left, on_right]))
                        if priority <= most
                            && level <= on_left
                            && (priority < CONJUNCTION || self.context != Context::Sentence) =>
                    {
                        self.advance();
                        let right = match name {
                            "=" => self.unified()?,
                            _ => self.expression(on_right)?,
                        };
                        (Node::Infix(name, self.tree.alloc([left, right])), priority)
                    }
                    _ => return Ok(left),
                },
            };
            left = self.node(start, node);
        }
    }

    fn at_conjunction(&self) -> bool {
        self.at("and") || self.at(",") && self.context != Context::Arguments
    }

    fn at_disjunction(&self) -> bool {
        self.at("or") || self.at(";") && !self.ends_sentence()
    }

    fn series(
        &mut self,
        first: Expr<'t>,
        priority: u16,
        goes_on: fn(&Self) -> bool,
    ) -> Parsed<&'t [Expr<'t>]> {
        let mut parts = bumpalo::vec![in self.tree; first];
        while goes_on(self) {
            self.advance();
            parts.push(self.expression(priority - 1)?);
        }
        Ok(parts.into_bump_slice())
    }

    /// The right side of `=`, where a symbol that two spaces follow is a functor.
    fn unified(&mut self) -> Parsed<Expr<'t>> {
        let outer = std::mem::replace(&mut self.is_after_equals, true);
        let left = self.expression(COMPARISON - 1)?;
        self.is_after_equals = outer;
        match self.token.kind {
            Kind::Symbol(name) if is_spaced_infix(self.text, self.token) => {
                self.advance();
                let sides = self.tree.alloc([left, self.nested(Self::unified)?]);
                Ok(self.node(left.span, Node::Infix(name, sides)))
            }
            _ => Ok(left),
        }
    }

    /// An operand, and its priority.
    fn prefixed(&mut self) -> Parsed<(Expr<'t>, u16)> {
        let start = self.token.span;
        let (name, priority) = match self.spelling() {
            "if" if self.takes_operand() => return Ok((self.conditional()?, LITERAL)),
            "not" if self.takes_operand() => ("not", LITERAL),
            "\\+" => ("\\+", LITERAL),
            "-" if !self.at_negative_number() => ("-", SIGNED),
            "+" => ("+", SIGNED),
            "\\" => ("\\", SIGNED),
            _ => return Ok((self.path()?, 0)),
        };
        self.advance();
        let operand = self.tree.alloc(self.expression(priority)?);
        Ok((self.node(start, Node::Prefix(name, operand)), priority))
    }

    /// Whether the keyword at hand is followed by something for it to apply to.
    fn takes_operand(&self) -> bool {
        match self.lexer.clone().token().kind {
            Kind::Symbol(symbol) => matches!(symbol, "(" | "[" | "{" | "\\+" | "-" | "*"),
            kind => kind != Kind::End,
        }
    }

    fn at_negative_number(&self) -> bool {
        let next = self.lexer.clone().token();
        self.at("-") && next.kind == Kind::Number && next.span.start == self.token.span.end
    }

    /// Where `then if` nests them, the outermost ones get the `else`s that there are.
    fn conditional(&mut self) -> Parsed<Expr<'t>> {
        let (mut conditions, mut otherwise) = (Vec::new_in(self.tree), Vec::new_in(self.tree));
        while self.at("if") && self.takes_operand() {
            conditions.push((self.advance(), self.expression(DISJUNCTION)?));
            self.expect("then")?;
        }
        let mut then = self.expression(DISJUNCTION)?;
        while otherwise.len() < conditions.len() && self.eat("else") {
            otherwise.push(self.expression(LITERAL)?);
        }
        let otherwise = otherwise.into_bump_slice();
        for (depth, (start, condition)) in conditions.into_iter().enumerate().rev() {
            let parts = self.tree.alloc([condition, then]);
            then = self.node(start, Node::If(parts, otherwise.iter().nth_back(depth)));
        }
        Ok(then)
    }

    fn path(&mut self) -> Parsed<Expr<'t>> {
        let mut from = self.primary()?;
        loop {
            let edge = match self.spelling() {
                "." if self.is_after_equals && is_spaced_infix(self.text, self.token) => {
                    return Ok(from);
                }
                "." => Edge::Value,
                ".." => Edge::Untabled,
                "!" => Edge::Type,
                _ => return Ok(from),
            };
            if let Node::Step(Step { cardinality: Some(_), .. }) = from.node {
                return Err(
                    self.error(self.token.span, "only the last edge can have a cardinality")
                );
            }
            if edge == Edge::Value && self.is_attached() && ends_line(self.text, self.token) {
                let warning = "this `.` is a step, so the path goes on in the next line";
                let warning = Diagnostic::warning(self.origins.range(self.token.span), warning);
                self.warnings.push(warning.with_hint("a sentence ends with `;`"));
            }
            self.advance();
            let label = self.primary()?;
            let guards = if self.eat("[") { self.arguments("]")? } else { &[] };
            let has_cardinality = edge == Edge::Type && self.eat("{");
            let cardinality = has_cardinality.then(|| self.cardinality()).transpose()?;
            let step = self.tree.alloc(Step { from, edge, label, guards, cardinality });
            from = self.node(from.span, Node::Step(step));
        }
    }

    /// After its `{`. A single bound is both.
    fn cardinality(&mut self) -> Parsed<[Expr<'t>; 2]> {
        let least = self.primary()?;
        let most = if self.eat("..") { self.primary()? } else { least };
        self.expect("}").map(|()| [least, most])
    }

    fn primary(&mut self) -> Parsed<Expr<'t>> {
        let (start, is_negative) = (self.token.span, self.at("-") && self.at_negative_number());
        if is_negative {
            self.advance();
        }
        let node = match self.token.kind {
            Kind::Variable => Node::Variable,
            Kind::Name => Node::Name,
            Kind::Quoted => Node::Quoted,
            Kind::String => Node::String,
            Kind::Backquoted => Node::Backquoted,
            Kind::Code => Node::Code,
            Kind::Number => Node::Number { is_negative },
            Kind::Symbol("*") => Node::Infinity,
            Kind::Symbol("!") => Node::Cut,
            Kind::Symbol("(") => return self.enclosed(")", Node::Group),
            Kind::Symbol("{") => return self.enclosed("}", Node::Braces),
            Kind::Symbol("[") => return self.list(),
            _ => return Err(self.expected("a term")),
        };
        self.advance();
        let symbol = self.node(start, node);
        if !(matches!(node, Node::Name | Node::Quoted) && self.is_attached() && self.eat("(")) {
            return Ok(symbol);
        }
        let args = if self.eat(")") { &[] } else { self.arguments(")")? };
        Ok(self.node(start, Node::Apply(self.tree.alloc(symbol), args)))
    }

    fn enclosed(&mut self, closing: &str, node: fn(&'t Expr<'t>) -> Node<'t>) -> Parsed<Expr<'t>> {
        let start = self.advance();
        let inner = self.within(Context::Parentheses, |it| it.expression(CLAUSE))?;
        self.expect(closing)?;
        Ok(self.node(start, node(self.tree.alloc(inner))))
    }

    fn list(&mut self) -> Parsed<Expr<'t>> {
        let start = self.advance();
        let items = if self.at("]") { &[] } else { self.items()? };
        let tail =
            self.eat("|").then(|| self.within(Context::Arguments, |it| it.expression(LITERAL)));
        let tail = tail.transpose()?.map(|tail| &*self.tree.alloc(tail));
        self.expect("]")?;
        let list = self.node(start, Node::List(items, tail));
        let names_module = matches!(self.token.kind, Kind::Name | Kind::Quoted | Kind::Variable)
            && self.is_attached()
            && !matches!(self.spelling(), "and" | "or" | "then" | "else");
        if !names_module {
            return Ok(list);
        }
        let parts = self.tree.alloc([list, self.primary()?]);
        Ok(self.node(start, Node::Into(parts)))
    }

    fn arguments(&mut self, closing: &str) -> Parsed<&'t [Expr<'t>]> {
        let items = self.items()?;
        self.expect(closing).map(|()| items)
    }

    fn items(&mut self) -> Parsed<&'t [Expr<'t>]> {
        self.within(Context::Arguments, |it| {
            let first = it.expression(DISJUNCTION)?;
            it.series(first, DISJUNCTION + 1, |it| it.at(","))
        })
    }

    fn within<T>(&mut self, context: Context, read: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.context, context);
        let read = read(self);
        self.context = outer;
        read
    }

    /// What reaches from `start` to the last token that was taken.
    fn node(&self, start: Span, node: Node<'t>) -> Expr<'t> {
        Expr { node, span: start.to(self.previous) }
    }
}
