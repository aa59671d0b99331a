//! JSON and JSON Lines. Values are taken apart from their raw text, so that each has a line and
//! numbers keep all their digits.

use std::borrow::Cow;
use std::fmt;

use bumpalo::Bump;
use flora_compiler::Stated;
use flora_format::object::Place;
use flora_format::{Offset, Term};
use rustc_hash::{FxHashMap, FxHashSet};
use serde::de::{Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;

use super::facts::RelationId;
use super::numbers::number;
use super::{Facts, Input, naming_column};
use crate::report::Report;

const MAX_DEPTH: usize = 100;

type Members<'a> = Vec<(Cow<'a, str>, &'a RawValue)>;

enum Json<'a> {
    Null,
    Scalar(Term<'a>),
    Array(Vec<&'a RawValue>),
    Object(Members<'a>),
}

/// Keeps the members of an object in order, the repeated ones too.
struct InOrder;

impl<'a> Visitor<'a> for InOrder {
    type Value = Members<'a>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<M: MapAccess<'a>>(self, mut map: M) -> Result<Members<'a>, M::Error> {
        let mut members = Vec::new();
        while let Some((key, value)) = map.next_entry::<&RawValue, _>()? {
            members.push((string(key.get()).map_err(serde::de::Error::custom)?, value));
        }
        Ok(members)
    }
}

fn string(quoted: &str) -> serde_json::Result<Cow<'_, str>> {
    match quoted.contains('\\') {
        true => serde_json::from_str(quoted).map(Cow::Owned),
        false => Ok(Cow::Borrowed(&quoted[1..quoted.len() - 1])),
    }
}

/// One of the file's rows or objects.
#[derive(Clone, Copy)]
struct Record<'a> {
    input: &'a Input<'a>,
    line: u32,
    arena: &'a Bump,
}

impl<'a> Record<'a> {
    fn error(self, message: impl Into<String>) -> Report {
        self.input.error(self.line, message)
    }

