//! Updates, and goals in named areas.

use flora_format::{Offset, Term};

use super::{Lowering, Position};
use crate::Diagnostic;
use crate::flora::syntax::{Expr, Node};
use crate::logic::{Argument, Atom, EQUALITY_ON, Formula, Relation, Sentence, TRANSACTION};
use crate::terms::recurse;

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

/// An update's name, and that with its area as the library takes it.
#[derive(Clone, Copy)]
struct Update<'a> {
    name: &'a str,
    term: Term<'a>,
}

impl Update<'_> {
    fn adds(self) -> bool {
        matches!(self.name, "assert" | "ins")
    }
}

impl<'a> Lowering<'a> {
    /// `name(Facts… | Condition)`, perhaps in a named area.
    pub(super) fn update(
        &mut self,
        name: &'a str,
        args: &[Expr<'_>],
        area: Option<Term<'a>>,
        offset: Offset,
    ) {
        let (mut facts, mut condition) = (args.to_vec(), None);
        if let Some(last) = facts.last_mut()
            && let Node::Infix("|", [fact, goal]) = last.node
        {
            (*last, condition) = (*fact, Some(goal));
        }
        let name = if name == "assertz" { "assert" } else { name };
        let in_area = |area| Term::apply(self.arena, "in", &[Term::atom(name), area], offset);
        let update = Update { name, term: area.map_or(Term::atom(name), in_area) };
        if let "ins" | "del" = name {
            self.call(TRANSACTION, &[Term::atom(name)], offset);
        }
        match name {
            "assert" | "ins" => {
                condition.into_iter().for_each(|condition| self.goal(condition));
                self.insertion(update, &facts, offset);
            }
            "retractall" | "eraseall" => {
                // All are found before any goes, so the condition sees one state.
                let mut rows = Term::NIL;
                let search = self.scope(|it| rows = it.search(update, &facts, condition, offset));
                let all = self.fresh_variable();
                let args = [Argument::Term(rows), Argument::Goal(search), Argument::Term(all)];
                self.goals.push(self.meta("findall", &args, offset));
                self.call("$delete", &[update.term, all], offset);
            }
            _ => {
                let rows = self.search(update, &facts, condition, offset);
                self.call("$delete", &[update.term, rows], offset);
            }
        }
    }

    /// `Goal in Area`: an update or a load of that area, or else facts that it states.
    pub(super) fn in_area(&mut self, goal: &Expr<'_>, area: Term<'a>) {
        let goal = goal.ungrouped();
        let offset = goal.offset();
        match (goal.node, self.view(goal)) {
            (Node::And(goals), _) => {
                recurse(|| goals.iter().for_each(|goal| self.in_area(goal, area)));
            }
            (_, Some((name, args))) if is_update(name, args) => {
                self.update(name, args, Some(area), offset);
            }
            (Node::DynamicLoad(files), _) | (_, Some(("dynload" | "dynconsult", [files]))) => {
                self.load_in_area(files, None, area, offset);
            }
            (_, Some(("dynconsult", [files, options]))) => {
                self.load_in_area(files, Some(options), area, offset);
            }
            (Node::List(..), _) | (_, Some(("flload" | "flconsult", _))) => {
                let hint = "write `<file> in area`";
                self.error(goal.span, "this loads into the static area, which has no name", hint);
            }
            _ => {
                for mut goal in self.updated(Update { name: "in", term: area }, &[*goal]) {
                    if let Formula::Meta { name: UPDATED, args: &[fact], .. } = goal {
                        goal = self.meta("$stated_in", &[Argument::Term(area), fact], offset);
                    }
                    self.goals.push(goal);
                }
            }
        }
    }

    fn load_in_area(
        &mut self,
        files: &Expr<'_>,
        options: Option<&Expr<'_>>,
        area: Term<'a>,
        offset: Offset,
    ) {
        let (files, options) = (self.term(files), options.map_or(Term::NIL, |it| self.term(it)));
        let area = Term::apply(self.arena, "area", &[area], offset);
        self.call("dynconsult", &[files, Term::list(self.arena, &[area], options)], offset);
    }

    /// Paths and arithmetic all run before the first fact is added.
    fn insertion(&mut self, update: Update<'a>, facts: &[Expr<'_>], offset: Offset) {
        let mut insertions = Vec::new();
        for goal in self.updated(update, facts) {
            if let Formula::Meta { name: UPDATED, args, .. } = goal {
                let name = if args.len() == 1 { "$insert" } else { "$insert_rule" };
                let args = [&[Argument::Term(update.term)], args].concat();
                insertions.push(self.meta(name, &args, offset));
            } else {
                self.goals.push(goal);
            }
        }
        self.goals.extend(insertions);
    }

