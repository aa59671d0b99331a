//! The directives that are declarations.

use flora_format::object::{Declaration, MAX_ARITY, PredicateId, Symbol};
use flora_format::text::OperatorKind;
use flora_format::{LIST, NIL, Offset, Term};

use super::clause::{too_many_arguments, unqualified};
use super::output::Output;
use crate::Diagnostic;
use crate::terms::recurse;

/// What `directive` declares, or `None` if it is a goal. Each malformed item is reported.
pub fn declare<'a>(
    directive: Term<'a>,
    offset: Offset,
    output: &mut Output<'a, '_>,
) -> Option<Vec<(Declaration, Offset)>> {
    let mut reader = Reader { output, declarations: Vec::new(), offset };
    match directive.view()? {
        ("table", &[specs]) => reader.tables(specs, &[]),
        ("dynamic", &[specs]) => reader.each(specs, Reader::dynamic),
        ("$restored", &[spec]) => reader.one(spec, |reader, _| {
            let predicate = reader.indicator(spec)?;
            reader.push(Declaration::Dynamic(predicate))?;
            reader.push(Declaration::Restored(predicate))
        }),
        ("$relation", &[spec]) => reader.one(spec, |reader, _| {
            let predicate = reader.indicator(spec)?;
            reader.push(Declaration::Relation(predicate))
        }),
        ("export", &[specs]) => reader.each(specs, Reader::export),
        ("meta_predicate", &[heads]) => reader.each(heads, Reader::meta),
        ("import", &[clause]) => reader.one(clause, |reader, _| match clause.view() {
            Some(("from", &[specs, module])) => reader.imports(specs, module),
            _ => Err(reader.expected("`Name/Arity, … from Module`")),
        }),
        ("use_module", &[modules]) => reader.each(modules, |reader, module| {
            let module = reader.module(module)?;
            reader.push(Declaration::ImportAll(module))
        }),
        ("use_module", &[module, specs]) => reader.one(module, |it, _| it.imports(specs, module)),
        ("module", &[name, exports]) => {
            reader.one(name, |reader, _| {
                let name = reader.module(name)?;
                reader.push(Declaration::Module(name))
            });
            reader.each(exports, Reader::export);
        }
        ("op", [_, _, _]) => reader.one(directive, Reader::operators),
        // Indexes are made on demand, and clauses may be anywhere.
        (
            "index" | "discontiguous" | "multifile" | "mode" | "local" | "compiler_options",
            [_, ..],
        ) => {}
        _ => return None,
    }
    Some(reader.declarations)
}

/// Each predicate of a `table` directive gets a copy of its options.
const MOST_OPTIONS: usize = 100;

type Outcome<T = ()> = Result<T, Diagnostic>;

struct Reader<'a, 'o, 'c> {
    output: &'o mut Output<'a, 'c>,
    declarations: Vec<(Declaration, Offset)>,
    /// The offset of the item at hand.
    offset: Offset,
}

