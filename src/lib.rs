//! Object-oriented logic programming: F-logic, PathLP and Prolog on a tabled machine.
//!
#![doc = include_str!("../docs/rust.md")]
#![forbid(unsafe_code)]

#[doc(hidden)]
pub mod batch;
#[doc(hidden)]
pub mod command_line;
mod data;
mod database;
mod engine;
mod error;
mod explanation;
#[doc(hidden)]
pub mod graph;
#[doc(hidden)]
pub mod lsp;
#[doc(hidden)]
pub mod module_path;
mod output;
mod picture;
mod program;
mod progress;
mod report;
#[doc(hidden)]
pub mod run;
#[doc(hidden)]
pub mod shell;
mod source;
mod terminal;
mod writing;

pub use data::{Data, DataFormat, DataOptions, Decimal};
pub use database::TableImport;
#[doc(hidden)]
pub use engine::by_name;
pub use engine::{
    Answer, Answers, Canceller, Cursor, Engine, EngineOptions, Inheritance, Limits, Listener,
    WrittenAnswer, WrittenAnswers,
};
pub use error::Error;
pub use explanation::{Explanation, Step, Verdict};
pub use flora_compiler::Language;
pub use flora_vm::{
    Foreign, ForeignError, Interrupter, MAX_DEPTH, Reply, Settings, Signal, Solutions, Strategy,
    Truth, Value,
};
pub use picture::Picture;
pub use program::Program;
pub use report::Report;

pub type Allocator = flora_vm::Allocator<mimalloc::MiMalloc>;

/// The global allocator of the commands. With another, large tables take more time and memory.
pub const ALLOCATOR: Allocator = flora_vm::Allocator(mimalloc::MiMalloc);
