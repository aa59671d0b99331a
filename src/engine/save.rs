//! Writing a dynamic area as a source.
//!
//! The machine holds clauses as they were compiled. One is written in FLORA if that text compiles
//! to the same clause, and else as it is, in a `prolog` directive.

use std::path::Path;

use bumpalo::Bump;
use flora_compiler::{Compiler, Language, Source, variable_names, write_goal};
use flora_format::object::{Entry, Object};
use flora_format::text::{Operators, WriteOptions, write_term};
use flora_format::{Offset, Term};
use flora_vm::{Area, Machine};
use rustc_hash::FxHashMap;

use super::host::{Fault, Workspace};
use super::loading::identity;
use crate::report::Report;
use crate::writing::{replace_file, unwritable};

impl Workspace {
    pub(super) fn save(
        &self,
        machine: &mut Machine,
        path: &Path,
        module: &str,
        area: Option<&str>,
    ) -> Result<(), Fault> {
        let language = path.extension().and_then(|it| Language::from_extension(it.to_str()?));
        let Some(language @ (Language::Flora | Language::Prolog)) = language else {
            return Err(unwritable(path, "an area is saved as a `.flr` or a `.P` file").into());
        };
        let unit = self.files().units.get(&identity(path)).map(|known| known.0);
        if unit.and_then(|unit| machine.area_of(unit)) == Some(Area::Static) {
            let report = unwritable(path, "its clauses are in the static area, and would be lost");
            return Err(report
                .with_hint("load it with `--dynamic` or `dynload`, or save to another file")
                .into());
        }
        if let Some(named) = machine.area_names().min().filter(|_| area.is_none()) {
            let report = Report::warning(format!(
                "the named area `{named}` is not saved with the dynamic area"
            ));
            self.listener
                .reports(vec![report.with_hint("save it with `dynsave(File, [area(Name)])`")]);
        }
        let (compiler, operators) = (self.compiler(machine), Operators::standard());
        let mut writer = Writer { language, compiler, operators, readable: FxHashMap::default() };
        let mut line = String::new();
        Ok(replace_file(path, |out| {
            machine.each_dynamic_clause(module, area, |clause| {
                line.clear();
                writer.clause(&mut line, clause);
                out.write_all(line.as_bytes())
            })
        })?)
    }
}

struct Writer {
    language: Language,
    compiler: Compiler,
    operators: Operators,
    /// Whether the plain facts of a predicate read back, by the arity and the name.
    readable: FxHashMap<usize, FxHashMap<String, bool>>,
}

impl Writer {
    fn clause(&mut self, out: &mut String, clause: Term<'_>) {
        let names = variable_names(clause, "_");
        let names: Vec<&str> = names.iter().map(String::as_str).collect();
        if self.language == Language::Prolog {
            self.prolog(out, clause, &names);
            // A clause may end in a symbol.
            return out.push_str(if out.ends_with(char::is_alphanumeric) || out.ends_with(')') {
                ".\n"
            } else {
                " .\n"
            });
        }
        match clause.view() {
            Some((":-", [_])) => return self.embedded(out, clause, &names),
            Some((":-", &[head, body])) => {
                write_goal(out, head, &names);
                out.push_str(" :- ");
                write_goal(out, body, &names);
            }
            _ => write_goal(out, clause, &names),
        }
        out.push_str(".\n");
        // In a file, a cut would also prune the facts of its method.
        let has_cut = clause.view().is_some_and(|it| it.0 == ":-")
            && clause.subterms().any(|it| it == Term::atom("!"));
        if has_cut || !self.reads_back(out, clause) {
            out.insert_str(0, "% ");
            self.embedded(out, clause, &names);
        }
    }

    fn prolog(&self, out: &mut String, clause: Term<'_>, variables: &[&str]) {
        write_term(
            out,
            clause,
            &WriteOptions {
                number_vars: false,
                variables,
                ..WriteOptions::quoted(&self.operators)
            },
        );
    }

    fn embedded(&self, out: &mut String, clause: Term<'_>, variables: &[&str]) {
        let mut text = String::new();
        self.prolog(&mut text, clause, variables);
        out.push_str(":- prolog(");
        Language::Flora.write_value(out, Term::atom(&text), &[], &self.operators);
        out.push_str(").\n");
    }

    /// The first plain fact of a predicate answers for the rest.
    fn reads_back(&mut self, text: &str, clause: Term<'_>) -> bool {
        let compiles_to_it = || {
            let compiled =
                self.compiler.compile(Source { name: "", text, language: Language::Flora });
            compiled.object.is_some_and(|object| holds_only(&object, clause))
        };
        let (name, args) = clause.view().unwrap_or_default();
        if name == ":-" || !args.iter().all(|arg| arg.subterms().all(is_plain)) {
            return compiles_to_it();
        }
        let known = self.readable.entry(args.len()).or_default();
        known
            .get(name)
            .copied()
            .unwrap_or_else(|| *known.entry(name.to_owned()).or_insert_with(compiles_to_it))
    }
}

fn is_plain(term: Term<'_>) -> bool {
    match term {
        Term::Var(_) => false,
        Term::Float(value) => value.is_finite(),
        Term::Compound(compound) => !compound.name.contains(['$', '[']),
        _ => true,
    }
}

fn holds_only(object: &Object, clause: Term<'_>) -> bool {
    let (arena, mut clauses) = (Bump::new(), Vec::new());
    for definition in &object.definitions {
        let predicate = object.predicates[definition.predicate];
        if object.private.contains(&predicate.name) {
            continue;
        }
        clauses.extend(definition.rules.iter().map(|rule| object.term(rule.term, &arena)));
        for entry in &definition.entries {
            let Entry::Rows(rows) = entry else { continue };
            let args: Vec<_> = rows.cells.iter().map(|&word| object.term(word, &arena)).collect();
            clauses.push(Term::apply(&arena, &object.symbols[predicate.name], &args, Offset::NONE));
        }
    }
    object.goals.is_empty() && matches!(clauses[..], [only] if are_variants(only, clause))
}

fn are_variants(left: Term<'_>, right: Term<'_>) -> bool {
    let (mut forth, mut back) = (FxHashMap::default(), FxHashMap::default());
    left.subterms().zip(right.subterms()).all(|pair| match pair {
        (Term::Var(a), Term::Var(b)) => {
            *forth.entry(a).or_insert(b) == b && *back.entry(b).or_insert(a) == a
        }
        (a, b) => a.same_symbol(b),
    })
}
