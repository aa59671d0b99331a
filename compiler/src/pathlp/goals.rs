//! The way back from compiled goals to PathLP.

use bumpalo::Bump;
use flora_format::Term;

use super::lower::EDGE;
use super::write::{write_operand, write_value};
use crate::flora;
use crate::logic::{Aggregator, Relation, unwrap_goal};
use crate::terms::{for_each_variable, recurse};

/// A text with `%` before a letter for each part: `o` operand, `t` term, `g` goal, `f` formula.
type Spelling<'a> = (String, Vec<Term<'a>>);

/// A wrapper's goal as the user would write it, such as `ann.knows[?]`.
pub fn spell_goal(goal: Term<'_>) -> Option<String> {
    let (arena, mut out) = (Bump::new(), String::new());
    let unnamed = for_each_variable(goal, "");
    fill(&mut out, atom(&arena, goal)?, &unnamed);
    Some(out)
}

/// What PathLP has no syntax for is written in FLORA's.
pub fn write_goal(out: &mut String, goal: Term<'_>, variables: &[&str]) {
    let arena = Bump::new();
    match atom(&arena, goal).or_else(|| construct(goal)) {
        Some(spelling) => recurse(|| fill(out, spelling, variables)),
        None if flora::has_formula(goal) => {
            flora::write_goal(out, goal, &vec!["?"; variables.len()])
        }
        None => write_value(out, goal, variables),
    }
}

fn fill(out: &mut String, (template, parts): Spelling<'_>, variables: &[&str]) {
    let mut pieces = template.split('%');
    out.extend(pieces.next());
    for (piece, part) in pieces.zip(parts) {
        let is_grouped =
            piece.starts_with('g') && matches!(part.view(), Some(("," | ";" | "->", [_, _])));
        out.extend(is_grouped.then_some('('));
        match &piece[..1] {
            "o" => write_operand(out, part, variables),
            "t" => write_value(out, part, variables),
            _ => write_goal(out, part, variables),
        }
        out.extend([if is_grouped { ")" } else { "" }, &piece[1..]]);
    }
}

fn atom<'a>(arena: &'a Bump, goal: Term<'a>) -> Option<Spelling<'a>> {
    let (template, parts) = match (unwrap_goal(arena, goal), goal.view()?) {
        (Some(atom), _) => match (atom.relation, atom.args) {
            (Relation::Method { arrow: EDGE, name }, &[from, .., to]) => {
                // Two numbers would read as one.
                let is_number = |term: Term<'_>| matches!(term, Term::Int(_) | Term::Big(_));
                let template = if is_number(from) && name.view().is_none() {
                    "%o. %o[%o]"
                } else {
                    "%o.%o[%o]"
                };
                (template, vec![from, name, to])
            }
            (Relation::Member, sides) => ("%o:%o", sides.to_vec()),
            (Relation::Subclass, sides) => ("%o::%o", sides.to_vec()),
            _ => return None,
        },
        (None, (name, all @ [edge @ .., least, most])) if name.ends_with("[!]") => {
            match (least, most) {
                (Term::Var(_), _) | (Term::Int(0), Term::Float(_)) => ("%o!%o[%o]", edge.to_vec()),
                _ => ("%o!%o[%o]{%t..%t}", all.to_vec()),
            }
        }
        (None, (name, sides @ [_, _])) if name.ends_with("[:=:]") => ("%o :=: %o", sides.to_vec()),
        _ => return None,
    };
    Some((template.into(), parts))
}

/// What the compiler adds to a query, to a comparison and to a type edge.
fn is_added(goal: Term<'_>) -> bool {
    match goal.view() {
        Some((";", &[_, check])) => {
            matches!(check.args(), [_, inner] if matches!(inner.view(), Some(("has_value", _))))
        }
        Some((":", [Term::Atom("$pathlp", _), inner])) => {
            matches!(inner.view(), Some(("start" | "lies_within", _)))
        }
        _ => false,
    }
}

fn construct(goal: Term<'_>) -> Option<Spelling<'_>> {
    let (name, args) = goal.view()?;
    let (template, parts) = match (name, args) {
        (",", &[added, rest]) | (",", &[rest, added]) if is_added(added) => ("%f", vec![rest]),
        (":", &[Term::Atom(..), inner]) => ("%f", vec![inner]),
        (",", [_, _]) => ("%g, %f", args.to_vec()),
        (";", [_, _]) => ("%g or %g", args.to_vec()),
        ("->", [_, _]) => ("%g -> %g", args.to_vec()),
        ("tnot", [_]) => ("not %g", args.to_vec()),
        ("\\+", [_]) => ("\\+ %g", args.to_vec()),
        ("$if", [_, _, _]) => ("if %g then %g else %g", args.to_vec()),
        ("$condition", &[test, _]) => ("if %g", vec![test]),
        ("\\=", [_, _]) => ("%t != %t", args.to_vec()),
        ("=" | "==" | "\\==" | "is" | "<" | ">" | "=<" | ">=" | "=:=" | "=\\=", [_, _]) => {
            return Some((format!("%t {name} %t"), args.to_vec()));
        }
        ("$aggregate", &[Term::Atom(operator, _), value, _, goal, result]) => {
            let name = match Aggregator::ALL.into_iter().find(|known| known.name() == operator)? {
                Aggregator::Set => "setof",
                Aggregator::Bag => "bagof",
                _ => operator,
            };
            return Some((format!("{name}(%t, %f, %t)"), vec![value, goal, result]));
        }
        ("$solution_count" | "$edge_count", &[.., goal, count]) => {
            ("count(%f, %t)", vec![goal, count])
        }
        _ => return None,
    };
    Some((template.into(), parts))
}
