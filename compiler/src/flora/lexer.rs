//! Splits FLORA text into tokens. A token is a kind and a span; `literal` decodes its text.

use crate::logic::Arrow;
use crate::span::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Name,
    Quoted,
    Variable,
    Number,
    String,
    /// One of [`OPERATORS`].
    Operator,
    Arrow(Arrow),
    OpenParen,
    CloseParen,
    OpenBracket,
    CloseBracket,
    OpenBrace,
    CloseBrace,
    Comma,
    Semicolon,
    Bar,
    Colon,
    DoubleColon,
    Dot,
    DoubleDot,
    Bang,
    DoubleBang,
    At,
    Hash,
    /// `:-`
    If,
    /// `?-`
    Query,
    FullStop,
    EndOfText,
    /// `?X`, as later Flora-2 releases write a variable.
    LaterVariable,
    UnclosedQuote,
    UnclosedComment,
    /// A character that starts no token, or an operator of another language.
    Stray,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Token {
    pub kind: Kind,
    pub span: Span,
}

/// Longer ones first, so that the first match is the longest.
const OPERATORS: [&str; 32] = [
    "\\=@=", "=:=", "=\\=", "=@=", "=..", "\\==", "@=<", "@>=", ":=:", "==", "=<", ">=", "\\=",
    "@<", "@>", ":=", "\\+", "\\/", "/\\", "<<", ">>", "><", "**", "=", "<", ">", "+", "-", "*",
    "/", "^", "\\",
];

/// Whether each byte is an ASCII letter, a digit or `_`.
static IN_WORD: [bool; 256] = {
    let (mut table, mut byte) = ([false; 256], 0u8);
    while byte.is_ascii() {
        table[byte as usize] = byte.is_ascii_alphanumeric() || byte == b'_';
        byte += 1;
    }
    table
};

#[derive(Clone, Copy)]
pub(crate) struct Lexer<'a> {
    text: &'a str,
    position: usize,
}

/// The position after any byte order mark.
pub(crate) fn start_of(text: &str) -> usize {
    text.len() - text.trim_start_matches('\u{feff}').len()
}

/// Just past the first full stop.
pub fn sentence_end(text: &str) -> Option<usize> {
    let mut lexer = Lexer::new(text, 0);
    loop {
        match lexer.token().kind {
            Kind::FullStop => return Some(lexer.position),
            Kind::EndOfText | Kind::UnclosedComment => return None,
            _ => {}
        }
    }
}

pub fn is_blank(text: &str) -> bool {
    Lexer::new(text, 0).token().kind == Kind::EndOfText
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str, position: usize) -> Self {
        Lexer { text, position }
    }

    #[inline(always)]
    pub fn token(&mut self) -> Token {
        self.skip_layout();
        let start = self.position;
        let (kind, length) = scan(&self.text[start..]);
        self.position += length;
        Token { kind, span: Span { start: start as u32, end: self.position as u32 } }
    }

    #[inline(always)]
    fn skip_layout(&mut self) {
        while let Some(b' ' | b'\t'..=b'\r' | b'%' | b'/') = self.text.as_bytes().get(self.position)
        {
            let rest = || &self.text[self.position..];
            self.position += match self.text.as_bytes()[self.position..] {
                [b' ' | b'\t'..=b'\r', ..] => 1,
                [b'%', ..] | [b'/', b'/', ..] => rest().find('\n').unwrap_or(rest().len()),
                [b'/', b'*', ..] => match rest()[2..].find("*/") {
                    Some(inside) => inside + 4,
                    None => return,
                },
                _ => return,
            };
        }
    }
}

