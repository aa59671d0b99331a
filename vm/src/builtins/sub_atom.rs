//! `sub_atom/5`. Its choice point keeps byte offsets, so that each solution costs only its own text.

use crate::code::{Op, Pc};
use crate::machine::{FAIL, Machine, Outcome, Step};
use crate::term::{Atom, Cell};

/// A part of an atom: where it is in characters, and in bytes.
#[derive(Clone, Copy)]
struct Span {
    before: usize,
    length: usize,
    start: usize,
    end: usize,
}

/// What the arguments say of the part.
struct Wanted {
    whole: Atom,
    before: Option<usize>,
    length: Option<usize>,
    after: Option<usize>,
    part: Option<Atom>,
}

/// The choice point has the atom's size and the next span, and then the five registers.
static NEXT: Op = Op::Control(|machine| {
    machine.attend_if_needed()?;
    let [size, before, length, start, end] = machine.stacks.choice.args().map(Cell::as_count);
    machine.restore_registers(5, 5);
    machine.pop_choice();
    let wanted = Wanted::read(machine)?;
    Ok(answer(machine, &wanted, size, Span { before, length, start, end }))
});

pub fn sub_atom(machine: &mut Machine) -> Step {
    let wanted = Wanted::read(machine).map_err(|error| machine.raised_by("sub_atom", 5, error))?;
    let size = machine.characters_in(wanted.whole);
    Ok(match wanted.first(machine, size) {
        Some(span) => answer(machine, &wanted, size, span),
        None => Pc::of(&FAIL),
    })
}

fn answer(machine: &mut Machine, wanted: &Wanted, size: usize, span: Span) -> Pc {
    if let Some(Span { before, length, start, end }) = wanted.next(machine, span) {
        machine.push_choice(Pc::of(&NEXT), [size, before, length, start, end].map(Cell::count), 5);
    }
    let [_, before, length, after, part] = machine.args();
    let success = machine.unify(before, Cell::count(span.before))
        && machine.unify(length, Cell::count(span.length))
        && machine.unify(after, Cell::count(size - span.before - span.length))
        && (wanted.part.is_some() || {
            let text = machine.terms.atoms.name(wanted.whole)[span.start..span.end].to_owned();
            machine.unify_atom(part, &text)
        });
    machine.watch_pool();
    machine.proceed_if(success)
}

impl Wanted {
    fn read(machine: &mut Machine) -> Outcome<Wanted> {
        let [whole, before, length, after, part] = machine.args();
        Ok(Wanted {
            whole: machine.atom_arg(whole)?,
            part: machine.optional_atom_arg(part)?,
            before: machine.optional_natural_arg(before)?,
            length: machine.optional_natural_arg(length)?,
            after: machine.optional_natural_arg(after)?,
        })
    }

    fn first(&self, machine: &Machine, size: usize) -> Option<Span> {
        let text = machine.terms.atoms.name(self.whole);
        let part = self.part.map(|part| machine.terms.atoms.name(part));
        let length = part.map(|part| part.chars().count()).or(self.length);
        let rest = |a: usize, b: usize| size.checked_sub(a)?.checked_sub(b);
        let (before, length) = match (self.before, length, self.after, part) {
            (None, Some(length), None, Some(part)) => {
                return search(text, part, Span { before: 0, length, start: 0, end: 0 });
            }
            (None, Some(length), Some(after), _) => (rest(length, after)?, length),
            (before, None, Some(after), _) => {
                (before.unwrap_or(0), rest(before.unwrap_or(0), after)?)
            }
            (before, length, ..) => (before.unwrap_or(0), length.unwrap_or(0)),
        };
        rest(before, length)?;
        let skip = |from: usize, count: usize| match size == text.len() {
            true => from + count,
            false => from + text[from..].chars().take(count).map(char::len_utf8).sum::<usize>(),
        };
        let start = skip(0, before);
        let end = skip(start, length);
        let fits = part.is_none_or(|part| *part == text[start..end]);
        fits.then_some(Span { before, length, start, end })
    }

    fn next(&self, machine: &Machine, span: Span) -> Option<Span> {
        let text = machine.terms.atoms.name(self.whole);
        let past = |offset: usize| Some(offset + text[offset..].chars().next()?.len_utf8());
        let longer = || Some(Span { length: span.length + 1, end: past(span.end)?, ..span });
        let later = || Some(Span { before: span.before + 1, start: past(span.start)?, ..span });
        match (self.before, self.length, self.after, self.part) {
            (None, _, None, Some(part)) => search(text, machine.terms.atoms.name(part), later()?),
            (Some(_), None, None, None) => longer(),
            (None, Some(_), None, None) => Some(Span { end: past(span.end)?, ..later()? }),
            (None, None, Some(_), None) => {
                Some(Span { length: span.length.checked_sub(1)?, ..later()? })
            }
            (None, None, None, None) => {
                longer().or_else(|| later().map(|next| Span { length: 0, end: next.start, ..next }))
            }
            _ => None,
        }
    }
}

/// The first occurrence of `part` that does not start before `from` does.
fn search(text: &str, part: &str, from: Span) -> Option<Span> {
    let start = from.start + text[from.start..].find(part)?;
    let before = from.before + text[from.start..start].chars().count();
    Some(Span { before, start, end: start + part.len(), ..from })
}
