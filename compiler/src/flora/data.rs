//! A shortcut from tokens to the logic IR for molecules that hold only constants.
//!
//! Large files consist of these, and this reads them several times as fast as the parser and the
//! lowering. It gives exactly what they would, and leaves any other sentence, or error, to them.

use bumpalo::Bump;
use flora_format::{Offset, Term};

use super::lexer::{Kind, Lexer};
use super::literal;
use super::parser::is_keyword;
use crate::logic::{Atom, Formula, Program, Relation, Rule, Sentence};

/// Adds the facts from `position` on to `program`, and gives the position of what follows them.
pub(super) fn read_facts<'a>(
    arena: &'a Bump,
    text: &'a str,
    mut position: usize,
    program: &mut Program<'a>,
) -> usize {
    let lexer = Lexer::new(text, position);
    let mut reader = Facts { arena, text, lexer, sentences: &mut program.sentences };
    loop {
        let count = reader.sentences.len();
        if reader.fact() != Some(Kind::FullStop) || reader.sentences.len() == count {
            reader.sentences.truncate(count);
            return position;
        }
        position = reader.lexer.position();
    }
}

/// Its methods give `None` where the text stops being plain data.
struct Facts<'a, 'p> {
    arena: &'a Bump,
    text: &'a str,
    lexer: Lexer<'a>,
    sentences: &'p mut Vec<Sentence<'a>>,
}

impl<'a> Facts<'a, '_> {
    /// A molecule. Gives the token after it.
    fn fact(&mut self) -> Option<Kind> {
        let subject @ Term::Atom(name, offset) = self.constant()? else { return None };
        if is_keyword(name) {
            return None;
        }
        loop {
            let relation = match self.next() {
                Kind::Colon => Relation::Member,
                Kind::DoubleColon => Relation::Subclass,
                Kind::OpenBracket => {
                    while self.item(subject)? {}
                    continue;
                }
                other => return Some(other),
            };
            let class = self.constant()?;
            self.state(relation, self.arena.alloc([subject, class]), offset);
        }
    }

    /// A method with its values. Gives whether the frame goes on.
    fn item(&mut self, object: Term<'a>) -> Option<bool> {
        let name @ Term::Atom(_, offset) = self.constant()? else { return None };
        let Kind::Arrow(arrow) = self.next() else { return None };
        let is_set =
            self.text[self.lexer.position()..].starts_with('{') && self.next() == Kind::OpenBrace;
        loop {
            let value = self.constant()?;
            self.state(Relation::Method { arrow, name }, self.arena.alloc([object, value]), offset);
            match is_set.then(|| self.next()) {
                Some(Kind::Comma) => {}
                None | Some(Kind::CloseBrace) => break,
                Some(_) => return None,
            }
        }
        match self.next() {
            Kind::Semicolon | Kind::Comma => Some(true),
            Kind::CloseBracket => Some(false),
            _ => None,
        }
    }

    #[inline(always)]
    fn constant(&mut self) -> Option<Term<'a>> {
        let token = self.lexer.token();
        let (spelling, offset) = (token.span.of(self.text), Offset(token.span.start));
        match token.kind {
            Kind::Name => Some(Term::Atom(spelling, offset)),
            Kind::Quoted => Some(Term::Atom(literal::unquote(self.arena, spelling), offset)),
            Kind::Number => literal::number(self.arena, spelling).ok(),
            _ => None,
        }
    }

    #[inline(always)]
    fn next(&mut self) -> Kind {
        self.lexer.token().kind
    }

    #[inline]
    fn state(&mut self, relation: Relation<'a>, args: &'a [Term<'a>], offset: Offset) {
        let head = Atom { relation, args, offset };
        let rule = Rule { head, body: &Formula::TRUE, variables: &[], ordered: false };
        self.sentences.push(Sentence::Rule(rule));
    }
}
