//! Programs, rules and atoms. Terms are Prolog's.

use std::ops::Range;

use bumpalo::Bump;
use flora_format::{Clause, Offset, Term};

use super::Formula;
use crate::data::{Data, TableId};

/// `'$invocation'(Name, Arguments)` is a method with the list of its arguments. As the name in an
/// atom, it lets their number be unknown.
pub(crate) const INVOCATION: &str = "$invocation";
/// `'$path'(Object, Step, Invocation)` is the object that a path in a head has made.
pub(crate) const PATH: &str = "$path";

/// The goal `A :=: B`, and the head.
pub(crate) const SAME: &str = "[:=:]";
pub(crate) const EQUATION: &str = "rule[:=:]";
/// The fact that makes the linker add the axioms of equality.
pub(crate) const EQUALITY_ON: Atom<'static> =
    Atom { relation: Relation::Predicate(LEVEL), args: &[Term::Int(1)], offset: Offset::NONE };
pub(crate) const LEVEL: &str = "level[:=:]";

#[derive(Default)]
pub(crate) struct Program<'a> {
    /// In source order.
    pub sentences: Vec<Sentence<'a>>,
    pub data: Data,
    /// Whether it turns equality on, so that two values of a scalar method are one object.
    pub has_equality: bool,
    /// Whether the classes on a cycle are one object, so that a cycle is no mistake.
    pub equates_cycles: bool,
    /// Whether facts are tried before rules, wherever they stand, so that no cut prunes them.
    pub facts_come_first: bool,
    /// The source's sentences that have variables. A pass that moves sentences outdates these.
    pub written: Vec<Written<'a>>,
}

/// What flattening hides of one sentence of the source.
#[derive(Debug)]
pub(crate) struct Written<'a> {
    /// What it became. These number their variables alike.
    pub sentences: Range<usize>,
    /// The variables that a rule spells only once, and where.
    pub singletons: &'a [(u32, Offset)],
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Sentence<'a> {
    Rule(Rule<'a>),
    Query(Query<'a>),
    /// What follows `:-` in one of Prolog's declarations, such as `table p/2`.
    Declaration(Clause<'a>),
    /// A clause or a directive that no pass looks into.
    Prolog(Clause<'a>),
    /// What follows is loaded only when the queries before it have run.
    Stage,
    /// More ground facts of the relation. The sentence before is their leader.
    Table(Relation<'a>, TableId),
}

/// A rule, or a fact if its body is true.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Rule<'a> {
    pub head: Atom<'a>,
    pub body: &'a Formula<'a>,
    /// One name for each variable number.
    pub variables: &'a [&'a str],
    /// Whether it stays among the rules of its own method, even without specialization: a cut
    /// makes its place there matter, or the method is computed.
    pub ordered: bool,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Query<'a> {
    /// The variables that answers show.
    pub shown: &'a [u32],
    /// Whether its answers and its verdict are printed.
    pub is_printed: bool,
    pub goal: &'a Formula<'a>,
    pub variables: &'a [&'a str],
    pub offset: Offset,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Atom<'a> {
    pub relation: Relation<'a>,
    /// In the order that each [`Relation`] gives.
    pub args: &'a [Term<'a>],
    pub offset: Offset,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Relation<'a> {
    /// The object, the method's arguments, the value. The name is any term, even a variable.
    Method { arrow: Arrow, name: Term<'a> },
    /// An object and its class.
    Member,
    /// A class and its superclass. In a head it is strict; in a body a class is also its own.
    Subclass,
    /// An object.
    Object,
    /// The arguments of an ordinary or built-in predicate.
    Predicate(&'a str),
}

/// What a method says of its object.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Arrow {
    pub inheritable: bool,
    /// It gives the type of the values, not a value.
    pub signature: bool,
    pub multivalued: bool,
    /// It only holds or not. Its value is always `true`, so its atoms have the shape of the others.
    pub boolean: bool,
}

impl<'a> Program<'a> {
    pub fn rules(&self) -> impl Iterator<Item = &Rule<'a>> {
        self.sentences.iter().filter_map(|sentence| match sentence {
            Sentence::Rule(rule) => Some(rule),
            _ => None,
        })
    }

    /// Puts sentences before all others.
    pub fn prepend(&mut self, first: impl IntoIterator<Item = Sentence<'a>>) {
        let before = self.sentences.len();
        self.sentences.splice(..0, first);
        let added = self.sentences.len() - before;
        for Written { sentences, .. } in &mut self.written {
            *sentences = sentences.start + added..sentences.end + added;
        }
    }
}

impl<'a> Sentence<'a> {
    /// For a ground atom.
    pub fn fact(head: Atom<'a>) -> Self {
        Sentence::Rule(Rule { head, body: &Formula::TRUE, variables: &[], ordered: false })
    }

    /// One name for each variable number.
    pub fn variables(&self) -> &'a [&'a str] {
        match self {
            Sentence::Rule(rule) => rule.variables,
            Sentence::Query(query) => query.variables,
            Sentence::Declaration(clause) | Sentence::Prolog(clause) => clause.variables,
            Sentence::Table(..) | Sentence::Stage => &[],
        }
    }
}

impl Rule<'_> {
    pub fn is_ground_fact(&self) -> bool {
        self.body.is_true() && (self.variables.is_empty() || self.head.is_ground())
    }
}

impl<'a> Atom<'a> {
    pub fn predicate(arena: &'a Bump, name: &'a str, args: &[Term<'a>], offset: Offset) -> Self {
        Atom { relation: Relation::Predicate(name), args: arena.alloc_slice_copy(args), offset }
    }

    /// Every occurrence of a variable, also in a method's name.
    pub fn variables(&self) -> impl Iterator<Item = u32> {
        let name = match self.relation {
            Relation::Method { name, .. } => Some(name),
            _ => None,
        };
        name.into_iter().chain(self.args.iter().copied()).flat_map(Term::variables)
    }

    pub fn is_ground(&self) -> bool {
        let name_is_ground = match self.relation {
            Relation::Method { name, .. } => name.is_ground(),
            _ => true,
        };
        name_is_ground && self.args.iter().all(|arg| arg.is_ground())
    }

    /// What stands between the object and the value of a method.
    pub fn method_args(&self) -> &'a [Term<'a>] {
        match self.args {
            [_, args @ .., _] => args,
            _ => &[],
        }
    }
}

impl<'a> Relation<'a> {
    /// The name and the list of arguments, if the method is given as an invocation.
    pub fn invocation(self) -> Option<[Term<'a>; 2]> {
        let Relation::Method { name, .. } = self else { return None };
        let Some((INVOCATION, &[name, args])) = name.view() else { return None };
        Some([name, args])
    }
}

impl Arrow {
    const SYMBOLS: [&'static str; 9] =
        ["->", "->>", "=>", "=>>", "*->", "*->>", "*=>", "*=>>", "?"];
    pub const BOOLEAN: Arrow =
        Arrow { inheritable: false, signature: false, multivalued: false, boolean: true };

    /// F-logic's own notation, which the wrappers' names use too.
    pub fn symbol(self) -> &'static str {
        let bits = [self.boolean, self.inheritable, self.signature, self.multivalued];
        Self::SYMBOLS[bits.into_iter().fold(0, |index, bit| 2 * index + usize::from(bit))]
    }

    pub fn from_symbol(symbol: &str) -> Option<Self> {
        let bits = Self::SYMBOLS.iter().position(|&known| known == symbol)?;
        Some(Arrow {
            inheritable: bits & 4 != 0,
            signature: bits & 2 != 0,
            multivalued: bits & 1 != 0,
            boolean: bits & 8 != 0,
        })
    }
}
