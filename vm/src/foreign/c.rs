//! Values and predicates as C has them. `bindings/c/include/flora.h` declares the same.
//!
//! All that is unsafe here rests on the C side keeping the promises of that header.

#![allow(unsafe_code)]

use std::collections::VecDeque;
use std::ffi::{CStr, c_char, c_int, c_void};
use std::path::Path;
use std::ptr;

use bumpalo::Bump;

use super::{Foreign, ForeignError, MAX_DEPTH, Reply, Value};

/// What a shared library exports. Another layout of these structures would get another name.
const ENTRY: &str = "flora_predicates_v1";

const VARIABLE: c_int = 0;
const ATOM: c_int = 1;
const INTEGER: c_int = 2;
const BIG: c_int = 3;
const FLOAT: c_int = 4;
const LIST: c_int = 5;
const COMPOUND: c_int = 6;

const MORE: c_int = 1;

#[repr(C)]
#[derive(Clone, Copy)]
pub struct CValue {
    kind: c_int,
    integer: i64,
    real: f64,
    text: *const c_char,
    length: usize,
    items: *const CValue,
    count: usize,
}

/// A slice that C gives, which may be null if it is empty.
///
/// # Safety
/// Unless it is null, `first` points to `count` items that outlive `'a`.
pub unsafe fn slice<'a, T>(first: *const T, count: usize) -> Result<&'a [T], ForeignError> {
    match count {
        0 => Ok(&[]),
        _ if first.is_null() => Err("a pointer is null".into()),
        // SAFETY: the caller's promise.
        _ => Ok(unsafe { std::slice::from_raw_parts(first, count) }),
    }
}

/// # Safety
/// Unless it is null, `text` ends in a NUL and outlives `'a`.
pub unsafe fn string<'a>(text: *const c_char) -> Result<&'a str, ForeignError> {
    if text.is_null() {
        return Err("a string is null".into());
    }
    // SAFETY: the caller's promise.
    unsafe { CStr::from_ptr(text) }.to_str().map_err(|_| "a string is not UTF-8".into())
}

impl CValue {
    /// They point into `arena`.
    pub fn all_of<'a>(values: &[Value], arena: &'a Bump) -> &'a [CValue] {
        arena.alloc_slice_fill_iter(values.iter().map(|value| CValue::of(value, arena)))
    }

    fn of(value: &Value, arena: &Bump) -> CValue {
        let new = |kind, text: &str, items: &[Value]| {
            let copy = arena.alloc_slice_fill_copy(text.len() + 1, 0);
            copy[..text.len()].copy_from_slice(text.as_bytes());
            CValue {
                kind,
                integer: 0,
                real: 0.0,
                text: copy.as_ptr().cast(),
                length: text.len(),
                items: CValue::all_of(items, arena).as_ptr(),
                count: items.len(),
            }
        };
        match *value {
            Value::Variable(number) => CValue { integer: number.into(), ..new(VARIABLE, "", &[]) },
            Value::Atom(ref text) => new(ATOM, text, &[]),
            Value::Int(integer) => {
                CValue { integer, real: integer as f64, ..new(INTEGER, "", &[]) }
            }
            Value::Big(ref number) => {
                CValue { real: value.float().unwrap_or(0.0), ..new(BIG, &number.to_string(), &[]) }
            }
            Value::Float(real) => CValue { real, ..new(FLOAT, "", &[]) },
            Value::List(ref items) => new(LIST, "", items),
            Value::Compound(ref name, ref args) => new(COMPOUND, name, args),
        }
    }

    /// # Safety
    /// There are `count` values at `first`, with the texts and the items that their kinds call for.
    pub unsafe fn read_all(first: *const CValue, count: usize) -> Result<Vec<Value>, ForeignError> {
        // SAFETY: the caller's promise.
        unsafe { CValue::read_within(first, count, MAX_DEPTH) }
    }

    unsafe fn read_within(
        first: *const CValue,
        count: usize,
        depth: usize,
    ) -> Result<Vec<Value>, ForeignError> {
        let read = |value: &CValue| -> Result<Value, ForeignError> {
            let text = || -> Result<&str, ForeignError> {
                // SAFETY: this is called for the kinds that have a text.
                let bytes = unsafe { slice(value.text.cast::<u8>(), value.length) }?;
                str::from_utf8(bytes).map_err(|_| "a value's text is not UTF-8".into())
            };
            let items = || {
                let depth = depth.checked_sub(1).ok_or("a value is nested too deeply")?;
                // SAFETY: this is called for the kinds that have items.
                unsafe { CValue::read_within(value.items, value.count, depth) }
            };
            Ok(match value.kind {
                VARIABLE => Value::Variable(value.integer as u32),
                ATOM => text()?.into(),
                INTEGER => Value::Int(value.integer),
                BIG => text()?
                    .parse::<num_bigint::BigInt>()
                    .map_err(|_| "a big integer has more than digits")?
                    .into(),
                FLOAT => Value::Float(value.real),
                LIST => Value::List(items()?),
                COMPOUND => Value::Compound(text()?.into(), items()?),
                other => return Err(format!("{other} is no kind of value").into()),
            })
        };
        // SAFETY: the caller's promise.
        unsafe { slice(first, count) }?.iter().map(read).collect()
    }
}

