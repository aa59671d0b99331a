//! The commands that the shell itself obeys. All else is a query.

use bumpalo::Bump;
use flora_format::Term;
use flora_format::text::{Syntax, read_term};

use crate::report::Report;
use crate::{Error, Language};

pub const HELP: &str = "\
Type a query and end it with a full stop. Tab completes names; Ctrl-C stops a query.

  [f, g].              Load files, or load them again; also flload(f) and flconsult(f)
  <f, g>.              Load files into the dynamic area; also dynload(f) and dynconsult(f)
  flcompile(f).        Compile f.flr to f.P and f.O; also dyncompile(f)
  compile(f).          Compile f.P to f.O
  rundemo(Name).       Load a demo and run its queries; `rundemo.` lists them
  all.                 Show all answers at once (the default)
  one.                 Show answers one by one: `;` asks for the next
  maxerr(N).           Show at most N errors of a file; also maxerr(all), and maxerr to ask
  why Goal.            Show why a goal holds; also why_not Goal
  flora_trace.         Step through each query, until `flora_notrace.`
  spy(Name).           Stop at a predicate or a method, until `nospy(Name).`
  abolish_all_tables.  Free the memory of the tables
  end.                 Go to the Prolog top level; `flora_shell.` comes back
  halt.                Leave

The consulting and compiling commands and rundemo take options: flconsult(f, [eqlevel(1)]).
";

pub const NAMES: [&str; 9] =
    ["all", "end", "flora_shell", "help", "maxerr", "one", "rundemo", "why", "why_not"];

pub enum Command {
    Help,
    OneAtATime(bool),
    Speak(Language),
    /// `None` asks for the limit.
    MostErrors(Option<usize>),
    ListDemos,
    Demo {
        name: String,
        options: Vec<String>,
    },
}

impl Command {
    pub fn read(
        sentence: &str,
        is_defined: impl Fn(&str) -> bool,
    ) -> Result<Option<Command>, Error> {
        let (arena, sentence) = (Bump::new(), sentence.strip_prefix("?-").unwrap_or(sentence));
        let Some(command) = read_term(sentence, &arena, &Syntax::default())
            .ok()
            .and_then(|clause| clause.term.view())
        else {
            return Ok(None);
        };
        Ok(Some(match command {
            ("help", []) => Command::Help,
            ("exit" | "quit", []) if !is_defined(command.0) => {
                return Err(Report::error(format!("there is no command `{}`", command.0))
                    .with_hint("`halt.` leaves")
                    .into());
            }
            ("one", []) => Command::OneAtATime(true),
            ("all", []) => Command::OneAtATime(false),
            ("end", []) => Command::Speak(Language::Prolog),
            ("flora_shell", []) => Command::Speak(Language::Flora),
            ("maxerr", [] | [Term::Var(_)]) => Command::MostErrors(None),
            ("maxerr", [Term::Atom("all", _)]) => Command::MostErrors(Some(usize::MAX)),
            ("maxerr", &[Term::Int(most @ 1..)]) => Command::MostErrors(Some(most as usize)),
            ("maxerr", [_]) => {
                return Err(Error::Failed(Report::error(
                    "`maxerr` takes a positive number, or `all`",
                )));
            }
            ("rundemo", []) => Command::ListDemos,
            ("rundemo", &[name]) => demo(name, Term::NIL)?,
            ("rundemo", &[name, options]) => demo(name, options)?,
            _ => return Ok(None),
        }))
    }
}

fn demo(name: Term<'_>, options: Term<'_>) -> Result<Command, Error> {
    let Term::Atom(name, _) = name else { return Err(super::demos::unknown()) };
    let spell = |option: &Term<'_>| match option.view()? {
        ("eqlevel", [Term::Int(level @ (0 | 1))]) => Some(format!("eqlevel({level})")),
        _ => None,
    };
    let (options, tail) = options.list_items();
    let options = options.iter().map(spell).collect::<Option<_>>().filter(|_| tail == Term::NIL);
    let wrong = || Report::error("the options of `rundemo` are `[eqlevel(0)]` and `[eqlevel(1)]`");
    Ok(Command::Demo { name: name.into(), options: options.ok_or_else(|| Error::Failed(wrong()))? })
}
