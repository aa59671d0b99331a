//! Compiling and loading for the machine, whether the user asks or a running program does.

use std::collections::HashMap;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use bumpalo::Bump;
use flora_compiler::{
    Compiled, Compiler, GoalArguments, Language, Source, compile_clause, has_equality, is_generated,
};
use flora_format::object::Verified;
use flora_format::{Offset, Term};
use flora_vm::{
    Area, Exception, Host, Load, LoadRequest, LoadedGoal, Machine, Origin, Outcome, UnitId, Warning,
};

use super::check::Statements;
use super::undefined::{Methods, Site, Undefined};
use super::{Answers, EngineOptions, Listener, Stop, WantsMore, answers, library, messages};
use crate::batch::write_files;
use crate::module_path::ModulePath;
use crate::report::Report;
use crate::source::{OBJECT_EXTENSION, SourceFile, is_object, read_object};

/// What messages call the text of a query.
pub const QUERY: &str = "<query>";

/// What can end a load or a query.
pub enum Fault {
    /// Nothing caught this. The machine has not run since.
    Thrown(Exception),
    Stopped(Stop),
}

impl From<Exception> for Fault {
    fn from(exception: Exception) -> Fault {
        Fault::Thrown(exception)
    }
}

impl From<Report> for Fault {
    fn from(report: Report) -> Fault {
        Fault::Stopped(Stop::Error(report))
    }
}

impl From<io::Error> for Fault {
    fn from(error: io::Error) -> Fault {
        Fault::Stopped(error.into())
    }
}

/// A source, as messages need it.
enum Text {
    Held(String),
    /// Read again only when there is something to show.
    OnDisk(PathBuf),
    Unknown,
}

#[derive(Default)]
struct Files {
    units: HashMap<PathBuf, (UnitId, String)>,
    /// The key of each loaded file in `units`. What was compiled from a source shares its key.
    keys: HashMap<PathBuf, PathBuf>,
    /// The files that are being loaded, outermost first.
    loading: Vec<PathBuf>,
    /// In order of loading.
    paths: Vec<PathBuf>,
    sources: HashMap<String, (Text, Language)>,
    /// What each FLORA file has declared with `:- arguments`, in order of loading.
    goal_arguments: Vec<(PathBuf, GoalArguments)>,
    statements: Statements,
    methods: Methods,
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

    fn files(&self) -> MutexGuard<'_, Files> {
        self.files.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn compiler(&self, machine: &Machine) -> Compiler {
        let modules = self.options.modules.clone();
        let operators = move |module: &str, importer: &str| {
            modules.operators(module, importer.as_ref()).unwrap_or_default()
        };
        Compiler {
            options: self.options.compiler,
            equality: false,
            syntax: machine.syntax().clone(),
            imported_operators: Some(Box::new(operators)),
            goal_arguments: self.files().goal_arguments.iter().map(|it| it.1.clone()).collect(),
        }
    }

    /// Passes the compiler's diagnostics on, and gives the object if there is one.
    fn accept(&self, source: Source<'_>, compiled: Compiled) -> Result<Verified, Fault> {
        if !compiled.diagnostics.is_empty() {
            self.listener.reports(
                Report::of_diagnostics(source.name, source.text, compiled.diagnostics).collect(),
            );
        }
        let object = compiled.object.ok_or(Fault::Stopped(Stop::Rejected))?;
        let faulty = |error| {
            Report::error(format!("the compiler made unsound code of `{}`: {error}", source.name))
        };
        Ok(object.verify().map_err(faulty)?)
    }

    /// Gives the file's language.
    pub fn load_file(
        &self,
        machine: &mut Machine,
        path: &Path,
        module: &str,
    ) -> Result<Language, Fault> {
        self.load_into((module, Area::Static), machine, path, false)
    }

