//! The PathLP shell.

#![forbid(unsafe_code)]

#[global_allocator]
static ALLOCATOR: flora::Allocator = flora::ALLOCATOR;

fn main() -> std::process::ExitCode {
    flora::commands::pathlp::main()
}
