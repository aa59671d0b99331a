//! The FLORA shell, with `flora graph` and `flora lsp`.

#![forbid(unsafe_code)]

#[global_allocator]
static ALLOCATOR: flora::Allocator = flora::ALLOCATOR;

fn main() -> std::process::ExitCode {
    flora::commands::flora::main()
}
