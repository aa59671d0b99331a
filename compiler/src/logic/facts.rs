//! A program's ground facts as rows: gathering them into tables, and reading them all alike.

use bumpalo::Bump;
use flora_format::object::{Constants, Word};
use flora_format::{Offset, Term};

use super::{Arrow, INVOCATION, Program, Relation, Rule, Sentence};
use crate::data::{Batch, Stretch, Table};

/// A relation whose facts can be rows, as its name is a symbol.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Name<'a> {
    Method(Arrow, &'a str),
    Member,
    Subclass,
    Object,
    Predicate(&'a str),
}

impl<'a> Name<'a> {
    fn of(relation: Relation<'a>) -> Option<Self> {
        Some(match relation {
            // Its wrapper takes other arguments than its atoms have.
            Relation::Method { name: Term::Atom(INVOCATION, _), .. } => return None,
            Relation::Method { arrow, name: Term::Atom(name, _) } => Name::Method(arrow, name),
            Relation::Method { .. } => return None,
            Relation::Member => Name::Member,
            Relation::Subclass => Name::Subclass,
            Relation::Object => Name::Object,
            Relation::Predicate(name) => Name::Predicate(name),
        })
    }
}

/// A fact with one of these names is some other clause to the back end, or a directive.
fn is_syntax(relation: Relation<'_>) -> bool {
    matches!(relation, Relation::Predicate(":" | ":-" | "?-" | "-->"))
}

/// Consecutive ground facts of one relation and arity.
#[derive(Clone, Copy)]
pub(super) struct Facts<'p> {
    pub relation: Relation<'p>,
    cells: &'p [Word],
    offsets: &'p [Offset],
    pub arity: usize,
}

impl<'p> Facts<'p> {
    pub fn len(self) -> usize {
        self.offsets.len()
    }

    /// Only for a relation that has arguments.
    pub fn rows(self) -> impl Iterator<Item = (&'p [Word], Offset)> {
        self.cells.chunks_exact(self.arity).zip(self.offsets.iter().copied())
    }
}

impl<'a> Program<'a> {
    /// Moves the sentences from `first` on, which one of the source became, into the stretch's
    /// tables as far as they go there.
    pub fn gather(&mut self, first: usize, stretch: &mut Stretch<Name<'a>>) {
        let is_plain_fact = |sentence: &Sentence<'_>| match sentence {
            Sentence::Rule(rule) => {
                rule.variables.is_empty() && rule.body.is_true() && !is_syntax(rule.head.relation)
            }
            _ => false,
        };
        if !self.sentences[first..].iter().all(is_plain_fact) {
            return stretch.end();
        }
        let mut batch = Batch::default();
        for sentence in self.sentences.split_off(first) {
            let Sentence::Rule(Rule { head, .. }) = sentence else { continue };
            let (name, arity) = (Name::of(head.relation), head.args.len());
            if let Some(table) = name.and_then(|name| stretch.table(name, arity)) {
                batch.push(table, head.args, head.offset);
                continue;
            }
            self.sentences.push(sentence);
            let table = name.and_then(|name| stretch.count(name, arity, &mut self.data));
            self.sentences.extend(table.map(|table| Sentence::Table(head.relation, table)));
        }
        if !batch.rows.is_empty() {
            self.data.add(&batch);
        }
    }

    /// The ground facts of the relations that are wanted. Those of one relation are in order.
    /// The second is to read their words with.
    pub(super) fn facts<'p>(
        &'p mut self,
        arena: &'p Bump,
        is_wanted: impl Fn(Relation<'_>) -> bool,
    ) -> (Vec<Facts<'p>>, &'p mut Constants) {
        let (constants, tables) = (&mut self.data.constants, &self.data.tables);
        let facts = self.sentences.iter().filter_map(|sentence| match *sentence {
            Sentence::Rule(ref rule) if is_wanted(rule.head.relation) && rule.is_ground_fact() => {
                let words = rule.head.args.iter().map(|&arg| constants.word(arg));
                Some(Facts {
                    relation: rule.head.relation,
                    cells: arena.alloc_slice_fill_iter(words),
                    offsets: std::slice::from_ref(&rule.head.offset),
                    arity: rule.head.args.len(),
                })
            }
            Sentence::Table(relation, table) if is_wanted(relation) => {
                let Table { arity, cells, offsets } = &tables[table];
                Some(Facts { relation, cells, offsets, arity: *arity })
            }
            _ => None,
        });
        (facts.collect(), constants)
    }
}
