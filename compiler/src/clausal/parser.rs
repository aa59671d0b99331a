//! Sentences, connectives and terms, by recursive descent. A [`Grammar`] reads the atoms.

use std::ops::{Deref, DerefMut};

use bumpalo::Bump;
use flora_format::{Offset, Term};
use rustc_hash::FxHashMap;

use super::tokens::Tokens;
use super::{Grammar, Notation};
use crate::Diagnostic;
use crate::flora::lexer::Kind;
use crate::flora::literal;
use crate::limits::{Allowance, MOST_NESTING, too_deep};
use crate::logic::{Atom, Formula};
use crate::terms::recurse;

pub(crate) type Parsed<T> = Result<T, Box<Diagnostic>>;

/// A sentence as it is written.
pub(super) struct Read<'a> {
    pub form: Form<'a>,
    /// In order of first appearance. Each `_` is another one.
    pub variables: Vec<Variable<'a>>,
    pub offset: Offset,
}

impl Read<'_> {
    /// Atoms share terms, and the check of safety goes through each of them.
    pub fn atoms_fit(&self, allowance: &mut Allowance) -> bool {
        let (heads, body) = match &self.form {
            Form::Rule { heads, body } if heads.len() == 1 && body.is_true() => return true,
            Form::Rule { heads, body } => (&heads[..], body),
            Form::Query(goal) => (&[][..], goal),
            Form::Directive(_) => return true,
        };
        let mut fits = heads.iter().all(|atom| allowance.spend_on_atom(atom));
        body.for_each_atom(&mut |atom| fits = fits && allowance.spend_on_atom(atom));
        fits
    }
}

pub(super) enum Form<'a> {
    Rule { heads: Vec<Atom<'a>>, body: Formula<'a> },
    Query(Formula<'a>),
    Directive(Term<'a>),
}

pub(super) struct Variable<'a> {
    pub name: &'a str,
    pub first: Offset,
    pub is_repeated: bool,
}

pub(crate) struct Parser<'a> {
    pub arena: &'a Bump,
    tokens: Tokens<'a>,
    variables: Vec<Variable<'a>>,
    numbers: FxHashMap<&'a str, u32>,
    commas_end_sentences: bool,
    pub(super) allowance: Allowance,
}

impl<'a> Deref for Parser<'a> {
    type Target = Tokens<'a>;

    fn deref(&self) -> &Tokens<'a> {
        &self.tokens
    }
}

impl<'a> DerefMut for Parser<'a> {
    fn deref_mut(&mut self) -> &mut Tokens<'a> {
        &mut self.tokens
    }
}

impl<'a> Parser<'a> {
    pub(super) fn new(arena: &'a Bump, text: &'a str, notation: &'static Notation) -> Self {
        Parser {
            arena,
            tokens: Tokens::new(text, notation),
            variables: Vec::new(),
            numbers: FxHashMap::default(),
            allowance: Allowance::default(),
            commas_end_sentences: notation.and != ",",
        }
    }

