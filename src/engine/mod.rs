//! The compiler and the machine together: load files, ask queries.

mod answers;
mod check;
mod costs;
mod debugger;
mod embedding;
mod explain;
mod finding;
mod graph;
mod host;
pub(crate) mod library;
mod limits;
mod loading;
mod messages;
mod order;
mod outside;
mod pathlp;
mod queries;
mod save;
mod strategy;
mod undefined;

use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use flora_compiler::{Language, Options, Source};
use flora_vm::{Interrupter, Machine, Settings, Signal, Strategy};

pub use answers::{WantsMore, WrittenAnswer, WrittenAnswers};
use debugger::Tracer;
use host::{Fault, Workspace};
use limits::Watchdog;
pub use limits::{Canceller, Limits};
pub use queries::{Answer, Answers, Cursor};
pub use strategy::{Inheritance, by_name};

use crate::Error;
use crate::module_path::ModulePath;
use crate::output::AnswerWriter;
use crate::report::Report;

/// All that the commands and the bindings set. [`Limits`] is enough for most programs.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct EngineOptions {
    #[doc(hidden)]
    pub compiler: Options,
    #[doc(hidden)]
    pub machine: Settings,
    pub modules: ModulePath,
    /// Depth-first, if none is given.
    pub strategy: Option<Strategy>,
    pub inheritance: Inheritance,
    /// A query stops at this many answers.
    pub limit: Option<usize>,
    /// How long each query may run, and the queries of each file together.
    pub timeout: Option<Duration>,
    /// Keeps each loaded object, so that [`Engine::check`] can name the places of its facts.
    pub keeps_objects: bool,
    /// Lets PathLP's `#exec` run its command.
    pub allows_exec: bool,
    /// Starts in the [sandbox](Engine::sandbox).
    pub is_sandboxed: bool,
    /// Shows long loads on standard error, if that is a terminal.
    pub shows_progress: bool,
    /// Runs the queries of files, but does not print their answers.
    pub hides_file_answers: bool,
    /// Takes the printed answers, in place of the listener.
    pub(crate) writer: Option<Arc<AnswerWriter>>,
}

impl From<Limits> for EngineOptions {
    fn from(Limits { memory, timeout, answers }: Limits) -> EngineOptions {
        let machine = Settings {
            memory: memory.unwrap_or_else(limits::default_memory),
            keeps_sources: true,
            ..Settings::default()
        };
        EngineOptions { machine, timeout, limit: answers, ..EngineOptions::default() }
    }
}

/// Takes what loading and running have to say on the way.
pub trait Listener: Send + Sync {
    /// The answers of a `?-` query in a file.
    fn answers(&self, answers: &WrittenAnswers) -> std::io::Result<()>;

    /// Warnings, and the errors that no caller is given.
    fn reports(&self, reports: Vec<Report>);

    /// Whether it is also told what an [`Error::Rejected`] holds.
    fn hears_rejections(&self) -> bool {
        true
    }

    /// Whether it is to be [polled](Self::poll).
    fn polls(&self) -> bool {
        false
    }

    /// Is called some fifty times a second on the thread that runs a query, and may stop that.
    fn poll(&self) -> Option<Signal> {
        None
    }

    /// Whether a file's query also hands its answers to [`found`](Self::found) as they come.
    fn takes_each_answer(&self) -> bool {
        false
    }

    /// Says whether to look for more.
    fn found(&self, _variables: &[String], _answer: &WrittenAnswer) -> bool {
        true
    }

    /// One of PathLP's flags has been set.
    fn setting(&self, _flag: &str, _value: &str) {}

    /// PathLP's `load` is about to compile a text.
    fn compiling(&self, _name: &str, _lines: usize) {}
}

/// Prints the answers of a file's queries, and warnings.
pub(crate) struct Console {
    pub hears_rejections: bool,
}

pub(crate) fn print_answers(answers: &WrittenAnswers) -> std::io::Result<()> {
    let mut out = std::io::BufWriter::new(std::io::stdout().lock());
    write!(out, "{answers}")?;
    out.flush()
}

