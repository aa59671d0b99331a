//! SQLite, opened for reading only.

use std::path::Path;

use flora_vm::{ForeignError, Value};
use rusqlite::types::{Value as Sql, ValueRef};
use rusqlite::{Connection, OpenFlags, params_from_iter};

use super::{Cancel, Column, NULL, Table, quoted, select};

pub(super) fn open(path: &Path) -> Result<Connection, ForeignError> {
    if !path.is_file() {
        return Err(format!("there is no file `{}`", path.display()).into());
    }
    let connection = Connection::open_with_flags(
        path,
        OpenFlags::SQLITE_OPEN_READ_ONLY | OpenFlags::SQLITE_OPEN_NO_MUTEX,
    );
    // The file is first read when it is first asked.
    let checked = connection
        .and_then(|it| it.query_row("PRAGMA schema_version", [], |_| Ok(())).map(|()| it));
    Ok(checked.map_err(|error| format!("cannot open `{}`: {error}", path.display()))?)
}

impl super::Connection for Connection {
    fn table_names(&mut self) -> Result<Vec<String>, ForeignError> {
        let sql = "SELECT name FROM sqlite_schema WHERE type IN ('table', 'view') AND name NOT GLOB 'sqlite_*'";
        Ok(self.prepare(sql)?.query_map([], |row| row.get(0))?.collect::<Result<_, _>>()?)
    }

    fn table(&mut self, name: &str) -> Result<Table, ForeignError> {
        let statement = self.prepare(&format!("SELECT * FROM {}", quoted(name)))?;
        let column = |name: &str| Column { name: name.to_owned(), kind: String::new() };
        Ok(Table { name: quoted(name), columns: statement.column_names().map(column).collect() })
    }

    fn scan(
        &mut self,
        table: &Table,
        args: &[Value],
        take: &mut dyn FnMut(Vec<Value>) -> bool,
    ) -> Result<(), ForeignError> {
        // Without its table, the name of a column that is gone would be read as a string.
        let name = |column: &Column| format!("{}.{}", table.name, quoted(&column.name));
        let (mut conditions, mut parameters) = (Vec::new(), Vec::new());
        for (column, arg) in table.columns.iter().zip(args) {
            parameters.push(match arg {
                Value::Atom(text) => Sql::Text(text.clone()),
                Value::Int(number) => Sql::Integer(*number),
                Value::Float(number) => Sql::Real(*number),
                Value::Variable(_) | Value::List(_) | Value::Compound(..) => continue,
                Value::Big(_) => return Ok(()),
            });
            conditions.push(match arg.text() {
                Ok(NULL) => format!("({0} = ? OR {0} IS NULL)", name(column)),
                _ => format!("{} = ?", name(column)),
            });
        }
        let mut statement =
            self.prepare_cached(&select(table.columns.iter().map(name), table, &conditions))?;
        let mut rows = statement.query(params_from_iter(parameters))?;
        while let Some(row) = rows.next()? {
            let values = table
                .columns
                .iter()
                .enumerate()
                .map(|(index, column)| value(row.get_ref(index)?, column));
            if !take(values.collect::<Result<_, _>>()?) {
                break;
            }
        }
        Ok(())
    }

    fn version(&mut self) -> Result<String, ForeignError> {
        Ok(self
            .prepare_cached("PRAGMA data_version")?
            .query_row([], |row| row.get::<_, i64>(0))?
            .to_string())
    }

    fn canceller(&self) -> Cancel {
        let handle = self.get_interrupt_handle();
        Box::new(move || handle.interrupt())
    }
}

fn value(cell: ValueRef<'_>, column: &Column) -> Result<Value, ForeignError> {
    Ok(match cell {
        ValueRef::Null => NULL.into(),
        ValueRef::Integer(number) => number.into(),
        ValueRef::Real(number) => number.into(),
        ValueRef::Text(bytes) => str::from_utf8(bytes)
            .map_err(|_| format!("a text in the column `{}` is not UTF-8", column.name))?
            .into(),
        ValueRef::Blob(bytes) => {
            Value::List(bytes.iter().map(|&byte| Value::Int(byte.into())).collect())
        }
    })
}
