//! The front end for F-logic in the notation of Constraint Handling Rules.
//!
//! | The notation | In the IR |
//! |---|---|
//! | `a..b`, `a::b`, `o~(m->>v)` | `a:b`, strict `a::b`, `o[m->>v]` |
//! | A list, or a molecule as a value | An atom for each thing that it says |
//! | Any file | `'mode[inheritance]'(explicit)`: no default is inherited yet |
//! | `inheritance` | `'mode[inheritance]'(trigger)` |
//! | `typecheck` | `:- '$typecheck'` |

use bumpalo::Bump;
use flora_format::{Offset, Term};

use crate::clausal::{Grammar, Notation, Parsed, Parser, Text};
use crate::front_end::Cues;
use crate::logic::{Arrow, Atom, Formula, Program, Relation, Sentence};

const MODE: &str = "mode[inheritance]";
/// In a body, [`Relation::Subclass`] would be reflexive.
const STRICT_SUBCLASS: Relation<'static> = Relation::Predicate("[::]");
const ONLY_SETS: &str = "every method is set-valued: double the `>`";

pub(crate) struct Fchr;

impl Grammar for Fchr {
    const NOTATION: &'static Notation = &Notation {
        neck: "<--",
        query: "?",
        and: "and",
        or: Some("or"),
        symbols: &["<--", "~", "?"],
        has_functions: true,
        hints: &[
            (":", "membership is written `a..b`"),
            (":-", "a rule is written `Head <-- Body`"),
            (";", "commas separate methods, and `or` alternatives"),
            ("[", "methods follow `~`, as in `o~[m->>a, n->>b]`"),
            ("{", "several values are a list, as in `o~(m->>[a,b])`"),
            ("or", "only a body or a query can have alternatives"),
            ("->", ONLY_SETS),
            ("=>", ONLY_SETS),
            ("*->", ONLY_SETS),
            ("*=>", ONLY_SETS),
        ],
        cues: Some(Cues {
            class: &["..", "::", "=>>"],
            method: &["~(", "~["],
            method_in_frame: &[","],
        }),
    };

    fn head<'a>(parser: &mut Parser<'a>) -> Parsed<Vec<Atom<'a>>> {
        if let Some(offset) = keyword(parser, "inheritance") {
            return Ok(vec![Atom::predicate(parser.arena, MODE, &[Term::atom("trigger")], offset)]);
        }
        Ok(parser.separated("and", |parser| molecule(parser, Relation::Subclass))?.concat())
    }

    fn goal<'a>(parser: &mut Parser<'a>) -> Parsed<Formula<'a>> {
        if keyword(parser, "true").is_some() {
            return Ok(Formula::TRUE);
        }
        Ok(Formula::all(parser.arena, &molecule(parser, STRICT_SUBCLASS)?))
    }

    fn directive<'a>(parser: &mut Parser<'a>) -> Option<Term<'a>> {
        keyword(parser, "typecheck").map(|offset| Term::Atom("$typecheck", offset))
    }

    fn complete<'a>(arena: &'a Bump, program: &mut Program<'a>, is_file: bool) {
        let mode = Atom::predicate(arena, MODE, &[Term::atom("explicit")], Offset::NONE);
        program.prepend(is_file.then_some(Sentence::fact(mode)));
    }

    fn spell<'a>(atom: &Atom<'a>) -> Option<Text<'a>> {
        match (atom.relation, atom.args) {
            (Relation::Member, sides) => Some(("%..%".into(), sides.into())),
            (Relation::Subclass, sides) => Some(("%::%".into(), sides.into())),
            (Relation::Method { arrow, name }, &[object, value]) if arrow.multivalued => {
                Some((format!("%~(%{}%)", arrow.symbol()), vec![object, name, value]))
            }
            _ => None,
        }
    }
}

/// Takes the word, unless it names an object.
fn keyword(parser: &mut Parser<'_>, word: &str) -> Option<Offset> {
    let offset = parser.offset();
    let is_keyword = parser.at(word) && !["..", "::", "~", "("].contains(&parser.peek());
    (is_keyword && parser.eat(word)).then_some(offset)
}

