//! What all passes add to: the interned terms, the private predicates and the diagnostics.

use std::ops::Range;

use bumpalo::Bump;
use flora_format::Offset;
use flora_format::object::{
    Builder, Declaration, Definition, Entry, Goal, Object, PredicateId, Rule,
};
use flora_format::text::Lines;

use super::clause::Horn;
use super::{codegen, store};
use crate::Diagnostics;

pub struct Output<'a, 'c> {
    pub arena: &'a Bump,
    pub builder: Builder,
    pub lines: Lines<'c>,
    pub diagnostics: &'c mut Diagnostics,
    privates: Vec<(Private<'a>, Vec<Horn<'a>>, Option<Rule>)>,
    names_tried: u32,
}

/// A predicate that the compiler made up.
#[derive(Clone, Copy)]
pub struct Private<'a> {
    pub name: &'a str,
    pub predicate: PredicateId,
}

impl<'a, 'c> Output<'a, 'c> {
    pub fn new(
        arena: &'a Bump,
        builder: Builder,
        lines: Lines<'c>,
        diagnostics: &'c mut Diagnostics,
    ) -> Self {
        Output { arena, builder, lines, diagnostics, privates: Vec::new(), names_tried: 0 }
    }

    /// Defines a private predicate by at least one clause, under a name that is not interned yet.
    pub fn invent(&mut self, purpose: &str, clauses: Vec<Horn<'a>>) -> Private<'a> {
        let name = loop {
            self.names_tried += 1;
            let name = format!("${purpose}{}", self.names_tried);
            if self.builder.find_symbol(&name).is_none() {
                break &*self.arena.alloc_str(&name);
            }
        };
        let predicate = self.builder.predicate(None, name, clauses[0].args.len() as u16);
        self.privates.push((Private { name, predicate }, clauses, None));
        Private { name, predicate }
    }

    /// Defines a private predicate that stands for a goal, which is kept for the debugger.
    pub fn invent_lifted(&mut self, clause: Horn<'a>) -> Private<'a> {
        let (index, private) = (self.privates.len(), self.invent("lifted", vec![clause]));
        self.privates[index].2 = Some(store::lifted(private.name, clause, self));
        private
    }

    pub fn compile(&mut self, clause: Horn<'_>, rules: Range<u32>) -> Entry {
        let place = |offset| self.lines.place(offset);
        Entry::Code(codegen::compile(clause, rules, &mut self.builder, place, self.diagnostics))
    }

    /// Compiles the private predicates, and puts the object together.
    pub fn finish(
        mut self,
        declarations: Vec<(Declaration, Offset)>,
        mut definitions: Vec<Definition>,
        goals: Vec<Goal>,
    ) -> Object {
        let mut private = Vec::new();
        for (Private { name, predicate }, clauses, rule) in std::mem::take(&mut self.privates) {
            let kept = u32::from(rule.is_some());
            let entries = clauses.into_iter().map(|clause| self.compile(clause, 0..kept)).collect();
            let rules = rule.into_iter().collect();
            definitions.push(Definition { predicate, stage: 0, entries, rules });
            private.push(self.builder.symbol(name));
        }
        let declarations = (declarations.into_iter())
            .map(|(declaration, offset)| (declaration, self.lines.place(offset)))
            .collect();
        Object { private, declarations, definitions, goals, ..self.builder.finish() }
    }
}
