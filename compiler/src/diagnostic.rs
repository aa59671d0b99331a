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

/// How many errors are kept, and how many warnings.
const MOST_KEPT: usize = 10_000;

/// All that one compilation has to say.
#[derive(Clone, Debug, Default)]
pub(crate) struct Diagnostics {
    all: Vec<Diagnostic>,
    errors: usize,
    warnings: usize,
    is_deaf: bool,
}

impl Diagnostics {
    /// It drops all that it is told, so the passes go on with the sentences that could be read.
    pub fn deaf() -> Self {
        Diagnostics { is_deaf: true, ..Diagnostics::default() }
    }

    pub fn push(&mut self, diagnostic: Diagnostic) {
        if self.is_deaf || self.all.last() == Some(&diagnostic) {
            return;
        }
        let (count, kind) = match diagnostic.severity {
            Severity::Error => (&mut self.errors, "errors"),
            Severity::Warning => (&mut self.warnings, "warnings"),
        };
        *count += 1;
        if *count <= MOST_KEPT {
            self.all.push(diagnostic);
        } else if *count == MOST_KEPT + 1 {
            let message = format!("there are more than {MOST_KEPT} {kind}; the rest are not shown");
            self.all.push(Diagnostic { message, hint: None, ..diagnostic });
        }
    }

    pub fn append(&mut self, other: Diagnostics) {
        other.all.into_iter().for_each(|diagnostic| self.push(diagnostic));
    }

    pub fn last(&self) -> Option<&Diagnostic> {
        self.all.last()
    }

    pub fn has_errors(&self) -> bool {
        self.errors > 0
    }

    /// The diagnostics in source order, each once.
    pub fn into_sorted(mut self) -> Vec<Diagnostic> {
        self.all.sort_by_key(|diagnostic| diagnostic.span.start);
        self.all.dedup();
        self.all
    }
}
