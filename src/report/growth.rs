//! The number of solutions against their height, as a staircase on logarithmic axes.

use super::markup::{note, section};
use crate::run::RunState;
use crate::run::words::{counted, grouped};

/// The frame of the plot within a picture of 800 by 330 units.
const LEFT: f64 = 64.0;
const RIGHT: f64 = 776.0;
const TOP: f64 = 14.0;
const BOTTOM: f64 = 280.0;

/// Lifts the count 1 off the frame.
const FLOOR_GAP: f64 = 16.0;
const MOST_TICKS: u32 = 10;
/// With more steps than this, their dots would hide the line.
const MOST_DOTS: usize = 60;

/// There are `count` solutions of at most this `height`.
#[derive(Clone, Copy)]
struct Step {
    height: u128,
    count: u128,
}

/// From 1 at `start` to 10^`decades` at `end`.
struct Axis {
    decades: u32,
    start: f64,
    end: f64,
}

impl Axis {
    fn up_to(most: u128, start: f64, end: f64) -> Axis {
        Axis {
            decades: (most.max(2) - 1).ilog10() + 1,
            start,
            end,
        }
    }

    /// Zero, the height of the zero tuple, is drawn at 1.
    fn place(&self, value: u128) -> f64 {
        self.place_power((value.max(1) as f64).log10())
    }

    fn place_power(&self, exponent: f64) -> f64 {
        self.start + (self.end - self.start) * exponent / f64::from(self.decades)
    }

    /// The place and the label of each tick.
    fn ticks(&self) -> impl Iterator<Item = (f64, String)> {
        let stride = self.decades.div_ceil(MOST_TICKS) as usize;
        (0..=self.decades).step_by(stride).map(|exponent| {
            let label = match exponent {
                0..=2 => 10u32.pow(exponent).to_string(),
                _ => format!("10<tspan dy=\"-6\" class=\"exponent\">{exponent}</tspan>"),
            };
            (self.place_power(exponent.into()), label)
        })
    }
}

/// Empty if there is nothing to draw.
pub fn render(run: &RunState) -> String {
    let tuples = run.representatives.by_height();
    let Some(highest) = tuples.last().map(|tuple| height(tuple)) else {
        return String::new();
    };
    let reach = highest.max(reach(run));
    let across = Axis::up_to(reach, LEFT, RIGHT);
    let up = Axis::up_to(run.solution_count(), BOTTOM - FLOOR_GAP, TOP);
    let steps = visible_steps(run, &tuples, &across);
    let picture = format!(
        "<svg class=\"growth\" viewBox=\"0 0 800 330\" role=\"img\" \
         aria-label=\"Number of solutions against height, on logarithmic axes\">\n{}{}</svg>\n",
        grid(&across, &up),
        staircase(&steps, reach, &across, &up)
    );
    let caption = note(format_args!(
        "The height of a solution is its largest absolute value; the greatest here is {}.",
        grouped(highest)
    ));
    section("Solutions by height", &(picture + &caption))
}

fn height(tuple: &[i128]) -> u128 {
    let sizes = tuple.iter().map(|value| value.unsigned_abs());
    sizes.max().unwrap_or(0)
}

/// How far the box goes in its bounded variables.
fn reach(run: &RunState) -> u128 {
    let ranges = run.search.ranges().iter().enumerate();
    let bounded = ranges.filter(|&(variable, _)| !run.search.is_free(variable));
    let ends = bounded.map(|(_, &(low, high))| height(&[low, high]));
    ends.max().unwrap_or(0)
}

/// At most one step for each unit of width, however many solutions there are.
fn visible_steps(run: &RunState, tuples: &[&[i128]], across: &Axis) -> Vec<Step> {
    let column = |step: &Step| across.place(step.height) as u32;
    let mut steps: Vec<Step> = Vec::new();
    let mut count = 0;
    for tuple in tuples {
        count += match run.search.expand() {
            true => u128::from(run.search.orbit_size(tuple)),
            false => 1,
        };
        let height = height(tuple);
        let step = Step { height, count };
        steps.pop_if(|last| column(last) == column(&step));
        steps.push(step);
    }
    steps
}

fn grid(across: &Axis, up: &Axis) -> String {
    let mut svg = String::new();
    for (x, label) in across.ticks() {
        svg += &format!(
            "<path class=\"grid\" d=\"M{x:.1} {TOP}V{BOTTOM}\"/>\
             <text x=\"{x:.1}\" y=\"302\" text-anchor=\"middle\">{label}</text>\n"
        );
    }
    for (y, label) in up.ticks() {
        svg += &format!(
            "<path class=\"grid\" d=\"M{LEFT} {y:.1}H{RIGHT}\"/>\
             <text x=\"54\" y=\"{:.1}\" text-anchor=\"end\">{label}</text>\n",
            y + 4.0
        );
    }
    svg + &format!(
        "<path class=\"frame\" d=\"M{LEFT} {TOP}V{BOTTOM}H{RIGHT}\"/>\n\
         <text x=\"420\" y=\"325\" text-anchor=\"middle\">height</text>\n\
         <text transform=\"translate(14 147) rotate(-90)\" text-anchor=\"middle\">\
         solutions up to this height</text>\n"
    )
}

fn staircase(steps: &[Step], reach: u128, across: &Axis, up: &Axis) -> String {
    let place = |step: &Step| (across.place(step.height), up.place(step.count));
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
                grouped(step.height)
            );
        }
    }
    svg
}
