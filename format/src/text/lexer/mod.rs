//! Text to tokens. Only escapes, unbounded integers and errors allocate.

mod numbers;
mod quoted;

use std::ops::Range;

use bumpalo::Bump;

use super::SyntaxError;
use super::characters::{
    is_alphanumeric, is_ascii_word_byte, is_symbol, starts_variable, starts_word,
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
        self.end =
            self.text[self.end..].find(['\n', '\r']).map_or(self.text.len(), |n| self.end + n);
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
}
