//! Integers, floats and character codes.

use super::quoted::continuation;
use super::{Lexer, SyntaxError, Token};
use crate::Term;
use crate::text::read_digits;

impl<'a> Lexer<'a> {
    #[inline]
    pub(super) fn number(&mut self) -> Token<'a> {
        self.skip_while(|b| b.is_ascii_digit());
        let digits = self.spelling();
        let special = match (self.next_byte(), digits) {
            (b'.', _) if self.byte(self.end + 1).is_ascii_digit() => Some(self.float()),
            (b'\'', "0") => self.character_code(),
            (b'\'', _) => digits.parse().ok().and_then(|radix| self.digits_in_radix(radix)),
            (b'b', "0") => self.digits_in_radix(2),
            (b'o', "0") => self.digits_in_radix(8),
            (b'x', "0") => self.digits_in_radix(16),
            _ => None,
        };
        special
            .unwrap_or_else(|| digits.parse().map_or_else(|_| self.integer(digits, 10), Token::Int))
    }

    fn integer(&mut self, digits: &str, radix: u32) -> Token<'a> {
        match read_digits(digits, radix, self.arena) {
            Ok(Term::Int(value)) => Token::Int(value),
            Ok(Term::Big(decimal)) => Token::Big(decimal),
            Ok(_) => unreachable!("digits spell an integer"),
            Err(error) => self.invalid(SyntaxError::new(self.span(), error.to_string())),
        }
    }

    /// The integer after the one byte that marks its radix, if there is one.
    fn digits_in_radix(&mut self, radix: u32) -> Option<Token<'a>> {
        let is_digit = |b: u8| char::from(b).is_digit(radix);
        let first = self.end + 1;
        if !(2..=36).contains(&radix) || !is_digit(self.byte(first)) {
            return None;
        }
        self.end = first;
        self.skip_while(is_digit);
        Some(self.integer(&self.text[first..self.end], radix))
    }

    fn float(&mut self) -> Token<'a> {
        self.end += 1;
        self.skip_while(|b| b.is_ascii_digit());
        let exponent = self.end + 1 + usize::from(matches!(self.byte(self.end + 1), b'+' | b'-'));
        if matches!(self.next_byte(), b'e' | b'E') && self.byte(exponent).is_ascii_digit() {
            self.end = exponent;
            self.skip_while(|b| b.is_ascii_digit());
        }
        match self.spelling().parse::<f64>() {
            Ok(value) if value.is_finite() => Token::Float(value),
            _ => self.invalid(
                SyntaxError::new(self.span(), "this number is too large for a float")
                    .with_hint("floats go up to about 1.8e308; an integer can be far larger"),
            ),
        }
    }

    /// The code after `0'`. With none, the quote opens an atom that follows a zero.
    fn character_code(&mut self) -> Option<Token<'a>> {
        let rest = &self.text[self.end + 1..];
        let (character, length) = match rest.chars().next()? {
            '\'' => rest.starts_with("''").then_some(('\'', 2))?,
            '\\' if continuation(rest).is_some() => return None,
            '\\' => {
                self.end += 1;
                return Some(match self.escape() {
                    Ok(character) => Token::Int(u32::from(character).into()),
                    Err(error) => self.invalid(error),
                });
            }
            character if character.is_control() => return None,
            character => (character, character.len_utf8()),
        };
        self.end += 1 + length;
        Some(Token::Int(u32::from(character).into()))
    }
}
