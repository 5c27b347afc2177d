//! What each value of the parameter gave: the number of its solutions, or the least height of one.

use super::markup::{escape, formula, note, section};
use super::plot::{Axis, BOTTOM, FLOOR_GAP, LEFT, RIGHT, TOP, picture};
use crate::problem::{Goal, height};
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
    let (measure, amounts): (&str, Vec<Option<u128>>) = match question.goal() {
        Goal::Count => (
            "solutions",
            totals
                .iter()
                .map(|&total| Some(total).filter(|&total| total > 0))
                .collect(),
        ),
        _ => ("least height", least_heights(run)),
    };
    // Several parameters have no common scale, so their combinations stand in the order of the table.
    let (name, places): (&str, Vec<i128>) = match &question.spec().parameters[..] {
        [only] => (
            &only.name,
            question
                .values()
                .iter()
                .map(|value| value[0].into())
                .collect(),
        ),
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
    let most = amounts.iter().flatten().copied().max().unwrap_or(1);
    let up = match most {
        ..=MOST_LINEAR => Axis::linear(0, most as i128, BOTTOM - FLOOR_GAP, TOP),
        _ => Axis::logarithmic(most, BOTTOM - FLOOR_GAP, TOP),
    };
    let mut dots = Vec::from_iter(places.iter().zip(&amounts).enumerate().map(|(number, (&place, amount))| {
        let (class, y) = amount.map_or((" class=\"none\"", BOTTOM), |amount| ("", up.place(amount as f64)));
        let x = across.place(place as f64);
        if places.len() > MOST_LABELLED {
            return format!("<circle{class} cx=\"{x:.0}\" cy=\"{y:.0}\" r=\"1.5\"/>\n");
        }
        let amount = amount.map_or("no solution".into(), |amount| format!("{measure} {}", grouped(amount)));
        let label = escape(&question.describe_values(&[number]));
        format!("<circle{class} cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"3\"><title>{label}: {amount}</title></circle>\n")
    }));
    dots.sort_unstable();
    dots.dedup();
    let mut body = picture((&across, name), (&up, measure), &dots.concat());
    let without = Vec::from_iter((0..totals.len()).filter(|&number| totals[number] == 0));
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

fn least_heights(run: &RunState) -> Vec<Option<u128>> {
    let instance = run.question.search().instance();
    let height = |tuple: &&[i128]| {
        if run.question.spec().grows() {
            instance.bounded_height(tuple)
        } else {
            height(tuple)
        }
    };
    run.by_search()
        .iter()
        .map(|tuples| tuples.iter().map(height).min())
        .collect()
}
