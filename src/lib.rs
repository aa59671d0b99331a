//! Object-oriented logic programming.

#![forbid(unsafe_code)]

pub mod batch;
mod engine;
pub mod module_path;
pub mod report;
pub mod run;
pub mod shell;
pub mod source;
mod terminal;

pub use engine::{
    Answer, Answers, Engine, EngineOptions, Listener, Sampler, Stop, WantsMore, default_memory,
};
pub use flora_compiler::Language;
pub use flora_vm::{Interrupter, Settings, Signal, Truth};

pub type Allocator = flora_vm::Allocator<mimalloc::MiMalloc>;

/// The global allocator of the commands. With another, large tables take more time and memory.
pub const ALLOCATOR: Allocator = flora_vm::Allocator(mimalloc::MiMalloc);
