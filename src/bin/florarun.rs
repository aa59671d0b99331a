//! Runs programs and queries.

#![forbid(unsafe_code)]

#[global_allocator]
static ALLOCATOR: flora::Allocator = flora::ALLOCATOR;

fn main() -> std::process::ExitCode {
    flora::commands::florarun::main()
}
