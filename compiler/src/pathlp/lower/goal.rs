//! Goals: the connectives, comparisons, aggregates, and calls into other modules.

use flora_format::{Offset, Term};
use rustc_hash::FxHashSet;

use super::builtins::is_built_in;
use super::variables::{Place, Shadowed};
use super::{CORE, Lowering};
use crate::flora::is_goal_argument;
use crate::limits::BYTES_PER_SYMBOL;
use crate::logic::{Aggregate, Aggregator, Argument, Formula};
use crate::pathlp::lexer::{Kind, Lexer};
use crate::pathlp::syntax::{Expr, Node};
use crate::terms::recurse;

/// What `@_prolog` means.
pub(super) const USER: &str = "user";

fn is_aggregate(name: &str, args: &[Expr<'_>]) -> bool {
    matches!(name, "bagof" | "setof" | "sum" | "average" | "max" | "min") && args.len() >= 3
}

impl<'a> Lowering<'a, '_> {
    pub(super) fn goal(&mut self, expr: &Expr<'_>) {
        let (arena, offset) = (self.arena, self.at(expr));
        let formula = recurse(|| {
            Some(match expr.node {
                Node::Or(branches) => Formula::Or(
                    arena.alloc_slice_fill_iter(branches.iter().map(|it| self.formula(it))),
                ),
                Node::Prefix("not", goal) => Formula::Not(arena.alloc(self.formula(goal)), offset),
                Node::Prefix("\\+", goal) => self.formula(goal).unprovable(arena, offset),
                Node::Infix("->", parts) => {
                    let parts = parts.each_ref().map(|part| Argument::Goal(self.formula(part)));
                    self.meta("->", &parts, offset)
                }
                Node::Cut => Formula::Cut(offset),
                Node::Variable if let Term::Var(number) = self.term(expr) => {
                    Formula::Variable(number, offset)
                }
                _ => {
                    self.conjuncts(expr, offset);
                    return None;
                }
            })
        });
        self.goals.extend(formula);
    }

    /// The goals that become any number of the IR's.
    fn conjuncts(&mut self, expr: &Expr<'_>, offset: Offset) {
        match expr.node {
            Node::Group(goal) => self.goal(goal),
            Node::And(goals) => goals.iter().for_each(|goal| self.goal(goal)),
            Node::If([test, then], otherwise) => {
                let (test, then) = (self.formula(test), self.formula(then));
                let otherwise = otherwise.map_or(Formula::Or(&[]), |goal| self.formula(goal));
                let (parts, fresh) = ([test, then, otherwise], || self.variables.fresh());
                self.goals.extend(Formula::conditional(self.arena, parts, fresh, offset));
            }
            Node::Step(step) => _ = self.path(step, None),
            Node::At([goal, module]) => self.qualified(goal, module, offset),
            Node::List(..) | Node::Into(_) => self.load_list(expr),
            Node::Backquoted => {
                if let Some(goal) = self.prolog_term(expr.span) {
                    self.prolog_goal(goal, offset);
                }
            }
            Node::Infix(name, sides) => self.infix(expr, name, sides),
            _ => match self.view(expr) {
                Some((name, args)) => self.named_goal(name, args, offset),
                None => self.error(expr, "this is a value, and cannot be a goal", ""),
            },
        }
    }

    fn infix(&mut self, expr: &Expr<'_>, name: &'static str, [left, right]: &[Expr<'_>; 2]) {
        let offset = self.at(expr);
        let name = match name {
            "is" => {
                let sides = [self.term(left), self.arithmetic(right)];
                return self.call(name, &sides, offset);
            }
            "<" | ">" | "=<" | ">=" | "=:=" | "=\\=" => {
                let sides = [left, right].map(|side| self.compared(side));
                return self.call(name, &sides, offset);
            }
            ":" | "::" | ".:" => {
                let sides = [left, right].map(|side| self.term(side));
                return self.hierarchy(name, sides, offset);
            }
            "!=" => "\\=",
            ":=:" => "[:=:]",
            "=" | "\\=" | "==" | "\\==" | "@<" | "@>" | "@=<" | "@>=" | "=.." => name,
            _ => {
                return self.error(
                    expr,
                    "this is a value, and cannot be a goal",
                    "`is` evaluates arithmetic",
                );
            }
        };
        let sides = [left, right].map(|side| self.term(side));
        self.call(name, &sides, offset);
    }

    /// A node that is no number is neither less nor greater than any.
    fn compared(&mut self, expr: &Expr<'_>) -> Term<'a> {
        let (side, offset) = (self.arithmetic(expr), self.at(expr));
        if let Term::Var(_) = side {
            let test = Formula::predicate(self.arena, "number", &[side], offset);
            let otherwise = self.scope(|it| it.library(CORE, "has_value", &[side], offset));
            let guarded = self.meta("->", &[test, Formula::TRUE].map(Argument::Goal), offset);
            self.goals.push(Formula::Or(self.arena.alloc([guarded, otherwise])));
        }
        side
    }

    fn named_goal(&mut self, name: &'a str, args: &[Expr<'_>], offset: Offset) {
        match args {
            [value, rest @ .., result] if is_aggregate(name, args) => {
                self.aggregate(name, value, rest, result, offset);
            }
            _ if self.built_in(name, args, offset) => {}
            _ => self.predicate(name, args, Self::goal, offset),
        }
    }

    /// `inner` lowers the arguments that are goals.
    fn predicate(
        &mut self,
        name: &'a str,
        args: &[Expr<'_>],
        inner: fn(&mut Self, &Expr<'_>),
        offset: Offset,
    ) {
        let is_goal = |index| is_goal_argument(name, args.len(), index);
        if !(0..args.len()).any(is_goal) {
            let args = self.terms(args);
            return self.call(name, &args, offset);
        }
        let args = args.iter().enumerate().map(|(index, arg)| match is_goal(index) {
            true => Argument::Goal(self.scope(|it| inner(it, arg))),
            false => Argument::Term(self.term(arg)),
        });
        let args: Vec<_> = args.collect();
        self.goals.push(self.meta(name, &args, offset));
    }

    /// `rest` is the grouping variables, and then the goals.
    fn aggregate(
        &mut self,
        name: &'a str,
        value: &Expr<'_>,
        rest: &[Expr<'_>],
        result: &Expr<'_>,
        offset: Offset,
    ) {
        let count = rest[..rest.len() - 1]
            .iter()
            .take_while(|it| matches!(it.node, Node::Variable))
            .count();
        let (grouping, goals) = rest.split_at(count);
        let groups = &*self.arena.alloc_slice_copy(&self.terms(grouping));
        let shadowed = self.shadow_variables(value, grouping);
        let mut each = Term::NIL;
        let goal = self.within(Place::Aggregate, |it| {
            it.scope(|it| {
                goals.iter().for_each(|goal| it.goal(goal));
                each = it.term(value);
            })
        });
        self.variables.restore(shadowed);
        let wanted = self.term(result);
        // A sum is the library's own, as `*` swallows any number.
        let (operator, result) = match name {
            "bagof" => (Aggregator::Bag, wanted),
            "setof" => (Aggregator::Set, wanted),
            "max" => (Aggregator::Max, wanted),
            "min" => (Aggregator::Min, wanted),
            _ => (Aggregator::Bag, self.variables.fresh()),
        };
        let aggregate = Aggregate { operator, value: each, groups, goal, result, offset };
        self.goals.push(Formula::Aggregate(self.arena.alloc(aggregate)));
        if let "sum" | "average" = name {
            self.library(CORE, name, &[result, wanted], offset);
        }
    }

    /// The variables of an aggregate's value are its own, unless it is grouped by them.
    fn shadow_variables(&mut self, value: &Expr<'_>, grouping: &[Expr<'_>]) -> Shadowed<'a> {
        let (text, mut shadowed) = (value.span.of(self.text), Shadowed::new());
        if !self.allowance.spend(text.len()) {
            return shadowed;
        }
        let grouping: FxHashSet<_> = grouping.iter().map(|it| it.span.of(self.text)).collect();
        let mut lexer = Lexer::new(text, 0);
        while let token = lexer.token()
            && token.kind != Kind::End
        {
            let name = token.span.of(text);
            if token.kind == Kind::Variable && !grouping.contains(name) {
                self.variables.shadow(name, &mut shadowed);
            }
        }
        shadowed
    }

    /// `goal@module`: a predicate of a Prolog module, or any formula in a dynamic one.
    fn qualified(&mut self, goal: &Expr<'_>, module: &Expr<'_>, offset: Offset) {
        if let Some(("_prolog" | "usermod", [])) = self.view(module) {
            return self.delegated(goal);
        }
        let module = Argument::Term(self.term(module));
        let is_predicate = (self.view(goal)).is_some_and(|(name, args)| {
            !is_aggregate(name, args) && !is_built_in(name, args.len())
        });
        let formula = if is_predicate {
            let args = [module, Argument::Term(self.term(goal))];
            self.meta("$call_in", &args, offset)
        } else {
            let text = goal.span.of(self.text);
            let needs_own =
                self.allowance.spend(text.len() / BYTES_PER_SYMBOL) && text.contains("MODNAME");
            let own = needs_own.then(|| self.own_module(offset));
            let outer = std::mem::replace(&mut self.outer_module, own);
            let args = [module, Argument::Goal(self.formula(goal))];
            self.outer_module = outer;
            self.meta("$ask_in", &args, offset)
        };
        self.goals.push(formula);
    }

    /// Under `@_prolog`, a name is Prolog's. In an argument that is a goal, a path is still a path.
    fn delegated(&mut self, expr: &Expr<'_>) {
        let (expr, offset) = (expr.ungrouped(), self.at(expr));
        match (expr.node, self.view(expr)) {
            (Node::And(goals), _) => recurse(|| goals.iter().for_each(|goal| self.delegated(goal))),
            (_, Some((name, args)))
                if (0..args.len()).any(|at| is_goal_argument(name, args.len(), at)) =>
            {
                recurse(|| self.predicate(name, args, Self::delegated, offset));
            }
            (_, Some((name, _))) if !matches!(name, "pwrite" | "pwriteln") => {
                let goal = self.term(expr);
                self.call(":", &[Term::atom(USER), goal], offset);
            }
            _ => self.goal(expr),
        }
    }
}
