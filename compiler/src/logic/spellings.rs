//! The warning about a name that is used both as a method with arguments and as a compound method.

use flora_format::Term;
use rustc_hash::FxHashMap;

use super::{Atom, Program, Relation, Sentence, Spell};
use crate::{Diagnostic, Diagnostics};

/// Warns once for each name, where the second spelling first appears.
pub(super) fn warn_of_two_spellings(
    program: &Program<'_>,
    spell: Spell<'_>,
    diagnostics: &mut Diagnostics,
) {
    let mut first_is_compound = FxHashMap::default();
    let mut check = |atom: &Atom<'_>, name, compound| {
        let unreported = first_is_compound.entry(name).or_insert(Some(compound));
        if unreported.take_if(|first| *first != compound).is_some() {
            let name = spell(Term::atom(name));
            let message = format!("this file uses both `{name}(…)` and `{name}@(…)` as a method");
            let hint = "they are different methods, and neither answers for the other";
            diagnostics.push(Diagnostic::warning_at(atom.offset, message).with_hint(hint));
        }
    };
    let mut visit = |atom: &_| {
        if let Some((name, compound)) = spelling(atom) {
            check(atom, name, compound);
        }
    };
    for sentence in &program.sentences {
        match sentence {
            Sentence::Rule(rule) => {
                visit(&rule.head);
                rule.body.conjuncts().iter().for_each(|goal| goal.for_each_atom(&mut visit));
            }
            Sentence::Query(query) => query.goal.for_each_atom(&mut visit),
            _ => {}
        }
    }
}

/// The name of a method that has arguments, and whether they are part of the name.
fn spelling<'a>(atom: &Atom<'a>) -> Option<(&'a str, bool)> {
    let Relation::Method { name, .. } = atom.relation else { return None };
    match name {
        Term::Compound(compound) => Some((compound.name, true)),
        Term::Atom(name, _) if !atom.method_args().is_empty() => Some((name, false)),
        _ => None,
    }
}
