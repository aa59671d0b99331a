//! A shortcut from tokens to rows, for the facts `a.b[c];`, `a:b;` and `a::b;` over constants.
//!
//! It gives exactly what the parser and the lowering would, and leaves all else to them.

use bumpalo::Bump;
use flora_format::Term;

use super::lexer::{Kind, Lexer, Token};
use super::literal;
use super::lower::EDGE;
use super::preprocessor::Origins;
use super::syntax::is_reserved;
use crate::data::{Batch, Data, Stretch};
use crate::logic::Name;

/// Adds the facts from `position` on that the stretch has tables for, and gives the position of
/// what follows them.
pub(super) fn read_rows(
    text: &str,
    mut position: usize,
    origins: &Origins,
    stretch: &Stretch<Name<'_>>,
    data: &mut Data,
) -> usize {
    let (arena, mut lexer) = (Bump::new(), Lexer::new(text, position));
    let mut batch = Batch::default();
    while let Some(Fact { name, args, at, end }) = fact(&arena, text, &mut lexer)
        && let Some(table) = stretch.table(name, args.len())
    {
        batch.push(table, &args, origins.offset(at));
        position = end as usize;
        if batch.is_full() {
            data.add(&batch);
            batch.args.clear();
            batch.rows.clear();
        }
    }
    data.add(&batch);
    position
}

struct Fact<'a> {
    name: Name<'a>,
    args: [Term<'a>; 2],
    at: u32,
    end: u32,
}

#[inline]
fn fact<'a>(arena: &'a Bump, text: &'a str, lexer: &mut Lexer<'a>) -> Option<Fact<'a>> {
    let constant = |Token { kind, span }| match (kind, span.of(text)) {
        (Kind::Name, name) if !is_reserved(name) => Some(Term::atom(name)),
        (Kind::Quoted, quoted) => literal::unquote(arena, quoted).ok().map(Term::atom),
        (Kind::Number, digits) => literal::number(arena, digits).ok(),
        _ => None,
    };
    let expect = |token: Token, symbol| (token.kind == Kind::Symbol(symbol)).then_some(token.span);
    let [first, symbol, second] = [(); 3].map(|()| lexer.token());
    let (name, last, at) = match symbol.kind {
        Kind::Symbol(":") => (Name::Member, second, first),
        Kind::Symbol("::") => (Name::Subclass, second, first),
        Kind::Symbol(".") if symbol.span.end == second.span.start => {
            let [open, value, close] = [(); 3].map(|()| lexer.token());
            expect(open, "[").and(expect(close, "]"))?;
            (Name::Method(EDGE, constant(second)?.view()?.0), value, second)
        }
        _ => return None,
    };
    let end = expect(lexer.token(), ";")?.end;
    Some(Fact { name, args: [constant(first)?, constant(last)?], at: at.span.start, end })
}
