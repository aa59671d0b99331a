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
mod uniform;
mod write;

use bumpalo::Bump;
use flora_format::Term;
use flora_format::text::Operators;

pub use goals::{has_formula, is_inner_goal, spell_compiled, write_goal};
pub use lexer::{is_blank, sentence_end};
pub use lower::has_equality;
pub(crate) use parser::{flaw, stray, unexpected};
pub use uniform::{Callee, uniform_goal};
pub use write::{portray, spell_goal, write_value};

use crate::data::{Stretch, Unit};
use crate::front_end::{Cues, FrontEnd};
use crate::logic::{self, Program};
use crate::{Compiler, Diagnostics, Source};
use lower::{Lowering, Modes};
use parser::Reader;

/// F-logic. Its operators are fixed.
pub(crate) struct Flora;

impl FrontEnd for Flora {
    fn program<'a>(
        &self,
        arena: &'a Bump,
        source: Source<'a>,
        compiler: &Compiler,
        diagnostics: &mut Diagnostics,
    ) -> Unit<'a> {
        let program = lower_program(arena, source.text, compiler, diagnostics);
        logic::translate(arena, program, compiler.options, write_value, diagnostics)
    }

    fn query<'a>(
        &self,
        arena: &'a Bump,
        source: Source<'a>,
        compiler: &Compiler,
        diagnostics: &mut Diagnostics,
    ) -> Unit<'a> {
        let mut lowering = Lowering::new(arena, source.text, Modes::new(&compiler.goal_arguments));
        if let Some(sentence) = Reader::new(source.text).query(&Bump::new(), diagnostics) {
            lowering.sentence(&sentence);
        }
        let mut program = lowering.finish(diagnostics);
        program.expose_parameters(arena, compiler);
        logic::translate(arena, program, compiler.options, write_value, diagnostics)
    }

    fn write_value(&self, out: &mut String, term: Term<'_>, variables: &[&str], _: &Operators) {
        write_value(out, term, variables);
    }

    fn write_goal(&self, out: &mut String, goal: Term<'_>, variables: &[&str], _: &Operators) {
        write_goal(out, goal, variables);
    }

    fn sentence_end(&self, text: &str) -> Option<usize> {
        sentence_end(text)
    }

    fn is_blank(&self, text: &str) -> bool {
        is_blank(text)
    }

    fn cues(&self) -> Option<Cues> {
        Some(Cues::FRAMES)
    }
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
            if compiler.options.streams_methods() {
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

/// Whether this argument of a built-in is a goal.
pub(crate) fn is_goal_argument(name: &str, arity: usize, index: usize) -> bool {
    Modes::is_goal(name, arity, index)
}
