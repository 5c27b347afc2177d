mod files;
mod free_ranges;
mod orbits;
mod quantities;
mod terms;
mod tuning;
mod wording;

use super::Plan;
use crate::Result;
use crate::equation::Tuple;
use crate::problem::Search;

/// The plan of these keys, and of ranges like `x=1..9`.
fn plan_of(keys: &[(&str, &str)], ranges: &[&str]) -> Result<Plan> {
    let ranges = ranges.iter().map(|range| range.split_once('=').unwrap());
    let keys = (keys.iter().map(|&(key, text)| (key.into(), text)))
        .chain(ranges.map(|(name, range)| (format!("ranges.{}", name.trim()), range)));
    Plan::from_keys(&Vec::from_iter(
        keys.map(|(key, text)| (key, vec![text.into()])),
    ))
}

fn search_in(domain: &str, equation: &str, bound: i128, ranges: &[&str]) -> Result<Search> {
    let bound = &bound.to_string();
    let keys = [("equation", equation), ("bound", bound), ("domain", domain)];
    Ok(plan_of(&keys, ranges)?.question.search().clone())
}

fn try_search(equation: &str, bound: i128, ranges: &[&str]) -> Result<Search> {
    search_in("integers", equation, bound, ranges)
}

fn search(equation: &str, bound: i128, ranges: &[&str]) -> Search {
    try_search(equation, bound, ranges).unwrap_or_else(|error| panic!("{equation}: {error}"))
}

#[track_caller]
fn assert_refused<T>(result: Result<T>, words: &str) {
    let message = result.err().expect(words).to_string();
    assert!(message.contains(words), "{words}: {message}");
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
