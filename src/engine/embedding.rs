//! What a program that embeds the engine gives it: data, databases and predicates.

use std::path::Path;

use bumpalo::Bump;
use flora_compiler::{Language, Stated};
use flora_format::Term;
use flora_vm::{Area, Foreign, ForeignError, MAX_DEPTH, Reply, Value};

use super::Engine;
use crate::data::{Data, DataOptions, Facts, naming_column};
use crate::database::{Address, TableImport};
use crate::report::Report;
use crate::{Error, Program};

/// What messages call the facts that the embedding program adds.
const ADDED: &str = "<rows>";

/// `row` counts from 1.
fn ground<'a>(value: &'a Value, row: u32, arena: &'a Bump) -> Result<Term<'a>, Report> {
    let term = value.term(arena).ok_or_else(|| format!("is nested more than {MAX_DEPTH} deep"));
    let term = term
        .and_then(|term| if term.is_ground() { Ok(term) } else { Err("has a variable".into()) });
    term.map_err(|fault| Report::error(format!("a value in row {row} {fault}")))
}

fn require_width(row: u32, found: usize, width: usize) -> Result<(), Report> {
    let ragged = || Report::error(format!("row {row} has {found} values, not {width}"));
    if found == width { Ok(()) } else { Err(ragged()) }
}

impl Engine {
    /// As [`load`](Self::load), for a compiled program.
    pub fn load_program(&mut self, program: &Program) -> Result<(), Error> {
        self.language = self.run(|workspace, machine| workspace.load_program(machine, program))?;
        Ok(())
    }

    /// Loads a file into the dynamic area, without its queries. That is how a [saved](Self::save)
    /// area comes back.
    pub fn load_dynamic(&mut self, path: impl AsRef<Path>) -> Result<(), Error> {
        self.run(|workspace, machine| {
            workspace.load_into(("user", Area::Dynamic), machine, path.as_ref(), false).map(drop)
        })
    }

    /// Writes the dynamic area as a `.flr` or a `.P` file, whole or not at all.
    pub fn save(&mut self, path: impl AsRef<Path>) -> Result<(), Error> {
        self.run(|workspace, machine| workspace.save(machine, path.as_ref(), "user", None))
    }

    /// Reads a CSV, TSV, JSON or Turtle file into the static area. Loading it again replaces what
    /// it gave. A file with an error loads nothing.
    pub fn load_data(
        &mut self,
        data: &Data,
        path: impl AsRef<Path>,
        options: &DataOptions,
    ) -> Result<(), Error> {
        let options = options.in_language(self.language);
        self.run(|workspace, machine| {
            workspace.load_data(machine, data, path.as_ref(), &options, "user")
        })
    }

    /// Adds a fact of the predicate for each row, as `assert` would: all of them, or on an error none.
    pub fn add_facts<Row>(
        &mut self,
        predicate: &str,
        rows: impl IntoIterator<Item = Row>,
    ) -> Result<(), Error>
    where
        Row: IntoIterator<Item: Into<Value>>,
    {
        let (mut facts, mut arena, mut first) = (Facts::new(false), Bump::new(), None);
        for (number, row) in (1..).zip(rows) {
            let values: Vec<Value> = row.into_iter().map(Into::into).collect();
            let (relation, width) = *first
                .get_or_insert_with(|| (facts.predicate(predicate, values.len()), values.len()));
            require_width(number, values.len(), width)?;
            arena.reset();
            let terms = values.iter().map(|value| ground(value, number, &arena));
            facts.add(relation, number, terms.collect::<Result<Vec<_>, _>>()?);
        }
        self.insert(facts)
    }

    /// Makes a predicate known, so that it is false while it has no facts.
    pub fn declare_facts(&mut self, predicate: &str, arity: usize) -> Result<(), Error> {
        let mut facts = Facts::new(false);
        facts.predicate(predicate, arity);
        self.insert(facts)
    }

