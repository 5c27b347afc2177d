//! The native half of the Python package, `diosearch._native`. `python/diosearch/` has the other half.
//!
//! Keys arrive as the texts that a plan would hold, and are checked as those are.

mod command;
mod headroom;
mod waiting;

use std::path::PathBuf;
use std::time::Duration;

use num_bigint::BigInt;
use pyo3::exceptions::{PyOSError, PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyList, PyTuple};
use pyo3::{IntoPyObjectExt, create_exception};

use self::waiting::wait_for;
use crate::crew::with_crew;
use crate::error::caught;
use crate::pipeline::catch_panic;
use crate::problem::{Goal, Number, parse_integer, parse_memory, parse_time};
use crate::run::{Estimate, OutputRow};
use crate::{Error, Limits, Plan, Run};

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

type Keys = Vec<(String, Vec<String>)>;

/// A plan file, or keys.
#[derive(FromPyObject)]
enum PlanSource {
    Keys(Keys),
    File(PathBuf),
}

impl PlanSource {
    fn plan(&self) -> crate::Result<Plan> {
        match self {
            PlanSource::Keys(keys) => crate::plan::Plan::from_keys(keys).map(Plan),
            PlanSource::File(path) => Plan::load(path),
        }
    }
}

fn limits_from(texts: Vec<(String, String)>) -> crate::Result<Limits> {
    let count = |text: &str, least: u32| {
        let count = u32::try_from(parse_integer(text)?)
            .ok()
            .filter(|&count| count >= least);
        count.ok_or_else(|| Error::Usage(format!("give a number from {least} to {}", u32::MAX)))
    };
    texts.into_iter().try_fold(
        Limits::default().return_unfinished(),
        |limits, (key, text)| {
            let with_it = match key.as_str() {
                "threads" => count(&text, 1).map(|threads| limits.threads(threads as usize)),
                "memory" => parse_memory(&text).map(|bytes| limits.memory(bytes)),
                "max_time" => parse_time(&text).map(|time| limits.max_time(time)),
                "max_pages" => count(&text, 0).map(|pages| limits.max_pages(pages.into())),
                _ => Err(Error::Usage("it is no limit".into())),
            };
            with_it.map_err(|error| Error::Usage(format!("{key}: {error}")))
        },
    )
}

/// About what a row and each of its values take, in Python and while the rows are sorted.
const ROW_BYTES: u128 = 150;
const VALUE_BYTES: u128 = 60;
const LISTING: &str = "listing the solutions";

fn list_of<'py, 'a>(
    py: Python<'py>,
    rows: impl Iterator<Item = OutputRow<'a>>,
) -> PyResult<Bound<'py, PyList>> {
    let (fraction, list) = (
        py.import("fractions")?.getattr("Fraction")?,
        PyList::empty(py),
    );
    for (number, row) in rows.enumerate() {
        py.check_signals()?;
        // Shown and large values can be of any size.
        if (!row.fractions.is_empty() || row.integers.small().is_none()) && number % 16 == 0 {
            headroom::beyond(0, LISTING)?;
        }
        let shown = row.fractions.iter().map(|value| match value {
            None => Ok(py.None().into_bound(py)),
            Some(value) if value.is_integer() => value.numer().into_bound_py_any(py),
            Some(value) => fraction.call1((value.numer(), value.denom())),
        });
        let integers = row.integers.iter().map(|value| match value {
            Number::Small(value) => value.into_bound_py_any(py),
            Number::Large(value) => value.into_bound_py_any(py),
        });
        list.append(PyTuple::new(
            py,
            integers.chain(shown).collect::<PyResult<Vec<_>>>()?,
        )?)?;
    }
    Ok(list)
}

#[pyclass(frozen, name = "Run", module = "diosearch._native")]
struct NativeRun(Run);

#[pymethods]
impl NativeRun {
    fn columns(&self) -> Vec<String> {
        self.0.columns()
    }

    fn rows(&self, py: Python<'_>) -> PyResult<Py<PyList>> {
        let run = &self.0.0;
        if run.question.goal() != Goal::Count && crate::address_space::left().is_some() {
            let each = ROW_BYTES + VALUE_BYTES * self.0.columns().len() as u128;
            let bytes = py.detach(|| caught(|| Ok(run.solution_count())))? * each;
            headroom::beyond(bytes.try_into().unwrap_or(u64::MAX), LISTING)?;
        }
        // Sorting them takes a while, and needs no GIL.
        py.detach(|| {
            caught(|| {
                let rows = run.rows();
                Ok(Python::attach(|py| list_of(py, rows).map(Bound::unbind)))
            })?
        })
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
    limits: Vec<(String, String)>,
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
    limits: Vec<(String, String)>,
    listener: Py<PyAny>,
) -> PyResult<NativeRun> {
    let work = move |limits: &Limits| {
        let plan = source.plan()?;
        match (directory, &source) {
            (Some(directory), _) => plan.run(directory, limits),
            (None, PlanSource::File(file)) => plan.run(plan.0.directory(file), limits),
            (None, PlanSource::Keys(_)) => Err(Error::Usage(
                "a run needs a directory; give dir=, or use solve(), which saves nothing".into(),
            )),
        }
    };
    wait_for(py, limits_from(limits)?, &listener, work).map(NativeRun)
}

#[pyfunction]
fn resume(
    py: Python<'_>,
    directory: PathBuf,
    limits: Vec<(String, String)>,
    listener: Py<PyAny>,
) -> PyResult<NativeRun> {
    wait_for(py, limits_from(limits)?, &listener, move |limits| {
        Run::resume(directory, limits)
    })
    .map(NativeRun)
}

#[pyfunction]
fn open(py: Python<'_>, directory: PathBuf) -> PyResult<NativeRun> {
    headroom::beyond(0, "opening a run")?;
    Ok(NativeRun(
        py.detach(|| catch_panic(|| Run::open(directory)))?,
    ))
}

/// As JSON.
#[pyfunction]
fn estimate(
    py: Python<'_>,
    source: PlanSource,
    seconds: Option<f64>,
    within: Option<String>,
    limits: Vec<(String, String)>,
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
    let limits = limits_from(limits)?;
    let limits = if seconds.or(within).is_none() {
        limits.max_time(Estimate::PATIENCE)
    } else {
        limits
    };
    wait_for(py, limits, &listener, move |limits| {
        let (plan, settings) = (source.plan()?.0, limits.settings());
        let (plan, estimate) = with_crew(|| match within {
            Some(time) => crate::run::largest_affordable(&plan, &settings, seconds, time, |_| ()),
            None => Ok((
                plan.clone(),
                crate::run::estimate(&plan, &settings, seconds)?,
            )),
        })?;
        Ok(estimate
            .to_json(&plan.question, settings.kernel)
            .to_string())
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
    let functions = [
        wrap_pyfunction!(solve, module),
        wrap_pyfunction!(run, module),
        wrap_pyfunction!(resume, module),
        wrap_pyfunction!(open, module),
        wrap_pyfunction!(estimate, module),
        wrap_pyfunction!(decimal, module),
        wrap_pyfunction!(command::command, module),
    ];
    functions
        .into_iter()
        .try_for_each(|function| module.add_function(function?))
}
