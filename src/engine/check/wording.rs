//! The findings of `closure/check.P` in words.

use flora_compiler::Severity;
use flora_format::Term;

use crate::engine::messages::Context;
use crate::report::Report;

/// The most objects that one message lists.
const MOST_LISTED: usize = 10;

pub fn finding(context: &Context<'_>, module: &str, finding: Term<'_>, truth: Term<'_>) -> Report {
    let goal = |goal| context.goal(goal);
    let mut report = match finding.view() {
        Some(("mistyped", &[value, signature])) => {
            Report::error(format!("{} is outside the signature {}", goal(value), goal(signature)))
        }
        Some(("uncovered", &[value, signature])) => Report::warning(format!(
            "{} is not checked, as its arguments fit neither {} nor any other signature",
            goal(value),
            goal(signature)
        )),
        Some(("unbound", &[value, signature])) => Report::warning(format!(
            "{} is not checked against {}, as its value is a variable",
            goal(value),
            goal(signature)
        )),
        Some(("two_values", &[method, values])) => Report::error(format!(
            "the scalar method {} has the values {}",
            goal(method),
            listed(context, values)
        ))
        .with_hint("for a set of values, write the arrow with `>>`"),
        Some(("blocked", &[method, sources])) => Report::error(format!(
            "{} inherits nothing, as the sources {} block each other",
            goal(method),
            listed(context, sources)
        ))
        .with_hint("give it a value of its own, or put one source below the others"),
        Some(("cycle", &[classes])) => Report::error(format!(
            "the class hierarchy has a cycle through {}",
            listed(context, classes)
        )),
        _ => Report::error(context.value(finding)),
    };
    if module != "user" {
        report.message += &format!(", in the module `{module}`");
    }
    if truth == Term::atom("undefined") {
        report.message += " (undefined)";
    }
    report
}

/// `a`, `b` and `c`.
fn listed(context: &Context<'_>, list: Term<'_>) -> String {
    let items = list.list_items().0;
    let mut names: Vec<String> =
        items.iter().take(MOST_LISTED).map(|&item| format!("`{}`", context.value(item))).collect();
    if items.len() > MOST_LISTED {
        names.push(format!("{} more", items.len() - MOST_LISTED));
    }
    let last = names.pop().unwrap_or_default();
    format!("{} and {last}", names.join(", "))
}

pub fn not_checked(
    context: &Context<'_>,
    part: Term<'_>,
    subject: Term<'_>,
    error: Report,
) -> Report {
    let purpose = match part.view() {
        Some(("types", _)) => "against signatures",
        Some(("scalar", _)) => "for two values",
        Some(("blocked", _)) => "for blocked inheritance",
        _ => "for cycles",
    };
    given_up(
        format!("what rules derive of {} is not checked {purpose}", context.goal(subject)),
        error,
    )
}

pub fn open_rules_not_checked(error: Report) -> Report {
    given_up("methods that only a variable in a head names are not checked".into(), error)
}

/// The error keeps its place.
fn given_up(what: String, mut error: Report) -> Report {
    error.severity = Severity::Warning;
    error.message = format!("{what}: {}", error.message);
    error.with_hint("the check calls rules with free arguments, within --memory and --timeout")
}

pub fn summary(violations: usize, hidden: usize) -> Option<Report> {
    let mut report = match violations {
        0 if hidden == 0 => return None,
        0 => Report::warning("the check found no violation"),
        1 => Report::error("the check found 1 violation"),
        _ => Report::error(format!("the check found {violations} violations")),
    };
    if hidden > 0 {
        report.message += &format!("; {hidden} more reports are not shown");
        report = report.with_hint("`--limit N` shows the first N");
    }
    Some(report)
}
