//! PostgreSQL. Values go both ways as text, which every type has.

use std::collections::HashMap;
use std::time::Duration;

use flora_vm::{ForeignError, Value};
use postgres::fallible_iterator::FallibleIterator;
use postgres::{Client, Config, NoTls, Statement};

use super::{Cancel, Column, Connection, NULL, Table, quoted, select};

pub(super) struct Postgresql {
    client: Client,
    statements: HashMap<String, Statement>,
}

/// The driver's own text says only what kind of error it is.
fn explained(error: postgres::Error) -> ForeignError {
    match (error.as_db_error(), std::error::Error::source(&error)) {
        (Some(cause), _) => format!("PostgreSQL: {}", cause.message()).into(),
        (None, Some(cause)) => format!("PostgreSQL: {error}: {cause}").into(),
        (None, None) => format!("PostgreSQL: {error}").into(),
    }
}

pub(super) fn open(url: &str) -> Result<Postgresql, ForeignError> {
    let mut config: Config = url.parse().map_err(explained)?;
    if let (None, Ok(password)) = (config.get_password(), std::env::var("PGPASSWORD")) {
        config.password(password);
    }
    if config.get_connect_timeout().is_none() {
        config.connect_timeout(Duration::from_secs(10));
    }
    let mut client = config.connect(NoTls).map_err(explained)?;
    client
        .batch_execute("SET default_transaction_read_only = on; SET DateStyle = ISO")
        .map_err(explained)?;
    Ok(Postgresql { client, statements: HashMap::new() })
}

impl Postgresql {
    /// `column = $number`, if the value can be one of the column's, and the parameter for it.
    fn condition(
        &mut self,
        column: &Column,
        arg: &Value,
        number: usize,
    ) -> Result<Option<(String, String)>, ForeignError> {
        let (name, kind) = (quoted(&column.name), column.kind.as_str());
        let (text, own_cast, cast) = match (arg, kind) {
            (Value::Int(value), "int2" | "int4" | "int8") => (value.to_string(), "", "int8"),
            (Value::Int(_) | Value::Big(_), "numeric") => (arg.to_string(), "", kind),
            (Value::Float(value), "float8") => (format!("{value:e}"), "", kind),
            // These are rounded on their way here.
            (Value::Float(value), "float4" | "numeric") => {
                (format!("{value:e}"), "::text::float8", "float8")
            }
            (Value::Atom(text), _) if text.contains('\0') => return Ok(None),
            (Value::Atom(text), "text" | "varchar" | "bpchar" | "name") => (text.clone(), "", kind),
            // Compared as what they are, these can use an index.
            (Value::Atom(text), "inet" | "uuid" | "date" | "timestamp" | "timestamptz")
                if self.is_valid(text, kind)? =>
            {
                (text.clone(), "", kind)
            }
            (Value::Atom(text), _) => (text.clone(), "::text", "text"),
            _ => return Ok(None),
        };
        let or_null = if text == NULL { format!(" OR {name} IS NULL") } else { String::new() };
        Ok(Some((format!("({name}{own_cast} = ${number}::text::{cast}{or_null})"), text)))
    }

    fn is_valid(&mut self, text: &str, kind: &str) -> Result<bool, ForeignError> {
        const DATA_EXCEPTION: &str = "22";
        let statement = self.statement(format!("SELECT $1::text::{kind}"))?;
        match self.client.execute(&statement, &[&text]) {
            Err(error) if error.code().is_some_and(|it| it.code().starts_with(DATA_EXCEPTION)) => {
                Ok(false)
            }
            outcome => outcome.map(|_| true).map_err(explained),
        }
    }

    fn statement(&mut self, sql: String) -> Result<Statement, ForeignError> {
        if let Some(known) = self.statements.get(&sql) {
            return Ok(known.clone());
        }
        let statement = self.client.prepare(&sql).map_err(explained)?;
        Ok(self.statements.entry(sql).or_insert(statement).clone())
    }
}

