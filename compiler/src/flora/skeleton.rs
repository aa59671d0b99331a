//! The names that stand for HiLog in Prolog. `closure/hilog.P` relies on them.
//!
//! | HiLog | As a term | As a goal | As a head |
//! |---|---|---|---|
//! | `c(R)(X,Y)` | `'$apply'(c(R),X,Y)` | `'[apply/1/2]c'(R,X,Y)` | the same |
//! | `P(X,Y)` | see `lower/functors.rs` | `'$apply'(P,X,Y)` | `'open[apply]'(P,X,Y)` |

use bumpalo::Bump;
use flora_format::{Offset, Term};

/// The name of a term whose functor is not a symbol.
pub(super) const APPLY: &str = "$apply";
/// The name of the heads whose predicate has a variable for its symbol.
pub(super) const OPEN: &str = "open[apply]";

/// The predicate for `symbol` applied to lists of arguments of these lengths, one after the other.
pub(super) fn predicate_name(symbol: &str, counts: impl Iterator<Item = usize>) -> String {
    let counts: String = counts.map(|count| format!("/{count}")).collect();
    format!("[apply{counts}]{symbol}")
}

/// The term that a goal of such a predicate stands for.
pub(super) fn unflatten<'a>(arena: &'a Bump, goal: Term<'a>) -> Option<Term<'a>> {
    let (name, mut args) = goal.view()?;
    let (counts, symbol) = name.strip_prefix("[apply/")?.split_once(']')?;
    let mut counts = counts.split('/').map(|count| args.split_off(..count.parse().ok()?));
    let first = Term::apply(arena, symbol, counts.next()??, Offset::NONE);
    counts.try_fold(first, |functor, args| {
        Some(Term::apply(arena, APPLY, &[&[functor], args?].concat(), Offset::NONE))
    })
}
