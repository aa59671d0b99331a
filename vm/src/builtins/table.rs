//! A row of the table of built-ins.

use crate::code::Op;
use crate::machine::{Control, Deterministic, Machine};
use crate::term::atom;

#[derive(Clone, Copy)]
pub(super) enum Action {
    Deterministic(Deterministic),
    Control(Control),
}

pub struct Builtin {
    /// As `name(+In, -Out, ?Either, :Goal)`. A `:` argument is read in the caller's module.
    /// A name that starts with `$` is for the library alone.
    pub signature: &'static str,
    pub summary: &'static str,
    pub(super) action: Action,
}

/// How many arguments a signature shows.
pub(super) const fn arity(signature: &str) -> usize {
    let (mut rest, mut count) = (signature.as_bytes(), 0);
    while let [byte, tail @ ..] = rest {
        count += (*byte == b'(' || *byte == b' ') as usize;
        rest = tail;
    }
    count
}

/// A built-in that succeeds at most once: `fn(&mut Machine, [Cell; N]) -> Outcome<bool>`.
/// Its arguments come dereferenced. The collector never runs inside it.
macro_rules! deterministic {
    ($signature:literal, $function:expr, $summary:literal) => {
        $crate::builtins::Builtin {
            signature: $signature,
            summary: $summary,
            action: $crate::builtins::table::Action::Deterministic(|machine| {
                type Args = [$crate::term::Cell; $crate::builtins::table::arity($signature)];
                let function: fn(&mut $crate::Machine, Args) -> $crate::Outcome<bool> = $function;
                function(machine, machine.args())
            }),
        }
    };
}

/// A built-in that says where to go on: `fn(&mut Machine) -> Step`.
macro_rules! control {
    ($signature:literal, $function:expr, $summary:literal) => {
        $crate::builtins::Builtin {
            signature: $signature,
            summary: $summary,
            action: $crate::builtins::table::Action::Control($function),
        }
    };
}

impl Builtin {
    pub fn name(&self) -> &'static str {
        self.signature.split_once('(').map_or(self.signature, |(name, _)| name)
    }

    pub fn arguments(&self) -> impl Iterator<Item = &'static str> + use<> {
        let inside = self.signature.split_once('(').map(|(_, rest)| rest.trim_end_matches(')'));
        inside.into_iter().flat_map(|inside| inside.split(", "))
    }
}

/// Defines the built-ins in the module `system`.
pub fn install(machine: &mut Machine) {
    for builtin in super::builtins().iter().flat_map(|(_, rows)| *rows) {
        let functor = machine.terms.functor(builtin.name(), arity(builtin.signature));
        let id = machine.program.predicate(atom::SYSTEM, functor);
        let predicate = &mut machine.program[id];
        let goals = builtin.arguments().zip(0..).filter(|(argument, _)| argument.starts_with(':'));
        predicate.meta = goals.map(|(_, column)| column).collect();
        predicate.native = Some(match builtin.action {
            Action::Deterministic(function) => Op::Builtin(id, function),
            Action::Control(function) => Op::Control(function),
        });
    }
}
