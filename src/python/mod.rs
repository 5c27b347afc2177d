//! The native half of the Python package, `diosearch._native`. `python/diosearch/` has the other half.
//!
//! | file | job |
//! |---|---|
//! | `arguments`, `rows` | From Python's texts to plans and limits, and from rows to its numbers. |
//! | `waiting`, `headroom` | Runs a call beside the interpreter, and within the limits of its process. |
//! | `solutions` | The lazy iterator. |
//! | `command` | The `diosearch` command of the wheel. |

mod arguments;
mod command;
mod headroom;
mod rows;
mod solutions;
mod waiting;

use std::path::PathBuf;
use std::time::Duration;

use num_bigint::BigInt;
use pyo3::create_exception;
use pyo3::exceptions::{PyOSError, PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyList;

use self::arguments::{LimitTexts, PlanSource, limits_from};
use self::waiting::wait_for;
use crate::checkpoint::Shard;
use crate::error::caught;
use crate::library::Language;
use crate::pipeline::catch_panic;
use crate::problem::parse_time;
use crate::run::RunState;
use crate::{Error, Limits, Recompute, Run, Status};

create_exception!(
    diosearch,
    InputError,
    PyValueError,
    "A bad equation, keyword or plan, or a search beyond a limit."
);
create_exception!(
    diosearch,
    IntegrityError,
    PyRuntimeError,
    "A checkpoint that is unusable or of another search, or a failed check."
);
create_exception!(
    diosearch,
    BusyError,
    PyRuntimeError,
    "Another process is working on the run."
);

impl From<Error> for PyErr {
    fn from(error: Error) -> PyErr {
        match error {
            Error::Usage(message) | Error::Unbounded(message) => InputError::new_err(message),
            Error::Integrity(message) => IntegrityError::new_err(message),
            Error::Unfinished(message) => BusyError::new_err(message),
            Error::Failure(message) => PyOSError::new_err(message),
        }
    }
}

#[pyclass(frozen, name = "Run", module = "diosearch._native")]
struct NativeRun(Run);

#[pymethods]
impl NativeRun {
    fn columns(&self) -> Vec<String> {
        self.0.columns()
    }

    fn rows(&self, py: Python<'_>) -> PyResult<Py<PyList>> {
        rows::list_of(py, &self.0.0)
    }

    fn claim(&self) -> PyResult<Option<String>> {
        Ok(caught(|| Ok(self.0.0.claim()))?)
    }

    fn is_complete(&self) -> PyResult<bool> {
        Ok(caught(|| Ok(self.0.0.is_complete()))?)
    }

    fn digest(&self) -> PyResult<String> {
        Ok(caught(|| Ok(self.0.0.digest()))?)
    }

    fn pages(&self) -> (u64, u64) {
        (self.0.pages_done(), self.0.pages_total())
    }
}

#[pyfunction]
fn solve(
    py: Python<'_>,
    source: PlanSource,
    limits: LimitTexts,
    listener: Py<PyAny>,
) -> PyResult<NativeRun> {
    wait_for(py, limits_from(limits)?, &listener, move |limits| {
        source.plan()?.solve(limits)
    })
    .map(NativeRun)
}

#[pyfunction]
fn run(
    py: Python<'_>,
    source: PlanSource,
    directory: Option<PathBuf>,
    shard: Option<(u64, u64)>,
    limits: LimitTexts,
    listener: Py<PyAny>,
) -> PyResult<NativeRun> {
    let shard = shard
        .map(|(index, count)| Shard::new(index, count))
        .transpose();
    let shard = shard.map_err(|cause| Error::Usage(format!("shard: {cause}")))?;
    let work = move |limits: &Limits| {
        let plan = source.plan()?;
        let directory = match (directory, &source) {
            (Some(directory), _) => directory,
            (None, PlanSource::File(file)) => Shard::directory(shard, plan.0.directory(file)),
            (None, PlanSource::Keys(_)) => {
                let advice =
                    "a run needs a directory; give dir=, or use solve(), which saves nothing";
                return Err(Error::Usage(advice.into()));
            }
        };
        let Shard { index, count } = shard.unwrap_or(Shard::WHOLE);
        plan.run_shard(index, count, directory, limits)
    };
    wait_for(py, limits_from(limits)?, &listener, work).map(NativeRun)
}

#[pyfunction]
fn resume(
    py: Python<'_>,
    directory: PathBuf,
    limits: LimitTexts,
    listener: Py<PyAny>,
) -> PyResult<NativeRun> {
    wait_for(py, limits_from(limits)?, &listener, move |limits| {
        Run::resume(directory, limits)
    })
    .map(NativeRun)
}

#[pyfunction]
fn open(py: Python<'_>, directory: PathBuf, listener: Py<PyAny>) -> PyResult<NativeRun> {
    headroom::beyond(0, "opening a run")?;
    let run = py.detach(|| Language::Python.of(catch_panic(|| RunState::open(&directory))))?;
    for damage in &run.damage {
        listener.call_method1(py, "warning", (damage,))?;
    }
    Ok(NativeRun(Run(run)))
}

#[pyfunction]
fn merge(
    py: Python<'_>,
    shards: Vec<PathBuf>,
    directory: PathBuf,
    listener: Py<PyAny>,
) -> PyResult<NativeRun> {
    let work = move |limits: &Limits| Run::merge(shards, directory, limits);
    wait_for(py, limits_from(Vec::new())?, &listener, work).map(NativeRun)
}

/// A number of pages, or the pages themselves.
#[derive(FromPyObject)]
enum Chosen {
    Sample(u64),
    Pages(Vec<u64>),
}

/// Without `pages`, it computes all again.
#[pyfunction]
fn verify(
    py: Python<'_>,
    directory: PathBuf,
    pages: Option<Chosen>,
    limits: LimitTexts,
    listener: Py<PyAny>,
) -> PyResult<NativeRun> {
    let work = move |limits: &Limits| {
        let pages = match &pages {
            None => Recompute::All,
            Some(Chosen::Sample(count)) => Recompute::Sample(*count),
            Some(Chosen::Pages(pages)) => Recompute::Pages(pages),
        };
        Run::verify(directory, pages, limits)
    };
    wait_for(py, limits_from(limits)?, &listener, work).map(NativeRun)
}

/// As JSON.
#[pyfunction]
fn status(py: Python<'_>, directories: Vec<PathBuf>, listener: Py<PyAny>) -> PyResult<String> {
    let work = move |limits: &Limits| Ok(Status::read(directories, limits)?.to_json());
    wait_for(py, limits_from(Vec::new())?, &listener, work)
}

#[pyfunction]
fn report(
    py: Python<'_>,
    directories: Vec<PathBuf>,
    out: PathBuf,
    listener: Py<PyAny>,
) -> PyResult<()> {
    let work = move |limits: &Limits| Status::read(directories, limits)?.write_report(out);
    wait_for(py, limits_from(Vec::new())?, &listener, work)
}

#[pyfunction]
fn selftest(py: Python<'_>, listener: Py<PyAny>) -> PyResult<usize> {
    wait_for(py, limits_from(Vec::new())?, &listener, crate::selftest)
}

/// As JSON.
#[pyfunction]
fn estimate(
    py: Python<'_>,
    source: PlanSource,
    seconds: Option<f64>,
    within: Option<String>,
    limits: LimitTexts,
    listener: Py<PyAny>,
) -> PyResult<String> {
    let seconds = seconds
        .map(Duration::try_from_secs_f64)
        .transpose()
        .map_err(|_| Error::Usage("seconds: give a number such as 10 or 0.5".into()))?;
    let within = within
        .map(|text| parse_time(&text))
        .transpose()
        .map_err(|error| Error::Usage(format!("within: {error}")))?;
    wait_for(py, limits_from(limits)?, &listener, move |limits| {
        let plan = source.plan()?;
        let estimate = match within {
            Some(time) => plan.estimate_within(time, seconds, limits),
            None => plan.estimate(seconds, limits),
        };
        Ok(estimate?.to_json())
    })
}

/// Python's own `str` refuses more than 4300 digits.
#[pyfunction]
fn decimal(number: BigInt) -> String {
    number.to_string()
}

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    let py = module.py();
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add("FIRST_TRIAL_BOUND", crate::run::FIRST_TRIAL_BOUND)?;
    module.add("InputError", py.get_type::<InputError>())?;
    module.add("IntegrityError", py.get_type::<IntegrityError>())?;
    module.add("BusyError", py.get_type::<BusyError>())?;
    module.add_class::<NativeRun>()?;
    module.add_class::<solutions::Solutions>()?;
    let functions = [
        wrap_pyfunction!(solve, module),
        wrap_pyfunction!(run, module),
        wrap_pyfunction!(resume, module),
        wrap_pyfunction!(open, module),
        wrap_pyfunction!(merge, module),
        wrap_pyfunction!(verify, module),
        wrap_pyfunction!(status, module),
        wrap_pyfunction!(report, module),
        wrap_pyfunction!(selftest, module),
        wrap_pyfunction!(solutions::solutions, module),
        wrap_pyfunction!(estimate, module),
        wrap_pyfunction!(decimal, module),
        wrap_pyfunction!(command::command, module),
    ];
    functions
        .into_iter()
        .try_for_each(|function| module.add_function(function?))
}
