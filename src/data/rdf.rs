//! Turtle and N-Triples. Each property is a set-valued method.

use bumpalo::Bump;
use flora_compiler::Stated;
use flora_format::object::Place;
use flora_format::{Offset, Term};
use oxrdf::vocab::{rdf, rdfs};
use oxrdf::{LiteralRef, TermRef, Triple};
use oxttl::TurtleParser;
use rustc_hash::FxHashMap;

use super::facts::RelationId;
use super::numbers::number;
use super::{Facts, Input};
use crate::report::Report;

const XSD: &str = "http://www.w3.org/2001/XMLSchema#";

struct Reader<'a> {
    input: &'a Input<'a>,
    line: u32,
    relations: FxHashMap<String, RelationId>,
    blanks: FxHashMap<String, i64>,
    /// The IRI that each local name stands for.
    full_names: FxHashMap<String, String>,
}

pub(super) fn read(input: &Input<'_>, facts: &mut Facts) -> Result<(), Report> {
    let (relations, blanks, full_names) = Default::default();
    let mut reader = Reader { input, line: 0, relations, blanks, full_names };
    let parser = TurtleParser::new().with_base_iri("file:///").expect("the base is an IRI");
    let (mut parser, mut arena, mut offset) = (parser.low_level(), Bump::new(), 0);
    // Line by line, so that each triple has one.
    for line in input.text.split_inclusive('\n').map(Some).chain([None]) {
        match line {
            Some(line) => {
                (reader.line, offset) = (reader.line + 1, offset + line.len());
                parser.extend_from_slice(line.as_bytes());
            }
            None => parser.end(),
        }
        input.progress.reach(offset);
        while let Some(triple) = parser.parse_next() {
            let triple = triple.map_err(|error| {
                let start = error.location().start;
                let place = Place { line: start.line as u32 + 1, column: start.column as u32 + 1 };
                input.error_at(place, format!("this is not Turtle: {}", error.message()))
            })?;
            arena.reset();
            reader.state(&triple, &arena, facts)?;
        }
    }
    Ok(())
}

impl<'a> Reader<'a> {
    fn state(&mut self, triple: &Triple, arena: &Bump, facts: &mut Facts) -> Result<(), Report> {
        let property = triple.predicate.as_ref();
        let ends = [
            self.term(triple.subject.as_ref().into(), arena)?,
            self.term(triple.object.as_ref(), arena)?,
        ];
        // RDFS makes each class its own subclass, and the stored `::` is strict.
        if property == rdfs::SUB_CLASS_OF && ends[0] == ends[1] {
            return Ok(());
        }
        let relation = match self.relations.get(property.as_str()) {
            Some(&known) => known,
            None => {
                let relation = facts.frame(match property {
                    _ if property == rdf::TYPE => Stated::Member,
                    _ if property == rdfs::SUB_CLASS_OF => Stated::Subclass,
                    _ => Stated::Set(self.name(property.as_str())?),
                });
                *self.relations.entry(property.as_str().to_owned()).or_insert(relation)
            }
        };
        facts.add(relation, self.line, ends);
        Ok(())
    }

    fn term<'t>(&mut self, node: TermRef<'t>, arena: &'t Bump) -> Result<Term<'t>, Report>
    where
        'a: 't,
    {
        Ok(match node {
            TermRef::NamedNode(iri) => Term::atom(self.name(iri.as_str())?),
            TermRef::BlankNode(blank) => {
                let next = self.blanks.len() as i64 + 1;
                let number = *self.blanks.entry(blank.as_str().to_owned()).or_insert(next);
                Term::apply(
                    arena,
                    "blank",
                    &[Term::atom(self.input.name), Term::Int(number)],
                    Offset::NONE,
                )
            }
            TermRef::Literal(literal) => literal_term(literal, arena),
        })
    }

    fn name<'t>(&mut self, iri: &'t str) -> Result<&'t str, Report> {
        if !self.input.options.local_names {
            return Ok(iri);
        }
        let local = iri.rsplit(['#', '/']).next().filter(|local| !local.is_empty()).unwrap_or(iri);
        match self.full_names.get(local) {
            Some(other) if other != iri => {
                let report = self.input.error(
                    self.line,
                    format!("<{other}> and <{iri}> would both be named `{local}`"),
                );
                return Err(report.with_hint("load the file with full names"));
            }
            Some(_) => {}
            None => _ = self.full_names.insert(local.to_owned(), iri.to_owned()),
        }
        Ok(local)
    }
}

fn literal_term<'t>(literal: LiteralRef<'t>, arena: &'t Bump) -> Term<'t> {
    let text = literal.value();
    if let Some(language) = literal.language() {
        return Term::apply(arena, "text", &[text, language].map(Term::atom), Offset::NONE);
    }
    let value = match literal.datatype().as_str().strip_prefix(XSD).unwrap_or_default() {
        "boolean" if text == "1" => Some(Term::atom("true")),
        "boolean" if text == "0" => Some(Term::atom("false")),
        "decimal" | "double" | "float" => {
            text.parse().ok().filter(|it: &f64| it.is_finite()).map(Term::Float)
        }
        kind if is_integer_type(kind) => {
            let digits = text.parse::<num_bigint::BigInt>().ok();
            digits.and_then(|digits| number(arena.alloc_str(&digits.to_string())))
        }
        _ => None,
    };
    value.unwrap_or(Term::atom(text))
}

fn is_integer_type(name: &str) -> bool {
    matches!(name, "integer" | "long" | "int" | "short" | "byte")
        || name.ends_with("Integer")
        || name.starts_with("unsigned")
}
