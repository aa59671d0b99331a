//! What a program can change about how text is read, and what reading can go wrong with.

use std::fmt;
use std::ops::Range;

use super::Operators;

/// What `"text"` stands for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum DoubleQuotes {
    #[default]
    Codes,
    Chars,
    Atom,
}

impl DoubleQuotes {
    /// The setting that this value of the flag `double_quotes` names.
    pub fn from_name(name: &str) -> Option<Self> {
        [Self::Codes, Self::Chars, Self::Atom].into_iter().find(|setting| setting.name() == name)
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Codes => "codes",
            Self::Chars => "chars",
            Self::Atom => "atom",
        }
    }
}

#[derive(Clone, Debug)]
pub struct Syntax {
    pub operators: Operators,
    pub double_quotes: DoubleQuotes,
}

impl Default for Syntax {
    fn default() -> Self {
        Syntax { operators: Operators::standard(), double_quotes: DoubleQuotes::Codes }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SyntaxError {
    pub message: String,
    /// The bytes of the text that it is about.
    pub span: Range<u32>,
    /// What to do about it.
    pub hint: Option<String>,
}

impl SyntaxError {
    pub(super) fn new(span: Range<usize>, message: impl Into<String>) -> Self {
        let span = span.start as u32..span.end as u32;
        SyntaxError { message: message.into(), span, hint: None }
    }

    pub(super) fn with_hint(self, hint: impl Into<String>) -> Self {
        SyntaxError { hint: Some(hint.into()), ..self }
    }
}

impl fmt::Display for SyntaxError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for SyntaxError {}
