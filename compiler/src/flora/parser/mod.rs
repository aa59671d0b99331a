//! Reads FLORA text a sentence at a time, by recursive descent.
//!
//! `formula` has the connectives and operators, `reference` all that binds tighter, and `errors`
//! the wording of what went wrong.

mod errors;
mod formula;
mod reference;

use bumpalo::Bump;
use bumpalo::collections::Vec;
use rustc_hash::FxHashMap;

pub(crate) use errors::{flaw, stray, unexpected};
pub(super) use formula::is_keyword;

use super::lexer::{Kind, Lexer, Token, start_of};
use super::syntax::{Expr, Form, Node, Sentence, Variable};
use crate::limits::{MOST_NESTING, too_deep};
use crate::span::Span;
use crate::terms::recurse;
use crate::{Diagnostic, Diagnostics};

/// Up to this many variables, searching them is faster than hashing.
const FEW_VARIABLES: usize = 16;
/// The directives that are written before their operand, like operators.
const DIRECTIVE_WORDS: [&str; 6] = ["arguments", "dynamic", "export", "import", "index", "table"];

type Parsed<T> = Result<T, Box<Diagnostic>>;

/// The sentences of one text.
pub(super) struct Reader<'a> {
    text: &'a str,
    /// Where the next sentence starts.
    pub position: usize,
    /// Whether the one error about `?X` has been given.
    met_later_syntax: bool,
}

impl<'a> Reader<'a> {
    pub fn new(text: &'a str) -> Self {
        Reader { text, position: start_of(text), met_later_syntax: false }
    }

    /// The next sentence that has no syntax error. Those that have one are reported and skipped.
    pub fn sentence<'t>(&mut self, tree: &'t Bump, report: &mut Diagnostics) -> Option<Sentence<'t>>
    where
        'a: 't,
    {
        loop {
            let mut parser = Parser::new(self.text, self.position, tree, report);
            if parser.at(Kind::EndOfText) {
                return None;
            }
            let parsed = parser.sentence();
            if let Some(sentence) = self.finish(parser, parsed) {
                return Some(sentence);
            }
        }
    }

    /// The whole text as one query, whose `?-` and full stop are optional.
    pub fn query<'t>(mut self, tree: &'t Bump, report: &mut Diagnostics) -> Option<Sentence<'t>>
    where
        'a: 't,
    {
        let mut parser = Parser::new(self.text, self.position, tree, report);
        let parsed = parser.lone_query();
        if parsed.is_ok() && parser.at(Kind::EndOfText) {
            parser
                .mistaken_division()
                .into_iter()
                .for_each(|warning| parser.diagnostics.push(warning));
        }
        self.finish(parser, parsed)
    }

    /// Moves past the sentence's full stop, and reports its error if it has one.
    fn finish<'t>(
        &mut self,
        mut parser: Parser<'t, '_>,
        parsed: Parsed<Form<'t>>,
    ) -> Option<Sentence<'t>> {
        let mut later_variable = None;
        while !parser.at(Kind::FullStop) && !parser.at(Kind::EndOfText) {
            let token = parser.advance();
            later_variable =
                later_variable.or((token.kind == Kind::LaterVariable).then_some(token));
        }
        self.position = parser.token.span.end as usize;
        match (parsed, later_variable) {
            (Ok(form), _) => {
                let span = parser.span_from(parser.start);
                return Some(Sentence {
                    form,
                    variables: parser.variables.into_bump_slice(),
                    span,
                });
            }
            (Err(error), None) => parser.diagnostics.push(*error),
            (Err(_), Some(_)) if self.met_later_syntax => {}
            (Err(_), Some(token)) => {
                self.met_later_syntax = true;
                parser.diagnostics.push(errors::later_syntax(self.text, token.span));
            }
        }
        None
    }
}

/// The state of reading one sentence.
struct Parser<'t, 'd> {
    text: &'t str,
    tree: &'t Bump,
    /// For errors that do not stop the sentence from being read.
    diagnostics: &'d mut Diagnostics,
    lexer: Lexer<'t>,
    token: Token,
    start: u32,
    previous_end: u32,
    variables: Vec<'t, Variable>,
    /// The variables after the first few.
    more_variables: FxHashMap<&'t str, usize>,
    nesting: usize,
    in_aggregate: bool,
}

impl<'t, 'd> Parser<'t, 'd> {
    fn new(text: &'t str, at: usize, tree: &'t Bump, diagnostics: &'d mut Diagnostics) -> Self {
        let mut lexer = Lexer::new(text, at);
        let token = lexer.token();
        Parser {
            text,
            tree,
            diagnostics,
            lexer,
            token,
            start: token.span.start,
            previous_end: token.span.start,
            variables: Vec::new_in(tree),
            more_variables: FxHashMap::default(),
            nesting: 0,
            in_aggregate: false,
        }
    }

