//! Tables and views of SQL databases, as foreign predicates.

mod postgresql;
mod sqlite;
mod worker;

use std::path::PathBuf;
use std::sync::Arc;

use flora_vm::{Foreign, ForeignError, Reply, Value};

use worker::Pool;

/// What stands for SQL's NULL.
const NULL: &str = "null";

/// Where a database is.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Address {
    Sqlite(PathBuf),
    /// It may hold a password, so no message shows it.
    Postgresql(String),
}

impl Address {
    /// `find` gives the path of a file's name.
    pub fn new(text: &str, find: impl FnOnce(&str) -> PathBuf) -> Address {
        if ["postgresql://", "postgres://"].iter().any(|scheme| text.starts_with(scheme)) {
            return Address::Postgresql(text.to_owned());
        }
        let path = find(text);
        Address::Sqlite(std::path::absolute(&path).unwrap_or(path))
    }

    fn connect(&self) -> Result<Box<dyn Connection>, ForeignError> {
        Ok(match self {
            Address::Sqlite(path) => Box::new(sqlite::open(path)?),
            Address::Postgresql(url) => Box::new(postgresql::open(url)?),
        })
    }
}

/// What to make a predicate of.
#[derive(Clone, Debug)]
pub struct TableImport {
    /// A table or a view, in PostgreSQL also as `schema.table`.
    pub table: String,
    /// The predicate's arguments. With none, it has all the columns.
    pub columns: Vec<String>,
    pub predicate: String,
}

#[derive(Clone)]
struct Column {
    name: String,
    /// The database's name for its type.
    kind: String,
}

struct Table {
    /// As it is written in SQL.
    name: String,
    columns: Vec<Column>,
}

/// Stops, from another thread, what a connection is doing.
type Cancel = Box<dyn Fn() + Send>;

trait Connection: Send {
    fn table_names(&mut self) -> Result<Vec<String>, ForeignError>;

    fn table(&mut self, name: &str) -> Result<Table, ForeignError>;

    /// Gives `take` the rows that may match `args`, for as long as it wants more.
    fn scan(
        &mut self,
        table: &Table,
        args: &[Value],
        take: &mut dyn FnMut(Vec<Value>) -> bool,
    ) -> Result<(), ForeignError>;

    /// Differs from what this connection gave before, if anyone has changed the data since.
    fn version(&mut self) -> Result<String, ForeignError>;

    fn canceller(&self) -> Cancel;

    fn is_closed(&self) -> bool {
        false
    }
}

fn quoted(name: &str) -> String {
    format!("\"{}\"", name.replace('"', "\"\""))
}

fn select(columns: impl Iterator<Item = String>, table: &Table, conditions: &[String]) -> String {
    let filter = if conditions.is_empty() { "" } else { " WHERE " };
    format!(
        "SELECT {} FROM {}{filter}{}",
        columns.collect::<Vec<_>>().join(", "),
        table.name,
        conditions.join(" AND ")
    )
}

/// A database, and the connections that its predicates share.
pub(crate) struct Database {
    pool: Arc<Pool>,
    /// It has one connection, as only the versions that one gives can be compared.
    watcher: Pool,
    version: Option<String>,
}

impl Database {
    pub fn new(address: Address) -> Database {
        Database {
            pool: Arc::new(Pool::new(address.clone())),
            watcher: Pool::new(address),
            version: None,
        }
    }

    /// Whether the data may have changed since the last time.
    pub fn has_changed(&mut self) -> bool {
        let before = std::mem::replace(&mut self.version, self.watcher.run(|it| it.version()).ok());
        before.is_none() || before != self.version
    }

    /// The predicate for one table, or for each.
    pub fn predicates(
        &self,
        wanted: Option<&TableImport>,
    ) -> Result<Vec<Result<Foreign, ForeignError>>, ForeignError> {
        let wanted = wanted.cloned();
        let tables = self.pool.run(move |connection| {
            let whole = |table: String| TableImport {
                predicate: table.clone(),
                table,
                columns: Vec::new(),
            };
            let imports = match wanted {
                Some(import) => vec![import],
                None => connection.table_names()?.into_iter().map(whole).collect(),
            };
            let table = |import: TableImport| -> Result<_, ForeignError> {
                let table = connection
                    .table(&import.table)
                    .map_err(|error| format!("`{}`: {error}", import.table))?;
                Ok((narrowed(table, &import)?, import.predicate))
            };
            Ok(imports.into_iter().map(table).collect::<Vec<_>>())
        })?;
        let predicate = |(table, name): (Table, String)| {
            let (outputs, table, pool) = (table.columns.len(), Arc::new(table), self.pool.clone());
            let scan = move |args: &[Value]| {
                Ok(Reply::Many(Box::new(pool.scan(table.clone(), args.to_vec())?)))
            };
            Foreign { name, inputs: 0, outputs, function: Box::new(scan) }
        };
        Ok(tables.into_iter().map(|table| table.map(predicate)).collect())
    }
}

fn narrowed(table: Table, import: &TableImport) -> Result<Table, ForeignError> {
    let column = |name: &String| {
        let exact = table.columns.iter().find(|column| column.name == *name);
        let found =
            exact.or_else(|| table.columns.iter().find(|it| it.name.eq_ignore_ascii_case(name)));
        found.cloned().ok_or_else(|| {
            let known: Vec<_> = table.columns.iter().map(|column| &*column.name).collect();
            format!("`{}` has no column `{name}`, only `{}`", import.table, known.join("`, `"))
        })
    };
    let columns = import.columns.iter().map(column).collect::<Result<Vec<_>, _>>()?;
    Ok(if columns.is_empty() { table } else { Table { columns, ..table } })
}
