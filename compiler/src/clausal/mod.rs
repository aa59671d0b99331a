//! A front end for any language of facts, safe rules and queries.
//!
//! A [`Grammar`] says what the language's atoms are and how it spells the rest. This module adds the
//! tokens, the sentences, recovery from errors, the check of safety, the order of goals, and the
//! way back to text. `docs/adding-a-language.md` goes through an example.

mod parser;
mod relations;
mod safety;
mod tokens;
mod write;

use bumpalo::Bump;
use flora_format::Term;
use flora_format::text::Operators;

pub(crate) use parser::{Parsed, Parser};
pub(crate) use relations::{declare_relations, defined_and_called};
pub(crate) use safety::{COMPARED, UNEQUAL};
pub(crate) use write::Text;

use crate::data::{Stretch, Unit};
use crate::front_end::{Cues, FrontEnd};
use crate::limits::Allowance;
use crate::logic::{self, Atom, Formula, Program};
use crate::terms::for_each_variable;
use crate::{Compiler, Diagnostics, Source, flora};
use parser::Read;

/// How a language spells what joins its atoms.
pub(crate) struct Notation {
    /// Between a rule's head and its body.
    pub neck: &'static str,
    /// Before a query. `?-` is always taken too.
    pub query: &'static str,
    /// If it is no comma, then commas separate sentences.
    pub and: &'static str,
    pub or: Option<&'static str>,
    /// The tokens that FLORA lacks.
    pub symbols: &'static [&'static str],
    /// Whether a term may have arguments.
    pub has_functions: bool,
    /// Tokens that are likely to stand in the wrong place, each with what to do about it.
    pub hints: &'static [(&'static str, &'static str)],
    pub cues: Option<Cues>,
}

impl Notation {
    pub const PROLOG: Notation = Notation {
        neck: ":-",
        query: "?-",
        and: ",",
        or: None,
        symbols: &[],
        has_functions: false,
        hints: &[],
        cues: None,
    };
}

pub(crate) trait Grammar {
    const NOTATION: &'static Notation;

    /// Reads a fact or the head of a rule, and gives the atoms that it states.
    fn head<'a>(parser: &mut Parser<'a>) -> Parsed<Vec<Atom<'a>>>;

    /// Reads one goal of a body or a query.
    fn goal<'a>(parser: &mut Parser<'a>) -> Parsed<Formula<'a>>;

    /// Reads a sentence that is a goal to run while loading, if one comes next.
    fn directive<'a>(_: &mut Parser<'a>) -> Option<Term<'a>> {
        None
    }

    /// Adds what the semantics needs to a file's sentences, or to a lone query.
    fn complete<'a>(arena: &'a Bump, program: &mut Program<'a>, is_file: bool);

    /// The way back from [`goal`](Self::goal) and [`head`](Self::head). What the language cannot
    /// say has no text.
    fn spell<'a>(atom: &Atom<'a>) -> Option<Text<'a>>;
}

impl<G: Grammar> FrontEnd for G {
    fn program<'a>(
        &self,
        arena: &'a Bump,
        source: Source<'a>,
        compiler: &Compiler,
        diagnostics: &mut Diagnostics,
    ) -> Unit<'a> {
        let mut parser = Parser::new(arena, source.text, G::NOTATION);
        let (mut program, mut stretch) = (Program::default(), Stretch::default());
        while let Some(parsed) = parser.sentence::<G>() {
            let first = program.sentences.len();
            add(&mut parser, parsed, |_| false, &mut program, diagnostics);
            if compiler.options.streams_methods() {
                program.gather(first, &mut stretch);
            }
        }
        G::complete(arena, &mut program, true);
        logic::translate(arena, program, compiler.options, write::write_value, diagnostics)
    }

    fn query<'a>(
        &self,
        arena: &'a Bump,
        source: Source<'a>,
        compiler: &Compiler,
        diagnostics: &mut Diagnostics,
    ) -> Unit<'a> {
        let (mut program, is_given) =
            (Program::default(), |name: &str| compiler.is_parameter(name));
        let mut parser = Parser::new(arena, source.text, G::NOTATION);
        let parsed = parser.lone_query::<G>();
        add(&mut parser, parsed, is_given, &mut program, diagnostics);
        program.expose_parameters(arena, compiler);
        G::complete(arena, &mut program, false);
        logic::translate(arena, program, compiler.options, write::write_value, diagnostics)
    }

    fn write_value(&self, out: &mut String, term: Term<'_>, variables: &[&str], _: &Operators) {
        write::write_value(out, term, variables);
    }

    fn write_goal(&self, out: &mut String, goal: Term<'_>, variables: &[&str], _: &Operators) {
        write::write_goal::<G>(out, goal, variables);
    }

    fn spell_goal(&self, goal: Term<'_>) -> Option<String> {
        let unnamed = for_each_variable(goal, "_");
        let mut text = String::new();
        flora::spell_compiled(goal).map(|_| write::write_goal::<G>(&mut text, goal, &unnamed))?;
        Some(text)
    }

    fn sentence_end(&self, text: &str) -> Option<usize> {
        flora::sentence_end(text)
    }

    fn is_blank(&self, text: &str) -> bool {
        flora::is_blank(text)
    }

    fn has_built_ins(&self) -> bool {
        false
    }

    fn cues(&self) -> Option<Cues> {
        G::NOTATION.cues
    }
}

/// Adds the sentence that `parser` has just read, or reports why it cannot be.
fn add<'a>(
    parser: &mut Parser<'a>,
    parsed: Parsed<Read<'a>>,
    is_given: impl Fn(&str) -> bool,
    program: &mut Program<'a>,
    diagnostics: &mut Diagnostics,
) {
    let read = match parsed {
        Ok(read) => read,
        Err(error) => return diagnostics.push(*error),
    };
    if !read.atoms_fit(&mut parser.allowance) {
        return diagnostics.push(Allowance::refusal(read.offset.0));
    }
    let (first, written, start) = (program.sentences.len(), program.written.len(), read.offset.0);
    safety::add(parser.arena, read, is_given, program, diagnostics);
    if !parser.allowance.settle(&mut program.sentences, first) {
        program.written.truncate(written);
        diagnostics.push(Allowance::refusal(start));
    }
}
