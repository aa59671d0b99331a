//! Prolog text: operators, the reader and the writer.
//!
//! The syntax is ISO Prolog's, with these differences, most of them for XSB's programs:
//! - Integers may have a radix, as in `16'ff`, and quoted text may hold a tab.
//! - A quoted comma is the operator too, as in `(a ',' b)`.
//! - An operator may be an operand without parentheses if it is a word or is quoted (`table-1`),
//!   comes last after an infix operator (`X = +`), or is in a predicate indicator (`=.. / 2`).

mod characters;
mod complaints;
mod flat;
mod integer;
mod layout;
mod lexer;
mod lines;
mod operators;
mod pieces;
mod reader;
mod syntax;
mod writer;

pub use complaints::typographic_closer;
pub use integer::{IntegerError, read_digits};
pub use layout::write_clause;
pub use lines::Lines;
pub use operators::{OperatorError, OperatorKind, Operators};
pub use pieces::{ClauseSearch, convert_characters, search_clause_end};
pub use reader::{Reader, clause_end, read_number, read_term};
pub use syntax::{DoubleQuotes, Syntax, SyntaxError};
pub use writer::{WriteOptions, write_float, write_quoted_atom, write_term, write_variable_name};
