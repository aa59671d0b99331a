//! Flora's abstract machine: a WAM with SLG tabling under the well-founded semantics.
//!
//! A [`Machine`] loads verified objects and runs their goals. It reads no language but Prolog, and has no
//! compiler: what it needs of those it asks of its [`Host`].

#![deny(unsafe_code)]

mod allocator;
mod arithmetic;
mod builtins;
mod code;
mod debugger;
mod foreign;
mod host;
mod machine;
mod model;
mod program;
mod stream;
mod tabling;
mod term;

pub use allocator::Allocator;
pub use arithmetic::{Number, functions};
pub use builtins::{Builtin, builtins, peak_memory, processor_time, shell_command};
pub use debugger::{Call, Debugger, Excerpt, Goal, Port, Ticket};
pub use foreign::{Foreign, ForeignError, MAX_DEPTH, Reply, Solutions, Value, c};
pub use host::{Host, LoadRequest, Warning};
pub use machine::{
    Activity, DistinctQuery, Exception, Indicator, Interrupter, Machine, MemoryUse, Origin,
    Outcome, Query, Settings, Signal, TableUse, Truth,
};
pub use model::Strategy;
pub use program::{Area, Load, Loaded, LoadedGoal, UnitId};
