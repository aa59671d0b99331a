//! The compiler and the machine together: load files, ask queries.

mod answers;
mod check;
mod costs;
mod debugger;
mod host;
mod library;
mod limits;
mod loading;
mod messages;
mod order;
mod pathlp;
mod undefined;

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use flora_compiler::{Language, Options, Source};
use flora_vm::{Interrupter, Machine, Settings};

pub use answers::{Answer, Answers, WantsMore};
pub use costs::Sampler;
use debugger::Tracer;
use host::{Fault, Workspace};
use limits::Watchdog;
pub use limits::default_memory;

use crate::module_path::ModulePath;
use crate::report::Report;

#[derive(Clone, Debug, Default)]
pub struct EngineOptions {
    pub compiler: Options,
    pub machine: Settings,
    pub modules: ModulePath,
    /// A query stops at this many answers.
    pub limit: Option<usize>,
    /// How long each query may run, and the queries of each file together.
    pub timeout: Option<Duration>,
    /// Keeps each loaded object, so that [`Engine::check`] can name the places of its facts.
    pub keeps_objects: bool,
    /// Lets PathLP's `#exec` run its command.
    pub allows_exec: bool,
}

/// Takes what loading and running have to say on the way.
pub trait Listener: Send + Sync {
    /// The answers of a `?-` query in a file.
    fn answers(&self, answers: &Answers) -> std::io::Result<()>;

    /// Warnings, and the errors of a file that does not compile.
    fn reports(&self, reports: Vec<Report>);

    /// Whether a file's query also hands its answers to [`found`](Self::found) as they come.
    fn takes_each_answer(&self) -> bool {
        false
    }

    /// Says whether to look for more.
    fn found(&self, _variables: &[String], _answer: &Answer) -> bool {
        true
    }

    /// One of PathLP's flags has been set.
    fn setting(&self, _flag: &str, _value: &str) {}

    /// PathLP's `load` is about to compile a text.
    fn compiling(&self, _name: &str, _lines: usize) {}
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

/// For a failure to write answers.
impl From<std::io::Error> for Stop {
    fn from(error: std::io::Error) -> Stop {
        match error.kind() {
            std::io::ErrorKind::BrokenPipe => Stop::Halted(0),
            _ => Stop::Error(Report::error(format!("cannot write the output: {error}"))),
        }
    }
}

pub struct Engine {
    machine: Box<Machine>,
    workspace: Arc<Workspace>,
    tracer: Arc<Tracer>,
    language: Language,
    timeout: Option<Duration>,
}

impl Engine {
    pub fn new(options: EngineOptions, listener: Arc<dyn Listener>) -> Engine {
        let (settings, timeout) = (options.machine, options.timeout);
        let workspace = Arc::new(Workspace::new(options, listener));
        let mut machine = Machine::new(workspace.clone(), settings);
        library::install(&mut machine);
        let tracer = Arc::new(Tracer::new(workspace.clone()));
        machine.attach(tracer.clone());
        Engine { machine, workspace, tracer, language: Language::Flora, timeout }
    }

    /// Adds a source or an object to the knowledge base, and runs its queries. Loading a file again
    /// replaces its clauses. A file with an error changes nothing.
    pub fn load(&mut self, path: &Path) -> Result<(), Stop> {
        self.language =
            self.run(|workspace, machine| workspace.load_file(machine, path, "user"))?;
        Ok(())
    }

    /// As [`load`](Self::load), for a text. Messages call it `name`.
    pub fn load_text(&mut self, name: &str, text: &str, language: Language) -> Result<(), Stop> {
        self.run(|workspace, machine| {
            workspace.load_text(machine, Source { name, text, language })
        })?;
        self.language = language;
        Ok(())
    }

    /// The language of the file that was loaded last.
    pub fn language(&self) -> Language {
        self.language
    }

    /// The distinct answers of a query, in standard order.
    pub fn query(&mut self, text: &str, language: Language) -> Result<Answers, Stop> {
        self.run(|workspace, machine| workspace.query(machine, text, language, None))
    }

    /// As [`query`](Self::query). Each new answer is shown to `wants_more` as it is found.
    pub fn query_while(
        &mut self,
        text: &str,
        language: Language,
        wants_more: WantsMore<'_>,
    ) -> Result<Answers, Stop> {
        self.run(|workspace, machine| workspace.query(machine, text, language, Some(wants_more)))
    }

    /// Warns of the calls, in what was loaded or asked since the last time, of methods that nothing
    /// defines. Any file may define one, so this is for when all are loaded.
    pub fn warn_of_undefined_methods(&self) {
        self.workspace.warn_of_undefined_methods();
    }

    /// The names of the predicates and methods that a query can call, some repeatedly.
    pub fn names(&self) -> Vec<String> {
        let module = self.workspace.files().pathlp.module.clone();
        let names = self
            .machine
            .visible_predicates(module.as_deref().unwrap_or("user"))
            .map(|(name, _)| name.split_once(']').map_or(name, |(_, method)| method));
        names.filter(|name| name.starts_with(char::is_alphabetic)).map(str::to_owned).collect()
    }

    /// Sends what programs write to their standard output elsewhere.
    pub fn redirect_output(&mut self, output: Box<dyn std::io::Write + Send>) {
        self.machine.redirect_output(output);
    }

    /// The file that a goal would load under this name.
    pub fn find(&mut self, name: &str) -> Result<Option<PathBuf>, Stop> {
        self.run(|workspace, machine| Ok(workspace.find(machine, name)?))
    }

    pub fn interrupter(&self) -> Interrupter {
        self.machine.interrupter()
    }

    fn run<T>(
        &mut self,
        job: impl FnOnce(&Workspace, &mut Machine) -> Result<T, Fault>,
    ) -> Result<T, Stop> {
        self.run_within(self.timeout, job)
    }

    fn run_within<T>(
        &mut self,
        timeout: Option<Duration>,
        job: impl FnOnce(&Workspace, &mut Machine) -> Result<T, Fault>,
    ) -> Result<T, Stop> {
        self.tracer.restart(&mut self.machine);
        let watchdog = timeout.map(|period| Watchdog::start(period, self.interrupter()));
        let outcome = job(&self.workspace, &mut self.machine);
        drop(watchdog);
        let flushed = self.machine.yield_output().map_err(Fault::from);
        let explain = |fault| self.workspace.explain(&self.machine, fault);
        match (outcome.map_err(explain), flushed.map_err(explain)) {
            // Halting must not hide that output was lost.
            (Ok(_), Err(stop)) | (Err(Stop::Halted(_)), Err(stop @ Stop::Error(_))) => Err(stop),
            (outcome, _) => outcome,
        }
    }
}
