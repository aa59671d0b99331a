//! The wording of syntax errors.

use super::{Kind, Parser, Span, Token};
use crate::logic::Aggregator;
use crate::{Diagnostic, Severity};
use flora_format::text::typographic_closer;

/// What is expected where any term could start. A caller that knows better replaces it.
const A_TERM: &str = "a term";

impl Parser<'_, '_> {
    /// An error at the current token.
    pub(super) fn error(&self, message: impl Into<String>, hint: &str) -> Box<Diagnostic> {
        Box::new(Diagnostic::error(self.token.span.range(), message).with_hint(hint))
    }

    /// The current token is not `wanted`. If it is no token at all, that is the error.
    pub(super) fn expected(&self, wanted: &str) -> Box<Diagnostic> {
        if let Some(error) = flaw(self.text, self.token) {
            return Box::new(error);
        }
        let error = unexpected(self.text, self.token, self.previous_end, wanted);
        Box::new(Diagnostic { hint: self.hint().map(String::from), ..error })
    }

    fn hint(&self) -> Option<&'static str> {
        Some(match (self.token.kind, self.spelling()) {
            (Kind::FullStop, _) => "a `.` before a space or a line break ends the sentence",
            (Kind::OpenBrace, _) => "a set is the value of a method, as in `o[m->>{a,b}]`",
            (Kind::Arrow(_), "=>") => "`=>` declares a type in a frame; the comparison is `>=`",
            (Kind::Arrow(_), _) => "an arrow follows a method in a frame, as in `o[m->v]`",
            (Kind::At, _) => "`@` gives a method its arguments, as in `o[m@(a)->v]`",
            (Kind::Name, "else") => "a branch of several goals needs parentheses",
            (Kind::Name, "and" | "or") => "`,` is and, and `;` is or",
            (Kind::Hash, _)
                if self.text[self.token.span.end as usize..].starts_with(['=', '<', '>', '\\']) =>
            {
                "F-logic has no operators for finite domains: write `'#='(X, Y)`"
            }
            (Kind::Hash, _) => "a comment starts with `%` or `//`",
            (Kind::Name, "then") => "write `if Condition then Goal else Goal`",
            _ => return None,
        })
    }

    pub(super) fn expected_term(&self) -> Box<Diagnostic> {
        let mut error = self.expected(A_TERM);
        if self.spelling() == "." {
            error.hint = error.hint.or(Some("a fraction starts with a digit: `0.5`".into()));
        }
        error
    }

    /// Says what a missing term was for.
    pub(super) fn instead(&self, wanted: &str, error: Box<Diagnostic>) -> Box<Diagnostic> {
        if *error == *self.expected_term() { self.expected(wanted) } else { error }
    }

    pub(super) fn missing_method(&self, step: Token, error: Box<Diagnostic>) -> Box<Diagnostic> {
        if self.previous_end != step.span.end || flaw(self.text, self.token).is_some() {
            return error;
        }
        let mut error = self.expected(&format!("a method after `{}`", step.span.of(self.text)));
        let hint = match step.kind {
            _ if self.at(Kind::Operator) => "arithmetic in a path needs parentheses: `a.(-1)`",
            Kind::Bang => "a cut is a goal, and needs a `,` before it",
            _ => "a full stop is one `.`, followed by a space or a line break",
        };
        error.hint = Some(hint.into());
        error
    }

    /// A warning, if a comment that looks like a division follows the previous token.
    pub(super) fn mistaken_division(&self) -> Option<Diagnostic> {
        let rest = self.text[self.previous_end as usize..].trim_start_matches(' ');
        let divisor =
            rest.strip_prefix("//")?.lines().next()?.trim().trim_end_matches(['.', ',', ')']);
        let is_operand = divisor
            .starts_with(|first: char| first.is_ascii_digit() || first.is_uppercase())
            && divisor.chars().all(char::is_alphanumeric);
        let start = (self.text.len() - rest.len()) as u32;
        is_operand.then(|| {
            Diagnostic::warning(start..start + 2, "`//` starts a comment")
                .with_hint("integer division is `div`")
        })
    }

    pub(super) fn missing_full_stop(&self) -> Box<Diagnostic> {
        if let Some(warning) = self.mistaken_division() {
            return Box::new(Diagnostic { severity: Severity::Error, ..warning });
        }
        let gap = Span { start: self.previous_end, end: self.token.span.start };
        let starts_sentence =
            matches!(self.token.kind, Kind::Name | Kind::Quoted | Kind::Variable | Kind::Query);
        if self.at(Kind::EndOfText)
            || (starts_sentence && self.hint().is_none() && gap.of(self.text).contains('\n'))
        {
            let error = Diagnostic::error(gap.start..gap.start, "expected a full stop");
            return Box::new(error.with_hint("end the sentence with `.`, or go on with `,`"));
        }
        self.expected("an operator, `,` or a full stop")
    }

    pub(super) fn unknown_aggregate(&self, name: Span) -> Box<Diagnostic> {
        let message = format!("`{}` is not an aggregate", name.of(self.text));
        let hint =
            format!("the aggregates are {}", Aggregator::ALL.map(Aggregator::name).join(", "));
        Box::new(Diagnostic::error(name.range(), message).with_hint(hint))
    }

    pub(super) fn malformed_aggregate(&self, wanted: &str) -> Box<Diagnostic> {
        let hint = "an aggregate is written `sum{X; Goal}`, or with groups `sum{X[G]; Goal}`";
        Box::new(self.expected(wanted).with_hint(hint))
    }
}

