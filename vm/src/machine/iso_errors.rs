//! ISO's error terms.

use super::Machine;
use super::{Exception, Outcome};
use crate::debugger::Goal;
use crate::program::names;
use crate::term::{Args, Atom, Cell, Functor, View, atom};
use bumpalo::Bump;
use flora_format::object::MAX_ARITY;

impl Machine {
    /// `error(Formal, _)`.
    #[cold]
    pub(crate) fn error(&mut self, formal: Cell) -> Exception {
        Exception(self.terms.heap.compound(Functor::new(atom::ERROR, 2), [formal]))
    }

    /// `error(Kind(Words…, Culprits…), _)`.
    #[cold]
    fn error_of(&mut self, kind: &str, words: &[&str], culprits: &[Cell]) -> Exception {
        let mut args: Vec<Cell> = words.iter().map(|word| self.terms.atom(word)).collect();
        args.extend(culprits.iter().map(|&culprit| self.as_written(culprit)));
        let formal = self.terms.build(kind, &args);
        self.error(formal)
    }

    /// A culprit that has a name of the compiler's becomes an atom, with the user's spelling.
    #[cold]
    pub(crate) fn as_written(&mut self, culprit: Cell) -> Cell {
        let named = match culprit.callable() {
            Some((functor, args)) if functor == self.terms.functor("/", 2) => args.get(0),
            _ => culprit,
        };
        let shown = match self.name_of(Goal(named)) {
            // Only a negation gives a lifted goal a table.
            name if name.starts_with(names::PRIVATE) => self.terms.build("tnot", &[culprit]),
            name if names::is_wrapper(name) => culprit,
            _ => return culprit,
        };
        let arena = Bump::new();
        let shown = self.excerpt(Goal(shown), &arena).term;
        self.host
            .spell(shown, self.caller().as_ref())
            .map_or(culprit, |text| self.terms.atom(&text))
    }

    pub(crate) fn instantiation_error(&mut self) -> Exception {
        self.error_of("instantiation_error", &[], &[])
    }

    pub(crate) fn type_error(&mut self, expected: &str, culprit: Cell) -> Exception {
        self.error_of("type_error", &[expected], &[culprit])
    }

    pub(crate) fn domain_error(&mut self, domain: &str, culprit: Cell) -> Exception {
        self.error_of("domain_error", &[domain], &[culprit])
    }

    pub(crate) fn existence_error(&mut self, kind: &str, culprit: Cell) -> Exception {
        self.error_of("existence_error", &[kind], &[culprit])
    }

    pub(crate) fn permission_error(
        &mut self,
        action: &str,
        kind: &str,
        culprit: Cell,
    ) -> Exception {
        self.error_of("permission_error", &[action, kind], &[culprit])
    }

    /// An error such as `representation_error(max_arity)`.
    pub(crate) fn simple_error(&mut self, kind: &str, what: &str) -> Exception {
        self.error_of(kind, &[what], &[])
    }

    pub(crate) fn cyclic_error(&mut self) -> Exception {
        self.error_of("representation_error", &["acyclic_term"], &[])
    }

    #[inline(always)]
    pub(crate) fn require_arity(&mut self, arity: usize) -> Outcome<()> {
        if arity > MAX_ARITY {
            return Err(self.simple_error("representation_error", "max_procedure_arity"));
        }
        Ok(())
    }

    pub(crate) fn system_error(&mut self, reason: &str) -> Exception {
        self.simple_error("system_error", reason)
    }

    /// The error for a term that is not of the `expected` type, or is not bound at all.
    pub(crate) fn expected(&mut self, expected: &str, term: Cell) -> Exception {
        if term.deref().is_var() {
            self.instantiation_error()
        } else {
            self.type_error(expected, term)
        }
    }

    #[inline]
    pub(crate) fn callable(&mut self, term: Cell) -> Outcome<(Functor, Args)> {
        term.callable().ok_or_else(|| self.expected("callable", term))
    }

    #[inline]
    pub(crate) fn atom_arg(&mut self, term: Cell) -> Outcome<Atom> {
        match term.view() {
            View::Atom(atom) => Ok(atom),
            _ => Err(self.expected("atom", term)),
        }
    }
}
