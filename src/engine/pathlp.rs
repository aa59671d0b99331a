//! What PathLP's library needs of the engine: loads that happen whole or not at all, and text.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use bumpalo::Bump;
use flora_compiler::{Language, Source, write_pathlp_plainly};
use flora_format::object::Verified;
use flora_format::{Offset, Term};
use flora_vm::{Area, Machine};

use super::host::{Fault, Text, Workspace, throw};
use super::loading::Goals;
use super::messages::Context;
use super::{Engine, Error};
use crate::source::{LIBRARY_EXTENSION, SourceFile, is_object};
use crate::terminal;
use crate::writing::write_compiled;

const HELP: &str = include_str!("pathlp_help.txt");
/// The name that means the standard input.
const KEYBOARD: &str = "_";
/// In the order in which they are tried.
const EXTENSIONS: [&str; 6] = ["ppl", "P", "pl", "flr", "O", LIBRARY_EXTENSION];

/// What the library has told the engine.
#[derive(Default)]
pub(super) struct State {
    /// Where queries are asked. There is none before the first PathLP has run.
    pub module: Option<String>,
    pub hides_warnings: bool,
    has_failed_test: bool,
    /// How many loads are under way.
    pub loads: usize,
    keyboard_loads: usize,
    /// A file that the command line names. The sandbox lets it be loaded once.
    granted: Option<String>,
}

/// A loaded file, as it is needed to load it again.
#[derive(Clone)]
pub(super) struct Kept {
    pub key: PathBuf,
    pub module: String,
    pub language: Language,
    pub object: Arc<Verified>,
}

fn atoms(list: Term<'_>) -> Vec<&str> {
    list.list_items().0.into_iter().filter_map(|item| Some(item.view()?.0)).collect()
}

impl Workspace {
    pub(super) fn serve_pathlp(
        &self,
        machine: &mut Machine,
        request: Term<'_>,
    ) -> Result<String, Fault> {
        let mut reply = String::new();
        match request.view() {
            Some(("plain_text", &[term])) => write_pathlp_plainly(&mut reply, term),
            Some(("text", &[term])) => {
                Language::PathLp.write_value(&mut reply, term, &[], &machine.syntax().operators);
            }
            Some(("explanation", &[ball])) => {
                reply = Context { machine, language: Language::PathLp }.error(ball).message;
            }
            Some(("help", [])) => reply = HELP.to_owned(),
            Some(("provide", &[Term::Atom(module, _)])) => machine.provide_module(module),
            Some(("set", &[Term::Atom(flag, _), value])) => {
                self.note_setting(machine, flag, value.view().map_or("", |(name, _)| name));
            }
            Some(("make_library", &[Term::Atom(name, _)])) => self.make_library(machine, name)?,
            Some(("load", &[names, Term::Atom(module, _), erased])) => {
                self.whole_or_not(machine, |machine| {
                    self.erase(machine, &atoms(erased));
                    atoms(names)
                        .into_iter()
                        .try_for_each(|name| self.load_named(machine, name, module))
                })?
            }
            _ => {
                return Err(
                    throw(machine, "domain_error", &[Term::atom("request"), request]).into()
                );
            }
        }
        Ok(reply)
    }

    fn note_setting(&self, machine: &mut Machine, flag: &str, value: &str) {
        match flag {
            "module" => self.files().pathlp.module = Some(value.to_owned()),
            "warnings" => self.files().pathlp.hides_warnings = value == "off",
            "tests" => self.files().pathlp.has_failed_test = true,
            "tracing" => machine.keep_backtraces(value == "trace"),
            _ => {}
        }
        self.listener.setting(flag, value);
    }

    /// If `change` fails, the files that were loaded before it are again the ones that are.
    fn whole_or_not(
        &self,
        machine: &mut Machine,
        change: impl FnOnce(&mut Machine) -> Result<(), Fault>,
    ) -> Result<(), Fault> {
        let before = self.files().kept.clone();
        self.files().pathlp.loads += 1;
        let outcome = change(machine);
        if let Err(Fault::Thrown(_) | Fault::Stopped(Error::Failed(_) | Error::Rejected(_))) =
            outcome
        {
            let now = self.files().kept.clone();
            let is_among = |file: &Kept, files: &[Kept]| {
                files.iter().any(|it| Arc::ptr_eq(&it.object, &file.object))
            };
            now.iter()
                .filter(|it| !is_among(it, &before))
                .for_each(|file| _ = self.unload(machine, &file.key));
            for Kept { key, module, language, object } in
                before.into_iter().filter(|it| !is_among(it, &now))
            {
                // It has been loaded so before.
                let _ = self.install(
                    machine,
                    key,
                    object,
                    (&module, Area::Static),
                    language,
                    Goals::Skip,
                );
            }
        }
        self.files().pathlp.loads -= 1;
        outcome
    }

