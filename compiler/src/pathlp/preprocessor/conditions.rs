//! `#if` and its kin.

use super::arithmetic::evaluate;
use super::{Outcome, Preprocessor, first_word};

/// An `#if` that has not ended.
pub(super) struct Condition {
    pub at: u32,
    pub is_active: bool,
    /// Whether no later branch can be the one.
    is_decided: bool,
    has_else: bool,
}

impl Preprocessor<'_> {
    /// Says whether the directive is one of those that make conditions.
    pub(super) fn conditional(
        &mut self,
        name: &str,
        rest: &str,
        at: u32,
        open: &mut Vec<Condition>,
    ) -> Outcome<bool> {
        let mut condition = match name {
            "if" | "ifdef" | "ifndef" | "ifeq" | "ifneq" => {
                let is_decided = open.last().is_some_and(|outer| !outer.is_active);
                Condition { at, is_active: false, is_decided, has_else: false }
            }
            "elif" | "else" | "endif" => open.pop().ok_or(format!("`#{name}` has no `#if`"))?,
            _ => return Ok(false),
        };
        if name == "endif" {
            return Ok(true);
        } else if std::mem::replace(&mut condition.has_else, name == "else") {
            return Err(format!("`#{name}` cannot follow `#else`"));
        }
        condition.is_active = !condition.is_decided && self.holds(name, rest)?;
        condition.is_decided |= condition.is_active;
        open.push(condition);
        Ok(true)
    }

    fn holds(&mut self, name: &str, rest: &str) -> Outcome<bool> {
        Ok(match name {
            "else" => true,
            "ifdef" | "ifndef" => {
                self.macros.defined.contains_key(&self.macro_name(rest)?) == (name == "ifdef")
            }
            "ifeq" | "ifneq" => {
                let sides = self.macros.mode.without_comments(rest);
                let (left, right) =
                    self.two_parts(&sides).ok_or(format!("`#{name}` takes two texts"))?;
                let (left, right) = (self.macros.expand(left)?, self.macros.expand(right)?);
                (left.trim() == right.trim()) == (name == "ifeq")
            }
            _ => self.value_of(rest, true)? != 0,
        })
    }

    /// Split at the first layout outside quotes and brackets.
    fn two_parts<'t>(&self, text: &'t str) -> Option<(&'t str, &'t str)> {
        let mut at = 0;
        while !text[at..].starts_with(char::is_whitespace) {
            at += match text[at..].bytes().next()? {
                b'(' => self.macros.mode.arguments(&text[at..])?.1,
                _ => self.macros.mode.piece(&text[at..]).1,
            };
        }
        Some(text.split_at(at))
    }

    /// A `%` is the remainder if numbers follow it, and else starts a comment.
    pub(super) fn value_of(&mut self, text: &str, takes_words: bool) -> Outcome<i64> {
        if text.contains('%') {
            let as_operator = self.with_numbers(&text.replace('%', " mod "));
            if let Ok(value) = as_operator.and_then(|text| evaluate(&text, false)) {
                return Ok(value);
            }
        }
        evaluate(&self.with_numbers(&self.macros.mode.without_comments(text))?, takes_words)
    }

    /// Replaces each `defined(Name)`, and then the macros.
    fn with_numbers(&mut self, mut text: &str) -> Outcome<String> {
        let mut out = String::new();
        while !text.is_empty() {
            let (piece, rest) = text.split_at(self.macros.mode.piece(text).1);
            text = rest;
            if piece != "defined" {
                out += piece;
                continue;
            }
            let enclosed = rest.trim_start().strip_prefix('(');
            let (name, rest) = first_word(enclosed.unwrap_or(rest));
            let rest =
                if enclosed.is_some() { rest.trim_start().strip_prefix(')') } else { Some(rest) };
            text =
                rest.filter(|_| !name.is_empty()).ok_or("`defined` takes the name of a macro")?;
            out += if self.macros.defined.contains_key(name) { " 1 " } else { " 0 " };
        }
        self.macros.expand(&out)
    }
}