impl Listener for Console {
    fn answers(&self, answers: &WrittenAnswers) -> std::io::Result<()> {
        print_answers(answers)
    }

    fn reports(&self, reports: Vec<Report>) {
        Report::print_all(reports);
    }

    fn hears_rejections(&self) -> bool {
        self.hears_rejections
    }
}

/// A knowledge base, and the machine that answers queries about it. Engines share nothing, and one
/// can move between threads.
pub struct Engine {
    machine: Box<Machine>,
    workspace: Arc<Workspace>,
    tracer: Arc<Tracer>,
    language: Language,
    timeout: Option<Duration>,
    /// The oldest first.
    open: Vec<queries::OpenQuery>,
    parked: queries::Parked,
}

impl Default for Engine {
    fn default() -> Engine {
        Engine::new()
    }
}

impl Engine {
    /// The answers of a file's own queries go to standard output, and warnings to standard error.
    pub fn new() -> Engine {
        Engine::with_limits(Limits::default())
    }

    pub fn with_limits(limits: Limits) -> Engine {
        Engine::with_options(limits.into(), Arc::new(Console { hears_rejections: false }))
    }

    pub fn with_options(options: EngineOptions, listener: Arc<dyn Listener>) -> Engine {
        let (settings, timeout) = (options.machine, options.timeout);
        let (strategy, inheritance) = (options.strategy, options.inheritance);
        let workspace = Arc::new(Workspace::new(options, listener));
        let mut machine = Machine::new(workspace.clone(), settings);
        library::install(&mut machine);
        let tracer = Arc::new(Tracer::new(workspace.clone()));
        machine.attach(tracer.clone());
        machine.set_strategy(strategy.unwrap_or_default());
        let mut engine = Engine {
            machine,
            workspace,
            tracer,
            language: Language::Flora,
            timeout,
            open: Vec::new(),
            parked: Default::default(),
        };
        if engine.workspace.options.is_sandboxed {
            engine.sandbox();
        }
        if inheritance != Inheritance::default() {
            engine.set_inheritance(inheritance).expect("the library runs in the least memory");
        }
        engine
    }

    /// Adds a source or an object to the knowledge base, and runs its queries. Loading a file again
    /// replaces its clauses. A file with an error changes nothing.
    pub fn load(&mut self, path: impl AsRef<Path>) -> Result<(), Error> {
        self.language =
            self.run(|workspace, machine| workspace.load_file(machine, path.as_ref(), "user"))?;
        Ok(())
    }

    /// As [`load`](Self::load), for a text. Messages call it `name`, and a later text of that name
    /// replaces it.
    pub fn load_text(&mut self, name: &str, text: &str, language: Language) -> Result<(), Error> {
        self.run(|workspace, machine| {
            workspace.load_text(machine, Source { name, text, language })
        })?;
        self.language = language;
        Ok(())
    }

    /// The language of queries: that of the file that was loaded last, unless one has been set since.
    pub fn language(&self) -> Language {
        self.language
    }

    pub fn set_language(&mut self, language: Language) {
        self.language = language;
    }

    /// For the queries and the loads from now on.
    pub fn set_timeout(&mut self, timeout: Option<Duration>) {
        self.timeout = timeout;
    }

    /// From now on, rules and queries cannot reach files, processes, the environment, databases or
    /// foreign libraries. The engine's own methods still can, and what they provide can be used.
    pub fn sandbox(&mut self) {
        self.machine.sandbox();
        self.workspace.files().is_sandboxed = true;
    }

    pub fn canceller(&self) -> Canceller {
        Canceller(self.interrupter())
    }

    /// The distinct answers of a query as the shell writes them, in standard order.
    pub fn ask(&mut self, text: &str, language: Language) -> Result<WrittenAnswers, Error> {
        self.run(|workspace, machine| workspace.ask(machine, text, language, None))
    }

