//! The built-ins, from the tables of their page in the manual.

use std::sync::LazyLock;

pub(super) struct BuiltIn {
    pub name: &'static str,
    pub arity: usize,
    /// With the modes and names of its arguments.
    pub head: &'static str,
    pub meaning: &'static str,
}

pub(super) static BUILT_INS: LazyLock<Vec<BuiltIn>> =
    LazyLock::new(|| include_str!("../../docs/builtins.md").lines().filter_map(row).collect());

fn row(line: &'static str) -> Option<BuiltIn> {
    let (head, meaning) = line.strip_prefix("| `")?.strip_suffix(" |")?.split_once("` | ")?;
    let (name, arguments) = head.split_once('(').unwrap_or((head, ""));
    let arity = if arguments.is_empty() { 0 } else { arguments.matches(", ").count() + 1 };
    name.starts_with(char::is_alphabetic).then_some(BuiltIn { name, arity, head, meaning })
}
