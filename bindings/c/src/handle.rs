//! An engine as C holds it, and the way that errors get there.

use std::ffi::{CString, c_char};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex, PoisonError, TryLockError};
use std::time::Duration;

use flora::{Canceller, Engine, Error, ForeignError, Limits};

#[repr(C)]
#[derive(Clone, Copy, PartialEq)]
pub enum Status {
    Ok,
    End,
    Error,
    Timeout,
    OutOfMemory,
    Cancelled,
    Halted,
}

#[repr(C)]
pub struct CLimits {
    memory: usize,
    timeout: f64,
    answers: usize,
}

/// C has a pointer from [`Arc::into_raw`], and each open query another reference.
pub struct Handle {
    engine: Mutex<Engine>,
    canceller: Canceller,
    message: Mutex<CString>,
}

impl Handle {
    pub fn run(&self, job: impl FnOnce(&mut Engine) -> Result<(), ForeignError>) -> Status {
        let attempt = || match self.engine.try_lock() {
            Ok(mut engine) => job(&mut engine),
            Err(TryLockError::WouldBlock) => Err("the engine is running another call".into()),
            Err(TryLockError::Poisoned(_)) => Err("the engine has had an internal error".into()),
        };
        let outcome = catch_unwind(AssertUnwindSafe(attempt))
            .unwrap_or_else(|_| Err("an internal error".into()));
        let Err(error) = outcome else { return Status::Ok };
        let message = CString::new(error.to_string().replace('\0', "\u{fffd}")).unwrap_or_default();
        *self.message.lock().unwrap_or_else(PoisonError::into_inner) = message;
        match error.downcast_ref::<Error>() {
            Some(Error::Halted(_)) => Status::Halted,
            Some(error) if error.is_timeout() => Status::Timeout,
            Some(error) if error.is_out_of_memory() => Status::OutOfMemory,
            Some(error) if error.is_cancelled() => Status::Cancelled,
            _ => Status::Error,
        }
    }
}

pub fn run(
    handle: Option<&Handle>,
    job: impl FnOnce(&mut Engine) -> Result<(), ForeignError>,
) -> Status {
    handle.map_or(Status::Error, |handle| handle.run(job))
}

#[unsafe(no_mangle)]
pub extern "C" fn flora_new(limits: Option<&CLimits>) -> *const Handle {
    let limits = limits.map_or_else(Limits::default, |limits| Limits {
        memory: Some(limits.memory).filter(|&bytes| bytes > 0),
        timeout: Duration::try_from_secs_f64(limits.timeout).ok().filter(|it| !it.is_zero()),
        answers: Some(limits.answers).filter(|&count| count > 0),
    });
    let Ok(engine) = catch_unwind(|| Engine::with_limits(limits)) else { return std::ptr::null() };
    Arc::into_raw(Arc::new(Handle {
        canceller: engine.canceller(),
        engine: engine.into(),
        message: Mutex::default(),
    }))
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn flora_free(handle: *const Handle) {
    if !handle.is_null() {
        // SAFETY: it came from `flora_new`, and is freed once.
        drop(unsafe { Arc::from_raw(handle) });
    }
}

#[unsafe(no_mangle)]
pub extern "C" fn flora_error(handle: Option<&Handle>) -> *const c_char {
    handle.map_or(c"the engine is null".as_ptr(), |it| {
        it.message.lock().unwrap_or_else(PoisonError::into_inner).as_ptr()
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn flora_cancel(handle: Option<&Handle>) {
    handle.iter().for_each(|handle| handle.canceller.cancel());
}
