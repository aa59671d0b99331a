//! Terms that belong to no machine.

use std::fmt;

use bumpalo::Bump;
use flora_format::text::{Operators, WriteOptions, write_term};
use flora_format::{Offset, Term};
use num_bigint::BigInt;
use num_traits::ToPrimitive;
use rustc_hash::FxHashMap;

use super::ForeignError;
use crate::arithmetic::Number;
use crate::machine::{Machine, Outcome};
use crate::term::{Cell, ListEnd, Terms, View};

/// How deep values may nest, since their users will recurse over them. A list is one level.
pub const MAX_DEPTH: usize = 1000;

/// A term, as it goes into an engine or comes out of one.
#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    /// Any text.
    Atom(String),
    Int(i64),
    /// An integer outside `i64`.
    Big(BigInt),
    Float(f64),
    List(Vec<Value>),
    /// A name and its arguments.
    Compound(String, Vec<Value>),
    /// Unbound. Within one answer or call, the same number is the same variable.
    Variable(u32),
}

impl Value {
    /// The text of an atom.
    pub fn text(&self) -> Result<&str, ForeignError> {
        if let Value::Atom(text) = self { Ok(text) } else { Err(self.is_not("an atom")) }
    }

    pub fn int(&self) -> Result<i64, ForeignError> {
        if let Value::Int(value) = *self { Ok(value) } else { Err(self.is_not("a 64-bit integer")) }
    }

    /// Any number, as the nearest float.
    pub fn float(&self) -> Result<f64, ForeignError> {
        match self {
            Value::Float(value) => Some(*value),
            Value::Int(value) => value.to_f64(),
            Value::Big(value) => value.to_f64(),
            _ => None,
        }
        .ok_or_else(|| self.is_not("a number"))
    }

    /// The items of a list.
    pub fn items(&self) -> Result<&[Value], ForeignError> {
        if let Value::List(items) = self { Ok(items) } else { Err(self.is_not("a list")) }
    }

    fn is_not(&self, expected: &str) -> ForeignError {
        format!("expected {expected}, found `{self}`").into()
    }

    /// Fails if it nests more than [`MAX_DEPTH`] deep.
    #[doc(hidden)]
    pub fn term<'a>(&'a self, arena: &'a Bump) -> Option<Term<'a>> {
        self.term_within(MAX_DEPTH, arena)
    }

    fn term_within<'a>(&'a self, depth: usize, arena: &'a Bump) -> Option<Term<'a>> {
        let terms = |values: &'a [Value]| -> Option<Vec<_>> {
            values.iter().map(|value| value.term_within(depth.checked_sub(1)?, arena)).collect()
        };
        Some(match self {
            Value::Atom(text) => Term::atom(text),
            Value::Int(value) => Term::Int(*value),
            Value::Big(value) => match value.to_i64() {
                Some(small) => Term::Int(small),
                None => Term::Big(arena.alloc_str(&value.to_string())),
            },
            Value::Float(value) => Term::Float(*value),
            Value::List(items) => Term::list(arena, &terms(items)?, Term::NIL),
            Value::Compound(name, args) => Term::apply(arena, name, &terms(args)?, Offset::NONE),
            Value::Variable(number) => Term::Var(*number),
        })
    }
}

/// In Prolog's syntax.
impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (arena, mut text) = (Bump::new(), String::new());
        let term = self.term(&arena).unwrap_or(Term::atom("..."));
        write_term(&mut text, term, &WriteOptions::quoted(&Operators::standard()));
        f.write_str(&text)
    }
}

macro_rules! conversions {
    ($($($source:ty),+ => |$value:ident| $conversion:expr;)+) => {$($(
        impl From<$source> for Value {
            fn from($value: $source) -> Value {
                $conversion
            }
        }
    )+)+};
}

conversions! {
    &str, &String => |text| Value::Atom(text.to_owned());
    String => |text| Value::Atom(text);
    bool => |truth| Value::Atom(truth.to_string());
    i32, u32 => |number| Value::Int(number.into());
    i64 => |number| Value::Int(number);
    u64, usize, i128 => |number| BigInt::from(number).into();
    BigInt => |number| number.to_i64().map_or(Value::Big(number), Value::Int);
    f64 => |number| Value::Float(number);
}

