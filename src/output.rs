//! Answers as JSON Lines and as CSV, written as they are found.

use std::io::{self, BufWriter, Write};
use std::sync::{Mutex, MutexGuard, PoisonError};

use flora_vm::{Truth, Value};
use serde::ser::{Serialize, SerializeMap, Serializer};
use serde_json::value::RawValue;

/// A spreadsheet takes a cell that starts with one of these for a formula.
const FORMULA_STARTS: [char; 4] = ['=', '+', '-', '@'];

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    Text,
    Json,
    Csv,
    /// For explanations
    Dot,
    /// For explanations
    Svg,
}

/// What the answers of one query have in common.
pub(crate) struct Heading<'a> {
    number: usize,
    variables: &'a [String],
}

#[derive(Debug)]
struct State {
    out: BufWriter<io::Stdout>,
    queries: usize,
    /// The query whose header was written last.
    headed: Option<usize>,
}

/// Writes to standard output.
#[derive(Debug)]
pub struct AnswerWriter {
    is_json: bool,
    state: Mutex<State>,
}

impl AnswerWriter {
    /// For the formats that stream.
    pub fn new(format: Format) -> Option<AnswerWriter> {
        matches!(format, Format::Json | Format::Csv).then(|| {
            let state = State {
                out: BufWriter::with_capacity(1 << 16, io::stdout()),
                queries: 0,
                headed: None,
            };
            AnswerWriter { is_json: format == Format::Json, state: state.into() }
        })
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(crate) fn begin<'a>(&self, variables: &'a [String]) -> Heading<'a> {
        let mut state = self.state();
        state.queries += 1;
        Heading { number: state.queries, variables }
    }

    /// `spell` gives the text of a list or a compound.
    pub(crate) fn write(
        &self,
        heading: &Heading<'_>,
        values: &[Value],
        truth: Truth,
        spell: impl Fn(&Value) -> String,
    ) -> io::Result<()> {
        let (state, truth) =
            (&mut *self.state(), if truth == Truth::True { "true" } else { "undefined" });
        if self.is_json {
            let mut serializer = serde_json::Serializer::new(&mut state.out);
            let mut map = serializer.serialize_map(None)?;
            heading
                .variables
                .iter()
                .zip(values)
                .try_for_each(|(name, value)| map.serialize_entry(name, &Json(value)))?;
            map.serialize_entry("truth", truth)?;
            map.serialize_entry("query", &heading.number)?;
            SerializeMap::end(map)?;
            return state.out.write_all(b"\n");
        }
        state.head(heading)?;
        for value in values {
            match value {
                Value::Atom(text) => write_text(&mut state.out, text)?,
                Value::Int(number) => write!(state.out, "{number},")?,
                Value::Big(_) | Value::Float(_) => write!(state.out, "{},", spell(value))?,
                _ => write_text(&mut state.out, &spell(value))?,
            }
        }
        writeln!(state.out, "{truth}")
    }

    /// A query with no answers still has its header.
    pub(crate) fn end(&self, heading: &Heading<'_>) -> io::Result<()> {
        if !self.is_json {
            self.state().head(heading)?;
        }
        self.flush()
    }

    pub(crate) fn flush(&self) -> io::Result<()> {
        self.state().out.flush()
    }
}

impl State {
    fn head(&mut self, heading: &Heading<'_>) -> io::Result<()> {
        match self.headed.replace(heading.number) {
            Some(last) if last == heading.number => return Ok(()),
            Some(_) => writeln!(self.out)?,
            None => {}
        }
        heading.variables.iter().try_for_each(|name| write_text(&mut self.out, name))?;
        writeln!(self.out, "truth")
    }
}

/// A cell and its comma. Quotes mark what looks like a number as text, which a CSV library would
/// not do, and keep a spreadsheet with another delimiter from splitting the cell.
fn write_text(out: &mut impl Write, text: &str) -> io::Result<()> {
    let is_formula =
        text.trim_start().starts_with(FORMULA_STARTS) || text.starts_with(['\t', '\r']);
    let is_plain = text.starts_with(|c: char| c.is_alphabetic() || c == '?')
        && !text.contains(['"', ',', ';', '\t', '\n', '\r'])
        && !text.ends_with(char::is_whitespace);
    if is_plain {
        return write!(out, "{text},");
    }
    write!(out, "\"{}{}\",", if is_formula { "'" } else { "" }, text.replace('"', "\"\""))
}

struct Json<'a>(&'a Value);

impl Serialize for Json<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.0 {
            Value::Atom(text) => serializer.serialize_str(text),
            Value::Int(number) => serializer.serialize_i64(*number),
            Value::Big(number) => RawValue::from_string(number.to_string())
                .map_err(serde::ser::Error::custom)?
                .serialize(serializer),
            Value::Float(number) if number.is_finite() => serializer.serialize_f64(*number),
            Value::Float(_) => serializer.collect_str(self.0),
            Value::List(items) => serializer.collect_seq(items.iter().map(Json)),
            Value::Compound(name, args) => {
                let mut map = serializer.serialize_map(Some(2))?;
                map.serialize_entry("functor", name)?;
                map.serialize_entry("args", &args.iter().map(Json).collect::<Vec<_>>())?;
                map.end()
            }
            Value::Variable(_) => serializer.serialize_none(),
        }
    }
}