    fn load_into(
        &self,
        (module, area): (&str, Area),
        machine: &mut Machine,
        path: &Path,
        equality: bool,
    ) -> Result<Language, Fault> {
        let mut key = identity(path);
        let (object, text) = if is_object(path) {
            let object = read_object(path)?;
            key.set_extension(Path::new(&object.source).extension().unwrap_or_default());
            let text = source_of(path, &object.source).map_or(Text::Unknown, Text::OnDisk);
            (object, text)
        } else {
            let file = SourceFile::read(path)?;
            if is_generated(file.text.as_bytes()) {
                key.set_extension(Language::Flora.name());
            }
            let compiler = Compiler { equality, ..self.compiler(machine) };
            (
                self.accept(file.source(), compiler.compile(file.source()))?,
                Text::OnDisk(path.into()),
            )
        };
        if equality && !has_equality(&object) {
            let message = format!("`eqlevel(1)` cannot apply to `{}`", path.display());
            return Err(Report::error(message).with_hint("it needs the `.flr` source").into());
        }
        let language = Language::from_extension(&object.language).unwrap_or(Language::Prolog);
        let mut files = self.files();
        files.sources.insert(object.source.clone(), (text, language));
        if !files.paths.iter().any(|known| known == path) {
            files.paths.push(path.into());
        }
        files.keys.insert(identity(path), key.clone());
        drop(files);
        self.install(machine, key, object, (module, area), language)?;
        Ok(language)
    }

    pub fn load_text(
        &self,
        machine: &mut Machine,
        name: &str,
        text: &str,
        language: Language,
    ) -> Result<(), Fault> {
        let source = Source { name, text, language };
        let object = self.accept(source, self.compiler(machine).compile(source))?;
        self.files().sources.insert(name.into(), (Text::Held(text.into()), language));
        self.install(machine, name.into(), object, ("user", Area::Static), language)
    }

    fn install(
        &self,
        machine: &mut Machine,
        key: PathBuf,
        object: Verified,
        (module, area): (&str, Area),
        language: Language,
    ) -> Result<(), Fault> {
        // A file that loads itself, however indirectly, has its clauses in place already.
        if self.files().loading.contains(&key) {
            return Ok(());
        }
        let replaced = self.files().units.remove(&key);
        replaced.iter().for_each(|&(unit, _)| machine.unload(unit));
        let loaded =
            machine.load_into(area, &object, Load { module, source: Some(&object.source) })?;
        // Those who import from the file follow it to its new module.
        if let Some((_, former)) = replaced.filter(|it| it.1 != loaded.module && it.1 != "user") {
            machine.use_module(&former, &loaded.module);
        }
        self.files().units.insert(key.clone(), (loaded.unit, loaded.module.clone()));
        if language == Language::Flora && loaded.module == "user" {
            let known = &mut self.files().goal_arguments;
            known.retain(|(file, _)| *file != key);
            known.extend(GoalArguments::of(&object).map(|declared| (key.clone(), declared)));
        }
        let source: Arc<str> = object.source.as_str().into();
        self.files().methods.note_file(&key, &loaded.module, &object);
        let kept = self.options.keeps_objects.then_some(object);
        self.files().statements.replace(&key, &loaded.module, kept);
        self.files().loading.push(key);
        let outcome = loaded
            .goals
            .iter()
            .filter(|_| area == Area::Static)
            .try_for_each(|goal| self.run_in_file(machine, goal, &source, language));
        self.files().loading.pop();
        outcome
    }

    fn run_in_file(
        &self,
        machine: &mut Machine,
        goal: &LoadedGoal,
        source: &Arc<str>,
        language: Language,
    ) -> Result<(), Fault> {
        let is_shown = !goal.shown.is_empty();
        let answers = answers::collect(
            machine,
            goal,
            language,
            if is_shown { self.options.limit } else { None },
            None,
        )?;
        if is_shown {
            machine.yield_output()?;
            self.listener.answers(&answers)?;
        } else if answers.truth().is_none() {
            let origin = Origin { source: source.clone(), place: goal.place };
            self.listener
                .reports(vec![self.located(Report::warning("this goal failed"), Some(&origin))]);
        }
        Ok(())
    }

