//! Whether a new plan is a table or a sweep. A run stores the outcome, so this may change.

use super::fold::Fold;
use super::form::Table;
use super::nest::Nest;
use crate::problem::parameters::too_many_values;
use crate::problem::texts::usage;
use crate::problem::{EngineChoice, Question, SearchSpec};
use crate::{Error, Result};

/// Fewer searches take no longer than it takes to set up a table.
const FEWEST_VALUES: u128 = 50;
/// Planning and running a small search, in nanoseconds.
const SEARCH: f64 = 2e6;
/// A complete search takes about so many nanoseconds times the square root of the tuples in its box.
const MEETING: f64 = 30.0;
/// Of a page, for this comparison.
const WINDOW: i64 = 1 << 17;

impl Question {
    /// A table if one pass can serve it at less cost, or else a sweep or a single search.
    pub fn cheapest(spec: &SearchSpec) -> Result<Question> {
        let as_table = || {
            let question = Question::from_spec(&SearchSpec {
                table: true,
                ..spec.clone()
            })?;
            let (_, nest) = question.loops()?;
            Ok::<_, Error>((question, nest))
        };
        let values = spec
            .parameters
            .iter()
            .map(|own| own.count())
            .fold(1, u128::saturating_mul);
        if spec.engine == EngineChoice::Table {
            let table = as_table()
                .map_err(|error| error.about("the table engine does not serve this question"));
            return Ok(table?.0);
        } else if spec.engine != EngineChoice::Auto || values < FEWEST_VALUES {
            return Question::from_spec(spec);
        }
        let table = match as_table() {
            Ok((question, nest)) if is_cheaper(&question, &nest) => return Ok(question),
            dearer => dearer.map(|own| own.0),
        };
        match Question::from_spec(spec) {
            Err(error) if error == too_many_values() => table.or_else(|cause| {
                usage(format!(
                    "{error}. One pass takes 10^8 values, but does not serve this question: {cause}"
                ))
            }),
            sweep => sweep,
        }
    }

    /// The symmetries that the loops of a table use, and the loops.
    pub fn loops(&self) -> Result<(Fold, Nest)> {
        let table = self.table().expect("only a table has loops");
        let fold = Fold::new(
            &self.search().instance().group,
            table.variables(),
            &table.conditions,
        );
        // The audit goes without symmetries, so those loops must be finite too.
        Nest::new(table, &Fold::default())?;
        let nest = Nest::new(table, &fold)?;
        Ok((fold, nest))
    }
}

fn is_cheaper(question: &Question, nest: &Nest) -> bool {
    let Some(Table {
        parameter, scale, ..
    }) = question.table()
    else {
        return false;
    };
    let (stretches, values) = (&parameter.stretches, parameter.count() as f64);
    let (width, last) = ((WINDOW / scale).max(1), stretches[stretches.len() - 1]);
    // The dearest window stands for all. Short stretches share one.
    let span = last.1 - stretches[0].0;
    let windows = (span as f64 / width as f64).min(stretches.len() as f64 + values / width as f64);
    let window = ((last.1 - width).max(stretches[0].0), last.1);
    let pass = nest.work(window).nanos() * windows.max(1.0);
    let lengths = nest
        .variables
        .iter()
        .map(|&v| (nest.ranges[v].1 - nest.ranges[v].0 + 1) as f64);
    let search = match question.spec().count {
        true => MEETING * lengths.product::<f64>().sqrt(),
        false => 0.0,
    };
    pass < values * (SEARCH + search)
}
