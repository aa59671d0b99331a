//! The machine's host: what is known of the loaded files, and compiling, asking and explaining.

use std::collections::HashMap;
use std::io;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use bumpalo::Bump;
use flora_compiler::{
    Compiled, Compiler, GoalArguments, Language, Severity, Source, compile_clause,
};
use flora_format::object::{Inclusion, Verified};
use flora_format::{NIL, Offset, Term};
use flora_vm::{
    Exception, Host, Load, LoadRequest, Loaded, LoadedGoal, Machine, Origin, Outcome, Signal,
    UnitId, Warning,
};

use super::check::Statements;
use super::pathlp::{self, Kept};
use super::undefined::{Methods, Site, Undefined};
use super::{EngineOptions, Listener, WantsMore, WrittenAnswer, WrittenAnswers, answers, messages};
use crate::Error;
use crate::database::{Address, Database};
use crate::module_path::ModulePath;
use crate::program::verified;
use crate::report::Report;
use crate::source::read_data;

/// What messages call the text of a query.
pub const QUERY: &str = "<query>";

/// What can end a load or a query.
pub enum Fault {
    /// Nothing caught this. The machine has not run since.
    Thrown(Exception),
    Stopped(Error),
}

impl From<Exception> for Fault {
    fn from(exception: Exception) -> Fault {
        Fault::Thrown(exception)
    }
}

impl From<Report> for Fault {
    fn from(report: Report) -> Fault {
        Fault::Stopped(Error::Failed(report))
    }
}

impl From<io::Error> for Fault {
    fn from(error: io::Error) -> Fault {
        Fault::Stopped(error.into())
    }
}

/// A source, as messages need it.
pub(super) enum Text {
    Held(Arc<str>),
    /// Read again only when there is something to show.
    OnDisk(PathBuf),
    Unknown,
}

pub(super) struct KnownSource {
    pub text: Text,
    pub language: Language,
    pub included: Vec<Inclusion>,
}

#[derive(Default)]
pub(super) struct Files {
    pub is_sandboxed: bool,
    pub units: HashMap<PathBuf, (UnitId, String)>,
    /// The key of each loaded file in `units`. What was compiled from a source shares its key.
    pub keys: HashMap<PathBuf, PathBuf>,
    /// The files that are being loaded, outermost first.
    pub loading: Vec<PathBuf>,
    /// In order of loading.
    pub paths: Vec<PathBuf>,
    pub sources: HashMap<String, KnownSource>,
    /// The files in PathLP, and those that it has loaded, in order of loading.
    pub kept: Vec<Kept>,
    pub pathlp: pathlp::State,
    /// What each FLORA file has declared with `:- arguments`, in order of loading.
    pub goal_arguments: Vec<(PathBuf, GoalArguments)>,
    pub statements: Statements,
    pub methods: Methods,
    pub databases: HashMap<Address, Database>,
}

pub struct Workspace {
    pub options: EngineOptions,
    pub listener: Arc<dyn Listener>,
    files: Mutex<Files>,
}

impl Workspace {
    pub fn new(options: EngineOptions, listener: Arc<dyn Listener>) -> Workspace {
        Workspace { options, listener, files: Mutex::default() }
    }

    pub(super) fn files(&self) -> MutexGuard<'_, Files> {
        self.files.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn compiler(&self, machine: &Machine) -> Compiler {
        Compiler {
            options: self.options.compiler,
            syntax: machine.syntax().clone(),
            goal_arguments: self.files().goal_arguments.iter().map(|it| it.1.clone()).collect(),
            ..if machine.is_sandboxed() {
                ModulePath::sandboxed_compiler()
            } else {
                self.options.modules.compiler(self.options.allows_exec)
            }
        }
    }

    /// Passes the compiler's diagnostics on, and gives the object if there is one.
    pub(super) fn accept(
        &self,
        source: Source<'_>,
        mut compiled: Compiled,
    ) -> Result<Verified, Fault> {
        if self.files().pathlp.hides_warnings {
            compiled.diagnostics.retain(|diagnostic| diagnostic.severity == Severity::Error);
        }
        let reports: Vec<_> =
            Report::of_diagnostics(source, &compiled.included, compiled.diagnostics).collect();
        if !reports.is_empty() && (compiled.object.is_some() || self.listener.hears_rejections()) {
            self.listener.reports(reports.clone());
        }
        Ok(verified(compiled.object.ok_or(Fault::Stopped(Error::Rejected(reports)))?)?)
    }

