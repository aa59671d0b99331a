//! The syntax in force at each point of a Prolog text, as its directives change it.

use flora_format::object::{Declaration, Object};
use flora_format::text::{DoubleQuotes, OperatorError, OperatorKind, Syntax};
use flora_format::{LIST, NIL, Term};
use rustc_hash::FxHashMap;

use crate::{Compiler, Diagnostic, Diagnostics};

/// An operator declaration, as in `op/3`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Operator {
    pub priority: u16,
    pub kind: OperatorKind,
    pub name: String,
}

impl Operator {
    /// The operators that `object` declares, in order.
    pub fn declared_in(object: &Object) -> Vec<Operator> {
        let operators = object.declarations.iter().filter_map(|(declaration, _)| {
            let &Declaration::Operator { priority, kind, name } = declaration else { return None };
            let kind = OperatorKind::from_name(&object.symbols[kind])?;
            Some(Operator { priority, kind, name: object.symbols[name].to_owned() })
        });
        operators.collect()
    }

    fn define(&self, syntax: &mut Syntax) -> Result<(), OperatorError> {
        syntax.operators.define(self.priority, self.kind, &self.name)
    }
}

pub(crate) struct Dialect<'c> {
    pub syntax: Syntax,
    /// The text's own operators so far.
    pub declared: Vec<Operator>,
    compiler: &'c Compiler,
    file: &'c str,
    imported: FxHashMap<String, Vec<Operator>>,
}

impl<'c> Dialect<'c> {
    pub fn new(compiler: &'c Compiler, file: &'c str) -> Self {
        let syntax = compiler.syntax.clone();
        Dialect { syntax, declared: Vec::new(), compiler, file, imported: FxHashMap::default() }
    }

    /// Makes the changes of syntax that the directive `:- goal` asks for.
    pub fn follow(&mut self, goal: Term<'_>, diagnostics: &mut Diagnostics) {
        let mut goals = vec![goal];
        while let Some(goal) = goals.pop() {
            match goal.view() {
                Some((",", &[first, rest])) => goals.extend([rest, first]),
                Some(("op", [_, _, _])) => self.declare(goal, diagnostics),
                Some(("module", [_, exports])) => {
                    for export in exports.list_items().0 {
                        self.declare(export, diagnostics);
                    }
                }
                Some(("import", [imports])) => {
                    if let Some(("from", &[_, module])) = imports.view() {
                        self.import(module, diagnostics);
                    }
                }
                Some(
                    ("use_module" | "ensure_loaded" | "consult" | "include", &[modules])
                    | ("use_module", &[modules, _]),
                ) => {
                    for module in one_or_many(modules) {
                        self.import(module, diagnostics);
                    }
                }
                Some(("set_prolog_flag", [Term::Atom("double_quotes", _), value])) => {
                    self.set_double_quotes(goal, *value, diagnostics);
                }
                _ => {}
            }
        }
    }

    /// Follows `op/3`. The back end reports a declaration of the wrong shape.
    fn declare(&mut self, declaration: Term<'_>, diagnostics: &mut Diagnostics) {
        let Some(("op", &[priority, Term::Atom(kind, _), names])) = declaration.view() else {
            return;
        };
        let (Term::Int(priority @ 0..=1200), Some(kind)) =
            (priority, OperatorKind::from_name(kind))
        else {
            return;
        };
        for name in one_or_many(names) {
            let Term::Atom(name, offset) = name else { continue };
            let operator = Operator { priority: priority as u16, kind, name: name.to_owned() };
            match operator.define(&mut self.syntax) {
                Ok(()) => self.declared.push(operator),
                Err(error) => diagnostics.push(Diagnostic::error_at(offset, error.to_string())),
            }
        }
    }

    fn import(&mut self, module: Term<'_>, diagnostics: &mut Diagnostics) {
        let (Some(("library", &[Term::Atom(name, _)])) | Some((name, []))) = module.view() else {
            return;
        };
        let Some(look_up) = &self.compiler.imported_operators else { return };
        let operators =
            self.imported.entry(name.to_owned()).or_insert_with(|| look_up(name, self.file));
        for operator in operators {
            if let Err(error) = operator.define(&mut self.syntax) {
                let message = format!("cannot import the operator `{}`: {error}", operator.name);
                diagnostics.push(Diagnostic::error_at(module.offset(), message));
            }
        }
    }

    fn set_double_quotes(
        &mut self,
        goal: Term<'_>,
        value: Term<'_>,
        diagnostics: &mut Diagnostics,
    ) {
        if let Term::Atom(name, _) = value
            && let Some(setting) = DoubleQuotes::from_name(name)
        {
            self.syntax.double_quotes = setting;
        } else {
            let message = "the flag `double_quotes` must be `codes`, `chars` or `atom`";
            diagnostics.push(Diagnostic::error_at(value.offset().or(goal.offset()), message));
        }
    }
}

/// The items of a list, or else the term alone.
fn one_or_many(term: Term<'_>) -> Vec<Term<'_>> {
    match term.view() {
        Some((LIST, [_, _]) | (NIL, [])) => term.list_items().0,
        _ => vec![term],
    }
}
