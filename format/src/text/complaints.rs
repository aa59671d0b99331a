//! The words for a token that cannot stand where it does.

use std::ops::Range;

use super::characters::is_symbol;
use super::lexer::{Lexer, Token};
use super::{Operators, SyntaxError};

/// The most characters of a token that a message quotes.
const QUOTED_LENGTH: usize = 40;

/// The innermost bracket that is still open.
#[derive(Clone, Copy)]
pub struct OpenBracket {
    pub closer: u8,
    /// Whether it is a list whose `|` has been read.
    pub in_tail: bool,
}

pub fn missing_term(lexer: &mut Lexer<'_>) -> SyntaxError {
    let error = expected(lexer, "a term");
    let before = lexer.text[..lexer.previous_end].chars().next_back();
    match (before, lexer.token) {
        (_, Token::Invalid) => error,
        (Some(','), _) => error.with_hint("remove the comma before it, or add the missing term"),
        (Some('('), Token::Punctuation(b')')) => {
            error.with_hint("a name without arguments has no parentheses")
        }
        _ => error,
    }
}

/// For a token that neither continues nor ends the term before it.
pub fn stray_token(
    lexer: &mut Lexer<'_>,
    open: Option<OpenBracket>,
    operators: &Operators,
) -> SyntaxError {
    let closer = open.map(|open| char::from(open.closer));
    let wanted = match closer {
        Some(closer) => format!("`{closer}`"),
        None => "a full stop".to_owned(),
    };
    let spelling = lexer.spelling();
    let gap = &lexer.text[lexer.previous_end..lexer.start];
    let after_digit = lexer.text[..lexer.start].ends_with(|c: char| c.is_ascii_digit());
    let hint = match lexer.token {
        Token::Invalid => return expected(lexer, &wanted),
        Token::EndOfText | Token::FullStop => {
            let error = expected(lexer, &wanted);
            return match closer {
                Some(_) => error.with_hint("a bracket is still open where the clause ends"),
                None => error.with_hint("every clause ends with `.`"),
            };
        }
        Token::Punctuation(b')' | b']' | b'}') if open.is_none() => {
            return SyntaxError::new(lexer.span(), format!("this `{spelling}` closes nothing"));
        }
        Token::Punctuation(b')' | b']' | b'}') => return expected(lexer, &wanted),
        Token::Punctuation(b',' | b'|') if open.is_some_and(|open| open.in_tail) => {
            return expected(lexer, &wanted).with_hint("only one term, the tail, follows `|`");
        }
        Token::Name(name) if operators.roles(name).after_operand().is_some() => {
            return priority_clash(lexer.span(), spelling);
        }
        Token::Punctuation(b'|') => "`|` marks the tail of a list; elsewhere it needs parentheses",
        Token::Name(".") => "a full stop needs a space or a new line after it",
        Token::Name("<=") => "\"less than or equal\" is written `=<`",
        Token::Name("=>") => "\"greater than or equal\" is written `>=`",
        Token::Name("!") if lexer.next_byte() == b'=' => "\"not equal\" is written `\\=` or `=\\=`",
        Token::Name("#=" | "#\\=" | "#<" | "#>" | "#=<" | "#>=" | "ins") => {
            "the operators of finite domains come with `:- use_module(library(clpfd)).`"
        }
        _ if spelling.starts_with(is_symbol) => {
            "it is no operator: put spaces between operators, or declare it with `op/3`"
        }
        _ if after_digit && spelling.starts_with(['e', 'E']) => {
            "a float has a fraction before its exponent, as in `1.0e9`"
        }
        _ if gap.contains('\n') && open.is_none() => {
            "is a comma or a full stop missing at the end of the line before?"
        }
        Token::Punctuation(b'(') if gap.is_empty() => {
            "only an atom takes arguments; call a variable with `call(Goal, Argument)`"
        }
        Token::Punctuation(b'(') => "no space may come between a name and its `(`",
        _ => "is a comma or an operator missing before it?",
    };
    expected(lexer, &format!("an operator or {wanted}")).with_hint(hint)
}

pub fn priority_clash(span: Range<usize>, operator: &str) -> SyntaxError {
    SyntaxError::new(span, format!("the operator `{operator}` cannot be used here as it stands"))
        .with_hint("its priority is too high for this place: add parentheses")
}

pub fn operator_as_operand(span: Range<usize>, operator: &str) -> SyntaxError {
    SyntaxError::new(span, format!("the operator `{operator}` lacks an operand"))
        .with_hint(format!("to use it as an atom, write `({operator})`"))
}

/// Says that the current token is not what is `wanted`, or why it is no token at all.
pub fn expected(lexer: &mut Lexer<'_>, wanted: &str) -> SyntaxError {
    if let (Token::Invalid, Some(error)) = (lexer.token, lexer.error.take()) {
        return *error;
    }
    let spelling = lexer.spelling();
    let (span, found) = match (lexer.token, spelling.char_indices().nth(QUOTED_LENGTH)) {
        (Token::EndOfText, _) => {
            (lexer.previous_end..lexer.previous_end, "the end of the text".to_owned())
        }
        (Token::FullStop, _) => (lexer.span(), "a full stop".to_owned()),
        (_, Some((cut, _))) => (lexer.span(), format!("`{}…`", &spelling[..cut])),
        (_, None) => (lexer.span(), format!("`{spelling}`")),
    };
    SyntaxError::new(span, format!("expected {wanted}, found {found}"))
}

/// A hint for a quote that is never closed, if a typographic one follows on its line.
pub fn typographic_closer(from_quote: &str) -> Option<&'static str> {
    let mut line = from_quote.chars().take(1000).take_while(|&it| it != '\n');
    line.any(|it| matches!(it, '’' | '”' | '‘' | '“'))
        .then_some("a typographic quote does not close it: write a plain one")
}
