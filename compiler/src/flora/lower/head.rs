//! Facts and rules. Each atom of a head becomes a rule of its own.

use flora_format::Term;

use super::modes::Mode;
use super::update::is_update;
use super::{Lowering, Position};
use crate::flora::syntax::{Expr, Node};
use crate::logic::{Atom, Formula, Relation, Rule, Sentence};
use crate::terms::recurse;

/// One atom of a head.
#[derive(Clone, Copy)]
pub(super) struct Head<'a> {
    atom: Atom<'a>,
    /// The arithmetic and aggregates that its terms need, to run after the body.
    computation: &'a [Formula<'a>],
}

impl<'a> Lowering<'a> {
    pub(super) fn rule(&mut self, head: &Expr<'_>, body: Option<&Expr<'_>>) {
        let mut shared = &Formula::TRUE;
        if let Some(body) = body {
            // No scope: what the body binds to numbers is still known in the head.
            self.goal(body);
            shared = self.arena.alloc(Formula::and(self.arena, &self.goals));
            self.goals.clear();
        }
        self.within(Position::Head, |lowering| lowering.head(head));
        if !self.allowance.spend(self.heads.len() * shared.conjuncts().len()) {
            return self.heads.clear();
        }
        if self.heads.len() > 1 && shared.cuts() {
            if self.has_equations {
                self.unsupported(
                    head.span,
                    "variable functors in a rule with a cut and several heads",
                );
            }
            return self.rules_with_cut(shared);
        }
        if self.has_equations {
            return self.rules_with_equations(shared);
        }
        let variables = self.variable_names();
        for Head { atom, computation } in self.heads.drain(..) {
            let body = match computation {
                [] => shared,
                _ => self
                    .arena
                    .alloc(Formula::and(self.arena, &[shared.conjuncts(), computation].concat())),
            };
            let rule = Rule { head: atom, body, variables, ordered: false };
            self.program.sentences.push(Sentence::Rule(rule));
        }
    }