    fn parse(self, raw: &'a RawValue, depth: usize) -> Result<Json<'a>, Report> {
        if depth > MAX_DEPTH {
            return Err(self.error(format!("values are nested more than {MAX_DEPTH} deep")));
        }
        let text = raw.get();
        let json = match text.as_bytes()[0] {
            b'n' => Ok(Json::Null),
            b't' | b'f' => Ok(Json::Scalar(Term::atom(text))),
            b'"' => string(text).map(|text| Json::Scalar(Term::atom(self.arena.alloc_str(&text)))),
            b'[' => serde_json::from_str(text).map(Json::Array),
            b'{' => {
                serde_json::Deserializer::from_str(text).deserialize_map(InOrder).map(Json::Object)
            }
            _ => {
                return number(text)
                    .map(Json::Scalar)
                    .ok_or_else(|| self.error(format!("`{text}` is too large")));
            }
        };
        let json = json.map_err(|error| self.error(without_place(&error)))?;
        if let Json::Object(members) = &json {
            let mut keys = FxHashSet::default();
            if let Some((key, _)) = members.iter().find(|(key, _)| !keys.insert(key)) {
                return Err(self.error(format!("an object has the key `{key}` twice")));
            }
        }
        Ok(json)
    }

    /// An object becomes a list of `Key = Value`.
    fn term(self, raw: &'a RawValue, depth: usize) -> Result<Term<'a>, Report> {
        let items: Result<Vec<_>, _> = match self.parse(raw, depth)? {
            Json::Null => return Ok(Term::atom("null")),
            Json::Scalar(term) => return Ok(term),
            Json::Array(items) => {
                items.into_iter().map(|item| self.term(item, depth + 1)).collect()
            }
            Json::Object(members) => (members.into_iter())
                .map(|(key, value)| {
                    Ok(self.apply("=", &[self.atom(&key), self.term(value, depth + 1)?]))
                })
                .collect(),
        };
        Ok(Term::list(self.arena, &items?, Term::NIL))
    }

    fn atom(self, text: &str) -> Term<'a> {
        Term::atom(self.arena.alloc_str(text))
    }

    fn apply(self, name: &str, args: &[Term<'a>]) -> Term<'a> {
        Term::apply(self.arena, self.arena.alloc_str(name), args, Offset::NONE)
    }
}

fn without_place(error: &serde_json::Error) -> String {
    let message = error.to_string();
    message.rsplit_once(" at line ").map_or(&*message, |(cause, _)| cause).to_owned()
}

/// The items of the file's one array, or else the values that follow each other in it.
fn each_record(
    input: &Input<'_>,
    mut visit: impl for<'a> FnMut(Record<'a>, Json<'a>) -> Result<(), Report>,
) -> Result<(), Report> {
    let malformed = |error: serde_json::Error| {
        let text = input.text.split('\n').nth(error.line().saturating_sub(1)).unwrap_or_default();
        let column = text.char_indices().take_while(|&(at, _)| at < error.column()).count();
        let place = Place { line: error.line() as u32, column: column as u32 };
        input.error_at(place, format!("this is not JSON: {}", without_place(&error)))
    };
    let values = serde_json::Deserializer::from_str(input.text).into_iter::<&RawValue>();
    let mut values = values.collect::<Result<Vec<_>, _>>().map_err(malformed)?;
    if let [only] = values[..]
        && let Ok(items) = serde_json::from_str::<Vec<&RawValue>>(only.get())
        && items.iter().all(|item| item.get().starts_with(['[', '{']))
    {
        values = items;
    }
    let (mut arena, mut line, mut counted) = (Bump::new(), 1, 0);
    for raw in values {
        let offset = raw.get().as_ptr().addr() - input.text.as_ptr().addr();
        line += input.text[std::mem::replace(&mut counted, offset)..offset].matches('\n').count()
            as u32;
        input.progress.reach(offset);
        arena.reset();
        let record = Record { input, line, arena: &arena };
        visit(record, record.parse(raw, 0)?)?;
    }
    Ok(())
}

pub(super) fn relation(input: &Input<'_>, name: &str, facts: &mut Facts) -> Result<(), Report> {
    let mut first: Option<(RelationId, u32, usize, Vec<String>)> = None;
    each_record(input, |record, json| {
        let (keys, mut cells): (Vec<_>, Vec<_>) = match json {
            Json::Object(members) => members.into_iter().unzip(),
            Json::Array(items) => (Vec::new(), items),
            _ => return Err(record.error("expected an array or an object for each row")),
        };
        let (relation, line, width, columns) = first.get_or_insert_with(|| {
            let columns = keys.iter().map(|key| key.to_string()).collect();
            (facts.predicate(name, cells.len()), record.line, cells.len(), columns)
        });
        if cells.len() != *width {
            let message = format!(
                "row {} has {} values, but row {line} has {width}",
                record.line,
                cells.len()
            );
            return Err(record
                .error(message)
                .with_hint("write `null` for a missing one, or load objects"));
        }
        if keys != *columns {
            let cell = |column: &String| Some(cells[keys.iter().position(|key| key == column)?]);
            let ordered = columns
                .iter()
                .map(cell)
                .collect::<Option<Vec<_>>>()
                .filter(|it| it.len() == *width);
            cells = ordered.ok_or_else(|| {
                record.error(format!("row {} has other keys than row {line}", record.line))
            })?;
        }
        let values = cells.into_iter().map(|cell| record.term(cell, 1));
        facts.add(*relation, record.line, values.collect::<Result<Vec<_>, _>>()?);
        Ok(())
    })?;
    first
        .map(drop)
        .ok_or_else(|| input.error(0, "the file has no rows, so its columns are not known"))
}

struct Objects<'f> {
    facts: &'f mut Facts,
    /// The scalar methods, and the set-valued ones.
    methods: [FxHashMap<String, RelationId>; 2],
}

pub(super) fn objects(input: &Input<'_>, class: &str, facts: &mut Facts) -> Result<(), Report> {
    let (members, mut naming) = (facts.frame(Stated::Member), None);
    let mut objects = Objects { facts, methods: Default::default() };
    each_record(input, |record, json| {
        let Json::Object(mut pairs) = json else { return Err(record.error("expected an object")) };
        let keys: Vec<_> = pairs.iter().map(|pair| &*pair.0).collect();
        let key: &String = naming
            .get_or_insert_with(|| keys.get(naming_column(&keys)).unwrap_or(&"id").to_string());
        let Some(object) = take_name(record, &mut pairs, key)? else {
            let hint = "the file holds an array of objects, or one object on each line";
            return Err(record
                .error(format!("this object has no text or number under `{key}` to name it"))
                .with_hint(hint));
        };
        objects.facts.add(members, record.line, [object, Term::atom(class)]);
        objects.describe(record, object, pairs, 1)
    })
}

fn take_name<'a>(
    record: Record<'a>,
    pairs: &mut Members<'a>,
    key: &str,
) -> Result<Option<Term<'a>>, Report> {
    let Some(at) = pairs.iter().position(|pair| pair.0 == key) else { return Ok(None) };
    let Json::Scalar(name) = record.parse(pairs[at].1, 0)? else { return Ok(None) };
    pairs.remove(at);
    Ok(Some(name))
}

impl Objects<'_> {
    fn describe<'a>(
        &mut self,
        record: Record<'a>,
        object: Term<'a>,
        pairs: Members<'a>,
        depth: usize,
    ) -> Result<(), Report> {
        for (key, raw) in pairs {
            let is_set = raw.get().starts_with('[');
            let values = if is_set && let Json::Array(items) = record.parse(raw, depth)? {
                items
            } else {
                vec![raw]
            };
            for (position, raw) in (1..).zip(values) {
                let value = match record.parse(raw, depth)? {
                    Json::Null => continue,
                    Json::Scalar(value) => value,
                    Json::Array(_) => record.term(raw, depth)?,
                    Json::Object(mut inner) => {
                        let place = &[object, Term::Int(position)][..1 + usize::from(is_set)];
                        let name = take_name(record, &mut inner, "id")?
                            .unwrap_or_else(|| record.apply(&key, place));
                        self.describe(record, name, inner, depth + 1)?;
                        name
                    }
                };
                let method = self.method(&key, is_set);
                self.facts.add(method, record.line, [object, value]);
            }
        }
        Ok(())
    }

    fn method(&mut self, name: &str, is_set: bool) -> RelationId {
        let known = &mut self.methods[usize::from(is_set)];
        known.get(name).copied().unwrap_or_else(|| {
            let stated = if is_set { Stated::Set(name) } else { Stated::Scalar(name) };
            *known.entry(name.to_owned()).or_insert(self.facts.frame(stated))
        })
    }
}