#[repr(C)]
#[derive(Clone, Copy)]
pub struct CPredicate {
    name: *const c_char,
    inputs: usize,
    outputs: usize,
    function: Option<unsafe extern "C" fn(*mut Call) -> c_int>,
    release: Option<unsafe extern "C" fn(*mut c_void)>,
    data: *mut c_void,
}

// SAFETY: the header says that a predicate is called on whichever thread runs the engine.
unsafe impl Send for CPredicate {}

/// One call of a predicate. C sees the fields up to `raise`.
#[repr(C)]
pub struct Call {
    args: *const CValue,
    data: *mut c_void,
    state: *mut c_void,
    round: u64,
    answer: unsafe extern "C" fn(*mut Call, *const CValue),
    raise: unsafe extern "C" fn(*mut Call, *const c_char),
    predicate: CPredicate,
    /// It holds `args`.
    arena: Bump,
    found: VecDeque<Result<Vec<Value>, ForeignError>>,
    has_more: bool,
}

// SAFETY: as for `CPredicate`. `args` points into the arena, which moves with it.
unsafe impl Send for Call {}

unsafe extern "C" fn answer(call: *mut Call, outputs: *const CValue) {
    // SAFETY: C passes the call that it was given, and a value for each output.
    let call = unsafe { &mut *call };
    call.found.push_back(unsafe { CValue::read_all(outputs, call.predicate.outputs) });
}

unsafe extern "C" fn raise(call: *mut Call, message: *const c_char) {
    // SAFETY: C passes the call that it was given, and a string.
    let (call, message) = unsafe { (&mut *call, string(message)) };
    call.found.push_back(message.and_then(|message| Err(message.into())));
}

impl Call {
    fn run_round(&mut self) {
        // SAFETY: the function is one of this type, and keeps no pointer to the call.
        let status = self.predicate.function.map(|function| unsafe { function(self) });
        (self.has_more, self.round) = (status == Some(MORE), self.round + 1);
    }
}

impl Iterator for Call {
    type Item = Result<Option<Vec<Value>>, ForeignError>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.found.is_empty() && self.has_more {
            self.run_round();
        }
        let found = self.found.pop_front().map(|found| found.map(Some));
        found.or(self.has_more.then_some(Ok(None)))
    }
}

impl Drop for Call {
    fn drop(&mut self) {
        if let Some(release) = self.predicate.release.filter(|_| !self.state.is_null()) {
            // SAFETY: the state is the predicate's own, and is released once.
            unsafe { release(self.state) }
        }
    }
}

impl CPredicate {
    /// # Safety
    /// Its functions and its data stay valid for as long as the result lives.
    pub unsafe fn foreign(self) -> Result<Foreign, ForeignError> {
        // SAFETY: the caller's promise.
        let name = unsafe { string(self.name) }?.to_owned();
        self.function.ok_or_else(|| format!("the predicate `{name}` has no function"))?;
        let function = Box::new(move |args: &[Value]| self.start(args));
        Ok(Foreign { name, inputs: self.inputs, outputs: self.outputs, function })
    }

    fn start(self, args: &[Value]) -> Result<Reply, ForeignError> {
        let arena = Bump::new();
        let mut call = Call {
            args: CValue::all_of(args, &arena).as_ptr(),
            data: self.data,
            state: ptr::null_mut(),
            round: 0,
            answer,
            raise,
            predicate: self,
            arena,
            found: VecDeque::new(),
            has_more: true,
        };
        call.run_round();
        if call.has_more || call.found.len() > 1 {
            return Ok(Reply::Many(Box::new(call)));
        }
        call.found.pop_front().transpose().map(Reply::AtMostOne)
    }
}

/// The predicates of a shared library. Opening it runs its code, so it must be as trusted as the
/// program itself. It stays loaded.
pub fn load_library(path: &Path) -> Result<Vec<Foreign>, ForeignError> {
    type Entry = unsafe extern "C" fn() -> *const CPredicate;
    // A bare name would be sought among the system's libraries.
    let path = std::path::absolute(path)?;
    // SAFETY: whoever names the library vouches that it follows the header.
    unsafe {
        let library = libloading::Library::new(path.as_os_str()).map_err(|error| {
            std::error::Error::source(&error).map_or(error.to_string(), ToString::to_string)
        })?;
        let entry =
            *library.get::<Entry>(ENTRY).map_err(|_| format!("it does not export `{ENTRY}`"))?;
        std::mem::forget(library);
        let (mut next, mut predicates) = (entry(), Vec::new());
        while let Some(predicate) = next.as_ref().filter(|predicate| !predicate.name.is_null()) {
            predicates.push(predicate.foreign()?);
            next = next.add(1);
        }
        Ok(predicates)
    }
}
