//! What the compiler asks of each language.

use bumpalo::Bump;
use flora_format::Term;
use flora_format::text::Operators;

use crate::data::Unit;
use crate::{Compiler, Diagnostics, Operator, Source};

/// Lowers a language to a [`Unit`].
pub(crate) trait FrontEnd {
    fn program<'a>(
        &self,
        arena: &'a Bump,
        source: Source<'a>,
        compiler: &Compiler,
        diagnostics: &mut Diagnostics,
    ) -> Unit<'a>;

    /// One query, with or without `?-` and its terminator, as `:- '$query'(Shown, Goal)`.
    fn query<'a>(
        &self,
        arena: &'a Bump,
        source: Source<'a>,
        compiler: &Compiler,
        diagnostics: &mut Diagnostics,
    ) -> Unit<'a>;

    fn operators(&self, _: Source<'_>) -> Vec<Operator> {
        Vec::new()
    }

    fn write_value(
        &self,
        out: &mut String,
        term: Term<'_>,
        variables: &[&str],
        operators: &Operators,
    );

    fn write_goal(&self, out: &mut String, goal: Term<'_>, variables: &[&str], _: &Operators);

    /// A compiled goal for a message, where FLORA's spelling will not do.
    fn spell_goal(&self, _: Term<'_>) -> Option<String> {
        None
    }

    fn sentence_end(&self, text: &str) -> Option<usize>;

    fn is_blank(&self, text: &str) -> bool;

    fn terminator(&self) -> char {
        '.'
    }

    fn has_built_ins(&self) -> bool {
        true
    }

    fn cues(&self) -> Option<Cues> {
        None
    }
}

/// What stands before a name and tells its kind, for an editor's completion.
#[derive(Clone, Copy, Debug)]
pub struct Cues {
    pub class: &'static [&'static str],
    pub method: &'static [&'static str],
    /// These announce a method only between square brackets.
    pub method_in_frame: &'static [&'static str],
}

impl Cues {
    pub(crate) const FRAMES: Cues =
        Cues { class: &[":", "=>", "=>>"], method: &[], method_in_frame: &["[", ";", ","] };
}
