//! Flora's compiler: source text to readable Prolog, and Prolog to bytecode.

#![forbid(unsafe_code)]

mod diagnostic;
pub mod flora;
mod logic;
mod options;

pub use diagnostic::{Diagnostic, Diagnostics, Severity};
pub use options::Options;
