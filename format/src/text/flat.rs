//! A shortcut for the commonest clause of large files: a fact whose arguments are words, quoted
//! atoms without escapes, and decimal integers. No operator or flag bears on how that is read.

use super::characters::is_ascii_word_byte;
use crate::{Offset, Term};

/// So many digits always fit an `i64`.
const MOST_DIGITS: usize = 18;

/// Reads such a fact at `position`, and adds its arguments to `args`. Gives its name, its start and
/// the position past its full stop. After `None`, some arguments may have been added.
#[inline]
pub(super) fn fact<'a>(
    text: &'a str,
    position: usize,
    args: &mut Vec<Term<'a>>,
) -> Option<(&'a str, usize, usize)> {
    let mut cursor = Cursor { text, at: position };
    cursor.skip_layout();
    let (start, name) = (cursor.at, cursor.name()?);
    let mut separator = cursor.take().filter(|&byte| byte == b'(')?;
    while separator != b')' {
        cursor.skip_layout();
        let offset = Offset(cursor.at as u32);
        // Unlike `push`, `extend` builds the term in place, which spares a stalled copy.
        match cursor.peek()? {
            b'0'..=b'9' => args.extend([Term::Int(cursor.integer()?)]),
            _ => args.extend([Term::Atom(cursor.name()?, offset)]),
        }
        separator = cursor.take().filter(|byte| matches!(byte, b',' | b')'))?;
    }
    let is_ended = matches!(text.as_bytes()[cursor.at..], [b'.', b'\n' | b' ', ..]);
    is_ended.then_some((name, start, cursor.at + 1))
}

struct Cursor<'a> {
    text: &'a str,
    at: usize,
}

impl<'a> Cursor<'a> {
    #[inline(always)]
    fn skip_layout(&mut self) {
        loop {
            match self.peek() {
                Some(b' ' | b'\n' | b'\t') => self.at += 1,
                Some(b'%') => self.skip_while(|byte| !matches!(byte, b'\n' | b'\r')),
                _ => return,
            }
        }
    }

    #[inline(always)]
    fn name(&mut self) -> Option<&'a str> {
        let start = self.at;
        match self.take()? {
            b'a'..=b'z' => {
                self.skip_while(is_ascii_word_byte);
                self.text.get(start..self.at)
            }
            b'\'' => {
                self.skip_while(|byte| byte != b'\'' && byte != b'\\' && byte >= b' ');
                self.take().filter(|&byte| byte == b'\'')?;
                self.text.get(start + 1..self.at - 1)
            }
            _ => None,
        }
    }

    #[inline(always)]
    fn integer(&mut self) -> Option<i64> {
        let (start, mut value) = (self.at, 0_i64);
        while let Some(digit @ b'0'..=b'9') = self.peek() {
            value = value.wrapping_mul(10).wrapping_add((digit - b'0').into());
            self.at += 1;
        }
        (self.at - start <= MOST_DIGITS).then_some(value)
    }

    #[inline(always)]
    fn skip_while(&mut self, is_wanted: impl Fn(u8) -> bool) {
        while self.peek().is_some_and(&is_wanted) {
            self.at += 1;
        }
    }

    #[inline(always)]
    fn peek(&self) -> Option<u8> {
        self.text.as_bytes().get(self.at).copied()
    }

    #[inline(always)]
    fn take(&mut self) -> Option<u8> {
        self.peek().inspect(|_| self.at += 1)
    }
}
