//! Values between Python and the engine.

use flora::{MAX_DEPTH, Value};
use num_bigint::BigInt;
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyBool, PyFloat, PyInt, PyList, PyString, PyTuple};

static TERM: PyOnceLock<Py<PyAny>> = PyOnceLock::new();
static VARIABLE: PyOnceLock<Py<PyAny>> = PyOnceLock::new();
static PLAIN: PyOnceLock<Py<PyAny>> = PyOnceLock::new();

pub const MODULE: &str = "flora._values";

pub fn to_python<'py>(py: Python<'py>, value: &Value) -> PyResult<Bound<'py, PyAny>> {
    match value {
        Value::Atom(text) => text.into_bound_py_any(py),
        Value::Int(number) => number.into_bound_py_any(py),
        // Python limits the number of decimal digits that it converts.
        Value::Big(number) => py.get_type::<PyInt>().call1((number.to_str_radix(16), 16)),
        Value::Float(number) => number.into_bound_py_any(py),
        Value::List(items) => all_to_python(py, items)?.into_bound_py_any(py),
        Value::Compound(name, args) => TERM
            .import(py, MODULE, "Term")?
            .call1((name, PyTuple::new(py, all_to_python(py, args)?)?)),
        Value::Variable(number) => VARIABLE.import(py, MODULE, "Variable")?.call1((number,)),
    }
}

pub fn all_to_python<'py>(py: Python<'py>, values: &[Value]) -> PyResult<Vec<Bound<'py, PyAny>>> {
    values.iter().map(|value| to_python(py, value)).collect()
}

pub fn from_python(object: &Bound<'_, PyAny>) -> PyResult<Value> {
    convert(object, 0)
}

/// The items of any iterable.
pub fn all_from_python(items: &Bound<'_, PyAny>) -> PyResult<Vec<Value>> {
    convert_all(items, 0)
}

fn convert_all(items: &Bound<'_, PyAny>, depth: usize) -> PyResult<Vec<Value>> {
    items.try_iter()?.map(|item| convert(&item?, depth)).collect()
}

fn convert(object: &Bound<'_, PyAny>, depth: usize) -> PyResult<Value> {
    let py = object.py();
    Ok(if depth > MAX_DEPTH {
        return Err(PyValueError::new_err(format!("a value is nested more than {MAX_DEPTH} deep")));
    } else if let Ok(text) = object.cast::<PyString>() {
        text.to_str()?.into()
    } else if let Ok(truth) = object.cast::<PyBool>() {
        truth.is_true().into()
    } else if object.is_instance_of::<PyInt>() {
        match object.extract::<i64>() {
            Ok(number) => number.into(),
            Err(_) => {
                let digits: String = object.call_method1("__format__", ("x",))?.extract()?;
                BigInt::parse_bytes(digits.as_bytes(), 16)
                    .ok_or_else(|| PyValueError::new_err("no integer"))?
                    .into()
            }
        }
    } else if let Ok(number) = object.cast::<PyFloat>() {
        number.value().into()
    } else if object.is_instance_of::<PyList>() || object.is_instance_of::<PyTuple>() {
        Value::List(convert_all(object, depth + 1)?)
    } else if object.is_instance(TERM.import(py, MODULE, "Term")?)? {
        Value::Compound(
            object.getattr("name")?.extract()?,
            convert_all(&object.getattr("args")?, depth + 1)?,
        )
    } else if object.is_instance(VARIABLE.import(py, MODULE, "Variable")?)? {
        Value::Variable(object.getattr("number")?.extract()?)
    } else {
        convert(&PLAIN.import(py, MODULE, "plain")?.call1((object,))?, depth + 1)?
    })
}
