//! The program as it was written, for explanations. It needs [`Settings::keeps_sources`](crate::Settings).

use super::Builtin;
use crate::machine::{Machine, Outcome, statement};
use crate::program::{Body, PredicateId};
use crate::term::{Cell, atom};

pub const BUILTINS: &[Builtin] = &[
    control!(
        "$statements(:Head, -Clauses)",
        statement,
        "For each entry that may match `Head`, its list of `clause(Clause, Place, Names)`."
    ),
    deterministic!(
        "$definition(:Goal, -Kind, -Call)",
        definition,
        "The goal is `foreign`, `library`, `tabled`, `facts` or `rules`. `Call` has its owner's module."
    ),
];

fn definition(machine: &mut Machine, [goal, kind, call]: [Cell; 3]) -> Outcome<bool> {
    let (id, args) = machine.named(atom::USER, goal)?;
    let Ok(Some(target)) = machine.program.resolve(id) else { return Ok(false) };
    let (caller, predicate) = (Cell::atom(machine.program[id].module), &machine.program[target]);
    let (owner, functor, meta) = (predicate.module, predicate.functor, predicate.meta.clone());
    let name = match predicate {
        it if it.is_foreign() => "foreign",
        _ if machine.is_library(owner) => "library",
        it if it.table.is_some() => "tabled",
        it if it.relation.is_ground() => "facts",
        _ => "rules",
    };
    let mut args: Vec<Cell> = args.collect();
    for column in meta.iter().map(|&column| usize::from(column)) {
        if args[column].matching::<2>(atom::COLON).is_none() {
            args[column] = machine.terms.apply(atom::COLON, &[caller, args[column]]);
        }
    }
    let goal = if args.is_empty() {
        Cell::atom(functor.name())
    } else {
        machine.terms.heap.compound(functor, args)
    };
    let (name, goal) = (machine.terms.atom(name), machine.terms.qualified(owner, goal));
    Ok(machine.unify(kind, name) && machine.unify(call, goal))
}

impl Machine {
    /// The list that `'$statements'/2` gives for an entry. A place is `at(Source, Line)` or `none`.
    /// A body that has not been kept is `'$unkept'`.
    pub(crate) fn written_clauses(&mut self, id: PredicateId, entry: u32) -> Cell {
        let relation = &self.program[id].relation;
        let (body, line) = (relation.body(entry).clone(), relation.line(entry));
        let source = relation.unit_of(entry).and_then(|unit| self.program.source_of(unit));
        let mut written = Vec::new();
        if let Body::Clause(clause) = &body
            && let Some(buried) = &clause.buried
        {
            for clause in &buried.clauses {
                let mut variables = Vec::new();
                let term = self.terms.heap.instantiate(clause.term, &mut variables);
                let pair = |(name, variable): (&str, Cell)| {
                    let name = self.terms.atom(name);
                    self.terms.build("=", &[name, variable])
                };
                let names =
                    clause.variables.split(' ').zip(variables).filter(|it| !it.0.starts_with('_'));
                let names: Vec<Cell> = names.map(pair).collect();
                written.push((term, clause.place.line, self.terms.list(names)));
            }
        } else if matches!(&body, Body::Clause(clause) if clause.source.is_none()) {
            let (head, _) = self.terms.heap.skeleton(self.program[id].functor);
            let unknown = self.terms.atom("$unkept");
            written.push((self.terms.apply(atom::NECK, &[head, unknown]), line, Cell::NIL));
        } else {
            written.push((self.clause_at(id, entry), line, Cell::NIL));
        }
        let clause = |(term, line, names): (Cell, u32, Cell)| {
            let place = match source
                .as_deref()
                .filter(|_| line > 0)
                .map(|source| self.terms.atom(source))
            {
                Some(source) => self.terms.build("at", &[source, Cell::small(line.into())]),
                None => self.terms.atom("none"),
            };
            self.terms.build("clause", &[term, place, names])
        };
        let clauses: Vec<Cell> = written.into_iter().map(clause).collect();
        self.terms.list(clauses)
    }
}
