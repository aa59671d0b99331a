//! The native classes. The engine always runs without the GIL.

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Condvar, Mutex};
use std::thread::{self, ThreadId};
use std::time::Duration;

use flora::{
    Canceller, Data, DataOptions, EngineOptions, Error, Inheritance, Language, Limits, Report,
    Strategy, TableImport, Truth, by_name,
};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyString};

use crate::host::{Host, Output, exception, lock, warn};
use crate::predicates::Caller;
use crate::values::{self, all_from_python, from_python, to_python};

type Parameters<'py> = HashMap<String, Bound<'py, PyAny>>;

fn values_of<'a>(parameters: &'a Parameters<'_>) -> PyResult<Vec<(&'a str, flora::Value)>> {
    parameters.iter().map(|(name, value)| Ok((name.as_str(), from_python(value)?))).collect()
}

#[pyclass(frozen, module = "flora._native")]
pub struct Explanation(flora::Explanation);

#[pymethods]
impl Explanation {
    fn text(&self) -> String {
        self.0.to_string()
    }

    fn json(&self) -> String {
        self.0.to_json()
    }

    fn dot(&self) -> String {
        self.0.picture().to_dot()
    }

    fn svg(&self) -> String {
        self.0.picture().to_svg()
    }
}

fn language(name: &str) -> PyResult<Language> {
    by_name(Language::EXTENSIONS, name).map_err(PyValueError::new_err)
}

#[pyclass(frozen, module = "flora._native")]
pub struct Program(flora::Program);

impl Program {
    fn compile(
        py: Python<'_>,
        job: impl FnOnce() -> Result<flora::Program, Error> + Send,
    ) -> PyResult<Program> {
        let program = py.detach(job).map_err(|error| exception(py, &error))?;
        warn(py, program.warnings()).map(|()| Program(program))
    }
}

#[pymethods]
impl Program {
    #[staticmethod]
    fn from_file(py: Python<'_>, path: PathBuf) -> PyResult<Program> {
        Program::compile(py, || flora::Program::from_file(path))
    }

    #[staticmethod]
    fn from_text(py: Python<'_>, name: &str, text: &str, written_in: &str) -> PyResult<Program> {
        let language = language(written_in)?;
        Program::compile(py, || flora::Program::from_text(name, text, language))
    }

    #[staticmethod]
    fn from_bytes(py: Python<'_>, data: &[u8]) -> PyResult<Program> {
        Program::compile(py, || flora::Program::from_bytes(data))
    }

    fn to_bytes(&self) -> Vec<u8> {
        self.0.to_bytes()
    }
}

struct Shared {
    engine: Mutex<flora::Engine>,
    /// The thread that has the engine.
    user: Mutex<Option<ThreadId>>,
    is_free: Condvar,
    /// Whether any thread has had to wait. Until then, no answer pays for waking one.
    is_shared: AtomicBool,
    /// Those that were dropped while the engine was running.
    abandoned: Mutex<Vec<flora::Cursor>>,
    host: Arc<Host>,
    canceller: Canceller,
}

/// How long a thread waits for the engine before it looks for Ctrl-C.
const PATIENCE: Duration = Duration::from_millis(20);

struct Turn<'a>(&'a Shared);

impl Drop for Turn<'_> {
    fn drop(&mut self) {
        *lock(&self.0.user) = None;
        if self.0.is_shared.load(Ordering::Relaxed) {
            self.0.is_free.notify_one();
        }
    }
}

impl Shared {
    /// Other threads wait their turn.
    fn run<T: Send>(
        &self,
        py: Python<'_>,
        job: impl FnOnce(&mut flora::Engine) -> Result<T, Error> + Send,
    ) -> PyResult<T> {
        while !self.take_turn(py)? {
            self.is_shared.store(true, Ordering::Relaxed);
            py.detach(|| {
                drop(
                    self.is_free
                        .wait_timeout_while(lock(&self.user), PATIENCE, |user| user.is_some()),
                )
            });
            py.check_signals()?;
        }
        let turn = Turn(self);
        let outcome = py.detach(|| {
            let mut engine = self
                .engine
                .lock()
                .map_err(|_| Report::error("the engine has had an internal error"))?;
            self.close_abandoned(&mut engine);
            job(&mut engine)
        });
        let outcome = self.host.judge(py, outcome);
        drop(turn);
        outcome
    }

