//! The source languages, each behind the same interface.

use bumpalo::Bump;
use flora_format::text::{Operators, write_variable_name};
use flora_format::{Offset, Term};

use crate::datalog::Datalog;
use crate::dfl::Dfl;
use crate::fchr::Fchr;
use crate::front_end::{Cues, FrontEnd};
use crate::prolog::Prolog;
use crate::terms::for_each_variable;
use crate::{Operator, flora, pathlp};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Language {
    Flora,
    PathLp,
    Prolog,
    Datalog,
    Dfl,
    /// F-logic in the notation of Constraint Handling Rules.
    Fchr,
}

impl Language {
    /// Each file extension and its language, in the order in which a module's file is sought.
    pub const EXTENSIONS: &[(&str, Language)] = &[
        ("flr", Language::Flora),
        ("P", Language::Prolog),
        ("pl", Language::Prolog),
        ("ppl", Language::PathLp),
        ("dl", Language::Datalog),
        ("dfl", Language::Dfl),
        ("fchr", Language::Fchr),
    ];

    pub fn from_extension(extension: &str) -> Option<Self> {
        Self::EXTENSIONS
            .iter()
            .find(|known| known.0.eq_ignore_ascii_case(extension))
            .map(|known| known.1)
    }

    /// The usual extension, which also names the language in object files and on command lines.
    pub fn name(self) -> &'static str {
        Self::EXTENSIONS.iter().find(|known| known.1 == self).map_or("", |known| known.0)
    }

    /// The language that an editor calls so, or that has this extension.
    pub fn from_editor_name(name: &str) -> Option<Self> {
        match name {
            "flora" => Some(Language::Flora),
            "pathlp" => Some(Language::PathLp),
            "prolog" => Some(Language::Prolog),
            "datalog" => Some(Language::Datalog),
            _ => Self::from_extension(name),
        }
    }

    /// What ends a sentence.
    pub fn terminator(self) -> char {
        self.front_end().terminator()
    }

    /// Whether its programs can call the library.
    pub fn has_built_ins(self) -> bool {
        self.front_end().has_built_ins()
    }

    /// A language without frames has none.
    pub fn cues(self) -> Option<Cues> {
        self.front_end().cues()
    }

    /// Writes `term` so that this language reads it back, in Prolog with these `operators`.
    pub fn write_value(
        self,
        out: &mut String,
        term: Term<'_>,
        variables: &[&str],
        operators: &Operators,
    ) {
        self.front_end().write_value(out, term, variables, operators);
    }

    /// Writes a compiled goal or body as its source would be, with letters for its repeated variables.
    pub fn write_goal(self, out: &mut String, goal: Term<'_>, operators: &Operators) {
        let names = variable_names(goal, if self == Language::PathLp { "" } else { "_" });
        let variables = &names.iter().map(String::as_str).collect::<Vec<_>>();
        self.write_goal_with(out, goal, variables, operators);
    }

    /// As [`write_goal`](Self::write_goal), with variables as [values](Self::write_value) have them.
    pub fn write_goal_with(
        self,
        out: &mut String,
        goal: Term<'_>,
        variables: &[&str],
        operators: &Operators,
    ) {
        self.front_end().write_goal(out, goal, variables, operators);
    }

    /// A goal or a `Name/Arity` as this language writes it, if the compiler has given it another name.
    pub fn spell_culprit(self, culprit: Term<'_>) -> Option<String> {
        let arena = Bump::new();
        let goal = match culprit.view()? {
            ("/", &[Term::Atom(name, _), Term::Int(arity @ 0..=1024)]) => {
                Term::apply(&arena, name, &vec![Term::Var(0); arity as usize], Offset::NONE)
            }
            _ => culprit,
        };
        self.front_end().spell_goal(goal).or_else(|| flora::spell_compiled(goal))
    }

    /// Just past the end of the first sentence, if `text` has all of it.
    pub fn sentence_end(self, text: &str) -> Option<usize> {
        self.front_end().sentence_end(text)
    }

    /// Whether `text` is only layout and comments.
    pub fn is_blank(self, text: &str) -> bool {
        self.front_end().is_blank(text)
    }

    pub(crate) fn front_end(self) -> &'static dyn FrontEnd {
        match self {
            Language::Flora => &flora::Flora,
            Language::PathLp => &pathlp::PathLp,
            Language::Prolog => &Prolog,
            Language::Datalog => &Datalog,
            Language::Dfl => &Dfl,
            Language::Fchr => &Fchr,
        }
    }
}

/// `A`, `B` and so on, but `anonymous` for one that occurs once.
pub fn variable_names(term: Term<'_>, anonymous: &str) -> Vec<String> {
    let mut counts = for_each_variable(term, 0_usize);
    term.variables().for_each(|number| counts[number as usize] += 1);
    let (mut names, mut named) = (vec![anonymous.to_owned(); counts.len()], 0);
    for number in term.variables().map(|number| number as usize) {
        if std::mem::take(&mut counts[number]) > 1 {
            names[number].clear();
            write_variable_name(&mut names[number], named);
            named += 1;
        }
    }
    names
}

/// A text to compile.
#[derive(Clone, Copy, Debug)]
pub struct Source<'a> {
    /// The path that messages show, and beside which imported modules are sought.
    pub name: &'a str,
    pub text: &'a str,
    pub language: Language,
}

impl Source<'_> {
    /// The operators that this text declares, and so brings to those that import from it.
    pub fn operators(self) -> Vec<Operator> {
        self.language.front_end().operators(self)
    }
}