pub(super) fn later_syntax(text: &str, span: Span) -> Diagnostic {
    let message = format!("`{}` is the syntax of later Flora-2 releases", span.of(text));
    Diagnostic::error(span.range(), message)
        .with_hint("in FLORA a variable starts with a capital letter or `_`, and has no `?`")
}

/// Says that `token`, which follows `previous_end`, is not what is `wanted`.
pub(crate) fn unexpected(text: &str, token: Token, previous_end: u32, wanted: &str) -> Diagnostic {
    let (span, found) = match token.kind {
        Kind::EndOfText => (previous_end..previous_end, "the end of the text".into()),
        Kind::FullStop => (token.span.range(), "a full stop".into()),
        _ => (token.span.range(), format!("`{}`", shortened(token.span.of(text)))),
    };
    Diagnostic::error(span, format!("expected {wanted}, found {found}"))
}

/// What is wrong with a token that the grammar has no place for.
pub(crate) fn flaw(text: &str, Token { kind, span }: Token) -> Option<Diagnostic> {
    let spelling = span.of(text);
    let (message, hint) = match kind {
        Kind::UnclosedQuote => {
            let typographic = typographic_closer(&text[span.start as usize..]);
            (
                "this quote is never closed".into(),
                typographic.unwrap_or("a quote inside quotes is doubled: `'it''s'`"),
            )
        }
        Kind::UnclosedComment => {
            let error =
                Diagnostic::error(span.start..span.start + 2, "this comment is never closed");
            return Some(error.with_hint("end it with `*/`"));
        }
        Kind::Stray => stray(spelling),
        _ => return None,
    };
    Some(Diagnostic::error(span.range(), message).with_hint(hint))
}

pub(crate) fn stray(spelling: &str) -> (String, &'static str) {
    let character = spelling.chars().next().unwrap_or_default();
    let code = format!("U+{:04X}", u32::from(character));
    match character {
        '!' => ("`!=` is not an operator".into(), "write `\\=` for terms, or `=\\=` for numbers"),
        '<' => ("`<=` is not an operator".into(), "write `=<`"),
        '‘' | '’' | '‚' | '´' => {
            (format!("{character} is a typographic quote"), "write a plain `'`")
        }
        '“' | '”' | '„' | '«' | '»' => {
            (format!("{character} is a typographic quote"), "write a plain `\"`")
        }
        '\u{a0}' | '\u{2007}' | '\u{202f}' => {
            (format!("this is a non-breaking space ({code})"), "write a plain space")
        }
        '→' | '↠' | '⇒' => {
            (format!("{character} is a typographic arrow"), "write `->`, `->>` or `=>`")
        }
        '–' | '—' | '−' => {
            (format!("{character} is a typographic dash"), "write a plain `-`")
        }
        _ if character.is_ascii_graphic() => {
            (format!("unexpected character `{character}`"), "a symbol that holds it needs quotes")
        }
        _ => (format!("unexpected character {code}"), "delete it, or put it in quotes"),
    }
}

/// The start of a token, short enough for a message.
fn shortened(spelling: &str) -> String {
    let line = spelling.lines().next().unwrap_or_default();
    let kept = &line[..line.floor_char_boundary(40)];
    if kept.len() < spelling.len() { format!("{kept}…") } else { kept.into() }
}
