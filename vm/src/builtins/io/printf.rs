//! XSB's `fmt_write`, whose templates are those of C's `printf`.

use std::iter::repeat_n;

use super::template::{Arguments, float_text, text_arg};
use super::writing::Style;
use crate::builtins::Builtin;
use crate::machine::{Machine, Outcome};
use crate::term::Cell;

pub const BUILTINS: &[Builtin] = &[
    deterministic!(
        "fmt_write(+Template, +Arguments)",
        |machine, [template, arguments]| fmt_write(machine, None, template, arguments),
        "Writes `args(…)` as C's `printf` would. `%S` takes any term."
    ),
    deterministic!(
        "fmt_write(+Stream, +Template, +Arguments)",
        |machine, [stream, template, arguments]| fmt_write(
            machine,
            Some(stream),
            template,
            arguments
        ),
        "As `fmt_write/2`, to a stream."
    ),
    deterministic!(
        "fmt_write_string(-Atom, +Template, +Arguments)",
        fmt_write_string,
        "As `fmt_write/2`, to an atom."
    ),
];

fn fmt_write(
    machine: &mut Machine,
    stream: Option<Cell>,
    template: Cell,
    arguments: Cell,
) -> Outcome<bool> {
    let text = fill(machine, template, arguments)?;
    machine.emit(stream, &text)
}

fn fmt_write_string(
    machine: &mut Machine,
    [atom, template, arguments]: [Cell; 3],
) -> Outcome<bool> {
    let text = fill(machine, template, arguments)?;
    Ok(machine.unify_atom(atom, &text))
}

fn fill(machine: &mut Machine, template: Cell, holder: Cell) -> Outcome<String> {
    let template = text_arg(machine, template)?;
    // Any other term is one argument, or else a stand-in for none.
    let is_tuple = holder.is_structure();
    let terms = if is_tuple { holder.parts().1.map(Cell::deref).collect() } else { vec![holder] };
    let mut arguments = Arguments::new(machine, terms);
    let (mut out, mut rest) = (String::new(), template.as_str());
    while let Some((literal, conversion)) = rest.split_once('%') {
        out.push_str(literal);
        rest = conversion;
        Conversion::read(&mut rest, &mut arguments)?.write(&mut out, &mut arguments)?;
    }
    if is_tuple {
        arguments.finish()?;
    }
    Ok(out + rest)
}

/// `%`, flags, a width, a precision and a letter.
struct Conversion<'t> {
    flags: &'t str,
    width: usize,
    precision: Option<usize>,
    letter: char,
}

impl<'t> Conversion<'t> {
    fn read(template: &mut &'t str, arguments: &mut Arguments<'_>) -> Outcome<Self> {
        let length = template.bytes().take_while(|byte| b"-+ 0".contains(byte)).count();
        let flags;
        (flags, *template) = template.split_at(length);
        let (width, mut precision) = (arguments.count(template)?.unwrap_or(0), None);
        if let Some(rest) = template.strip_prefix('.') {
            *template = rest;
            precision = arguments.count(template)?.or(Some(0));
        }
        // Integers have one size here.
        *template = template.trim_start_matches(['l', 'h']);
        Ok(Conversion { flags, width, precision, letter: arguments.letter(template)? })
    }

    fn write(&self, out: &mut String, arguments: &mut Arguments<'_>) -> Outcome<()> {
        let mut text = String::new();
        match self.letter {
            '%' => text.push('%'),
            'c' => text.push(arguments.character()?),
            's' => text = arguments.text()?,
            'S' => arguments.spell(&mut text, &Style::PLAIN)?,
            _ => return self.write_number(out, arguments),
        }
        let cut = self.precision.and_then(|most| text.char_indices().nth(most));
        self.pad(out, "", &text[..cut.map_or(text.len(), |(end, _)| end)], false);
        Ok(())
    }

    fn write_number(&self, out: &mut String, arguments: &mut Arguments<'_>) -> Outcome<()> {
        let (mut text, least_digits) = match self.letter {
            'd' | 'i' | 'u' => (arguments.integer()?.to_string(), self.precision),
            'o' => (arguments.integer()?.to_str_radix(8), self.precision),
            'x' | 'X' => (arguments.integer()?.to_str_radix(16), self.precision),
            'f' | 'e' | 'E' | 'g' | 'G' => {
                let letter = self.letter.to_ascii_lowercase();
                (float_text(arguments.float()?, letter, self.precision), None)
            }
            letter => return Err(arguments.fault(&format!("unknown conversion `%{letter}`"))),
        };
        if self.letter.is_uppercase() {
            text.make_ascii_uppercase();
        }
        let plus = ["+", " "].into_iter().find(|&flag| self.flags.contains(flag)).unwrap_or("");
        let (sign, digits) = text.strip_prefix('-').map_or((plus, &*text), |digits| ("-", digits));
        let digits = "0".repeat(least_digits.unwrap_or(0).saturating_sub(digits.len())) + digits;
        self.pad(out, sign, &digits, self.flags.contains('0') && least_digits.is_none());
        Ok(())
    }

    fn pad(&self, out: &mut String, sign: &str, text: &str, with_zeros: bool) {
        let padding = self.width.saturating_sub(sign.len() + text.chars().count());
        let (sign, text) = (sign.chars(), text.chars());
        if self.flags.contains('-') {
            out.extend(sign.chain(text).chain(repeat_n(' ', padding)));
        } else if with_zeros {
            out.extend(sign.chain(repeat_n('0', padding)).chain(text));
        } else {
            out.extend(repeat_n(' ', padding).chain(sign).chain(text));
        }
    }
}