fn molecule<'a>(parser: &mut Parser<'a>, subclass: Relation<'a>) -> Parsed<Vec<Atom<'a>>> {
    let mut molecule = Molecule { subclass, atoms: Vec::new() };
    let (offset, objects) = (parser.offset(), molecule.objects(parser)?);
    if !["..", "::", "~"].contains(&parser.spelling()) {
        let mut error = parser.expected("`..`, `::` or `~`");
        error.hint.get_or_insert("an atom is `a..b`, `a::b` or `a~(m->>v)`".into());
        return Err(error);
    }
    molecule.properties(parser, &objects, offset)?;
    Ok(molecule.atoms)
}

/// Takes a molecule apart while it is read.
struct Molecule<'a> {
    subclass: Relation<'a>,
    atoms: Vec<Atom<'a>>,
}

impl<'a> Molecule<'a> {
    /// A term, or a list of values.
    fn objects(&mut self, parser: &mut Parser<'a>) -> Parsed<Vec<Term<'a>>> {
        match parser.spelling() {
            "[" => {
                let objects = parser.list(",", "]", |parser| self.value(parser))?.concat();
                parser.make_room(objects.len()).map(|()| objects)
            }
            "(" => parser.bracketed(")", |parser| self.value(parser)),
            _ => Ok(vec![parser.term()?]),
        }
    }

    /// Objects, of which more may be said.
    fn value(&mut self, parser: &mut Parser<'a>) -> Parsed<Vec<Term<'a>>> {
        let (offset, objects) = (parser.offset(), self.objects(parser)?);
        self.properties(parser, &objects, offset)?;
        Ok(objects)
    }

    /// Their class or superclass if one follows, and then their methods.
    fn properties(
        &mut self,
        parser: &mut Parser<'a>,
        objects: &[Term<'a>],
        offset: Offset,
    ) -> Parsed<()> {
        if parser.at("..") || parser.at("::") {
            let relation = if parser.advance() == ".." { Relation::Member } else { self.subclass };
            let classes = self.objects(parser)?;
            self.relate(parser, relation, objects, &classes, offset)?;
        }
        if !parser.eat("~") {
            return Ok(());
        }
        if !parser.at("(") && !parser.at("[") {
            return Err(parser.error("expected `(` or `[` after `~`", "write `o~(m->>v)`"));
        }
        self.methods(parser, objects)
    }

    fn methods(&mut self, parser: &mut Parser<'a>, objects: &[Term<'a>]) -> Parsed<()> {
        if parser.at("(") || parser.at("[") {
            let closer = if parser.at("(") { ")" } else { "]" };
            return parser.list(",", closer, |parser| self.methods(parser, objects)).map(drop);
        }
        let (offset, name) = (parser.offset(), parser.term()?);
        let arrow = Arrow::from_symbol(parser.spelling()).filter(|arrow| arrow.multivalued);
        let arrow = arrow.ok_or_else(|| parser.expected("`->>`, `*->>`, `=>>` or `*=>>`"))?;
        parser.advance();
        // In a body the method leads, so that it binds the value of which more is asked.
        let (start, values) = (parser.offset(), self.objects(parser)?);
        self.relate(parser, Relation::Method { arrow, name }, objects, &values, offset)?;
        self.properties(parser, &values, start)
    }

    fn relate(
        &mut self,
        parser: &mut Parser<'a>,
        relation: Relation<'a>,
        lefts: &[Term<'a>],
        rights: &[Term<'a>],
        offset: Offset,
    ) -> Parsed<()> {
        parser.make_room(lefts.len().saturating_mul(rights.len().max(1)))?;
        for &left in lefts {
            let atom = |&right| Atom { relation, args: parser.arena.alloc([left, right]), offset };
            self.atoms.extend(rights.iter().map(atom));
        }
        Ok(())
    }
}
