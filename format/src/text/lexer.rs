//! Text to tokens. Only escapes, unbounded integers and errors allocate.

use std::ops::Range;

use bumpalo::Bump;
use num_bigint::BigUint;

use super::SyntaxError;
use super::characters::{
    CONTROL_ESCAPES, is_alphanumeric, is_ascii_word_byte, is_symbol, starts_variable, starts_word,
};

#[derive(Clone, Copy, Debug)]
pub enum Token<'a> {
    Name(&'a str),
    Variable(&'a str),
    Int(i64),
    /// An integer above `i64`, in decimal.
    Big(&'a str),
    Float(f64),
    /// Text in double quotes.
    String(&'a str),
    /// One of `( ) [ ] { } , |`.
    Punctuation(u8),
    FullStop,
    EndOfText,
    /// Text that is no token. [`Lexer::error`] says why.
    Invalid,
}

/// A cursor that stands on one token.
#[derive(Clone)]
pub struct Lexer<'a> {
    pub text: &'a str,
    arena: &'a Bump,
    pub token: Token<'a>,
    pub start: usize,
    pub end: usize,
    /// Where the token before this one ends.
    pub previous_end: usize,
    pub error: Option<Box<SyntaxError>>,
}

impl<'a> Lexer<'a> {
    /// A cursor that stands before the first token, as if a clause had ended there.
    pub fn new(text: &'a str, arena: &'a Bump) -> Self {
        Lexer {
            text,
            arena,
            token: Token::FullStop,
            start: 0,
            end: 0,
            previous_end: 0,
            error: None,
        }
    }

    pub fn span(&self) -> Range<usize> {
        self.start..self.end
    }

    /// The token as it is written.
    pub fn spelling(&self) -> &'a str {
        &self.text[self.span()]
    }

    /// The byte that comes straight after the token, or 0 at the end.
    #[inline]
    pub fn next_byte(&self) -> u8 {
        self.byte(self.end)
    }

    /// The token after this one.
    pub fn peek(&self) -> Token<'a> {
        let mut ahead = self.clone();
        ahead.advance();
        ahead.token
    }

    /// Moves on to the next full stop, or to the end, unless it stands on one.
    pub fn skip_clause(&mut self) {
        while !matches!(self.token, Token::FullStop | Token::EndOfText) {
            self.advance();
        }
    }

    /// Moves on by two tokens, the first of which is the next byte.
    #[inline]
    pub fn advance_past_next_byte(&mut self) {
        self.end += 1;
        self.advance();
    }

    pub fn advance(&mut self) {
        self.previous_end = self.end;
        self.token = loop {
            self.start = self.end;
            let Some(&first) = self.text.as_bytes().get(self.start) else {
                break Token::EndOfText;
            };
            self.end += 1;
            match first {
                b'(' | b')' | b'[' | b']' | b'{' | b'}' | b',' | b'|' => {
                    break Token::Punctuation(first);
                }
                b'a'..=b'z' => break Token::Name(self.word()),
                b'A'..=b'Z' | b'_' => break Token::Variable(self.word()),
                b'0'..=b'9' => break self.number(),
                b' ' | b'\t'..=b'\r' => {}
                b'%' => self.skip_line(),
                b'/' if self.next_byte() == b'*' => match self.text[self.end + 1..].find("*/") {
                    Some(length) => self.end += length + "**/".len(),
                    None => break self.unclosed_comment(),
                },
                b'.' if self.at_layout() => break Token::FullStop,
                b'!' | b';' => break Token::Name(self.spelling()),
                b'\'' | b'"' | b'`' => break self.quoted(first),
                _ if is_symbol(first.into()) => {
                    self.skip_while(|b| is_symbol(b.into()));
                    break Token::Name(self.spelling());
                }
                _ => {
                    if let Some(token) = self.rare_character() {
                        break token;
                    }
                }
            }
        };
    }

    pub fn skip_line(&mut self) {
        self.end = self.text[self.end..].find('\n').map_or(self.text.len(), |n| self.end + n);
    }

    #[inline]
    fn byte(&self, at: usize) -> u8 {
        self.text.as_bytes().get(at).copied().unwrap_or(0)
    }

    fn next_char(&self) -> Option<char> {
        self.text[self.end..].chars().next()
    }

    fn at_layout(&self) -> bool {
        self.next_char().is_none_or(|c| c.is_whitespace() || c == '%')
    }

    #[inline]
    fn skip_while(&mut self, wanted: impl Fn(u8) -> bool) {
        let rest = &self.text.as_bytes()[self.end..];
        self.end += rest.iter().position(|&b| !wanted(b)).unwrap_or(rest.len());
    }

    #[cold]
    fn invalid(&mut self, error: SyntaxError) -> Token<'a> {
        self.error = Some(Box::new(error));
        Token::Invalid
    }

    fn unclosed_comment(&mut self) -> Token<'a> {
        self.end = self.text.len();
        let error = SyntaxError::new(self.start..self.start + 2, "this comment is never closed");
        self.invalid(error.with_hint("end it with `*/`"))
    }

    /// The token that starts with a control character or outside ASCII, unless that is layout.
    fn rare_character(&mut self) -> Option<Token<'a>> {
        self.end = self.start;
        let first = self.next_char()?;
        self.end += first.len_utf8();
        if first.is_whitespace() {
            None
        } else if starts_variable(first) {
            Some(Token::Variable(self.word()))
        } else if starts_word(first) {
            Some(Token::Name(self.word()))
        } else {
            let message = format!("unexpected character `{}`", first.escape_debug());
            let hint = match first {
                '‘' | '’' | '“' | '”' => "use the straight quotes `'` and `\"`",
                _ => "remove it, or put the name that holds it in single quotes",
            };
            Some(self.invalid(SyntaxError::new(self.span(), message).with_hint(hint)))
        }
    }

    #[inline]
    fn word(&mut self) -> &'a str {
        self.skip_while(is_ascii_word_byte);
        if !self.next_byte().is_ascii() {
            let rest = &self.text[self.end..];
            self.end += rest.find(|c| !is_alphanumeric(c)).unwrap_or(rest.len());
        }
        self.spelling()
    }

    fn number(&mut self) -> Token<'a> {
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
        special.unwrap_or_else(|| {
            digits.parse().map_or_else(|_| Token::Big(digits.trim_start_matches('0')), Token::Int)
        })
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
        let digits = &self.text[first..self.end];
        if let Ok(value) = i64::from_str_radix(digits, radix) {
            return Some(Token::Int(value));
        }
        let value = BigUint::parse_bytes(digits.as_bytes(), radix)?;
        Some(Token::Big(self.arena.alloc_str(&value.to_string())))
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
                    .with_hint("floats go up to about 1.8e308; integers have no limit"),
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

    fn quoted(&mut self, quote: u8) -> Token<'a> {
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
    fn escape(&mut self) -> Result<char, SyntaxError> {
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
fn continuation(text: &str) -> Option<usize> {
    ["\\\n", "\\\r\n"].into_iter().find(|start| text.starts_with(start)).map(str::len)
}
