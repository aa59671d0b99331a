//! Connectives and operators, from the loosest to the tightest.

use bumpalo::collections::Vec;

use super::{Kind, Parsed, Parser};
use crate::flora::syntax::{Expr, Node};

/// How tightly an infix operator binds.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Comparison,
    Sum,
    Product,
    Power,
}

const COMPARISONS: [&str; 21] = [
    "=", "\\=", "==", "\\==", "=@=", "\\=@=", "@<", "@>", "@=<", "@>=", "=..", "<", ">", "=<",
    ">=", "=:=", "=\\=", "is", ":=", ":=:", "in",
];
const INFIX: [(Level, &[&str]); 4] = [
    (Level::Comparison, &COMPARISONS),
    (Level::Sum, &["+", "-", "/\\", "\\/", "><", "xor"]),
    (Level::Product, &["*", "/", "div", "mod", "rem", "<<", ">>"]),
    (Level::Power, &["**", "^"]),
];
pub(super) const NEGATIONS: [&str; 3] = ["not", "tnot", "\\+"];

/// Whether `name` is an operator when a formula follows it.
pub(in crate::flora) fn is_keyword(name: &str) -> bool {
    name == "if" || NEGATIONS.contains(&name)
}

impl<'t> Parser<'t, '_> {
    pub(super) fn formula(&mut self) -> Parsed<Expr<'t>> {
        self.disjunction(Self::conjunction)
    }

    /// An argument or a list item: a formula in which a comma needs parentheses.
    pub(super) fn argument(&mut self) -> Parsed<Expr<'t>> {
        self.disjunction(Self::literal)
    }

    /// A term with arithmetic, but with no comparison or connective.
    pub(super) fn value(&mut self) -> Parsed<Expr<'t>> {
        self.operation(Level::Sum)
    }

    fn disjunction(&mut self, part: fn(&mut Self) -> Parsed<Expr<'t>>) -> Parsed<Expr<'t>> {
        self.sequence(Kind::Semicolon, Node::Or, |parser| parser.implication(part))
    }

    /// Prolog's `Condition -> Then`.
    fn implication(&mut self, part: fn(&mut Self) -> Parsed<Expr<'t>>) -> Parsed<Expr<'t>> {
        let condition = part(self)?;
        if !matches!(self.token.kind, Kind::Arrow(_)) || !self.eat_word("->") {
            return Ok(condition);
        }
        let then = self.nested(|parser| parser.implication(part))?;
        Ok(self.infix("->", condition, then))
    }

    pub(super) fn conjunction(&mut self) -> Parsed<Expr<'t>> {
        self.sequence(Kind::Comma, Node::And, Self::literal)
    }

    /// Parts with `separator` between them. Empty ones are ignored.
    fn sequence(
        &mut self,
        separator: Kind,
        join: fn(&'t [Expr<'t>]) -> Node<'t>,
        part: impl Fn(&mut Self) -> Parsed<Expr<'t>>,
    ) -> Parsed<Expr<'t>> {
        let start = self.token.span.start;
        let mut parts = Vec::new_in(self.tree);
        if !self.at(separator) {
            let first = part(self)?;
            if !self.at(separator) {
                return Ok(first);
            }
            parts.push(first);
        }
        while self.eat(separator) {
            if !self.at(separator) && !self.at_end_of_formula() {
                parts.push(part(self)?);
            }
        }
        Ok(match parts.into_bump_slice() {
            [] => self.nothing(),
            [only] => *only,
            parts => self.close(start, join(parts)),
        })
    }

    fn at_end_of_formula(&self) -> bool {
        use Kind::{CloseBrace, CloseParen, EndOfText, FullStop, If, Semicolon};
        matches!(self.token.kind, FullStop | EndOfText | CloseParen | CloseBrace | Semicolon | If)
    }

    fn literal(&mut self) -> Parsed<Expr<'t>> {
        self.operation(Level::Comparison)
    }

    /// Operands joined by the operators that bind at least as tightly as `loosest`.
    fn operation(&mut self, loosest: Level) -> Parsed<Expr<'t>> {
        self.nested(|parser| {
            let mut left = parser.operand()?;
            if loosest == Level::Comparison {
                left = parser.invoked(left)?;
            }
            while let Some((level, operator)) = parser.infix_operator()
                && level >= loosest
            {
                parser.advance();
                let right = parser.operation(match level {
                    Level::Comparison => Level::Sum,
                    Level::Sum => Level::Product,
                    Level::Product | Level::Power => Level::Power,
                })?;
                if level == Level::Comparison {
                    let right = parser.invoked(right)?;
                    return parser.comparison(operator, left, right);
                }
                let node = Node::Arithmetic(operator, parser.tree.alloc([left, right]));
                left = parser.close(left.span.start, node);
            }
            Ok(left)
        })
    }

    fn comparison(&self, name: &'static str, left: Expr<'t>, right: Expr<'t>) -> Parsed<Expr<'t>> {
        if self.infix_operator().is_some() {
            let message =
                format!("`{}` cannot follow `{name}` without parentheses", self.spelling());
            return Err(self.error(message, "write two goals with `,` between them"));
        }
        Ok(self.infix(name, left, right))
    }

    fn infix_operator(&self) -> Option<(Level, &'static str)> {
        if !self.at(Kind::Operator) && !self.at(Kind::Name) {
            return None;
        }
        let spelling = self.spelling();
        INFIX.iter().find_map(|&(level, operators)| {
            operators.iter().find(|&&known| known == spelling).map(|&known| (level, known))
        })
    }

    /// `not`, `tnot` and `if` are keywords only before a formula, and symbols elsewhere.
    fn operand(&mut self) -> Parsed<Expr<'t>> {
        let (start, spelling) = (self.token.span.start, self.spelling());
        if spelling == "if" && self.precedes_formula() {
            self.advance();
            let condition = self.formula()?;
            return self.branches(start, condition);
        }
        if let Some(negation) = NEGATIONS.into_iter().find(|&known| known == spelling)
            && self.precedes_formula()
        {
            self.advance();
            let goal = self.literal()?;
            return Ok(self.close(start, Node::Negation(negation, self.tree.alloc(goal))));
        }
        let reference = self.reference()?;
        match reference.node {
            Node::Apply(_, goals) if spelling == "if" && self.spelling() == "then" => {
                self.branches(start, Expr { node: Node::And(goals), ..reference })
            }
            _ => Ok(reference),
        }
    }

    fn precedes_formula(&self) -> bool {
        let next = self.peek();
        match next.kind {
            Kind::OpenParen | Kind::OpenBracket | Kind::Bang | Kind::At => {
                next.span.start > self.token.span.end
            }
            Kind::Operator => matches!(next.span.of(self.text), "-" | "+" | "\\" | "\\+"),
            Kind::Name => !matches!(next.span.of(self.text), "then" | "else"),
            Kind::Quoted | Kind::Variable | Kind::Number | Kind::String => true,
            _ => false,
        }
    }

    /// `then Goal`, and `else Goal` if it is there.
    fn branches(&mut self, start: u32, condition: Expr<'t>) -> Parsed<Expr<'t>> {
        if !self.eat_word("then") {
            return Err(self.expected("`then`"));
        }
        let then = self.literal()?;
        let otherwise = if self.eat_word("else") { self.literal()? } else { self.nothing() };
        Ok(self.close(start, Node::If(self.tree.alloc([condition, then, otherwise]))))
    }
}
