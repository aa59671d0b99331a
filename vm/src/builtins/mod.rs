//! The predicates that are written in Rust. Each file has a table of its own, with one row for each
//! predicate, from which it is both installed and documented.

#[macro_use]
mod table;

mod areas;
mod arguments;
mod attributes;
mod control;
mod database;
mod globals;
mod host;
mod inline;
mod integers;
mod io;
mod linking;
mod lists;
mod loading;
mod model;
mod routes;
mod solutions;
mod sources;
mod sub_atom;
mod tables;
mod terms;
mod text;

pub(crate) use io::platform::await_input;
pub use io::platform::{peak_memory, processor_time, shell_command};
pub use table::Builtin;
pub(crate) use table::install;

use crate::stream::Streams;
use crate::term::{Atom, Marks};

/// All built-ins, by topic.
pub fn builtins() -> &'static [(&'static str, &'static [Builtin])] {
    &[
        ("Control", control::BUILTINS),
        ("Unification, comparison and types", inline::BUILTINS),
        ("Terms", terms::BUILTINS),
        ("Attributed variables", attributes::BUILTINS),
        ("Atoms and text", text::BUILTINS),
        ("Length and sorting", lists::BUILTINS),
        ("Integers", integers::BUILTINS),
        ("All solutions", solutions::BUILTINS),
        ("The database", database::BUILTINS),
        ("Global values", globals::BUILTINS),
        ("Streams", io::streams::BUILTINS),
        ("Characters and bytes", io::characters::BUILTINS),
        ("Reading terms", io::reading::BUILTINS),
        ("Writing terms", io::writing::BUILTINS),
        ("Flags and operators", io::flags::BUILTINS),
        ("Formatted output", io::format::BUILTINS),
        ("Formatted output in the style of C", io::printf::BUILTINS),
        ("The operating system", io::system::BUILTINS),
        ("Tables", tables::BUILTINS),
        ("The static and the dynamic area", areas::BUILTINS),
        ("Updates of facts", routes::BUILTINS),
        ("The program as written", sources::BUILTINS),
        ("Bottom-up evaluation", model::BUILTINS),
        ("Linking", linking::BUILTINS),
        ("Loading", loading::BUILTINS),
        ("The host", host::BUILTINS),
    ]
}

/// The state that only built-ins use.
#[derive(Default)]
pub(crate) struct Environment {
    /// The atom whose characters were counted last, and their number.
    measured: Option<(Atom, usize)>,
    globals: globals::Globals,
    streams: Streams,
    /// Whether the commands that a program starts write to standard error.
    writes_to_errors: bool,
    flags: io::flags::Flags,
    clocks: io::system::Clocks,
}

impl Environment {
    pub fn bytes(&self) -> usize {
        self.globals.bytes()
    }

    /// Marks the atoms and pooled terms that it holds.
    pub fn mark(&self, marks: &mut Marks) {
        self.globals.mark(marks);
        self.measured.into_iter().for_each(|(atom, _)| marks.atom(atom));
    }
}
