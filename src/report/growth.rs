//! The number of solutions against their height, as a staircase on logarithmic axes.

use num_bigint::BigUint;

use super::markup::{note, section};
use super::plot::{Axis, BOTTOM, FLOOR_GAP, LEFT, RIGHT, TOP, picture};
use crate::problem::Integers;
use crate::run::RunState;
use crate::run::words::{counted, grouped};

/// With more steps than this, their dots would hide the line.
const MOST_DOTS: usize = 60;

/// There are `count` solutions of at most this `height`.
struct Stair {
    height: BigUint,
    count: u128,
}

/// Empty if there is nothing to draw.
pub fn render(run: &RunState) -> String {
    let tuples = || run.by_search().flat_map(|(_, found)| found);
    let instance = run.question.search().instance();
    let Some(highest) = tuples().last().map(|tuple| instance.height(&tuple)) else {
        return String::new();
    };
    let reach = highest.clone().max(
        run.question
            .reach()
            .map_or(BigUint::ZERO, |reach| reach.0.into_parts().1),
    );
    let across = Axis::logarithmic(&reach, LEFT, RIGHT);
    let up = Axis::logarithmic(&run.solution_count(), BOTTOM - FLOOR_GAP, TOP);
    let steps = visible_steps(run, tuples(), &across);
    let marks = staircase(&steps, &reach, &across, &up);
    let picture = picture(
        (&across, "height"),
        (&up, "solutions up to this height"),
        &marks,
    );
    let caption = note(format_args!(
        "The height of a solution is {}; the greatest here is {}.",
        match run.question.is_rational() {
            true => "the largest numerator of its bounded variables, or their common denominator",
            false => "its largest absolute value",
        },
        grouped(highest)
    ));
    section("Solutions by height", &(picture + &caption))
}

/// At most one step for each unit of width, however many solutions there are.
fn visible_steps<'a>(
    run: &RunState,
    tuples: impl Iterator<Item = Integers<'a>>,
    across: &Axis,
) -> Vec<Stair> {
    let (mut steps, mut count, mut last_unit) = (Vec::new(), 0, None);
    for tuple in tuples {
        let instance = run.question.search().instance();
        count += u128::from(instance.listed_count(&tuple));
        let height = instance.height(&tuple);
        let unit = across.place(&height) as u32;
        steps.pop_if(|_| last_unit == Some(unit));
        steps.push(Stair { height, count });
        last_unit = Some(unit);
    }
    steps
}

fn staircase(steps: &[Stair], reach: &BigUint, across: &Axis, up: &Axis) -> String {
    let place = |step: &Stair| (across.place(&step.height), up.place(&step.count.into()));
    let mut path = format!("M{:.1} {BOTTOM}", place(&steps[0]).0);
    for (x, y) in steps.iter().map(place) {
        path += &format!("H{x:.1}V{y:.1}");
    }
    path += &format!("H{:.1}", across.place(reach));
    let mut svg = format!(
        "<path class=\"area\" d=\"{path}V{BOTTOM}Z\"/>\n<path class=\"line\" d=\"{path}\"/>\n"
    );
    if steps.len() <= MOST_DOTS {
        for step in steps {
            let (x, y) = place(step);
            svg += &format!(
                "<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"3\"><title>{} up to {}</title></circle>\n",
                counted(step.count, "solution"),
                grouped(&step.height)
            );
        }
    }
    svg
}
