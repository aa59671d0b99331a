//! Code for one clause, in three passes:
//!
//! 1. [`lower`] resolves control constructs and built-ins, and gives a [`tree`];
//! 2. [`select`] chooses instructions, as [`ops`] over any number of temporaries;
//! 3. [`allocate`] puts the temporaries in registers and slots, and adds the frame.

mod allocate;
mod assemble;
mod liveness;
mod lower;
mod moves;
mod ops;
mod registers;
mod select;
mod tree;

use std::ops::Range;

use bumpalo::Bump;
use flora_format::object::{Builder, Code, Key, Place};
use flora_format::{Offset, Term};

use super::clause::Horn;
use crate::Diagnostics;

/// Compiles a clause that stands for `rules`. A goal that is reported is compiled as `fail`.
pub fn compile(
    clause: Horn<'_>,
    rules: Range<u32>,
    builder: &mut Builder,
    place: impl FnMut(Offset) -> Place,
    diagnostics: &mut Diagnostics,
) -> Code {
    let arena = Bump::with_capacity(2048);
    let tree = lower::lower(&arena, clause, builder, diagnostics);
    let routine = select::select(&arena, &tree);
    let (assembly, slots) = allocate::allocate(&routine);
    let (instructions, places) = assembly.finish(place);
    let keys = clause.args.iter().map(|&arg| key(arg, builder)).collect();
    Code { keys, slots, instructions, places, rules }
}

fn key(arg: Term<'_>, builder: &mut Builder) -> Key {
    match arg {
        Term::Var(_) => Key::Any,
        Term::Compound(term) => Key::Functor(builder.symbol(term.name), term.args.len() as u32),
        _ => Key::Constant(builder.word(arg)),
    }
}
