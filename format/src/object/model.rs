//! What an object file holds. Fields and variants are stored in the order written here.

use std::ops::Range;

use cranelift_entity::{PrimaryMap, entity_impl};
use serde::{Deserialize, Serialize};

use super::{Instruction, Nodes, Symbol, Symbols, Word};

/// The most arguments that a predicate may have.
pub const MAX_ARITY: usize = 512;
pub const MAX_TERM_ARITY: usize = (1 << 26) - 1;

/// One compiled file, query or clause.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Object {
    /// The source's language, by its file extension. Queries are read in it.
    pub language: String,
    /// The source's path, as the compiler was given it.
    pub source: String,
    /// The files that the source includes. Their lines are numbered on after its own, in this order.
    pub included: Vec<Inclusion>,
    pub symbols: Symbols,
    /// Names of predicates that the compiler made up. The loader renames them apart.
    pub private: Vec<Symbol>,
    pub nodes: Nodes,
    /// Every predicate that the object defines, declares or calls.
    pub predicates: PrimaryMap<PredicateId, Predicate>,
    pub declarations: Vec<(Declaration, Place)>,
    /// At most one for each predicate and stage.
    pub definitions: Vec<Definition>,
    /// Directives and queries, in source order.
    pub goals: Vec<Goal>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Inclusion {
    pub source: String,
    /// How many lines come before its first.
    pub lines_before: u32,
}

/// A line and a column, counted from 1 and in characters. Line 0 means that there is no source.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Place {
    pub line: u32,
    pub column: u32,
}

impl Place {
    /// The included file that this place is in, if any, and the place within that.
    pub fn within(self, included: &[Inclusion]) -> (Option<usize>, Place) {
        let file = included.iter().rposition(|file| file.lines_before < self.line);
        let line = self.line - file.map_or(0, |file| included[file].lines_before);
        (file, Place { line, ..self })
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct PredicateId(u32);
entity_impl!(PredicateId, "predicate");

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Predicate {
    /// `None` is the module that the object is loaded into.
    pub module: Option<Symbol>,
    pub name: Symbol,
    pub arity: u16,
}

/// A directive that takes effect before the clauses are loaded.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Declaration {
    /// The file is the module of this name.
    Module(Symbol),
    Export(PredicateId),
    Import {
        predicate: PredicateId,
        from: Symbol,
    },
    /// Imports all that the named module exports.
    ImportAll(Symbol),
    Dynamic(PredicateId),
    /// `options` is a ground list: each word after `as`, and `modes(p(_,min))` with `_` as `index`.
    Table {
        predicate: PredicateId,
        options: Word,
    },
    /// The arguments, counted from 0, that are read in the caller's module.
    Meta {
        predicate: PredicateId,
        arguments: Vec<u16>,
    },
    /// As `op/3`. `kind` is `xfx`, `fy` and so on.
    Operator {
        priority: u16,
        kind: Symbol,
        name: Symbol,
    },
    /// A dynamic predicate whose clauses here stand in place of those of the program's own files.
    Restored(PredicateId),
    /// If nothing in the program defines it, it is empty: neither unknown nor the library's.
    Relation(PredicateId),
}

/// The clauses that one file gives one predicate.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Definition {
    pub predicate: PredicateId,
    /// How many of the goals run before these clauses are loaded.
    pub stage: u32,
    /// In clause order.
    pub entries: Vec<Entry>,
    /// The clauses behind the [`Code`] entries, as they were written. Of the private
    /// predicates, only a lifted goal has one, and its head has the variables in order.
    pub rules: Vec<Rule>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Entry {
    Rows(Rows),
    Code(Code),
}

/// Consecutive ground facts.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Rows {
    /// The arguments, row after row.
    #[serde(with = "super::bulk::words")]
    pub cells: Vec<Word>,
    /// For each row, its source line less that of the row before it (wrapping; 0 before the first).
    pub line_steps: Vec<u32>,
}

/// One clause, or several consecutive ones that share a part of their heads.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Code {
    /// For each argument, what it must be for the code to succeed. The machine indexes on these.
    pub keys: Vec<Key>,
    /// The size of the frame that `Allocate` makes.
    pub slots: u32,
    pub instructions: Vec<Instruction>,
    /// Each place holds from its instruction number up to the next. The numbers ascend.
    pub places: Vec<(u32, Place)>,
    /// Which of the definition's rules this code stands for.
    pub rules: Range<u32>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Key {
    Any,
    /// An atom or a number.
    Constant(Word),
    /// A compound of this name and arity.
    Functor(Symbol, u32),
}

/// A clause as a term: `Head` or `Head :- Body`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Rule {
    pub term: Word,
    /// The name of each variable number in `term`.
    pub variables: Vec<Symbol>,
    pub place: Place,
}

/// A directive or a query, compiled as a private predicate over the variables to show.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Goal {
    pub predicate: PredicateId,
    /// How each argument is spelled in answers.
    pub shown: Vec<Symbol>,
    /// Whether its answers and its verdict are printed. If not, only a failure is reported.
    pub is_printed: bool,
    /// The goal's body as written, with the shown variables numbered first.
    pub rule: Rule,
}