    /// The atoms that `molecule` would state as a fact.
    pub(super) fn stated_atoms(&mut self, molecule: &Expr<'_>) -> Vec<Atom<'a>> {
        self.within(Position::Head, |lowering| lowering.head(molecule));
        self.heads.drain(..).map(|head| head.atom).collect()
    }

    fn rules_with_equations(&mut self, shared: &Formula<'a>) {
        for Head { atom, computation } in std::mem::take(&mut self.heads) {
            let body = self.arena.alloc(self.solving_body(shared.conjuncts(), computation));
            let rule = Rule { head: atom, body, variables: self.variable_names(), ordered: false };
            self.program.sentences.push(Sentence::Rule(rule));
        }
    }

    fn head(&mut self, expr: &Expr<'_>) {
        let expr = expr.ungrouped();
        self.apart(|lowering| match expr.node {
            Node::And(heads @ [_, ..]) => {
                recurse(|| heads.iter().for_each(|head| lowering.head(head)))
            }
            Node::Molecule(..) | Node::Path(..) => _ = lowering.term(expr),
            Node::Infix(":=:", sides) => lowering.equality_head(sides, expr.offset()),
            _ => match (lowering.view(expr), expr.node) {
                (Some((":-" | "?-" | "-->" | "not" | "tnot" | "\\+", [_, ..])), _) => {
                    lowering.cannot_state(expr);
                }
                (Some((name, args)), _) if is_update(name, args) => {
                    let message = format!("`{name}` is an update, and cannot be defined");
                    lowering.error(expr.span, message, "give this predicate another name");
                }
                (Some((name, args)), _) => lowering.predicate_head(expr, name, args),
                (None, Node::Apply(functor, args)) => lowering.hilog_head(expr, functor, args),
                (None, _) => lowering.cannot_state(expr),
            },
        });
    }

    fn cannot_state(&mut self, expr: &Expr<'_>) {
        let hint = match expr.node {
            Node::Infix("->", _) => "a method goes in brackets after its object: `o[m->v]`",
            _ => "only molecules and predicates can be stated; a query starts with `?-`",
        };
        self.error(expr.span, "this cannot be a fact or the head of a rule", hint);
    }

    fn predicate_head(&mut self, expr: &Expr<'_>, name: &'a str, args: &[Expr<'_>]) {
        let modes = self.modes.declared(name, args.len()).map(<[Mode]>::to_vec).unwrap_or_default();
        let args = self.arena.alloc_slice_fill_with(args.len(), |index| match modes.get(index) {
            Some(Mode::Goal) => self.verbatim(&args[index]),
            _ => self.term(&args[index]),
        });
        self.emit(Atom { relation: Relation::Predicate(name), args, offset: expr.offset() });
    }

    /// States `atom` in a head, and asks it in a body.
    pub(super) fn emit(&mut self, atom: Atom<'a>) {
        match self.position {
            _ if !self.allowance.spend_on_atom(&atom) => {}
            Position::Head if !self.allowance.spend(self.goals.len()) => {}
            Position::Head => {
                let computation = self.arena.alloc_slice_copy(&self.goals);
                self.heads.push(Head { atom, computation });
            }
            Position::Update => self.emit_updated(atom),
            Position::Body => self.goals.push(Formula::Atom(atom)),
        }
    }

    /// In a head, keeps what `lower` computes from the atoms that follow, which do not need it.
    pub(super) fn apart(&mut self, lower: impl FnOnce(&mut Self)) {
        let mark = self.mark();
        lower(self);
        if self.position == Position::Head {
            self.rewind(mark);
        }
    }

    /// The atoms of one method stay in one rule, or the cut of the first would prune the others.
    fn rules_with_cut(&mut self, body: &Formula<'a>) {
        let mut rules = Vec::new();
        while let Some(&Head { atom, .. }) = self.heads.first() {
            if !self.allowance.spend(self.heads.len()) {
                return self.heads.clear();
            }
            let is_sibling = |head: &mut Head<'a>| {
                head.atom.relation == atom.relation && head.atom.args.len() == atom.args.len()
            };
            let siblings: Vec<_> = self.heads.extract_if(.., is_sibling).collect();
            rules.push(self.merge(&siblings, body));
        }
        let variables = self.variable_names();
        let rules =
            rules.into_iter().map(|(head, body)| Rule { head, body, variables, ordered: false });
        self.program.sentences.extend(rules.map(Sentence::Rule));
    }

    /// `o[m->>{1,2}] :- B` as `o[m->>V] :- \+ \+ (V = 1 ; V = 2), B, (V = 1 ; V = 2)`.
    fn merge(&mut self, siblings: &[Head<'a>], body: &Formula<'a>) -> (Atom<'a>, &'a Formula<'a>) {
        let (arena, first) = (self.arena, siblings[0]);
        let offset = first.atom.offset;
        let args: &[Term<'a>] = arena.alloc_slice_fill_with(first.atom.args.len(), |index| {
            let shared = first.atom.args[index];
            let agree = siblings.iter().all(|head| head.atom.args[index] == shared);
            if agree { shared } else { self.fresh_variable() }
        });
        let choice = |computed: bool| {
            Formula::Or(arena.alloc_slice_fill_iter(siblings.iter().map(|head| {
                let pairs = args.iter().zip(head.atom.args).filter(|(general, own)| general != own);
                let mut goals = if computed { head.computation.to_vec() } else { Vec::new() };
                goals.extend(pairs.map(|(&a, &b)| Formula::predicate(arena, "=", &[a, b], offset)));
                Formula::and(arena, &goals)
            })))
        };
        let goals = if siblings.len() == 1 {
            [body.conjuncts(), first.computation].concat()
        } else {
            let matches = choice(false).unprovable(arena, offset).unprovable(arena, offset);
            [&[matches], body.conjuncts(), &[choice(true)]].concat()
        };
        (Atom { args, ..first.atom }, arena.alloc(Formula::and(arena, &goals)))
    }
}
