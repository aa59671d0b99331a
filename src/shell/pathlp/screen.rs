//! Answers and messages, in the format of PathLP's manual.

use std::io::{self, BufWriter, IsTerminal, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, PoisonError};

use crate::report::Report;
use crate::shell::print;
use crate::terminal::{self, Line, Vocabulary};
use crate::{Listener, Truth, WrittenAnswer, WrittenAnswers};

#[derive(Default)]
pub(super) struct Screen {
    shows_all: AtomicBool,
    /// Whether the user has had enough of the query at hand.
    has_stopped: AtomicBool,
    /// Whether a pipe has replied to one of its answers.
    has_replied: AtomicBool,
    module: Mutex<String>,
}

impl Screen {
    /// The current module, unless it is the default one.
    pub fn module(&self) -> Option<String> {
        Some(self.module.lock().unwrap_or_else(PoisonError::into_inner).clone())
            .filter(|it| it != "user")
    }
}

/// Without the end of its last line.
fn shown(variables: &[String], answer: &WrittenAnswer) -> String {
    let heading = if answer.truth == Truth::True { "\nAnswer:" } else { "\nUndefined answer:" };
    let lines =
        variables.iter().zip(&answer.values).map(|(name, value)| format!("\n{name} = {value}"));
    let constraints = answer.constraints.iter().map(|goal| format!("\n{goal}"));
    heading.to_owned() + &lines.chain(constraints).collect::<String>()
}

/// On a terminal, the reply is typed after the last value.
fn show_and_ask(answer: &str) -> io::Result<Option<String>> {
    let is_watched = terminal::is_interactive() && io::stdout().is_terminal();
    let (lines, prompt) = answer.rsplit_once('\n').filter(|_| is_watched).unwrap_or((answer, ""));
    print(&format!("{lines}\n"))?;
    if !terminal::is_interactive() {
        return Ok(terminal::piped_line_if(|line| matches!(line.trim(), "" | ";")));
    }
    Ok(match terminal::line(prompt, Vocabulary::default) {
        Line::Text(reply) => Some(reply),
        Line::Cancelled | Line::End => None,
    })
}

impl Listener for Screen {
    fn answers(&self, answers: &WrittenAnswers) -> io::Result<()> {
        self.has_replied.store(false, Ordering::Relaxed);
        let verdict = match answers.truth() {
            None => "false",
            Some(Truth::True) if answers.variables.is_empty() => "true",
            Some(Truth::Undefined) if answers.variables.is_empty() => "undefined",
            _ if self.has_stopped.swap(false, Ordering::Relaxed) => "true",
            _ if self.takes_each_answer() => "false",
            _ => {
                let mut out = BufWriter::new(io::stdout().lock());
                answers
                    .rows
                    .iter()
                    .try_for_each(|it| writeln!(out, "{}", shown(&answers.variables, it)))?;
                return out.flush();
            }
        };
        print(&format!("{verdict}\n"))
    }

    fn reports(&self, reports: Vec<Report>) {
        Report::print_all(reports);
    }

    fn takes_each_answer(&self) -> bool {
        !self.shows_all.load(Ordering::Relaxed)
    }

    /// A `;` or a space asks for the next answer. A pipe that gives no reply gets them all.
    fn found(&self, variables: &[String], answer: &WrittenAnswer) -> bool {
        if variables.is_empty() {
            return true;
        }
        let wants_more = match show_and_ask(&shown(variables, answer)) {
            Ok(Some(reply)) => {
                self.has_replied.store(true, Ordering::Relaxed);
                reply.starts_with([';', ' '])
            }
            Ok(None) => !terminal::is_interactive() && !self.has_replied.load(Ordering::Relaxed),
            Err(_) => false,
        };
        self.has_stopped.store(!wants_more, Ordering::Relaxed);
        wants_more
    }

    fn setting(&self, flag: &str, value: &str) {
        match flag {
            "answers" => self.shows_all.store(value == "all", Ordering::Relaxed),
            "module" => {
                *self.module.lock().unwrap_or_else(PoisonError::into_inner) = value.to_owned()
            }
            _ => {}
        }
    }

    fn compiling(&self, name: &str, lines: usize) {
        let plural = if lines == 1 { "" } else { "s" };
        let _ = writeln!(
            io::stderr(),
            "[PathLP: compiling {name}]\n[PathLP: file {name} has {lines} line{plural}]"
        );
    }
}
