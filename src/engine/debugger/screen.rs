//! The lines of a trace, and the commands that the user gives at them.

use std::fmt::Write as _;
use std::fs::File;
use std::io::{self, Write};
use std::time::Duration;

use anstyle::{AnsiColor, Style};
use flora_compiler::{Language, has_formula, write_goal};
use flora_format::text::{WriteOptions, write_term};
use flora_vm::{Excerpt, Machine, Origin, Port};
use rustc_hash::FxHashMap;

use super::Invocation;
use crate::engine::host::QUERY;
use crate::report::has_colour;
use crate::terminal::{self, Line};

/// Calls that lie deeper are not indented further.
const MOST_INDENTED: i64 = 20;

const HELP: &str = "\
Enter  creep to the next port           +  spy on this predicate or method
s      skip to the end of this call     -  stop spying on it
S      skip, and show the ports inside  n  run on with the debugger off
l      leap to the next spy point       a  abort the query";

#[derive(Clone, Copy)]
pub enum Command {
    Creep,
    Skip { is_verbose: bool },
    Leap,
    Spy(bool),
    NoDebug,
    Abort,
}

impl Command {
    fn read(line: &str) -> Option<Command> {
        Some(match line.trim() {
            "" | "c" => Command::Creep,
            "s" => Command::Skip { is_verbose: false },
            "S" => Command::Skip { is_verbose: true },
            "l" => Command::Leap,
            "+" => Command::Spy(true),
            "-" => Command::Spy(false),
            "n" => Command::NoDebug,
            "a" => Command::Abort,
            _ => return None,
        })
    }
}

pub struct Event {
    /// `None` is the call.
    pub port: Option<Port>,
    pub invocation: Invocation,
    pub origin: Option<Origin>,
    pub time: Option<Duration>,
}

impl Event {
    fn line(&self, goal: &str, is_spied: bool, has_colour: bool) -> String {
        let (port, colour) = match self.port {
            None => ("Call", AnsiColor::Cyan),
            Some(Port::Exit { .. }) => ("Exit", AnsiColor::Green),
            Some(Port::Redo) => ("Redo", AnsiColor::Yellow),
            Some(Port::Fail) => ("Fail", AnsiColor::Red),
            Some(Port::Wait) => ("Wait", AnsiColor::Blue),
            Some(Port::Throw) => ("Exception", AnsiColor::Magenta),
        };
        let style = if has_colour { colour.on_default().bold() } else { Style::new() };
        let (mark, number) = (if is_spied { '*' } else { ' ' }, self.invocation.number);
        let indent = "  ".repeat(self.invocation.depth.min(MOST_INDENTED) as usize);
        let mut line = format!("{mark} {indent}({number}) {style}{port}{style:#}: {goal}");
        if self.port == Some(Port::Exit { is_conditional: true }) {
            line.push_str("  (undefined so far)");
        }
        if let Some(Origin { source, place }) =
            self.origin.as_ref().filter(|it| &*it.source != QUERY)
        {
            _ = write!(line, "  at {source}:{}", place.line);
        }
        if let Some(time) = self.time {
            _ = write!(line, "  [{:.3} ms]", time.as_secs_f64() * 1e3);
        }
        line
    }
}

#[derive(Default)]
pub struct Screen {
    /// Where the trace goes instead of standard error, and its name.
    file: Option<(File, String)>,
    /// The number that each variable is shown by.
    variables: FxHashMap<usize, usize>,
}

impl Screen {
    pub fn redirect(&mut self, path: Option<&str>) -> io::Result<()> {
        self.file =
            path.map(|path| File::create(path).map(|file| (file, path.into()))).transpose()?;
        Ok(())
    }

    pub fn destination(&self) -> &str {
        self.file.as_ref().map_or("user", |(_, name)| name)
    }

    pub fn forget_variables(&mut self) {
        self.variables.clear();
    }

    /// Shows a port. If it `stops`, it gives the user's command, unless there is nobody to ask.
    pub fn show(
        &mut self,
        machine: &mut Machine,
        event: &Event,
        excerpt: &Excerpt<'_>,
        is_spied: bool,
        stops: bool,
    ) -> io::Result<Option<Command>> {
        let goal = self.spell(machine, excerpt, event.invocation.language);
        if let Some((file, _)) = &mut self.file {
            file.write_all((event.line(&goal, is_spied, false) + "\n").as_bytes())?;
            if !stops {
                return Ok(None);
            }
        }
        // What the program has written comes first. A failure shows at its next flush.
        let _ = machine.yield_output();
        let line = event.line(&goal, is_spied, has_colour(&io::stderr()));
        if stops && terminal::is_interactive() {
            return ask(&(line + " ? ")).map(Some);
        }
        let mut out = io::stderr();
        if self.file.is_none() {
            out.write_all(line.as_bytes())?;
        }
        // A pipe may hold the shell's next query, which must stay there.
        let reply =
            stops.then(|| terminal::piped_line_if(|it| Command::read(it).is_some())).flatten();
        match &reply {
            _ if self.file.is_some() => {}
            Some(reply) => writeln!(out, "{}", format!(" ? {reply}").trim_end())?,
            None => writeln!(out)?,
        }
        Ok(reply.as_deref().and_then(Command::read))
    }

    fn spell(&mut self, machine: &Machine, excerpt: &Excerpt<'_>, language: Language) -> String {
        let mut name = |&variable: &usize| {
            let next = self.variables.len() + 1;
            format!("_{}", self.variables.entry(variable).or_insert(next))
        };
        let names: Vec<String> = excerpt.variables.iter().map(&mut name).collect();
        let names: Vec<&str> = ["…"].into_iter().chain(names.iter().map(String::as_str)).collect();
        let mut text = String::new();
        if language == Language::Flora || has_formula(excerpt.term) {
            write_goal(&mut text, excerpt.term, &names);
        } else {
            let usual = WriteOptions::quoted(&machine.syntax().operators);
            let options = WriteOptions { variables: &names, number_vars: false, ..usual };
            write_term(&mut text, excerpt.term, &options);
        }
        text
    }
}

fn ask(prompt: &str) -> io::Result<Command> {
    loop {
        let Line::Text(reply) = terminal::line(prompt, Default::default) else {
            return Ok(Command::Abort);
        };
        match Command::read(&reply) {
            Some(command) => return Ok(command),
            None => writeln!(io::stderr(), "{HELP}")?,
        }
    }
}
