//! Threads that may panic or be left behind, and their clocks.

use std::io;
use std::panic::{self, AssertUnwindSafe};
use std::time::Duration;

use crossbeam_channel::RecvTimeoutError;
use rustix::time::{ClockId, clock_gettime};

use super::stop::{Stop, StopReason, TICK};
use crate::error::{OutOfMemory, caught};
use crate::{Error, Result, crew};

/// Runs `task`, which cannot be interrupted, on a thread that is left to its crew if `stop` fires.
pub fn abandonable<T: Send + 'static>(
    stop: &Stop,
    task: impl FnOnce() -> Result<T> + Send + 'static,
) -> Result<Result<T, StopReason>> {
    let (sender, receiver) = crossbeam_channel::bounded(1);
    crew::spawn("set-up", move || drop(sender.send(catch_panic(task)))).map_err(cannot_spawn)?;
    loop {
        match receiver.recv_timeout(TICK) {
            Ok(result) => return result.map(Ok),
            Err(RecvTimeoutError::Disconnected) => return Err(internal_error("no result")),
            Err(RecvTimeoutError::Timeout) => {
                if let Some(reason) = stop.reason() {
                    return Ok(Err(reason));
                }
            }
        }
    }
}

/// Turns a panic into an error. The caller must not use what `task` was working on.
pub fn catch_panic<T>(task: impl FnOnce() -> Result<T>) -> Result<T> {
    panic::catch_unwind(AssertUnwindSafe(|| caught(task))).unwrap_or_else(|payload| {
        if let Some(refusal) = payload.downcast_ref::<OutOfMemory>() {
            return Err(Error::Failure(refusal.to_string()));
        }
        let owned = payload.downcast_ref::<String>().map(String::as_str);
        let message = owned.or_else(|| payload.downcast_ref::<&str>().copied());
        Err(internal_error(message.unwrap_or("a thread panicked")))
    })
}

fn internal_error(message: &str) -> Error {
    Error::Failure(format!(
        "internal error: {message}. No unfinished page was marked done; please report this"
    ))
}

pub fn cannot_spawn(cause: io::Error) -> Error {
    Error::Failure(format!(
        "out of memory or of threads: cannot start a thread: {cause}; \
         try fewer `--threads` or a smaller `--memory`"
    ))
}

/// The result of `task`, and the CPU time that this thread spent on it.
pub fn timed<T>(task: impl FnOnce() -> T) -> (T, Duration) {
    let start = read_clock(ClockId::ThreadCPUTime);
    let result = task();
    (result, read_clock(ClockId::ThreadCPUTime) - start)
}

pub fn process_cpu_time() -> Duration {
    read_clock(ClockId::ProcessCPUTime)
}

fn read_clock(clock: ClockId) -> Duration {
    clock_gettime(clock).try_into().unwrap_or_default()
}
