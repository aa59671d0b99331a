//! Lines from the user: edited on a terminal, and plain from a pipe.

use std::io::{self, BufRead, IsTerminal};
use std::path::PathBuf;

use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::{CompletionType, Config, Editor};

use super::completion::Names;
use crate::report::Report;

pub enum Line {
    Text(String),
    /// Ctrl-C.
    Cancelled,
    End,
}

/// There is no editor, and no prompt, unless the input is a terminal.
pub struct Input(Option<Editor<Names, FileHistory>>);

fn history_file() -> Option<PathBuf> {
    std::env::home_dir().map(|home| home.join(".flora_history"))
}

impl Input {
    pub fn new() -> Input {
        let config = Config::builder().completion_type(CompletionType::List).build();
        let mut editor =
            io::stdin().is_terminal().then(|| Editor::with_config(config).ok()).flatten();
        if let Some((editor, file)) = editor.as_mut().zip(history_file()) {
            // There is none at first.
            let _ = editor.load_history(&file);
        }
        Input(editor)
    }

    pub fn is_interactive(&self) -> bool {
        self.0.is_some()
    }

    /// `names` gives what Tab may complete.
    pub fn line(&mut self, prompt: &str, names: impl FnOnce() -> Vec<String>) -> Line {
        let Some(editor) = &mut self.0 else { return piped_line() };
        editor.set_helper(Some(Names::new(names())));
        match editor.readline(prompt) {
            Ok(line) => Line::Text(line),
            Err(ReadlineError::Interrupted) => Line::Cancelled,
            Err(_) => Line::End,
        }
    }

    /// Asks whether to look for another answer.
    pub fn wants_more(&mut self) -> bool {
        matches!(self.line("`;` for more: ", Vec::new), Line::Text(reply) if reply.trim() == ";")
    }

    pub fn remember(&mut self, sentence: &str) {
        if let Some(editor) = &mut self.0 {
            // A shell without a history still works.
            let _ = editor.add_history_entry(sentence);
            let _ = history_file().map(|file| editor.append_history(&file));
        }
    }
}

fn piped_line() -> Line {
    let mut bytes = Vec::new();
    if io::stdin().lock().read_until(b'\n', &mut bytes).unwrap_or(0) == 0 {
        return Line::End;
    }
    match std::str::from_utf8(&bytes) {
        Ok(line) => Line::Text(
            line.trim_start_matches('\u{feff}').trim_end_matches(['\n', '\r']).to_owned(),
        ),
        Err(_) => {
            Report::error("a line of the input is not UTF-8, so its query is skipped").print();
            Line::Cancelled
        }
    }
}
