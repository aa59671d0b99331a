//! Terms in memory: tagged cells, the heap that backtracks, and the pool that does not.

mod address;
mod area;
mod atoms;
mod attributes;
mod bits;
mod cell;
mod compact;
mod convert;
mod heap;
mod order;
mod pool;
mod record;
mod shape;
mod store;
mod terms;
mod truncate;
mod unify;
mod walk;
mod word_map;

pub use address::Addr;
pub use area::Area;
pub use atoms::{Atom, Atoms, atom};
pub use attributes::{attributes_of, pairs_in};
pub use bits::Bits;
pub use cell::{Args, Cell, Functor, Stored, View};
pub use heap::{Heap, Root, SLACK, Undo};
pub use pool::{Boxed, Marks, Pool};
pub use record::{Record, RecordSpan};
pub use store::Numbering;
pub use terms::{ListEnd, Terms};
pub use truncate::{Nesting, are_smaller, longest_list};
pub use word_map::{Vacancy, WordMap};
