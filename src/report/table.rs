//! How the rows of a table are spread over its values. There may be 10⁸, so the picture has one dot for each place.

use std::collections::BTreeSet;

use num_bigint::BigUint;

use super::markup::{note, section};
use super::plot::{Axis, BOTTOM, FLOOR_GAP, LEFT, RIGHT, TOP, picture};
use crate::problem::table::Table;
use crate::run::RunState;
use crate::run::words::counted;
use crate::table::Total;

/// The side of a dot.
const DOT: f64 = 3.0;
/// Amounts above this get a logarithmic axis.
const MOST_LINEAR: u128 = 200;

pub fn render(run: &RunState, table: &Table) -> String {
    let (spec, stretches) = (run.question.spec(), &table.parameter.stretches);
    let instance = run.question.search().instance();
    let points = || {
        (1u128..).zip(run.rows()).filter_map(|(place, row)| {
            let (&n, rest) = row.integers.small()?.split_first()?;
            let amount = match (spec.missing, spec.count) {
                (true, _) => place.into(),
                (_, true) => instance.height(&rest.into()),
                _ => instance.bounded_height(&rest.into()),
            };
            Some((n, amount))
        })
    };
    let measure = match (spec.missing, spec.count) {
        (true, _) => "values without a solution so far",
        (_, true) => "solutions",
        _ => "height of the first solution",
    };
    let (low, high) = (stretches[0].0, stretches[stretches.len() - 1].1);
    let across = Axis::linear(low.into(), high.into(), LEFT, RIGHT);
    let most: BigUint = points().map(|point| point.1).max().unwrap_or_default();
    let up = match u128::try_from(&most) {
        Ok(most @ ..=MOST_LINEAR) => Axis::linear(0, most as i128, BOTTOM - FLOOR_GAP, TOP),
        _ => Axis::logarithmic(&most, BOTTOM - FLOOR_GAP, TOP),
    };
    let mut places = BTreeSet::new();
    for (n, amount) in points().filter(|point| !spec.count || point.1.bits() > 0) {
        let place = [across.place_of_tick(n as f64), up.place(&amount)];
        places.insert(place.map(|own| ((own / DOT).round() * DOT) as i64));
    }
    let dot = |[x, y]: [i64; 2]| format!("<circle cx=\"{x}\" cy=\"{y}\" r=\"1.5\"/>\n");
    let dots = String::from_iter(places.into_iter().map(dot));
    let body = picture((&across, &table.parameter.name), (&up, measure), &dots)
        + &note(format_args!(
            "The finished pages hold {} with a solution, and {} without.",
            counted(run.total(Total::Solved), "value"),
            counted(run.total(Total::Unsolved), "value")
        ));
    section("By the parameter", &body)
}
