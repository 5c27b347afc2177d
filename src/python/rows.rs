//! Rows as tuples of Python's numbers.

use num_rational::BigRational;
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyList, PyTuple, PyType};

use super::headroom;
use crate::error::caught;
use crate::problem::{Goal, Number, Question};
use crate::run::{OutputRow, RunState};

/// About what a row and each of its values take, in Python and while the rows are sorted.
const ROW_BYTES: u128 = 150;
const VALUE_BYTES: u128 = 60;
const LISTING: &str = "listing the solutions";

/// A rational variable is a `Fraction` even where it is whole, so that a quotient of two is exact.
pub fn tuple_of<'py>(
    py: Python<'py>,
    question: &Question,
    row: &OutputRow<'_>,
) -> PyResult<Bound<'py, PyTuple>> {
    static FRACTION: PyOnceLock<Py<PyType>> = PyOnceLock::new();
    let integers = row.integers.iter().map(|value| match value {
        Number::Small(value) => value.into_bound_py_any(py),
        Number::Large(value) => value.into_bound_py_any(py),
    });
    let fraction = |(column, value): (usize, &Option<BigRational>)| match value {
        None => Ok(py.None().into_bound(py)),
        Some(value) if value.is_integer() && !question.is_rational_column(column) => {
            value.numer().into_bound_py_any(py)
        }
        Some(value) => {
            (FRACTION.import(py, "fractions", "Fraction")?).call1((value.numer(), value.denom()))
        }
    };
    let fractions = (integers.len()..).zip(&row.fractions).map(fraction);
    PyTuple::new(py, integers.chain(fractions).collect::<PyResult<Vec<_>>>()?)
}

pub fn list_of(py: Python<'_>, run: &RunState) -> PyResult<Py<PyList>> {
    if run.question.goal() != Goal::Count && crate::address_space::left().is_some() {
        let each = ROW_BYTES + VALUE_BYTES * run.question.columns().len() as u128;
        let bytes = py.detach(|| caught(|| Ok(run.solution_count())))? * each;
        headroom::beyond(bytes.try_into().unwrap_or(u64::MAX), LISTING)?;
    }
    let convert = |py: Python<'_>, rows: &mut dyn Iterator<Item = OutputRow<'static>>| {
        let list = PyList::empty(py);
        for (number, row) in rows.enumerate() {
            py.check_signals()?;
            // Shown and large values can be of any size.
            if (!row.fractions.is_empty() || row.integers.small().is_none()) && number % 16 == 0 {
                headroom::beyond(0, LISTING)?;
            }
            list.append(tuple_of(py, &run.question, &row)?)?;
        }
        Ok(list.unbind())
    };
    // Sorting them takes a while, and needs no GIL.
    py.detach(|| {
        caught(|| {
            let mut rows = run.rows();
            Ok(Python::attach(|py| convert(py, &mut rows)))
        })?
    })
}
