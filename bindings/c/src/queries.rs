//! Queries, and the memory that their answers are lent from.

use std::ffi::{CString, c_char, c_int};
use std::mem::MaybeUninit;
use std::sync::Arc;

use bumpalo::Bump;
use flora::{Cursor, ForeignError, Truth};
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
        let read =
            |it: &Parameter| Ok((string(it.variable)?, CValue::read_all(&it.value, 1)?.remove(0)));
        let parameters =
            slice(parameters, count)?.iter().map(read).collect::<Result<Vec<_>, ForeignError>>()?;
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
