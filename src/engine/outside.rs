//! Data files, databases and foreign libraries, whether the user names them or a program does.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use flora_compiler::Language;
use flora_format::Term;
use flora_vm::{Area, Machine};

use super::host::{Fault, Text, Workspace, throw};
use super::loading::{Goals, identity};
use crate::Error;
use crate::data::{self, Data, DataOptions};
use crate::database::{Address, Database, TableImport};
use crate::progress::Progress;
use crate::report::Report;

fn name(term: &Term<'_>) -> String {
    term.view().map_or("", |(name, _)| name).to_owned()
}

impl Workspace {
    pub(super) fn load_data(
        &self,
        machine: &mut Machine,
        data: &Data,
        path: &Path,
        options: &DataOptions,
        module: &str,
    ) -> Result<(), Fault> {
        let progress = Progress::start(path, self.options.shows_progress);
        let (facts, warnings) = data::read(data, path, options, &progress)?;
        let object = Arc::new(facts.finish(&path.display().to_string())?);
        let (language, mut key) =
            (self.note_source(&object, Text::OnDisk(path.into())), identity(path));
        key.as_mut_os_string().push(format!(" as {data:?} in {module}"));
        self.install(machine, key, object, (module, Area::Static), language, Goals::Skip)?;
        drop(progress);
        self.warn_of(warnings);
        Ok(())
    }

    pub(super) fn import_tables(
        &self,
        machine: &mut Machine,
        address: Address,
        only: Option<&TableImport>,
    ) -> Result<(), Fault> {
        let known = self.files().databases.remove(&address);
        let (is_known, database) =
            (known.is_some(), known.unwrap_or_else(|| Database::new(address.clone())));
        let predicates = database.predicates(only);
        if is_known || predicates.is_ok() {
            self.files().databases.insert(address, database);
        }
        let refused = |error| Report::error(format!("cannot import from the database: {error}"));
        let mut warnings = Vec::new();
        for predicate in predicates.map_err(refused)? {
            match predicate {
                Err(error) if only.is_some() => return Err(refused(error).into()),
                Err(error) => warnings.push(refused(error).into_warning()),
                Ok(predicate) => {
                    if only.is_none() && machine.is_in_library(&predicate.name, predicate.outputs) {
                        let report = Report::warning(format!(
                            "the table `{}` hides the library's predicate of that name",
                            predicate.name
                        ));
                        warnings.push(report.with_hint("`db_import/3` can give it another"));
                    }
                    machine.define_foreign(predicate)?;
                }
            }
        }
        self.warn_of(warnings);
        Ok(())
    }

    fn warn_of(&self, warnings: Vec<Report>) {
        if !warnings.is_empty() {
            self.listener.reports(warnings);
        }
    }

    /// Before a query, so that it sees all that has been committed.
    pub(super) fn follow_databases(&self, machine: &mut Machine) {
        let changed =
            self.files().databases.values_mut().map(Database::has_changed).filter(|&it| it).count();
        if changed > 0 {
            machine.refresh_foreign();
        }
    }

    pub(super) fn load_foreign(&self, machine: &mut Machine, path: &Path) -> Result<(), Fault> {
        let predicates = flora_vm::c::load_library(path).map_err(|error| {
            Report::error(format!("cannot load the library `{}`: {error}", path.display()))
        })?;
        Ok(predicates.into_iter().try_for_each(|predicate| machine.define_foreign(predicate))?)
    }

    /// A request of `stdlib/data.P`, which has checked the types. What goes wrong is only thrown,
    /// so a program that catches it prints nothing.
    pub(super) fn serve_outside(
        &self,
        machine: &mut Machine,
        request: Term<'_>,
    ) -> Result<(), Fault> {
        self.perform(machine, request).map_err(|fault| match fault {
            Fault::Stopped(Error::Failed(report)) => {
                throw(machine, "data_error", &[Term::atom(&report.summary())]).into()
            }
            other => other,
        })
    }

    fn perform(&self, machine: &mut Machine, request: Term<'_>) -> Result<(), Fault> {
        match request.view().unwrap_or_default() {
            ("load", &[kind, Term::Atom(file, _), given, Term::Atom(module, _)]) => {
                let data = match kind.view().unwrap_or_default() {
                    ("facts", [predicate]) => Data::Facts(name(predicate)),
                    ("objects", [class]) => Data::Objects(name(class)),
                    _ => Data::Rdf,
                };
                let mut options = DataOptions::default();
                for option in given.list_items().0 {
                    let value = option.args().first().map(name).unwrap_or_default();
                    options.set(&name(&option), &value).map_err(Report::error)?;
                }
                let language = machine.caller().and_then(|origin| self.language_at(&origin));
                let (path, options) = (
                    self.nearby(machine, file),
                    options.in_language(language.unwrap_or(Language::Prolog)),
                );
                self.load_data(machine, &data, &path, &options, module)
            }
            ("import", [Term::Atom(database, _), rest @ ..]) => {
                let only = rest.as_array().map(|[table, predicate]| TableImport {
                    table: name(table),
                    columns: table.args().iter().map(name).collect(),
                    predicate: name(predicate),
                });
                let address = Address::new(database, |file| self.nearby(machine, file));
                self.import_tables(machine, address, only.as_ref())
            }
            ("foreign", &[Term::Atom(file, _)]) => {
                let path = self.nearby(machine, file);
                self.load_foreign(machine, &path)
            }
            ("save", &[Term::Atom(file, _), Term::Atom(module, _), ref area @ ..]) => {
                self.save(machine, file.as_ref(), module, area.first().map(name).as_deref())
            }
            ("refresh", []) => {
                machine.refresh_foreign();
                Ok(())
            }
            _ => Err(throw(machine, "domain_error", &[Term::atom("request"), request]).into()),
        }
    }

    fn nearby(&self, machine: &Machine, name: &str) -> PathBuf {
        self.find_file(machine, &[name.to_owned()]).unwrap_or_else(|| name.into())
    }
}
