//! The syntax tree of one sentence. Terms and formulas share it: their place tells them apart.

use crate::span::Span;

pub(super) struct Sentence<'t> {
    pub form: Form<'t>,
    pub span: Span,
}

pub(super) enum Form<'t> {
    Rule {
        head: Expr<'t>,
        body: Option<Expr<'t>>,
    },
    Grammar {
        head: Expr<'t>,
        body: Expr<'t>,
    },
    Constraint(Expr<'t>),
    Query(Voice, Expr<'t>),
    /// Backquoted lines, which are clauses together.
    Prolog(&'t [Span]),
}

/// What a query prints.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Voice {
    /// `?-`
    Nothing,
    /// `:-`
    Failure,
    /// `??-`
    Answers,
}

#[derive(Clone, Copy)]
pub(super) struct Expr<'t> {
    pub node: Node<'t>,
    pub span: Span,
}

/// A node without parts is spelled by its span.
#[derive(Clone, Copy)]
pub(super) enum Node<'t> {
    Variable,
    Name,
    Quoted,
    String,
    Backquoted,
    Code,
    Number {
        is_negative: bool,
    },
    Infinity,
    Cut,
    /// A name or a quoted one, and its arguments.
    Apply(&'t Expr<'t>, &'t [Expr<'t>]),
    List(&'t [Expr<'t>], Option<&'t Expr<'t>>),
    /// `[files]module`.
    Into(&'t [Expr<'t>; 2]),
    Group(&'t Expr<'t>),
    Braces(&'t Expr<'t>),
    Step(&'t Step<'t>),
    Prefix(&'static str, &'t Expr<'t>),
    Infix(&'static str, &'t [Expr<'t>; 2]),
    And(&'t [Expr<'t>]),
    Or(&'t [Expr<'t>]),
    If(&'t [Expr<'t>; 2], Option<&'t Expr<'t>>),
    /// `goal@module`.
    At(&'t [Expr<'t>; 2]),
}

/// The last edge of a path.
pub(super) struct Step<'t> {
    pub from: Expr<'t>,
    pub edge: Edge,
    pub label: Expr<'t>,
    pub guards: &'t [Expr<'t>],
    pub cardinality: Option<[Expr<'t>; 2]>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Edge {
    Value,
    Untabled,
    Type,
}

impl<'t> Expr<'t> {
    pub fn ungrouped(&self) -> &Expr<'t> {
        let mut expr = self;
        while let Node::Group(inner) = expr.node {
            expr = inner;
        }
        expr
    }
}

pub(super) const CLAUSE: u16 = 1200;
pub(super) const DISJUNCTION: u16 = 1100;
pub(super) const CONJUNCTION: u16 = 1000;
pub(super) const LITERAL: u16 = 900;
pub(super) const COMPARISON: u16 = 700;
pub(super) const SIGNED: u16 = 200;

/// An infix operator's own spelling, its priority, and the highest ones of its operands.
pub(super) fn infix(name: &str) -> Option<(&'static str, u16, [u16; 2])> {
    const OPERATORS: [(&str, u16, [u16; 2]); 7] = [
        (":- -->", CLAUSE, [1199, 1199]),
        ("->", 1050, [1049, 1050]),
        ("= != \\= == \\== @< @> @=< @>= =.. is < > =< >= =:= =\\= :=:", COMPARISON, [699, 699]),
        (": :: .:", 650, [649, 649]),
        ("+ - /\\ \\/ xor ><", 500, [500, 499]),
        ("* / // mod rem div << >>", 400, [400, 399]),
        ("** ^", SIGNED, [199, SIGNED]),
    ];
    OPERATORS.iter().find_map(|&(names, priority, operands)| {
        names.split(' ').find(|&known| known == name).map(|name| (name, priority, operands))
    })
}

/// Whether a name must be quoted to be a constant everywhere.
pub(super) fn is_reserved(name: &str) -> bool {
    matches!(name, "not" | "if" | "then" | "else" | "MODNAME")
}
