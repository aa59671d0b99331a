//! Terms, molecules, paths and aggregates.

use bumpalo::collections::Vec;

use super::formula::NEGATIONS;
use super::{Kind, Parsed, Parser};
use crate::Diagnostic;
use crate::flora::syntax::{Aggregate, Expr, Invocation, Item, Node, Property};
use crate::logic::{Aggregator, Arrow};

impl<'t> Parser<'t, '_> {
    /// A term and all that follows it: classes, frames and steps, from left to right.
    pub(super) fn reference(&mut self) -> Parsed<Expr<'t>> {
        if self.at(Kind::Bang) {
            return Ok(self.leaf(Node::Cut));
        }
        let mut object = self.signed()?;
        loop {
            object = self.steps(object)?;
            let property = if self.eat(Kind::OpenBracket) {
                Property::Frame(self.frame()?)
            } else if self.eat(Kind::Colon) {
                Property::Member(self.class()?)
            } else if self.eat(Kind::DoubleColon) {
                Property::Subclass(self.class()?)
            } else {
                return Ok(object);
            };
            let node = Node::Molecule(self.tree.alloc(object), self.tree.alloc(property));
            object = self.close(object.span.start, node);
        }
    }

    /// A class takes the steps that follow it, but a frame belongs to the whole molecule.
    fn class(&mut self) -> Parsed<Expr<'t>> {
        let class = self.signed()?;
        self.steps(class)
    }

    fn steps(&mut self, mut object: Expr<'t>) -> Parsed<Expr<'t>> {
        loop {
            let (inheritable, multivalued) = match self.token.kind {
                Kind::Dot => (false, false),
                Kind::DoubleDot => (false, true),
                Kind::Bang => (true, false),
                Kind::DoubleBang => (true, true),
                _ => return Ok(object),
            };
            let step = self.advance();
            let name = self.primary().map_err(|error| self.missing_method(step, error))?;
            let method = self.invocation(name)?;
            self.warn_of_signed_object(&object);
            let arrow = Arrow { inheritable, multivalued, signature: false, boolean: false };
            let node = Node::Path(self.tree.alloc(object), arrow, self.tree.alloc(method));
            object = self.close(object.span.start, node);
        }
    }

    fn warn_of_signed_object(&mut self, object: &Expr<'t>) {
        if let Node::Sign(sign, operand) = object.node
            && !matches!(operand.node, Node::Number)
        {
            let message =
                format!("this `{sign}` applies to the start of the path, not to its value");
            let hint = format!("say which is meant: `{sign}(X.m)` or `({sign}X).m`");
            self.diagnostics
                .push(Diagnostic::warning(object.span.range(), message).with_hint(hint));
        }
    }

    fn invocation(&mut self, name: Expr<'t>) -> Parsed<Invocation<'t>> {
        let args = if !self.eat(Kind::At) {
            &[]
        } else if self.eat(Kind::OpenParen) {
            self.arguments()?
        } else {
            std::slice::from_ref(self.tree.alloc(self.signed()?))
        };
        Ok(Invocation { name, args })
    }

    /// `name`, or the invocation that it starts.
    pub(super) fn invoked(&mut self, name: Expr<'t>) -> Parsed<Expr<'t>> {
        if !self.at(Kind::At) {
            return Ok(name);
        }
        let method = self.invocation(name)?;
        Ok(self.close(name.span.start, Node::Invocation(self.tree.alloc(method))))
    }

    /// What follows `[`.
    fn frame(&mut self) -> Parsed<&'t [Item<'t>]> {
        let mut items = Vec::new_in(self.tree);
        loop {
            while self.eat(Kind::Semicolon) || self.eat(Kind::Comma) {}
            if self.eat(Kind::CloseBracket) {
                return Ok(items.into_bump_slice());
            }
            let item = self.item()?;
            if !matches!(self.token.kind, Kind::Semicolon | Kind::Comma | Kind::CloseBracket) {
                let wanted = if item.arrow.is_some() { "`;`, `,` or `]`" } else { "an arrow" };
                return Err(self.expected(wanted));
            }
            items.push(item);
        }
    }

    fn item(&mut self) -> Parsed<Item<'t>> {
        let transactional = self.eat(Kind::Hash);
        let name = self.value().map_err(|error| self.instead("a method or `]`", error))?;
        let method = self.invocation(name)?;
        let Kind::Arrow(arrow) = self.token.kind else {
            return Ok(Item { transactional, method, arrow: None, values: &[] });
        };
        self.advance();
        let values = if !self.eat(Kind::OpenBrace) {
            let value = self.value().map_err(|error| self.instead("the method's value", error))?;
            std::slice::from_ref(self.tree.alloc(value))
        } else if self.eat(Kind::CloseBrace) {
            &[]
        } else {
            let members = self.comma_separated(Self::value)?;
            self.expect(Kind::CloseBrace, "`,` or `}`")?;
            &*members
        };
        Ok(Item { transactional, method, arrow: Some(arrow), values })
    }

    /// A sign binds tighter than a step or any infix operator.
    fn signed(&mut self) -> Parsed<Expr<'t>> {
        if self.at(Kind::Operator)
            && let Some(sign) = ["-", "+", "\\"].into_iter().find(|&sign| sign == self.spelling())
            && !self.at_lone_operator()
        {
            let start = self.advance().span.start;
            let operand = self.nested(Self::signed)?;
            return Ok(self.close(start, Node::Sign(sign, self.tree.alloc(operand))));
        }
        self.primary()
    }

    /// An operator that is a whole argument is a symbol, as in `compare(<, A, B)`.
    fn at_lone_operator(&self) -> bool {
        matches!(self.peek().kind, Kind::Comma | Kind::CloseParen | Kind::CloseBracket | Kind::Bar)
    }

    fn primary(&mut self) -> Parsed<Expr<'t>> {
        let start = self.token.span.start;
        let mut term = match self.token.kind {
            Kind::Name => self.leaf(Node::Name),
            Kind::Quoted => self.leaf(Node::Quoted),
            Kind::Variable => self.variable(self.in_aggregate),
            Kind::Number => return Ok(self.leaf(Node::Number)),
            Kind::String => return Ok(self.leaf(Node::String)),
            Kind::OpenBracket => return self.list(),
            Kind::OpenParen => self.group()?,
            Kind::Operator if self.is_applied() || self.at_lone_operator() => self.leaf(Node::Name),
            Kind::Operator if self.spelling() == "<" => return self.dynamic_load(),
            Kind::At if self.at_meta_variable() => return Ok(self.variable(self.in_aggregate)),
            _ => return Err(self.expected_term()),
        };
        if self.at(Kind::OpenBrace) && matches!(term.node, Node::Name) {
            return self.aggregate(term);
        }
        // Only a symbol may have a space before its arguments.
        while self.at(Kind::OpenParen)
            && (self.token.span.start == self.previous_end || matches!(term.node, Node::Name))
        {
            self.advance();
            // A proposition may be written `p()`.
            if matches!(term.node, Node::Name | Node::Quoted) && self.eat(Kind::CloseParen) {
                break;
            }
            let is_negation = NEGATIONS.contains(&term.span.of(self.text));
            let args = if is_negation { self.negated_goals()? } else { self.arguments()? };
            term = self.close(start, Node::Apply(self.tree.alloc(term), args));
        }
        Ok(term)
    }

    /// What follows `(` after a functor.
    fn arguments(&mut self) -> Parsed<&'t [Expr<'t>]> {
        let args = self.comma_separated(Self::argument)?;
        if let Some(last) = args.last_mut()
            && self.eat(Kind::Bar)
        {
            let condition = self.conjunction()?;
            *last = self.infix("|", *last, condition);
        }
        if self.at(Kind::If) {
            let hint = "a rule as an argument has parentheses of its own: `assert((p :- q))`";
            return Err(Box::new(self.expected("`,` or `)`").with_hint(hint)));
        }
        self.expect(Kind::CloseParen, "`,` or `)`")?;
        Ok(args)
    }

    /// What follows `not(`: a whole formula, so that `,` binds tighter than `;`.
    fn negated_goals(&mut self) -> Parsed<&'t [Expr<'t>]> {
        let formula = self.formula()?;
        self.expect(Kind::CloseParen, "`)`")?;
        Ok(match formula.node {
            Node::And(goals @ [_, ..]) => goals,
            _ => self.tree.alloc([formula]),
        })
    }

    fn group(&mut self) -> Parsed<Expr<'t>> {
        let start = self.advance().span.start;
        let mut inner = self.formula()?;
        if self.eat(Kind::If) {
            let body = self.formula()?;
            inner = self.infix(":-", inner, body);
        }
        self.expect(Kind::CloseParen, "`)`")?;
        Ok(self.close(start, Node::Group(self.tree.alloc(inner))))
    }

    fn list(&mut self) -> Parsed<Expr<'t>> {
        let start = self.advance().span.start;
        if self.eat(Kind::CloseBracket) {
            return Ok(self.close(start, Node::List(&[], None)));
        }
        let items = self.comma_separated(Self::argument)?;
        let tail =
            if self.eat(Kind::Bar) { Some(&*self.tree.alloc(self.argument()?)) } else { None };
        self.expect(Kind::CloseBracket, if tail.is_some() { "`]`" } else { "`,`, `|` or `]`" })?;
        Ok(self.close(start, Node::List(items, tail)))
    }

    fn dynamic_load(&mut self) -> Parsed<Expr<'t>> {
        let start = self.advance().span.start;
        let files = self.comma_separated(|parser| parser.nested(Self::primary))?;
        if !self.eat_word(">") {
            return Err(self.expected("`,` or the `>` that ends a list of files"));
        }
        let files = self.tree.alloc(self.close(start, Node::List(files, None)));
        Ok(self.close(start, Node::DynamicLoad(files)))
    }

    /// What follows an aggregate's name.
    fn aggregate(&mut self, name: Expr<'t>) -> Parsed<Expr<'t>> {
        let spelling = name.span.of(self.text);
        let operator = Aggregator::ALL.into_iter().find(|known| known.name() == spelling);
        let operator = operator.ok_or_else(|| self.unknown_aggregate(name.span))?;
        self.advance();
        if self.at_list_operand() {
            let list = self.nested(Self::value)?;
            self.expect(Kind::CloseBrace, "`}` after the list")?;
            let node = Node::ListAggregate(operator, self.tree.alloc(list));
            return Ok(self.close(name.span.start, node));
        }
        let nested = std::mem::replace(&mut self.in_aggregate, true);
        let value = self.aggregate_variable(true)?;
        let mut groups: &[_] = &[];
        if self.eat(Kind::OpenBracket) && !self.eat(Kind::CloseBracket) {
            groups = self.comma_separated(|parser| parser.aggregate_variable(nested))?;
            self.expect(Kind::CloseBracket, "`,` or `]`")?;
        }
        if !self.eat(Kind::Semicolon) {
            return Err(self.malformed_aggregate("`;`"));
        }
        let goal = self.formula()?;
        self.in_aggregate = nested;
        self.expect(Kind::CloseBrace, "`,` or `}`")?;
        let aggregate = self.tree.alloc(Aggregate { operator, value, groups, goal });
        self.check_aggregate(aggregate);
        Ok(self.close(name.span.start, Node::Aggregate(aggregate)))
    }

    /// Whether a list starts here: one that is written out, or a variable, a path or an aggregate.
    fn at_list_operand(&self) -> bool {
        use Kind::{Bang, CloseBrace, Dot, DoubleBang, DoubleDot, OpenBrace};
        matches!(self.token.kind, Kind::OpenBracket | Kind::OpenParen)
            || matches!(
                self.peek().kind,
                CloseBrace | OpenBrace | Dot | DoubleDot | Bang | DoubleBang
            )
    }

    fn aggregate_variable(&mut self, local: bool) -> Parsed<Expr<'t>> {
        if !self.at(Kind::Variable) && !self.at_meta_variable() {
            return Err(self.malformed_aggregate("a variable"));
        }
        Ok(self.variable(local))
    }

    /// The value and the groups must occur in the goal, and the value cannot be a group.
    fn check_aggregate(&mut self, aggregate: &Aggregate<'t>) {
        let value = aggregate.value;
        for variable in std::iter::once(&value).chain(aggregate.groups) {
            let (Node::Variable(number) | Node::MetaVariable(number)) = variable.node else {
                continue;
            };
            let name = variable.span.of(self.text);
            let (message, hint) =
                if self.variables[number as usize].span.start < aggregate.goal.span.start {
                    ("does not occur in the aggregate's goal", "the goal after `;` must bind it")
                } else if variable.span != value.span && name == value.span.of(self.text) {
                    ("is both aggregated and grouped by", "take it out of the brackets")
                } else {
                    continue;
                };
            let error = Diagnostic::error(variable.span.range(), format!("`{name}` {message}"));
            self.diagnostics.push(error.with_hint(hint));
        }
    }
}
