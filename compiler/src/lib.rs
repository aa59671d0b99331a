//! Flora's compiler: source text to readable Prolog, and Prolog to bytecode.

#![forbid(unsafe_code)]

mod backend;
mod diagnostic;
pub mod flora;
mod logic;
mod options;

pub use backend::{compile_clause, generate};
pub use diagnostic::{Diagnostic, Diagnostics, Severity};
pub use options::Options;
