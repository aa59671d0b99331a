//! What a stream needs before it can parse: the end of a clause in text that comes in pieces, and
//! the conversion of characters.

use bumpalo::Bump;

use super::lexer::{Lexer, Token};

/// No token depends on more than this many bytes after it.
const LOOKAHEAD: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ClauseSearch {
    /// The position just past the first full stop.
    Found(usize),
    /// There is none yet, and more text cannot change the tokens before this position.
    ResumeAt(usize),
}

/// Looks for a full stop in text that may go on.
pub fn search_clause_end(text: &str) -> ClauseSearch {
    let arena = Bump::new();
    let (mut lexer, mut settled, mut is_open) = (Lexer::new(text, &arena), 0, false);
    loop {
        lexer.advance();
        match lexer.token {
            Token::FullStop if lexer.end < text.len() => return ClauseSearch::Found(lexer.end),
            Token::EndOfText if !is_open && text.ends_with('\n') => {
                return ClauseSearch::ResumeAt(text.len());
            }
            Token::EndOfText => return ClauseSearch::ResumeAt(settled),
            _ if lexer.start + LOOKAHEAD <= text.len() => settled = lexer.start,
            _ => {}
        }
        is_open = lexer.end == text.len();
    }
}

/// Converts the characters of every token that is not quoted.
pub fn convert_characters(text: &str, convert: impl Fn(char) -> char) -> String {
    let arena = Bump::new();
    let (mut lexer, mut out) = (Lexer::new(text, &arena), String::new());
    while !matches!(lexer.token, Token::EndOfText) {
        lexer.advance();
        out.push_str(&text[lexer.previous_end..lexer.start]);
        match lexer.spelling() {
            quoted if quoted.contains(['\'', '"', '`']) => out.push_str(quoted),
            plain => out.extend(plain.chars().map(&convert)),
        }
    }
    out
}