    /// Prolog files stay, and so do those that are being loaded.
    fn erase(&self, machine: &mut Machine, modules: &[&str]) {
        let loading = self.files().loading.clone();
        let kept = self.files().kept.clone();
        for Kept { key, module, language, .. } in kept {
            if language != Language::Prolog
                && modules.contains(&&*module)
                && !loading.contains(&key)
            {
                self.unload(machine, &key);
            }
        }
    }

    fn load_named(&self, machine: &mut Machine, name: &str, module: &str) -> Result<(), Fault> {
        machine.yield_output()?;
        let (mut key, object, language) = if name == KEYBOARD {
            self.read_keyboard(machine)?
        } else {
            if self.files().pathlp.granted.take_if(|granted| granted == name).is_none() {
                machine.leave_sandbox_for("a file")?;
            }
            let path = self.find_named(machine, name)?;
            let source = (!is_object(&path)).then(|| read_source(&path)).transpose()?;
            if let Some(source) = source.as_ref().filter(|it| it.language == Language::PathLp) {
                self.listener.compiling(&source.name, source.text.lines().count());
            }
            self.read_file(machine, &path, source, false)?
        };
        let module = if language == Language::Prolog { "user" } else { module };
        if module != "user" {
            key.as_mut_os_string().push(format!(" in {module}"));
        }
        self.install(machine, key, object.into(), (module, Area::Static), language, Goals::Run)
    }

    /// Each such text adds to the earlier ones.
    fn read_keyboard(&self, machine: &mut Machine) -> Result<(PathBuf, Verified, Language), Fault> {
        let (text, language) = (terminal::text_to_end("> "), Language::PathLp);
        self.listener.compiling("from standard input", text.lines().count());
        self.files().pathlp.keyboard_loads += 1;
        let name = format!("<input {}>", self.files().pathlp.keyboard_loads);
        let object = self.compile_text(machine, Source { name: &name, text: &text, language })?;
        Ok((name.into(), object, language))
    }

    fn find_named(&self, machine: &mut Machine, name: &str) -> Result<PathBuf, Fault> {
        let mut names = vec![name.to_owned()];
        if !name.rsplit_once('.').is_some_and(|(_, extension)| EXTENSIONS.contains(&extension)) {
            names.splice(..0, EXTENSIONS.map(|extension| format!("{name}.{extension}")));
        }
        let found = self.find_file(machine, &names);
        found.ok_or_else(|| {
            throw(machine, "existence_error", &["source_sink", name].map(Term::atom)).into()
        })
    }

    fn make_library(&self, machine: &mut Machine, name: &str) -> Result<(), Fault> {
        machine.leave_sandbox_for("a file")?;
        let path = self.find_named(machine, name)?;
        let file = SourceFile::read(&path)?;
        let object = self.accept(file.source(), self.compiler(machine).compile(file.source()))?;
        Ok(write_compiled(&path.with_extension(LIBRARY_EXTENSION), &object, None)?)
    }
}

/// A file without a known extension is PathLP if it is a script, and else Prolog.
fn read_source(path: &Path) -> Result<SourceFile, Fault> {
    let guess =
        |text: &str| if text.starts_with("#!") { Language::PathLp } else { Language::Prolog };
    Ok(SourceFile::read_or_guess(path, Some(guess))?)
}

impl Engine {
    pub(crate) fn has_failed_test(&self) -> bool {
        self.workspace.files().pathlp.has_failed_test
    }

    pub(crate) fn is_sandboxed(&self) -> bool {
        self.machine.is_sandboxed()
    }

    pub(crate) fn grant_load(&mut self, file: Option<String>) {
        self.workspace.files().pathlp.granted = file;
    }

    /// The files that are loaded stay within reach.
    pub(crate) fn change_directory(&mut self, folder: &Path) -> std::io::Result<()> {
        let files = &mut *self.workspace.files();
        let on_disk = files.sources.values_mut().filter_map(|source| match &mut source.text {
            Text::OnDisk(path) => Some(path),
            _ => None,
        });
        for path in on_disk.chain(&mut files.paths) {
            *path = std::path::absolute(&*path)?;
        }
        std::env::set_current_dir(folder)
    }

    /// Runs the stability check, if any PathLP is loaded, and gives the number of broken constraints.
    pub(super) fn check_stability(&mut self) -> Result<usize, Error> {
        if self.workspace.files().pathlp.module.is_none() {
            return Ok(0);
        }
        let arena = Bump::new();
        let goal = Term::apply(&arena, "count_violations", &[Term::Var(0)], Offset::NONE);
        let goal = Term::apply(&arena, ":", &[Term::atom("$pathlp_stability"), goal], Offset::NONE);
        let count =
            self.run(|_, machine| Ok(super::check::first_solution(machine, goal, &arena)?))?;
        Ok(if let Some(Term::Int(count)) = count { count as usize } else { 0 })
    }
}