    /// An object with one goal, and the module to ask it in.
    pub(super) fn compile_query(
        &self,
        machine: &mut Machine,
        text: &str,
        language: Language,
        parameters: Vec<String>,
    ) -> Result<(Verified, String), Fault> {
        let source = Source { name: QUERY, text, language };
        let compiler = Compiler { parameters, ..self.compiler(machine) };
        let object = self.accept(source, compiler.compile_query(source))?;
        if object.goals.is_empty() {
            return Err(Report::error("the query is empty").into());
        }
        self.note_query_text(text, language);
        self.follow_databases(machine);
        self.files().methods.note_query(text, &object);
        let current = self.files().pathlp.module.clone().filter(|_| language == Language::PathLp);
        Ok((object, current.unwrap_or_else(|| "user".to_owned())))
    }

    /// The caller unloads the unit when the query is over.
    pub(super) fn load_query(
        &self,
        machine: &mut Machine,
        text: &str,
        language: Language,
        parameters: Vec<String>,
    ) -> Result<(UnitId, LoadedGoal), Fault> {
        let (object, module) = self.compile_query(machine, text, language, parameters)?;
        let Loaded { unit, mut goals, .. } =
            machine.load(&object, Load { module: &module, source: Some(QUERY) })?;
        Ok((unit, goals.swap_remove(0)))
    }

    /// Messages about a query quote this one.
    pub(super) fn note_query_text(&self, text: &str, language: Language) {
        let known = KnownSource { text: Text::Held(text.into()), language, included: Vec::new() };
        self.files().sources.insert(QUERY.to_owned(), known);
    }

    pub fn ask(
        &self,
        machine: &mut Machine,
        text: &str,
        language: Language,
        wants_more: Option<WantsMore<'_>>,
    ) -> Result<WrittenAnswers, Fault> {
        let (unit, goal) = self.load_query(machine, text, language, Vec::new())?;
        let answers = answers::collect(machine, &goal, language, self.options.limit, wants_more);
        machine.unload(unit);
        Ok(answers?)
    }

    pub(super) fn print(
        &self,
        machine: &mut Machine,
        goal: &LoadedGoal,
        language: Language,
    ) -> Result<(), Fault> {
        if let Some(writer) = &self.options.writer {
            return answers::stream(machine, goal, language, self.options.limit, writer);
        }
        let mut show =
            |variables: &[String], answer: &WrittenAnswer| self.listener.found(variables, answer);
        let wants_more = self.listener.takes_each_answer().then_some(&mut show as WantsMore<'_>);
        let answers = answers::collect(machine, goal, language, self.options.limit, wants_more)?;
        machine.yield_output()?;
        Ok(self.listener.answers(&answers)?)
    }

    pub(super) fn located(&self, report: Report, origin: Option<&Origin>) -> Report {
        let Some(Origin { source, place }) = origin.map(|it| self.original(it)) else {
            return report;
        };
        report.at(&source, place, self.text(&source).as_deref())
    }

    /// The machine numbers the lines of included files on after those of their source.
    pub fn original(&self, origin: &Origin) -> Origin {
        let files = self.files();
        let included = files.sources.get(&*origin.source).map_or(&[][..], |it| &it.included);
        let (file, place) = origin.place.within(included);
        Origin {
            source: file
                .map_or(origin.source.clone(), |file| included[file].source.as_str().into()),
            place,
        }
    }

    pub fn warn_of_undefined_methods(&self) {
        let undefined = self.files().methods.take_undefined();
        let mut texts = HashMap::new();
        let located = |Undefined { report, place, site }| match site {
            Site::Query(text) => report.at(QUERY, place, Some(&text)),
            Site::File(source) => {
                let lines: &Vec<String> = texts.entry(source.clone()).or_insert_with(|| {
                    let text = self.text(&source);
                    text.iter().flat_map(|text| text.split('\n')).map(str::to_owned).collect()
                });
                let line = place.line.checked_sub(1).and_then(|index| lines.get(index as usize));
                report.in_line(&source, place, line.map(String::as_str))
            }
        };
        if !undefined.is_empty() {
            self.listener.reports(undefined.into_iter().map(located).collect());
        }
    }

    /// The text of a source, if it is at hand.
    pub fn text(&self, source: &str) -> Option<String> {
        let files = self.files();
        match &files.sources.get(source)?.text {
            Text::Held(text) => Some(text.to_string()),
            // An object can name any file as its source, and a message would quote that.
            Text::OnDisk(path) if files.is_sandboxed && !files.paths.contains(path) => None,
            Text::OnDisk(path) => read_data(path).ok(),
            Text::Unknown => None,
        }
    }

    /// What the files state, with the modules that they import loaded too.
    pub fn statements(&self, machine: &mut Machine) -> Result<Statements, Fault> {
        let mut done = Vec::new();
        loop {
            let statements = self.files().statements.clone();
            let Some(name) = statements.imports().find(|name| !done.iter().any(|it| it == name))
            else {
                return Ok(statements);
            };
            self.load_request(machine, LoadRequest::Module { name, is_imported: true })?;
            done.push(name.to_owned());
        }
    }

    pub fn language_at(&self, origin: &Origin) -> Option<Language> {
        self.language_of(&origin.source)
    }

    pub fn language_of(&self, source: &str) -> Option<Language> {
        self.files().sources.get(source).map(|known| known.language)
    }

    fn context<'a>(&self, machine: &'a Machine, origin: Option<&Origin>) -> messages::Context<'a> {
        let language = origin.and_then(|origin| self.language_at(origin));
        messages::Context { machine, language: language.unwrap_or(Language::Prolog) }
    }

    pub fn explain(&self, machine: &mut Machine, fault: Fault) -> Error {
        let exception = match fault {
            Fault::Stopped(stop) => return stop,
            Fault::Thrown(exception) => exception,
        };
        machine.exit_status(exception).map(Error::Halted).unwrap_or_else(|| {
            let ball = machine.ball_value(exception).map(Box::new);
            let (arena, origin) = (Bump::new(), machine.thrown_at());
            let mut report = self.context(machine, origin).error(machine.ball(exception, &arena));
            for Origin { source, place } in machine.backtrace().iter().map(|it| self.original(it)) {
                report.notes.push(format!("called from {source}:{}:{}", place.line, place.column));
            }
            report.ball = ball;
            Error::Failed(self.located(report, origin))
        })
    }

    /// What a program sees when the load that it has asked for goes wrong.
    fn raise(&self, machine: &mut Machine, fault: Fault, file: Term<'_>) -> Exception {
        match fault {
            Fault::Thrown(exception) => exception,
            Fault::Stopped(Error::Halted(status)) => machine.halt(status),
            Fault::Stopped(error) => {
                match error {
                    Error::Failed(report) => self.listener.reports(vec![report]),
                    Error::Rejected(reports) if !self.listener.hears_rejections() => {
                        self.listener.reports(reports)
                    }
                    _ => {}
                }
                throw(machine, "load_error", &[file])
            }
        }
    }
}

