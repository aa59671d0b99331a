//! The compiler and the machine together: load files, ask queries.

mod answers;
mod host;
mod library;
mod messages;
mod order;

use std::path::Path;
use std::sync::Arc;

use flora_compiler::{Language, Options};
use flora_vm::{Interrupter, Machine, Settings};

pub use answers::{Answer, Answers};
use host::Workspace;

use crate::module_path::ModulePath;
use crate::report::Report;

#[derive(Clone, Debug, Default)]
pub struct EngineOptions {
    pub compiler: Options,
    pub machine: Settings,
    pub modules: ModulePath,
    /// A query stops at this many answers.
    pub limit: Option<usize>,
}

/// Takes what loading and running have to say on the way.
pub trait Listener: Send + Sync {
    /// The answers of a `?-` query in a file.
    fn answers(&self, answers: &Answers) -> std::io::Result<()>;

    /// Warnings, and the errors of a file that does not compile.
    fn reports(&self, reports: Vec<Report>);
}

/// Why a load or a query did not finish.
#[derive(Debug)]
pub enum Stop {
    Error(Report),
    /// A source has errors, which the listener has been told.
    Rejected,
    /// The program called `halt`, or its reader went away.
    Halted(i64),
}

pub struct Engine {
    machine: Box<Machine>,
    workspace: Arc<Workspace>,
    language: Language,
}

impl Engine {
    pub fn new(options: EngineOptions, listener: Arc<dyn Listener>) -> Engine {
        let settings = options.machine;
        let workspace = Arc::new(Workspace::new(options, listener));
        let mut machine = Machine::new(workspace.clone(), settings);
        library::load(&mut machine);
        Engine { machine, workspace, language: Language::Flora }
    }

    /// Adds a source or an object to the knowledge base, and runs its queries. Loading a file again
    /// replaces its clauses. A file with an error changes nothing.
    pub fn load(&mut self, path: &Path) -> Result<(), Stop> {
        let loaded = self.workspace.load_file(&mut self.machine, path, "user");
        self.language = self.finish(loaded)?;
        Ok(())
    }

    /// As [`load`](Self::load), for a text. Messages call it `name`.
    pub fn load_text(&mut self, name: &str, text: &str, language: Language) -> Result<(), Stop> {
        let loaded = self.workspace.load_text(&mut self.machine, name, text, language);
        self.language = language;
        self.finish(loaded)
    }

    /// The language of the file that was loaded last.
    pub fn language(&self) -> Language {
        self.language
    }

    /// The distinct answers of a query, in standard order.
    pub fn query(&mut self, text: &str, language: Language) -> Result<Answers, Stop> {
        let answers = self.workspace.query(&mut self.machine, text, language);
        self.finish(answers)
    }

    /// Sends what programs write to their standard output elsewhere.
    pub fn redirect_output(&mut self, output: Box<dyn std::io::Write + Send>) {
        self.machine.redirect_output(output);
    }

    pub fn interrupter(&self) -> Interrupter {
        self.machine.interrupter()
    }

    fn finish<T>(&mut self, outcome: Result<T, host::Fault>) -> Result<T, Stop> {
        let flushed = self.machine.flush_output().map_err(host::Fault::from);
        let explain = |fault| self.workspace.explain(&self.machine, fault);
        match (outcome.map_err(explain), flushed.map_err(explain)) {
            // Halting must not hide that output was lost.
            (Ok(_), Err(stop)) | (Err(Stop::Halted(_)), Err(stop @ Stop::Error(_))) => Err(stop),
            (outcome, _) => outcome,
        }
    }
}
