//! What the machine asks of the program that embeds it.

use bumpalo::Bump;
use flora_format::Term;
use flora_format::object::Verified;

use crate::{Area, Machine, Origin, Outcome, Signal};

pub trait Host: Send + Sync {
    /// Compiles `Head :- Body` to one definition of one code entry, or says why it cannot.
    fn compile_clause<'a>(&self, arena: &'a Bump, clause: Term<'a>) -> Result<Verified, String>;

    /// Finds a file, [loads](Machine::load) it, and runs its goals.
    fn load(&self, machine: &mut Machine, request: LoadRequest<'_>) -> Outcome<()>;

    fn warn(&self, machine: &mut Machine, warning: Warning<'_>);

    /// How the user wrote a goal or a `Name/Arity`, if the compiler has given it another name.
    fn spell(&self, culprit: Term<'_>, origin: Option<&Origin>) -> Option<String>;

    /// `'$host'(Request, Reply)`: what the library of a language needs done outside the machine.
    fn serve(&self, machine: &mut Machine, request: Term<'_>) -> Outcome<String>;

    /// Is called on the machine's thread, soon after a [request](crate::Interrupter::request_poll).
    fn poll(&self) -> Option<Signal>;

    /// The text of a compound that stands for a value of the user's language, for `write/1`.
    fn portray(&self, term: Term<'_>, variables: &[&str]) -> Option<String>;
}

#[derive(Clone, Copy)]
pub enum LoadRequest<'a> {
    /// The module of this name. One that a goal only names need not have a file.
    Module { name: &'a str, is_imported: bool },
    /// A file whose clauses go into an area of `module`. With `again` off, only if it is not loaded
    /// yet. Its goals are run if the area is the static one.
    File { name: &'a str, module: &'a str, area: Area, again: bool, equality: Option<bool> },
    /// A source to compile to files, and not to load.
    Compile { name: &'a str, equality: bool },
}

/// Something odd that does not stop the program.
pub struct Warning<'a> {
    /// What happened, such as `not_a_number(unknown)`.
    pub term: Term<'a>,
    pub origin: Option<Origin>,
}