    /// Appends the goals that find stored clauses to remove, and gives the list of those.
    fn search(
        &mut self,
        update: Update<'a>,
        facts: &[Expr<'_>],
        condition: Option<&Expr<'_>>,
        offset: Offset,
    ) -> Term<'a> {
        let mut rows = Vec::new();
        for mut goal in self.updated(update, facts) {
            if let Formula::Meta { name: UPDATED, args, .. } = goal {
                let name = if args.len() == 1 { "$stated" } else { "$stated_rule" };
                let row = self.fresh_variable();
                let args = [&[Argument::Term(update.term)], args, &[Argument::Term(row)]].concat();
                goal = self.meta(name, &args, offset);
                rows.push(row);
            }
            self.goals.push(goal);
        }
        condition.into_iter().for_each(|condition| self.goal(condition));
        Term::list(self.arena, &rows, Term::NIL)
    }

    /// The goals that `facts` need, with the facts themselves marked among them.
    fn updated(&mut self, update: Update<'a>, facts: &[Expr<'_>]) -> Vec<Formula<'a>> {
        let first = self.goals.len();
        self.within(Position::Update, |it| facts.iter().for_each(|fact| it.fact(update, fact)));
        self.goals.split_off(first)
    }

    fn fact(&mut self, update: Update<'a>, expr: &Expr<'_>) {
        let (expr, name) = (expr.ungrouped(), update.name);
        recurse(|| match expr.node {
            Node::And(facts) => facts.iter().for_each(|fact| self.fact(update, fact)),
            Node::Molecule(..) => _ = self.term(expr),
            Node::Infix(":-", _) if matches!(name, "ins" | "del" | "in") => {
                let message = format!("rules in `{name}` are not supported");
                self.error(expr.span, message, "`assert` adds rules, and `retract` removes them");
            }
            Node::Infix(":-", [head, body]) => self.updated_rule(update, head, body),
            Node::Infix(":=:", sides) => {
                if update.adds() {
                    self.emit_updated(EQUALITY_ON);
                }
                self.equation(sides, expr.offset());
            }
            Node::Infix("in", _) => {
                let hint = "the area follows the whole update: `assert(o[m->v]) in area`";
                self.error(expr.span, format!("`{name}` cannot take this"), hint);
            }
            Node::Infix(operator, _) if !update.adds() && !matches!(operator, "|" | "->") => {
                let message = format!("`{operator}` is built in, so it counts as a condition");
                let warning = Diagnostic::warning(expr.span.range(), message);
                self.diagnostics.push(warning.with_hint("write conditions after a `|`"));
                self.within(Position::Body, |lowering| lowering.goal(expr));
            }
            Node::Apply(functor, args) if self.view(expr).is_none() => {
                self.hilog_head(expr, functor, args);
            }
            Node::Variable(_) | Node::Name | Node::Quoted | Node::Apply(..) => {
                let fact = Argument::Term(self.term(expr));
                self.goals.push(self.meta(UPDATED, &[fact], expr.offset()));
            }
            _ => {
                let message = format!("`{name}` cannot take this");
                self.error(expr.span, message, "it takes molecules and predicates");
            }
        });
    }

    /// Lowers a rule as a file's are, and takes what that adds out of the program again.
    fn updated_rule(&mut self, update: Update<'a>, head: &Expr<'_>, body: &Expr<'_>) {
        let (mark, first) = (self.mark(), self.program.sentences.len());
        let outer = (std::mem::take(&mut self.goals), std::mem::take(&mut self.heads));
        let had_equality = std::mem::take(&mut self.program.has_equality);
        self.within(Position::Body, |lowering| lowering.rule(head, Some(body)));
        self.program.has_equality = had_equality;
        (self.goals, self.heads) = outer;
        self.rewind(mark);
        for sentence in self.program.sentences.split_off(first) {
            match sentence {
                Sentence::Rule(rule) if rule.head.relation == EQUALITY_ON.relation => {
                    if update.adds() {
                        self.emit_updated(EQUALITY_ON);
                    }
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

    pub(super) fn as_argument(&self, atom: Atom<'a>) -> Argument<'a> {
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
}
