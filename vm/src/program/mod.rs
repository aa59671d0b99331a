//! The program: predicates, their rows and clauses, modules, and how objects join them.

mod areas;
mod buried;
mod declarations;
mod index;
mod linker;
mod loader;
mod predicate;
mod relation;
mod update;

pub use areas::{Area, Author};
pub use index::{Pattern, Probe, members};
pub use loader::{Load, Loaded, LoadedGoal};
pub use predicate::{PredicateId, Program, UnitId};
pub use relation::{Body, Clause, Cursor, Relation};
pub use update::End;
