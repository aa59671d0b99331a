//! The program: predicates, their rows and clauses, modules, and how objects join them.

mod areas;
mod buried;
mod declarations;
mod forget;
mod index;
mod linker;
mod loader;
mod modules;
pub mod names;
mod predicate;
mod relation;
mod snapshot;
mod symbols;
mod unload;
mod update;

pub use areas::{Area, Author};
pub(crate) use index::by_arity;
pub use index::{INDEXED_COLUMNS, Index, Pattern, Probe, members};
pub use loader::{Load, Loaded, LoadedGoal};
pub use predicate::{PredicateId, Program, Route, UnitId};
pub use relation::{Body, Clause, Cursor, Relation};
pub use update::End;
