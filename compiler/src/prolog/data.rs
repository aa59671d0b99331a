//! A shortcut from Prolog text to rows, which keeps no term for longer than its batch.

use bumpalo::Bump;
use flora_format::Clause;
use flora_format::text::{Reader, Syntax};

use crate::backend::is_plain_fact;
use crate::data::{Batch, Data, Stretch};

/// The name and the arity of a ground fact, if it is one that could be a row as it stands.
pub(super) fn predicate_of_fact<'a>(
    arena: &'a Bump,
    clause: Clause<'a>,
) -> Option<(&'a str, usize)> {
    match clause.term.view().filter(|_| clause.variables.is_empty())? {
        (":-" | "?-" | "-->", _) => None,
        (name, args) => is_plain_fact(arena, clause.term).then_some((name, args.len())),
    }
}

/// Adds the facts from `position` on that the stretch has tables for, and gives the position of
/// what follows them.
pub(super) fn read_rows(
    text: &str,
    mut position: usize,
    syntax: &Syntax,
    stretch: &Stretch<&str>,
    data: &mut Data,
) -> usize {
    let mut arena = Bump::new();
    loop {
        let (mut reader, mut batch) = (Reader::within(text, &arena), Batch::default());
        reader.seek(position);
        while !batch.is_full() {
            let start = batch.args.len();
            let row = reader.ground_clause(syntax, &mut batch.args).and_then(|(name, offset)| {
                Some((stretch.table(name, batch.args.len() - start)?, offset))
            });
            let Some(row) = row else {
                batch.args.truncate(start);
                data.add(&batch);
                return position;
            };
            batch.rows.push(row);
            position = reader.position();
        }
        data.add(&batch);
        drop(reader);
        arena.reset();
    }
}
