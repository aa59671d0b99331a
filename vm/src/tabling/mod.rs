//! SLG resolution with local scheduling.
//!
//! A new call runs its clauses to exhaustion, collecting answers. A call of a table that is still
//! incomplete suspends: its continuation, up to the table that it works for, is copied away. When
//! the oldest call of a strongly connected component has run its clauses, it resumes those
//! consumers until none has an answer left to see, and the component is complete. Only then do
//! answers leave it, so the rest of the machine, and the cut, never meet an unfinished table.

mod answers;
mod best;
mod bounds;
mod completion;
mod condition;
mod constrained;
mod continuation;
mod delay;
mod dependency;
mod generator;
mod inspection;
mod modelled;
mod negation;
mod options;
mod pipe;
mod schedule;
mod special;
mod subsumption;
mod table;
mod tables;
mod trie;
mod tuples;
mod well_founded;

pub use bounds::{Action, Bound, Bounds};
pub(crate) use condition::condition;
pub(crate) use negation::{certainly_not, tnot};
pub use options::TableOptions;
pub(crate) use table::Weak;
pub use tables::Tables;
pub(crate) use tuples::{TupleSet, with_words};
pub(crate) use well_founded::{Residual, Value};
