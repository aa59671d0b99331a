//! `format/1,2,3`.

use std::iter::repeat_n;

use num_bigint::{BigInt, Sign};

use super::character_atom;
use super::template::{Arguments, float_text, text_arg};
use super::writing::{Style, spell};
use crate::builtins::Builtin;
use crate::machine::{Machine, Outcome};
use crate::stream::{Kind, Position};
use crate::term::Cell;

pub const BUILTINS: &[Builtin] = &[
    deterministic!(
        "format(+Template)",
        |machine, [template]| to_stream(machine, None, template, Cell::NIL),
        "As `format/2`, without arguments."
    ),
    deterministic!(
        "format(+Template, +Arguments)",
        |machine, [template, arguments]| to_stream(machine, None, template, arguments),
        "Writes a template, whose `~` directives take the arguments in turn."
    ),
    deterministic!(
        "format(+Output, +Template, +Arguments)",
        format,
        "As `format/2`, to a stream or to `atom(A)`, `codes(Cs)` or `chars(Cs)`."
    ),
];

/// The width of a column whose `~+` gives none.
const COLUMN_WIDTH: usize = 8;

fn to_stream(
    machine: &mut Machine,
    stream: Option<Cell>,
    template: Cell,
    arguments: Cell,
) -> Outcome<bool> {
    let id = machine.output_arg(stream, Some(Kind::Text))?;
    let text = fill(machine, template, arguments, machine.environment.streams[id].position())?;
    machine.emit(stream, &text)
}

fn format(machine: &mut Machine, [output, template, arguments]: [Cell; 3]) -> Outcome<bool> {
    let wrapper = output.callable().filter(|(functor, _)| functor.arity() == 1);
    let build: fn(&mut Machine, &str) -> Cell =
        match wrapper.map(|(functor, _)| machine.terms.atoms.name(functor.name())) {
            Some("atom") => |machine, text| machine.terms.atom(text),
            Some("codes") => {
                |machine, text| machine.terms.list(text.chars().map(|c| Cell::count(c as usize)))
            }
            Some("chars") => |machine, text| {
                let atoms: Vec<Cell> = text.chars().map(|c| character_atom(machine, c)).collect();
                machine.terms.list(atoms)
            },
            _ => return to_stream(machine, Some(output), template, arguments),
        };
    let text = fill(machine, template, arguments, Position::default())?;
    machine.require_room(2 * text.len())?;
    let result = build(machine, &text);
    Ok(machine.unify(output.parts().1.get(0), result))
}

/// The text of a template, for output that stands at `position`.
fn fill(machine: &mut Machine, template: Cell, list: Cell, position: Position) -> Outcome<String> {
    let template = text_arg(machine, template)?;
    let terms =
        if list.is_list() || list == Cell::NIL { machine.list_arg(list)? } else { vec![list] };
    let mut arguments = Arguments::new(machine, terms);
    let mut page = Page { text: String::new(), column_start: 0, position, gaps: Vec::new() };
    let mut rest = template.as_str();
    while let Some((literal, directive)) = rest.split_once('~') {
        page.text.push_str(literal);
        rest = directive;
        let count = match rest.strip_prefix('`') {
            Some(quoted) => {
                rest = quoted;
                Some(arguments.letter(&mut rest)? as usize)
            }
            None => arguments.count(&mut rest)?,
        };
        let letter = arguments.letter(&mut rest)?;
        obey(letter, count, &mut arguments, &mut page)?;
    }
    arguments.finish()?;
    Ok(page.text + rest)
}

fn obey(
    letter: char,
    count: Option<usize>,
    arguments: &mut Arguments<'_>,
    page: &mut Page,
) -> Outcome<()> {
    let out = &mut page.text;
    match letter {
        '~' => out.push('~'),
        'w' => arguments.spell(out, &Style::PLAIN)?,
        'q' | 'p' => arguments.spell(out, &Style::QUOTED)?,
        'k' => arguments.spell(out, &Style::CANONICAL)?,
        'a' => match arguments.term()? {
            term if term.is_atomic() => spell(arguments.machine, out, term, &Style::PLAIN)?,
            term => return Err(arguments.machine.expected("atom", term)),
        },
        's' => out.push_str(&arguments.text()?),
        'c' => out.extend(repeat_n(arguments.character()?, count.unwrap_or(1))),
        'n' => out.extend(repeat_n('\n', count.unwrap_or(1))),
        'i' => _ = arguments.term()?,
        'd' | 'D' => decimal(out, &arguments.integer()?, count.unwrap_or(0), letter == 'D'),
        'e' | 'f' | 'g' => out.push_str(&float_text(arguments.float()?, letter, count)),
        'r' | 'R' => {
            let Some(radix @ 2..=36) = count else {
                return Err(arguments.fault("`~r` needs a radix from 2 to 36, as in `~16r`"));
            };
            let digits = arguments.integer()?.to_str_radix(radix as u32);
            out.push_str(&if letter == 'R' { digits.to_uppercase() } else { digits });
        }
        't' => match count.map_or(Some(' '), |code| char::from_u32(code.try_into().ok()?)) {
            Some(filler) => page.gaps.push((out.len(), filler)),
            None => return Err(arguments.fault("`~t` needs a character to fill with")),
        },
        '|' => page.end_column(|_| count.unwrap_or(0)),
        '+' => page.end_column(|start| start + count.unwrap_or(COLUMN_WIDTH)),
        _ => return Err(arguments.fault(&format!("unknown directive `~{letter}`"))),
    }
    Ok(())
}

/// Writes an integer with a point before its last `places` digits.
fn decimal(out: &mut String, value: &BigInt, places: usize, is_grouped: bool) {
    let digits = value.magnitude().to_string();
    let digits = "0".repeat((places + 1).saturating_sub(digits.len())) + &digits;
    let (whole, fraction) = digits.split_at(digits.len() - places);
    if value.sign() == Sign::Minus {
        out.push('-');
    }
    for (index, digit) in whole.char_indices() {
        if is_grouped && index > 0 && (whole.len() - index).is_multiple_of(3) {
            out.push(',');
        }
        out.push(digit);
    }
    if places > 0 {
        out.extend([".", fraction]);
    }
}

/// Text whose last column may still be padded.
struct Page {
    text: String,
    /// Where that column starts in the text, and on the page.
    column_start: usize,
    position: Position,
    /// The places in the text where padding goes, and with what.
    gaps: Vec<(usize, char)>,
}

impl Page {
    /// Pads the column up to the stop, which is computed from where the column starts.
    fn end_column(&mut self, stop: impl FnOnce(usize) -> usize) {
        if let Some(line_break) = self.text[self.column_start..].rfind('\n') {
            self.column_start += line_break + 1;
            self.position = Position::default();
            self.gaps.retain(|gap| gap.0 >= self.column_start);
        }
        if self.gaps.is_empty() {
            self.gaps.push((self.text.len(), ' '));
        }
        let column = self.text.split_off(self.column_start);
        let mut end = self.position;
        end.pass(&column);
        let mut padding = stop(self.position.column).saturating_sub(end.column);
        let mut copied = 0;
        for (gaps_left, (place, filler)) in (1..=self.gaps.len()).rev().zip(self.gaps.drain(..)) {
            let (share, place) = (padding / gaps_left, place - self.column_start);
            self.text.push_str(&column[copied..place]);
            self.text.extend(repeat_n(filler, share));
            (padding, copied) = (padding - share, place);
        }
        self.text.push_str(&column[copied..]);
        self.position.pass(&self.text[self.column_start..]);
        self.column_start = self.text.len();
    }
}