impl<'a> Reader<'a, '_, '_> {
    fn one(&mut self, item: Term<'a>, read: impl FnOnce(&mut Self, Term<'a>) -> Outcome) {
        let outer = self.offset;
        self.offset = item.offset().or(outer);
        if let Err(error) = recurse(|| read(self, item)) {
            self.output.diagnostics.push(error);
        }
        self.offset = outer;
    }

    fn each(&mut self, sequence: Term<'a>, read: impl Fn(&mut Self, Term<'a>) -> Outcome) {
        items(sequence).into_iter().for_each(|item| self.one(item, &read));
    }

    fn push(&mut self, declaration: Declaration) -> Outcome {
        self.declarations.push((declaration, self.offset));
        Ok(())
    }

    fn expected(&self, what: &str) -> Diagnostic {
        Diagnostic::error_at(self.offset, format!("expected {what}"))
    }

    fn predicate(&mut self, module: Option<&str>, name: &str, arity: u64) -> Outcome<PredicateId> {
        if arity > MAX_ARITY as u64 {
            return Err(too_many_arguments(name, self.offset));
        }
        Ok(self.output.builder.predicate(module, name, arity as u16))
    }

    /// Reads `Name/Arity`, or `Name//Arity` for a grammar rule.
    fn indicator(&mut self, spec: Term<'a>) -> Outcome<PredicateId> {
        let (module, spec) = unqualified(None, spec);
        if let Some((slash @ ("/" | "//"), &[name, Term::Int(arity @ 0..)])) = spec.view()
            && let (module, Term::Atom(name, _)) = unqualified(module, name)
        {
            return self.predicate(module, name, arity as u64 + if slash == "//" { 2 } else { 0 });
        }
        Err(self.expected("a predicate, written `Name/Arity`"))
    }

    fn module(&mut self, module: Term<'a>) -> Outcome<Symbol> {
        match module.view() {
            Some((name, []) | ("library", &[Term::Atom(name, _)])) => {
                Ok(self.output.builder.symbol(name))
            }
            _ => Err(self.expected("the name of a module")),
        }
    }

    fn imports(&mut self, specs: Term<'a>, module: Term<'a>) -> Outcome {
        let from = self.module(module)?;
        self.each(specs, |reader, spec| match spec.view() {
            // An import brings all of the module's operators anyway.
            Some(("op", [_, _, _])) => Ok(()),
            _ => {
                let predicate = reader.indicator(spec)?;
                reader.push(Declaration::Import { predicate, from })
            }
        });
        Ok(())
    }

    fn export(&mut self, spec: Term<'a>) -> Outcome {
        if let Some(("op", [_, _, _])) = spec.view() {
            return self.operators(spec);
        }
        let predicate = self.indicator(spec)?;
        self.push(Declaration::Export(predicate))
    }

    fn dynamic(&mut self, spec: Term<'a>) -> Outcome {
        // Tables follow every update, so options such as `incremental` change nothing.
        if let Some(("as", &[specs, _])) = spec.view() {
            self.each(specs, Self::dynamic);
            return Ok(());
        }
        let predicate = self.indicator(spec)?;
        self.push(Declaration::Dynamic(predicate))
    }

    fn tables(&mut self, specs: Term<'a>, options: &[Term<'a>]) {
        self.each(specs, |reader, spec| reader.table(spec, options.to_vec()));
    }

    fn table(&mut self, spec: Term<'a>, mut options: Vec<Term<'a>>) -> Outcome {
        let arena = self.output.arena;
        let (module, bare) = unqualified(None, spec);
        let predicate = match bare.view() {
            Some(("as", &[specs, more])) if module.is_none() => {
                options.extend(items(more));
                if options.iter().flat_map(|option| option.subterms()).nth(MOST_OPTIONS).is_some() {
                    return Err(
                        self.expected(&format!("options of at most {MOST_OPTIONS} symbols"))
                    );
                }
                self.tables(specs, &options);
                return Ok(());
            }
            None | Some(("/" | "//", [_, _]) | (_, [])) => self.indicator(spec)?,
            Some((name, modes)) => {
                let spell =
                    |&mode| if let Term::Var(_) = mode { Term::atom("index") } else { mode };
                let head = Term::apply(
                    arena,
                    name,
                    &modes.iter().map(spell).collect::<Vec<_>>(),
                    Offset::NONE,
                );
                options.push(Term::apply(arena, "modes", &[head], Offset::NONE));
                self.predicate(module, name, modes.len() as u64)?
            }
        };
        let options = Term::list(arena, &options, Term::NIL);
        if !options.is_ground() {
            return Err(self.expected("table options and modes without variables inside"));
        }
        let options = self.output.builder.word(options);
        self.push(Declaration::Table { predicate, options })
    }

    fn meta(&mut self, head: Term<'a>) -> Outcome {
        let (module, head) = unqualified(None, head);
        let (name, args) = match head.view() {
            None | Some(("/", [Term::Atom(..), Term::Int(_)])) => {
                return Err(self.expected("a head with a mode for each argument, as in `twice(0)`"));
            }
            Some(head) => head,
        };
        let predicate = self.predicate(module, name, args.len() as u64)?;
        let is_meta =
            |arg: &Term| matches!(arg, Term::Int(0..=9) | Term::Atom(":" | "^" | "//", _));
        let arguments = (0..).zip(args).filter(|(_, arg)| is_meta(arg)).map(|(at, _)| at).collect();
        self.push(Declaration::Meta { predicate, arguments })
    }

    fn operators(&mut self, op: Term<'a>) -> Outcome {
        let &[Term::Int(priority @ 0..=1200), kind, names] = op.args() else {
            return Err(self.expected("a priority from 0 to 1200"));
        };
        let kind = match kind {
            Term::Atom(kind, _) if OperatorKind::from_name(kind).is_some() => {
                self.output.builder.symbol(kind)
            }
            _ => return Err(self.expected("one of `xfx`, `xfy`, `yfx`, `fy`, `fx`, `xf` and `yf`")),
        };
        self.each(names, |reader, name| {
            let Term::Atom(name, _) = name else {
                return Err(reader.expected("an atom to be the operator"));
            };
            let name = reader.output.builder.symbol(name);
            reader.push(Declaration::Operator { priority: priority as u16, kind, name })
        });
        Ok(())
    }
}

/// The items of `a, b` or of `[a, b]`, in any nesting.
fn items(sequence: Term<'_>) -> Vec<Term<'_>> {
    let (mut items, mut pending) = (Vec::new(), vec![sequence]);
    while let Some(term) = pending.pop() {
        match term.view() {
            Some(("," | LIST, &[first, rest])) => pending.extend([rest, first]),
            Some((NIL, [])) => {}
            _ => items.push(term),
        }
    }
    items
}
