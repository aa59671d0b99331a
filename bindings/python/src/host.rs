//! What a running engine needs of Python: its signals, its output, its warnings and its exceptions.

use std::io;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use flora::{Error, Listener, Report, Signal, Value, WrittenAnswers};
use pyo3::prelude::*;

use crate::values::to_python;

const ERRORS: &str = "flora._errors";

pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

#[derive(Default)]
pub struct Host {
    /// What must reach the caller as it is, such as `KeyboardInterrupt`.
    pub fatal: Mutex<Option<PyErr>>,
    /// The latest exception of a registered function.
    pub cause: Mutex<Option<PyErr>>,
}

impl Host {
    fn write(&self, text: &str) -> io::Result<()> {
        let written = Python::attach(|py| {
            let out = py.import("sys")?.getattr("stdout")?;
            if out.is_none() { Ok(()) } else { out.call_method1("write", (text,)).map(drop) }
        });
        written.map_err(|error| {
            *lock(&self.fatal) = Some(error);
            io::ErrorKind::Other.into()
        })
    }

    /// An outcome of the engine, as Python is to see it.
    pub fn judge<T>(&self, py: Python<'_>, outcome: Result<T, Error>) -> PyResult<T> {
        let (fatal, cause) = (lock(&self.fatal).take(), lock(&self.cause).take());
        fatal.map_or(Ok(()), Err)?;
        outcome.map_err(|error| {
            let is_foreign = |value: &Value| matches!(value, Value::Compound(name, _) if name == "foreign_error");
            let has_cause = matches!(error.ball(), Some(Value::Compound(_, args)) if is_foreign(&args[0]));
            let raised = exception(py, &error);
            raised.set_cause(py, cause.filter(|_| has_cause));
            raised
        })
    }
}

pub fn exception(py: Python<'_>, error: &Error) -> PyErr {
    let class = match error {
        Error::Halted(_) => "Halted",
        Error::Rejected(_) => "CompileError",
        _ if error.is_timeout() => "Timeout",
        _ if error.is_out_of_memory() => "OutOfMemory",
        _ if error.is_cancelled() => "Cancelled",
        _ => "Error",
    };
    let build = || {
        let raised = py.import(ERRORS)?.getattr(class)?.call1((error.to_string(),))?;
        if let Some((file, place)) = error.report().and_then(Report::place) {
            raised.setattr("place", (file, place.line, place.column))?;
        }
        if let Some(ball) = error.ball() {
            raised.setattr("ball", to_python(py, ball)?)?;
        }
        if let Error::Halted(status) = error {
            raised.setattr("status", status)?;
        }
        Ok(PyErr::from_value(raised))
    };
    build().unwrap_or_else(|failure| failure)
}

pub fn warn(py: Python<'_>, reports: &[Report]) -> PyResult<()> {
    reports.iter().try_for_each(|report| {
        py.import(ERRORS)?.call_method1("warn", (report.to_string(),)).map(drop)
    })
}

impl Listener for Host {
    fn answers(&self, answers: &WrittenAnswers) -> io::Result<()> {
        self.write(&answers.to_string())
    }

    fn reports(&self, reports: Vec<Report>) {
        if let Err(error) = Python::attach(|py| warn(py, &reports)) {
            *lock(&self.fatal) = Some(error);
        }
    }

    fn hears_rejections(&self) -> bool {
        false
    }

    fn polls(&self) -> bool {
        true
    }

    fn poll(&self) -> Option<Signal> {
        if let Err(error) = Python::attach(|py| py.check_signals()) {
            *lock(&self.fatal) = Some(error);
        }
        lock(&self.fatal).is_some().then_some(Signal::FinalInterrupt)
    }
}

/// `sys.stdout`, which is where a notebook or a test looks.
pub struct Output(pub Arc<Host>);

impl io::Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(&String::from_utf8_lossy(bytes)).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
