//! The FLORA shell: F-logic queries, with a Prolog top level behind them.

mod commands;
mod demos;

use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use commands::Command;
use flora_format::Term;
use flora_format::text::Syntax;

use super::{Conversation, converse, print, survive};
use crate::engine::print_answers;
use crate::interrupt::stop_on_ctrl_c;
use crate::report::{Report, has_colour};
use crate::terminal::{self, Line, Vocabulary};
use crate::{
    Engine, EngineOptions, Error, Language, Listener, Truth, WrittenAnswer, WrittenAnswers,
};

/// Prints as `florarun` does, up to a number of errors for each file.
struct Screen {
    most_errors: AtomicUsize,
}

impl Listener for Screen {
    fn answers(&self, answers: &WrittenAnswers) -> io::Result<()> {
        if !has_colour(&io::stdout()) {
            return print_answers(answers);
        }
        let colour = match answers.truth() {
            Some(Truth::True) => anstyle::AnsiColor::Green,
            Some(Truth::Undefined) => anstyle::AnsiColor::Yellow,
            None => anstyle::AnsiColor::Red,
        };
        let (style, mut out) =
            (colour.on_default().bold(), io::BufWriter::new(io::stdout().lock()));
        answers
            .rows
            .iter()
            .try_for_each(|answer| write!(out, "{}", answer.shown(&answers.variables)))?;
        writeln!(out, "{style}{}{style:#}", answers.verdict())?;
        out.flush()
    }

    fn reports(&self, mut reports: Vec<Report>) {
        let most = self.most_errors.load(Ordering::Relaxed);
        if let Some(hidden) = reports.len().checked_sub(most).filter(|&hidden| hidden > 0) {
            reports.truncate(most);
            reports.push(
                Report::warning(format!("{hidden} more not shown"))
                    .with_hint("`maxerr(all).` shows all"),
            );
        }
        Report::print_all(reports);
    }
}

pub struct Shell {
    engine: Engine,
    screen: Arc<Screen>,
    language: Language,
    one_at_a_time: bool,
}

impl Shell {
    pub fn new(options: EngineOptions) -> Shell {
        let screen = Arc::new(Screen { most_errors: usize::MAX.into() });
        let engine = Engine::with_options(options, screen.clone());
        stop_on_ctrl_c(engine.interrupter());
        Shell { engine, screen, language: Language::Flora, one_at_a_time: false }
    }

    /// Loads `files`, then answers queries until `halt` or the end of the input.
    pub fn run(mut self, files: &[PathBuf]) -> ExitCode {
        if terminal::is_interactive() {
            eprintln!(
                "Flora {}. Type `help.` for the commands, `halt.` to leave.",
                env!("CARGO_PKG_VERSION")
            );
        }
        let mut has_failed = false;
        let loaded = files.iter().try_for_each(|file| {
            let outcome = self.engine.load(file);
            has_failed |= matches!(outcome, Err(Error::Failed(_) | Error::Rejected(_)));
            survive(outcome)
        });
        self.engine.warn_of_undefined_methods();
        match loaded.and_then(|()| converse(&mut self)) {
            // A person has seen the error, but a script has only the status.
            Ok(()) | Err(0) => ExitCode::from(u8::from(has_failed && !terminal::is_interactive())),
            Err(status) => ExitCode::from(status as u8),
        }
    }

    /// `options` are those of `flconsult/2`, as text. A name that is no demo's may be a file's.
    fn run_demo(&mut self, name: &str, options: &[String]) -> Result<(), Error> {
        let Some(demo) = demos::find(name) else {
            self.engine.find(name)?.ok_or_else(demos::unknown)?;
            let mut file = String::new();
            Language::Flora.write_value(
                &mut file,
                Term::atom(name),
                &[],
                &Syntax::default().operators,
            );
            return self.ask(&format!("flconsult({file}, [{}])", options.join(",")));
        };
        let directives: String = options.iter().map(|option| format!(":- {option}.\n")).collect();
        self.engine.load_text(demo.file, &(demo.text.to_owned() + &directives), Language::Flora)?;
        self.give_verdict(Some(Truth::True))
    }

    fn give_verdict(&self, truth: Option<Truth>) -> Result<(), Error> {
        let rows = truth
            .map(|truth| WrittenAnswer { values: Vec::new(), constraints: Vec::new(), truth })
            .into_iter()
            .collect();
        Ok(self.screen.answers(&WrittenAnswers { variables: Vec::new(), rows })?)
    }

    fn ask(&mut self, query: &str) -> Result<(), Error> {
        if !self.one_at_a_time {
            let answers = self.engine.ask(query, self.language)?;
            return Ok(self.screen.answers(&answers)?);
        }
        let mut wants_more = |variables: &[String], answer: &WrittenAnswer| {
            let is_shown = print(&answer.shown(variables).to_string()).is_ok();
            is_shown && !variables.is_empty() && asks_for_more()
        };
        let found = self.engine.ask_while(query, self.language, &mut wants_more)?;
        self.give_verdict(found.truth())
    }
}

impl Conversation for Shell {
    fn language(&self) -> Language {
        self.language
    }

    fn engine(&mut self) -> &mut Engine {
        &mut self.engine
    }

    fn prompt(&self, is_fresh: bool) -> String {
        match self.language {
            _ if !is_fresh => "       | ",
            Language::Flora => "flora ?- ",
            _ => "?- ",
        }
        .to_owned()
    }

    fn vocabulary(&self) -> Vocabulary {
        let mut names = self.engine.names();
        names.extend(commands::NAMES.map(str::to_owned));
        Vocabulary { names, demos: demos::names().collect(), has_marked_variables: false }
    }

    fn obey(&mut self, sentence: &str) -> Result<(), Error> {
        match Command::read(sentence, |name| self.engine.names().iter().any(|it| it == name))? {
            None => return self.ask(sentence),
            Some(Command::Help) => print(commands::HELP)?,
            Some(Command::OneAtATime(wanted)) => self.one_at_a_time = wanted,
            Some(Command::Speak(language)) => self.language = language,
            Some(Command::MostErrors(Some(most))) => {
                self.screen.most_errors.store(most, Ordering::Relaxed)
            }
            Some(Command::MostErrors(None)) => {
                match self.screen.most_errors.load(Ordering::Relaxed) {
                    usize::MAX => print("all\n")?,
                    most => print(&format!("{most}\n"))?,
                }
            }
            Some(Command::ListDemos) => print(&demos::list())?,
            Some(Command::Demo { name, options }) => self.run_demo(&name, &options)?,
        }
        Ok(())
    }
}

fn asks_for_more() -> bool {
    if !terminal::is_interactive() {
        return terminal::piped_line_if(|line| matches!(line.trim(), "" | ";"))
            .is_some_and(|reply| reply.trim() == ";");
    }
    matches!(terminal::line("`;` for more: ", Vocabulary::default), Line::Text(reply) if reply.trim() == ";")
}
