//! Lines from the user: edited on a terminal, and plain from a pipe.
//!
//! The shell and the debugger share one editor, which holds what has been typed ahead.

mod completion;

use std::io::{self, BufRead, IsTerminal};
use std::path::PathBuf;
use std::sync::{LazyLock, Mutex, MutexGuard, OnceLock, PoisonError};

use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::{Behavior, CompletionType, Config, Editor};

use crate::report::Report;
pub use completion::Vocabulary;

pub enum Line {
    Text(String),
    /// Ctrl-C.
    Cancelled,
    End,
}

/// There is no editor, and no prompt, unless the input is a terminal.
fn editor() -> Option<MutexGuard<'static, Editor<Vocabulary, FileHistory>>> {
    static EDITOR: LazyLock<Option<Mutex<Editor<Vocabulary, FileHistory>>>> = LazyLock::new(|| {
        // Prompts go to the terminal also when the answers go to a file.
        let config = Config::builder().behavior(Behavior::PreferTerm);
        let config = config.completion_type(CompletionType::List).max_history_size(1000).ok()?;
        let mut editor =
            io::stdin().is_terminal().then(|| Editor::with_config(config.build()))?.ok()?;
        // There is none at first.
        let _ = history_file().map(|file| editor.load_history(&file));
        Some(Mutex::new(editor))
    });
    EDITOR.as_ref().map(|editor| editor.lock().unwrap_or_else(PoisonError::into_inner))
}

static HISTORY: OnceLock<&str> = OnceLock::new();

/// Names the file of the history, in the home folder. It must come before the first line is read.
pub fn keep_history_in(name: &'static str) {
    HISTORY.get_or_init(|| name);
}

fn history_file() -> Option<PathBuf> {
    std::env::home_dir().map(|home| home.join(HISTORY.get().unwrap_or(&".flora_history")))
}

pub fn is_interactive() -> bool {
    editor().is_some()
}

pub fn line(prompt: &str, vocabulary: impl FnOnce() -> Vocabulary) -> Line {
    let Some(mut editor) = editor() else { return piped_line() };
    editor.set_helper(Some(vocabulary()));
    match editor.readline(prompt) {
        Ok(line) => Line::Text(line),
        Err(ReadlineError::Interrupted) => Line::Cancelled,
        Err(ReadlineError::Io(error)) if error.kind() == io::ErrorKind::InvalidData => not_utf8(),
        Err(_) => Line::End,
    }
}

/// All lines up to the end of the input. On a terminal, there can be more after that.
pub fn text_to_end(prompt: &str) -> String {
    let mut text = String::new();
    loop {
        match line(prompt, Vocabulary::default) {
            Line::Text(line) => text += &(line + "\n"),
            Line::Cancelled => return String::new(),
            Line::End => return text,
        }
    }
}

pub fn remember(sentence: &str) {
    if let Some(mut editor) = editor() {
        // A shell without a history still works.
        let _ = editor.add_history_entry(sentence);
        let _ = history_file().map(|file| editor.append_history(&file));
    }
}

/// The next line of a pipe if it `is_wanted`. Any other stays for the next reader.
pub fn piped_line_if(is_wanted: impl Fn(&str) -> bool) -> Option<String> {
    let mut input = io::stdin().lock();
    let ahead = input.fill_buf().ok()?;
    let end = ahead.iter().position(|&byte| byte == b'\n')?;
    let line = str::from_utf8(&ahead[..end]).ok().filter(|line| is_wanted(line))?.to_owned();
    input.consume(end + 1);
    Some(line)
}

fn piped_line() -> Line {
    let mut bytes = Vec::new();
    if io::stdin().lock().read_until(b'\n', &mut bytes).unwrap_or(0) == 0 {
        return Line::End;
    }
    let Ok(line) = str::from_utf8(&bytes) else { return not_utf8() };
    Line::Text(
        line.trim_start_matches('\u{feff}').trim_end_matches(['\n', '\r']).replace('\r', "\n"),
    )
}

fn not_utf8() -> Line {
    Report::error("a line of the input is not UTF-8, so its query is skipped").print();
    Line::Cancelled
}
