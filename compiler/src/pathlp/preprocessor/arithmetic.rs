//! The expressions of `#if` and `#eval`: C's, on integers.

use super::Outcome;
use crate::pathlp::lexer::name_length;

const MOST_NESTING: usize = 200;

/// From the loosest.
const OPERATORS: [&[&str]; 9] = [
    &["||"],
    &["&&"],
    &["|"],
    &["&"],
    &["==", "!="],
    &["<=", "=<", ">=", "<", ">"],
    &["<<", ">>"],
    &["+", "-"],
    &["*", "/", "%", "mod"],
];

#[derive(Clone, Copy, PartialEq)]
enum Value<'t> {
    Number(i64),
    /// A word that is no macro. It can be compared with another.
    Word(&'t str),
}

/// With `takes_words`, a word that is used as a number is 0.
pub(super) fn evaluate(text: &str, takes_words: bool) -> Outcome<i64> {
    let mut reader = Reader { rest: text, takes_words, nesting: 0, is_skipping: false };
    let value = reader.binary(0)?;
    match reader.rest.trim() {
        "" => reader.number(value),
        rest => Err(format!("expected an operator on integers, found `{rest}`")),
    }
}

struct Reader<'t> {
    rest: &'t str,
    takes_words: bool,
    nesting: usize,
    /// Whether `&&` or `||` has made the value at hand needless.
    is_skipping: bool,
}

impl<'t> Reader<'t> {
    fn binary(&mut self, level: usize) -> Outcome<Value<'t>> {
        let Some(operators) = OPERATORS.get(level) else { return self.operand() };
        let mut left = self.binary(level + 1)?;
        while let Some(operator) = self.next_operator().filter(|next| operators.contains(next)) {
            self.eat(operator);
            let is_zero = matches!(left, Value::Number(0) | Value::Word(_));
            let was_skipping = self.is_skipping;
            self.is_skipping |= operator == if is_zero { "&&" } else { "||" };
            let right = self.binary(level + 1)?;
            self.is_skipping = was_skipping;
            left = Value::Number(match operator {
                "==" | "!=" if matches!((left, right), (Value::Word(_), Value::Word(_))) => {
                    ((left == right) == (operator == "==")).into()
                }
                _ => apply(operator, self.number(left)?, self.number(right)?)
                    .or(self.is_skipping.then_some(0))
                    .ok_or("this divides by zero, or is too large")?,
            });
        }
        Ok(left)
    }

    fn next_operator(&self) -> Option<&'static str> {
        let all = OPERATORS.iter().flat_map(|level| level.iter().copied());
        all.filter(|it| self.rest.trim_start().starts_with(it)).max_by_key(|it| it.len())
    }

    fn operand(&mut self) -> Outcome<Value<'t>> {
        let Some(prefix) = ["(", "!", "-", "+", "~"].into_iter().find(|it| self.eat(it)) else {
            let word;
            (word, self.rest) = self.rest.split_at(name_length(self.rest));
            return match word.as_bytes() {
                [] => Err("expected a number".to_owned()),
                [b'0'..=b'9', ..] => word
                    .parse()
                    .map(Value::Number)
                    .map_err(|_| format!("`{word}` is no integer of 64 bits")),
                _ => Ok(Value::Word(word)),
            };
        };
        self.nesting += 1;
        if self.nesting > MOST_NESTING {
            return Err(format!("this is nested more than {MOST_NESTING} deep"));
        }
        let value = if prefix == "(" { self.binary(0) } else { self.operand() }?;
        self.nesting -= 1;
        Ok(match prefix {
            "(" if !self.eat(")") => return Err("expected `)`".to_owned()),
            "!" => Value::Number((self.number(value)? == 0).into()),
            "-" => Value::Number(self.number(value)?.saturating_neg()),
            "~" => Value::Number(!self.number(value)?),
            _ => value,
        })
    }

    fn eat(&mut self, symbol: &str) -> bool {
        self.rest = self.rest.trim_start();
        self.rest.strip_prefix(symbol).map(|rest| self.rest = rest).is_some()
    }

    fn number(&self, value: Value<'_>) -> Outcome<i64> {
        match value {
            Value::Number(number) => Ok(number),
            Value::Word(_) if self.takes_words => Ok(0),
            Value::Word(word) => Err(format!("`{word}` is neither a number nor a macro")),
        }
    }
}

fn apply(operator: &str, a: i64, b: i64) -> Option<i64> {
    let holds = match operator {
        "+" => return a.checked_add(b),
        "-" => return a.checked_sub(b),
        "*" => return a.checked_mul(b),
        "/" => return a.checked_div(b),
        "%" | "mod" => return a.checked_rem(b),
        "<<" => return a.checked_mul(2i64.checked_pow(b.try_into().ok()?)?),
        ">>" => return a.checked_shr(b.try_into().ok()?),
        "|" => return Some(a | b),
        "&" => return Some(a & b),
        "||" => a != 0 || b != 0,
        "&&" => a != 0 && b != 0,
        "==" => a == b,
        "!=" => a != b,
        "<" => a < b,
        ">" => a > b,
        ">=" => a >= b,
        _ => a <= b,
    };
    Some(holds.into())
}
