//! A step in words.

use flora_compiler::Language;
use flora_format::Term;
use flora_vm::Machine;

use super::search::Way;
use crate::engine::host::Workspace;
use crate::engine::messages::Context;
use crate::explanation::Verdict;

pub(super) struct Wording<'a> {
    pub workspace: &'a Workspace,
    pub machine: &'a Machine,
    pub language: Language,
}

impl Wording<'_> {
    fn context(&self) -> Context<'_> {
        Context { machine: self.machine, language: self.language }
    }

    pub fn subject(&self, goal: Term<'_>, way: Way<'_>) -> String {
        match way.kind() {
            "rival" | "no_number" => self.context().value(goal),
            "other_range" if let &[least, most] = goal.args() => self.range(least, most),
            _ => self.context().formula(goal),
        }
    }

    fn range(&self, least: Term<'_>, most: Term<'_>) -> String {
        format!("{{{}..{}}}", self.context().value(least), self.context().value(most))
    }

    fn name(&self, term: Term<'_>) -> String {
        format!("`{}`", self.context().value(term))
    }

    /// `file` is where the step's rule is.
    pub fn reason(&self, way: Way<'_>, truth: Verdict, file: Option<&str>) -> String {
        let is_bare = way.items == Term::NIL;
        match (way.kind(), way.how.args()) {
            ("fact" | "rule", _) if file.is_none() => format!("an asserted {}", way.kind()),
            ("inherited", &[class, overridden]) if overridden != Term::NIL => {
                let names: Vec<_> =
                    overridden.list_items().0.into_iter().map(|it| self.name(it)).collect();
                format!("inherited from {}, which overrides {}", self.name(class), names.join(", "))
            }
            ("inherited", &[class, _]) => format!("inherited from {}", self.name(class)),
            ("subclass", &[class]) => format!("through {}", self.name(class)),
            ("aggregate", [Term::Int(1)]) => "over 1 solution".into(),
            ("aggregate", [Term::Int(count @ ..=10)]) => format!("over {count} solutions"),
            ("aggregate", [Term::Int(count)]) => format!("over {count} solutions, among them"),
            ("failed_rule", &[bindings]) => {
                format!("this rule fails{}", self.bindings(bindings, file))
            }
            ("stops", &[bindings]) => format!("it fails{}", self.bindings(bindings, None)),
            ("own_value", &[class]) => {
                format!("its own value overrides the default of {}", self.name(class))
            }
            ("overridden", &[class, by]) => {
                format!("{} overrides the default of {}", self.name(by), self.name(class))
            }
            ("cancelled", &[one, other]) => {
                format!("the defaults of {} and {} cancel out", self.name(one), self.name(other))
            }
            ("preempted", &[class, by]) => {
                format!("it has inherited from {} before it could from {}", self.name(by), self.name(class))
            }
            ("other_range", &[least, most]) => {
                format!("false: the declared range is {}", self.range(least, most))
            }
            ("outside", &[class]) => {
                format!("{} has this default, but is not one of its classes", self.name(class))
            }
            (kind, _) => match kind {
                "fact" => "a fact",
                "rule" | "elided" => "by a rule",
                "query" => "each of its goals holds",
                "built_in" => "built in",
                "foreign" => "from a foreign predicate",
                "table" => "an answer of its table",
                "negation" if truth == Verdict::Undefined => "so is what it denies",
                "negation" | "unprovable" => "nothing proves what it denies",
                "transitive" => "by a chain",
                "reflexive" => "each class is its own subclass",
                "inferred" => "inferred from a type edge",
                "occurs" => "it occurs in another atom",
                "identical" => "the names are the same",
                "scalar" => "both are values of one scalar method",
                "antisymmetric" => "each is below the other",
                "renamed" => "by an equality",
                "rival" => "it may be a rival source",
                "absent" if is_bare => "false: no fact or rule matches",
                "absent" | "fails" => "false",
                "foreign_fails" => "false: the foreign predicate has no such answer",
                "no_number" => "false: this is not a number",
                "condition" => "false: the branch that is taken fails",
                "branches" => "false: each branch fails",
                "contradicted" => "false: what it denies holds",
                "other_result" => "false: the result is another",
                "no_solutions" => "false: there is nothing to range over",
                "excluded" => "this holds when it is asked so, but a cut, a better answer or the strategy excludes it",
                "not_triggered" => "it would be inherited, but nothing triggers inheritance",
                "other_values" => "it has other values",
                "other_classes" => "its classes do not lead there",
                other => other,
            }
            .into(),
        }
    }

    /// Those of the pairs `Name = Value` that have a value.
    fn bindings(&self, pairs: Term<'_>, file: Option<&str>) -> String {
        let is_pathlp = |file: &&str| self.workspace.language_of(file) == Some(Language::PathLp);
        let pathlp =
            file.filter(is_pathlp).map(|file| self.workspace.text(file).unwrap_or_default());
        let shown = pairs.list_items().0.into_iter().filter_map(|pair| match *pair.args() {
            [_, Term::Var(_)] => None,
            [Term::Atom(name, _), value] => {
                let name = pathlp.as_ref().map_or(name.to_owned(), |text| as_in_pathlp(name, text));
                Some(format!("{name} = {}", self.context().value(value)))
            }
            _ => None,
        });
        let shown = shown.collect::<Vec<_>>().join(", ");
        if shown.is_empty() { shown } else { format!(" with {shown}") }
    }
}

/// The compiler has given the name a capital, which it may have had before.
fn as_in_pathlp(name: &str, source: &str) -> String {
    let mut small = format!("?{name}");
    small.get_mut(1..2).into_iter().for_each(str::make_ascii_lowercase);
    if source.contains(&format!("?{name}")) && !source.contains(&small) {
        format!("?{name}")
    } else {
        small
    }
}