    fn sentence(&mut self) -> Parsed<Form<'t>> {
        let form = if self.eat(Kind::Query) {
            Form::Query(self.body()?)
        } else if self.eat(Kind::If) {
            Form::Directive(self.directive()?)
        } else {
            let head = self.formula()?;
            Form::Rule { head, body: if self.eat(Kind::If) { Some(self.body()?) } else { None } }
        };
        if self.at(Kind::FullStop) { Ok(form) } else { Err(self.missing_full_stop()) }
    }

    fn lone_query(&mut self) -> Parsed<Form<'t>> {
        self.eat(Kind::Query);
        let goal = self.formula()?;
        if self.spelling() == ":-" {
            let hint = "put the rule in a file, or add it with `assert((Head :- Body))`";
            return Err(self.error("a rule is not a query", hint));
        }
        if !self.eat(Kind::FullStop) && !self.at(Kind::EndOfText) {
            return Err(self.expected("an operator, `,` or the end of the query"));
        }
        if !self.at(Kind::EndOfText) {
            let hint = "give one query at a time, or join the goals with `,`";
            return Err(self.error("the query goes on after its full stop", hint));
        }
        Ok(Form::Query(goal))
    }

    fn body(&mut self) -> Parsed<Expr<'t>> {
        if self.at(Kind::FullStop) { Ok(self.nothing()) } else { self.formula() }
    }

    fn directive(&mut self) -> Parsed<Expr<'t>> {
        if !DIRECTIVE_WORDS.contains(&self.spelling()) || self.is_applied() {
            return self.formula();
        }
        let word = self.leaf(Node::Name);
        let mut operand = self.formula()?;
        for preposition in ["as", "from"] {
            if self.eat_word(preposition) {
                let complement = self.formula()?;
                operand = self.infix(preposition, operand, complement);
            }
        }
        let node = Node::Apply(self.tree.alloc(word), self.tree.alloc([operand]));
        Ok(self.close(word.span.start, node))
    }

    fn at_meta_variable(&self) -> bool {
        self.at(Kind::At) && {
            let next = self.peek();
            next.kind == Kind::Variable && next.span.start == self.token.span.end
        }
    }

    /// Reads a variable or a meta variable, at a place that is `local` to an aggregate or not.
    fn variable(&mut self, local: bool) -> Expr<'t> {
        let start = self.token.span.start;
        let node = if self.eat(Kind::At) { Node::MetaVariable } else { Node::Variable };
        self.token.span.start = start;
        let (name, span, count) = (self.spelling(), self.token.span, self.variables.len());
        let mut few = self.variables.iter().take(FEW_VARIABLES);
        let number = match few.position(|known| known.span.of(self.text) == name) {
            _ if name == "_" || name == "@_" => count,
            Some(number) => number,
            None if count < FEW_VARIABLES => count,
            None => *self.more_variables.entry(name).or_insert(count),
        };
        match self.variables.get_mut(number) {
            Some(known) => *known = Variable { span, local: local && known.local, repeated: true },
            None => self.variables.push(Variable { span, local, repeated: false }),
        }
        self.leaf(node(number as u32))
    }

    /// Every cycle of the grammar passes through here.
    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.nesting == MOST_NESTING {
            return Err(too_deep(self.token.span.range()));
        }
        self.nesting += 1;
        let parsed = recurse(|| parse(self));
        self.nesting -= 1;
        parsed
    }

    fn advance(&mut self) -> Token {
        self.previous_end = self.token.span.end;
        std::mem::replace(&mut self.token, self.lexer.token())
    }

    fn peek(&self) -> Token {
        { self.lexer }.token()
    }

    fn at(&self, kind: Kind) -> bool {
        self.token.kind == kind
    }

    fn eat(&mut self, kind: Kind) -> bool {
        let found = self.at(kind);
        if found {
            self.advance();
        }
        found
    }

    fn eat_word(&mut self, word: &str) -> bool {
        self.spelling() == word && self.eat(self.token.kind)
    }

    fn expect(&mut self, kind: Kind, wanted: &str) -> Parsed<()> {
        if self.eat(kind) { Ok(()) } else { Err(self.expected(wanted)) }
    }

    /// The text of the current token.
    fn spelling(&self) -> &'t str {
        self.token.span.of(self.text)
    }

    /// Whether `(` follows the current token with no space between.
    fn is_applied(&self) -> bool {
        self.text[self.token.span.end as usize..].starts_with('(')
    }

    /// Takes the current token as a whole expression.
    fn leaf(&mut self, node: Node<'t>) -> Expr<'t> {
        Expr { node, span: self.advance().span }
    }

    /// The expression from `start` through the last token taken.
    fn close(&self, start: u32, node: Node<'t>) -> Expr<'t> {
        Expr { node, span: self.span_from(start) }
    }

    fn span_from(&self, start: u32) -> Span {
        Span { start, end: self.previous_end }
    }

    /// The empty conjunction.
    fn nothing(&self) -> Expr<'t> {
        self.close(self.previous_end, Node::And(&[]))
    }

    fn infix(&self, operator: &'static str, left: Expr<'t>, right: Expr<'t>) -> Expr<'t> {
        self.close(left.span.start, Node::Infix(operator, self.tree.alloc([left, right])))
    }

    /// One or more of what `parse` reads, with commas between.
    fn comma_separated(
        &mut self,
        mut parse: impl FnMut(&mut Self) -> Parsed<Expr<'t>>,
    ) -> Parsed<&'t mut [Expr<'t>]> {
        let mut items = Vec::with_capacity_in(4, self.tree);
        loop {
            items.push(parse(self)?);
            if !self.eat(Kind::Comma) {
                return Ok(items.into_bump_slice_mut());
            }
        }
    }
}
