//! The PathLP front end: `.ppl` text to the logic IR, and values back to text.
//!
//! | PathLP | In the IR |
//! |---|---|
//! | `a.b[c]`, `a:b`, `a::b` | F-logic's `a[b->>c]`, `a:b` and strict `a::b` |
//! | `a!b[c]{1..2}` | `'[!]'(a,b,c,1,2)`, which `closure/types.P` links |
//! | `!- Body` | A fact with its text, and a rule for its witnesses |
//! | A built-in | A call into one of `stdlib/pathlp*.P` |

mod data;
mod goals;
mod lexer;
mod literal;
mod lower;
mod parser;
mod preprocessor;
mod syntax;
#[cfg(test)]
mod tests;
mod write;

use bumpalo::Bump;
use flora_format::Term;
use flora_format::text::Operators;

pub use lower::built_in_names;
pub use write::write_plainly;

use crate::data::{Stretch, Unit};
use crate::front_end::{Cues, FrontEnd};
use crate::logic::{self, Program};
use crate::prolog::Dialect;
use crate::{Compiler, Diagnostics, Source};
use lower::Lowering;
use parser::Parser;
use preprocessor::{Expanded, Origins};
use write::write_value;

pub(crate) struct PathLp;

impl FrontEnd for PathLp {
    fn program<'a>(
        &self,
        arena: &'a Bump,
        source: Source<'a>,
        compiler: &Compiler,
        diagnostics: &mut Diagnostics,
    ) -> Unit<'a> {
        let Expanded { text, origins, included } =
            preprocessor::expand(arena, source, compiler, diagnostics);
        let mut lowering =
            Lowering::new(arena, text, &origins, Dialect::new(compiler, source.name));
        lowering.begin_file();
        let (mut parser, mut tree) = (Parser::new(text, &origins), Bump::new());
        let mut stretch = Stretch::default();
        loop {
            let Program { data, sentences, .. } = &mut lowering.program;
            if !data.tables.is_empty() {
                parser.position = data::read_rows(text, parser.position, &origins, &stretch, data);
            }
            let first = sentences.len();
            let Some(sentence) = parser.sentence(&tree, diagnostics) else { break };
            lowering.sentence(&sentence);
            if compiler.options.streams_methods() {
                lowering.program.gather(first, &mut stretch);
            }
            tree.reset();
        }
        let program = lowering.finish(diagnostics);
        let unit = logic::translate(arena, program, compiler.options, write_value, diagnostics);
        Unit { included, ..unit }
    }

    fn query<'a>(
        &self,
        arena: &'a Bump,
        source: Source<'a>,
        compiler: &Compiler,
        diagnostics: &mut Diagnostics,
    ) -> Unit<'a> {
        let (origins, dialect) = (Origins::default(), Dialect::new(compiler, source.name));
        let mut lowering = Lowering::new(arena, source.text, &origins, dialect);
        if let Some(sentence) = Parser::new(source.text, &origins).query(&Bump::new(), diagnostics)
        {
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
        goals::write_goal(out, goal, variables);
    }

    fn sentence_end(&self, text: &str) -> Option<usize> {
        lexer::sentence_end(text)
    }

    fn is_blank(&self, text: &str) -> bool {
        lexer::is_blank(text)
    }

    fn spell_goal(&self, goal: Term<'_>) -> Option<String> {
        goals::spell_goal(goal)
    }

    fn terminator(&self) -> char {
        ';'
    }

    fn cues(&self) -> Option<Cues> {
        Some(Cues { method_in_frame: &[], ..Cues::FRAMES })
    }
}
