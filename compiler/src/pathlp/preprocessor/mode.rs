//! The pieces of a text as macros see them: words, comments, and the text that is safe from them.

use super::{Outcome, first_word};
use crate::pathlp::lexer::{is_in_name, line_length, name_length, protected_length, quoted_length};

/// Every piece of text is compared with each delimiter, so they must be few and short.
const MOST_KINDS: usize = 16;
const LONGEST_DELIMITER: usize = 64;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Piece {
    Word,
    Comment,
    /// A comment that only the preprocessor knows.
    Hidden,
    Other,
}

/// What `#mode` has added: where text is hidden or protected, by its start and its end.
#[derive(Clone, Default)]
pub(super) struct Mode(Vec<(Piece, String, String)>);

impl Mode {
    /// The first piece of a text that is not empty, and its length.
    pub fn piece(&self, text: &str) -> (Piece, usize) {
        let through = |start: &str, end: &str| match text[start.len()..].find(end) {
            Some(at) if end == "\n" => start.len() + at,
            Some(at) => start.len() + at + end.len(),
            None => text.len(),
        };
        if let Some((piece, start, end)) = self.0.iter().rfind(|it| text.starts_with(&it.1)) {
            return (*piece, through(start, end));
        }
        let mut lengths = text.chars().map(char::len_utf8);
        match text.as_bytes() {
            [b'%', ..] => (Piece::Comment, line_length(text)),
            [b'/', b'*', ..] => (Piece::Comment, through("/*", "*/")),
            [b'\'' | b'"', ..] => (Piece::Other, protected_length(text)),
            [b'?', ..] => (Piece::Other, 1 + name_length(&text[1..])),
            [b'&', b'&', ..] => (Piece::Other, 2),
            [b'&', next, ..] if *next != b'\n' => (Piece::Other, lengths.take(2).sum()),
            _ if text.starts_with(is_in_name) => (Piece::Word, name_length(text)),
            _ => (Piece::Other, lengths.next().unwrap_or(0)),
        }
    }

    pub fn without_comments(&self, mut text: &str) -> String {
        let mut kept = String::new();
        while !text.is_empty() {
            let (piece, length) = self.piece(text);
            kept += if let Piece::Comment | Piece::Hidden = piece { " " } else { &text[..length] };
            text = &text[length..];
        }
        kept.trim().to_owned()
    }

    /// The arguments between the parentheses that `text` starts with, and the length of it all.
    pub fn arguments<'t>(&self, text: &'t str) -> Option<(Vec<&'t str>, usize)> {
        let (mut arguments, mut start, mut at, mut depth) = (Vec::new(), 1, 1, 0u32);
        while at < text.len() {
            let piece = &text[at..][..self.piece(&text[at..]).1];
            at += piece.len();
            match piece {
                "(" | "[" | "{" => depth += 1,
                "," | ")" if depth == 0 => {
                    arguments.push(text[std::mem::replace(&mut start, at)..at - 1].trim());
                    if piece == ")" {
                        return Some((if arguments == [""] { Vec::new() } else { arguments }, at));
                    }
                }
                ")" | "]" | "}" => depth = depth.saturating_sub(1),
                _ => {}
            }
        }
        None
    }

    /// Follows `#mode`. The modes that it has `saved` are a stack.
    pub fn change(&mut self, text: &str, saved: &mut Vec<Mode>) -> Outcome<()> {
        let (command, rest) = first_word(text);
        match (command, first_word(rest).0, &strings(rest)[..]) {
            ("standard", "pathlp" | "prolog" | "Prolog" | "default", _) => *self = Mode::default(),
            ("standard", "C" | "cpp", _) => {
                *self = Mode(vec![(Piece::Hidden, "//".into(), "\n".into())])
            }
            ("save" | "push", ..) => saved.push(self.clone()),
            ("restore" | "pop", ..) => *self = saved.pop().ok_or("no mode has been saved")?,
            ("comment" | "string", _, [start, end, ..]) if !start.is_empty() && !end.is_empty() => {
                self.0.retain(|known| known.1 != *start);
                if self.0.len() == MOST_KINDS {
                    return Err(format!("`#mode` can add at most {MOST_KINDS} kinds of text"));
                } else if start.len().max(end.len()) > LONGEST_DELIMITER {
                    return Err(format!("a delimiter has at most {LONGEST_DELIMITER} bytes"));
                }
                let piece = if command == "comment" { Piece::Hidden } else { Piece::Other };
                self.0.push((piece, start.clone(), end.clone()));
            }
            ("nocomment" | "nostring", _, start) => {
                self.0.retain(|it| start.first().is_some_and(|s| *s != it.1))
            }
            _ => {
                return Err("`#mode` takes `standard pathlp`, `standard C`, `push`, `pop`, \
                    `comment \"start\" \"end\"`, `string \"start\" \"end\"`, `nocomment` or `nostring`"
                    .to_owned());
            }
        }
        Ok(())
    }
}

/// The texts in double quotes.
fn strings(mut text: &str) -> Vec<String> {
    let mut found = Vec::new();
    while let Some(start) = text.find('"')
        && let Ok(length) = quoted_length(&text[start..])
    {
        found.push(text[start + 1..start + length - 1].replace("\\n", "\n").replace("\\\"", "\""));
        text = &text[start + length..];
    }
    found
}
