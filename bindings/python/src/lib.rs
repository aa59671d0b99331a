//! `flora._native`. The package around it has the interface that users see, and the types.

#![forbid(unsafe_code)]

mod engine;
mod host;
mod predicates;
mod values;

#[global_allocator]
static ALLOCATOR: flora_vm::Allocator<std::alloc::System> = flora_vm::Allocator(std::alloc::System);

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use super::engine::{Cursor, Engine, Explanation, Program};
}
