//! The functions of `include/flora.h`.
//!
//! # Safety
//! Each function trusts that its pointers are null or are what the header says.

#![allow(clippy::missing_safety_doc)]

mod handle;
mod loading;
mod queries;

#[global_allocator]
static ALLOCATOR: flora_vm::Allocator<std::alloc::System> = flora_vm::Allocator(std::alloc::System);
