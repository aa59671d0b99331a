//! The compiler.

#![forbid(unsafe_code)]

#[global_allocator]
static ALLOCATOR: flora::Allocator = flora::ALLOCATOR;

fn main() -> std::process::ExitCode {
    flora::commands::florac::main()
}
