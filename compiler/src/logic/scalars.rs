//! The warning about a scalar method that is stated with two values.

use rustc_hash::FxHashMap;

use super::key::Key;
use super::{Arrow, Program, Relation, Spell};
use crate::{Diagnostic, Diagnostics};

/// Warns once for each object and invocation, at the second value.
pub(super) fn warn_of_two_values(
    program: &Program<'_>,
    spell: Spell,
    diagnostics: &mut Diagnostics,
) {
    let mut first_values = FxHashMap::default();
    for rule in program.rules() {
        let Relation::Method { arrow, name } = &rule.head.relation else { continue };
        if arrow.signature || arrow.boolean || arrow.multivalued || !rule.is_ground_fact() {
            continue;
        }
        let Some((value, invocation @ [object, ..])) = rule.head.args.split_last() else {
            continue;
        };
        let key = (arrow.inheritable, Key(std::slice::from_ref(name)), Key(invocation));
        let unreported = first_values.entry(key).or_insert(Some(value));
        if let Some(first) = unreported.take_if(|first| *first != value) {
            let [name, object, first, second] = [*name, *object, *first, *value].map(spell);
            let message = format!(
                "the scalar method {name} of {object} has two values, {first} and {second}"
            );
            let set_arrow = Arrow { multivalued: true, ..*arrow }.symbol();
            let hint = format!("queries answer both; for a set of values, write `{set_arrow}`");
            diagnostics.push(Diagnostic::warning_at(rule.head.offset, message).with_hint(hint));
        }
    }
}
