//! Solutions one by one, found as they are asked for.

use std::fmt;
use std::iter::FusedIterator;
use std::time::Instant;

use super::{Limits, Plan};
use crate::Result;
use crate::run::words::tuple;
use crate::run::{OutputRow, Rising};

/// The iterator of [`Plan::solutions`]. It ends after an error.
pub struct Solutions {
    /// `None` once it has ended.
    rising: Option<Rising>,
    columns: Vec<String>,
    limits: Limits,
    began: Instant,
}

/// The values of the parameters, of the variables and of the shown columns. It displays as in `(3, -15/16)`.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Row(Vec<Option<String>>);

impl Plan {
    /// The rows by rising height, each as soon as no smaller one can be missing. It saves nothing.
    ///
    /// The search goes on only within `next`, so dropping the iterator ends it. Without a bound, `next` searches until there
    /// is another row, until it has proved that there is none, or until `limits` stop it with
    /// [`Error::Unfinished`](crate::Error::Unfinished). Their time counts from this call, and their pages are ignored.
    ///
    /// ```
    /// use diosearch::{Limits, Plan};
    ///
    /// let pell = Plan::builder("x^2 - 2y^2 = 1").domain("positive").build()?;
    /// let third = pell.solutions(&Limits::default()).nth(2).unwrap()?;
    /// assert_eq!(third.integers(), Some(vec![99, 70]));
    /// # Ok::<(), diosearch::Error>(())
    /// ```
    pub fn solutions(&self, limits: &Limits) -> Solutions {
        Solutions {
            rising: Some(Rising::new(self.0.clone())),
            columns: self.0.question.columns(),
            limits: limits.clone(),
            began: Instant::now(),
        }
    }
}

impl Solutions {
    /// The name of each value of a row.
    pub fn columns(&self) -> &[String] {
        &self.columns
    }
}

impl Iterator for Solutions {
    type Item = Result<Row>;

    fn next(&mut self) -> Option<Result<Row>> {
        let rising = self.rising.as_mut()?;
        let found = rising.take().map(Ok).or_else(|| {
            let limits = self.limits.clone().counting_from(self.began);
            let filled = limits.call(|settings, observer| rising.fill(settings, observer));
            filled.map(|()| rising.take()).transpose()
        });
        if !matches!(found, Some(Ok(_))) {
            self.rising = None;
        }
        found.map(|found| found.map(|row: OutputRow| Row(row.texts().collect())))
    }
}

impl FusedIterator for Solutions {}

impl fmt::Debug for Solutions {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "Solutions {}", tuple(&self.columns))
    }
}

impl Row {
    /// Its values in decimal. A fraction is like `3/2`; an undefined value is `None`.
    pub fn texts(&self) -> &[Option<String>] {
        &self.0
    }

    /// Its values, if all are integers of 128 bits.
    pub fn integers(&self) -> Option<Vec<i128>> {
        (self.0.iter().map(|text| text.as_ref()?.parse().ok())).collect()
    }
}

impl fmt::Display for Row {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let texts = self
            .0
            .iter()
            .map(|text| text.as_deref().unwrap_or("undefined"));
        formatter.write_str(&tuple(texts))
    }
}
