//! Directives, and the unevaluated terms that they take.

use flora_format::text::{Syntax, read_term};
use flora_format::{Clause, Term};

use super::Lowering;
use super::modes::Mode;
use super::term::INVALID;
use crate::flora::syntax::{Expr, Node};
use crate::logic::Sentence;
use crate::prolog::Dialect;
use crate::terms::{rebuilt, recurse};
use crate::{Compiler, Diagnostic};

/// The directives that say where a program's data and foreign predicates are.
const RUN_AS_GOALS: [&str; 5] =
    ["load_facts", "load_objects", "load_rdf", "load_foreign", "db_import"];

impl<'a> Lowering<'a> {
    pub(super) fn directive(&mut self, expr: &Expr<'_>) {
        match self.view(expr) {
            Some(("export", [items])) => self.export(expr, items),
            Some(("import", [Expr { node: Node::Infix("from", sides), .. }])) => {
                self.import(expr, sides);
            }
            Some(("import", [items])) => {
                let hint = "write `:- import p/2 from module.`";
                self.error(items.span, "this import names no module", hint);
            }
            Some(
                ("auto_table", []) | ("table" | "dynamic" | "index" | "import" | "export", [_, ..]),
            ) => {
                let declaration = self.verbatim(expr);
                self.declare(declaration, expr);
            }
            Some(
                ("arguments", &[Expr { node: Node::And(predicates), .. }])
                | ("arguments", predicates @ [_, ..]),
            ) => {
                predicates.iter().for_each(|predicate| self.arguments(predicate));
            }
            Some(("eqlevel", [level])) => match level.span.of(self.text) {
                "0" => {}
                "1" => self.require_equality(),
                _ => self.error(level.span, "the equality level is 0 or 1", "the default is 0"),
            },
            Some(("prolog", [text])) => self.prolog_clause(text),
            Some((name, _)) if RUN_AS_GOALS.contains(&name) => self.query(expr, &[], expr.offset()),
            known => {
                let message = match known {
                    Some((name, args)) => format!("unknown directive {name}/{}", args.len()),
                    None => "this is not a directive".into(),
                };
                self.error(expr.span, message, "to run a goal, write `?-` instead of `:-`");
            }
        }
    }

    pub(super) fn declare(&mut self, term: Term<'a>, expr: &Expr<'_>) {
        let clause = Clause { term, variables: self.variable_names(), offset: expr.offset() };
        self.program.sentences.push(Sentence::Declaration(clause));
    }

    /// `:- prolog('Clause').` Saved areas use it for what FLORA has no spelling of.
    fn prolog_clause(&mut self, text: &Expr<'_>) {
        const HINT: &str = "write `:- prolog('p(X) :- q(X)').`";
        let Some(source) = self.symbol(text) else {
            return self.error(text.span, "expected a clause in quotes", HINT);
        };
        match read_term(source, self.arena, &Syntax::default()) {
            Ok(clause) => {
                let term = rebuilt(self.arena, clause.term, &mut Term::Var, &|_| text.offset());
                if let Some((":-" | "?-", &[goal])) = term.view() {
                    // No text is read in the new syntax, but a faulty change of it is an error.
                    Dialect::new(&Compiler::default(), "").follow(goal, &mut self.diagnostics);
                }
                let clause = Clause { term, offset: text.offset(), ..clause };
                self.program.sentences.push(Sentence::Prolog(clause));
            }
            Err(error) => self.error(text.span, Diagnostic::from(error).message, HINT),
        }
    }

    /// One predicate of `:- arguments p(truth,oid)`, which is Prolog's `:- meta_predicate p(0,?)`.
    fn arguments(&mut self, predicate: &Expr<'_>) {
        const HINT: &str = "write `:- arguments p(oid,truth).`";
        let Some((name, args @ [_, ..])) = self.view(predicate) else {
            return self.error(predicate.span, "expected a predicate with its arguments", HINT);
        };
        let (mut modes, mut marks) = (Vec::new(), Vec::new());
        for arg in args {
            let (mode, mark) = match self.symbol(arg) {
                Some("oid") => (Mode::Object, Term::atom("?")),
                Some("truth") => (Mode::Goal, Term::Int(0)),
                _ => return self.error(arg.span, "an argument is either `oid` or `truth`", HINT),
            };
            modes.push(mode);
            marks.push(mark);
        }
        self.modes.declare(name, modes);
        self.declared_late |= self.has_clauses;
        let offset = predicate.offset();
        let head = Term::apply(self.arena, name, &marks, offset);
        self.declare(Term::apply(self.arena, "meta_predicate", &[head], offset), predicate);
    }

    /// `expr` as Prolog would read it: `p/2` is no division.
    pub(super) fn verbatim(&mut self, expr: &Expr<'_>) -> Term<'a> {
        let expr = expr.ungrouped();
        if let Some(term) = self.leaf(expr) {
            return term;
        }
        recurse(|| match expr.node {
            Node::Sign(_, Expr { node: Node::Number, .. }) => self.term(expr),
            Node::Arithmetic("/", [skeleton @ Expr { node: Node::Apply(..), .. }, arity]) => {
                self.skeleton_indicator(skeleton, arity)
            }
            Node::Apply(functor, _) if matches!(functor.ungrouped().node, Node::Variable(_)) => {
                self.invalid(functor.span, "variable functors in declarations and patterns")
            }
            Node::Molecule(..)
            | Node::Path(..)
            | Node::Aggregate(_)
            | Node::ListAggregate(..)
            | Node::Invocation(_) => {
                let message = "molecules, paths and aggregates are not supported here";
                self.error(expr.span, message, "this place takes a plain term, such as `p/2`");
                INVALID
            }
            _ => self.structure(expr, Self::verbatim),
        })
    }
}
