//! Where a text names its predicates, methods and objects: what an editor needs to know of it.
//!
//! This reads a front end's unit, so it knows no surface syntax. A name counts only if the text has
//! it at its offset, which leaves out all that the compiler has made up.

use std::ops::Range;

use bumpalo::Bump;
use flora_format::text::Operators;
use flora_format::{Clause, Offset, Term};

use crate::backend::form::{Form, goal_arguments};
use crate::limits::MOST_BYTES;
use crate::logic::{Atom, Relation, unwrap_goal};
use crate::terms::recurse;
use crate::{Compiler, Diagnostics, Options, Source};

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Symbol {
    pub name: String,
    pub kind: Kind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Kind {
    /// With its arity.
    Predicate(usize),
    Method,
    /// A class is an object too.
    Object,
}

/// From the least telling to the most.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Role {
    Use,
    /// A head says something of it.
    Definition,
    /// A head gives its signature or its place in the hierarchy.
    Declaration,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Mention {
    pub symbol: Symbol,
    /// The name's bytes, without its quotes.
    pub span: Range<u32>,
    pub role: Role,
    /// Whether it stands where a class does.
    pub is_class: bool,
    /// What a declaration says, in the text's language.
    pub statement: Option<String>,
}

impl Compiler {
    /// The mentions in each sentence that can be read, in source order.
    pub fn survey(mut self, source: Source<'_>) -> Vec<Mention> {
        if source.text.len() > MOST_BYTES {
            return Vec::new();
        }
        // Only so does each name stay a term, with its offset.
        self.options = Options { specialize: false, factor: false, stream_facts: false };
        let arena = Bump::new();
        let front_end = source.language.front_end();
        let unit = front_end.program(&arena, source, &self, &mut Diagnostics::deaf());
        let mut survey = Survey { arena: &arena, source, mentions: Vec::new() };
        unit.clauses.iter().for_each(|clause| survey.clause(clause));
        let mut mentions = survey.mentions;
        // Flattening repeats a name, as a molecule's object is in each of its atoms.
        mentions.sort_by_key(|it| {
            (it.span.start, it.symbol.kind, std::cmp::Reverse((it.role, it.is_class)))
        });
        mentions.dedup_by(|later, first| {
            later.span == first.span
                && (later.statement.is_none() || later.statement == first.statement)
        });
        mentions
    }
}

struct Survey<'a> {
    arena: &'a Bump,
    source: Source<'a>,
    mentions: Vec<Mention>,
}

impl<'a> Survey<'a> {
    fn clause(&mut self, clause: &Clause<'a>) {
        match clause.term.view() {
            Some((":-", &[directive])) => self.directive(directive),
            Some((":-", &[head, body])) => {
                self.goal(head, Role::Definition);
                self.goal(body, Role::Use);
            }
            _ => self.goal(clause.term, Role::Definition),
        }
    }

    fn directive(&mut self, directive: Term<'a>) {
        match directive.view() {
            Some(("$query" | "$printed_query", &[_, goal])) => self.goal(goal, Role::Use),
            _ => self.goal(directive, Role::Use),
        }
    }

    fn goal(&mut self, goal: Term<'a>, role: Role) {
        let Some((name, args)) = goal.view() else { return };
        if let Some(atom) = unwrap_goal(self.arena, goal) {
            return self.atom(goal, &atom, role);
        }
        if let (true, &[class, label, range, ..]) = (name.ends_with("[!]"), args) {
            return self.signature(goal, [class, label, range], role);
        }
        let mut parts = Form::of(goal).parts().peekable();
        if parts.peek().is_some() {
            return parts.for_each(|part| recurse(|| self.goal(part, role)));
        }
        // A HiLog skeleton is named `[apply/1/2]c`.
        let symbol = name.strip_prefix("[apply").and_then(|rest| rest.split_once(']'));
        let symbol = symbol.map_or(name, |(_, symbol)| symbol);
        self.note(symbol, goal.offset(), Kind::Predicate(args.len()), role);
        let goals = goal_arguments(name, args.len());
        for (index, &arg) in args.iter().enumerate() {
            match goals.contains(&index) {
                true => recurse(|| self.goal(arg, Role::Use)),
                false => self.term(arg),
            }
        }
    }