    fn take_turn(&self, py: Python<'_>) -> PyResult<bool> {
        let me = thread::current().id();
        let user = {
            let mut user = lock(&self.user);
            let before = *user;
            user.get_or_insert(me);
            before
        };
        if user == Some(me) {
            return Err(exception(
                py,
                &Report::error("a predicate cannot use the engine that calls it").into(),
            ));
        }
        Ok(user.is_none())
    }

    fn close_abandoned(&self, engine: &mut flora::Engine) {
        // Closing one may drop another.
        while let Some(mut cursor) = { lock(&self.abandoned).pop() } {
            engine.close(&mut cursor);
        }
    }
}

#[pyclass(frozen, module = "flora._native")]
pub struct Engine(Arc<Shared>);

#[pymethods]
impl Engine {
    #[new]
    fn new(memory: Option<usize>, timeout: Option<Duration>, answers: Option<usize>) -> Engine {
        let host = Arc::<Host>::default();
        let mut options = EngineOptions::from(Limits { memory, timeout, answers });
        options.shows_progress = true;
        let mut engine = flora::Engine::with_options(options, host.clone());
        engine.redirect_output(Box::new(Output(host.clone())));
        let (canceller, (user, is_free, is_shared, abandoned)) =
            (engine.canceller(), Default::default());
        Engine(Arc::new(Shared {
            engine: engine.into(),
            user,
            is_free,
            is_shared,
            abandoned,
            host,
            canceller,
        }))
    }

