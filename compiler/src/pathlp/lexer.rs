//! Text to tokens. A token is only a kind and a span, so nothing is allocated.

use crate::span::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    /// A constant, with any first letter, or a keyword.
    Name,
    Quoted,
    String,
    Backquoted,
    Variable,
    Number,
    /// `&c`.
    Code,
    Symbol(&'static str),
    /// What is wrong with it.
    Invalid(&'static str),
    /// A character that starts no token.
    Stray,
    End,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Token {
    pub kind: Kind,
    pub span: Span,
}

/// The symbols that start with a character, the longest first.
fn symbols(first: u8) -> &'static [&'static str] {
    match first {
        b'.' => &["..", ".:", "."],
        b'[' => &["["],
        b']' => &["]"],
        b';' => &[";"],
        b',' => &[","],
        b'(' => &["("],
        b')' => &[")"],
        b':' => &[":=:", ":-", "::", ":"],
        b'?' => &["??-", "?-"],
        b'!' => &["!-", "!=", "!"],
        b'=' => &["=:=", "=\\=", "=..", "==", "=<", "="],
        b'\\' => &["\\==", "\\=", "\\+", "\\/", "\\"],
        b'@' => &["@=<", "@>=", "@<", "@>", "@"],
        b'<' => &["<<", "<"],
        b'>' => &[">=", ">>", "><", ">"],
        b'-' => &["-->", "->", "-"],
        b'*' => &["**", "*"],
        b'/' => &["//", "/\\", "/"],
        _ => &["{", "}", "|", "+", "^"],
    }
}

pub(super) fn is_in_name(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

/// The length of the letters, digits and underscores at the start of `text`.
#[inline]
pub(super) fn name_length(text: &str) -> usize {
    let ascii =
        text.bytes().take_while(|byte| byte.is_ascii_alphanumeric() || *byte == b'_').count();
    match text.as_bytes().get(ascii) {
        Some(0x80..) => text.find(|it| !is_in_name(it)).unwrap_or(text.len()),
        _ => ascii,
    }
}

/// The length of the quoted text at the start of `text`, or else of what was searched for its end.
/// Only Prolog may span lines.
pub(super) fn quoted_length(text: &str) -> Result<usize, usize> {
    let (bytes, mut at) = (text.as_bytes(), 1);
    loop {
        at += match *bytes.get(at).ok_or(text.len())? {
            b'\n' if bytes[0] != b'`' => return Err(at),
            b'\\' if bytes.get(at + 1) == Some(&b'x') && bytes[0] != b'`' => {
                let digits = bytes[at + 2..].iter().take_while(|it| it.is_ascii_hexdigit()).count();
                2 + digits + usize::from(bytes.get(at + 2 + digits) == Some(&b'\\'))
            }
            b'\\' => 2,
            quote if quote != bytes[0] => 1,
            quote if quote != b'`' && bytes.get(at + 1) == Some(&quote) => 2,
            _ => return Ok(at + 1),
        };
    }
}

/// As [`quoted_length`], where an unclosed quote is no error. It then reaches to the last escaped
/// one, so that none of those starts the same search again.
pub(super) fn protected_length(text: &str) -> usize {
    let quote = char::from(text.as_bytes()[0]);
    quoted_length(text).unwrap_or_else(|end| text[..end].rfind(quote).map_or(1, |last| last + 1))
}

fn number_length(text: &[u8]) -> usize {
    let digits = |from: usize| text.iter().skip(from).take_while(|it| it.is_ascii_digit()).count();
    let mut end = digits(0);
    if text.get(end) == Some(&b'.') && digits(end + 1) > 0 {
        end += 1 + digits(end + 1);
    }
    if let Some(b'e' | b'E') = text.get(end) {
        let first = end + 1 + usize::from(matches!(text.get(end + 1), Some(b'+' | b'-')));
        if digits(first) > 0 {
            end = first + digits(first);
        }
    }
    end
}

#[derive(Clone)]
pub(super) struct Lexer<'a> {
    text: &'a str,
    position: usize,
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str, position: usize) -> Self {
        Lexer { text, position }
    }

    #[inline]
    pub fn token(&mut self) -> Token {
        self.skip_layout();
        let (start, (kind, length)) = (self.position, classify(&self.text[self.position..]));
        self.position += length;
        Token { kind, span: Span { start: start as u32, end: self.position as u32 } }
    }

    #[inline]
    fn skip_layout(&mut self) {
        loop {
            let rest = &self.text[self.position..];
            self.position += match rest.as_bytes() {
                [b' ' | b'\t'..=b'\r', ..] => 1,
                [b'%', ..] => line_length(rest),
                [b'/', b'*', ..] if let Some(length) = rest[2..].find("*/") => length + 4,
                [0x80..=0xFF, ..] if rest.starts_with(char::is_whitespace) => {
                    rest.len() - rest.trim_start().len()
                }
                _ => return,
            };
        }
    }
}

