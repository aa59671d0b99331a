//! The warning about a scalar method that is stated with two values.

use bumpalo::Bump;
use flora_format::object::Word;
use rustc_hash::FxHashMap;

use super::facts::Facts;
use super::{Arrow, Program, Relation, Spell};
use crate::{Diagnostic, Diagnostics};

/// Warns once for each object and invocation, at the second value.
pub(super) fn warn_of_two_values(
    program: &mut Program<'_>,
    spell: Spell<'_>,
    diagnostics: &mut Diagnostics,
) {
    let arena = Bump::new();
    let (facts, constants) = program.facts(&arena, |relation| {
        matches!(relation, Relation::Method { arrow, .. }
            if !(arrow.signature || arrow.boolean || arrow.multivalued))
    });
    let mut methods = FxHashMap::<_, Vec<Facts<'_>>>::default();
    for facts in facts {
        let Relation::Method { arrow, name } = facts.relation else { continue };
        methods.entry((arrow, constants.word(name), facts.arity)).or_default().push(facts);
    }
    for ((arrow, name, arity), facts) in methods {
        let rows = || facts.iter().flat_map(|facts| facts.rows());
        let count = facts.iter().map(|facts| facts.len()).sum();
        let Some(repeats) = Repeats::among(rows().map(|(row, _)| &row[..arity - 1]), count) else {
            continue;
        };
        let mut first_values = FxHashMap::default();
        for (row, offset) in rows().filter(|(row, _)| repeats.may_contain(&row[..arity - 1])) {
            let (invocation, value) = (&row[..arity - 1], row[arity - 1]);
            let unreported = first_values.entry(invocation).or_insert(Some(value));
            let Some(first) = unreported.take_if(|first| *first != value) else { continue };
            let [name, object, first, second] =
                [name, row[0], first, value].map(|word| spell(constants.term(word, &arena)));
            let message = format!(
                "the scalar method {name} of {object} has two values, {first} and {second}"
            );
            let set_arrow = Arrow { multivalued: true, ..arrow }.symbol();
            let hint = format!("queries answer both; for a set of values, write `{set_arrow}`");
            diagnostics.push(Diagnostic::warning_at(offset, message).with_hint(hint));
        }
    }
}

/// The keys that may occur twice, as a set of bits. It spares most rows a place in a hash table.
struct Repeats(Vec<u64>);

impl Repeats {
    /// `None` if the `count` keys are sure to be distinct.
    fn among<'w>(keys: impl Iterator<Item = &'w [Word]>, count: usize) -> Option<Self> {
        let size = (count / 4).next_power_of_two();
        let (mut seen, mut repeats) = (vec![0; size], Repeats(vec![0; size]));
        for key in keys {
            let (at, bit) = repeats.bit(key);
            repeats.0[at] |= seen[at] & bit;
            seen[at] |= bit;
        }
        repeats.0.iter().any(|&bits| bits != 0).then_some(repeats)
    }

    fn may_contain(&self, key: &[Word]) -> bool {
        let (at, bit) = self.bit(key);
        self.0[at] & bit != 0
    }

    /// Symbols are numbered as they come, so the objects of a file mostly get bits of their own.
    fn bit(&self, key: &[Word]) -> (usize, u64) {
        let mix = |hash: u32, word: &Word| hash.wrapping_mul(0x9E37_79B9) ^ word.bits() >> 2;
        let hash = key.iter().fold(0, mix) as usize;
        ((hash / 64) & (self.0.len() - 1), 1 << (hash % 64))
    }
}
