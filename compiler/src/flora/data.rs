//! A shortcut from tokens to rows, for facts and molecules that hold only ground terms.
//!
//! Large files consist of these, and this reads them several times as fast as the parser and the
//! lowering. It gives exactly what they would, and leaves any other sentence, or error, to them.

use bumpalo::Bump;
use flora_format::{Offset, Term};

use super::lexer::{Kind, Lexer, Token};
use super::literal;
use super::parser::is_keyword;
use crate::data::{Batch, Data, Stretch};
use crate::logic::Name;

/// Deeper terms are left to the parser, which can take any.
const MOST_NESTING: u32 = 32;
/// So is an object or an invocation of more bytes, as the lowering limits how often it is repeated.
const LONGEST_REPEATED: u32 = 1024;

/// Adds the facts from `position` on that the stretch has tables for, and gives the position of
/// what follows them.
pub(super) fn read_rows(
    text: &str,
    mut position: usize,
    stretch: &Stretch<Name<'_>>,
    data: &mut Data,
) -> usize {
    let mut arena = Bump::new();
    loop {
        let mut lexer = Lexer::new(text, position);
        let (token, batch) = (lexer.token(), Batch::default());
        let mut reader = Facts { arena: &arena, text, lexer, token, stretch, batch };
        while !reader.batch.is_full() {
            let (args, rows) = (reader.batch.args.len(), reader.batch.rows.len());
            if reader.fact().is_none() || reader.batch.rows.len() == rows {
                reader.batch.args.truncate(args);
                reader.batch.rows.truncate(rows);
                data.add(&reader.batch);
                return position;
            }
            position = reader.advance().span.end as usize;
        }
        data.add(&reader.batch);
        arena.reset();
    }
}

/// Its methods give `None` where the text stops being plain data.
struct Facts<'a> {
    arena: &'a Bump,
    text: &'a str,
    lexer: Lexer<'a>,
    token: Token,
    stretch: &'a Stretch<Name<'a>>,
    /// The end of its arguments is also where terms are put together.
    batch: Batch<'a>,
}

impl<'a> Facts<'a> {
    /// A predicate's fact or a molecule, up to its full stop.
    fn fact(&mut self) -> Option<()> {
        let (start, offset) = (self.batch.args.len(), Offset(self.token.span.start));
        let name = self.application(0)?;
        if self.at(Kind::FullStop) {
            return self.state(Name::Predicate(name), start, offset);
        }
        self.expect_short(offset)?;
        let subject = self.apply(name, start);
        while !self.at(Kind::FullStop) {
            let relation = match self.advance().kind {
                Kind::Colon => Name::Member,
                Kind::DoubleColon => Name::Subclass,
                Kind::OpenBracket => {
                    while self.item(subject)? {}
                    continue;
                }
                _ => return None,
            };
            let start = self.batch.args.len();
            self.batch.args.push(subject);
            self.term(0)?;
            self.state(relation, start, offset)?;
        }
        Some(())
    }

    /// A method with its values. Gives whether the frame goes on.
    fn item(&mut self, object: Term<'a>) -> Option<bool> {
        let (start, offset) = (self.batch.args.len(), Offset(self.token.span.start));
        let name = self.symbol()?;
        self.batch.args.push(object);
        if self.eat(Kind::At) {
            self.expect(Kind::OpenParen)?;
            self.terms(0, Kind::CloseParen)?;
            self.expect_short(offset)?;
        }
        let Kind::Arrow(arrow) = self.advance().kind else { return None };
        let (invocation, is_set) = (start..self.batch.args.len(), self.eat(Kind::OpenBrace));
        self.term(0)?;
        self.state(Name::Method(arrow, name), start, offset)?;
        while is_set && !self.eat(Kind::CloseBrace) {
            let start = self.batch.args.len();
            self.expect(Kind::Comma)?;
            self.batch.args.extend_from_within(invocation.clone());
            self.term(0)?;
            self.state(Name::Method(arrow, name), start, offset)?;
        }
        match self.advance().kind {
            Kind::Semicolon | Kind::Comma => Some(true),
            Kind::CloseBracket => Some(false),
            _ => None,
        }
    }

