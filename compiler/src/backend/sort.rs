//! Divides a unit into declarations, definitions and goals.

use bumpalo::Bump;
use flora_format::object::{Declaration, MAX_ARITY, PredicateId};
use flora_format::{Clause, NIL, Offset, Term};
use rustc_hash::{FxHashMap, FxHashSet};

use super::clause::{Horn, Parts};
use super::declare::declare;
use super::output::Output;
use crate::Diagnostic;
use crate::data::TableId;

#[derive(Default)]
pub struct Sorted<'a, 'u> {
    pub declarations: Vec<(Declaration, Offset)>,
    /// Where `auto_table` is asked for.
    pub auto_table: Option<Offset>,
    /// In the order of their first clauses.
    pub definitions: Vec<Clauses<'a, 'u>>,
    /// In the order in which they run.
    pub queries: Vec<Query<'a>>,
}

/// The clauses of one predicate in one stage. All are well formed.
pub struct Clauses<'a, 'u> {
    pub predicate: PredicateId,
    /// How many queries run before they are loaded.
    pub stage: u32,
    pub clauses: Vec<&'u Clause<'a>>,
    /// Each table, with how many of the clauses come before it.
    pub tables: Vec<(usize, TableId)>,
}

impl<'a> Clauses<'a, '_> {
    /// Taking each clause apart again costs less than keeping the parts of a million facts.
    pub fn parts(&self, arena: &'a Bump) -> impl Iterator<Item = (&Clause<'a>, Parts<'a>)> {
        (self.clauses.iter()).filter_map(|&clause| {
            Some((clause, Parts::of(arena, clause.term, clause.offset).ok()?))
        })
    }
}

/// A query, or a directive that is no declaration.
pub struct Query<'a> {
    /// The variables to show, each with its spelling.
    pub shown: Vec<(&'a str, u32)>,
    pub is_printed: bool,
    /// Its term is the bare goal.
    pub goal: Clause<'a>,
}

impl<'a> Query<'a> {
    pub fn clause(&self, arena: &'a Bump) -> Horn<'a> {
        let args = self.shown.iter().map(|&(_, number)| Term::Var(number));
        Horn {
            args: arena.alloc_slice_fill_iter(args),
            body: self.goal.term,
            offset: self.goal.offset,
        }
    }
}

pub fn sort<'a, 'u>(
    clauses: &'u [Clause<'a>],
    leaders: &FxHashMap<usize, TableId>,
    output: &mut Output<'a, '_>,
) -> Sorted<'a, 'u> {
    let mut sorter = Sorter::default();
    for (index, clause) in clauses.iter().enumerate() {
        let outcome = match clause.term.view() {
            Some((":-" | "?-", &[term])) => sorter.directive(Clause { term, ..*clause }, output),
            _ => sorter.clause(clause, leaders.get(&index).copied(), output),
        };
        if let Err(error) = outcome {
            output.diagnostics.push(error);
        }
    }
    sorter.unit.queries.append(&mut sorter.initializations);
    sorter.unit
}

#[derive(Default)]
struct Sorter<'a, 'u> {
    unit: Sorted<'a, 'u>,
    initializations: Vec<Query<'a>>,
    stage: u32,
    /// Where each predicate of this stage is in `unit.definitions`.
    indexes: FxHashMap<PredicateId, usize>,
    /// The clause before, and the index of its definition.
    previous: Option<(Parts<'a>, usize)>,
}

impl<'a, 'u> Sorter<'a, 'u> {
    fn clause(
        &mut self,
        clause: &'u Clause<'a>,
        table: Option<TableId>,
        output: &mut Output<'a, '_>,
    ) -> Result<(), Diagnostic> {
        let parts = Parts::of(output.arena, clause.term, clause.offset)?;
        let definitions = &mut self.unit.definitions;
        let index = match self.previous {
            Some((previous, index)) if parts.has_predicate_of(previous) => index,
            _ => {
                let predicate = parts.predicate(&mut output.builder);
                let index = *self.indexes.entry(predicate).or_insert_with(|| {
                    definitions.push(Clauses {
                        predicate,
                        stage: self.stage,
                        clauses: Vec::new(),
                        tables: Vec::new(),
                    });
                    definitions.len() - 1
                });
                self.previous = Some((parts, index));
                index
            }
        };
        let Clauses { clauses, tables, .. } = &mut definitions[index];
        clauses.push(clause);
        tables.extend(table.map(|table| (clauses.len(), table)));
        Ok(())
    }

    fn directive(
        &mut self,
        directive: Clause<'a>,
        output: &mut Output<'a, '_>,
    ) -> Result<(), Diagnostic> {
        let Clause { term, offset, .. } = directive;
        let printed =
            |shown, term| Query { shown, is_printed: true, goal: Clause { term, ..directive } };
        let silent = |term| Query { is_printed: false, ..printed(Vec::new(), term) };
        match term.view() {
            Some(("$query", &[Term::Atom(NIL, _), goal])) => self.unit.queries.push(silent(goal)),
            Some(("$query" | "$printed_query", &[names, goal])) => {
                self.unit.queries.push(printed(shown(names, offset)?, goal))
            }
            // What follows is loaded once the queries so far have run.
            Some(("$stage", [])) if self.stage as usize == self.unit.queries.len() => {}
            Some(("$stage", [])) => {
                (self.stage, self.previous) = (self.unit.queries.len() as u32, None);
                self.indexes.clear();
            }
            Some(("initialization", &[goal])) => self.initializations.push(silent(goal)),
            Some(("auto_table", [])) => self.unit.auto_table = Some(offset),
            _ => match declare(term, offset, output) {
                Some(declarations) => self.unit.declarations.extend(declarations),
                None => self.unit.queries.push(silent(term)),
            },
        }
        Ok(())
    }
}

/// Reads `['X' = X, …]`.
fn shown(list: Term<'_>, offset: Offset) -> Result<Vec<(&str, u32)>, Diagnostic> {
    let (items, tail) = list.list_items();
    if items.len() > MAX_ARITY {
        return Err(Diagnostic::error_at(
            offset,
            format!("a query can show at most {MAX_ARITY} variables"),
        )
        .with_hint("variables whose names start with `_` are not shown"));
    }
    let mut seen = FxHashSet::default();
    let pairs = items.into_iter().map(|item| match item.view() {
        Some(("=", &[Term::Atom(name, _), Term::Var(number)])) if seen.insert(number) => {
            Some((name, number))
        }
        _ => None,
    });
    pairs.collect::<Option<_>>().filter(|_| tail == Term::NIL).ok_or_else(|| {
        Diagnostic::error_at(
            offset,
            "expected a list of `Name = Variable`, with each variable once",
        )
    })
}

impl Sorted<'_, '_> {
    pub fn dynamic_predicates(&self) -> FxHashSet<PredicateId> {
        let dynamic = self.declarations.iter().filter_map(|(declaration, _)| match *declaration {
            Declaration::Dynamic(predicate) => Some(predicate),
            _ => None,
        });
        dynamic.collect()
    }

    /// The predicates that the unit defines or imports, so that they may not be the library's.
    pub fn own_predicates(&self) -> FxHashSet<PredicateId> {
        let declared = self.declarations.iter().filter_map(|(declaration, _)| match *declaration {
            Declaration::Dynamic(predicate)
            | Declaration::Relation(predicate)
            | Declaration::Import { predicate, .. } => Some(predicate),
            _ => None,
        });
        declared.chain(self.definitions.iter().map(|definition| definition.predicate)).collect()
    }
}
