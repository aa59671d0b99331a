//! Backquoted Prolog. It is read as Prolog is, once each `?x` has become a variable.

use flora_format::text::{Reader, SyntaxError, read_term};
use flora_format::{Clause, Offset, Term};

use super::Lowering;
use super::goal::USER;
use crate::Diagnostic;
use crate::logic::Sentence;
use crate::pathlp::lexer::{name_length, protected_length};
use crate::prolog;
use crate::span::Span;
use crate::terms::{rebuilt, recurse};

/// Starts the Prolog name of a variable that was written with a question mark.
const MARK: &str = "_Q";

/// Prolog text, and for each of its bytes the position that it came from.
#[derive(Default)]
struct Rewritten {
    text: String,
    positions: Vec<u32>,
}

impl Rewritten {
    fn of(text: &str, tokens: &[Span]) -> Rewritten {
        let mut rewritten = Rewritten::default();
        for token in tokens {
            let (mut at, end, mut quoted_until) =
                (token.start as usize + 1, token.end as usize - 1, 0);
            while let Some(first) = text[at..end].chars().next() {
                let rest = &text[at..end];
                let is_code =
                    text[..at].ends_with("0'") || first == '\'' && text[..at].ends_with('0');
                if at >= quoted_until && matches!(first, '\'' | '"') && !is_code {
                    quoted_until = at + protected_length(rest);
                }
                let (piece, length) = match rest.as_bytes() {
                    [b'\\', b'\\' | b'?' | b'`', ..] => (&rest[1..2], 2),
                    [b'?', next @ ..]
                        if at >= quoted_until && !is_code && !next.starts_with(b"-") =>
                    {
                        match &rest[1..][..name_length(&rest[1..])] {
                            anonymous @ ("" | "_") => ("_", 1 + anonymous.len()),
                            _ => (MARK, 1),
                        }
                    }
                    _ => (&rest[..first.len_utf8()], first.len_utf8()),
                };
                rewritten.push(piece, at);
                at += length;
            }
            rewritten.push("\n", end);
        }
        rewritten
    }

    fn push(&mut self, piece: &str, position: usize) {
        self.text.push_str(piece);
        self.positions.resize(self.text.len(), position as u32);
    }

    fn position(&self, offset: u32) -> u32 {
        self.positions[self.positions.len().min(offset as usize + 1) - 1]
    }
}

impl<'a> Lowering<'a, '_> {
    /// A term or a goal that shares the sentence's variables.
    pub(super) fn prolog_term(&mut self, span: Span) -> Option<Term<'a>> {
        let (arena, rewritten) = (self.arena, Rewritten::of(self.text, &[span]));
        let read = read_term(arena.alloc_str(&rewritten.text), arena, &self.dialect.syntax);
        let clause = read.map_err(|error| self.prolog_error(error, &rewritten)).ok()?;
        let variables = clause.variables.iter().map(|name| match name.strip_prefix(MARK) {
            Some(name) => self.variables.named(arena.alloc_str(&format!("?{name}")), span),
            None if *name == "MODNAME" => self.own_module(self.origins.offset(span.start)),
            None => self.variables.fresh(),
        });
        let variables: Vec<_> = variables.collect();
        Some(self.relocated(clause.term, &rewritten, |number| variables[number as usize]))
    }

    pub(super) fn prolog_goal(&mut self, goal: Term<'a>, offset: Offset) {
        let goal = match goal.view() {
            Some((":-" | "?-", &[goal])) => goal,
            _ => goal,
        };
        self.call(":", &[Term::atom(USER), goal], offset);
    }

    /// Whatever module the file goes to, these go to Prolog's own.
    pub(super) fn prolog_clauses(&mut self, lines: &[Span]) {
        let (arena, rewritten) = (self.arena, Rewritten::of(self.text, lines));
        let mut reader = Reader::within(arena.alloc_str(&rewritten.text), arena);
        while let Some(read) = reader.clause(&self.dialect.syntax) {
            let Ok(clause) = read.map_err(|error| self.prolog_error(error, &rewritten)) else {
                continue;
            };
            let term = self.relocated(clause.term, &rewritten, Term::Var);
            if clause.variables.contains(&"MODNAME") {
                let hint = "a Prolog clause goes to `user`, whichever module loads it: pass the module as an argument";
                let start = rewritten.position(clause.offset.0);
                self.warn(Span { start, end: start }, "`MODNAME` is only a variable here", hint);
            }
            let offset = self.origins.offset(rewritten.position(clause.offset.0));
            match prolog::expand(
                arena,
                Clause { term, offset, ..clause },
                &mut self.dialect,
                &mut self.diagnostics,
            ) {
                Ok(clause) => {
                    let term = self.in_user(clause.term);
                    self.program.sentences.push(Sentence::Prolog(Clause { term, ..clause }));
                    let is_directive = matches!(term.view(), Some((":-", [_])));
                    self.program.sentences.extend(is_directive.then_some(Sentence::Stage));
                }
                Err(error) => self.diagnostics.push(error),
            }
        }
    }

    /// A clause, or the predicates that a directive declares.
    fn in_user(&self, term: Term<'a>) -> Term<'a> {
        let apply = |name, args: &[Term<'a>]| Term::apply(self.arena, name, args, term.offset());
        recurse(|| match term.view() {
            Some((":-", &[goal])) => match goal.view() {
                Some((name @ ("table" | "dynamic" | "meta_predicate"), &[specs])) => {
                    apply(":-", &[apply(name, &[self.in_user(specs)])])
                }
                _ => term,
            },
            Some((name @ ("," | "."), &[first, rest])) => {
                apply(name, &[first, rest].map(|it| self.in_user(it)))
            }
            Some(("as", &[specs, options])) => apply("as", &[self.in_user(specs), options]),
            _ if term == Term::NIL => term,
            _ => apply(":", &[Term::atom(USER), term]),
        })
    }

    fn relocated(
        &self,
        term: Term<'a>,
        from: &Rewritten,
        mut variable: impl Fn(u32) -> Term<'a>,
    ) -> Term<'a> {
        let moved = |offset: Offset| match offset {
            Offset::NONE => offset,
            Offset(at) => self.origins.offset(from.position(at)),
        };
        rebuilt(self.arena, term, &mut variable, &moved)
    }

    fn prolog_error(&mut self, error: SyntaxError, from: &Rewritten) {
        let span =
            Span { start: from.position(error.span.start), end: from.position(error.span.end) };
        self.diagnostics.push(Diagnostic { span: self.origins.range(span), ..error.into() });
    }
}
