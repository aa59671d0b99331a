//! The syntax tree of one FLORA sentence.
//!
//! Terms and formulas share one type, because only its place says whether `a:b` is asked, stated or
//! stands for `a`. Leaves hold no text: it is at their span.

use flora_format::Offset;

use crate::logic::{Aggregator, Arrow};
use crate::span::Span;

#[derive(Clone, Copy, Debug)]
pub(super) struct Sentence<'t> {
    pub form: Form<'t>,
    /// In order of first appearance. Each `_` is another one.
    pub variables: &'t [Variable],
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Form<'t> {
    Rule { head: Expr<'t>, body: Option<Expr<'t>> },
    Query(Expr<'t>),
    Directive(Expr<'t>),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Variable {
    /// Its last occurrence.
    pub span: Span,
    /// Whether it occurs only inside aggregates. A grouping variable stands outside its own.
    pub local: bool,
    pub repeated: bool,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Expr<'t> {
    pub node: Node<'t>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Node<'t> {
    /// A symbol without quotes.
    Name,
    Quoted,
    Number,
    String,
    /// An index into [`Sentence::variables`].
    Variable(u32),
    /// `@M`, numbered with the variables.
    MetaVariable(u32),
    /// `m@(a)` as a term.
    Invocation(&'t Invocation<'t>),
    Cut,
    /// `f(a)`. The functor may be any term.
    Apply(&'t Expr<'t>, &'t [Expr<'t>]),
    /// The items, and what follows `|`.
    List(&'t [Expr<'t>], Option<&'t Expr<'t>>),
    /// `<a,b>`, with the files as a list.
    DynamicLoad(&'t Expr<'t>),
    /// Parentheses.
    Group(&'t Expr<'t>),
    /// `-`, `+` or `\` before an operand.
    Sign(&'static str, &'t Expr<'t>),
    Arithmetic(&'static str, &'t [Expr<'t>; 2]),
    /// A comparison, `in`, `->`, `:-`, `|`, or a directive's `as` or `from`.
    Infix(&'static str, &'t [Expr<'t>; 2]),
    /// `not`, `tnot` or `\+` before a formula.
    Negation(&'static str, &'t Expr<'t>),
    And(&'t [Expr<'t>]),
    Or(&'t [Expr<'t>]),
    /// The condition and the two branches. A missing `else` is the empty conjunction.
    If(&'t [Expr<'t>; 3]),
    Aggregate(&'t Aggregate<'t>),
    /// `sum{List}`
    ListAggregate(Aggregator, &'t Expr<'t>),
    /// An object and the last thing said about it, so `a:b[m->c]` is two of these.
    Molecule(&'t Expr<'t>, &'t Property<'t>),
    /// An object and the last step from it, with the arrow that the step follows.
    Path(&'t Expr<'t>, Arrow, &'t Invocation<'t>),
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Property<'t> {
    Member(Expr<'t>),
    Subclass(Expr<'t>),
    Frame(&'t [Item<'t>]),
}

/// One entry between a frame's brackets.
#[derive(Clone, Copy, Debug)]
pub(super) struct Item<'t> {
    /// Whether `#` precedes it.
    pub transactional: bool,
    pub method: Invocation<'t>,
    /// A Boolean method has none.
    pub arrow: Option<Arrow>,
    /// The value, or the members of a set.
    pub values: &'t [Expr<'t>],
}

/// `name@(args)`
#[derive(Clone, Copy, Debug)]
pub(super) struct Invocation<'t> {
    pub name: Expr<'t>,
    pub args: &'t [Expr<'t>],
}

/// `operator{value[groups]; goal}`
#[derive(Clone, Copy, Debug)]
pub(super) struct Aggregate<'t> {
    pub operator: Aggregator,
    pub value: Expr<'t>,
    pub groups: &'t [Expr<'t>],
    pub goal: Expr<'t>,
}

impl<'t> Expr<'t> {
    pub fn offset(&self) -> Offset {
        Offset(self.span.start)
    }

    /// What stands inside any parentheses.
    pub fn ungrouped(&self) -> &Expr<'t> {
        let mut expr = self;
        while let Node::Group(inner) = expr.node {
            expr = inner;
        }
        expr
    }

    /// What a molecule is about, or else the expression itself.
    pub fn subject(&self) -> &Expr<'t> {
        let mut expr = self;
        while let Node::Group(inner) | Node::Molecule(inner, _) = expr.node {
            expr = inner;
        }
        expr
    }
}