    #[inline(always)]
    fn expect_short(&self, start: Offset) -> Option<()> {
        (self.token.span.start - start.0 <= LONGEST_REPEATED).then_some(())
    }

    /// Makes a row of the arguments from `start` on.
    #[inline(always)]
    fn state(&mut self, name: Name<'a>, start: usize, offset: Offset) -> Option<()> {
        let table = self.stretch.table(name, self.batch.args.len() - start)?;
        self.batch.rows.push((table, offset));
        Some(())
    }

    /// Adds a term to the arguments.
    fn term(&mut self, nesting: u32) -> Option<()> {
        let start = self.batch.args.len();
        let term = match self.token.kind {
            Kind::Number => self.number()?,
            Kind::Operator => match (self.advance().span.of(self.text), self.number()?) {
                ("-", Term::Int(value)) => Term::Int(-value),
                ("-", Term::Float(value)) => Term::Float(-value),
                _ => return None,
            },
            Kind::Name | Kind::Quoted => {
                let name = self.application(nesting)?;
                self.apply(name, start)
            }
            Kind::OpenBracket => {
                self.advance();
                if !self.eat(Kind::CloseBracket) {
                    self.terms(nesting, Kind::CloseBracket)?;
                }
                let list = Term::list(self.arena, &self.batch.args[start..], Term::NIL);
                self.batch.args.truncate(start);
                list
            }
            _ => return None,
        };
        self.batch.args.push(term);
        Some(())
    }

    fn terms(&mut self, nesting: u32, closing: Kind) -> Option<()> {
        if nesting == MOST_NESTING {
            return None;
        }
        loop {
            self.term(nesting + 1)?;
            if !self.eat(Kind::Comma) {
                return self.expect(closing);
            }
        }
    }

    /// A symbol. What it is applied to, if anything, is added to the arguments.
    #[inline(always)]
    fn application(&mut self, nesting: u32) -> Option<&'a str> {
        let end = self.token.span.end;
        let name = self.symbol()?;
        if self.token.span.start == end && self.eat(Kind::OpenParen) {
            self.terms(nesting, Kind::CloseParen)?;
        }
        Some(name)
    }

    /// Takes the arguments from `start` on.
    #[inline(always)]
    fn apply(&mut self, name: &'a str, start: usize) -> Term<'a> {
        if start == self.batch.args.len() {
            return Term::atom(name);
        }
        let term = Term::apply(self.arena, name, &self.batch.args[start..], Offset::NONE);
        self.batch.args.truncate(start);
        term
    }

    #[inline(always)]
    fn symbol(&mut self) -> Option<&'a str> {
        let token = self.advance();
        let spelling = token.span.of(self.text);
        match token.kind {
            Kind::Name if !is_keyword(spelling) => Some(spelling),
            Kind::Quoted => Some(literal::unquote(self.arena, spelling)),
            _ => None,
        }
    }

    #[inline(always)]
    fn number(&mut self) -> Option<Term<'a>> {
        let token = Some(self.advance()).filter(|token| token.kind == Kind::Number)?;
        literal::number(self.arena, token.span.of(self.text)).ok()
    }

    #[inline(always)]
    fn advance(&mut self) -> Token {
        std::mem::replace(&mut self.token, self.lexer.token())
    }

    #[inline(always)]
    fn at(&self, kind: Kind) -> bool {
        self.token.kind == kind
    }

    #[inline(always)]
    fn eat(&mut self, kind: Kind) -> bool {
        self.expect(kind).is_some()
    }

    #[inline(always)]
    fn expect(&mut self, kind: Kind) -> Option<()> {
        self.at(kind).then(|| _ = self.advance())
    }
}