    pub fn query(
        &self,
        machine: &mut Machine,
        text: &str,
        language: Language,
        wants_more: Option<WantsMore<'_>>,
    ) -> Result<Answers, Fault> {
        let source = Source { name: QUERY, text, language };
        let object = self.accept(source, self.compiler(machine).compile_query(source))?;
        self.files().sources.insert(QUERY.into(), (Text::Held(text.into()), language));
        self.files().methods.note_query(text, &object);
        let loaded = machine.load(&object, Load { module: "user", source: Some(QUERY) })?;
        let answers = loaded
            .goals
            .first()
            .map(|goal| answers::collect(machine, goal, language, self.options.limit, wants_more));
        machine.unload(loaded.unit);
        Ok(answers.ok_or_else(|| Report::error("the query is empty"))??)
    }

    fn located(&self, report: Report, origin: Option<&Origin>) -> Report {
        let Some(Origin { source, place }) = origin else { return report };
        report.at(source, *place, self.text(source).as_deref())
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
        match &self.files().sources.get(source)?.0 {
            Text::Held(text) => Some(text.clone()),
            Text::OnDisk(path) => SourceFile::read(path).ok().map(|file| file.text),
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
        self.files().sources.get(&*origin.source).map(|known| known.1)
    }

    fn context<'a>(&self, machine: &'a Machine, origin: Option<&Origin>) -> messages::Context<'a> {
        let language = origin.and_then(|origin| self.language_at(origin));
        messages::Context { machine, language: language.unwrap_or(Language::Prolog) }
    }

    pub fn explain(&self, machine: &Machine, fault: Fault) -> Stop {
        let exception = match fault {
            Fault::Stopped(stop) => return stop,
            Fault::Thrown(exception) => exception,
        };
        machine.exit_status(exception).map(Stop::Halted).unwrap_or_else(|| {
            let (arena, origin) = (Bump::new(), machine.thrown_at());
            let report = self.context(machine, origin).error(machine.ball(exception, &arena));
            Stop::Error(self.located(report, origin))
        })
    }

    /// Beside the file that asks, else beside any that is loaded, else in the current folder,
    /// else in a folder that `library_directory/1` names.
    pub fn find(&self, machine: &mut Machine, name: &str) -> Outcome<Option<PathBuf>> {
        if let Some(path) = self.find_nearby(machine, name) {
            return Ok(Some(path));
        }
        let folders = library_directories(machine)?;
        Ok(ModulePath { folders }.find(name, Path::new(QUERY)))
    }

    fn find_nearby(&self, machine: &Machine, name: &str) -> Option<PathBuf> {
        let files = self.files();
        let caller = machine.caller().and_then(|origin| match files.sources.get(&*origin.source) {
            Some((Text::OnDisk(path), _)) => Some(path.as_path()),
            _ => None,
        });
        let mut importers = caller
            .into_iter()
            .chain(files.paths.iter().rev().map(PathBuf::as_path))
            .chain([Path::new(QUERY)]);
        importers.find_map(|importer| self.options.modules.find(name, importer))
    }

    fn compile_file(&self, machine: &Machine, path: &Path, equality: bool) -> Result<(), Fault> {
        let file = SourceFile::read(path)?;
        let compiler = Compiler { equality, ..self.compiler(machine) };
        let mut compiled = compiler.compile_with_listing(file.source());
        let listing = compiled.listing.take().filter(|_| file.language != Language::Prolog);
        let object = self.accept(file.source(), compiled)?;
        Ok(write_files(&path.with_extension(OBJECT_EXTENSION), &object, listing.as_deref())?)
    }

    fn load_request(&self, machine: &mut Machine, request: LoadRequest<'_>) -> Result<(), Fault> {
        let (name, module, again) = match request {
            LoadRequest::Module { name, .. } => (name, name, false),
            LoadRequest::File { name, module, again, .. } => (name, module, again),
            LoadRequest::Compile { name, .. } => (name, "user", true),
        };
        let is_import = matches!(request, LoadRequest::Module { .. });
        if is_import && library::load(machine, name) {
            return Ok(());
        }
        let is_optional = matches!(request, LoadRequest::Module { is_imported: false, .. });
        let Some(path) = self.find(machine, name)? else {
            if is_optional || library::stands_in_for(name) {
                return Ok(());
            }
            let kind = Term::atom(if is_import { "module" } else { "source_sink" });
            return Err(throw(machine, "existence_error", &[kind, Term::atom(name)]).into());
        };
        let (area, equality) = match request {
            LoadRequest::Compile { equality, .. } => {
                return self.compile_file(machine, &path, equality);
            }
            LoadRequest::File { area, equality, .. } => (area, equality),
            LoadRequest::Module { .. } => (Area::Static, None),
        };
        let loaded_into = |machine: &Machine| {
            let (files, file) = (self.files(), identity(&path));
            let known = files.units.get(files.keys.get(&file).unwrap_or(&file)).cloned();
            known.filter(|&(unit, _)| machine.has_unit(unit)).map(|(_, module)| module)
        };
        if again || loaded_into(machine).is_none() {
            let equality = equality.unwrap_or_else(|| was_compiled_with_equality(&path));
            self.load_into((module, area), machine, &path, equality)?;
        }
        // The file may be a module of another name.
        if let Some(actual) = loaded_into(machine).filter(|actual| actual != module) {
            machine.use_module(module, &actual);
        }
        Ok(())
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
        self.load_request(machine, request).map_err(|fault| match fault {
            Fault::Thrown(exception) => exception,
            Fault::Stopped(Stop::Halted(status)) => machine.halt(status),
            Fault::Stopped(stop) => {
                if let Stop::Error(report) = stop {
                    self.listener.reports(vec![report]);
                }
                throw(machine, "load_error", &[Term::atom(name)])
            }
        })
    }

    fn warn(&self, machine: &mut Machine, Warning { term, origin }: Warning<'_>) {
        // What the program has written comes first. A failure shows at the next flush.
        let _ = machine.yield_output();
        let report = self.context(machine, origin.as_ref()).warning(term);
        self.listener.reports(vec![self.located(report, origin.as_ref())]);
    }

    fn spell(&self, culprit: Term<'_>) -> Option<String> {
        flora_compiler::spell_culprit(culprit)
    }

    fn portray(&self, term: Term<'_>, variables: &[&str]) -> Option<String> {
        flora_compiler::portray(term, variables)
    }
}

