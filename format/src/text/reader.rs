//! Tokens to terms, by precedence climbing on an explicit stack.

use bumpalo::Bump;
use rustc_hash::FxHashMap;

use super::characters::is_symbol;
use super::complaints::{self, OpenBracket};
use super::flat;
use super::lexer::{Lexer, Token};
use super::operators::{ARGUMENT_PRIORITY, CLAUSE_PRIORITY, COMMA_PRIORITY};
use super::{DoubleQuotes, OperatorKind, Operators, Syntax, SyntaxError};
use crate::{Clause, LIST, NIL, Offset, Term};

/// Reads exactly one term. Its full stop is optional.
pub fn read_term<'a>(
    text: &'a str,
    arena: &'a Bump,
    syntax: &Syntax,
) -> Result<Clause<'a>, SyntaxError> {
    let mut reader = Reader::within(text, arena);
    reader.lexer.advance();
    let clause = reader.sentence(syntax)?;
    if let Token::FullStop = reader.lexer.token {
        reader.lexer.advance();
    }
    match reader.lexer.token {
        Token::EndOfText => Ok(clause),
        _ => Err(complaints::expected(&mut reader.lexer, "nothing after the full stop")),
    }
}

/// Reads a number as `number_codes/2` does: layout may come before it, and nothing after it.
pub fn read_number<'a>(text: &'a str, arena: &'a Bump) -> Result<Term<'a>, SyntaxError> {
    let mut lexer = Lexer::new(text, arena);
    lexer.advance();
    let is_negative = matches!(lexer.token, Token::Name("-"));
    if is_negative {
        lexer.advance();
    }
    match number(lexer.token, is_negative, arena) {
        Some(number) if lexer.end == text.len() => Ok(number),
        Some(_) => Err(SyntaxError::new(lexer.end..text.len(), "unexpected text after the number")),
        None => Err(complaints::expected(&mut lexer, "a number")),
    }
}

/// The position just past the first full stop, if `text` holds a whole clause.
pub fn clause_end(text: &str) -> Option<usize> {
    let arena = Bump::new();
    let mut lexer = Lexer::new(text, &arena);
    lexer.advance();
    lexer.skip_clause();
    matches!(lexer.token, Token::FullStop).then_some(lexer.end)
}

/// Reads the clauses of a text, one by one.
pub struct Reader<'a> {
    lexer: Lexer<'a>,
    arena: &'a Bump,
    /// The terms that have been begun, innermost last.
    frames: Vec<Frame<'a>>,
    /// The arguments and items that those terms have so far.
    parts: Vec<Term<'a>>,
    variable_names: Vec<&'a str>,
    variable_numbers: FxHashMap<&'a str, u32>,
}

/// A term that waits for its next part.
#[derive(Clone, Copy)]
struct Frame<'a> {
    shape: Shape<'a>,
    start: Offset,
    /// Where its parts start in [`Reader::parts`].
    base: usize,
    /// The highest priority that its next part may have.
    limit: u16,
}

