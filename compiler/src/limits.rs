//! What a text may not exceed, so that compiling it takes time and memory in proportion to its size.
//!
//! `docs/limits.md` lists these for users, with those of the preprocessor and the object format.

use std::ops::Range;

use flora_format::Term;

use crate::Diagnostic;
use crate::logic::{Argument, Atom, Formula, MANY_VARIABLES, Relation, Sentence};
use crate::span::Span;
use crate::terms::recurse;

/// Of a text, with the files that it includes. Offsets have 32 bits.
pub(crate) const MOST_BYTES: usize = 2 << 30;
/// How deep a parser may recurse. Chains such as lists and sums do not count.
pub(crate) const MOST_NESTING: usize = 100_000;

/// The symbols that any sentence may expand to, for each of its bytes.
const SYMBOLS_PER_BYTE: usize = 16;
/// How many more the sentences of a text have between them.
pub(crate) const RESERVE: usize = 2_000_000;
/// A long name counts as a symbol for each so many bytes.
pub(crate) const BYTES_PER_SYMBOL: usize = 32;

pub(crate) fn too_deep(span: Range<u32>) -> Box<Diagnostic> {
    let message = format!("this is nested more than {MOST_NESTING} levels deep");
    Box::new(Diagnostic::error(span, message).with_hint("state its parts as separate facts"))
}

/// Bounds flattening, which repeats a body for each head and an object for each method. Nested,
/// those multiply.
///
/// A front end [opens](Self::open) each sentence, [spends](Self::spend) before it copies anything,
/// and [settles](Self::settle) for the result, in which shared parts count each time. Once a
/// sentence has overdrawn, all spending fails.
pub(crate) struct Allowance {
    reserve: usize,
    sentence: Span,
    spent: usize,
    is_overdrawn: bool,
}

impl Default for Allowance {
    fn default() -> Self {
        let sentence = Span { start: 0, end: 0 };
        Allowance { reserve: RESERVE, sentence, spent: 0, is_overdrawn: false }
    }
}

impl Allowance {
    pub fn open(&mut self, sentence: Span) {
        (self.sentence, self.spent) = (sentence, 0);
    }

    /// For a parser that flattens while it reads.
    pub fn extend_to(&mut self, end: u32) {
        self.sentence.end = end.max(self.sentence.start);
    }

    pub fn is_overdrawn(&self) -> bool {
        self.is_overdrawn
    }

    /// Says whether there was enough.
    #[must_use]
    pub fn spend(&mut self, symbols: usize) -> bool {
        self.spent = self.spent.saturating_add(symbols);
        self.is_overdrawn |= self.spent > self.total();
        !self.is_overdrawn
    }

    #[must_use]
    pub fn spend_on_term(&mut self, term: Term<'_>) -> bool {
        self.term(term, &[])
    }

    #[must_use]
    pub fn spend_on_atom(&mut self, atom: &Atom<'_>) -> bool {
        self.atom(atom, &[])
    }

    #[must_use]
    pub fn spend_on_sentence(&mut self, sentence: &Sentence<'_>) -> bool {
        let names = sentence.variables();
        match sentence {
            Sentence::Rule(rule) => {
                // A rule also keeps the names that only its siblings use, unless they are many.
                let kept = names.iter().take(MANY_VARIABLES).map(|name| name.len());
                self.spend(kept.sum::<usize>() / BYTES_PER_SYMBOL)
                    && self.atom(&rule.head, names)
                    && (rule.body.is_true() || self.formula(rule.body, names))
            }
            Sentence::Query(query) => self.formula(query.goal, names),
            Sentence::Declaration(clause) | Sentence::Prolog(clause) => {
                self.term(clause.term, names)
            }
            Sentence::Stage | Sentence::Table(..) => true,
        }
    }

    /// Pays for the sentences from `first` on, which the open one has become, or removes them.
    #[must_use]
    pub fn settle(&mut self, sentences: &mut Vec<Sentence<'_>>, first: usize) -> bool {
        let while_flattening = std::mem::take(&mut self.spent);
        let fits = match &sentences[first..] {
            _ if self.is_overdrawn => false,
            // A lone fact repeats nothing, and large files consist of those.
            [Sentence::Rule(rule)] if rule.body.is_true() => true,
            made => made.iter().all(|it| self.spend_on_sentence(it)),
        };
        if !fits {
            sentences.truncate(first);
            return false;
        }
        self.reserve = RESERVE.min(self.total() - self.spent.max(while_flattening));
        true
    }

    /// The error about a sentence that has overdrawn.
    pub fn refusal(start: u32) -> Diagnostic {
        let message = format!(
            "this sentence expands to too many symbols: a text has {SYMBOLS_PER_BYTE} for each \
             byte, and {RESERVE} in reserve"
        );
        let hint = "each head repeats the body, and each method its object: give those a name";
        Diagnostic::error(start..start, message).with_hint(hint)
    }

    fn total(&self) -> usize {
        let bytes = (self.sentence.end - self.sentence.start) as usize;
        self.reserve.saturating_add(bytes.saturating_mul(SYMBOLS_PER_BYTE))
    }

    fn name(&mut self, name: &str) -> bool {
        self.spend(1 + name.len() / BYTES_PER_SYMBOL)
    }

    fn term(&mut self, term: Term<'_>, variables: &[&str]) -> bool {
        term.subterms().all(|part| match part {
            Term::Atom(name, _) | Term::Big(name) => self.name(name),
            Term::Compound(compound) => self.name(compound.name),
            Term::Var(number) => self.name(variables.get(number as usize).unwrap_or(&"")),
            Term::Int(_) | Term::Float(_) => self.spend(1),
        })
    }

    fn terms(&mut self, terms: &[Term<'_>], variables: &[&str]) -> bool {
        terms.iter().all(|&term| self.term(term, variables))
    }

    fn atom(&mut self, atom: &Atom<'_>, variables: &[&str]) -> bool {
        let name = match atom.relation {
            Relation::Method { name, .. } => name,
            Relation::Predicate(name) => Term::atom(name),
            Relation::Member | Relation::Subclass | Relation::Object => Term::NIL,
        };
        self.term(name, variables) && self.terms(atom.args, variables)
    }

    fn formula(&mut self, formula: &Formula<'_>, variables: &[&str]) -> bool {
        self.spend(1)
            && recurse(|| match *formula {
                Formula::Atom(atom) => self.atom(&atom, variables),
                Formula::Variable(number, _) => self.term(Term::Var(number), variables),
                Formula::Cut(_) => true,
                Formula::And(parts) | Formula::Or(parts) => {
                    parts.iter().all(|part| self.formula(part, variables))
                }
                Formula::Not(goal, _) => self.formula(goal, variables),
                Formula::Aggregate(it) => {
                    self.terms(&[it.value, it.result], variables)
                        && self.terms(it.groups, variables)
                        && self.formula(&it.goal, variables)
                }
                Formula::Operand(term, _) => self.term(term, variables),
                Formula::Meta { args, .. } => args.iter().all(|arg| match arg {
                    Argument::Term(term) => self.term(*term, variables),
                    Argument::Goal(goal) => self.formula(goal, variables),
                }),
            })
    }
}