impl<T: Into<Value>> From<Vec<T>> for Value {
    fn from(items: Vec<T>) -> Value {
        Value::List(items.into_iter().map(Into::into).collect())
    }
}

/// The variables that have been met, by their numbers.
pub(crate) type Variables = FxHashMap<u32, Cell>;

impl Terms {
    fn value(&self, term: Cell, depth: usize, numbers: &mut FxHashMap<Cell, u32>) -> Option<Value> {
        let term = term.deref();
        let mut values = |cells: &[Cell]| -> Option<Vec<_>> {
            cells.iter().map(|&cell| self.value(cell, depth.checked_sub(1)?, numbers)).collect()
        };
        Some(match term.view() {
            _ if term == Cell::NIL => Value::List(Vec::new()),
            View::Atom(atom) => Value::Atom(self.atoms.name(atom).to_owned()),
            View::Compound(..) => {
                let mut items = Vec::new();
                if self.walk_list(term, |item| items.push(item)) == ListEnd::Nil {
                    return values(&items).map(Value::List);
                }
                let (functor, args) = term.parts();
                let args = values(&args.collect::<Vec<_>>())?;
                Value::Compound(self.atoms.name(functor.name()).to_owned(), args)
            }
            View::Var(_) => {
                let next = numbers.len() as u32;
                Value::Variable(*numbers.entry(term).or_insert(next))
            }
            _ => match self.number(term)? {
                Number::Int(value) => Value::Int(value),
                Number::Big(value) => Value::Big(value),
                Number::Float(value) => Value::Float(value),
            },
        })
    }

    fn cell(&mut self, value: &Value, depth: usize, variables: &mut Variables) -> Option<Cell> {
        let mut cells = |terms: &mut Terms, values: &[Value]| -> Option<Vec<_>> {
            values.iter().map(|it| terms.cell(it, depth.checked_sub(1)?, variables)).collect()
        };
        Some(match value {
            Value::Atom(text) => self.atom(text),
            Value::Int(value) => self.int(*value),
            Value::Big(value) => self.big(value.clone()),
            Value::Float(value) => self.float(*value),
            Value::List(items) => {
                let items = cells(self, items)?;
                self.list(items)
            }
            Value::Compound(name, args) if args.is_empty() => self.atom(name),
            Value::Compound(name, args) => {
                let args = cells(self, args)?;
                self.build(name, &args)
            }
            Value::Variable(number) => {
                *variables.entry(*number).or_insert_with(|| self.heap.variable())
            }
        })
    }
}

impl Machine {
    pub(crate) fn values_of(&mut self, terms: &[Cell]) -> Outcome<Vec<Value>> {
        for &term in terms.iter().filter(|term| matches!(term.deref().view(), View::Compound(..))) {
            let size = self.terms.heap.tree_size(term);
            if size > MAX_DEPTH && !self.terms.heap.is_acyclic(term) {
                return Err(self.cyclic_error());
            }
            self.require_room(size.saturating_mul(size_of::<Value>() / size_of::<Cell>()))?;
        }
        let mut numbers = FxHashMap::default();
        let values: Option<_> =
            terms.iter().map(|&it| self.terms.value(it, MAX_DEPTH, &mut numbers)).collect();
        values.ok_or_else(|| self.simple_error("representation_error", "value_depth"))
    }

    pub(crate) fn term_of(&mut self, value: &Value, variables: &mut Variables) -> Outcome<Cell> {
        let term = self.terms.cell(value, MAX_DEPTH, variables);
        term.ok_or_else(|| self.simple_error("representation_error", "value_depth"))
    }

    /// What was thrown, unless that can be no value.
    pub fn ball_value(&mut self, exception: crate::Exception) -> Option<Value> {
        self.values_of(&[exception.0]).ok()?.pop()
    }
}
