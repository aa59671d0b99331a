//! What `format/2` and `fmt_write/2` share: a template's arguments, and numbers as C prints them.

use num_bigint::BigInt;

use super::writing::{Style, spell};
use super::{character_of, coded_character, name_of};
use crate::machine::{Exception, Machine, Outcome};
use crate::term::Cell;

/// The text of an atom, or of a list of codes or characters.
pub fn text_arg(machine: &mut Machine, term: Cell) -> Outcome<String> {
    if let Some(name) = name_of(machine, term).filter(|_| term != Cell::NIL) {
        return Ok(name.to_owned());
    }
    if !term.is_list() && term != Cell::NIL {
        return Err(machine.expected("text", term));
    }
    let items = machine.list_arg(term)?;
    let character = |item| {
        let character = coded_character(item).or_else(|| character_of(machine, item));
        character.ok_or_else(|| machine.expected("character", item))
    };
    items.into_iter().map(character).collect()
}

/// The arguments that a template has not used yet.
pub struct Arguments<'m> {
    pub machine: &'m mut Machine,
    rest: std::vec::IntoIter<Cell>,
}

impl<'m> Arguments<'m> {
    pub fn new(machine: &'m mut Machine, terms: Vec<Cell>) -> Self {
        Arguments { machine, rest: terms.into_iter() }
    }

    /// `error(format_error(Message), _)`.
    pub fn fault(&mut self, message: &str) -> Exception {
        self.machine.simple_error("format_error", message)
    }

    pub fn finish(mut self) -> Outcome<()> {
        if self.rest.len() > 0 { Err(self.fault("too many arguments")) } else { Ok(()) }
    }

    pub fn term(&mut self) -> Outcome<Cell> {
        self.rest.next().ok_or_else(|| self.fault("too few arguments"))
    }

    pub fn spell(&mut self, out: &mut String, style: &Style) -> Outcome<()> {
        let term = self.term()?;
        spell(self.machine, out, term, style)
    }

    pub fn text(&mut self) -> Outcome<String> {
        let term = self.term()?;
        text_arg(self.machine, term)
    }

    pub fn character(&mut self) -> Outcome<char> {
        let code = self.term()?;
        super::characters::code_arg(self.machine, code, "character_code")
    }

    pub fn integer(&mut self) -> Outcome<BigInt> {
        let term = self.term()?;
        let value = self.machine.terms.number(term).and_then(|number| number.to_big());
        value.ok_or_else(|| self.machine.expected("integer", term))
    }

    /// The value of an expression.
    pub fn float(&mut self) -> Outcome<f64> {
        let term = self.term()?;
        let value = self.machine.evaluate(term)?.to_float();
        if !value.is_finite() {
            return Err(self.machine.simple_error("evaluation_error", "float_overflow"));
        }
        Ok(value)
    }

    /// A width or a count: the digits at the front of `template`, or for `*` the next argument.
    pub fn count(&mut self, template: &mut &str) -> Outcome<Option<usize>> {
        let length = template.bytes().take_while(u8::is_ascii_digit).count();
        let count = if let Some(rest) = template.strip_prefix('*') {
            *template = rest;
            let term = self.term()?;
            self.machine.natural_arg(term)?
        } else if length > 0 {
            let digits;
            (digits, *template) = template.split_at(length);
            digits.parse().unwrap_or(usize::MAX)
        } else {
            return Ok(None);
        };
        self.machine.require_room(count)?;
        Ok(Some(count))
    }

    /// Takes the character at the front of `template`.
    pub fn letter(&mut self, template: &mut &str) -> Outcome<char> {
        let mut characters = template.chars();
        let letter = characters.next().ok_or_else(|| self.fault("the last directive is cut short"));
        *template = characters.as_str();
        letter
    }
}

/// A float has no more digits than this that are not zero.
const EXACT_DIGITS: usize = 1100;

/// As C's `%f`, `%e` or `%g`, whichever `letter` is.
pub fn float_text(value: f64, letter: char, precision: Option<usize>) -> String {
    let precision = precision.unwrap_or(6);
    let with_exponent = |digits: &str, exponent: isize| format!("{digits}e{exponent:+03}");
    match letter {
        'f' => fixed(value, precision),
        'e' => {
            let (digits, exponent) = scientific(value, precision);
            with_exponent(&digits, exponent)
        }
        _ => {
            let places = precision.saturating_sub(1);
            let (digits, exponent) = scientific(value, places);
            match places.checked_add_signed(-exponent) {
                Some(places) if exponent >= -4 => trimmed(&fixed(value, places)).to_owned(),
                _ => with_exponent(trimmed(&digits), exponent),
            }
        }
    }
}

fn fixed(value: f64, places: usize) -> String {
    let exact = places.min(EXACT_DIGITS);
    format!("{value:.exact$}{}", "0".repeat(places - exact))
}

fn scientific(value: f64, places: usize) -> (String, isize) {
    let exact = places.min(EXACT_DIGITS);
    let text = format!("{value:.exact$e}");
    let (digits, exponent) = text.split_once('e').unwrap_or_default();
    (digits.to_owned() + &"0".repeat(places - exact), exponent.parse().unwrap_or_default())
}

/// Without the zeros that end its fraction.
fn trimmed(digits: &str) -> &str {
    if digits.contains('.') { digits.trim_end_matches('0').trim_end_matches('.') } else { digits }
}
