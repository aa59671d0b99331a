//! The values of number tokens and quoted tokens.

use bumpalo::Bump;
use flora_format::Term;
use flora_format::text::read_digits;

/// `*`: the greatest float, so that it is a number like any other to Prolog and FLORA too.
pub(super) const INFINITY: f64 = f64::MAX;

/// The letters that follow a backslash, and what they stand for.
pub(super) const ESCAPES: [(char, char); 8] = [
    ('n', '\n'),
    ('t', '\t'),
    ('r', '\r'),
    ('a', '\x07'),
    ('b', '\x08'),
    ('v', '\x0b'),
    ('f', '\x0c'),
    ('e', '\x1b'),
];

/// The value of a number token, or what is wrong with it.
#[inline]
pub(super) fn number<'a>(arena: &'a Bump, token: &str) -> Result<Term<'a>, String> {
    if let Ok(value) = token.parse() {
        return Ok(Term::Int(value));
    }
    if token.contains(['.', 'e', 'E']) {
        let value = token.parse().ok().filter(|value: &f64| value.is_finite());
        return value.map(Term::Float).ok_or_else(|| "this is too large for a float".to_owned());
    }
    read_digits(token, 10, arena).map_err(|error| error.to_string())
}

/// The text between the quotes of `token`, or what is wrong with it.
pub(super) fn unquote<'a>(arena: &'a Bump, token: &'a str) -> Result<&'a str, &'static str> {
    let (quote, mut rest) = (char::from(token.as_bytes()[0]), &token[1..token.len() - 1]);
    if !rest.contains([quote, '\\', '&']) {
        return Ok(rest);
    }
    let mut text = bumpalo::collections::String::with_capacity_in(rest.len(), arena);
    while let Some(first) = rest.chars().next() {
        let (character, length) = match first {
            '\\' => {
                escape(rest).ok_or("this has an unknown escape: write `\\\\` for a backslash")?
            }
            '&' if quote == '\'' => coded(rest).unwrap_or((first, 1)),
            _ if first == quote => (first, 2),
            _ => (first, first.len_utf8()),
        };
        text.push(character);
        rest = &rest[length..];
    }
    Ok(text.into_bump_str())
}

/// The character that the escape at the start of `text` stands for, and the escape's length.
fn escape(text: &str) -> Option<(char, usize)> {
    match text.chars().nth(1)? {
        itself @ ('\\' | '\'' | '"' | '`' | '&' | '?') => Some((itself, 2)),
        'x' => {
            let (digits, _) = text[2..].split_once('\\')?;
            Some((char::from_u32(u32::from_str_radix(digits, 16).ok()?)?, digits.len() + 3))
        }
        letter => ESCAPES.iter().find(|known| known.0 == letter).map(|known| (known.1, 2)),
    }
}

/// The same for `&ddd`.
fn coded(text: &str) -> Option<(char, usize)> {
    let digits = text.get(1..4).filter(|it| it.bytes().all(|byte| byte.is_ascii_digit()))?;
    digits.parse().ok().filter(|code| (32..=126).contains(code)).map(|code: u8| (code.into(), 4))
}
