//! Run-time errors and warnings in words, with terms in the syntax of the user's file.

use flora_compiler::{Language, has_formula, spell_goal, write_goal};
use flora_format::Term;
use flora_vm::{MAX_DEPTH, Machine};

use crate::report::Report;

/// A term is cut short after this many characters.
const LONGEST_TERM: usize = 200;

pub struct Context<'a> {
    pub machine: &'a Machine,
    pub language: Language,
}

fn clipped(text: String) -> String {
    match text.char_indices().nth(LONGEST_TERM) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text,
    }
}

/// An atom such as `zero_divisor`, as words.
fn words(term: Term<'_>) -> String {
    term.view().map_or("a value", |(name, _)| name).replace('_', " ")
}

fn with_article(noun: String) -> String {
    format!("{} {noun}", if noun.starts_with(['a', 'e', 'i', 'o', 'u']) { "an" } else { "a" })
}

/// Whether so many edits of `name` could be a slip.
pub fn is_near(name: &str, distance: usize) -> bool {
    distance <= ((name.chars().count() + 1) / 3).min(3)
}

impl Context<'_> {
    pub fn value(&self, term: Term<'_>) -> String {
        // A shared term may be far larger written out than in memory.
        if term.subterms().nth(100 * LONGEST_TERM).is_some() {
            return format!("{}(…)", term.view().map_or("", |(name, _)| name));
        }
        let mut text = String::new();
        match term.view() {
            _ if let Some(spelled) = self.language.spell_culprit(term) => text = spelled,
            _ if has_formula(term) => write_goal(&mut text, term, &["_"; 64]),
            Some(("/", &[Term::Atom(name, _), Term::Int(arity)])) => {
                text = format!("{name}/{arity}")
            }
            _ => self.language.write_value(
                &mut text,
                term,
                &["_"; 64],
                &self.machine.syntax().operators,
            ),
        }
        clipped(text)
    }

    /// A goal or a body, as it would be written.
    pub fn formula(&self, goal: Term<'_>) -> String {
        if goal.subterms().nth(100 * LONGEST_TERM).is_some() {
            return self.value(goal);
        }
        let mut text = String::new();
        self.language.write_goal(&mut text, goal, &self.machine.syntax().operators);
        clipped(text)
    }

    pub fn goal(&self, goal: Term<'_>) -> String {
        match goal.view() {
            // The machine has had it spelled already.
            Some((text, [])) => format!("`{}`", clipped(text.to_owned())),
            _ => format!("`{}`", clipped(spell_goal(goal))),
        }
    }

    /// A predicate, from its most general goal.
    fn predicate(&self, goal: Term<'_>) -> String {
        match goal.view() {
            Some((name, args)) if !name.contains(['[', ':', '(']) => {
                format!("`{name}/{}`", args.len())
            }
            _ => self.goal(goal),
        }
    }

    pub fn warning(&self, term: Term<'_>) -> Report {
        match term.view() {
            Some(("not_a_number", &[value])) => Report::warning(format!(
                "`{}` is not a number, so this goal fails for it",
                self.value(value)
            )),
            Some(("not_summed", &[value])) => Report::warning(format!(
                "`{}` is not a number, so the aggregate leaves it out",
                self.value(value)
            )),
            Some(("unknown_predicate", &[name])) => Report::warning(format!(
                "unknown predicate `{}`, so this goal fails",
                self.value(name)
            )),
            Some(("subclass_cycle", &[class])) => Report::warning(format!(
                "the class hierarchy has a cycle through `{}`",
                self.value(class)
            )),
            Some(("competing_sources", &[sources])) if let &[goal, chosen, other] = sources.args() => {
                let [chosen, other] = [chosen, other].map(|class| self.value(class));
                let message = format!(
                    "`{}` could be inherited from `{chosen}` or from `{other}`, and `{chosen}` is chosen",
                    self.formula(goal)
                );
                Report::warning(message).with_hint("the source that comes first in the standard order wins")
            }
            Some(("not_drawn", &[goal])) => {
                Report::warning(format!("a rule for `{}` needs more to be bound, so not all is drawn", self.value(goal)))
            }
            Some(("not_a_set", &[list])) => {
                Report::warning(format!("the list `{}` has an item twice", self.value(list)))
            }
            Some(("has_variable", &[list])) => Report::warning(format!(
                "the variable that is sought is in the list `{}` already",
                self.value(list)
            )),
            Some(("list_length", [Term::Int(limit)])) => {
                Report::warning(format!("an answer has a list of {limit} or more items")).with_hint(
                    "`depth(list, N)` sets the limit; while `a(list)` is `failure`, such answers are dropped",
                )
            }
            Some(("answer_depth", [Term::Int(limit)])) => {
                Report::warning(format!("an answer is more than {limit} deep"))
            }
            _ => Report::warning(self.value(term)),
        }
    }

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
        let Some(mut report) = self.special(formal, context) else {
            let Some(message) = self.standard(formal) else { return uncaught() };
            return Report::error(match context.view() {
                Some(("/", _)) => format!("{message}, in `{}`", self.value(context)),
                Some(("stream", &[Term::Atom(name, _), Term::Int(line)])) => {
                    format!("{message}, in line {line} of `{name}`")
                }
                _ => message,
            });
        };
        report.hint = report.hint.filter(|hint| !hint.is_empty());
        report
    }

    /// The errors that say all without naming the built-in.
    fn special(&self, formal: Term<'_>, context: Term<'_>) -> Option<Report> {
        let atom = |term: Term<'_>, name| term.view() == Some((name, &[]));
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
            ("existence_error", &[kind, name]) if atom(kind, "procedure") => {
                let report = Report::error(format!("unknown predicate `{}`", self.value(name)));
                report.with_hint(
                    self.nearest(name)
                        .map_or(String::new(), |near| format!("did you mean `{near}`?")),
                )
            }
            ("existence_error", &[kind, name]) if atom(kind, "module") => {
                Report::error(format!("cannot find the module `{}`", self.value(name))).with_hint(
                    "put its file beside the one that imports it, or name its folder with -I",
                )
            }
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
            ("rule_in_update", &[update]) => {
                Report::error(format!("rules in `{}` are not supported", self.value(update)))
            }
            ("not_exported", &[module, Term::Atom(signature, _)]) => Report::error(format!(
                "the module `{}` does not export `{signature}`",
                self.value(module)
            ))
            .with_hint("its `:- export` must list the same class, method, arrow and types"),
            ("data_error", &[Term::Atom(message, _)]) => Report::error(message),
            ("foreign_error", &[Term::Atom(message, _)]) => {
                Report::error(format!("in `{}`: {message}", self.value(context)))
            }
            ("representation_error", [Term::Atom("value_depth", _)]) => Report::error(format!(
                "a term is nested more than {MAX_DEPTH} deep, so it cannot be passed as a value"
            )),
            ("load_error", &[name]) => {
                Report::error(format!("`{}` cannot be loaded", self.value(name)))
            }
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

    /// The known predicate that is most like `Name/Arity`, if one is at all close.
    fn nearest(&self, indicator: Term<'_>) -> Option<String> {
        let &[Term::Atom(name, _), Term::Int(arity)] = indicator.args() else { return None };
        let spoken = self
            .machine
            .visible_predicates("user")
            .filter(|(known, _)| !known.contains(['$', '[']));
        let scored = spoken.map(|(known, count)| {
            (strsim::osa_distance(name, known), count.abs_diff(arity as usize), known, count)
        });
        let close =
            scored.filter(|&(distance, gap, ..)| distance + gap > 0 && is_near(name, distance));
        close.min().map(|(_, _, known, count)| format!("{known}/{count}"))
    }
}