#[derive(Clone, Copy)]
enum Shape<'a> {
    Prefix(&'a str, u16),
    Infix(&'a str, u16),
    Arguments(&'a str),
    List,
    ListTail,
    Parentheses,
    Braces,
}

/// A term that has been read, and that an operator may yet follow.
#[derive(Clone, Copy)]
struct Operand<'a> {
    term: Term<'a>,
    priority: u16,
    start: Offset,
}

/// An operand, or `None` when a frame has been opened or continued and waits for one.
type Step<'a> = Result<Option<Operand<'a>>, Box<SyntaxError>>;

impl<'a> Reader<'a> {
    /// A reader at the start of `text`, or after its first line if that names an interpreter.
    pub fn new(text: &'a str, arena: &'a Bump) -> Self {
        let mut reader = Reader::within(text, arena);
        if text.starts_with("#!") {
            reader.lexer.skip_line();
        }
        reader
    }

    /// A reader of text that is not the start of a file.
    pub fn within(text: &'a str, arena: &'a Bump) -> Self {
        Reader {
            lexer: Lexer::new(text, arena),
            arena,
            frames: Vec::new(),
            parts: Vec::new(),
            variable_names: Vec::new(),
            variable_numbers: FxHashMap::default(),
        }
    }

    /// The next clause, or `None` at the end. After an error, reading goes on past its full stop.
    pub fn clause(&mut self, syntax: &Syntax) -> Option<Result<Clause<'a>, SyntaxError>> {
        self.lexer.advance();
        if let Token::EndOfText = self.lexer.token {
            return None;
        }
        let clause = self.sentence(syntax).and_then(|clause| match self.lexer.token {
            Token::FullStop => Ok(clause),
            _ => Err(*self.stray_token(&syntax.operators)),
        });
        self.lexer.skip_clause();
        Some(clause)
    }

    /// As [`clause`](Self::clause), for one without variables: gives its name and its offset, and
    /// adds its arguments to `args`. After `None`, more may have been added.
    #[inline]
    pub fn ground_clause(
        &mut self,
        syntax: &Syntax,
        args: &mut Vec<Term<'a>>,
    ) -> Option<(&'a str, Offset)> {
        let (position, count) = (self.position(), args.len());
        flat::fact(self.lexer.text, position, args)
            .map(|(name, start, end)| {
                self.seek(end);
                (name, Offset(start as u32))
            })
            .or_else(|| {
                let clause = self.clause(syntax)?.ok().filter(|it| it.variables.is_empty())?;
                let (name, own) = clause.term.view()?;
                args.truncate(count);
                args.extend_from_slice(own);
                Some((name, clause.offset))
            })
    }

    /// The position just past the last full stop that was read.
    pub fn position(&self) -> usize {
        self.lexer.end
    }

    /// Goes on from `position`, which is just past a full stop.
    pub fn seek(&mut self, position: usize) {
        self.lexer.end = position;
    }

    /// Reads a term up to a full stop or the end of the text.
    fn sentence(&mut self, syntax: &Syntax) -> Result<Clause<'a>, SyntaxError> {
        self.frames.clear();
        self.parts.clear();
        if !self.variable_names.is_empty() {
            self.variable_names.clear();
            self.variable_numbers.clear();
            // Clearing takes time in the capacity: one huge clause must not slow all the others.
            self.variable_numbers.shrink_to(64);
        }
        let offset = self.offset();
        let term = self.term(syntax).map_err(|error| *error)?;
        Ok(Clause { term, variables: self.arena.alloc_slice_copy(&self.variable_names), offset })
    }

    fn term(&mut self, syntax: &Syntax) -> Result<Term<'a>, Box<SyntaxError>> {
        let operators = &syntax.operators;
        loop {
            let mut step = self.begin(syntax)?;
            while let Some(operand) = step {
                step = if let Some(operator) = self.operator_after(operand, operators) {
                    self.apply_operator(operand, operator)
                } else if let Some(&frame) = self.frames.last() {
                    self.add_part(frame, operand.term, operators)?
                } else if let Token::FullStop | Token::EndOfText = self.lexer.token {
                    return Ok(operand.term);
                } else {
                    return Err(self.stray_token(operators));
                };
            }
        }
    }

    /// Reads what a term starts with.
    #[inline]
    fn begin(&mut self, syntax: &Syntax) -> Step<'a> {
        let start = self.offset();
        let term = match self.lexer.token {
            Token::Name(name) => return self.name(name, start, &syntax.operators),
            Token::Variable(name) => self.variable(name),
            Token::String(text) => self.string(text, start, syntax.double_quotes),
            Token::Punctuation(bracket @ (b'(' | b'[' | b'{')) => {
                self.lexer.advance();
                match (bracket, self.lexer.token) {
                    (b'[', Token::Punctuation(b']')) => {
                        return self.name(NIL, start, &syntax.operators);
                    }
                    (b'{', Token::Punctuation(b'}')) => {
                        return self.name("{}", start, &syntax.operators);
                    }
                    (b'[', _) => self.open(Shape::List, start, ARGUMENT_PRIORITY),
                    (b'{', _) => self.open(Shape::Braces, start, CLAUSE_PRIORITY),
                    _ => self.open(Shape::Parentheses, start, CLAUSE_PRIORITY),
                }
                return Ok(None);
            }
            token => number(token, false, self.arena)
                .ok_or_else(|| complaints::missing_term(&mut self.lexer))?,
        };
        self.lexer.advance();
        Ok(Some(Operand { term, priority: 0, start }))
    }

    /// Reads a name as a functor, a sign, a prefix operator or an atom.
    #[inline(always)]
    fn name(&mut self, name: &'a str, start: Offset, operators: &Operators) -> Step<'a> {
        let (span, next_byte) = (self.lexer.span(), self.lexer.next_byte());
        if next_byte == b'(' {
            self.lexer.advance_past_next_byte();
            return Ok(self.arguments(name, start));
        }
        self.lexer.advance();
        let atom = Operand { term: Term::Atom(name, start), priority: 0, start };
        if name == "-"
            && let Some(term) = number(self.lexer.token, true, self.arena)
        {
            self.lexer.advance();
            return Ok(Some(Operand { term, ..atom }));
        }
        let roles = operators.roles(name);
        if let Some((priority, kind)) = roles.prefix
            && self.at_operand(priority <= self.limit(), operators)
        {
            if priority > self.limit() {
                return Err(complaints::priority_clash(span, name).into());
            }
            self.open(Shape::Prefix(name, priority), start, kind.right_limit(priority));
            return Ok(None);
        }
        if roles.any() && self.lexer.text[span.clone()].starts_with(is_symbol) {
            let follows_prefix =
                matches!(self.frames.last(), Some(Frame { shape: Shape::Prefix(..), .. }));
            let may_be_atom = match self.lexer.token {
                Token::Name("/") | Token::Invalid => true,
                _ => self.at_end_of_term() && !follows_prefix,
            };
            if !may_be_atom {
                return Err(complaints::operator_as_operand(span, name).into());
            }
        }
        Ok(Some(atom))
    }

    /// Reads the leading arguments that are one token each. In a file of facts, those are all.
    #[inline(always)]
    fn arguments(&mut self, name: &'a str, start: Offset) -> Option<Operand<'a>> {
        let (shape, base) = (Shape::Arguments(name), self.parts.len());
        while let separator @ (b',' | b')') = self.lexer.next_byte() {
            let (token, offset) = (self.lexer.token, self.offset());
            // Unlike `push`, `extend` builds the term in place, which spares a stalled copy.
            match token {
                Token::Name(name) => self.parts.extend([Term::Atom(name, offset)]),
                Token::Int(value) => self.parts.extend([Term::Int(value)]),
                Token::Variable(name) => {
                    let variable = self.variable(name);
                    self.parts.push(variable);
                }
                _ => break,
            }
            self.lexer.advance_past_next_byte();
            if separator == b')' {
                let term = Term::apply(self.arena, name, &self.parts[base..], start);
                self.parts.truncate(base);
                return Some(Operand { term, priority: 0, start });
            }
        }
        self.frames.push(Frame { shape, start, base, limit: ARGUMENT_PRIORITY });
        None
    }

    /// Whether the token after a prefix operator starts its operand, or else makes it an atom.
    /// Where both could be, it is an operator if its priority `fits`.
    fn at_operand(&self, fits: bool, operators: &Operators) -> bool {
        let Token::Name(name) = self.lexer.token else {
            return !self.at_end_of_term();
        };
        let (roles, next_byte) = (operators.roles(name), self.lexer.next_byte());
        let may_start_term = || {
            roles.prefix.is_some()
                || next_byte == b'('
                || name == "-" && next_byte.is_ascii_digit()
                || matches!(self.lexer.peek(), Token::Name("/"))
        };
        roles.after_operand().is_none() || fits && may_start_term()
    }

    fn at_end_of_term(&self) -> bool {
        matches!(
            self.lexer.token,
            Token::Punctuation(b')' | b']' | b'}' | b',' | b'|')
                | Token::FullStop
                | Token::EndOfText
        )
    }

    /// The current token as an infix or postfix operator, if it can take `left` here.
    #[inline]
    fn operator_after(
        &self,
        left: Operand<'a>,
        operators: &Operators,
    ) -> Option<(&'a str, u16, OperatorKind)> {
        let (name, (priority, kind)) = match self.lexer.token {
            Token::Punctuation(b',') => (",", (COMMA_PRIORITY, OperatorKind::Xfy)),
            Token::Punctuation(b'|') => ("|", operators.infix("|")?),
            Token::Name("|") => return None,
            Token::Name(name) => (name, operators.roles(name).after_operand()?),
            _ => return None,
        };
        let fits = priority <= self.limit() && left.priority <= kind.left_limit(priority);
        fits.then_some((name, priority, kind))
    }

    fn apply_operator(
        &mut self,
        left: Operand<'a>,
        (name, priority, kind): (&'a str, u16, OperatorKind),
    ) -> Option<Operand<'a>> {
        self.lexer.advance();
        if let OperatorKind::Xf | OperatorKind::Yf = kind {
            let term = Term::apply(self.arena, name, &[left.term], left.start);
            return Some(Operand { term, priority, start: left.start });
        }
        self.open(Shape::Infix(name, priority), left.start, kind.right_limit(priority));
        self.parts.push(left.term);
        None
    }

    /// Gives the innermost frame its next part, and closes it if that was its last.
    #[inline]
    fn add_part(&mut self, frame: Frame<'a>, part: Term<'a>, operators: &Operators) -> Step<'a> {
        self.parts.push(part);
        let (arena, start, parts) = (self.arena, frame.start, &self.parts[frame.base..]);
        if let Shape::Prefix(name, priority) | Shape::Infix(name, priority) = frame.shape {
            return Ok(Some(self.close(frame, Term::apply(arena, name, parts, start), priority)));
        }
        let Token::Punctuation(mark) = self.lexer.token else {
            return Err(self.stray_token(operators));
        };
        let term = match (frame.shape, mark) {
            (Shape::Arguments(_) | Shape::List, b',') => None,
            (Shape::List, b'|') => {
                self.frames.pop();
                self.frames.push(Frame { shape: Shape::ListTail, ..frame });
                None
            }
            (Shape::Arguments(name), b')') => Some(Term::apply(arena, name, parts, start)),
            (Shape::List, b']') => Some(list(arena, parts, Term::NIL, start)),
            (Shape::ListTail, b']') => Some(list(arena, &parts[..parts.len() - 1], part, start)),
            (Shape::Parentheses, b')') => Some(part),
            (Shape::Braces, b'}') => Some(Term::apply(arena, "{}", parts, start)),
            _ => return Err(self.stray_token(operators)),
        };
        self.lexer.advance();
        Ok(term.map(|term| self.close(frame, term, 0)))
    }

    fn open(&mut self, shape: Shape<'a>, start: Offset, limit: u16) {
        self.frames.push(Frame { shape, start, base: self.parts.len(), limit });
    }

    fn close(&mut self, frame: Frame<'a>, term: Term<'a>, priority: u16) -> Operand<'a> {
        self.frames.pop();
        self.parts.truncate(frame.base);
        Operand { term, priority, start: frame.start }
    }

    fn limit(&self) -> u16 {
        self.frames.last().map_or(CLAUSE_PRIORITY, |frame| frame.limit)
    }

    fn offset(&self) -> Offset {
        Offset(self.lexer.start as u32)
    }

    fn variable(&mut self, name: &'a str) -> Term<'a> {
        let fresh = self.variable_names.len() as u32;
        let number =
            if name == "_" { fresh } else { *self.variable_numbers.entry(name).or_insert(fresh) };
        if number == fresh {
            self.variable_names.push(name);
        }
        Term::Var(number)
    }

    fn string(&self, text: &'a str, start: Offset, meaning: DoubleQuotes) -> Term<'a> {
        let items: Vec<_> = match meaning {
            DoubleQuotes::Atom => return Term::Atom(text, start),
            DoubleQuotes::Codes => text.chars().map(|c| Term::Int(u32::from(c).into())).collect(),
            DoubleQuotes::Chars => text.split_inclusive(|_| true).map(Term::atom).collect(),
        };
        list(self.arena, &items, Term::Atom(NIL, start), start)
    }

    #[cold]
    fn stray_token(&mut self, operators: &Operators) -> Box<SyntaxError> {
        let open = self.frames.last().map(|frame| OpenBracket {
            closer: match frame.shape {
                Shape::List | Shape::ListTail => b']',
                Shape::Braces => b'}',
                _ => b')',
            },
            in_tail: matches!(frame.shape, Shape::ListTail),
        });
        complaints::stray_token(&mut self.lexer, open, operators).into()
    }
}

/// `[items… | tail]`, whose first cell is at `start`.
fn list<'a>(arena: &'a Bump, items: &[Term<'a>], tail: Term<'a>, start: Offset) -> Term<'a> {
    match items {
        [] => tail,
        [first, rest @ ..] => {
            Term::apply(arena, LIST, &[*first, Term::list(arena, rest, tail)], start)
        }
    }
}

#[inline]
fn number<'a>(token: Token<'a>, is_negative: bool, arena: &'a Bump) -> Option<Term<'a>> {
    let magnitude = match token {
        Token::Int(value) => Term::Int(value),
        Token::Float(value) => Term::Float(value),
        Token::Big(digits) => Term::Big(digits),
        _ => return None,
    };
    if is_negative { magnitude.negated(arena) } else { Some(magnitude) }
}