impl Connection for Postgresql {
    fn table_names(&mut self) -> Result<Vec<String>, ForeignError> {
        let sql = "SELECT relname::text FROM pg_class JOIN pg_namespace space ON space.oid = relnamespace
                   WHERE relkind IN ('r', 'p', 'v', 'm', 'f') AND nspname = ANY (current_schemas(false))
                   AND pg_table_is_visible(pg_class.oid) AND has_table_privilege(pg_class.oid, 'SELECT')";
        Ok(self.client.query(sql, &[]).map_err(explained)?.iter().map(|row| row.get(0)).collect())
    }

    fn table(&mut self, name: &str) -> Result<Table, ForeignError> {
        let is_visible = self.table_names()?.iter().any(|known| known == name);
        let name = match name.split_once('.').filter(|_| !is_visible) {
            Some((schema, table)) => format!("{}.{}", quoted(schema), quoted(table)),
            None => quoted(name),
        };
        let statement = self.client.prepare(&format!("SELECT * FROM {name}")).map_err(explained)?;
        let columns = statement.columns().iter();
        let columns = columns
            .map(|it| Column { name: it.name().to_owned(), kind: it.type_().name().to_owned() });
        Ok(Table { name, columns: columns.collect() })
    }

    fn scan(
        &mut self,
        table: &Table,
        args: &[Value],
        take: &mut dyn FnMut(Vec<Value>) -> bool,
    ) -> Result<(), ForeignError> {
        let (mut conditions, mut parameters) = (Vec::new(), Vec::new());
        for (column, arg) in
            table.columns.iter().zip(args).filter(|it| !matches!(it.1, Value::Variable(_)))
        {
            let Some((condition, text)) = self.condition(column, arg, parameters.len() + 1)? else {
                return Ok(());
            };
            conditions.push(condition);
            parameters.push(text);
        }
        let texts = table.columns.iter().map(|column| match column.kind.as_str() {
            // A cast would add a mask to each address.
            "inet" => format!("abbrev({})", quoted(&column.name)),
            _ => format!("{}::text", quoted(&column.name)),
        });
        let statement = self.statement(select(texts, table, &conditions))?;
        let mut rows = self.client.query_raw(&statement, parameters).map_err(explained)?;
        while let Some(row) = rows.next().map_err(explained)? {
            let values = table
                .columns
                .iter()
                .enumerate()
                .map(|(index, column)| Ok(value(row.try_get(index)?, column)));
            if !take(values.collect::<Result<_, _>>().map_err(explained)?) {
                break;
            }
        }
        Ok(())
    }

    /// The snapshot changes whenever a transaction that has written ends.
    fn version(&mut self) -> Result<String, ForeignError> {
        let statement = self.statement("SELECT txid_current_snapshot()::text".into())?;
        Ok(self.client.query_one(&statement, &[]).map_err(explained)?.get(0))
    }

    fn canceller(&self) -> Cancel {
        let token = self.client.cancel_token();
        // The driver blocks, which it refuses to do on a thread of an asynchronous program.
        Box::new(move || {
            _ = std::thread::scope(|scope| scope.spawn(|| token.cancel_query(NoTls)).join())
        })
    }

    fn is_closed(&self) -> bool {
        self.client.is_closed()
    }
}

fn value(text: Option<&str>, column: &Column) -> Value {
    let Some(text) = text else { return NULL.into() };
    let float = || text.parse().ok().filter(|value: &f64| value.is_finite()).map(Value::Float);
    let number = match column.kind.as_str() {
        "int2" | "int4" | "int8" => text.parse().ok().map(Value::Int),
        "numeric" => {
            let whole = text
                .split_once('.')
                .filter(|it| it.1.bytes().all(|digit| digit == b'0'))
                .map_or(text, |it| it.0);
            whole.parse::<num_bigint::BigInt>().ok().map(Value::from).or_else(float)
        }
        "float4" | "float8" => float(),
        _ => None,
    };
    number.unwrap_or_else(|| text.into())
}
