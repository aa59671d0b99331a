//! Where the loaded files state things. The machine keeps no places for facts, but their objects do.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use bumpalo::Bump;
use flora_format::Term;
use flora_format::object::{
    Declaration, Definition, Entry, Node, Object, Rows, Rule, Unpacked, Verified, Word,
};

/// The objects of the loaded files, in order of loading.
#[derive(Clone, Default)]
pub struct Statements(Vec<Unit>);

#[derive(Clone)]
struct Unit {
    file: PathBuf,
    module: String,
    object: Arc<Verified>,
}

impl Unit {
    /// An imported signature is rules that name their module.
    fn exporters(&self) -> impl Iterator<Item = &str> {
        let symbols = &self.object.symbols;
        self.object.nodes.values().filter_map(|node| match node {
            Node::Compound(name, args) if &symbols[*name] == "$imported" => {
                let Unpacked::Atom(module) = args.first()?.unpack() else { return None };
                Some(&symbols[module])
            }
            _ => None,
        })
    }
}

/// A clause that may give a head.
pub(super) struct Candidate<'a> {
    pub source: &'a str,
    pub line: u32,
    /// `None` for a row, which is that very head.
    pub clause: Option<Term<'a>>,
}

impl Statements {
    pub fn replace(&mut self, file: &Path, module: &str, object: Option<Arc<Verified>>) {
        self.0.retain(|unit| unit.file != file);
        let unit = |object| Unit { file: file.into(), module: module.into(), object };
        self.0.extend(object.map(unit));
    }

    /// Whether there are files, and all are in this language.
    pub fn are_all_in(&self, language: &str) -> bool {
        !self.0.is_empty() && self.0.iter().all(|unit| unit.object.language == language)
    }

    /// The modules that the files import from, some repeatedly.
    pub fn imports(&self) -> impl Iterator<Item = &str> {
        self.0.iter().flat_map(|unit @ Unit { object, .. }| {
            let declared = object.declarations.iter().filter_map(|it| match it.0 {
                Declaration::Import { from, .. } | Declaration::ImportAll(from) => Some(from),
                _ => None,
            });
            declared.map(|module| &object.symbols[module]).chain(unit.exporters())
        })
    }

    /// The modules that `module` imports signatures from, some repeatedly.
    pub(super) fn exporters<'a>(&'a self, module: &'a str) -> impl Iterator<Item = &'a str> {
        self.0.iter().filter(move |unit| unit.module == module).flat_map(Unit::exporters)
    }

    /// `user`, and then the others by name.
    pub(super) fn modules(&self) -> Vec<&str> {
        let mut modules: Vec<&str> = self.0.iter().map(|unit| &*unit.module).collect();
        modules.push("user");
        modules.sort_by_key(|&module| (module != "user", module));
        modules.dedup();
        modules
    }

    /// The heads of the rules whose predicate does not tell their method, as it is not specialized.
    pub(super) fn general_heads<'a>(&'a self, module: &'a str, arena: &'a Bump) -> Vec<Term<'a>> {
        let is_general = |name: &str| name.starts_with("rule[") && name.ends_with("/_]");
        let heads = self.definitions(module, is_general).flat_map(|(object, definition)| {
            definition.rules.iter().map(|rule| head(object.term(rule.term, arena)))
        });
        heads.collect()
    }

    /// The clauses whose heads fit `wanted`, in the order of their predicate.
    pub(super) fn candidates<'a>(
        &'a self,
        module: &'a str,
        wanted: Term<'a>,
        arena: &'a Bump,
    ) -> Vec<Candidate<'a>> {
        let (name, args) = wanted.view().unwrap_or_default();
        let mut candidates = Vec::new();
        for (object, definition) in self.definitions(module, |known| known == name) {
            if usize::from(object.predicates[definition.predicate].arity) != args.len() {
                continue;
            }
            let source = &object.source;
            let rule = |rule: &Rule| {
                let clause = object.term(rule.term, arena);
                let candidate = Candidate { source, line: rule.place.line, clause: Some(clause) };
                may_unify(head(clause).args(), args).then_some(candidate)
            };
            for entry in &definition.entries {
                match entry {
                    Entry::Rows(rows) => {
                        candidates.extend(line_of(object, rows, args).map(|line| Candidate {
                            source,
                            line,
                            clause: None,
                        }))
                    }
                    Entry::Code(code) => {
                        let rules = code.rules.start as usize..code.rules.end as usize;
                        candidates.extend(definition.rules[rules].iter().filter_map(rule));
                    }
                }
            }
        }
        candidates
    }

    fn definitions<'a>(
        &'a self,
        module: &'a str,
        is_wanted: impl Fn(&str) -> bool,
    ) -> impl Iterator<Item = (&'a Object, &'a Definition)> {
        let objects = self.0.iter().filter(move |unit| unit.module == module);
        let all = objects.flat_map(|Unit { object, .. }| {
            object.definitions.iter().map(move |definition| (&***object, definition))
        });
        all.filter(move |(object, definition)| {
            is_wanted(&object.symbols[object.predicates[definition.predicate].name])
        })
    }
}

fn head(clause: Term<'_>) -> Term<'_> {
    match clause.view() {
        Some((":-", &[head, _])) => head,
        _ => clause,
    }
}

/// Looks at the outermost symbols only.
fn may_unify(left: &[Term<'_>], right: &[Term<'_>]) -> bool {
    left.iter().zip(right).all(|pair| match pair {
        (Term::Var(_), _) | (_, Term::Var(_)) => true,
        (left, right) => left.same_symbol(*right),
    })
}

/// The line of the first row that has these arguments.
fn line_of(object: &Object, rows: &Rows, args: &[Term<'_>]) -> Option<u32> {
    let mut scratch = Bump::new();
    let mut is_same = |(&word, &arg): (&Word, &Term<'_>)| match (word.unpack(), arg) {
        (Unpacked::Atom(name), Term::Atom(wanted, _)) => object.symbols[name] == *wanted,
        _ => {
            scratch.reset();
            object.term(word, &scratch) == arg
        }
    };
    let mut all = rows.cells.chunks(args.len().max(1));
    let number = all.position(|row| row.iter().zip(args).all(&mut is_same))?;
    rows.line_steps[..=number].iter().copied().reduce(u32::wrapping_add)
}
