//! Run-time errors in words.

use flora_compiler::Language;
use flora_format::Term;
use flora_vm::MAX_DEPTH;

use super::{Context, is_near};
use crate::report::Report;

/// An atom such as `zero_divisor`, as words.
fn words(term: Term<'_>) -> String {
    term.view().map_or("a value", |(name, _)| name).replace('_', " ")
}

fn with_article(noun: String) -> String {
    format!("{} {noun}", if noun.starts_with(['a', 'e', 'i', 'o', 'u']) { "an" } else { "a" })
}

fn atom(term: Term<'_>, name: &str) -> bool {
    term.view() == Some((name, &[]))
}

impl Context<'_> {
    /// For a ball that nothing caught.
    pub fn error(&self, ball: Term<'_>) -> Report {
        // A cyclic culprit makes the whole ball cyclic.
        if let Some(("@", &[template, _])) = ball.view()
            && matches!(template.view(), Some(("error", _)))
        {
            return self.error(template).with_hint("`_` may stand for a term that holds itself");
        }
        let uncaught = || Report::error(format!("uncaught exception `{}`", self.value(ball)));
        let Some(("error", &[formal, context])) = ball.view() else { return uncaught() };
        let Some(report) = self.special(formal, context) else {
            let Some(message) = self.standard(formal) else { return uncaught() };
            return Report::error(match context.view() {
                Some(("/", _)) => format!("{message}, in `{}`", self.value(context)),
                Some(("stream", &[Term::Atom(name, _), Term::Int(line)])) => {
                    format!("{message}, in line {line} of `{name}`")
                }
                _ => message,
            });
        };
        report
    }

    /// The errors that say all without naming the built-in.
    fn special(&self, formal: Term<'_>, context: Term<'_>) -> Option<Report> {
        match formal.view()?.0 {
            "instantiation_error" => self.unbound(formal, context),
            "existence_error" | "not_exported" | "load_error" => self.missing(formal),
            "permission_error" => self.forbidden(formal, context),
            "resource_error" => self.exhausted(formal, context),
            _ => self.beyond_iso(formal, context),
        }
    }

    fn unbound(&self, formal: Term<'_>, context: Term<'_>) -> Option<Report> {
        Some(match formal.view()? {
            ("instantiation_error", []) if context.view().is_none() => {
                Report::error("a variable is unbound where its value is needed")
                    .with_hint("goals run from left to right, so an earlier one must bind it")
            }
            ("instantiation_error", []) if atom(context, "functor") => {
                Report::error("the functor of a term is still unbound where the term is needed")
                    .with_hint("in `F(X)`, bind `F` or match the term with a known one first")
            }
            ("instantiation_error", []) if atom(context, "equality") => Report::error(
                "a term with a variable cannot be equated with another",
            )
            .with_hint("with equality, `:=:` rules and scalar methods must give ground values"),
            _ => return None,
        })
    }

    fn missing(&self, formal: Term<'_>) -> Option<Report> {
        Some(match formal.view()? {
            ("existence_error", &[kind, name]) if atom(kind, "procedure") => {
                let mut report = Report::error(format!("unknown predicate `{}`", self.value(name)));
                report.hint = self.seek(name);
                report
            }
            ("existence_error", &[kind, name]) if atom(kind, "module") => {
                Report::error(format!("cannot find the module `{}`", self.value(name))).with_hint(
                    "put its file beside the one that imports it, or name its folder with -I",
                )
            }
            ("not_exported", &[module, Term::Atom(signature, _)]) => Report::error(format!(
                "the module `{}` does not export `{signature}`",
                self.value(module)
            ))
            .with_hint("its `:- export` must list the same class, method, arrow and types"),
            ("load_error", &[name]) => {
                Report::error(format!("`{}` cannot be loaded", self.value(name)))
            }
            _ => return None,
        })
    }

    fn forbidden(&self, formal: Term<'_>, context: Term<'_>) -> Option<Report> {
        Some(match formal.view()? {
            ("permission_error", &[action, kind, goal]) if atom(kind, "constrained_answer") => {
                if atom(action, "table") {
                    Report::error(format!("an answer of the tabled {} still depends on `{}`", self.goal(goal), self.formula(context)))
                        .with_hint("a table holds no constraints: bind their variables first, or state them in the caller")
                } else {
                    Report::error(format!(
                        "an answer still depends on `{}`, which values cannot show",
                        self.formula(goal)
                    ))
                    .with_hint("bind its variables, or ask for answers as text")
                }
            }
            ("permission_error", &[_, kind, goal]) if atom(kind, "constrained_goal") => {
                Report::error(format!(
                    "negating `{}` needs a table, but it has a constrained variable",
                    self.formula(goal)
                ))
                .with_hint("bind the variable before the negation")
            }
            ("permission_error", &[_, kind, Term::Atom(what, _)]) if atom(kind, "sandbox") => {
                Report::error(format!("the sandbox allows no access to {what}")).with_hint(
                    "only what the command line or the host program loads is within reach",
                )
            }
            ("permission_error", &[action, kind, goal]) if atom(kind, "incomplete_table") => {
                if atom(action, "aggregate") {
                    Report::error(format!("{} aggregates over its own answers", self.goal(goal)))
                        .with_hint("an aggregate needs all the solutions of its goal before it can give a result")
                } else {
                    Report::error(format!("a cut, a condition or `\\+` needs all answers of {} while it is helping to find them", self.goal(goal)))
                        .with_hint(format!("`{}` negates such a goal under the well-founded semantics", if self.language == Language::PathLp { "not" } else { "tnot" }))
                }
            }
            _ => return None,
        })
    }

    fn exhausted(&self, formal: Term<'_>, context: Term<'_>) -> Option<Report> {
        Some(match formal.view()? {
            (
                "resource_error",
                &[Term::Atom(bound @ ("subgoal_depth" | "answer_depth" | "list_length"), _)],
            ) => {
                let flag = bound.split('_').next()?;
                Report::error(format!("the {} is beyond its limit", bound.replace('_', " ")))
                    .with_hint(format!(
                        "`depth({flag}, N)` sets that, and `depth(a({flag}), Action)` what happens"
                    ))
            }
            ("resource_error", &[resource])
                if atom(resource, "memory") || atom(resource, "time") =>
            {
                let grown = match context.view() {
                    Some(("table", &[goal])) => {
                        format!("; the tables of {} grew most", self.predicate(goal))
                    }
                    Some(("clauses", &[goal])) => {
                        format!("; the clauses of {} grew most", self.predicate(goal))
                    }
                    Some(("stacks", &[goal])) => {
                        format!("; the calls of {} grew most", self.predicate(goal))
                    }
                    _ => String::new(),
                };
                let flag = if atom(resource, "time") { "--timeout" } else { "--memory" };
                Report::error(format!("out of {}{grown}", words(resource)))
                    .with_hint(format!("look for a recursion that does not end, or raise {flag}"))
            }
            _ => return None,
        })
    }

    fn beyond_iso(&self, formal: Term<'_>, context: Term<'_>) -> Option<Report> {
        Some(match formal.view()? {
            ("not_bottom_up", &[head, reason]) => self.refusal(head, reason)?,
            ("negates_trigger", []) => Report::error(
                "this rule negates an inherited method, and bears on that same inheritance",
            )
            .with_hint("triggers never take anything back; use the well-founded inheritance"),
            ("not_breadth_first", []) => {
                Report::error("`ins` and `del` cannot be searched breadth-first")
                    .with_hint("they are undone by backtracking, so use `--strategy depth-first`")
            }
            ("mistyped", &[goal, wanted]) => Report::error(format!(
                "the type check fails: `{}` needs `{}`",
                self.formula(goal),
                self.formula(wanted)
            )),
            ("tabled_update", &[update, goal]) => {
                let culprit = match goal.view() {
                    Some(("$holds", _)) => "a negated goal".to_owned(),
                    _ => self.goal(goal),
                };
                Report::error(format!(
                    "{culprit} is tabled, so it cannot depend on `{}`",
                    self.value(update)
                ))
                .with_hint("run updates from queries, `#` methods and untabled predicates")
            }
            ("setting_error", &[value, wanted]) => {
                let wanted = match wanted.view()? {
                    ("one_of", &[options]) => {
                        let options: Vec<_> =
                            options.list_items().0.into_iter().map(|it| self.value(it)).collect();
                        format!("one of `{}`", options.join("`, `"))
                    }
                    ("seconds", _) => "at least 0.001 seconds, or `*`".to_owned(),
                    _ => "an integer from 1 to 1000000000".to_owned(),
                };
                Report::error(format!("expected {wanted}, found `{}`", self.value(value)))
            }
            ("rule_in_update", &[update]) => {
                Report::error(format!("rules in `{}` are not supported", self.value(update)))
            }
            ("data_error", &[Term::Atom(message, _)]) => Report::error(message),
            ("foreign_error", &[Term::Atom(message, _)]) => {
                Report::error(format!("in `{}`: {message}", self.value(context)))
            }
            ("representation_error", [Term::Atom("value_depth", _)]) => Report::error(format!(
                "a term is nested more than {MAX_DEPTH} deep, so it cannot be passed as a value"
            )),
            _ => return None,
        })
    }

    fn refusal(&self, head: Term<'_>, reason: Term<'_>) -> Option<Report> {
        let reason = match reason.view()? {
            ("cut", []) => "it has a cut, or a condition or `\\+` over its own answers".into(),
            ("effect", &[goal]) => format!("it has the side effect `{}`", self.value(goal)),
            ("unsafe", &[Term::Atom(name, _)]) => {
                format!("the variable `{name}` is unsafe, as no goal gives it a value")
            }
            ("order", &[test]) => format!("`{}` depends on the order of goals", self.value(test)),
            ("aggregate", []) => {
                "its aggregate is not stratified: it ranges over what the rule helps to derive"
                    .into()
            }
            ("selective", []) => {
                "it is on a cycle with a table that keeps only some answers".into()
            }
            ("unkept", []) => {
                "it was loaded before that was known; pass `--strategy bottom-up`".into()
            }
            ("too_large", []) => "it has more than 500 goals or 4,096 branches".into(),
            ("indirect_cycle", []) => {
                "it depends on itself through a goal that is only known at run time".into()
            }
            _ => "the program changes while the model is built".to_owned(),
        };
        let message =
            format!("a rule for `{}` cannot be evaluated bottom-up: {reason}", self.formula(head));
        Some(Report::error(message).with_hint("`--strategy depth-first` can run it"))
    }

    fn standard(&self, formal: Term<'_>) -> Option<String> {
        Some(match formal.view()? {
            ("instantiation_error", []) => "an argument is not bound enough".to_owned(),
            ("uninstantiation_error", &[value]) => {
                format!("expected a variable, found `{}`", self.value(value))
            }
            ("type_error", &[Term::Atom("evaluable", _), name]) => {
                format!("`{}` is no number or arithmetic function", self.value(name))
            }
            ("type_error", &[kind, value]) => {
                format!("expected {}, found `{}`", with_article(words(kind)), self.value(value))
            }
            ("domain_error", &[kind, value]) => {
                format!("`{}` is outside the domain `{}`", self.value(value), self.value(kind))
            }
            ("existence_error", &[Term::Atom("source_sink", _), name]) => {
                format!("there is no file `{}`", self.value(name))
            }
            ("existence_error", &[kind, name]) => {
                format!("there is no {} `{}`", words(kind), self.value(name))
            }
            ("permission_error", &[action, kind, goal @ Term::Atom(..)])
                if words(kind).ends_with("procedure") =>
            {
                format!("cannot {} the {} {}", words(action), words(kind), self.goal(goal))
            }
            ("permission_error", &[action, kind, value]) => {
                format!("cannot {} the {} `{}`", words(action), words(kind), self.value(value))
            }
            ("evaluation_error", &[Term::Atom("zero_divisor", _)]) => "division by zero".to_owned(),
            ("evaluation_error", &[Term::Atom("undefined", _)]) => {
                "the result is not defined".to_owned()
            }
            ("evaluation_error", &[what]) => words(what),
            ("representation_error", &[Term::Atom("acyclic_term", _)]) => {
                "a cyclic term cannot be used here".to_owned()
            }
            ("representation_error", &[Term::Atom("character", _)]) => {
                "expected a character of UTF-8 text".to_owned()
            }
            ("representation_error", &[what]) => format!("beyond the limit `{}`", self.value(what)),
            ("resource_error", &[what]) => format!("beyond the limit on {}", words(what)),
            ("syntax_error", &[Term::Atom(what, _)]) => format!("syntax error: {what}"),
            ("format_error", &[Term::Atom(what, _)]) => format!("cannot format: {what}"),
            ("aborted", &[Term::Atom(why, _)]) => format!("aborted: {why}"),
            ("aborted", &[why]) => format!("aborted: {}", self.value(why)),
            ("system_error", &[Term::Atom(what, _)]) => what.to_owned(),
            _ => return None,
        })
    }

    /// A hint for an unknown `Name/Arity`: the module that has it, or a predicate that is like it.
    fn seek(&self, indicator: Term<'_>) -> Option<String> {
        let &[Term::Atom(name, _), Term::Int(arity)] = indicator.args() else { return None };
        match self.machine.defining_module(name, arity as usize) {
            Some((module, true)) => return Some(format!("import it from `{module}`")),
            Some((module, false)) if module != "user" => {
                return Some(format!("`{module}` defines it, but does not export it"));
            }
            _ => {}
        }
        let spoken = self
            .machine
            .visible_predicates("user")
            .filter(|(known, _)| !known.contains(['$', '[']));
        let scored = spoken.map(|(known, count)| {
            (strsim::osa_distance(name, known), count.abs_diff(arity as usize), known, count)
        });
        let close =
            scored.filter(|&(distance, gap, ..)| distance + gap > 0 && is_near(name, distance));
        close.min().map(|(_, _, known, count)| format!("did you mean `{known}/{count}`?"))
    }
}
