//! The Datalog front end. Proplog is its case without arguments.
//!
//! Every program terminates: no goal makes a new constant, and every rule is tabled.

use bumpalo::Bump;
use flora_format::Term;

use crate::clausal::{
    COMPARED, Grammar, Notation, Parsed, Parser, Text, UNEQUAL, declare_relations,
};
use crate::logic::{Atom, Formula, Program, Relation};

const COMPARISONS: [&str; 8] = ["=", "\\=", "!=", "<", ">", "=<", "<=", ">="];
const NO_ARITHMETIC: &str = "Datalog has no arithmetic, as that could make new constants for ever";

pub(crate) struct Datalog;

impl Grammar for Datalog {
    const NOTATION: &'static Notation = &Notation {
        hints: &[
            (";", "write a rule for each alternative"),
            ("[", "Datalog has no lists: state a fact for each item"),
            ("!", "Datalog has no cut; a negation is written `not p(X)`"),
            (":-", "a rule has one head, and a query starts with `?-`"),
            ("==", "write `=`"),
            ("is", NO_ARITHMETIC),
            ("+", NO_ARITHMETIC),
            ("-", NO_ARITHMETIC),
            ("*", NO_ARITHMETIC),
            ("/", NO_ARITHMETIC),
        ],
        ..Notation::PROLOG
    };

    fn head<'a>(parser: &mut Parser<'a>) -> Parsed<Vec<Atom<'a>>> {
        if at_negation(parser) {
            return Err(parser.error("a head cannot be negated", "what is not stated is false"));
        }
        Ok(vec![parser.predicate()?])
    }

    fn goal<'a>(parser: &mut Parser<'a>) -> Parsed<Formula<'a>> {
        if !at_negation(parser) {
            return atom(parser).map(Formula::Atom);
        }
        let offset = parser.offset();
        parser.advance();
        let negated = if parser.at("(") { parser.bracketed(")", atom)? } else { atom(parser)? };
        Ok(Formula::Not(parser.arena.alloc(Formula::Atom(negated)), offset))
    }

    fn complete<'a>(arena: &'a Bump, program: &mut Program<'a>, _: bool) {
        declare_relations(arena, program);
    }

    fn spell<'a>(atom: &Atom<'a>) -> Option<Text<'a>> {
        match (atom.relation, atom.args) {
            (Relation::Predicate(UNEQUAL), sides @ [_, _]) => {
                Some(("% \\= %".into(), sides.into()))
            }
            (Relation::Predicate(COMPARED), &[left, Term::Atom(operator, _), right]) => {
                Some((format!("% {operator} %"), vec![left, right]))
            }
            _ => atom.predicate_text(),
        }
    }
}

fn at_negation(parser: &Parser<'_>) -> bool {
    parser.at("\\+") || parser.at("not") && !COMPARISONS.contains(&parser.peek())
}

/// A predicate's atom, or a comparison.
fn atom<'a>(parser: &mut Parser<'a>) -> Parsed<Atom<'a>> {
    if !parser.at_term() || parser.at_symbol() && !COMPARISONS.contains(&parser.peek()) {
        return parser.predicate();
    }
    let (offset, left) = (parser.offset(), parser.term()?);
    if !COMPARISONS.contains(&parser.spelling()) {
        return Err(parser.expected("a comparison, such as `=` or `<`"));
    }
    let (operator, right) = (parser.advance(), parser.term()?);
    let (name, args): (_, &[_]) = match operator {
        "=" => ("=", &[left, right]),
        "\\=" | "!=" => (UNEQUAL, &[left, right]),
        "<=" => (COMPARED, &[left, Term::atom("=<"), right]),
        _ => (COMPARED, &[left, Term::atom(operator), right]),
    };
    Ok(Atom::predicate(parser.arena, name, args, offset))
}