    /// The next sentence, or `None` at the end. After an error, reading goes on past that sentence.
    pub(super) fn sentence<G: Grammar>(&mut self) -> Option<Parsed<Read<'a>>> {
        if self.token.kind == Kind::EndOfText || self.allowance.is_overdrawn() {
            return None;
        }
        let offset = self.open_sentence();
        let form = self.form::<G>();
        self.allowance.extend_to(self.token.span.start);
        while !self.at_end_of_sentence() && self.token.kind != Kind::EndOfText {
            self.advance();
        }
        self.advance();
        let variables = std::mem::take(&mut self.variables);
        self.numbers = FxHashMap::default();
        Some(form.map(|form| Read { form, variables, offset }))
    }

    /// The whole text as one query, whose mark and full stop are optional.
    pub(super) fn lone_query<G: Grammar>(&mut self) -> Parsed<Read<'a>> {
        let offset = self.open_sentence();
        self.commas_end_sentences = false;
        self.eat_query_mark();
        let form = Form::Query(self.formula::<G>()?);
        self.allowance.extend_to(self.token.span.start);
        if self.at(G::NOTATION.neck) {
            return Err(self.error("a rule is not a query", "put the rule in a file"));
        }
        let is_ended = self.token.kind == Kind::FullStop && self.eat(".");
        match self.token.kind {
            Kind::EndOfText => {
                Ok(Read { form, variables: std::mem::take(&mut self.variables), offset })
            }
            _ if is_ended => {
                Err(self.error("the query goes on after its full stop", "give one at a time"))
            }
            _ => Err(self.expected(&format!("`{}` or the end of the query", G::NOTATION.and))),
        }
    }

    fn open_sentence(&mut self) -> Offset {
        self.allowance.open(self.token.span);
        self.offset()
    }

    /// A grammar asks for this before it makes more symbols than it has read.
    pub fn make_room(&mut self, symbols: usize) -> Parsed<()> {
        self.allowance.extend_to(self.token.span.start);
        match self.allowance.spend(symbols) {
            true => Ok(()),
            false => Err(Allowance::refusal(self.offset().0).into()),
        }
    }

    fn form<G: Grammar>(&mut self) -> Parsed<Form<'a>> {
        let &Notation { neck, and, .. } = G::NOTATION;
        let (form, next) = if self.eat_query_mark() {
            (Form::Query(self.formula::<G>()?), and)
        } else if let Some(goal) = G::directive(self) {
            (Form::Directive(goal), ",")
        } else {
            let heads = G::head(self)?;
            match self.eat(neck) {
                // A body may be empty.
                true if !self.at_end_of_sentence() => {
                    (Form::Rule { heads, body: self.formula::<G>()? }, and)
                }
                _ => (Form::Rule { heads, body: Formula::TRUE }, neck),
            }
        };
        if self.at_end_of_sentence() {
            return Ok(form);
        }
        let mut error = self.expected(&format!("`{next}` or a full stop"));
        if self.token.kind == Kind::EndOfText {
            error.hint = Some("end the sentence with `.`".into());
        }
        Err(error)
    }

    fn eat_query_mark(&mut self) -> bool {
        let mark = self.notation.query;
        self.eat("?-") || self.eat(mark)
    }

    fn at_end_of_sentence(&self) -> bool {
        self.token.kind == Kind::FullStop
            || self.commas_end_sentences && self.depth == 0 && self.at(",")
    }

    fn formula<G: Grammar>(&mut self) -> Parsed<Formula<'a>> {
        let Some(or) = G::NOTATION.or else { return self.conjunction::<G>() };
        Ok(match self.separated(or, Self::conjunction::<G>)?[..] {
            [only] => only,
            ref branches => Formula::Or(self.arena.alloc_slice_copy(branches)),
        })
    }

    fn conjunction<G: Grammar>(&mut self) -> Parsed<Formula<'a>> {
        let mut goals = Vec::new();
        loop {
            let goal = if self.at("(") {
                self.bracketed(")", Self::formula::<G>)?
            } else {
                G::goal(self)?
            };
            goals.push(goal);
            if self.at_end_of_sentence() || !self.eat(G::NOTATION.and) && !self.eat(",") {
                return Ok(Formula::and(self.arena, &goals));
            }
        }
    }

    /// What `parse` reads between the current token and `closer`. Every cycle of a grammar must
    /// pass through here.
    pub fn bracketed<T>(
        &mut self,
        closer: &str,
        parse: impl FnOnce(&mut Self) -> Parsed<T>,
    ) -> Parsed<T> {
        if self.depth == MOST_NESTING {
            return Err(too_deep(self.token.span.range()));
        }
        self.advance();
        let inside = recurse(|| parse(self))?;
        if self.eat(closer) { Ok(inside) } else { Err(self.expected(&format!("`{closer}`"))) }
    }

    /// One or more of what `parse` reads.
    pub fn separated<T>(
        &mut self,
        separator: &str,
        mut parse: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        let mut items = vec![parse(self)?];
        while self.eat(separator) {
            items.push(parse(self)?);
        }
        Ok(items)
    }

    /// Any number of what `parse` reads, between the current token and `closer`.
    pub fn list<T>(
        &mut self,
        separator: &str,
        closer: &str,
        parse: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        self.bracketed(closer, |parser| {
            let items =
                if parser.at(closer) { vec![] } else { parser.separated(separator, parse)? };
            match parser.at(closer) {
                true => Ok(items),
                false => Err(parser.expected(&format!("`{separator}` or `{closer}`"))),
            }
        })
    }

    pub fn at_term(&self) -> bool {
        use Kind::{Name, Number, Quoted, String, Variable};
        matches!(self.token.kind, Name | Quoted | String | Number | Variable)
            || self.at("-") && self.peek().starts_with(|first: char| first.is_ascii_digit())
    }

    pub fn at_symbol(&self) -> bool {
        matches!(self.token.kind, Kind::Name | Kind::Quoted)
    }

    /// A constant or a variable, or a compound where the notation has functions.
    pub fn term(&mut self) -> Parsed<Term<'a>> {
        if !self.at_term() {
            return Err(self.expected("a term"));
        }
        let (kind, offset) = (self.token.kind, self.offset());
        if self.at_symbol() && self.notation.has_functions {
            let (name, args) = self.application()?;
            return Ok(Term::apply(self.arena, name, &args, offset));
        }
        let term = match kind {
            Kind::Variable => self.variable(),
            Kind::Name | Kind::Quoted | Kind::String => Term::Atom(self.symbol(), offset),
            _ => self.number()?,
        };
        if self.at("(") && !self.notation.has_functions && matches!(term, Term::Atom(..)) {
            let error = Diagnostic::error_at(offset, "this language has no compound terms");
            return Err(error.with_hint("give each part an argument of its own").into());
        }
        Ok(term)
    }

    /// A symbol, and its arguments if it has any.
    pub(super) fn application(&mut self) -> Parsed<(&'a str, Vec<Term<'a>>)> {
        let name = self.symbol();
        Ok((name, if self.at("(") { self.list(",", ")", Self::term)? } else { Vec::new() }))
    }

    fn symbol(&mut self) -> &'a str {
        match self.token.kind {
            Kind::Name => self.advance(),
            _ => literal::unquote(self.arena, self.tokens.advance()),
        }
    }

    fn number(&mut self) -> Parsed<Term<'a>> {
        let is_negative = self.eat("-");
        let value = literal::number(self.arena, self.spelling())
            .map_err(|message| Diagnostic::error(self.token.span.range(), message))?;
        self.advance();
        Ok(is_negative.then(|| value.negated(self.arena)).flatten().unwrap_or(value))
    }

    fn variable(&mut self) -> Term<'a> {
        let (first, name, fresh) = (self.offset(), self.advance(), self.variables.len() as u32);
        let number = if name == "_" { fresh } else { *self.numbers.entry(name).or_insert(fresh) };
        match self.variables.get_mut(number as usize) {
            Some(known) => known.is_repeated = true,
            None => self.variables.push(Variable { name, first, is_repeated: false }),
        }
        Term::Var(number)
    }
}