    fn language(&self, py: Python<'_>) -> PyResult<&'static str> {
        self.0.run(py, |engine| Ok(engine.language().name()))
    }

    fn set_language(&self, py: Python<'_>, name: &str) -> PyResult<()> {
        let language = language(name)?;
        self.0.run(py, |engine| {
            engine.set_language(language);
            Ok(())
        })
    }

    fn load(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        self.0.run(py, |engine| engine.load(path))
    }

    fn load_text(&self, py: Python<'_>, name: &str, text: &str, written_in: &str) -> PyResult<()> {
        let language = language(written_in)?;
        self.0.run(py, |engine| engine.load_text(name, text, language))
    }

    fn load_program(&self, py: Python<'_>, program: &Program) -> PyResult<()> {
        self.0.run(py, |engine| engine.load_program(&program.0))
    }

    fn load_dynamic(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        self.0.run(py, |engine| engine.load_dynamic(path))
    }

    fn load_foreign(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        self.0.run(py, |engine| engine.load_foreign(path))
    }

    fn set_strategy(&self, py: Python<'_>, strategy: &str, inheritance: &str) -> PyResult<()> {
        let strategy = by_name(&Strategy::NAMES, strategy).map_err(PyValueError::new_err)?;
        let inheritance =
            by_name(&Inheritance::NAMES, inheritance).map_err(PyValueError::new_err)?;
        self.0.run(py, |engine| {
            engine.set_strategy(strategy);
            engine.set_inheritance(inheritance)
        })
    }

    fn sandbox(&self, py: Python<'_>) -> PyResult<()> {
        self.0.run(py, |engine| {
            engine.sandbox();
            Ok(())
        })
    }

    fn model(&self, py: Python<'_>) -> PyResult<String> {
        let mut text = Vec::new();
        self.0.run(py, |engine| engine.write_model(&mut text))?;
        Ok(String::from_utf8_lossy(&text).into_owned())
    }

    fn save(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        self.0.run(py, |engine| engine.save(path))
    }

    fn load_data(
        &self,
        py: Python<'_>,
        kind: &str,
        name: String,
        path: PathBuf,
        given: HashMap<String, String>,
    ) -> PyResult<()> {
        let data = match kind {
            "facts" => Data::Facts(name),
            "objects" => Data::Objects(name),
            _ => Data::Rdf,
        };
        let mut options = DataOptions::default();
        given
            .iter()
            .try_for_each(|(option, value)| options.set(option, value))
            .map_err(PyValueError::new_err)?;
        self.0.run(py, |engine| engine.load_data(&data, path, &options))
    }

    fn add_facts(&self, py: Python<'_>, name: &str, rows: &Bound<'_, PyAny>) -> PyResult<()> {
        let rows =
            rows.try_iter()?.map(|row| all_from_python(&row?)).collect::<PyResult<Vec<_>>>()?;
        self.0.run(py, |engine| engine.add_facts(name, rows))
    }

    fn declare_facts(&self, py: Python<'_>, name: &str, arity: usize) -> PyResult<()> {
        self.0.run(py, |engine| engine.declare_facts(name, arity))
    }

    fn explain(
        &self,
        py: Python<'_>,
        text: &str,
        parameters: Parameters<'_>,
        depth: usize,
    ) -> PyResult<Explanation> {
        let parameters = values_of(&parameters)?;
        self.0.run(py, |engine| engine.explain(text, &parameters, depth)).map(Explanation)
    }

    fn add_objects(
        &self,
        py: Python<'_>,
        class_name: &str,
        columns: Vec<String>,
        rows: &Bound<'_, PyAny>,
    ) -> PyResult<()> {
        let cell =
            |cell: Bound<'_, PyAny>| (!cell.is_none()).then(|| from_python(&cell)).transpose();
        let row = |row: Bound<'_, PyAny>| row.try_iter()?.map(|it| cell(it?)).collect();
        let rows = rows.try_iter()?.map(|it| row(it?)).collect::<PyResult<Vec<_>>>()?;
        self.0.run(py, |engine| engine.add_objects(class_name, &columns, rows))
    }

    fn import_tables(
        &self,
        py: Python<'_>,
        database: &str,
        only: Option<(String, Vec<String>, String)>,
    ) -> PyResult<()> {
        let only =
            only.map(|(table, columns, predicate)| TableImport { table, columns, predicate });
        self.0.run(py, |engine| engine.import_tables(database, only.as_ref()))
    }

    fn refresh(&self, py: Python<'_>) -> PyResult<()> {
        self.0.run(py, |engine| {
            engine.refresh();
            Ok(())
        })
    }

    fn register(
        &self,
        py: Python<'_>,
        name: String,
        inputs: usize,
        outputs: usize,
        function: Py<PyAny>,
    ) -> PyResult<()> {
        let caller =
            Caller { host: self.0.host.clone(), canceller: self.0.canceller.clone(), outputs };
        let predicate = caller.predicate(name, inputs, function);
        self.0.run(py, |engine| engine.register_foreign(predicate))
    }

    fn cancel(&self) {
        self.0.canceller.cancel();
    }

    fn open(&self, py: Python<'_>, text: &str, parameters: Parameters<'_>) -> PyResult<Cursor> {
        let parameters = values_of(&parameters)?;
        let class = |name| py.import(values::MODULE)?.getattr(name).map(Bound::unbind);
        let classes = [class("Answer")?, class("UndefinedAnswer")?];
        // It is closed even if a warning turns into an exception.
        let mut opened =
            Cursor { shared: self.0.clone(), cursor: None, variables: Vec::new(), classes };
        self.0.run(py, |engine| {
            engine.open(text, &parameters).map(|cursor| opened.cursor = Some(cursor))
        })?;
        let names = opened.cursor.iter().flat_map(flora::Cursor::variables);
        opened.variables = names.map(|name| PyString::intern(py, name).unbind()).collect();
        Ok(opened)
    }
}

#[pyclass(module = "flora._native")]
pub struct Cursor {
    shared: Arc<Shared>,
    cursor: Option<flora::Cursor>,
    #[pyo3(get)]
    variables: Vec<Py<PyString>>,
    /// Of a true answer, and of an undefined one.
    classes: [Py<PyAny>; 2],
}

#[pymethods]
impl Cursor {
    fn fetch<'py>(&mut self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyDict>>> {
        let Some(cursor) = &mut self.cursor else { return Ok(None) };
        let Some(found) = self.shared.run(py, |engine| engine.next(cursor))? else {
            return Ok(None);
        };
        let class = &self.classes[usize::from(found.truth == Truth::Undefined)];
        let answer = class.bind(py).call0()?.cast_into::<PyDict>()?;
        for (variable, value) in self.variables.iter().zip(&found.values) {
            answer.set_item(variable, to_python(py, value)?)?;
        }
        Ok(Some(answer))
    }

    fn close(&mut self) {
        lock(&self.shared.abandoned).extend(self.cursor.take());
        if let Ok(mut engine) = self.shared.engine.try_lock() {
            self.shared.close_abandoned(&mut engine);
        }
    }
}

impl Drop for Cursor {
    fn drop(&mut self) {
        self.close();
    }
}