    /// As [`ask`](Self::ask). Each new answer is shown to `wants_more` as it is found.
    pub(crate) fn ask_while(
        &mut self,
        text: &str,
        language: Language,
        wants_more: WantsMore<'_>,
    ) -> Result<WrittenAnswers, Error> {
        self.run(|workspace, machine| workspace.ask(machine, text, language, Some(wants_more)))
    }

    /// Prints a query's answers, as those of a file's query are.
    pub(crate) fn print(&mut self, text: &str, language: Language) -> Result<(), Error> {
        self.run(|workspace, machine| {
            let (unit, goal) = workspace.load_query(machine, text, language, Vec::new())?;
            let outcome = workspace.print(machine, &goal, language);
            machine.unload(unit);
            outcome
        })
    }

    /// Warns of the calls, in what was loaded or asked since the last time, of methods that nothing
    /// defines. Any file may define one, so this is for when all are loaded.
    pub(crate) fn warn_of_undefined_methods(&self) {
        self.workspace.warn_of_undefined_methods();
    }

    /// The names of the predicates and methods that a query can call, some repeatedly.
    pub(crate) fn names(&self) -> Vec<String> {
        let module = self.workspace.files().pathlp.module.clone();
        let names = self
            .machine
            .visible_predicates(module.as_deref().unwrap_or("user"))
            .map(|(name, _)| name.split_once(']').map_or(name, |(_, method)| method));
        names.filter(|name| name.starts_with(char::is_alphabetic)).map(str::to_owned).collect()
    }

    /// Sends what programs write to their standard output elsewhere.
    pub fn redirect_output(&mut self, output: Box<dyn Write + Send>) {
        self.machine.redirect_output(output);
    }

    /// The same for the commands that programs start.
    pub(crate) fn redirect_output_to_errors(&mut self) {
        self.machine.redirect_output_to_errors();
    }

    /// The file that a goal would load under this name.
    pub(crate) fn find(&mut self, name: &str) -> Result<Option<PathBuf>, Error> {
        self.run(|workspace, machine| Ok(workspace.find(machine, name)?))
    }

    pub fn interrupter(&self) -> Interrupter {
        self.machine.interrupter()
    }

    fn run<T>(
        &mut self,
        job: impl FnOnce(&Workspace, &mut Machine) -> Result<T, Fault>,
    ) -> Result<T, Error> {
        self.run_within(self.timeout, job)
    }

    fn run_within<T>(
        &mut self,
        timeout: Option<Duration>,
        job: impl FnOnce(&Workspace, &mut Machine) -> Result<T, Fault>,
    ) -> Result<T, Error> {
        self.forget_cancellation();
        let _watchdog = self.watch(timeout);
        self.run_unwatched(job)
    }

    /// One that came too late for its query.
    fn forget_cancellation(&self) {
        if self.open.is_empty() {
            self.interrupter().withdraw(Signal::FinalInterrupt);
        }
    }

    fn watch(&self, timeout: Option<Duration>) -> Option<Watchdog> {
        let polls = self.workspace.options.writer.is_some() || self.workspace.listener.polls();
        (timeout.is_some() || polls).then(|| Watchdog::start(timeout, polls, self.interrupter()))
    }

    fn run_unwatched<T>(
        &mut self,
        job: impl FnOnce(&Workspace, &mut Machine) -> Result<T, Fault>,
    ) -> Result<T, Error> {
        self.tracer.restart(&mut self.machine);
        let outcome = job(&self.workspace, &mut self.machine);
        let flushed = self.machine.yield_output();
        let outcome = outcome.map_err(|fault| self.workspace.explain(&mut self.machine, fault));
        self.machine.rest();
        match (outcome, flushed.map_err(Error::from)) {
            // Halting must not hide that output was lost.
            (Ok(_), Err(error)) | (Err(Error::Halted(_)), Err(error @ Error::Failed(_))) => {
                Err(error)
            }
            (outcome, _) => outcome,
        }
    }
}
