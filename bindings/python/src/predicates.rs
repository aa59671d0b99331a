//! Python's functions and generators as predicates.

use std::sync::Arc;

use flora::{Canceller, Foreign, ForeignError, Reply, Value};
use pyo3::exceptions::{PyException, PyTypeError};
use pyo3::prelude::*;
use pyo3::types::{PyIterator, PyList, PyTuple};

use crate::host::{Host, lock};
use crate::values::{all_from_python, all_to_python, from_python};

#[derive(Clone)]
pub struct Caller {
    pub host: Arc<Host>,
    pub canceller: Canceller,
    pub outputs: usize,
}

impl Caller {
    pub fn predicate(self, name: String, inputs: usize, function: Py<PyAny>) -> Foreign {
        let outputs = self.outputs;
        let function = Box::new(move |args: &[Value]| {
            self.attach(|py| {
                let result = function
                    .bind(py)
                    .call1(PyTuple::new(py, all_to_python(py, &args[..inputs])?)?)?;
                match result.cast::<PyIterator>() {
                    Ok(results) => Ok(self.clone().solutions(results.clone().unbind())),
                    Err(_) if result.is_none() || outputs == 0 && !result.is_truthy()? => {
                        Ok(Reply::AtMostOne(None))
                    }
                    Err(_) => Ok(Reply::AtMostOne(Some(self.outputs(&result)?))),
                }
            })
        });
        Foreign { name, inputs, outputs, function }
    }

    fn solutions(self, results: Py<PyIterator>) -> Reply {
        Reply::Many(Box::new(std::iter::from_fn(move || {
            let next = self.attach(|py| {
                let result = results.bind(py).clone().next().transpose()?;
                result
                    .map(|it| {
                        (self.outputs == 0 || !it.is_none()).then(|| self.outputs(&it)).transpose()
                    })
                    .transpose()
            });
            next.transpose()
        })))
    }

    fn outputs(&self, result: &Bound<'_, PyAny>) -> PyResult<Vec<Value>> {
        match self.outputs {
            0 => Ok(Vec::new()),
            1 => Ok(vec![from_python(result)?]),
            _ if result.is_instance_of::<PyTuple>() || result.is_instance_of::<PyList>() => {
                all_from_python(result)
            }
            count => Err(PyTypeError::new_err(format!("expected a tuple of {count} outputs"))),
        }
    }

    /// A program can catch an `Exception`, and nothing else.
    fn attach<T>(&self, work: impl FnOnce(Python<'_>) -> PyResult<T>) -> Result<T, ForeignError> {
        Python::attach(|py| {
            work(py).map_err(|error| {
                let message = error.to_string();
                if error.is_instance_of::<PyException>(py) {
                    *lock(&self.host.cause) = Some(error);
                } else {
                    *lock(&self.host.fatal) = Some(error);
                    self.canceller.cancel();
                }
                message.into()
            })
        })
    }
}
