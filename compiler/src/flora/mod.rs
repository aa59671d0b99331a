//! The FLORA front end: `.flr` text to the logic IR, and values back to text.

mod data;
mod goals;
pub(crate) mod lexer;
pub(crate) mod literal;
mod lower;
mod parser;
mod skeleton;
mod syntax;
#[cfg(test)]
mod tests;
mod write;

use bumpalo::Bump;
use flora_format::Term;

pub use goals::{Callee, has_formula, is_inner_goal, spell_compiled, uniform_goal, write_goal};
pub use lexer::{is_blank, sentence_end};
pub use lower::has_equality;
pub(crate) use parser::{flaw, shortened};
pub use write::{portray, spell_goal, write_value};

use crate::data::{Stretch, Unit};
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
) -> Unit<'a> {
    let program = lower_program(arena, text, compiler, diagnostics);
    translate(arena, program, compiler.options, diagnostics)
}

/// The unit of one query, whose `?-` and full stop are optional. After an error it is empty.
pub fn query<'a>(
    arena: &'a Bump,
    text: &'a str,
    compiler: &Compiler,
    diagnostics: &mut Diagnostics,
) -> Unit<'a> {
    let mut lowering = Lowering::new(arena, text, Modes::new(&compiler.goal_arguments));
    if let Some(sentence) = Reader::new(text).query(&Bump::new(), diagnostics) {
        lowering.sentence(&sentence);
    }
    let mut program = lowering.finish(diagnostics);
    program.expose_parameters(arena, compiler);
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
        let mut stretch = Stretch::default();
        loop {
            let Program { data, sentences, .. } = &mut lowering.program;
            if !data.tables.is_empty() {
                reader.position = data::read_rows(text, reader.position, &stretch, data);
            }
            let first = sentences.len();
            let Some(sentence) = reader.sentence(&tree, diagnostics) else { return lowering };
            lowering.sentence(&sentence);
            // Unspecialized methods share a predicate, in which their facts keep their order.
            if compiler.options.stream_facts && compiler.options.specialize {
                lowering.program.gather(first, &mut stretch);
            }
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
) -> Unit<'a> {
    fn spell(term: Term<'_>) -> String {
        let mut out = String::new();
        write_value(&mut out, term, &[]);
        out
    }
    logic::translate(arena, program, options, spell, diagnostics)
}

/// Whether this argument of a built-in is a goal.
pub(crate) fn is_goal_argument(name: &str, arity: usize, index: usize) -> bool {
    Modes::is_goal(name, arity, index)
}
