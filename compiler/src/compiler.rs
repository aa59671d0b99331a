//! The way from a source text to an object.

use std::borrow::Cow;

use bumpalo::Bump;
use flora_format::object::{Declaration, Inclusion, Object};
use flora_format::text::Syntax;

use crate::data::Unit;
use crate::limits::MOST_BYTES;
use crate::prolog::Dialect;
use crate::{Diagnostic, Diagnostics, Operator, Options, Source, backend, listing};

/// Gives the operators of a module, from its name and that of the source that imports it.
pub type ImportedOperators = Box<dyn Fn(&str, &str) -> Vec<Operator> + Send + Sync>;

/// Finds and reads a file, from its name and that of the file that includes it, or says why not.
pub type ReadIncluded = Box<dyn Fn(&str, &str) -> Result<Included, String> + Send + Sync>;

/// Gives the output of a command, or says why not.
pub type RunCommand = fn(&str) -> Result<String, String>;

#[derive(Clone, Debug)]
pub struct Included {
    pub name: String,
    pub text: String,
}

#[derive(Default)]
pub struct Compiler {
    pub options: Options,
    /// Compiles each FLORA file as if it had `:- eqlevel(1).`
    pub equality: bool,
    /// The syntax at the start of a Prolog text.
    pub syntax: Syntax,
    /// Without it, an import brings no operators.
    pub imported_operators: Option<ImportedOperators>,
    /// What the FLORA files that were loaded before have declared with `:- arguments`.
    pub goal_arguments: Vec<GoalArguments>,
    /// The variables of a query that are given values. Its goal takes them as it does those to show.
    pub parameters: Vec<String>,
    /// Without it, `#include` is an error.
    pub read_included: Option<ReadIncluded>,
    /// Without it, `#exec` is an error.
    pub run_command: Option<RunCommand>,
}

/// A predicate that takes formulas.
#[derive(Clone, Debug)]
pub struct GoalArguments {
    pub name: String,
    /// For each argument, whether it is a formula.
    pub is_goal: Vec<bool>,
}

impl GoalArguments {
    /// Those that `object` declares.
    pub fn of(object: &Object) -> impl Iterator<Item = GoalArguments> {
        object.declarations.iter().filter_map(|(declaration, _)| {
            let Declaration::Meta { predicate, arguments } = declaration else { return None };
            let predicate = &object.predicates[*predicate];
            let is_goal = (0..predicate.arity).map(|at| arguments.contains(&at)).collect();
            Some(GoalArguments { name: object.symbols[predicate.name].to_owned(), is_goal })
        })
    }
}

#[derive(Debug)]
pub struct Compiled {
    /// `None` after errors.
    pub object: Option<Object>,
    /// The text of the `.P` file, if it was asked for and there is an object.
    pub listing: Option<String>,
    /// In source order.
    pub diagnostics: Vec<Diagnostic>,
    pub included: Vec<Included>,
}

impl Compiled {
    fn too_large() -> Self {
        let error = Diagnostic::error(0..0, "this text is larger than 2 GiB");
        let diagnostics = vec![error.with_hint("split it into several files")];
        Compiled { object: None, listing: None, diagnostics, included: Vec::new() }
    }
}

/// Whether `parameter` names `variable`. It may leave out a question mark.
pub fn names_variable(parameter: &str, variable: &str) -> bool {
    variable != "_" && (variable == parameter || variable.strip_prefix('?') == Some(parameter))
}

impl Compiler {
    pub(crate) fn is_parameter(&self, variable: &str) -> bool {
        self.parameters.iter().any(|parameter| names_variable(parameter, variable))
    }

    pub fn compile(&self, source: Source<'_>) -> Compiled {
        self.compile_program(source, false)
    }

    pub fn compile_with_listing(&self, source: Source<'_>) -> Compiled {
        self.compile_program(source, true)
    }

    /// Compiles one query, with or without `?-` and its terminator, to an object with one goal.
    pub fn compile_query(&self, source: Source<'_>) -> Compiled {
        if source.text.len() > MOST_BYTES {
            return Compiled::too_large();
        }
        let (arena, mut diagnostics) = (Bump::new(), Diagnostics::default());
        let unit = source.language.front_end().query(&arena, source, self, &mut diagnostics);
        self.generate(&arena, unit, source, diagnostics)
    }

    fn compile_program(&self, source: Source<'_>, with_listing: bool) -> Compiled {
        if source.text.len() > MOST_BYTES {
            return Compiled::too_large();
        }
        let (arena, mut diagnostics) = (Bump::new(), Diagnostics::default());
        let unit = source.language.front_end().program(&arena, source, self, &mut diagnostics);
        let listing = (with_listing && !diagnostics.has_errors())
            .then(|| listing::write(&unit, Dialect::new(self, source.name)));
        let compiled = self.generate(&arena, unit, source, diagnostics);
        Compiled { listing: listing.filter(|_| compiled.object.is_some()), ..compiled }
    }

    fn generate<'a>(
        &self,
        arena: &'a Bump,
        mut unit: Unit<'a>,
        source: Source<'_>,
        mut diagnostics: Diagnostics,
    ) -> Compiled {
        let (included, mut text) = (std::mem::take(&mut unit.included), Cow::from(source.text));
        let (mut starts, mut inclusions, mut lines_before) = (Vec::new(), Vec::new(), 0);
        for file in &included {
            let previous = &text[starts.last().map_or(0, |&start| start as usize)..];
            lines_before += previous.matches('\n').count() as u32 + 1;
            starts.push(text.len() as u32 + 1);
            inclusions.push(Inclusion { source: file.name.clone(), lines_before });
            text.to_mut().extend(["\n", &file.text]);
        }
        let object = backend::generate(arena, unit, &text, self.options, &mut diagnostics);
        let object = (!diagnostics.has_errors()).then(|| Object {
            language: source.language.name().to_owned(),
            source: source.name.to_owned(),
            included: inclusions,
            ..object
        });
        let mut diagnostics = diagnostics.into_sorted();
        for Diagnostic { span, file, .. } in &mut diagnostics {
            *file = starts.iter().rposition(|&start| start <= span.start);
            let start = file.map_or(0, |file| starts[file]);
            *span = span.start - start..span.end - start;
        }
        Compiled { object, listing: None, diagnostics, included }
    }
}