    fn atom(&mut self, goal: Term<'a>, atom: &Atom<'a>, role: Role) {
        match (atom.relation, atom.args) {
            (Relation::Method { arrow, name }, &[object, ref args @ .., value]) => {
                // A method that keeps its own predicate is only its name's text.
                let name = match name {
                    Term::Atom(text, offset) => Term::Atom(text, offset.or(atom.offset)),
                    _ => name,
                };
                if arrow.signature {
                    self.signature(goal, [object, name, value], role);
                } else {
                    self.method(name, role);
                    self.object(object, role, arrow.inheritable);
                    self.term(value);
                }
                args.iter().for_each(|&arg| self.term(arg));
            }
            (Relation::Member | Relation::Subclass, &[below, above]) => {
                let first = self.mentions.len();
                self.object(below, role, atom.relation == Relation::Subclass);
                self.declare(first, goal);
                self.object(above, Role::Use, true);
            }
            (_, args) => args.iter().for_each(|&object| self.object(object, role, false)),
        }
    }

    fn signature(&mut self, goal: Term<'a>, [class, name, range]: [Term<'a>; 3], role: Role) {
        let first = self.mentions.len();
        self.object(class, role, true);
        self.method(name, role);
        self.declare(first, goal);
        self.object(range, Role::Use, true);
    }

    /// Makes declarations of the definitions from `first` on.
    fn declare(&mut self, first: usize, head: Term<'a>) {
        for mention in self.mentions[first..].iter_mut().filter(|it| it.role == Role::Definition) {
            let mut statement = String::new();
            self.source.language.write_goal(&mut statement, head, &Operators::none());
            (mention.role, mention.statement) = (Role::Declaration, Some(statement));
        }
    }

    fn method(&mut self, method: Term<'a>, role: Role) {
        let Some((name, args)) = method.view() else { return };
        self.note(name, method.offset(), Kind::Method, role);
        args.iter().for_each(|&arg| self.term(arg));
    }

    fn object(&mut self, object: Term<'a>, role: Role, is_class: bool) {
        let Term::Atom(name, offset) = object else { return self.term(object) };
        if let Some(mention) = self.note(name, offset, Kind::Object, role) {
            mention.is_class = is_class;
        }
    }

    /// A compound may be called or asserted, so its functor counts as a predicate's name.
    fn term(&mut self, term: Term<'a>) {
        match term.view() {
            Some((name, [])) => drop(self.note(name, term.offset(), Kind::Object, Role::Use)),
            Some(("/", &[Term::Atom(name, offset), Term::Int(arity @ 0..)])) => {
                self.note(name, offset, Kind::Predicate(arity as usize), Role::Use);
            }
            Some(("," | ";" | "->" | ":", args)) => {
                args.iter().for_each(|&arg| recurse(|| self.term(arg)));
            }
            Some(_) => recurse(|| self.goal(term, Role::Use)),
            None => {}
        }
    }

    fn note(&mut self, name: &str, at: Offset, kind: Kind, role: Role) -> Option<&mut Mention> {
        let rest = self.source.text.get(at.0 as usize..)?;
        let (start, after) = match rest.strip_prefix(['\'', '"']) {
            Some(quoted) => (at.0 + 1, quoted.strip_prefix(name)?),
            None if name.starts_with(char::is_alphabetic) => (at.0, rest.strip_prefix(name)?),
            None => return None,
        };
        if name.is_empty() || after.starts_with(|next: char| next.is_alphanumeric() || next == '_')
        {
            return None;
        }
        let (symbol, span) = (Symbol { name: name.into(), kind }, start..start + name.len() as u32);
        self.mentions.push(Mention { symbol, span, role, is_class: false, statement: None });
        self.mentions.last_mut()
    }
}