/// The kind and the length of the token that starts `text`.
#[inline(always)]
fn scan(text: &str) -> (Kind, usize) {
    match text.as_bytes() {
        [] => (Kind::EndOfText, 0),
        [b'a'..=b'z', ..] => (Kind::Name, word_length(text)),
        [b'A'..=b'Z' | b'_', ..] => (Kind::Variable, word_length(text)),
        [b'0'..=b'9', ..] => (Kind::Number, number_length(text)),
        [b'\'', ..] => quoted(text, Kind::Quoted),
        [b'"', ..] => quoted(text, Kind::String),
        [b'(', ..] => (Kind::OpenParen, 1),
        [b')', ..] => (Kind::CloseParen, 1),
        [b'[', ..] => (Kind::OpenBracket, 1),
        [b']', ..] => (Kind::CloseBracket, 1),
        [b'{', ..] => (Kind::OpenBrace, 1),
        [b'}', ..] => (Kind::CloseBrace, 1),
        [b',', ..] => (Kind::Comma, 1),
        [b';', ..] => (Kind::Semicolon, 1),
        [b'|', ..] => (Kind::Bar, 1),
        [b'#', ..] => (Kind::Hash, 1),
        [b'.'] | [b'.', b' ' | b'\t'..=b'\r' | b'%', ..] | [b'.', b'/', b'/' | b'*', ..] => {
            (Kind::FullStop, 1)
        }
        [b'.', b'.', ..] => (Kind::DoubleDot, 2),
        [b'.', ..] => (Kind::Dot, 1),
        [b'!', b'=', ..] | [b'<', b'=', ..] => (Kind::Stray, 2),
        [b'!', b'!', ..] => (Kind::DoubleBang, 2),
        [b'!', ..] => (Kind::Bang, 1),
        [b':', b':', ..] => (Kind::DoubleColon, 2),
        [b':', b'-', ..] => (Kind::If, 2),
        [b':', rest @ ..] if !rest.starts_with(b"=") => (Kind::Colon, 1),
        [b'?', b'-', ..] => (Kind::Query, 2),
        [b'?', ..] => match word_length(&text[1..]) {
            0 => (Kind::Stray, 1),
            length => (Kind::LaterVariable, 1 + length),
        },
        [b'/', b'*', ..] => (Kind::UnclosedComment, text.len()),
        [b'-' | b'=', b'>', rest @ ..] => arrow(text, 2, rest),
        [b'*', b'-' | b'=', b'>', rest @ ..] => arrow(text, 3, rest),
        _ => other(text),
    }
}

fn arrow(text: &str, scalar_length: usize, rest: &[u8]) -> (Kind, usize) {
    let length = scalar_length + usize::from(rest.starts_with(b">"));
    (Arrow::from_symbol(&text[..length]).map_or(Kind::Stray, Kind::Arrow), length)
}

fn other(text: &str) -> (Kind, usize) {
    if let Some(operator) = OPERATORS.iter().find(|&operator| text.starts_with(operator)) {
        return (Kind::Operator, operator.len());
    }
    match text.chars().next().unwrap_or_default() {
        '@' => (Kind::At, 1),
        first if first.is_uppercase() => (Kind::Variable, word_length(text)),
        first if first.is_alphabetic() => (Kind::Name, word_length(text)),
        first => (Kind::Stray, first.len_utf8()),
    }
}

/// Whether `name` reads as that symbol without quotes.
pub(super) fn is_plain_name(name: &str) -> bool {
    scan(name) == (Kind::Name, name.len())
}

#[inline(always)]
fn word_length(text: &str) -> usize {
    let ascii = text.bytes().position(|byte| !IN_WORD[usize::from(byte)]).unwrap_or(text.len());
    if text.as_bytes().get(ascii).is_none_or(u8::is_ascii) {
        return ascii;
    }
    text.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(text.len())
}

/// The end of the run of underscores and `wanted` bytes from `start`.
fn run(bytes: &[u8], start: usize, wanted: impl Fn(&u8) -> bool) -> usize {
    start + bytes[start..].iter().take_while(|&byte| wanted(byte) || *byte == b'_').count()
}

/// A point belongs to a number only between digits, so `1.next` is a path and `2.3.4` is `(2.3).4`.
fn number_length(text: &str) -> usize {
    let bytes = text.as_bytes();
    let digits = |start| run(bytes, start, u8::is_ascii_digit);
    let mut end = digits(0);
    match bytes[end..] {
        [b'\'', digit, ..] if digit.is_ascii_alphanumeric() => {
            return run(bytes, end + 1, u8::is_ascii_alphanumeric);
        }
        [b'.', b'0'..=b'9', ..] => end = digits(end + 1),
        _ => {}
    }
    match bytes[end..] {
        [b'e' | b'E', b'0'..=b'9', ..] => digits(end + 1),
        [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] => digits(end + 2),
        _ => end,
    }
}

/// Only doubling escapes a quote. An unclosed token is just the quote, so that the full stop of
/// its sentence is still found.
fn quoted(text: &str, kind: Kind) -> (Kind, usize) {
    let (bytes, quote) = (text.as_bytes(), text.as_bytes()[0]);
    let mut end = 1;
    while let Some(inside) = bytes[end..].iter().position(|&byte| byte == quote) {
        end += inside + 1;
        match bytes.get(end) {
            Some(&next) if next == quote => end += 1,
            // On a later line and before a letter, a quote opens the next token.
            Some(next) if next.is_ascii_alphanumeric() && bytes[..end].contains(&b'\n') => break,
            _ => return (kind, end),
        }
    }
    (Kind::UnclosedQuote, 1)
}
