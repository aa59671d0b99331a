//! Integers of any size, in any radix. Every language's reader shares these.

use std::fmt;

use bumpalo::Bump;
use num_bigint::BigUint;

use crate::Term;

/// Converting between radixes takes more than linear time, here and when an object is loaded.
const MOST_DIGITS: usize = 1_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum IntegerError {
    /// There is no digit, or one that the radix lacks.
    Malformed,
    TooLong,
}

/// The natural number that `digits` spell in a `radix` from 2 to 36.
pub fn read_digits<'a>(
    digits: &str,
    radix: u32,
    arena: &'a Bump,
) -> Result<Term<'a>, IntegerError> {
    if digits.is_empty() || !digits.chars().all(|digit| digit.is_digit(radix)) {
        return Err(IntegerError::Malformed);
    }
    if let Ok(value) = i64::from_str_radix(digits, radix) {
        return Ok(Term::Int(value));
    }
    let big = |decimal: &str| match decimal.len() {
        ..=MOST_DIGITS => Ok(Term::Big(arena.alloc_str(decimal))),
        _ => Err(IntegerError::TooLong),
    };
    match digits.trim_start_matches('0') {
        digits if radix == 10 || digits.len() > MOST_DIGITS => big(digits),
        digits => {
            let value = BigUint::parse_bytes(digits.as_bytes(), radix);
            big(&value.ok_or(IntegerError::Malformed)?.to_string())
        }
    }
}

impl fmt::Display for IntegerError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            IntegerError::Malformed => f.write_str("expected the digits of an integer"),
            IntegerError::TooLong => write!(f, "this integer has more than {MOST_DIGITS} digits"),
        }
    }
}

impl std::error::Error for IntegerError {}
