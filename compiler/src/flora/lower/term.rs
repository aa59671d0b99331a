//! Expressions that refer to objects: terms, molecules, paths and aggregates.

use crate::Diagnostic;
use flora_format::{Compound, Offset, Term};

use super::{Lowering, Position};
use crate::flora::literal;
use crate::flora::skeleton::APPLY;
use crate::flora::syntax::{self, Expr, Invocation, Item, Node, Property};
use crate::logic::{Aggregate, Aggregator, Arrow, Atom, Formula, Relation};
use crate::span::Span;
use crate::terms::{codes, joined, recurse};

/// Stands for a term that an error has been reported about.
pub(super) const INVALID: Term<'static> = Term::NIL;

impl<'a> Lowering<'a> {
    /// The object that `expr` refers to, after all that it says.
    pub(super) fn term(&mut self, expr: &Expr<'_>) -> Term<'a> {
        let term = self.subject(expr, None);
        self.describe(expr, term);
        term
    }

    pub(super) fn terms(&mut self, exprs: &[Expr<'_>]) -> &'a [Term<'a>] {
        self.arena.alloc_slice_fill_iter(exprs.iter().map(|expr| self.term(expr)))
    }

    /// The object that `expr` refers to, leaving what a molecule says of it to [`Self::describe`].
    /// If a goal computes the object, `target` is its result.
    pub(super) fn subject(&mut self, expr: &Expr<'_>, target: Option<Term<'a>>) -> Term<'a> {
        let expr = expr.subject();
        if let Some(term) = self.leaf(expr) {
            return term;
        }
        recurse(|| match expr.node {
            Node::Path(object, arrow, method) => {
                self.path(expr.span, object, arrow, method, target)
            }
            Node::Aggregate(aggregate) => self.aggregate(aggregate, target, expr.offset()),
            Node::ListAggregate(operator, list) => {
                self.list_aggregate(operator, list, target, expr.offset())
            }
            Node::Sign(..) | Node::Arithmetic(..) => self.arithmetic(expr, target),
            _ => self.structure(expr, Self::term),
        })
    }

    /// A variable or a constant.
    pub(super) fn leaf(&mut self, expr: &Expr<'_>) -> Option<Term<'a>> {
        Some(match expr.node {
            Node::Name | Node::Quoted => Term::Atom(self.symbol(expr)?, expr.offset()),
            Node::Variable(number) => Term::Var(number),
            Node::MetaVariable(number) => self.variables[number as usize].invocation?,
            Node::Number => {
                literal::number(self.arena, expr.span.of(self.text)).unwrap_or_else(|message| {
                    self.error(expr.span, message, "numbers look like 42, 1_000, 2.5e3 or 16'ff");
                    Term::Int(0)
                })
            }
            Node::String => {
                codes(self.arena, literal::unquote(self.arena, expr.span.of(self.text)))
            }
            _ => return None,
        })
    }

    /// `expr` as a compound term, with `part` for what is inside it. Connectives and operators
    /// become the terms that Prolog reads them as.
    pub(super) fn structure(
        &mut self,
        expr: &Expr<'_>,
        part: fn(&mut Self, &Expr<'_>) -> Term<'a>,
    ) -> Term<'a> {
        let (arena, offset) = (self.arena, expr.offset());
        let parts = |lowering: &mut Self, exprs: &[Expr<'_>]| -> &'a [Term<'a>] {
            arena.alloc_slice_fill_iter(exprs.iter().map(|expr| part(lowering, expr)))
        };
        let (name, args) = match expr.node {
            Node::Apply(functor, args) => match part(self, functor) {
                Term::Atom(name, _) => (name, args),
                variable @ Term::Var(_) if !matches!(functor.ungrouped().node, Node::Apply(..)) => {
                    let args = parts(self, args);
                    return self.application(variable, args, offset);
                }
                functor => {
                    return Term::apply(
                        arena,
                        APPLY,
                        &[&[functor], parts(self, args)].concat(),
                        offset,
                    );
                }
            },
            Node::List(items, tail) => {
                let items = parts(self, items);
                return Term::list(arena, items, tail.map_or(Term::NIL, |tail| part(self, tail)));
            }
            Node::And(goals) | Node::Or(goals) => {
                let name = if let Node::And(_) = expr.node { "," } else { ";" };
                let goals = joined(arena, name, parts(self, goals), offset);
                return goals.unwrap_or(Term::Atom("true", offset));
            }
            Node::DynamicLoad(files) => ("dynload", std::slice::from_ref(files)),
            Node::Cut => return Term::Atom("!", offset),
            Node::If(parts) => ("$if", &parts[..]),
            Node::Sign(name, operand) | Node::Negation(name, operand) => {
                (name, std::slice::from_ref(operand))
            }
            Node::Infix(":=:", _) => return self.invalid(expr.span, "equalities inside terms"),
            Node::Infix("in", _) => return self.invalid(expr.span, "areas inside terms"),
            Node::Infix(":-", _) => return self.invalid(expr.span, "rules inside terms"),
            Node::Infix("|", _) => {
                return self.invalid(expr.span, "`|` conditions outside updates");
            }
            Node::Infix(":=", sides) => ("is", &sides[..]),
            Node::Infix(name, sides) | Node::Arithmetic(name, sides) => (name, &sides[..]),
            Node::Invocation(method) => return self.invocation(method),
            _ => return part(self, expr),
        };
        Term::Compound(arena.alloc(Compound { name, args: parts(self, args), offset }))
    }

    pub(super) fn invalid(&mut self, span: Span, features: &str) -> Term<'a> {
        self.unsupported(span, features);
        INVALID
    }

    fn path(
        &mut self,
        span: Span,
        object: &Expr<'_>,
        arrow: Arrow,
        method: &Invocation<'_>,
        target: Option<Term<'a>>,
    ) -> Term<'a> {
        if self.position == Position::Head {
            return self.skolem(span, object, arrow, method);
        }
        let (object, name, args) =
            (self.term(object), self.method_name(method), self.terms(method.args));
        let value = target.unwrap_or_else(|| self.fresh_variable());
        let atom = self.method_atom(object, arrow, name, args, value, method.name.offset());
        self.goals.push(Formula::Atom(atom));
        value
    }

    fn aggregate(
        &mut self,
        aggregate: &syntax::Aggregate<'_>,
        target: Option<Term<'a>>,
        offset: Offset,
    ) -> Term<'a> {
        let groups = self.terms(aggregate.groups);
        let (value, goal) = (self.term(&aggregate.value), self.formula(&aggregate.goal));
        let (operator, result) =
            (aggregate.operator, target.unwrap_or_else(|| self.fresh_variable()));
        let aggregate = Aggregate { operator, value, groups, goal, result, offset };
        self.goals.push(Formula::Aggregate(self.arena.alloc(aggregate)));
        if operator.gives_number() {
            self.note_number(result);
        }
        result
    }

    fn list_aggregate(
        &mut self,
        operator: Aggregator,
        list: &Expr<'_>,
        target: Option<Term<'a>>,
        offset: Offset,
    ) -> Term<'a> {
        let list = self.within(Position::Body, |lowering| lowering.term(list));
        let result = target.unwrap_or_else(|| self.fresh_variable());
        self.call("$aggregate_list", &[Term::atom(operator.name()), list, result], offset);
        if operator.gives_number() {
            self.note_number(result);
        }
        result
    }