fn library_directories(machine: &mut Machine) -> Outcome<Vec<PathBuf>> {
    let (arena, mut folders) = (Bump::new(), Vec::new());
    let goal = Term::apply(&arena, "library_directory", &[Term::Var(0)], Offset::NONE);
    let mut query = machine.open_term(goal);
    loop {
        match machine.next(&mut query) {
            Ok(Some(_)) => {
                if let &[Term::Atom(folder, _)] = machine.bindings(&query, &arena) {
                    folders.push(folder.into());
                }
            }
            Ok(None) => break,
            Err(exception) => return Err(machine.close_after(query, exception)),
        }
    }
    machine.close(query);
    Ok(folders)
}

/// `error(Name(Arguments…), _)`.
pub fn throw(machine: &mut Machine, name: &str, arguments: &[Term<'_>]) -> Exception {
    let arena = Bump::new();
    let formal = Term::apply(&arena, name, arguments, Offset::NONE);
    machine.exception(Term::apply(&arena, "error", &[formal, Term::Var(0)], Offset::NONE))
}

/// The same for every way of naming a file.
fn identity(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.into())
}

/// A source is loaded in place of its object, so it must keep what `flcompile` was told.
fn was_compiled_with_equality(source: &Path) -> bool {
    let object = source.with_extension(OBJECT_EXTENSION);
    source.extension().is_some_and(|extension| extension == Language::Flora.name())
        && is_up_to_date(&object, source)
        && read_object(&object).is_ok_and(|object| has_equality(&object))
}

fn is_up_to_date(object: &Path, source: &Path) -> bool {
    let modified = |path: &Path| path.metadata().and_then(|metadata| metadata.modified()).ok();
    modified(source).zip(modified(object)).is_some_and(|(written, compiled)| written <= compiled)
}

/// An object's source, if it is at hand and has not changed since.
fn source_of(object: &Path, source: &str) -> Option<PathBuf> {
    let beside = Path::new(source).file_name().map(|name| object.with_file_name(name));
    beside.into_iter().chain([source.into()]).find(|path| is_up_to_date(object, path))
}
