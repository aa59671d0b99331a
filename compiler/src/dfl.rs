//! The DFL front end: Datalog's rules over the frames of the first F-logic.
//!
//! | DFL | In the IR |
//! |---|---|
//! | `a : b` | `a::b`, which `closure/equality.P` makes antisymmetric |
//! | `a = b` | `a :=: b` |
//! | `o[m@a,b ->> v,w]` | `o[m@(a,b)->>v]` and `o[m@(a,b)->>w]`, and so for the other arrows |
//! | `o[m@a]` | A Boolean method |

use bumpalo::Bump;
use flora_format::{Offset, Term};

use crate::Diagnostic;
use crate::clausal::{
    Grammar, Notation, Parsed, Parser, Text, declare_relations, defined_and_called,
};
use crate::front_end::Cues;
use crate::logic::{
    Arrow, Atom, EQUALITY_ON, EQUATION, Formula, Program, Relation, Rule, SAME, Sentence,
};

/// Holds of two different names of one object.
const OTHER_NAME: &str = "other[:=:]";
/// The fact that makes the classes on a cycle equal.
const ANTISYMMETRY_ON: Atom<'static> = Atom {
    relation: Relation::Predicate("mode[is_a]"),
    args: &[Term::atom("antisymmetric")],
    offset: Offset::NONE,
};
/// A predicate gets a rule for each argument, and each of those has all the arguments.
const MOST_ARGUMENTS: usize = 64;
const ARROWS: [&str; 4] = ["->", "->>", "=>", "=>>"];
const NO_DEFAULTS: &str =
    "DFL has no inheritable values; its arrows are `->`, `->>`, `=>` and `=>>`";

pub(crate) struct Dfl;

impl Grammar for Dfl {
    const NOTATION: &'static Notation = &Notation {
        hints: &[
            ("::", "DFL has one is-a, `:`, for members and subclasses alike"),
            (",", "`;` separates methods, and `->` takes one value"),
            (";", "write a rule for each alternative"),
            ("{", "values are listed without braces, as in `o[m ->> a,b]`"),
            ("(", "arguments are listed without parentheses, as in `o[m@a,b -> v]`"),
            ("[", "a frame is an atom of its own, and cannot stand inside another"),
            ("*->", NO_DEFAULTS),
            ("*->>", NO_DEFAULTS),
        ],
        cues: Some(Cues::FRAMES),
        ..Notation::PROLOG
    };

    fn head<'a>(parser: &mut Parser<'a>) -> Parsed<Vec<Atom<'a>>> {
        atoms(parser, EQUATION)
    }

    fn goal<'a>(parser: &mut Parser<'a>) -> Parsed<Formula<'a>> {
        if parser.at("not") && parser.peek().starts_with(char::is_alphanumeric) {
            return Err(parser.error("DFL has no negation", "FLORA and Datalog have `not`"));
        }
        Ok(Formula::all(parser.arena, &atoms(parser, SAME)?))
    }

    fn complete<'a>(arena: &'a Bump, program: &mut Program<'a>, is_file: bool) {
        if is_file {
            for ((name, arity), usage) in defined_and_called(program) {
                let offset = usage.first_head.unwrap_or(Offset::NONE);
                program.sentences.extend(substitutions(arena, name, arity, offset));
            }
            (program.has_equality, program.equates_cycles) = (true, true);
            program.prepend([EQUALITY_ON, ANTISYMMETRY_ON].map(Sentence::fact));
        }
        declare_relations(arena, program);
    }

    fn spell<'a>(atom: &Atom<'a>) -> Option<Text<'a>> {
        let template = match atom.relation {
            Relation::Subclass => "%:%",
            Relation::Predicate(name) if name.ends_with(SAME) && atom.args.len() == 2 => "% = %",
            Relation::Method { arrow, name } if !arrow.inheritable => {
                let context = vec!["%"; atom.method_args().len()].join(",");
                let at = if context.is_empty() { "" } else { "@" };
                let value =
                    if arrow.boolean { String::new() } else { format!("{}%", arrow.symbol()) };
                let terms = [&[atom.args[0], name], &atom.args[1..]].concat();
                return Some((format!("%[%{at}{context}{value}]"), terms));
            }
            _ => return atom.predicate_text(),
        };
        Some((template.into(), atom.args.into()))
    }
}

