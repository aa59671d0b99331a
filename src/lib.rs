//! Object-oriented logic programming: F-logic, PathLP and Prolog on a tabled machine.
//!
#![doc = include_str!("../docs/rust.md")]
#![forbid(unsafe_code)]

#[doc(hidden)]
pub mod commands;
mod data;
mod database;
mod engine;
mod error;
mod explanation;
mod interrupt;
mod lsp;
mod module_path;
mod output;
mod picture;
mod program;
mod progress;
mod report;
mod shell;
mod source;
mod terminal;
mod writing;

pub use data::{Data, DataFormat, DataOptions, Decimal};
pub use database::TableImport;
pub use engine::{
    Answer, Answers, Canceller, Cursor, Engine, EngineOptions, Inheritance, Limits, Listener,
    WrittenAnswer, WrittenAnswers, by_name,
};
pub use error::Error;
pub use explanation::{Explanation, Step, Verdict};
pub use flora_compiler::Language;
pub use flora_vm::{
    Foreign, ForeignError, Interrupter, MAX_DEPTH, Reply, Signal, Solutions, Strategy, Truth, Value,
};
pub use module_path::ModulePath;
pub use picture::Picture;
pub use program::Program;
pub use report::Report;

pub type Allocator = flora_vm::Allocator<mimalloc::MiMalloc>;

/// The global allocator of the commands. With another, large tables take more time and memory.
pub const ALLOCATOR: Allocator = flora_vm::Allocator(mimalloc::MiMalloc);
