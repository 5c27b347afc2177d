//! The native half of the lazy iterator.

use std::sync::{Arc, Mutex, MutexGuard};
use std::time::Instant;

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use pyo3::types::PyTuple;

use super::arguments::{LimitTexts, PlanSource, limits_from};
use super::rows::tuple_of;
use super::waiting::wait_for;
use crate::run::Rising;
use crate::{Error, Limits};

/// Rows wait in `rising` until they are taken, so none is lost if Ctrl-C ends a call of `fill`.
#[pyclass(frozen, module = "diosearch._native")]
pub struct Solutions {
    rising: Arc<Mutex<Rising>>,
    limits: Limits,
    began: Instant,
}

#[pyfunction]
pub fn solutions(
    py: Python<'_>,
    source: PlanSource,
    limits: LimitTexts,
    listener: Py<PyAny>,
) -> PyResult<Solutions> {
    let (limits, began) = (limits_from(limits)?, Instant::now());
    let plan = wait_for(py, limits.clone(), &listener, move |_| source.plan())?;
    Ok(Solutions {
        rising: Arc::new(Mutex::new(Rising::new(plan.0))),
        limits,
        began,
    })
}

impl Solutions {
    fn lock(&self) -> PyResult<MutexGuard<'_, Rising>> {
        let busy = "this iterator is searching for another caller, or has met an internal error";
        self.rising
            .try_lock()
            .map_err(|_| PyRuntimeError::new_err(busy))
    }
}

#[pymethods]
impl Solutions {
    fn columns(&self) -> PyResult<Vec<String>> {
        Ok(self.lock()?.question().columns())
    }

    fn take<'py>(&self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyTuple>>> {
        let mut rising = self.lock()?;
        let row = rising.take();
        row.map(|row| tuple_of(py, rising.question(), &row))
            .transpose()
    }

    /// Searches until `take` has a row, or there is none. If the time is up first, it returns how far the rows go.
    fn fill(&self, py: Python<'_>, listener: Py<PyAny>) -> PyResult<Option<String>> {
        drop(self.lock()?);
        let (rising, limits) = (Arc::clone(&self.rising), self.limits.clone());
        wait_for(
            py,
            limits.counting_from(self.began),
            &listener,
            move |limits| {
                let broken =
                    |_| Error::Failure("internal error: an earlier search has failed".into());
                let mut rising = rising.lock().map_err(broken)?;
                match limits.call(|settings, observer| rising.fill(settings, observer)) {
                    Err(Error::Unfinished(how_far)) => Ok(Some(how_far)),
                    outcome => outcome.map(|()| None),
                }
            },
        )
    }
}