pub(super) fn line_length(text: &str) -> usize {
    text.find('\n').unwrap_or(text.len())
}

#[inline]
fn classify(text: &str) -> (Kind, usize) {
    let Some(first) = text.chars().next() else { return (Kind::End, 0) };
    let quoted = |kind, complaint| match quoted_length(text) {
        Ok(length) => (kind, length),
        Err(end) if kind == Kind::Backquoted => (Kind::Invalid(complaint), end),
        Err(end) => (Kind::Invalid(complaint), text[..end].trim_end().trim_end_matches(';').len()),
    };
    match first {
        '0'..='9' => (Kind::Number, number_length(text.as_bytes())),
        _ if is_in_name(first) => (Kind::Name, name_length(text)),
        '\'' => quoted(Kind::Quoted, "this quote is not closed on its line"),
        '"' => quoted(Kind::String, "this string is not closed on its line"),
        '`' => quoted(Kind::Backquoted, "this backquote is never closed"),
        '&' if let Some(coded) = text[1..].chars().next() => (Kind::Code, 1 + coded.len_utf8()),
        '/' if text.starts_with("/*") => {
            (Kind::Invalid("this comment is never closed"), text.len())
        }
        _ if let Some(symbol) =
            symbols(text.as_bytes()[0]).iter().find(|it| text.starts_with(**it)) =>
        {
            (Kind::Symbol(symbol), symbol.len())
        }
        '?' => (Kind::Variable, 1 + name_length(&text[1..])),
        '#' => (Kind::Invalid("a `#` directive must start a line of a file"), 1),
        _ => (Kind::Stray, first.len_utf8()),
    }
}

/// Whether only layout and comments follow on the line.
pub(super) fn ends_line(text: &str, token: Token) -> bool {
    let next = Lexer::new(text, token.span.end as usize).token();
    next.kind == Kind::End || text[token.span.end as usize..next.span.start as usize].contains('\n')
}

/// Whether a backquoted token ends a clause of Prolog.
pub(super) fn ends_clause(spelling: &str) -> bool {
    spelling.trim_end_matches('`').trim_end().ends_with('.')
}

/// Just past the first sentence, if `text` has all of it. A `;` in brackets counts only at the end
/// of a line.
pub fn sentence_end(text: &str) -> Option<usize> {
    let (mut lexer, mut depth, mut is_all_prolog) = (Lexer::new(text, 0), 0u32, true);
    let mut has_equals = false;
    loop {
        let token = lexer.token();
        has_equals =
            token.kind == Kind::Symbol("=") || has_equals && token.kind != Kind::Symbol(",");
        is_all_prolog &= token.kind == Kind::Backquoted;
        let is_last = match token.kind {
            Kind::End => return None,
            Kind::Backquoted => is_all_prolog && ends_clause(token.span.of(text)),
            Kind::Symbol(";") => {
                depth == 0 && !(has_equals && is_spaced_infix(text, token))
                    || ends_line(text, token)
            }
            Kind::Symbol("(" | "[" | "{") => {
                depth += 1;
                false
            }
            Kind::Symbol(")" | "]" | "}") => {
                depth = depth.saturating_sub(1);
                false
            }
            _ => false,
        };
        if is_last {
            return Some(token.span.end as usize);
        }
    }
}

/// Whether two spaces follow the symbol, which makes it a functor on the right of `=`. What could
/// end a term needs a space before it too.
pub(super) fn is_spaced_infix(text: &str, token: Token) -> bool {
    let (before, after) = (&text[..token.span.start as usize], &text[token.span.end as usize..]);
    let may_be = match token.kind {
        Kind::Symbol("<" | ">" | "=<" | ">=" | "=") => true,
        Kind::Symbol(";" | ".") => before.ends_with(' '),
        _ => false,
    };
    may_be && after.starts_with("  ") && !ends_line(text, token)
}

pub fn is_blank(text: &str) -> bool {
    Lexer::new(text, 0).token().kind == Kind::End
}
