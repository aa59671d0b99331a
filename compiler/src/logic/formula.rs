//! The bodies of rules and queries.

use bumpalo::Bump;
use flora_format::{Offset, Term};

use super::{Atom, Relation};
use crate::terms::recurse;

/// As the name of a [`Formula::Meta`] over one atom: its clauses run without their table.
pub(crate) const UNTABLED: &str = "$untabled";

#[derive(Clone, Copy, Debug)]
pub(crate) enum Formula<'a> {
    Atom(Atom<'a>),
    /// The goal that a variable is bound to.
    Variable(u32, Offset),
    Cut(Offset),
    And(&'a [Formula<'a>]),
    Or(&'a [Formula<'a>]),
    /// Well-founded negation.
    Not(&'a Formula<'a>, Offset),
    Aggregate(&'a Aggregate<'a>),
    /// The term is a number. It precedes each use in arithmetic of a term that may be none.
    Operand(Term<'a>, Offset),
    /// A predicate that takes goals, such as `findall/3`.
    Meta {
        name: &'a str,
        args: &'a [Argument<'a>],
        offset: Offset,
    },
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Argument<'a> {
    Term(Term<'a>),
    Goal(Formula<'a>),
}

/// Of the goal's variables it binds only the grouping ones, so the rest are local to it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Aggregate<'a> {
    pub operator: Aggregator,
    pub value: Term<'a>,
    pub groups: &'a [Term<'a>],
    pub goal: Formula<'a>,
    pub result: Term<'a>,
    pub offset: Offset,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Aggregator {
    Min,
    Max,
    Count,
    Sum,
    Average,
    Set,
    Bag,
}

impl Aggregator {
    pub const ALL: [Self; 7] =
        [Self::Min, Self::Max, Self::Count, Self::Sum, Self::Average, Self::Set, Self::Bag];

    pub fn name(self) -> &'static str {
        match self {
            Self::Min => "min",
            Self::Max => "max",
            Self::Count => "count",
            Self::Sum => "sum",
            Self::Average => "avg",
            Self::Set => "collectset",
            Self::Bag => "collectbag",
        }
    }

    pub fn gives_number(self) -> bool {
        matches!(self, Self::Count | Self::Sum | Self::Average)
    }
}

impl<'a> Formula<'a> {
    pub const TRUE: Formula<'static> = Formula::And(&[]);

    pub fn predicate(arena: &'a Bump, name: &'a str, args: &[Term<'a>], offset: Offset) -> Self {
        Formula::Atom(Atom::predicate(arena, name, args, offset))
    }

    /// The conjunction of these atoms.
    pub fn all(arena: &'a Bump, atoms: &[Atom<'a>]) -> Self {
        match atoms {
            [only] => Formula::Atom(*only),
            _ => {
                Formula::And(arena.alloc_slice_fill_iter(atoms.iter().copied().map(Formula::Atom)))
            }
        }
    }

    pub fn and(arena: &'a Bump, goals: &[Formula<'a>]) -> Self {
        match goals {
            [only] => *only,
            _ => Formula::And(arena.alloc_slice_copy(goals)),
        }
    }

    /// Prolog's `\+`.
    pub fn unprovable(self, arena: &'a Bump, offset: Offset) -> Self {
        Formula::Meta { name: "\\+", args: arena.alloc([Argument::Goal(self)]), offset }
    }

    /// The goals of a well-founded if-then-else: `'$condition'(C, Holds), (Holds == true -> A ; B)`,
    /// so the branches stay in the clause.
    pub fn conditional(
        arena: &'a Bump,
        [mut test, then, otherwise]: [Self; 3],
        fresh_variable: impl FnOnce() -> Term<'a>,
        offset: Offset,
    ) -> Vec<Self> {
        let mut goals = Vec::new();
        if !test.conjuncts().iter().all(Formula::is_test) {
            let holds = fresh_variable();
            let args = arena.alloc([Argument::Goal(test), Argument::Term(holds)]);
            goals.push(Formula::Meta { name: "$condition", args, offset });
            test = Formula::predicate(arena, "==", &[holds, Term::atom("true")], offset);
        }
        let args = arena.alloc([test, then].map(Argument::Goal));
        goals.push(Formula::Or(
            arena.alloc([Formula::Meta { name: "->", args, offset }, otherwise]),
        ));
        goals
    }

    /// Whether it has at most one solution, and no undefined one.
    fn is_test(&self) -> bool {
        match self {
            Formula::Atom(Atom { relation: Relation::Predicate(name), args: [_, _], .. }) => {
                ["=", "\\=", "==", "\\==", "is", "<", ">", "=<", ">=", "=:=", "=\\="].contains(name)
            }
            _ => matches!(self, Formula::Operand(..)),
        }
    }

    pub fn is_true(&self) -> bool {
        matches!(self, Formula::And([]))
    }

    /// The goals of a conjunction, or else this one.
    pub fn conjuncts(&self) -> &[Formula<'a>] {
        match self {
            Formula::And(goals) => goals,
            _ => std::slice::from_ref(self),
        }
    }

    /// Whether it holds a cut that prunes the clause around it.
    pub fn cuts(&self) -> bool {
        recurse(|| match self {
            Formula::Cut(_) => true,
            Formula::And(parts) | Formula::Or(parts) => parts.iter().any(Formula::cuts),
            Formula::Meta { name: "->", args: [_, Argument::Goal(then)], .. } => then.cuts(),
            _ => false,
        })
    }

    /// Visits every atom, left to right.
    pub fn for_each_atom(&self, visit: &mut impl FnMut(&Atom<'a>)) {
        recurse(|| match *self {
            Formula::Atom(atom) => visit(&atom),
            Formula::Variable(..) | Formula::Cut(_) | Formula::Operand(..) => {}
            Formula::And(parts) | Formula::Or(parts) => {
                parts.iter().for_each(|part| part.for_each_atom(visit));
            }
            Formula::Not(goal, _) | Formula::Aggregate(Aggregate { goal, .. }) => {
                goal.for_each_atom(visit);
            }
            Formula::Meta { args, .. } => {
                for arg in args {
                    if let Argument::Goal(goal) = arg {
                        goal.for_each_atom(visit);
                    }
                }
            }
        });
    }
}
