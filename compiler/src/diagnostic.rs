//! Errors and warnings about a source text.

use std::ops::Range;

use flora_format::Offset;
use flora_format::text::SyntaxError;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    Warning,
    Error,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub severity: Severity,
    pub message: String,
    /// The bytes of the source that it is about. An empty range points at a token's start.
    pub span: Range<u32>,
    /// Which of the [included](crate::Compiled::included) files those are in, if not in the source.
    pub file: Option<usize>,
    /// What to do about it.
    pub hint: Option<String>,
}

impl Diagnostic {
    pub fn error(span: Range<u32>, message: impl Into<String>) -> Self {
        Diagnostic {
            severity: Severity::Error,
            message: message.into(),
            span,
            file: None,
            hint: None,
        }
    }

    pub fn warning(span: Range<u32>, message: impl Into<String>) -> Self {
        Diagnostic { severity: Severity::Warning, ..Self::error(span, message) }
    }

    /// An error about the term that starts at `offset`.
    pub fn error_at(offset: Offset, message: impl Into<String>) -> Self {
        let Offset(start) = offset.or(Offset(0));
        Self::error(start..start, message)
    }

    /// A warning about the term that starts at `offset`.
    pub fn warning_at(offset: Offset, message: impl Into<String>) -> Self {
        Diagnostic { severity: Severity::Warning, ..Self::error_at(offset, message) }
    }

    pub fn with_hint(self, hint: impl Into<String>) -> Self {
        Diagnostic { hint: Some(hint.into()), ..self }
    }
}

impl From<SyntaxError> for Diagnostic {
    fn from(SyntaxError { message, span, hint }: SyntaxError) -> Self {
        Diagnostic { severity: Severity::Error, message, span, file: None, hint }
    }
}

/// All that one compilation has to say.
#[derive(Clone, Debug, Default)]
pub(crate) struct Diagnostics {
    all: Vec<Diagnostic>,
    is_deaf: bool,
}

impl Diagnostics {
    /// It drops all that it is told, so the passes go on with the sentences that could be read.
    pub fn deaf() -> Self {
        Diagnostics { all: Vec::new(), is_deaf: true }
    }

    pub fn push(&mut self, diagnostic: Diagnostic) {
        if !self.is_deaf {
            self.all.push(diagnostic);
        }
    }

    pub fn has_errors(&self) -> bool {
        self.all.iter().any(|diagnostic| diagnostic.severity == Severity::Error)
    }

    /// The diagnostics in source order, each once.
    pub fn into_sorted(mut self) -> Vec<Diagnostic> {
        self.all.sort_by_key(|diagnostic| diagnostic.span.start);
        self.all.dedup();
        self.all
    }
}
