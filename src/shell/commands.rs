//! The commands that the shell itself obeys. All else is a query.

use bumpalo::Bump;
use flora_format::Term;
use flora_format::text::{Syntax, read_term};

use crate::report::Report;
use crate::{Language, Stop};

pub const HELP: &str = "\
Type a query and end it with a full stop. Tab completes names; Ctrl-C stops a query.

  [file].              Load a file, or load it again
  rundemo(leave).      Load a demo and run its queries
  all.                 Show all answers at once (the default)
  one.                 Show answers one by one: `;` asks for the next
  maxerr(N).           Show at most N errors of a file; also maxerr(all), and maxerr to ask
  abolish_all_tables.  Free the memory of the tables
  end.                 Go to the Prolog top level; `flora_shell.` comes back
  halt.                Leave
";

/// Each demo's name, its name in messages, and its text.
const DEMOS: &[(&str, &str, &str)] =
    &[("leave", "leave.flr", include_str!("../../examples/leave.flr"))];

pub enum Command {
    Help,
    OneAtATime(bool),
    Speak(Language),
    /// `None` asks for the limit.
    MostErrors(Option<usize>),
    Demo {
        name: &'static str,
        text: &'static str,
    },
}

impl Command {
    pub fn read(sentence: &str) -> Result<Option<Command>, Stop> {
        let arena = Bump::new();
        let Some(command) = read_term(sentence, &arena, &Syntax::default())
            .ok()
            .and_then(|clause| clause.term.view())
        else {
            return Ok(None);
        };
        Ok(Some(match command {
            ("help", []) => Command::Help,
            ("one", []) => Command::OneAtATime(true),
            ("all", []) => Command::OneAtATime(false),
            ("end", []) => Command::Speak(Language::Prolog),
            ("flora_shell", []) => Command::Speak(Language::Flora),
            ("maxerr", [] | [Term::Var(_)]) => Command::MostErrors(None),
            ("maxerr", [Term::Atom("all", _)]) => Command::MostErrors(Some(usize::MAX)),
            ("maxerr", &[Term::Int(most @ 1..)]) => Command::MostErrors(Some(most as usize)),
            ("maxerr", [_]) => {
                return Err(Stop::Error(Report::error(
                    "`maxerr` takes a positive number, or `all`",
                )));
            }
            ("rundemo", [name] | [name, _]) => demo(*name)?,
            _ => return Ok(None),
        }))
    }
}

fn demo(wanted: Term<'_>) -> Result<Command, Stop> {
    let found =
        DEMOS.iter().find(|&&(short, name, _)| [short, name].map(Term::atom).contains(&wanted));
    found.map(|&(_, name, text)| Command::Demo { name, text }).ok_or_else(|| {
        let known: Vec<&str> = DEMOS.iter().map(|demo| demo.0).collect();
        Stop::Error(
            Report::error("there is no such demo")
                .with_hint(format!("the demos are: {}", known.join(", "))),
        )
    })
}
