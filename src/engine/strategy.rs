//! The ways to solve goals, and the whole model as facts.

use std::io::Write;

use bumpalo::Bump;
use flora_compiler::Language;
use flora_format::object::Object;
use flora_format::{Offset, Term};
use flora_vm::{Machine, Strategy, Truth};
use rustc_hash::FxHashMap;

use super::Engine;
use super::host::Fault;
use crate::Error;

/// What it means for an object to inherit a default.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Inheritance {
    /// Competing sources cancel out, and a default that would undermine itself is undefined.
    #[default]
    WellFounded,
    /// Deduction and single steps of inheritance take turns, and nothing is taken back.
    Trigger,
}

impl Inheritance {
    pub const NAMES: [(&str, Inheritance); 2] =
        [("well-founded", Inheritance::WellFounded), ("trigger", Inheritance::Trigger)];
}

/// The value that has this name in a list such as [`Strategy::NAMES`], or the names that there are.
pub fn by_name<T: Copy>(known: &[(&str, T)], name: &str) -> Result<T, String> {
    known.iter().find(|it| it.0.eq_ignore_ascii_case(name)).map(|it| it.1).ok_or_else(|| {
        format!("expected one of {}", known.iter().map(|it| it.0).collect::<Vec<_>>().join(", "))
    })
}

/// Whether the object asks for triggers, whose rules are evaluated bottom-up.
pub(super) fn needs_sources(object: &Object) -> bool {
    object.predicates.values().any(|it| &object.symbols[it.name] == "mode[inheritance]")
}

/// Shows `visit` the argument of each solution of a goal of the library.
fn solve(
    machine: &mut Machine,
    (module, name, argument): (&str, &str, Term<'_>),
    mut visit: impl FnMut(&Machine, Term<'_>, Truth),
) -> Result<(), Fault> {
    let mut arena = Bump::new();
    let goal = Term::apply(&arena, name, &[argument], Offset::NONE);
    let goal = Term::apply(&arena, ":", &[Term::atom(module), goal], Offset::NONE);
    let mut query = machine.open_template(argument, goal);
    loop {
        arena.reset();
        match machine
            .next(&mut query)
            .and_then(|it| machine.require_writable(&query, 0).map(|()| it))
        {
            Ok(Some(truth)) => visit(machine, machine.bindings(&query, &arena)[0], truth),
            Ok(None) => break,
            Err(exception) => return Err(machine.close_after(query, exception).into()),
        }
    }
    machine.close(query);
    Ok(())
}

impl Engine {
    /// For the queries from now on, also those of files.
    pub fn set_strategy(&mut self, strategy: Strategy) {
        self.machine.set_strategy(strategy);
    }

    /// With triggers, methods are evaluated bottom-up under any strategy.
    pub fn set_inheritance(&mut self, inheritance: Inheritance) -> Result<(), Error> {
        let triggers = inheritance == Inheritance::Trigger;
        if triggers {
            self.machine.keep_sources();
        }
        let argument = Term::atom(if triggers { "true" } else { "false" });
        self.run(|_, machine| solve(machine, ("$closure", "use_triggers", argument), |_, _, _| {}))
    }

    /// Writes every true atom as a fact in the language of queries, and then the undefined ones as comments.
    pub fn write_model(&mut self, out: &mut dyn Write) -> Result<(), Error> {
        let (language, mut atoms, mut left_out) = (self.language, FxHashMap::default(), Vec::new());
        self.run(|_, machine| {
            let goal = ("$closure_model_atoms", "atom_of_model", Term::Var(0));
            solve(machine, goal, |machine, atom, truth| match atom.view() {
                Some(("$left_out", &[predicate])) => {
                    left_out.push(text_of(machine, Language::Prolog, predicate));
                }
                _ => {
                    let known = atoms.entry(text_of(machine, language, atom)).or_insert(truth);
                    *known = truth.max(*known);
                }
            })
        })?;
        let mut atoms: Vec<_> = atoms.into_iter().collect();
        atoms.sort_unstable_by(|a, b| b.1.cmp(&a.1).then_with(|| a.0.cmp(&b.0)));
        for (text, truth) in atoms {
            let doubt = if truth == Truth::True { "" } else { "% undefined: " };
            let is_tight =
                text.ends_with(|last: char| last.is_alphanumeric() || ")]}'".contains(last));
            writeln!(
                out,
                "{doubt}{text}{}{}",
                if is_tight { "" } else { " " },
                language.terminator()
            )?;
        }
        for predicate in left_out {
            writeln!(out, "% {predicate} runs top-down, and is left out.")?;
        }
        Ok(out.flush()?)
    }
}

fn text_of(machine: &Machine, language: Language, atom: Term<'_>) -> String {
    let mut text = String::new();
    language.write_goal(&mut text, atom, &machine.syntax().operators);
    text
}
