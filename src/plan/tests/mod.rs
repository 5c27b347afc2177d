mod files;
mod free_ranges;
mod orbits;
mod quantities;
mod tuning;
mod wording;

use super::PlanOptions;
use crate::Result;
use crate::equation::Tuple;
use crate::problem::Search;

fn options(equation: &str, bound: i128, ranges: &[&str]) -> PlanOptions {
    PlanOptions {
        equation: equation.into(),
        bound: Some(bound.to_string()),
        ranges: ranges.iter().map(|&range| range.into()).collect(),
        ..PlanOptions::default()
    }
}

fn try_search(equation: &str, bound: i128, ranges: &[&str]) -> Result<Search> {
    Ok(options(equation, bound, ranges)
        .into_plan()?
        .question
        .search()
        .clone())
}

fn search(equation: &str, bound: i128, ranges: &[&str]) -> Search {
    try_search(equation, bound, ranges).unwrap_or_else(|error| panic!("{equation}: {error}"))
}

fn tuples_in(ranges: &[(i128, i128)]) -> Vec<Tuple> {
    ranges
        .iter()
        .fold(vec![Vec::new()], |tuples, &(low, high)| {
            let extended = |tuple: &Tuple| {
                (low..=high)
                    .map(|value| [&tuple[..], &[value]].concat())
                    .collect::<Vec<_>>()
            };
            tuples.iter().flat_map(extended).collect()
        })
}
