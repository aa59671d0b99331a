//! Grammar rules (`Head --> Body`) to clauses, as in ISO's technical specification.

use bumpalo::Bump;
use flora_format::{Clause, LIST, NIL, Offset, Term};

use crate::Diagnostic;

/// The native stack that one step may need, and how much to add when less is left.
const STACK_MARGIN: usize = 64 << 10;
const STACK_SEGMENT: usize = 4 << 20;

/// The clause for `rule`, which is `head --> body`.
pub fn translate<'a>(
    arena: &'a Bump,
    rule: Clause<'a>,
    head: Term<'a>,
    body: Term<'a>,
) -> Result<Clause<'a>, Diagnostic> {
    let mut translator = Translator { arena, variables: rule.variables.to_vec() };
    let term = translator.rule(head, body, rule.offset)?;
    Ok(Clause { term, variables: arena.alloc_slice_copy(&translator.variables), ..rule })
}

type Translated<'a> = Result<Term<'a>, Diagnostic>;

/// The input before a phrase, and what is left after it.
type Ends<'a> = [Term<'a>; 2];

struct Translator<'a> {
    arena: &'a Bump,
    variables: Vec<&'a str>,
}

impl<'a> Translator<'a> {
    fn rule(&mut self, head: Term<'a>, body: Term<'a>, at: Offset) -> Translated<'a> {
        let (start, end) = (self.fresh(), self.fresh());
        if let Some((",", &[head, pushback])) = head.view() {
            let middle = self.fresh();
            let head = self.head(head, [start, end], at)?;
            let body = self.body(body, [start, middle], at)?;
            let pushback = self.pair("=", end, self.terminals(pushback, middle, at)?, at);
            return Ok(self.pair(":-", head, self.pair(",", body, pushback, at), at));
        }
        // Terminals that come first move into the head, where indexing sees them.
        let (input, body) = match body.view() {
            _ if is_list(body) => {
                return self.head(head, [self.terminals(body, end, at)?, end], at);
            }
            Some((",", &[first, rest])) if is_list(first) => {
                (self.terminals(first, start, at)?, rest)
            }
            _ => (start, body),
        };
        let head = self.head(head, [input, end], at)?;
        let body = self.body(body, [start, end], at)?;
        Ok(self.pair(":-", head, body, at))
    }

    fn head(&self, head: Term<'a>, ends: Ends<'a>, at: Offset) -> Translated<'a> {
        let (module, name) = match head.view() {
            Some((":", &[module, name])) => (Some(module), name),
            _ => (None, head),
        };
        let head = match name.view() {
            None
            | Some(
                (NIL | "!" | "{}", [])
                | ("{}" | "\\+", [_])
                | (LIST | "," | ";" | "|" | "->" | "*->", [_, _]),
            ) => {
                let message = "the head of a grammar rule must be a non-terminal";
                return Err(Diagnostic::error_at(name.offset().or(at), message)
                    .with_hint("write a name, with or without arguments, before `-->`"));
            }
            Some((name, args)) => self.extend(name, args, ends, at),
        };
        Ok(module.map_or(head, |module| self.pair(":", module, head, at)))
    }

    fn body(&mut self, body: Term<'a>, ends: Ends<'a>, at: Offset) -> Translated<'a> {
        let at = body.offset().or(at);
        stacker::maybe_grow(STACK_MARGIN, STACK_SEGMENT, || self.phrase(body, ends, at))
    }

    fn phrase(&mut self, body: Term<'a>, ends: Ends<'a>, at: Offset) -> Translated<'a> {
        let [start, end] = ends;
        let Some(view) = body.view() else {
            return match body {
                Term::Var(_) => Ok(self.extend("phrase", &[body], ends, at)),
                _ => Err(Diagnostic::error_at(at, "a number cannot be part of a grammar rule")
                    .with_hint("put a terminal in a list, as in `[1]`")),
            };
        };
        let (name, left, right) = match view {
            (name @ ("," | "->" | "*->"), &[first, second]) => {
                let middle = self.fresh();
                let first = self.body(first, [start, middle], at)?;
                (name, first, self.body(second, [middle, end], at)?)
            }
            (";" | "|", &[either, or]) => {
                (";", self.body(either, ends, at)?, self.body(or, ends, at)?)
            }
            ("\\+", &[negated]) => {
                let ends = [start, self.fresh()];
                let negation = Term::apply(self.arena, "\\+", &[self.body(negated, ends, at)?], at);
                (",", negation, self.pair("=", start, end, at))
            }
            ("{}", &[goal]) => (",", goal, self.pair("=", start, end, at)),
            ("!", []) => (",", body, self.pair("=", start, end, at)),
            ("{}", []) => ("=", start, end),
            (":", &[module, phrase]) => (":", module, self.body(phrase, ends, at)?),
            _ if is_list(body) => ("=", start, self.terminals(body, end, at)?),
            (name, args) => return Ok(self.extend(name, args, ends, at)),
        };
        Ok(self.pair(name, left, right, at))
    }

    /// The items of `list` in front of `rest`.
    fn terminals(&self, list: Term<'a>, rest: Term<'a>, at: Offset) -> Translated<'a> {
        match list.list_items() {
            (items, Term::Atom(NIL, _)) => Ok(Term::list(self.arena, &items, rest)),
            _ => Err(Diagnostic::error_at(list.offset().or(at), "terminals must be a whole list")
                .with_hint("write them as in `[a, b]` or `\"ab\"`")),
        }
    }

    fn extend(&self, name: &'a str, args: &[Term<'a>], ends: Ends<'a>, at: Offset) -> Term<'a> {
        Term::apply(self.arena, name, &[args, &ends].concat(), at)
    }

    fn pair(&self, name: &'a str, left: Term<'a>, right: Term<'a>, at: Offset) -> Term<'a> {
        Term::apply(self.arena, name, &[left, right], at)
    }

    fn fresh(&mut self) -> Term<'a> {
        self.variables.push("_");
        Term::Var(self.variables.len() as u32 - 1)
    }
}

fn is_list(term: Term<'_>) -> bool {
    matches!(term.view(), Some((NIL, []) | (LIST, [_, _])))
}
