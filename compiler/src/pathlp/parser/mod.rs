//! Tokens to sentences.

mod expression;

use crate::flora::stray;
use bumpalo::Bump;
use flora_format::text::typographic_closer;

use super::lexer::{Kind, Lexer, Token, ends_clause, ends_line, sentence_end};
use super::preprocessor::Origins;
use super::syntax::{DISJUNCTION, Expr, Form, Node, Sentence, Voice};
use crate::span::Span;
use crate::{Diagnostic, Diagnostics};

type Parsed<T> = Result<T, Box<Diagnostic>>;

pub(super) struct Parser<'a> {
    text: &'a str,
    origins: &'a Origins,
    /// Where the next sentence starts.
    pub position: usize,
    /// How far a sentence with an error has got. A bracket that it does not close may have taken
    /// the next sentences for its own, so all of those are read again, strictly.
    strict_until: usize,
}

impl<'a> Parser<'a> {
    pub fn new(text: &'a str, origins: &'a Origins) -> Self {
        Parser { text, origins, position: 0, strict_until: 0 }
    }

    /// The next sentence that has no error.
    pub fn sentence<'t>(
        &mut self,
        tree: &'t Bump,
        found: &mut Diagnostics,
    ) -> Option<Sentence<'t>> {
        loop {
            let mut reader = self.reader(tree, self.position < self.strict_until);
            while reader.eat(";") {}
            if reader.token.kind == Kind::End {
                return None;
            }
            let start = reader.token.span.start as usize;
            let outcome = reader.sentence();
            if outcome.is_err() && !reader.is_strict {
                self.strict_until = reader.token.span.end as usize + 1;
                continue;
            }
            found.append(reader.warnings);
            match outcome {
                Ok(sentence) => {
                    self.position = sentence.span.end as usize;
                    return Some(sentence);
                }
                Err(error) => found.push(*error),
            }
            self.position =
                sentence_end(&self.text[start..]).map_or(self.text.len(), |it| start + it);
        }
    }

    /// One query, whose `?-` and `;` are optional.
    pub fn query<'t>(&self, tree: &'t Bump, found: &mut Diagnostics) -> Option<Sentence<'t>> {
        self.reader(tree, false).lone_query().map_err(|error| found.push(*error)).ok()
    }

    fn reader<'t>(&self, tree: &'t Bump, is_strict: bool) -> Reader<'a, 't> {
        let mut lexer = Lexer::new(self.text, self.position);
        let token = lexer.token();
        Reader {
            text: self.text,
            origins: self.origins,
            tree,
            lexer,
            token,
            previous: Span { end: token.span.start, ..token.span },
            context: Context::Sentence,
            is_strict,
            is_after_equals: false,
            nesting: 0,
            warnings: Diagnostics::default(),
        }
    }
}

/// Which of `,` and `;` are operators.
#[derive(Clone, Copy, PartialEq)]
enum Context {
    Sentence,
    Parentheses,
    Arguments,
}

/// Reads one sentence.
struct Reader<'a, 't> {
    text: &'a str,
    origins: &'a Origins,
    tree: &'t Bump,
    lexer: Lexer<'a>,
    token: Token,
    previous: Span,
    context: Context,
    /// Whether a `;` at the end of a line ends the sentence, also in brackets.
    is_strict: bool,
    is_after_equals: bool,
    nesting: usize,
    warnings: Diagnostics,
}