impl Host for Workspace {
    fn compile_clause<'a>(&self, arena: &'a Bump, clause: Term<'a>) -> Result<Verified, String> {
        let object = compile_clause(arena, clause).map_err(|diagnostic| diagnostic.message)?;
        object.verify().map_err(|error| error.to_string())
    }

    fn load(&self, machine: &mut Machine, request: LoadRequest<'_>) -> Outcome<()> {
        let (LoadRequest::Module { name, .. }
        | LoadRequest::File { name, .. }
        | LoadRequest::Compile { name, .. }) = request;
        self.load_request(machine, request)
            .map_err(|fault| self.raise(machine, fault, Term::atom(name)))
    }

    fn serve(&self, machine: &mut Machine, request: Term<'_>) -> Outcome<String> {
        let subject = request.args().first().copied().unwrap_or(request);
        let subject = if let &[only, Term::Atom(NIL, _)] = subject.args() { only } else { subject };
        let reply = match request.view() {
            Some(("outside", &[request])) => {
                machine.leave_sandbox_for("a file, a database or a library")?;
                self.serve_outside(machine, request).map(|()| String::new())
            }
            _ => self.serve_pathlp(machine, request),
        };
        reply.map_err(|fault| self.raise(machine, fault, subject))
    }

    fn poll(&self) -> Option<Signal> {
        // An answer must not wait in the buffer for the next. A failure shows at the next flush.
        self.options.writer.iter().for_each(|writer| _ = writer.flush());
        self.listener.poll()
    }

    fn warn(&self, machine: &mut Machine, Warning { term, origin }: Warning<'_>) {
        // What the program has written comes first. A failure shows at the next flush.
        let _ = machine.yield_output();
        let report = self.context(machine, origin.as_ref()).warning(term);
        self.listener.reports(vec![self.located(report, origin.as_ref())]);
    }

    fn spell(&self, culprit: Term<'_>, origin: Option<&Origin>) -> Option<String> {
        origin.and_then(|it| self.language_at(it)).unwrap_or(Language::Flora).spell_culprit(culprit)
    }

    fn portray(&self, term: Term<'_>, variables: &[&str]) -> Option<String> {
        flora_compiler::portray(term, variables)
    }
}

/// `error(Name(Arguments…), _)`.
pub fn throw(machine: &mut Machine, name: &str, arguments: &[Term<'_>]) -> Exception {
    let arena = Bump::new();
    let formal = Term::apply(&arena, name, arguments, Offset::NONE);
    machine.exception(Term::apply(&arena, "error", &[formal, Term::Var(0)], Offset::NONE))
}
