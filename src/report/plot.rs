//! The axes and the frame of a plot, in SVG.

use num_bigint::BigUint;
use num_traits::ToPrimitive;

use super::markup::escape;

/// The frame of the plot within a picture of 800 by 330 units.
pub const LEFT: f64 = 64.0;
pub const RIGHT: f64 = 776.0;
pub const TOP: f64 = 14.0;
pub const BOTTOM: f64 = 280.0;
/// Lifts the least value off the frame.
pub const FLOOR_GAP: f64 = 16.0;

const MOST_TICKS: u32 = 10;

/// Maps the numbers from `least` to `most`, or on a logarithmic axis these exponents of 10, to the places
/// from `start` to `end`.
pub struct Axis {
    least: i128,
    most: i128,
    is_logarithmic: bool,
    start: f64,
    end: f64,
}

impl Axis {
    pub fn linear(least: i128, most: i128, start: f64, end: f64) -> Axis {
        Axis {
            least,
            most: most.max(least + 1),
            is_logarithmic: false,
            start,
            end,
        }
    }

    /// From 1 to the first power of 10 that is at least `most`.
    pub fn logarithmic(most: &BigUint, start: f64, end: f64) -> Axis {
        let digits = (most.max(&2u8.into()) - 1u8).to_string().len();
        Axis {
            is_logarithmic: true,
            ..Axis::linear(0, digits as i128, start, end)
        }
    }

    /// On a logarithmic axis, 0 is drawn at 1.
    pub fn place(&self, value: &BigUint) -> f64 {
        let shift = value.bits().saturating_sub(u128::BITS.into());
        let leading = (value >> shift).to_f64().expect("it has 128 bits at most");
        self.place_of_tick(match self.is_logarithmic {
            true => leading.max(1.0).log10() + shift as f64 * std::f64::consts::LOG10_2,
            false => leading,
        })
    }

    pub fn place_of_tick(&self, tick: f64) -> f64 {
        self.start
            + (self.end - self.start) * (tick - self.least as f64) / (self.most - self.least) as f64
    }

    /// The place and the label of each tick.
    fn ticks(&self) -> impl Iterator<Item = (f64, String)> {
        let rough = ((self.most - self.least) as u128).div_ceil(MOST_TICKS.into());
        let round = [1, 2, 5, 10]
            .map(|digit| digit * 10u128.pow(rough.ilog10()))
            .into_iter()
            .find(|&stride| stride >= rough);
        let stride = round.filter(|_| !self.is_logarithmic).unwrap_or(rough) as i128;
        let first = self.least + (-self.least).rem_euclid(stride);
        let ticks = (0..)
            .map(move |step| first + step * stride)
            .take_while(|&tick| tick <= self.most);
        ticks.map(|tick| {
            let label = match (self.is_logarithmic, tick) {
                (false, _) => tick.to_string(),
                (true, 0..=2) => 10u32.pow(tick as u32).to_string(),
                (true, _) => format!("10<tspan dy=\"-6\" class=\"exponent\">{tick}</tspan>"),
            };
            (self.place_of_tick(tick as f64), label)
        })
    }
}

/// `marks`, which are SVG already, on a grid. Each axis comes with its title.
pub fn picture(
    (across, across_title): (&Axis, &str),
    (up, up_title): (&Axis, &str),
    marks: &str,
) -> String {
    let (across_title, up_title) = (escape(across_title), escape(up_title));
    let mut svg = format!(
        "<svg class=\"growth\" viewBox=\"0 0 800 330\" role=\"img\" aria-label=\"Plot of {up_title} against {across_title}\">\n"
    );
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
         <text x=\"420\" y=\"325\" text-anchor=\"middle\">{across_title}</text>\n\
         <text transform=\"translate(14 147) rotate(-90)\" text-anchor=\"middle\">{up_title}</text>\n\
         {marks}</svg>\n"
    )
}
