//! The predicates that stand for F-logic atoms in Prolog: their names, and the way back.
//!
//! A wrapper is named `Role[Relation]Method`. The axioms and the linker rely on these names.
//!
//! | Atom | Goal |
//! |---|---|
//! | `o[pay@(A)->>V]` | `'[->>]pay'(o,A,V)` |
//! | `o[grade(A,B)@(C)->V]` | `'[->/2]grade'(o,A,B,C,V)` |
//! | `o[open@(A)]` | `'[?]open'(o,A,true)` |
//! | `o[M@(A)->V]`, and any method that is not specialized | `'[->/_]'(o,M,[A],V)` |
//! | `o:c`, `c::d`, `o[]` | `'[:]'(o,c)`, `'[::=]'(c,d)` (in a head `[::]`), `'[object]'(o)` |

use std::fmt;

use bumpalo::Bump;
use flora_format::{Offset, Term};

use super::{Arrow, Atom, INVOCATION, Relation};

/// Where an atom stands. The linker defines each goal from the heads of its relation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Role {
    Goal,
    /// A ground fact.
    Fact,
    Rule,
    /// A head with a variable for its method or class.
    Open,
    /// The mark of a method whose rules make no equalities.
    Computed,
    /// A goal that bypasses its table.
    Untabled,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Wrapper<'a> {
    role: Role,
    shape: Shape<'a>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Shape<'a> {
    /// One method: the symbol and the arity of its name.
    Method(Arrow, &'a str, usize),
    AnyMethod(Arrow),
    Member,
    Subclass,
    Object,
}

impl<'a> Wrapper<'a> {
    /// An ordinary predicate has none.
    pub fn of(relation: Relation<'a>, role: Role, specialize: bool) -> Option<Self> {
        let shape = match relation {
            Relation::Method { arrow, name } => match name.view() {
                Some((symbol, args)) if specialize && symbol != INVOCATION => {
                    Shape::Method(arrow, symbol, args.len())
                }
                _ => Shape::AnyMethod(arrow),
            },
            Relation::Member => Shape::Member,
            Relation::Subclass => Shape::Subclass,
            Relation::Object => Shape::Object,
            Relation::Predicate(_) => return None,
        };
        Some(Wrapper { role, shape })
    }

    pub fn arity(self, atom: &Atom<'_>) -> usize {
        match self.shape {
            Shape::Method(_, _, in_name) => in_name + atom.args.len(),
            Shape::AnyMethod(_) => 4,
            _ => atom.args.len(),
        }
    }

    /// The arguments that this wrapper takes for `atom`.
    pub fn args(self, arena: &'a Bump, atom: &Atom<'a>) -> &'a [Term<'a>] {
        match (self.shape, atom.relation, atom.args) {
            (Shape::Method(_, _, 1..), Relation::Method { name, .. }, [object, rest @ ..]) => {
                let mut args = bumpalo::vec![in arena; *object];
                args.extend(name.args().iter().chain(rest));
                args.into_bump_slice()
            }
            (Shape::AnyMethod(_), Relation::Method { name, .. }, [object, args @ .., value]) => {
                let listed = || [name, Term::list(arena, args, Term::NIL)];
                let [name, args] = atom.relation.invocation().unwrap_or_else(listed);
                arena.alloc([*object, name, args, *value])
            }
            _ => atom.args,
        }
    }
}

/// The wrapper's name.
impl fmt::Display for Wrapper<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self.role {
            Role::Goal => "",
            Role::Fact => "fact",
            Role::Rule => "rule",
            Role::Open => "open",
            Role::Computed => "computed",
            Role::Untabled => "untabled",
        })?;
        match self.shape {
            Shape::Method(arrow, symbol, 0) => write!(f, "[{}]{symbol}", arrow.symbol()),
            Shape::Method(arrow, symbol, arity) => {
                write!(f, "[{}/{arity}]{symbol}", arrow.symbol())
            }
            Shape::AnyMethod(arrow) => write!(f, "[{}/_]", arrow.symbol()),
            Shape::Member => f.write_str("[:]"),
            Shape::Subclass if self.role == Role::Goal => f.write_str("[::=]"),
            Shape::Subclass => f.write_str("[::]"),
            Shape::Object => f.write_str("[object]"),
        }
    }
}

/// The atom that a call of a wrapper stands for, in any role, also those that the linker adds.
pub(crate) fn unwrap_goal<'a>(arena: &'a Bump, goal: Term<'a>) -> Option<Atom<'a>> {
    let (name, args) = goal.view()?;
    let (role, rest) = name.split_once('[')?;
    let (relation, symbol) = rest.split_once(']')?;
    if !role.bytes().all(|byte| byte.is_ascii_lowercase() || byte == b'_') {
        return None;
    }
    let (relation, args) = match (relation, symbol, args) {
        (":", "", [_, _]) => (Relation::Member, args),
        ("::" | "::=", "", [_, _]) => (Relation::Subclass, args),
        ("object", "", [_]) => (Relation::Object, args),
        _ => {
            let (arrow, arity) = relation.split_once('/').unwrap_or((relation, "0"));
            let (name, args) = unwrap_method(arena, symbol, arity, args)?;
            (Relation::Method { arrow: Arrow::from_symbol(arrow)?, name }, args)
        }
    };
    Some(Atom { relation, args, offset: goal.offset() })
}

/// The method's name, and the arguments of its atom.
fn unwrap_method<'a>(
    arena: &'a Bump,
    symbol: &'a str,
    arity: &str,
    args: &[Term<'a>],
) -> Option<(Term<'a>, &'a [Term<'a>])> {
    let (name, args) = match (arity, args) {
        ("_", &[object, name, list, value]) => {
            let (mut args, tail) = list.list_items();
            // The axioms leave the list open to ask for any number of arguments.
            args.extend((tail != Term::NIL).then_some(tail));
            (name, [&[object], &args[..], &[value]].concat())
        }
        (_, [object, rest @ .., value]) => {
            let (in_name, args) = rest.split_at_checked(arity.parse().ok()?)?;
            let name = Term::apply(arena, symbol, in_name, Offset::NONE);
            (name, [&[*object], args, &[*value]].concat())
        }
        _ => return None,
    };
    Some((name, arena.alloc_slice_copy(&args)))
}

/// A kind of fact about two objects, for those who make rows without the compiler.
#[derive(Clone, Copy)]
pub enum Stated<'a> {
    Scalar(&'a str),
    Set(&'a str),
    Member,
    Subclass,
}

impl Stated<'_> {
    /// The name of the predicate that holds such facts.
    pub fn predicate(self) -> String {
        let method =
            |symbol, name| Arrow::from_symbol(symbol).map(|arrow| Shape::Method(arrow, name, 0));
        let shape = match self {
            Stated::Scalar(name) => method("->", name),
            Stated::Set(name) => method("->>", name),
            Stated::Member => Some(Shape::Member),
            Stated::Subclass => Some(Shape::Subclass),
        };
        Wrapper { role: Role::Fact, shape: shape.expect("these are arrows") }.to_string()
    }
}
