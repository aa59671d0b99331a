//! Ground facts on their way into an object.

use std::ops::Range;

use flora_compiler::{Language, Stated};
use flora_format::Term;
use flora_format::object::{
    Builder, Constants, Declaration, Definition, Entry, MAX_ARITY, Object, Place, Rows, Verified,
    Word,
};
use rustc_hash::FxHashMap;

use crate::report::Report;

/// Atoms are interned much faster so many at a time.
const BATCH: usize = 512;

#[derive(Clone, Copy)]
pub(crate) struct RelationId(usize);

struct Relation {
    name: String,
    arity: usize,
    rows: Rows,
    last_line: u32,
}

/// A cell that waits for its atom's word.
struct Hole {
    relation: usize,
    cell: usize,
    text: Range<usize>,
}

pub(crate) struct Facts {
    /// Whether a method with one value is set-valued too.
    sets: bool,
    constants: Constants,
    relations: Vec<Relation>,
    ids: FxHashMap<(String, usize), RelationId>,
    holes: Vec<Hole>,
    texts: String,
    filler: Word,
}

impl Facts {
    pub fn new(sets: bool) -> Facts {
        let mut constants = Constants::default();
        let filler = constants.word(Term::Int(0));
        let (relations, ids, holes, texts) = Default::default();
        Facts { sets, constants, relations, ids, holes, texts, filler }
    }

    pub fn clear(&mut self) {
        *self = Facts::new(self.sets);
    }

    /// An ordinary predicate. It will be defined, even with no rows.
    pub fn predicate(&mut self, name: &str, arity: usize) -> RelationId {
        *self.ids.entry((name.to_owned(), arity)).or_insert_with(|| {
            let (name, rows) = (name.to_owned(), Rows::default());
            self.relations.push(Relation { name, arity, rows, last_line: 0 });
            RelationId(self.relations.len() - 1)
        })
    }

    /// A relation between two objects.
    pub fn frame(&mut self, stated: Stated<'_>) -> RelationId {
        let stated = match stated {
            Stated::Scalar(method) if self.sets => Stated::Set(method),
            other => other,
        };
        self.predicate(&stated.predicate(), 2)
    }

    /// The arguments are ground, and as many as the relation has.
    pub fn add<'a>(&mut self, id: RelationId, line: u32, args: impl IntoIterator<Item = Term<'a>>) {
        let Relation { rows, last_line, .. } = &mut self.relations[id.0];
        rows.line_steps.push(line.wrapping_sub(std::mem::replace(last_line, line)));
        for arg in args {
            let word = if let Term::Atom(text, _) = arg {
                let start = self.texts.len();
                self.texts.push_str(text);
                let (cell, text) = (rows.cells.len(), start..self.texts.len());
                self.holes.push(Hole { relation: id.0, cell, text });
                self.filler
            } else {
                self.constants.word(arg)
            };
            rows.cells.push(word);
        }
        if self.holes.len() >= BATCH {
            self.fill_holes();
        }
    }

    fn fill_holes(&mut self) {
        let atoms = self.holes.iter().map(|hole| Term::atom(&self.texts[hole.text.clone()]));
        let words = self.constants.words(&atoms.collect::<Vec<_>>());
        for (hole, word) in self.holes.drain(..).zip(words) {
            self.relations[hole.relation].rows.cells[hole.cell] = word;
        }
        self.texts.clear();
    }

    /// Messages call it `source`.
    pub fn finish(mut self, source: &str) -> Result<Verified, Report> {
        self.fill_holes();
        let mut builder = Builder::from(self.constants);
        let (mut declarations, mut definitions) = (Vec::new(), Vec::new());
        for Relation { name, arity, rows, .. } in self.relations {
            if arity > MAX_ARITY {
                let message =
                    format!("`{source}` has {arity} columns, and a predicate at most {MAX_ARITY}");
                return Err(Report::error(message).with_hint("load its rows as objects"));
            }
            let predicate = builder.predicate(None, &name, arity as u16);
            if !rows.line_steps.is_empty() {
                let entries = vec![Entry::Rows(rows)];
                definitions.push(Definition { predicate, stage: 0, entries, rules: Vec::new() });
            } else {
                declarations.push((Declaration::Dynamic(predicate), Place::default()));
            }
        }
        let language = if self.sets { Language::PathLp } else { Language::Flora }.name().to_owned();
        let object = Object {
            language,
            source: source.to_owned(),
            declarations,
            definitions,
            ..builder.finish()
        };
        object.verify().map_err(|error| Report::error(format!("cannot load `{source}`: {error}")))
    }
}
