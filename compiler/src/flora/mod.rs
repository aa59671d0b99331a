//! The FLORA front end: `.flr` text to the logic IR, and values back to text.

mod data;
mod goals;
mod lexer;
mod literal;
mod lower;
mod parser;
mod skeleton;
mod syntax;
#[cfg(test)]
mod tests;
mod write;

use bumpalo::Bump;
use flora_format::{Clause, Term};

pub use goals::{Callee, has_formula, is_inner_goal, spell_culprit, uniform_goal, write_goal};
pub use lexer::{is_blank, sentence_end};
pub use lower::has_equality;
pub use write::{portray, spell_goal, write_value};

use crate::logic::{self, Program};
use crate::{Compiler, Diagnostics, Options};
use lower::{Lowering, Modes};
use parser::Reader;

/// The unit of a whole file. After an error it is empty.
pub fn program<'a>(
    arena: &'a Bump,
    text: &'a str,
    compiler: &Compiler,
    diagnostics: &mut Diagnostics,
) -> Vec<Clause<'a>> {
    let program = lower_program(arena, text, compiler, diagnostics);
    translate(arena, program, compiler.options, diagnostics)
}

/// The unit of one query, whose `?-` and full stop are optional. After an error it is empty.
pub fn query<'a>(
    arena: &'a Bump,
    text: &'a str,
    compiler: &Compiler,
    diagnostics: &mut Diagnostics,
) -> Vec<Clause<'a>> {
    let mut lowering = Lowering::new(arena, text, Modes::new(&compiler.goal_arguments));
    if let Some(sentence) = Reader::new(text).query(&Bump::new(), diagnostics) {
        lowering.sentence(&sentence);
    }
    let program = lowering.finish(diagnostics);
    translate(arena, program, compiler.options, diagnostics)
}

fn lower_program<'a>(
    arena: &'a Bump,
    text: &'a str,
    compiler: &Compiler,
    diagnostics: &mut Diagnostics,
) -> Program<'a> {
    let read = |modes, diagnostics: &mut Diagnostics| {
        let mut lowering = Lowering::new(arena, text, modes);
        if compiler.equality {
            lowering.require_equality();
        }
        // Only one sentence's tree exists at a time, so it stays in the cache.
        let (mut reader, mut tree) = (Reader::new(text), Bump::new());
        loop {
            reader.position = data::read_facts(arena, text, reader.position, &mut lowering.program);
            let Some(sentence) = reader.sentence(&tree, diagnostics) else { return lowering };
            lowering.sentence(&sentence);
            tree.reset();
        }
    };
    let lowering = read(Modes::new(&compiler.goal_arguments), diagnostics);
    match lowering.late_modes() {
        Some(modes) => read(modes, &mut Diagnostics::default()).finish(diagnostics),
        None => lowering.finish(diagnostics),
    }
}

fn translate<'a>(
    arena: &'a Bump,
    program: Program<'a>,
    options: Options,
    diagnostics: &mut Diagnostics,
) -> Vec<Clause<'a>> {
    fn spell(term: Term<'_>) -> String {
        let mut out = String::new();
        write_value(&mut out, term, &[]);
        out
    }
    if diagnostics.has_errors() {
        return Vec::new();
    }
    logic::translate(arena, program, options, spell, diagnostics)
}
