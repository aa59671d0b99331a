//! Checks that nothing tabled depends on a transaction: a table would run it once and then only
//! repeat its answers. What other files and meta-calls hide, the machine finds when it runs.
//!
//! A `#` method is an ordinary predicate over the object, the name, the arguments and any value.

use std::collections::VecDeque;

use flora_format::Term;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Arrow, Atom, Program, Relation, Rule, Sentence};
use crate::{Diagnostic, Diagnostics};

/// Precedes each `ins` and `del`, and has that name for its argument.
pub(crate) const TRANSACTION: &str = "$transaction";

/// The predicate of the `#` methods with this arrow, if they may have it.
pub(crate) fn transactional_predicate(arrow: Option<Arrow>) -> Option<&'static str> {
    match arrow.map(Arrow::symbol) {
        None => Some("[#]"),
        Some("->") => Some("[#->]"),
        Some("->>") => Some("[#->>]"),
        Some(_) => None,
    }
}

/// The most calls that one message lists.
const MOST_NAMED: usize = 20;

type Predicate<'a> = (&'a str, usize);
/// For each predicate that leads to a transaction, its first call on a shortest way there.
type Ways<'a> = FxHashMap<Predicate<'a>, Atom<'a>>;

pub(super) fn check_tables(program: &Program<'_>, diagnostics: &mut Diagnostics) {
    let rules = || program.rules().filter(|rule| !rule.body.is_true());
    let mut has_transactions = false;
    rules().for_each(|rule| {
        rule.body.for_each_atom(&mut |call| has_transactions |= is_transaction(call));
    });
    if !has_transactions {
        return;
    }
    let (ways, tabled) = (ways(rules()), declared_tables(program));
    for rule in rules().filter(|rule| predicate(&rule.head).is_none_or(|it| tabled.contains(&it))) {
        let mut culprit = None;
        rule.body.for_each_atom(&mut |call| {
            if is_transaction(call) || predicate(call).is_some_and(|it| ways.contains_key(&it)) {
                culprit = culprit.or(Some(*call));
            }
        });
        let Some(culprit) = culprit else { continue };
        let calls = std::iter::successors(Some(&culprit), |call| {
            ways.get(&predicate(call)?).filter(|_| !is_transaction(call))
        });
        let mut chain: Vec<String> = calls.take(MOST_NAMED + 1).map(label).collect();
        if let Some(rest) = chain.get_mut(MOST_NAMED) {
            *rest = "others that lead to one".to_owned();
        }
        let message = format!(
            "{} is tabled, so it cannot depend on a transaction, but it calls {}",
            label(&rule.head),
            chain.join(", which calls ")
        );
        let hint = "make it a `#` method or an untabled predicate";
        diagnostics.push(Diagnostic::error_at(culprit.offset, message).with_hint(hint));
    }
}

fn predicate<'a>(atom: &Atom<'a>) -> Option<Predicate<'a>> {
    let Relation::Predicate(name) = atom.relation else { return None };
    Some((name, atom.args.len()))
}

fn is_transaction(call: &Atom<'_>) -> bool {
    predicate(call).is_some_and(|(name, _)| name == TRANSACTION || name.starts_with("[#"))
}

fn ways<'a: 'r, 'r>(rules: impl Iterator<Item = &'r Rule<'a>>) -> Ways<'a> {
    let mut callers = FxHashMap::<Predicate<'a>, Vec<_>>::default();
    let mut pending = VecDeque::new();
    for rule in rules {
        let Some(caller) = predicate(&rule.head) else { continue };
        rule.body.for_each_atom(&mut |call| match predicate(call) {
            _ if is_transaction(call) => pending.push_back((caller, *call)),
            Some(callee) => callers.entry(callee).or_default().push((caller, *call)),
            None => {}
        });
    }
    let mut ways = Ways::default();
    while let Some((caller, call)) = pending.pop_front() {
        ways.entry(caller).or_insert(call);
        pending.extend(callers.remove(&caller).into_iter().flatten());
    }
    ways
}

/// The predicates that a `table` directive names as `name/arity`.
fn declared_tables<'a>(program: &Program<'a>) -> FxHashSet<Predicate<'a>> {
    let directives = program.sentences.iter().filter_map(|sentence| match sentence {
        Sentence::Declaration(clause) if matches!(clause.term.view(), Some(("table", _))) => {
            Some(clause.term)
        }
        _ => None,
    });
    let indicator = |term: Term<'a>| match term.view()? {
        ("/", &[Term::Atom(name, _), Term::Int(arity)]) => Some((name, arity as usize)),
        _ => None,
    };
    directives.flat_map(|directive| directive.subterms()).filter_map(indicator).collect()
}

fn label(atom: &Atom<'_>) -> String {
    let symbol = |name: Term<'_>| name.view().map_or("_", |(symbol, _)| symbol).to_owned();
    match (atom.relation, atom.args) {
        (Relation::Predicate(TRANSACTION), &[update]) => format!("`{}`", symbol(update)),
        (_, &[_, name, ..]) if is_transaction(atom) => format!("`#{}`", symbol(name)),
        (Relation::Predicate(name), args) => format!("`{name}/{}`", args.len()),
        (Relation::Method { name, .. }, _) => format!("the method `{}`", symbol(name)),
        _ => {
            let mut text = String::new();
            atom.write(&mut text, &|out, term| out.push_str(&symbol(term)));
            format!("`{text}`")
        }
    }
}