    /// Asks or states all that the molecule `expr` says of `object`. Other expressions say nothing.
    pub(super) fn describe(&mut self, expr: &Expr<'_>, object: Term<'a>) {
        let Node::Molecule(inner, property) = expr.ungrouped().node else { return };
        recurse(|| {
            self.describe(inner, object);
            let (arena, offset) = (self.arena, expr.offset());
            let (relation, class) = match property {
                Property::Member(class) => (Relation::Member, class),
                Property::Subclass(class) => (Relation::Subclass, class),
                Property::Frame(items) => {
                    items.iter().for_each(|item| self.item(object, item));
                    let says_nothing =
                        items.iter().all(|item| item.arrow.is_some() && item.values.is_empty());
                    if says_nothing && !matches!(inner.ungrouped().node, Node::Molecule(..)) {
                        let args = arena.alloc([object]);
                        self.emit(Atom { relation: Relation::Object, args, offset });
                    }
                    return;
                }
            };
            self.relate(class, |_, class| Atom {
                relation,
                args: arena.alloc([object, class]),
                offset,
            });
        });
    }

    fn item(&mut self, object: Term<'a>, item: &Item<'_>) {
        let Invocation { name, args } = &item.method;
        let offset = name.offset();
        let before = &self.text.as_bytes()[..name.span.start as usize];
        if let (None, Node::Number, [.., b'0'..=b'9', b',']) = (item.arrow, name.node, before) {
            let warning = Diagnostic::warning(
                name.span.range(),
                "this number is read as a method of its own",
            );
            self.diagnostics
                .push(warning.with_hint("a number has no comma: write `1.5` or `1_500`"));
        }
        let arrow = match item.arrow {
            _ if item.transactional => return self.transactional_item(object, item),
            arrow => arrow.unwrap_or(Arrow::BOOLEAN),
        };
        self.apart(|lowering| {
            let (name, args) = (lowering.method_name(&item.method), lowering.terms(args));
            if arrow.boolean {
                let holds = Term::atom("true");
                lowering.emit(lowering.method_atom(object, arrow, name, args, holds, offset));
            }
            for value in item.values {
                lowering.relate(value, |lowering, value| {
                    lowering.method_atom(object, arrow, name, args, value, offset)
                });
            }
        });
    }

    /// Emits the atom that leads to `value` before what `value` says, so that the atom binds it.
    pub(super) fn relate(
        &mut self,
        value: &Expr<'_>,
        atom: impl FnOnce(&Self, Term<'a>) -> Atom<'a>,
    ) {
        if self.allowance.is_overdrawn() {
            return;
        }
        self.apart(|lowering| {
            let term = lowering.subject(value, None);
            lowering.emit(atom(lowering, term));
            lowering.describe(value, term);
        });
    }

    pub(super) fn method_atom(
        &self,
        object: Term<'a>,
        arrow: Arrow,
        name: Term<'a>,
        args: &[Term<'a>],
        value: Term<'a>,
        offset: Offset,
    ) -> Atom<'a> {
        let row = self.arena.alloc_slice_fill_copy(args.len() + 2, value);
        row[0] = object;
        row[1..=args.len()].copy_from_slice(args);
        Atom { relation: Relation::Method { arrow, name }, args: row, offset }
    }
}
