//! The logic IR that every frame language lowers to, and the passes from it to Prolog.
//!
//! Nothing here knows a surface syntax. A front end hands [`translate`] a flat [`Program`]:
//! one head to a rule, and no path, molecule or arithmetic inside a term.

mod computed;
mod cuts;
mod cycles;
mod facts;
mod formula;
mod ir;
mod outline;
mod print;
mod scalars;
mod specialize;
mod spellings;
mod transactions;
mod variables;
mod wrapper;

use bumpalo::Bump;
use flora_format::Term;

pub(crate) use facts::Name;
pub(crate) use formula::{Aggregate, Aggregator, Argument, Formula, UNTABLED};
pub(crate) use ir::{
    Arrow, Atom, EQUALITY_ON, EQUATION, INVOCATION, LEVEL, PATH, Program, Query, Relation, Rule,
    SAME, Sentence, Written,
};
pub use outline::{Method, Outline};
pub(crate) use specialize::MANY_VARIABLES;
pub(crate) use transactions::{TRANSACTION, transactional_predicate};
pub use wrapper::Stated;
pub(crate) use wrapper::unwrap_goal;

use crate::data::Unit;
use crate::{Compiler, Diagnostics, Options};

/// Spells a ground term as the source's language does, for messages.
type Spell<'s> = &'s dyn Fn(Term<'_>) -> String;

/// Runs every pass, and gives the unit. After an error it is empty.
pub(crate) fn translate<'a>(
    arena: &'a Bump,
    mut program: Program<'a>,
    options: Options,
    write_value: fn(&mut String, Term<'_>, &[&str]),
    diagnostics: &mut Diagnostics,
) -> Unit<'a> {
    if diagnostics.has_errors() {
        return Unit::default();
    }
    let spell = &|term: Term<'_>| {
        let mut out = String::new();
        write_value(&mut out, term, &[]);
        out
    };
    if !program.equates_cycles {
        cycles::warn_of_cycles(&mut program, spell, diagnostics);
    }
    if !program.has_equality {
        scalars::warn_of_two_values(&mut program, spell, diagnostics);
    }
    spellings::warn_of_two_spellings(&program, spell, diagnostics);
    variables::warn_of_variables(&program, diagnostics);
    transactions::check_tables(&program, diagnostics);
    cuts::order_cut_methods(arena, &mut program, diagnostics);
    computed::mark_computed_methods(arena, &mut program);
    specialize::specialize(arena, program, options)
}

impl<'a> Program<'a> {
    /// Makes the query's parameters arguments of its goal, wherever they occur.
    pub(crate) fn expose_parameters(&mut self, arena: &'a Bump, compiler: &Compiler) {
        for sentence in &mut self.sentences {
            let Sentence::Query(Query { shown, variables, .. }) = sentence else { continue };
            let mut all = shown.to_vec();
            for (number, name) in (0..).zip(*variables) {
                let is_known = |&known: &u32| variables[known as usize] == *name;
                if compiler.is_parameter(name) && !all.iter().any(is_known) {
                    all.push(number);
                }
            }
            *shown = arena.alloc_slice_copy(&all);
        }
    }
}
