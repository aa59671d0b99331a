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

/// Converts each character into one other, except in tokens that `text` itself has in quotes.
pub fn convert_characters(text: &str, convert: impl Fn(char) -> char) -> String {
    let (arena, converted) = (Bump::new(), text.chars().map(convert).collect::<String>());
    let first_token = |text| {
        let mut lexer = Lexer::new(text, &arena);
        lexer.advance();
        lexer.span()
    };
    // What is left of both texts, from the same character on.
    let (mut plain, mut changed, mut out) = (text, converted.as_str(), String::new());
    while !changed.is_empty() {
        let token = first_token(changed);
        let is_in_both = |quote| plain.starts_with(quote) && changed.starts_with(quote);
        let piece = if token.start > 0 {
            &changed[..token.start]
        } else if ["'", "\"", "`", "0'"].into_iter().any(is_in_both) {
            &plain[first_token(plain)]
        } else {
            &changed[token]
        };
        out.push_str(piece);
        (plain, changed) = (skip_as_many(plain, piece), skip_as_many(changed, piece));
    }
    out
}

/// `text` without as many characters as `piece` has.
fn skip_as_many<'t>(text: &'t str, piece: &str) -> &'t str {
    let mut characters = text.chars();
    piece.chars().for_each(|_| _ = characters.next());
    characters.as_str()
}
