//! Loading files, whether the user asks or a running program does.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use flora_compiler::{
    Compiler, GoalArguments, Language, Operator, Source, has_equality, is_generated,
};
use flora_format::Term;
use flora_format::object::{Declaration, Inclusion, Object, Verified};
use flora_vm::{Area, Load, LoadRequest, Loaded, LoadedGoal, Machine, Origin, Outcome};

use super::host::{Fault, KnownSource, Text, Workspace, throw};
use super::pathlp::Kept;
use super::strategy::needs_sources;
use super::{answers, library};
use crate::Program;
use crate::progress::Progress;
use crate::report::Report;
use crate::source::{OBJECT_EXTENSION, SourceFile, is_object, read_object};
use crate::writing::write_compiled;

/// Whether loading a file runs its queries.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Goals {
    Run,
    Skip,
}

impl Workspace {
    pub(super) fn note_source(&self, object: &Object, text: Text) -> Language {
        let language = Language::from_extension(&object.language).unwrap_or(Language::Prolog);
        let (sources, included) = (&mut self.files().sources, object.included.clone());
        for Inclusion { source, .. } in &included {
            // An object that has outlived a change of its source may have outlived others.
            let text =
                if let Text::Unknown = text { Text::Unknown } else { Text::OnDisk(source.into()) };
            sources.entry(source.clone()).or_insert(KnownSource {
                text,
                language,
                included: Vec::new(),
            });
        }
        sources.insert(object.source.clone(), KnownSource { text, language, included });
        language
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

    pub(super) fn load_into(
        &self,
        (module, area): (&str, Area),
        machine: &mut Machine,
        path: &Path,
        equality: bool,
    ) -> Result<Language, Fault> {
        let source = (!is_object(path)).then(|| SourceFile::read(path)).transpose()?;
        let (key, object, language) = self.read_file(machine, path, source, equality)?;
        let goals = if area == Area::Static { Goals::Run } else { Goals::Skip };
        self.install(machine, key, object.into(), (module, area), language, goals)?;
        Ok(language)
    }

    /// Compiles the file's source if that is given, and else reads it as an object. The first
    /// result is its key among the loaded files.
    pub(super) fn read_file(
        &self,
        machine: &Machine,
        path: &Path,
        source: Option<SourceFile>,
        equality: bool,
    ) -> Result<(PathBuf, Verified, Language), Fault> {
        let mut key = identity(path);
        let (object, text) = if let Some(file) = source {
            if is_generated(file.text.as_bytes()) {
                let is_pathlp = path.with_extension(Language::PathLp.name()).exists();
                key.set_extension(
                    if is_pathlp { Language::PathLp } else { Language::Flora }.name(),
                );
            }
            let compiler = Compiler { equality, ..self.compiler(machine) };
            let progress = Progress::start(path, self.options.shows_progress);
            let compiled = compiler.compile(file.source());
            drop(progress);
            (self.accept(file.source(), compiled)?, Text::OnDisk(path.into()))
        } else {
            let object = read_object(path)?;
            key.set_extension(Path::new(&object.source).extension().unwrap_or_default());
            let text = source_of(path, &object.source).map_or(Text::Unknown, Text::OnDisk);
            (object, text)
        };
        if equality && !has_equality(&object) {
            let message = format!("`eqlevel(1)` cannot apply to `{}`", path.display());
            return Err(Report::error(message).with_hint("it needs the `.flr` source").into());
        }
        let language = self.note_source(&object, text);
        let mut files = self.files();
        if !files.paths.iter().any(|known| known == path) {
            files.paths.push(path.into());
        }
        files.keys.insert(identity(path), key.clone());
        Ok((key, object, language))
    }

    pub fn load_text(&self, machine: &mut Machine, source: Source<'_>) -> Result<(), Fault> {
        let (key, object) = (source.name.into(), self.compile_text(machine, source)?.into());
        self.install(machine, key, object, ("user", Area::Static), source.language, Goals::Run)
    }

    pub(super) fn load_program(
        &self,
        machine: &mut Machine,
        program: &Program,
    ) -> Result<Language, Fault> {
        let language = self
            .note_source(&program.object, program.text.clone().map_or(Text::Unknown, Text::Held));
        let path = PathBuf::from(&program.object.source);
        // Its imports and its data are sought beside it.
        if !self.files().paths.contains(&path) {
            self.files().paths.push(path.clone());
        }
        self.install(
            machine,
            identity(&path),
            program.object.clone(),
            ("user", Area::Static),
            language,
            Goals::Run,
        )?;
        Ok(language)
    }

    pub(super) fn compile_text(
        &self,
        machine: &Machine,
        source: Source<'_>,
    ) -> Result<Verified, Fault> {
        let object = self.accept(source, self.compiler(machine).compile(source))?;
        self.note_source(&object, Text::Held(source.text.into()));
        Ok(object)
    }

    /// Gives the module that the file was in.
    pub(super) fn unload(&self, machine: &mut Machine, key: &Path) -> Option<String> {
        let mut files = self.files();
        files.kept.retain(|file| file.key != key);
        let (unit, module) = files.units.remove(key)?;
        machine.unload(unit);
        Some(module)
    }

    pub(super) fn install(
        &self,
        machine: &mut Machine,
        key: PathBuf,
        object: Arc<Verified>,
        (module, area): (&str, Area),
        language: Language,
        goals: Goals,
    ) -> Result<(), Fault> {
        // A file that loads itself, however indirectly, has its clauses in place already.
        if self.files().loading.contains(&key) {
            return Ok(());
        }
        if needs_sources(&object) {
            machine.keep_sources();
        }
        let former = self.unload(machine, &key);
        let loaded =
            machine.load_into(area, &object, Load { module, source: Some(&object.source) })?;
        // Those who import from the file follow it to its new module.
        if let Some(former) = former.filter(|it| *it != loaded.module && it != "user") {
            machine.use_module(&former, &loaded.module);
        }
        // The file may be a module of another name.
        if loaded.module != module {
            machine.use_module(module, &loaded.module);
        }
        self.note_loaded(&key, &loaded, &object, language);
        if language == Language::Prolog {
            self.import_operators(machine, &object, &key)?;
        }
        if goals == Goals::Skip {
            return Ok(machine.load_stage(loaded.unit, &object, usize::MAX)?);
        }
        let source: Arc<str> = object.source.as_str().into();
        // Facts may fill much memory, which the queries can have unless more is to be loaded.
        let staged = object.definitions.iter().any(|it| it.stage > 0).then_some(object);
        self.files().loading.push(key);
        let outcome = loaded.goals.iter().zip(1..).try_for_each(|(goal, count)| {
            self.run_in_file(machine, goal, &source, language)?;
            Ok(staged
                .iter()
                .try_for_each(|object| machine.load_stage(loaded.unit, object, count))?)
        });
        self.files().loading.pop();
        outcome
    }

    /// An imported module is loaded at its first call, but queries need its operators before that.
    fn import_operators(&self, machine: &mut Machine, object: &Object, file: &Path) -> Outcome<()> {
        let mut seen = Vec::new();
        for (declaration, _) in &object.declarations {
            if let Declaration::Import { from: module, .. } | Declaration::ImportAll(module) =
                *declaration
                && !seen.contains(&module)
            {
                seen.push(module);
                let operators = self.options.modules.operators(&object.symbols[module], file);
                define_operators(machine, operators.unwrap_or_default())?;
            }
        }
        Ok(())
    }

    fn note_loaded(&self, key: &Path, loaded: &Loaded, object: &Arc<Verified>, language: Language) {
        let (files, module) = (&mut *self.files(), &loaded.module);
        files.units.insert(key.into(), (loaded.unit, module.clone()));
        if language == Language::Flora && module == "user" {
            let known = &mut files.goal_arguments;
            known.retain(|(file, _)| file != key);
            known.extend(GoalArguments::of(object).map(|declared| (key.into(), declared)));
        }
        files.methods.note_file(key, module, object);
        files.statements.replace(key, module, self.options.keeps_objects.then(|| object.clone()));
        if language == Language::PathLp || files.pathlp.loads > 0 {
            files.kept.push(Kept {
                key: key.into(),
                module: module.clone(),
                language,
                object: object.clone(),
            });
        }
    }

    fn run_in_file(
        &self,
        machine: &mut Machine,
        goal: &LoadedGoal,
        source: &Arc<str>,
        language: Language,
    ) -> Result<(), Fault> {
        self.follow_databases(machine);
        if goal.is_printed && self.options.hides_file_answers {
            return Ok(
                answers::collect(machine, goal, language, self.options.limit, None).map(drop)?
            );
        } else if goal.is_printed {
            return self.print(machine, goal, language);
        }
        if answers::collect(machine, goal, language, None, None)?.truth().is_none() {
            let origin = Origin { source: source.clone(), place: goal.place };
            self.listener
                .reports(vec![self.located(Report::warning("this goal failed"), Some(&origin))]);
        }
        Ok(())
    }

    fn compile_file(&self, machine: &Machine, path: &Path, equality: bool) -> Result<(), Fault> {
        let file = SourceFile::read(path)?;
        let compiler = Compiler { equality, ..self.compiler(machine) };
        let mut compiled = compiler.compile_with_listing(file.source());
        let listing = compiled.listing.take().filter(|_| file.language != Language::Prolog);
        let object = self.accept(file.source(), compiled)?;
        Ok(write_compiled(&path.with_extension(OBJECT_EXTENSION), &object, listing.as_deref())?)
    }

    pub(super) fn load_request(
        &self,
        machine: &mut Machine,
        request: LoadRequest<'_>,
    ) -> Result<(), Fault> {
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
        if !is_optional && !library::stands_in_for(name) {
            machine.leave_sandbox_for("a file")?;
        }
        let Some(path) = self.find(machine, name)? else {
            if is_optional || is_import && library::stands_in_for(name) {
                return Ok(());
            } else if library::stands_in_for(name) {
                return Ok(define_operators(machine, library::operators(name))?);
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
            known.filter(|&(unit, _)| machine.area_of(unit).is_some()).map(|(_, module)| module)
        };
        if again || loaded_into(machine).is_none() {
            let equality = equality.unwrap_or_else(|| was_compiled_with_equality(&path));
            self.load_into((module, area), machine, &path, equality)?;
        }
        // It may have been loaded before, for another module.
        if let Some(actual) = loaded_into(machine).filter(|actual| actual != module) {
            machine.use_module(module, &actual);
        }
        Ok(())
    }
}

fn define_operators(machine: &mut Machine, operators: Vec<Operator>) -> Outcome<()> {
    operators
        .iter()
        .try_for_each(|it| machine.define_operator(it.priority, it.kind.name(), &it.name))
}

/// The same for every way of naming a file.
pub(super) fn identity(path: &Path) -> PathBuf {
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
