//! The way back from compiled goals to a language's text.

use bumpalo::Bump;
use flora_format::Term;

use super::{Grammar, Notation};
use crate::flora;
use crate::logic::{Atom, Relation, unwrap_goal};
use crate::terms::recurse;

/// A template, and a term for each `%` in it.
pub(crate) type Text<'a> = (String, Vec<Term<'a>>);

/// FLORA's terms, but `[]` is no constant here unless it is quoted.
pub(super) fn write_value(out: &mut String, term: Term<'_>, variables: &[&str]) {
    match term == Term::NIL {
        true => out.push_str("'[]'"),
        false => flora::write_value(out, term, variables),
    }
}

/// What the language has no syntax for is written in FLORA's.
pub(super) fn write_goal<G: Grammar>(out: &mut String, goal: Term<'_>, variables: &[&str]) {
    let &Notation { and, or, .. } = G::NOTATION;
    let mut write = |before: &str, part: Term<'_>, is_grouped: bool| {
        out.extend([before, if is_grouped { "(" } else { "" }]);
        recurse(|| write_goal::<G>(out, part, variables));
        out.extend(is_grouped.then_some(')'));
    };
    let is = |name, part: Term<'_>| matches!(part.view(), Some((own, [_, _])) if own == name);
    match (goal.view(), or) {
        (Some((",", &[first, rest])), _) => {
            let joint = if and == "," { ", ".into() } else { format!(" {and} ") };
            write("", first, is(";", first));
            write(&joint, rest, is(";", rest));
        }
        (Some((";", &[first, rest])), Some(or)) if !is("->", first) => {
            write("", first, false);
            write(&format!(" {or} "), rest, false);
        }
        (Some(("tnot", &[inner])), _) => write("not ", inner, is(",", inner) || is(";", inner)),
        _ => write_atom::<G>(out, goal, variables),
    }
}

fn write_atom<G: Grammar>(out: &mut String, goal: Term<'_>, variables: &[&str]) {
    let arena = Bump::new();
    let atom = unwrap_goal(&arena, goal).or_else(|| {
        let (name, args) = goal.view()?;
        Some(Atom { relation: Relation::Predicate(name), args, offset: goal.offset() })
    });
    let Some((template, terms)) = atom.as_ref().and_then(G::spell) else {
        return flora::write_goal(out, goal, variables);
    };
    let mut pieces = template.split('%');
    out.extend(pieces.next());
    for (piece, term) in pieces.zip(terms) {
        write_value(out, term, variables);
        out.push_str(piece);
    }
}

impl<'a> Atom<'a> {
    /// The text of an ordinary predicate's atom.
    pub fn predicate_text(&self) -> Option<Text<'a>> {
        let Relation::Predicate(name) = self.relation else { return None };
        let slots = vec!["%"; self.args.len()].join(",");
        let template = if slots.is_empty() { "%".into() } else { format!("%({slots})") };
        let terms = [&[Term::atom(name)], self.args].concat();
        super::relations::is_relation(name, self.args).then_some((template, terms))
    }
}
