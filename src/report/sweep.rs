//! What each value of the parameter gave: the number of its solutions, or the least height of one.

use num_bigint::BigUint;

use super::markup::{escape, formula, note, section};
use super::plot::{Axis, BOTTOM, FLOOR_GAP, LEFT, RIGHT, TOP, picture};
use crate::problem::{Goal, Integers};
use crate::run::RunState;
use crate::run::words::grouped;

/// With more values than this, each gets a smaller dot and no label of its own.
const MOST_LABELLED: usize = 400;
/// Values that span more than this factor get a logarithmic axis.
const MOST_LINEAR: u128 = 200;
/// Keeps the first and the last dot off the frame.
const SIDE_GAP: f64 = 12.0;

pub fn render(run: &RunState) -> String {
    let question = &run.question;
    let totals = run.totals();
    let positive = |total: &BigUint| (total.bits() > 0).then(|| total.clone());
    let (measure, amounts): (&str, Vec<Option<BigUint>>) = match question.goal() {
        Goal::Count => ("solutions", totals.iter().map(positive).collect()),
        _ => ("least height", least_heights(run)),
    };
    // Fractions, and the combinations of several parameters, stand in the order of the table.
    let (name, places): (&str, Vec<i128>) = match &question.spec().parameters[..] {
        [only] if only.fractions.is_empty() => {
            let values = question.values().iter();
            (
                &only.name,
                values.map(|value| value[0].to_integer().into()).collect(),
            )
        }
        _ => (
            "combination of the parameters",
            (1..=totals.len() as i128).collect(),
        ),
    };
    let across = Axis::linear(
        places[0],
        places[places.len() - 1],
        LEFT + SIDE_GAP,
        RIGHT - SIDE_GAP,
    );
    let most = amounts.iter().flatten().max().cloned().unwrap_or_default();
    let up = match u128::try_from(&most) {
        Ok(most @ ..=MOST_LINEAR) => Axis::linear(0, most as i128, BOTTOM - FLOOR_GAP, TOP),
        _ => Axis::logarithmic(&most, BOTTOM - FLOOR_GAP, TOP),
    };
    let dot = |number: usize| {
        let x = across.place_of_tick(places[number] as f64);
        let (class, y, words) = match &amounts[number] {
            Some(amount) => (
                "",
                up.place(amount),
                format!("{measure} {}", grouped(amount)),
            ),
            None => (" class=\"none\"", BOTTOM, "no solution".into()),
        };
        if places.len() > MOST_LABELLED {
            return format!("<circle{class} cx=\"{x:.0}\" cy=\"{y:.0}\" r=\"1.5\"/>\n");
        }
        let label = escape(&question.describe_values(&[number]));
        format!(
            "<circle{class} cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"3\"><title>{label}: {words}</title></circle>\n"
        )
    };
    let mut dots = Vec::from_iter((0..places.len()).map(dot));
    dots.sort_unstable();
    dots.dedup();
    let mut body = picture((&across, name), (&up, measure), &dots.concat());
    let without = Vec::from_iter((0..totals.len()).filter(|&number| totals[number].bits() == 0));
    body += &note(match (without.is_empty(), run.is_complete()) {
        (true, _) => "Every value has a solution.".into(),
        (false, true) => format!(
            "The rings on the axis have no solution: {}.",
            formula(&question.describe_values(&without))
        ),
        (false, false) => "For the rings on the axis, none has been found so far.".into(),
    });
    section("By the parameter", &body)
}

fn least_heights(run: &RunState) -> Vec<Option<BigUint>> {
    let instance = run.question.search().instance();
    let height = |tuple: Integers<'_>| match run.question.spec().grows() {
        true => instance.bounded_height(&tuple),
        false => instance.height(&tuple),
    };
    let mut least = vec![None; run.question.values().len()];
    for (number, found) in run.by_search() {
        least[number] = found.map(height).min();
    }
    least
}
