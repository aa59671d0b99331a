//! Updates, and the `#` methods that transactions are written with.

use flora_format::{Offset, Term};

use super::{Lowering, Position};
use crate::Diagnostic;
use crate::flora::syntax::{Expr, Item, Node};
use crate::logic::{
    Argument, Atom, Formula, Relation, Sentence, TRANSACTION, recurse, transactional_predicate,
};

/// Marks an atom among the goals of an update as one to add or remove.
const UPDATED: &str = "$updated";

/// Whether a call is an update. `ins/3`, `del/3` and so on are common names for list predicates.
pub(super) fn is_update(name: &str, args: &[Expr<'_>]) -> bool {
    let is_telling =
        |arg: &Expr<'_>| matches!(arg.ungrouped().node, Node::Molecule(..) | Node::Infix("|", _));
    match name {
        "assert" | "retract" | "retractall" | "erase" | "eraseall" => !args.is_empty(),
        "ins" | "del" => args.len() == 1 || args.iter().any(is_telling),
        "assertz" => args.len() == 1,
        _ => false,
    }
}

/// Whether a head is one of HiLog, of equality or with a meta variable, which need a whole file.
fn is_special(head: &Atom<'_>) -> bool {
    match head.relation {
        Relation::Predicate(name) => name.contains(['$', '[']) && !name.starts_with("[#"),
        relation => relation.invocation().is_some(),
    }
}

impl<'a> Lowering<'a> {
    /// `name(Facts… | Condition)`.
    pub(super) fn update(&mut self, name: &'a str, args: &[Expr<'_>], offset: Offset) {
        let (mut facts, mut condition) = (args.to_vec(), None);
        if let Some(last) = facts.last_mut()
            && let Node::Infix("|", [fact, goal]) = last.node
        {
            (*last, condition) = (*fact, Some(goal));
        }
        let name = if name == "assertz" { "assert" } else { name };
        let update = Term::atom(name);
        if let "ins" | "del" = name {
            self.call(TRANSACTION, &[update], offset);
        }
        match name {
            "assert" | "ins" => {
                condition.into_iter().for_each(|condition| self.goal(condition));
                self.insertion(name, &facts, offset);
            }
            "retractall" | "eraseall" => {
                // All are found before any goes, so the condition sees one state.
                let mut rows = Term::NIL;
                let search = self.scope(|it| rows = it.search(name, &facts, condition, offset));
                let all = self.fresh_variable();
                let args = [Argument::Term(rows), Argument::Goal(search), Argument::Term(all)];
                self.goals.push(self.meta("findall", &args, offset));
                self.call("$delete", &[update, all], offset);
            }
            _ => {
                let rows = self.search(name, &facts, condition, offset);
                self.call("$delete", &[update, rows], offset);
            }
        }
    }

    /// Paths and arithmetic all run before the first fact is added.
    fn insertion(&mut self, name: &'a str, facts: &[Expr<'_>], offset: Offset) {
        let mut insertions = Vec::new();
        for goal in self.updated(name, facts) {
            match goal {
                Formula::Meta { name: UPDATED, args: &[fact], .. } => {
                    let args = [Argument::Term(Term::atom(name)), fact];
                    insertions.push(self.meta("$insert", &args, offset));
                }
                Formula::Meta { name: UPDATED, args, .. } => {
                    insertions.push(self.meta("$insert_rule", args, offset));
                }
                _ => self.goals.push(goal),
            }
        }
        self.goals.extend(insertions);
    }

    /// Appends the goals that find stored facts to remove, and gives the list of those.
    fn search(
        &mut self,
        name: &'a str,
        facts: &[Expr<'_>],
        condition: Option<&Expr<'_>>,
        offset: Offset,
    ) -> Term<'a> {
        let mut rows = Vec::new();
        for mut goal in self.updated(name, facts) {
            if let Formula::Meta { name: UPDATED, args: &[fact], .. } = goal {
                let row = self.fresh_variable();
                let args = [Argument::Term(Term::atom(name)), fact, Argument::Term(row)];
                goal = self.meta("$stated", &args, offset);
                rows.push(row);
            }
            self.goals.push(goal);
        }
        condition.into_iter().for_each(|condition| self.goal(condition));
        Term::list(self.arena, &rows, Term::NIL)
    }

    /// The goals that `facts` need, with the facts themselves marked among them.
    fn updated(&mut self, name: &str, facts: &[Expr<'_>]) -> Vec<Formula<'a>> {
        let first = self.goals.len();
        self.within(Position::Update, |it| facts.iter().for_each(|fact| it.fact(name, fact)));
        self.goals.split_off(first)
    }

    fn fact(&mut self, update: &str, expr: &Expr<'_>) {
        let expr = expr.ungrouped();
        let removes = !matches!(update, "assert" | "ins");
        recurse(|| match expr.node {
            Node::And(facts) => facts.iter().for_each(|fact| self.fact(update, fact)),
            Node::Molecule(..) => _ = self.term(expr),
            Node::Infix(":-", [head, body]) if update == "assert" => self.asserted_rule(head, body),
            Node::Infix(":-", _) => {
                let message = format!("rules in `{update}` are not supported");
                self.error(expr.span, message, "only `assert` takes a rule");
            }
            Node::Infix(operator, _) if removes && !matches!(operator, "|" | "->" | ":=:") => {
                let message = format!("`{operator}` is built in, so it counts as a condition");
                let warning = Diagnostic::warning(expr.span.range(), message);
                self.errors.push(warning.with_hint("write conditions after a `|`"));
                self.within(Position::Body, |lowering| lowering.goal(expr));
            }
            Node::Variable(_) | Node::Name | Node::Quoted | Node::Apply(..)
                if !matches!(expr.node, Node::Apply(..)) || self.view(expr).is_some() =>
            {
                let fact = Argument::Term(self.term(expr));
                self.goals.push(self.meta(UPDATED, &[fact], expr.offset()));
            }
            _ => {
                let message = format!("`{update}` cannot take this");
                self.error(expr.span, message, "it takes molecules and predicates with a name");
            }
        });
    }

    /// Lowers a rule as a file's are, and takes what that adds out of the program again.
    fn asserted_rule(&mut self, head: &Expr<'_>, body: &Expr<'_>) {
        let (mark, first) = (self.mark(), self.program.sentences.len());
        let outer = (std::mem::take(&mut self.goals), std::mem::take(&mut self.heads));
        let had_equality = std::mem::take(&mut self.program.has_equality);
        self.within(Position::Body, |lowering| lowering.rule(head, Some(body)));
        if std::mem::replace(&mut self.program.has_equality, had_equality) {
            self.unsupported(head.span, "paths and equalities in the heads of asserted rules");
        }
        (self.goals, self.heads) = outer;
        self.rewind(mark);
        for sentence in self.program.sentences.split_off(first) {
            match sentence {
                Sentence::Rule(rule) if is_special(&rule.head) => {
                    self.unsupported(head.span, "asserted rules with such a head");
                }
                Sentence::Rule(rule) => {
                    let args = [self.as_argument(rule.head), Argument::Goal(*rule.body)];
                    self.goals.push(self.meta(UPDATED, &args, rule.head.offset));
                }
                other => self.program.sentences.push(other),
            }
        }
    }

    /// Marks an atom of a molecule that is being updated.
    pub(super) fn emit_updated(&mut self, atom: Atom<'a>) {
        self.goals.push(self.meta(UPDATED, &[self.as_argument(atom)], atom.offset));
    }

    fn as_argument(&self, atom: Atom<'a>) -> Argument<'a> {
        match atom.relation {
            Relation::Predicate(name) => {
                Argument::Term(Term::apply(self.arena, name, atom.args, atom.offset))
            }
            _ => Argument::Goal(Formula::Atom(atom)),
        }
    }

    fn meta(&self, name: &'a str, args: &[Argument<'a>], offset: Offset) -> Formula<'a> {
        Formula::Meta { name, args: self.arena.alloc_slice_copy(args), offset }
    }

    /// `object[#method]`, with or without values.
    pub(super) fn transactional_item(&mut self, object: Term<'a>, item: &Item<'_>) {
        let (span, offset) = (item.method.name.span, item.method.name.offset());
        let Some(predicate) = transactional_predicate(item.arrow) else {
            return self.unsupported(span, "defaults and signatures of `#` methods");
        };
        if let Node::MetaVariable(_) = item.method.name.node {
            return self.unsupported(span, "meta variables for `#` methods");
        }
        let relation = Relation::Predicate(predicate);
        self.apart(|lowering| {
            let (arena, name) = (lowering.arena, lowering.term(&item.method.name));
            let args = Term::list(arena, lowering.terms(item.method.args), Term::NIL);
            if item.arrow.is_none() {
                return lowering.emit(Atom {
                    relation,
                    args: arena.alloc([object, name, args]),
                    offset,
                });
            }
            for value in item.values {
                lowering.relate(value, |_, value| Atom {
                    relation,
                    args: arena.alloc([object, name, args, value]),
                    offset,
                });
            }
        });
    }
}
