//! Runs a search on a thread of its own, while Python's thread waits without the GIL.
//!
//! Python runs its own signal handlers when it is asked to, so none is installed here. If one raises, as for
//! Ctrl-C, the search is stopped and saved, its threads end, and then the exception goes on.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use crossbeam_channel::RecvTimeoutError;
use pyo3::prelude::*;

use crate::pipeline::{cannot_spawn, catch_panic};
use crate::{Error, Limits, Progress, Result};

const TICK: Duration = Duration::from_millis(50);
/// As much as a program's main thread has, for deeply nested equations.
const STACK_BYTES: usize = 8 << 20;

enum Notice<T> {
    Progress(Progress),
    Warning(String),
    Done(Result<T>),
}

/// `listener` has the methods `progress` and `warning`. What they raise stops the search too.
pub fn wait_for<T: Send + 'static>(
    py: Python<'_>,
    limits: Limits,
    listener: &Py<PyAny>,
    work: impl FnOnce(&Limits) -> Result<T> + Send + 'static,
) -> PyResult<T> {
    let (stop, (sender, messages)) = (Arc::<AtomicBool>::default(), crossbeam_channel::unbounded());
    let [for_progress, for_warnings] = [sender.clone(), sender.clone()];
    crate::address_space::fit_heaps();
    let headroom = super::headroom::beyond(0, "a search")?;
    let limits = limits
        .within_address_space(headroom)
        .stop_on(Arc::clone(&stop))
        .on_progress(move |progress| drop(for_progress.send(Notice::Progress(progress))))
        .on_warning(move |warning| drop(for_warnings.send(Notice::Warning(warning.into()))));
    let builder = std::thread::Builder::new()
        .name("diosearch".into())
        .stack_size(STACK_BYTES);
    let thread = builder
        .spawn(move || drop(sender.send(Notice::Done(catch_panic(|| work(&limits))))))
        .map_err(cannot_spawn)?;
    let listen = || loop {
        match py.detach(|| messages.recv_timeout(TICK)) {
            Ok(Notice::Done(Err(Error::Usage(message))))
                if headroom.is_some() && message.contains(" of memory") =>
            {
                let note = "The limit on this process (`ulimit -v`, `ulimit -d`) may have lowered `memory`";
                return Err(Error::Usage(format!("{message}. {note}")).into());
            }
            Ok(Notice::Done(result)) => return Ok(result?),
            Ok(Notice::Warning(warning)) => {
                drop(listener.call_method1(py, "warning", (warning,))?)
            }
            Ok(Notice::Progress(Progress {
                pages_done,
                pages_total,
                solutions,
                time_left,
            })) => {
                listener.call_method1(
                    py,
                    "progress",
                    (
                        pages_done,
                        pages_total,
                        solutions,
                        time_left.map(|time| time.as_secs_f64()),
                    ),
                )?;
            }
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => {
                return Err(
                    Error::Failure("internal error: the search gave no result".into()).into(),
                );
            }
        }
        py.check_signals()?;
    };
    let result = listen();
    stop.store(true, Ordering::Relaxed);
    py.detach(|| drop(thread.join()));
    result
}
