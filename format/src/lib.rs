//! The contract between Flora's compiler and its machine: Prolog terms as text, and object files.

#![forbid(unsafe_code)]

pub mod interning;
pub mod object;
mod term;
pub mod text;

pub use term::{Clause, Compound, LIST, NIL, Offset, Term};
