//! Text in quotes, and its escapes.

use super::{Lexer, SyntaxError, Token};
use crate::text::characters::CONTROL_ESCAPES;

impl<'a> Lexer<'a> {
    pub(super) fn quoted(&mut self, quote: u8) -> Token<'a> {
        match (self.quoted_text(quote), quote) {
            (Err(error), _) => self.invalid(error),
            (Ok(text), b'\'') => Token::Name(text),
            (Ok(text), b'"') => Token::String(text),
            (Ok(_), _) => self.invalid(
                SyntaxError::new(self.span(), "text in back quotes is not a term")
                    .with_hint("use single quotes for an atom, or double quotes for a string"),
            ),
        }
    }

    /// Reads up to the closing quote even after an error, so that reading can go on from there.
    fn quoted_text(&mut self, quote: u8) -> Result<&'a str, SyntaxError> {
        let mut unescaped = String::new();
        let mut first_error = None;
        loop {
            let run_start = self.end;
            self.skip_while(|b| b != quote && b != b'\\' && (b >= b' ' || b == b'\t'));
            let (run, rest) = (&self.text[run_start..self.end], &self.text[self.end..]);
            let character = match rest.as_bytes() {
                [] | [b'\n', ..] | [b'\r', b'\n', ..] => return Err(self.unclosed_quote(quote)),
                [b'\\', ..] => match continuation(rest) {
                    Some(length) => {
                        self.end += length;
                        Ok(None)
                    }
                    None => self.escape().map(Some),
                },
                &[first, second, ..] if first == quote && second == quote => {
                    self.end += 2;
                    Ok(Some(quote.into()))
                }
                &[first, ..] if first == quote => {
                    self.end += 1;
                    return match first_error {
                        Some(error) => Err(error),
                        None if unescaped.is_empty() => Ok(run),
                        None => Ok(self.arena.alloc_str(&(unescaped + run))),
                    };
                }
                &[control, ..] => {
                    self.end += 1;
                    Err(SyntaxError::new(self.end - 1..self.end, "control character in quotes")
                        .with_hint(format!("write it as `\\x{control:x}\\`")))
                }
            };
            unescaped.push_str(run);
            match character {
                Ok(character) => unescaped.extend(character),
                Err(error) => first_error = first_error.or(Some(error)),
            }
        }
    }

    fn unclosed_quote(&mut self, quote: u8) -> SyntaxError {
        let quote = char::from(quote);
        let error = SyntaxError::new(self.span(), "this quote is not closed on its line");
        if let Some(hint) = crate::text::typographic_closer(self.spelling()) {
            return error.with_hint(hint);
        }
        // A full stop at the end of the line most likely ends the clause: leave it to be read.
        if self.end < self.text.len()
            && let Some(before) = self.spelling().trim_end().strip_suffix('.')
        {
            self.end = self.start + before.len();
        }
        error.with_hint(format!(
            "close it with `{quote}`; inside, write a quote as `\\{quote}` and a new line as `\\n`"
        ))
    }

    /// Reads the escape sequence whose backslash comes next.
    pub(super) fn escape(&mut self) -> Result<char, SyntaxError> {
        let start = self.end;
        self.end += 1;
        let letter = self.next_char().unwrap_or_default();
        if letter.is_digit(8) {
            return self.numeric_escape(start, 8);
        }
        if !letter.is_control() {
            self.end += letter.len_utf8();
        }
        match letter {
            'x' => self.numeric_escape(start, 16),
            '\\' | '\'' | '"' | '`' => Ok(letter),
            _ => match CONTROL_ESCAPES.iter().find(|escape| escape.0 == letter) {
                Some(&(_, control)) => Ok(control),
                None => Err(SyntaxError::new(start..self.end, "unknown escape sequence")
                    .with_hint("write a backslash as `\\\\`, and any character as in `\\x20ac\\`")),
            },
        }
    }

    fn numeric_escape(&mut self, start: usize, radix: u32) -> Result<char, SyntaxError> {
        let first = self.end;
        self.skip_while(|b| char::from(b).is_digit(radix));
        let digits = &self.text[first..self.end];
        if digits.is_empty() || self.next_byte() != b'\\' {
            return Err(SyntaxError::new(start..self.end, "incomplete escape sequence")
                .with_hint("a character's code ends with a backslash, as in `\\x41\\`"));
        }
        self.end += 1;
        let character = u32::from_str_radix(digits, radix).ok().and_then(char::from_u32);
        character.ok_or_else(|| SyntaxError::new(start..self.end, "no character has this code"))
    }
}

/// The length of the backslash and line break at the start of `text`, which stand for nothing.
pub(super) fn continuation(text: &str) -> Option<usize> {
    ["\\\n", "\\\r\n"].into_iter().find(|start| text.starts_with(start)).map(str::len)
}
