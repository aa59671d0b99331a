//! The PathLP shell.

mod arguments;
mod screen;

use std::env;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::Arc;

pub use arguments::Arguments;

use super::{Conversation, converse, survive};
use crate::interrupt::stop_on_ctrl_c;
use crate::report::Report;
use crate::terminal::{self, Vocabulary};
use crate::{Engine, EngineOptions, Error, Language, Listener, WrittenAnswer};
use arguments::Argument;
use screen::Screen;

pub struct Shell {
    engine: Engine,
    screen: Arc<Screen>,
    first_folder: PathBuf,
    has_failed_argument: bool,
}

impl Shell {
    pub fn new(options: EngineOptions) -> Shell {
        terminal::keep_history_in(".pathlp_history");
        let screen = Arc::new(Screen::default());
        let engine = Engine::with_options(options, screen.clone());
        stop_on_ctrl_c(engine.interrupter());
        Shell {
            engine,
            screen,
            first_folder: env::current_dir().unwrap_or_default(),
            has_failed_argument: false,
        }
    }

    /// Obeys the arguments, then answers queries until `halt` or the end of the input.
    pub fn run(mut self, arguments: &Arguments) -> ExitCode {
        let [begin, end] = ["begin_arguments@'$pathlp_loading'", "end_arguments@'$pathlp_loading'"]
            .map(Argument::from);
        let mut queries = [&begin].into_iter().chain(&arguments.queries).chain([&end]);
        let mut is_batch = true;
        let outcome = queries.try_for_each(|query| self.obey_argument(query)).and_then(|()| {
            is_batch = !terminal::is_interactive();
            converse(&mut self)
        });
        let has_failed = is_batch && (self.has_failed_argument || self.engine.has_failed_test());
        // The process is about to end, which frees memory faster than dropping it would.
        std::mem::forget(self);
        match outcome {
            Ok(()) | Err(0) => ExitCode::from(u8::from(has_failed)),
            Err(status) => ExitCode::from(status as u8),
        }
    }

    fn obey_argument(&mut self, Argument { query, file }: &Argument) -> Result<(), i64> {
        self.engine.grant_load(file.clone());
        let outcome = self.engine.ask(query, Language::PathLp).map(drop);
        self.engine.grant_load(None);
        self.has_failed_argument |= matches!(outcome, Err(Error::Failed(_) | Error::Rejected(_)));
        survive(outcome)
    }

    fn change_folder(&mut self, name: &str) {
        if self.engine.is_sandboxed() {
            return Report::error("the sandbox allows no access to a folder").print();
        }
        let name = folder_name(name);
        let folder = match (name.strip_prefix('~'), env::home_dir()) {
            _ if name.is_empty() => self.first_folder.clone(),
            (Some(rest), Some(home)) => home.join(rest.trim_start_matches('/')),
            _ => name.into(),
        };
        if let Err(error) = self.engine.change_directory(&folder) {
            Report::error(format!("cannot change to the folder `{name}`: {error}")).print();
        }
    }
}

/// What follows `cd`, without quotes, a terminator or a comment.
fn folder_name(text: &str) -> &str {
    let text = text.split_once(" % ").map_or(text, |(before, _)| before);
    text.trim().trim_end_matches(';').trim().trim_matches(['\'', '"'])
}

impl Conversation for Shell {
    fn language(&self) -> Language {
        Language::PathLp
    }

    fn engine(&mut self) -> &mut Engine {
        &mut self.engine
    }

    fn prompt(&self, is_fresh: bool) -> String {
        if !is_fresh {
            return "    > ".to_owned();
        }
        let folder = env::current_dir().ok().filter(|folder| *folder != self.first_folder);
        let folder = folder.map(|folder| {
            match env::home_dir().and_then(|it| folder.strip_prefix(it).ok()) {
                Some(rest) => format!(" ({})", Path::new("~").join(rest).display()),
                None => format!(" ({})", folder.display()),
            }
        });
        let module = self.screen.module().map(|module| format!(" {{{module}}}"));
        let time = chrono::Local::now().format("%H:%M");
        format!("PathLP [{time}]{}{} > ?- ", folder.unwrap_or_default(), module.unwrap_or_default())
    }

    fn vocabulary(&self) -> Vocabulary {
        let mut names = self.engine.names();
        names.extend(flora_compiler::pathlp_names().map(str::to_owned));
        Vocabulary { names, demos: Vec::new(), has_marked_variables: true }
    }

    /// An editor may type `cd` at any time, so it also counts after the start of a query.
    fn take_command(&mut self, line: &mut String) {
        let command = line.trim_start().trim_start_matches("?-").trim_start().strip_prefix("cd");
        let is_command = |rest: &&str| {
            matches!(rest.trim(), "" | ";")
                || rest.starts_with(' ') && !rest.contains(['[', ':', '=', '?'])
        };
        // A relative name may be a part of a query, unless that has ended.
        let is_folder = |before: &str, name: &str| {
            let path = Path::new(folder_name(name));
            (path.is_absolute() || before.trim_end().ends_with(';'))
                && (self.engine.is_sandboxed() || path.is_dir())
        };
        let (kept, folder) = match (command.filter(is_command), line.rsplit_once("cd ")) {
            (Some(folder), _) => (0, folder),
            (None, Some((before, folder))) if is_folder(before, folder) => (before.len(), folder),
            _ => return,
        };
        self.change_folder(folder);
        line.truncate(kept);
    }

    fn obey(&mut self, sentence: &str) -> Result<(), Error> {
        if Language::PathLp.is_blank(sentence.trim_end_matches(';')) {
            return Ok(());
        }
        // A line of Prolog with a neck is a rule or a directive, which must outlast a query.
        let prolog = sentence.trim_start_matches("?-").trim_end_matches(';').trim();
        let inside = prolog.strip_prefix('`').and_then(|rest| rest.strip_suffix('`'));
        if inside.is_some_and(|inside| {
            inside.contains(":-") && (prolog == sentence || inside.starts_with(":-"))
        }) {
            return self.engine.load_text(&format!("<{prolog}>"), prolog, Language::PathLp);
        }
        let screen = &self.screen;
        let mut show = |variables: &[String], answer: &WrittenAnswer| {
            !screen.takes_each_answer() || screen.found(variables, answer)
        };
        let answers = self.engine.ask_while(sentence, Language::PathLp, &mut show)?;
        Ok(self.screen.answers(&answers)?)
    }
}