/// An is-a atom, an equation, a frame or a predicate's atom.
fn atoms<'a>(parser: &mut Parser<'a>, equation: &'a str) -> Parsed<Vec<Atom<'a>>> {
    if parser.at_symbol() && ![":", "=", "["].contains(&parser.peek()) {
        let atom = parser.predicate()?;
        if atom.args.len() > MOST_ARGUMENTS {
            let message = format!("a predicate of DFL has at most {MOST_ARGUMENTS} arguments");
            return Err(Diagnostic::error_at(atom.offset, message).into());
        }
        return Ok(vec![atom]);
    }
    let (arena, offset, left) = (parser.arena, parser.offset(), parser.term()?);
    let relation = match parser.spelling() {
        ":" => Relation::Subclass,
        "=" => Relation::Predicate(equation),
        "[" => {
            let mut atoms = parser.list(";", "]", |parser| method(parser, left))?.concat();
            if atoms.is_empty() {
                atoms.push(Atom { relation: Relation::Object, args: arena.alloc([left]), offset });
            }
            return Ok(atoms);
        }
        _ => return Err(parser.expected("`:`, `=` or `[`")),
    };
    parser.advance();
    Ok(vec![Atom { relation, args: arena.alloc([left, parser.term()?]), offset }])
}

/// An atom for each of the method's values.
fn method<'a>(parser: &mut Parser<'a>, object: Term<'a>) -> Parsed<Vec<Atom<'a>>> {
    let (arena, offset, name) = (parser.arena, parser.offset(), parser.term()?);
    let context = if parser.eat("@") { term_list(parser)? } else { Vec::new() };
    let arrow = Arrow::from_symbol(parser.spelling()).filter(|it| ARROWS.contains(&it.symbol()));
    let values = match arrow.map(|_| parser.advance()) {
        None => vec![Term::atom("true")],
        Some("->") => vec![parser.term()?],
        Some(_) => term_list(parser)?,
    };
    parser.make_room(values.len() * context.len())?;
    let relation = Relation::Method { arrow: arrow.unwrap_or(Arrow::BOOLEAN), name };
    let atom = |value| {
        let args = arena.alloc_slice_copy(&[&[object], &context[..], &[value]].concat());
        Atom { relation, args, offset }
    };
    Ok(values.into_iter().map(atom).collect())
}

fn term_list<'a>(parser: &mut Parser<'a>) -> Parsed<Vec<Term<'a>>> {
    if parser.at_term() { parser.separated(",", Parser::term) } else { Ok(Vec::new()) }
}

/// The axioms of equality leave predicates alone, so each argument gets a rule such as
/// `p(A, B) :- 'other[:=:]'(A, C), p(C, B)`.
fn substitutions<'a>(
    arena: &'a Bump,
    name: &'a str,
    arity: usize,
    offset: Offset,
) -> impl Iterator<Item = Sentence<'a>> {
    (0..arity).map(move |index| {
        let mut args: Vec<_> = (0..arity as u32).map(Term::Var).collect();
        let head = Atom::predicate(arena, name, &args, offset);
        let names = [args[index], Term::Var(arity as u32)];
        args[index] = names[1];
        let goals = [(OTHER_NAME, &names[..]), (name, &args)]
            .map(|(name, args)| Atom::predicate(arena, name, args, Offset::NONE));
        let variables = arena.alloc_slice_fill_copy(arity + 1, "_");
        let body = arena.alloc(Formula::all(arena, &goals));
        Sentence::Rule(Rule { head, body, variables, ordered: false })
    })
}
