//! Queries, and the memory that their answers are lent from.

use std::ffi::{CString, c_char, c_int};
use std::mem::MaybeUninit;
use std::sync::Arc;

use bumpalo::Bump;
use flora::{Cursor, Engine, ForeignError, Truth, Value};
use flora_vm::c::{CValue, slice, string};

use crate::handle::{Handle, Status, run};

#[repr(C)]
pub struct Parameter {
    variable: *const c_char,
    value: CValue,
}

#[repr(C)]
pub struct CAnswer {
    is_true: c_int,
    count: usize,
    variables: *const *const c_char,
    values: *const CValue,
}

/// # Safety
/// There are so many parameters, which outlive `'a`.
unsafe fn read_parameters<'a>(
    first: *const Parameter,
    count: usize,
) -> Result<Vec<(&'a str, Value)>, ForeignError> {
    let read = |it: &Parameter| unsafe {
        Ok((string(it.variable)?, CValue::read_all(&it.value, 1)?.remove(0)))
    };
    unsafe { slice(first, count) }?.iter().map(read).collect()
}

pub struct Query {
    handle: Arc<Handle>,
    cursor: Cursor,
    variables: Vec<CString>,
    /// It holds the latest answer.
    arena: Bump,
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn flora_open(
    handle: *const Handle,
    text: *const c_char,
    parameters: *const Parameter,
    count: usize,
    result: Option<&mut MaybeUninit<Option<Box<Query>>>>,
) -> Status {
    let result = result.map(|result| result.write(None));
    // SAFETY: these read the caller's arguments. The handle came from an `Arc` that is still held.
    run(unsafe { handle.as_ref() }, |engine| unsafe {
        let parameters = read_parameters(parameters, count)?;
        let result = result.ok_or("the place for the query is null")?;
        let cursor = engine.open(string(text)?, &parameters)?;
        let variables = cursor
            .variables()
            .iter()
            .map(|name| CString::new(&**name).unwrap_or_default())
            .collect();
        Arc::increment_strong_count(handle);
        *result = Some(Box::new(Query {
            handle: Arc::from_raw(handle),
            cursor,
            variables,
            arena: Bump::new(),
        }));
        Ok(())
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn flora_next(
    query: Option<&mut Query>,
    result: Option<&mut MaybeUninit<CAnswer>>,
) -> Status {
    let Some(Query { handle, cursor, variables, arena }) = query else { return Status::Error };
    let mut found = None;
    let status = handle.run(|engine| {
        found = engine.next(cursor)?;
        Ok(())
    });
    let Some(answer) = found else {
        return if status == Status::Ok { Status::End } else { status };
    };
    arena.reset();
    if let Some(result) = result {
        result.write(CAnswer {
            is_true: (answer.truth == Truth::True).into(),
            count: answer.values.len(),
            variables: arena
                .alloc_slice_fill_iter(variables.iter().map(|name| name.as_ptr()))
                .as_ptr(),
            values: CValue::all_of(&answer.values, arena).as_ptr(),
        });
    }
    Status::Ok
}

#[unsafe(no_mangle)]
pub extern "C" fn flora_close(query: Option<Box<Query>>) {
    if let Some(Query { handle, mut cursor, .. }) = query.map(|query| *query) {
        handle.run(|engine| {
            engine.close(&mut cursor);
            Ok(())
        });
    }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn flora_explain(
    handle: Option<&Handle>,
    text: *const c_char,
    parameters: *const Parameter,
    count: usize,
    depth: usize,
    format: *const c_char,
    result: Option<&mut MaybeUninit<*mut c_char>>,
) -> Status {
    let result = result.map(|result| result.write(std::ptr::null_mut()));
    // SAFETY: these read the caller's arguments.
    run(handle, |engine| unsafe {
        let depth = if depth == 0 { Engine::EXPLANATION_DEPTH } else { depth };
        let explanation =
            engine.explain(string(text)?, &read_parameters(parameters, count)?, depth)?;
        let shown = match string(format)? {
            "text" => explanation.to_string(),
            "json" => explanation.to_json(),
            "dot" => explanation.picture().to_dot(),
            "svg" => explanation.picture().to_svg(),
            other => return Err(format!("there is no format `{other}`").into()),
        };
        *result.ok_or("the place for the text is null")? = CString::new(shown)?.into_raw();
        Ok(())
    })
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn flora_free_text(text: *mut c_char) {
    if !text.is_null() {
        // SAFETY: it came from `flora_explain`, and is freed once.
        drop(unsafe { CString::from_raw(text) });
    }
}
