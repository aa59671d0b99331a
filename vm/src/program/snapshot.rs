//! What a dynamic area holds, as the clauses and directives that would state it again.

use super::names::is_wrapper;
use bumpalo::Bump;
use flora_format::{Offset, Term};

use super::declarations::Property;
use super::{Area, Body, PredicateId};
use crate::machine::Machine;
use crate::term::{Cell, atom};

impl Machine {
    /// Shows `visit` each directive and then each clause of a module's area: the named one, or else
    /// the one without a name.
    pub fn each_dynamic_clause<E>(
        &mut self,
        module: &str,
        name: Option<&str>,
        mut visit: impl FnMut(Term<'_>) -> Result<(), E>,
    ) -> Result<(), E> {
        let module = self.terms.atoms.intern(module);
        let area = name.map_or(Area::Dynamic, |name| Area::Named(self.terms.atoms.intern(name)));
        let own =
            self.program.iter().filter(|(_, it)| it.module == module && !it.private && !it.derived);
        let own: Vec<PredicateId> = own.map(|(id, _)| id).collect();
        let mut arena = Bump::new();
        for &id in &own {
            for directive in self.directives(id, area, &arena) {
                visit(Term::apply(&arena, ":-", &[directive], Offset::NONE))?;
            }
        }
        for id in own.into_iter().filter(|&id| self.program[id].dynamic).collect::<Vec<_>>() {
            let relation = &self.program[id].relation;
            let stated = relation.entries().chain(relation.hidden_entries());
            let entries = stated.filter(|&entry| self.area(id, relation.unit_of(entry)) == area);
            for entry in entries.collect::<Vec<_>>() {
                let top = self.terms.heap.top;
                let clause = self.clause_at(id, entry);
                arena.reset();
                let clause = self.terms.export(clause, &arena, &mut Vec::new());
                self.terms.heap.top = top;
                visit(clause)?;
            }
        }
        Ok(())
    }

    /// The names of the areas that are in use, some repeatedly.
    pub fn area_names(&self) -> impl Iterator<Item = &str> {
        self.program.area_names().map(|name| self.terms.atoms.name(name))
    }

    pub(crate) fn clause_at(&mut self, id: PredicateId, entry: u32) -> Cell {
        let (predicate, heap, mut variables) =
            (&self.program[id], &mut self.terms.heap, Vec::new());
        let words = predicate.relation.words(entry).iter();
        let args: Vec<Cell> = words.map(|&word| heap.instantiate(word, &mut variables)).collect();
        let head = match args[..] {
            [] => Cell::atom(predicate.functor.name()),
            _ => heap.compound(predicate.functor, args),
        };
        let body = match predicate.relation.body(entry) {
            Body::Fact => None,
            Body::Clause(clause) => clause.source,
            Body::Term(body) => Some(*body),
        };
        let body = body.filter(|&body| body != Cell::atom(atom::TRUE));
        let body = body.map(|body| heap.instantiate(body, &mut variables));
        body.map_or(head, |body| self.terms.apply(atom::NECK, &[head, body]))
    }

    /// What the area's files have declared of a predicate, and what keeps it as dynamic as it is.
    fn directives<'a>(&self, id: PredicateId, area: Area, arena: &'a Bump) -> Vec<Term<'a>> {
        let predicate = &self.program[id];
        let apply = |name, args: &[Term<'a>]| Term::apply(arena, name, args, Offset::NONE);
        let text = |atom| &*arena.alloc_str(self.terms.atoms.name(atom));
        let (name, arity) = (text(predicate.functor.name()), predicate.functor.arity());
        let indicator = apply("/", &[Term::atom(name), Term::Int(arity as i64)]);
        let head =
            |arg: &dyn Fn(usize) -> Term<'a>| apply(name, &(0..arity).map(arg).collect::<Vec<_>>());
        let is_declared = |property| {
            let mut units = self.program.units.values();
            units.any(|unit| unit.area == area && unit.declared.contains(&(id, property)))
        };

        let mut directives = Vec::new();
        // One that has been emptied must not become unknown. The library declares its own hook.
        let is_emptied = predicate.relation.len() == 0 && !is_wrapper(name);
        let is_dynamic = predicate.dynamic && (!predicate.has_areas || is_emptied);
        if is_dynamic && area == Area::Dynamic && (name, arity) != ("library_directory", 1) {
            let is_own = predicate.has_areas
                || is_emptied && !predicate.is_restored && is_declared(Property::Dynamic);
            directives.push(apply(if is_own { "dynamic" } else { "$restored" }, &[indicator]));
        }
        if let Some(module) = predicate.imported_from.filter(|_| is_declared(Property::Imported)) {
            directives
                .push(apply("import", &[apply("from", &[indicator, Term::atom(text(module))])]));
        }
        if !predicate.meta.is_empty() && is_declared(Property::Meta) {
            let mark = |at| {
                if predicate.meta.contains(&(at as u16)) { Term::Int(0) } else { Term::atom("?") }
            };
            directives.push(apply("meta_predicate", &[head(&mark)]));
        }
        if let Some(table) = predicate.table.filter(|_| is_declared(Property::Tabled)) {
            let subject = table.best.map_or(indicator, |(column, mode)| {
                let mode = self.terms.export(mode, arena, &mut Vec::new());
                head(&|at| if at == column { mode } else { Term::atom("index") })
            });
            let depths = [
                ("subgoal_abstract", table.subgoal_depth),
                ("answer_abstract", table.answer_depth),
            ];
            let depths = depths.map(|(name, depth)| Some(apply(name, &[Term::Int(depth? as i64)])));
            let options =
                depths.into_iter().chain([table.subsumptive.then_some(Term::atom("subsumptive"))]);
            let options = options.flatten().reduce(|first, second| apply(",", &[first, second]));
            directives
                .push(apply("table", &[options.map_or(subject, |it| apply("as", &[subject, it]))]));
        }
        directives
    }
}
