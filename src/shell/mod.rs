//! The two shells, and the loop that they share.

pub mod flora;
pub mod pathlp;

use std::io::{self, Write};

use crate::interrupt::withdraw_ctrl_c;
use crate::terminal::{self, Line, Vocabulary};
use crate::{Engine, Error, Language};

/// What differs between the shells.
trait Conversation {
    fn language(&self) -> Language;

    fn engine(&mut self) -> &mut Engine;

    /// A line that is not fresh goes on with a sentence.
    fn prompt(&self, is_fresh: bool) -> String;

    fn vocabulary(&self) -> Vocabulary;

    /// Obeys a command that needs no terminator, and takes it out of its line.
    fn take_command(&mut self, _line: &mut String) {}

    fn obey(&mut self, sentence: &str) -> Result<(), Error>;
}

/// Obeys sentences until the input ends. The error is the status of `halt`.
fn converse<Shell: Conversation>(shell: &mut Shell) -> Result<(), i64> {
    let obey = |shell: &mut Shell, sentence: &str| {
        // A Ctrl-C that came too late for one query is not meant for the next.
        withdraw_ctrl_c(&shell.engine().interrupter());
        let outcome = match goal_to_explain(sentence.trim(), shell.engine()) {
            Some(goal) => explain(shell, &goal),
            None => shell.obey(sentence.trim()),
        };
        survive(outcome).map(|()| shell.engine().warn_of_undefined_methods())
    };
    let mut pending = String::new();
    loop {
        while let Some(end) = shell.language().sentence_end(&pending) {
            let sentence: String = pending.drain(..end).collect();
            terminal::remember(sentence.trim());
            obey(shell, &sentence)?;
        }
        let is_fresh = shell.language().is_blank(&pending);
        if is_fresh {
            pending.clear();
        }
        match terminal::line(&shell.prompt(is_fresh), || shell.vocabulary()) {
            Line::Text(mut line) => {
                // A terminal that cannot edit lines makes a signal of Ctrl-C.
                if terminal::is_interactive() && withdraw_ctrl_c(&shell.engine().interrupter()) {
                    pending.clear();
                }
                shell.take_command(&mut line);
                pending += &(line + "\n");
            }
            Line::Cancelled => pending.clear(),
            // The last query needs no terminator.
            Line::End if !is_fresh => return obey(shell, &pending),
            Line::End => return Ok(()),
        }
    }
}

/// The sentence without its `why` or `why_not`, with each column where it was. A program's own
/// predicate of that name wins.
fn goal_to_explain(sentence: &str, engine: &Engine) -> Option<String> {
    let rest = sentence.strip_prefix("?-").unwrap_or(sentence).trim_start();
    let (word, goal) = ["why_not", "whynot", "why"]
        .into_iter()
        .find_map(|it| Some((it, rest.strip_prefix(it)?)))?;
    let is_command = match goal.trim_start().chars().next()? {
        '(' if goal.starts_with('(') => !engine.names().iter().any(|name| name == word),
        first => {
            goal.starts_with(char::is_whitespace)
                && (first.is_alphanumeric() || "_?'(\\".contains(first))
        }
    };
    is_command.then(|| " ".repeat(sentence.len() - goal.len()) + goal)
}

fn explain(shell: &mut impl Conversation, goal: &str) -> Result<(), Error> {
    let language = shell.language();
    shell.engine().set_language(language);
    Ok(print(&shell.engine().explain(goal, &[], Engine::EXPLANATION_DEPTH)?.to_string())?)
}

fn print(text: &str) -> io::Result<()> {
    io::stdout().write_all(text.as_bytes()).and_then(|()| io::stdout().flush())
}

/// Reports an error and goes on. Only `halt` ends the shell, with its status.
fn survive(outcome: Result<(), Error>) -> Result<(), i64> {
    match outcome {
        Err(Error::Halted(status)) => return Err(status),
        Err(Error::Failed(report)) => report.print(),
        Ok(()) | Err(Error::Rejected(_)) => {}
    }
    Ok(())
}
