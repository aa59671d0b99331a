//! A cursor over FLORA's tokens and a language's own symbols, and the words for a wrong one.

use flora_format::Offset;

use super::Notation;
use crate::Diagnostic;
use crate::flora::lexer::{Kind, Lexer, Token, start_of};
use crate::flora::{flaw, unexpected};

pub(crate) struct Tokens<'a> {
    text: &'a str,
    pub(super) notation: &'static Notation,
    pub(super) token: Token,
    previous_end: u32,
    /// How many brackets are open.
    pub(super) depth: usize,
}

impl<'a> Tokens<'a> {
    pub(super) fn new(text: &'a str, notation: &'static Notation) -> Self {
        let token = token_at(text, start_of(text), notation);
        Tokens { text, notation, token, previous_end: token.span.start, depth: 0 }
    }

    /// The text of the current token.
    pub fn spelling(&self) -> &'a str {
        self.token.span.of(self.text)
    }

    pub fn offset(&self) -> Offset {
        Offset(self.token.span.start)
    }

    /// The text of the token after the current one, which is empty at the end.
    pub fn peek(&self) -> &'a str {
        token_at(self.text, self.token.span.end as usize, self.notation).span.of(self.text)
    }

    pub fn at(&self, spelling: &str) -> bool {
        self.spelling() == spelling
    }

    /// Gives the text of the token that it leaves.
    pub fn advance(&mut self) -> &'a str {
        match self.token.kind {
            Kind::OpenParen | Kind::OpenBracket | Kind::OpenBrace => self.depth += 1,
            Kind::CloseParen | Kind::CloseBracket | Kind::CloseBrace => {
                self.depth = self.depth.saturating_sub(1);
            }
            Kind::FullStop => self.depth = 0,
            _ => {}
        }
        let spelling = self.spelling();
        self.previous_end = self.token.span.end;
        self.token = token_at(self.text, self.previous_end as usize, self.notation);
        spelling
    }

    pub fn eat(&mut self, spelling: &str) -> bool {
        self.at(spelling).then(|| self.advance()).is_some()
    }

    /// An error at the current token.
    pub fn error(&self, message: impl Into<String>, hint: &str) -> Box<Diagnostic> {
        Box::new(Diagnostic::error(self.token.span.range(), message).with_hint(hint))
    }

    /// The current token is not `wanted`. If it is no token at all, that is the error.
    pub fn expected(&self, wanted: &str) -> Box<Diagnostic> {
        let spelling = self.spelling();
        let own_hint = self.notation.hints.iter().find(|hint| hint.0 == spelling);
        let is_own = own_hint.is_some() || ["!=", "<="].contains(&spelling);
        if let Some(error) = flaw(self.text, self.token).filter(|_| !is_own) {
            return Box::new(error);
        }
        let hint = own_hint.map(|hint| hint.1).or_else(|| self.usual_hint());
        let error = unexpected(self.text, self.token, self.previous_end, wanted);
        Box::new(Diagnostic { hint: hint.map(String::from), ..error })
    }

    fn usual_hint(&self) -> Option<&'static str> {
        let gap = &self.text[self.previous_end as usize..self.token.span.start as usize];
        Some(match self.token.kind {
            Kind::FullStop | Kind::EndOfText if self.depth > 0 => "a bracket is still open",
            Kind::FullStop => "a `.` before a space or a line break ends the sentence",
            Kind::Dot => "a full stop needs a space or a line break after it",
            Kind::LaterVariable => "a variable starts with a capital letter or `_`, and has no `?`",
            _ if gap.contains('\n') => "is something missing at the end of the line before?",
            _ => return None,
        })
    }
}

fn token_at(text: &str, position: usize, notation: &Notation) -> Token {
    let mut token = Lexer::new(text, position).token();
    if let Kind::Operator | Kind::Stray | Kind::LaterVariable = token.kind {
        let rest = &text[token.span.start as usize..];
        if let Some(symbol) = notation.symbols.iter().find(|&symbol| rest.starts_with(symbol)) {
            (token.kind, token.span.end) = (Kind::Operator, token.span.start + symbol.len() as u32);
        }
    }
    token
}