impl<'t> Reader<'_, 't> {
    fn sentence(&mut self) -> Parsed<Sentence<'t>> {
        let start = self.token.span;
        if let Some(lines) = self.prolog_lines() {
            return Ok(Sentence { form: Form::Prolog(lines), span: start.to(self.previous) });
        }
        let form = match self.token.kind {
            Kind::Symbol("?-") => Form::Query(Voice::Nothing, self.body()?),
            Kind::Symbol(":-") => Form::Query(Voice::Failure, self.body()?),
            Kind::Symbol("??-") => Form::Query(Voice::Answers, self.body()?),
            Kind::Symbol("!-") => Form::Constraint(self.body()?),
            _ => {
                let head = self.expression(DISJUNCTION)?;
                match (self.token.kind, head.node) {
                    (Kind::Symbol(":-"), _) => Form::Rule { head, body: Some(self.body()?) },
                    (Kind::Symbol("->" | "-->"), _) => Form::Grammar { head, body: self.body()? },
                    (Kind::Symbol("!-"), Node::Name | Node::Quoted) => {
                        Form::Constraint(self.body()?)
                    }
                    (Kind::Symbol("!-"), _) => {
                        return Err(self.error(head.span, "the name of a constraint is one word"));
                    }
                    _ => Form::Rule { head, body: None },
                }
            }
        };
        self.expect(";")?;
        Ok(Sentence { form, span: start.to(self.previous) })
    }

    fn lone_query(&mut self) -> Parsed<Sentence<'t>> {
        let start = self.token.span;
        let _ = self.eat("?-") || self.eat("??-");
        let goal = self.expression(DISJUNCTION)?;
        if self.at(":-") || self.at("!-") {
            let error = self.error(self.token.span, "rules and constraints belong in files");
            return Err(Box::new(error.with_hint("`[_];` reads a file from the keyboard")));
        }
        if !self.eat(";") && self.token.kind != Kind::End {
            return Err(self.expected("`;`"));
        }
        if self.token.kind != Kind::End {
            return Err(self.expected("nothing after the `;` of a query"));
        }
        Ok(Sentence { form: Form::Query(Voice::Answers, goal), span: start.to(self.previous) })
    }

    /// What follows the symbol at hand.
    fn body(&mut self) -> Parsed<Expr<'t>> {
        self.advance();
        self.expression(DISJUNCTION)
    }

    /// Backquoted tokens up to one that ends with a full stop, if nothing else comes between.
    fn prolog_lines(&mut self) -> Option<&'t [Span]> {
        let (mut lexer, mut token, mut lines) = (self.lexer.clone(), self.token, Vec::new());
        while token.kind == Kind::Backquoted {
            lines.push(token.span);
            if ends_clause(token.span.of(self.text)) {
                self.previous = token.span;
                return Some(self.tree.alloc_slice_copy(&lines));
            }
            token = lexer.token();
        }
        None
    }

    fn advance(&mut self) -> Span {
        self.previous = std::mem::replace(&mut self.token, self.lexer.token()).span;
        self.previous
    }

    /// The token at hand, if it is a symbol or a word.
    fn spelling(&self) -> &str {
        match self.token.kind {
            Kind::Symbol(symbol) => symbol,
            Kind::Name => self.token.span.of(self.text),
            _ => "",
        }
    }

    fn at(&self, spelling: &str) -> bool {
        self.spelling() == spelling
    }

    fn eat(&mut self, spelling: &str) -> bool {
        self.at(spelling).then(|| self.advance()).is_some()
    }

    fn expect(&mut self, symbol: &str) -> Parsed<()> {
        if self.eat(symbol) { Ok(()) } else { Err(self.expected(&format!("`{symbol}`"))) }
    }

    /// Whether no layout comes before the token at hand.
    fn is_attached(&self) -> bool {
        self.token.span.start == self.previous.end
    }

    fn ends_sentence(&self) -> bool {
        self.context == Context::Sentence || self.is_strict && ends_line(self.text, self.token)
    }

    fn error(&self, span: Span, message: impl Into<String>) -> Box<Diagnostic> {
        Box::new(Diagnostic::error(self.origins.range(span), message))
    }

    fn expected(&self, wanted: &str) -> Box<Diagnostic> {
        let Token { kind, span } = self.token;
        let (before, gap) =
            (self.previous.of(self.text), self.previous.end as usize..span.start as usize);
        let after_previous = Span { start: self.previous.end, ..self.previous };
        let error = match kind {
            Kind::Invalid(complaint) => {
                let rest = &self.text[span.start as usize..];
                let hint = typographic_closer(rest).filter(|_| rest.starts_with(['\'', '"']));
                return Box::new(Diagnostic {
                    hint: hint.map(String::from),
                    ..*self.error(span, complaint)
                });
            }
            Kind::Stray => {
                let (message, hint) = stray(span.of(self.text));
                return Box::new(self.error(span, message).with_hint(hint));
            }
            Kind::End => {
                self.error(after_previous, format!("expected {wanted}, but the text ends"))
            }
            _ if wanted == "`;`" && self.text[gap].contains('\n') => {
                self.error(after_previous, "expected `;` at the end of this line")
            }
            _ => {
                let found: String = span.of(self.text).chars().take(30).collect();
                self.error(span, format!("expected {wanted}, found `{found}`"))
            }
        };
        let hint = match (before, self.spelling()) {
            (".", _) => "a sentence ends with `;`, and `.` is a step in a path",
            ("<", "=") => "`=<` means at most",
            (_, "[") => "a guard follows an edge, as in `a.b[c]`",
            (_, "{") => "a cardinality follows the last edge of a type path, as in `a!b[c]{1..*}`",
            (_, "<" | ">" | "=<" | ">=" | "=") if wanted == "`;`" => {
                "to make a term of a comparison, put it in parentheses"
            }
            _ => return error,
        };
        Box::new(error.with_hint(hint))
    }
}