    /// As [`add_facts`](Self::add_facts), for members of a class. The column `id`, or else the
    /// first, names each, and the others are its methods. `None` is no value, and a list is a set.
    pub fn add_objects(
        &mut self,
        class: &str,
        columns: &[impl AsRef<str>],
        rows: impl IntoIterator<Item = Vec<Option<Value>>>,
    ) -> Result<(), Error> {
        let (mut facts, mut arena) = (Facts::new(self.language == Language::PathLp), Bump::new());
        let (key, members) = (naming_column(columns), facts.frame(Stated::Member));
        let mut methods = vec![[None; 2]; columns.len()];
        for (number, row) in (1..).zip(rows) {
            require_width(number, row.len(), columns.len())?;
            let name = row.get(key).and_then(Option::as_ref);
            arena.reset();
            let object = ground(
                name.ok_or_else(|| Report::error(format!("row {number} names no object")))?,
                number,
                &arena,
            )?;
            facts.add(members, number, [object, Term::atom(class)]);
            for (at, cell) in row.iter().enumerate().filter(|it| it.0 != key) {
                let (values, stated) = match cell {
                    Some(Value::List(items)) => (&items[..], Stated::Set(columns[at].as_ref())),
                    _ => (cell.as_slice(), Stated::Scalar(columns[at].as_ref())),
                };
                for value in values {
                    let method = methods[at][usize::from(matches!(stated, Stated::Set(_)))]
                        .get_or_insert_with(|| facts.frame(stated));
                    facts.add(*method, number, [object, ground(value, number, &arena)?]);
                }
            }
        }
        self.insert(facts)
    }

    fn insert(&mut self, facts: Facts) -> Result<(), Error> {
        let object = facts.finish(ADDED)?;
        self.workspace.files().methods.note_query(ADDED, &object);
        self.run_unwatched(|_, machine| Ok(machine.insert_rows(&object)?))
    }

    /// Makes a predicate of one table or view of a database, or of each. `database` is the path of
    /// an SQLite file, or a URL that starts with `postgresql://`.
    pub fn import_tables(
        &mut self,
        database: &str,
        only: Option<&TableImport>,
    ) -> Result<(), Error> {
        let address = Address::new(database, |name| name.into());
        self.run(|workspace, machine| workspace.import_tables(machine, address, only))
    }

    /// Drops the tables that rest on what a database or a foreign predicate has answered.
    pub fn refresh(&mut self) {
        self.machine.refresh_foreign();
    }

    /// Defines the predicates that a shared library exports.
    pub fn load_foreign(&mut self, library: impl AsRef<Path>) -> Result<(), Error> {
        self.run(|workspace, machine| workspace.load_foreign(machine, library.as_ref()))
    }

    /// Defines a predicate that succeeds at most once. It has so many `inputs`, which must be bound,
    /// and then so many `outputs`. The function sees all of them, and gives the outputs, or `None`
    /// to fail. Its error or panic is thrown as `error(foreign_error(Message), Name/Arity)`.
    pub fn register(
        &mut self,
        name: &str,
        inputs: usize,
        outputs: usize,
        mut function: impl FnMut(&[Value]) -> Result<Option<Vec<Value>>, ForeignError> + Send + 'static,
    ) -> Result<(), Error> {
        let function = Box::new(move |args: &[Value]| function(args).map(Reply::AtMostOne));
        self.register_foreign(Foreign { name: name.into(), inputs, outputs, function })
    }

    /// As [`register`](Self::register), with the outputs of each solution. One is taken only when
    /// it is needed, so there may be no end to them.
    pub fn register_many<Solutions>(
        &mut self,
        name: &str,
        inputs: usize,
        outputs: usize,
        mut function: impl FnMut(&[Value]) -> Result<Solutions, ForeignError> + Send + 'static,
    ) -> Result<(), Error>
    where
        Solutions: IntoIterator<Item = Result<Vec<Value>, ForeignError>, IntoIter: Send + 'static>,
    {
        let function = Box::new(move |args: &[Value]| {
            Ok(Reply::Many(Box::new(function(args)?.into_iter().map(|found| found.map(Some)))))
        });
        self.register_foreign(Foreign { name: name.into(), inputs, outputs, function })
    }

    /// For a predicate that decides at each call whether it has one solution or many.
    pub fn register_foreign(&mut self, foreign: Foreign) -> Result<(), Error> {
        self.run_unwatched(|_, machine| Ok(machine.define_foreign(foreign)?))
    }
}
