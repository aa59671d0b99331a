//! Flora's compiler: source text to readable Prolog, and Prolog to bytecode.

#![forbid(unsafe_code)]

mod backend;
mod clausal;
mod compiler;
mod data;
mod datalog;
mod dfl;
mod diagnostic;
mod fchr;
mod flora;
mod front_end;
mod language;
mod limits;
mod listing;
mod logic;
mod options;
mod pathlp;
mod prolog;
#[cfg(test)]
mod random_terms;
mod span;
mod survey;
mod terms;

pub use backend::compile_clause;
pub use compiler::{
    Compiled, Compiler, GoalArguments, ImportedOperators, Included, ReadIncluded, RunCommand,
    names_variable,
};
pub(crate) use diagnostic::Diagnostics;
pub use diagnostic::{Diagnostic, Severity};
pub use flora::{
    Callee, has_equality, has_formula, is_inner_goal, portray, spell_goal, uniform_goal, write_goal,
};
pub use front_end::Cues;
pub use language::{Language, Source, variable_names};
pub use listing::is_generated;
pub use logic::{Method, Outline, Stated};
pub use options::Options;
pub use pathlp::{built_in_names as pathlp_names, write_plainly as write_pathlp_plainly};
pub use prolog::Operator;
pub use survey::{Kind, Mention, Role, Symbol};
