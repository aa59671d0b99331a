//! The values of number tokens and quoted tokens.

use std::borrow::Cow;

use bumpalo::Bump;
use flora_format::Term;
use flora_format::text::{IntegerError, read_digits};

/// The letters that follow a backslash, in either case, and what they stand for.
pub(super) const ESCAPES: [(char, char); 10] = [
    ('\\', '\\'),
    ('n', '\n'),
    ('t', '\t'),
    ('r', '\r'),
    ('v', '\x0b'),
    ('b', '\x08'),
    ('f', '\x0c'),
    ('e', '\x1b'),
    ('d', '\x7f'),
    ('s', ' '),
];

/// The value of a number token, or what is wrong with it.
pub(crate) fn number<'a>(arena: &'a Bump, token: &str) -> Result<Term<'a>, String> {
    if let Ok(value) = token.parse() {
        return Ok(Term::Int(value));
    }
    let text = if token.contains('_') { token.replace('_', "").into() } else { Cow::from(token) };
    let (base, digits) = match text.split_once('\'') {
        Some((base, digits)) => match base.parse() {
            Ok(base @ 2..=36) => (base, digits),
            _ => return Err(format!("the base of a number is from 2 to 36, not {base}")),
        },
        None if text.contains(['.', 'e', 'E']) => {
            let value = text.parse().ok().filter(|value: &f64| value.is_finite());
            return value
                .map(Term::Float)
                .ok_or_else(|| format!("{token} is too large for a float"));
        }
        None => (10, &*text),
    };
    read_digits(digits, base, arena).map_err(|error| match error {
        IntegerError::Malformed => format!("`{digits}` is not a number in base {base}"),
        IntegerError::TooLong => error.to_string(),
    })
}

/// The text between the quotes of `token`. It is copied only if it holds an escape.
pub(crate) fn unquote<'a>(arena: &'a Bump, token: &'a str) -> &'a str {
    let quote = token.as_bytes()[0];
    let mut rest = &token[1..token.len() - 1];
    if !rest.bytes().any(|byte| byte == quote || byte == b'\\') {
        return rest;
    }
    let mut text = bumpalo::collections::String::with_capacity_in(rest.len(), arena);
    while let Some(first) = rest.chars().next() {
        let (character, length) = match first {
            '\\' => escape(rest).unwrap_or((first, 1)),
            _ if first == char::from(quote) => (first, 2),
            _ => (first, first.len_utf8()),
        };
        text.push(character);
        rest = &rest[length..];
    }
    text.into_bump_str()
}

/// The character that the escape at the start of `text` stands for, and the escape's length.
fn escape(text: &str) -> Option<(char, usize)> {
    let letter = text.chars().nth(1)?.to_ascii_lowercase();
    if letter == 'x' {
        let length = 2 + text.bytes().skip(2).take(2).take_while(u8::is_ascii_hexdigit).count();
        return Some((u8::from_str_radix(&text[2..length], 16).ok()?.into(), length));
    }
    ESCAPES.iter().find(|(known, _)| *known == letter).map(|&(_, character)| (character, 2))
}
