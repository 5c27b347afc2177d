//! The cost of a search, from a sample of its divisors, and the bands that it gives.

use super::cost::{DIVISOR, EDGE, LATTICE, PAGE_FOR_A_LATTICE, RANKING};
use super::definition::DivisorBand;
use super::outline::Outline;
use super::plane::Plane;
use super::sharing::{FULL_RADIUS, Spread};
use super::tables::FrameTables;
use crate::crew::leave_if_dismissed;
use crate::engine::audit::Dice;
use crate::simd::Kernel;

/// In a sample, a lattice counts with at most so many times the points of one with index d. Denser ones are too
/// rare to be sampled: x − z = 2³⁰ has one.
const MOST_DENSITY: f64 = 30.0;
/// As few as one divisor in a thousand may have a lattice.
const DRAWS_FOR_A_HIT: u64 = 2000;
/// A few lattices cost a hundred times the others, so ranges with fewer than this would differ widely.
const LEAST_LATTICES_OF_A_RANGE: f64 = 64.0;

/// The divisors from the end of the last stratum to `end`. All times are in nanoseconds.
#[derive(Default)]
pub struct Stratum {
    end: u64,
    pub cost: f64,
    lattices: f64,
    spread: Option<Spread>,
    /// If only some divisors were drawn: the time of sieving within the outline, and the points that it would hold
    /// if each d had one lattice of index d.
    sampled_cost: f64,
    sampled_points: f64,
}

/// Cuts the divisors into strata that each end 1/`fineness` above the last, and draws from each until `hits`
/// divisors had a lattice.
pub fn strata(frames: &[FrameTables], fineness: u64, hits: u64) -> Vec<Stratum> {
    let (last, mut plane) = (frames[0].frame.last_divisor, Plane::new(Kernel::PORTABLE));
    let (mut start, mut strata) = (1, Vec::new());
    while start <= last || strata.is_empty() {
        leave_if_dismissed();
        let end = (start + 1 + (start / fineness).min(last / (4 * fineness))).min(last + 1);
        let mut stratum = Stratum {
            end,
            cost: DIVISOR.get() * (end - start) as f64,
            ..Stratum::default()
        };
        for tables in frames.iter().filter(|_| end > start) {
            stratum.draw(tables, start, hits, &mut plane);
        }
        strata.push(stratum);
        start = end;
    }
    // A rare lattice can outweigh a whole sample, so each stratum takes the time for a point from its neighbours too.
    let sampled = Vec::from_iter(
        strata
            .iter()
            .map(|own| [own.sampled_cost, own.sampled_points]),
    );
    let reach = 3 * fineness as usize;
    for (place, stratum) in strata.iter_mut().enumerate() {
        let near = sampled[place.saturating_sub(reach)..]
            .iter()
            .take(2 * reach + 1);
        let [cost, points] = near.fold([0.0; 2], |sum, near| [sum[0] + near[0], sum[1] + near[1]]);
        if stratum.sampled_points > 0.0 {
            stratum.cost += stratum.sampled_points * cost / points - stratum.sampled_cost;
        }
    }
    strata
}

impl Stratum {
    /// Adds the cost of one frame. It draws neighbouring divisors, since those have all residues in their true shares.
    fn draw(&mut self, tables: &FrameTables, start: u64, hits: u64, plane: &mut Plane) {
        let (width, middle) = (self.end - start, start.midpoint(self.end - 1));
        let (first, mut buffer, mut outline) = (Dice::new(start).below(width), Vec::new(), None);
        let (mut inside, mut outside, mut lattices, mut draws, mut left) = (0.0, 0.0, 0.0, 0, hits);
        while left > 0 && draws < width.min(hits * DRAWS_FOR_A_HIT) {
            let (d, before) = (start + (first + draws) % width, lattices);
            _ = tables.for_each_lattice(d, &mut buffer, &mut |lattice| {
                let outline = outline.get_or_insert_with(|| {
                    Outline::new(&tables.frame, (middle, middle), &tables.figures)
                });
                outside += LATTICE.get() + EDGE.get() * outline.edges.len() as f64;
                if let Some(strategy) = plane
                    .prepare(lattice, outline, None)
                    .map(|own| own.strategy)
                {
                    let weight = match width > hits * MOST_DENSITY as u64 {
                        true => (lattice.coset.index() as f64 * MOST_DENSITY / d as f64).min(1.0),
                        false => 1.0,
                    };
                    // Only the work inside the outline grows as its area does.
                    inside += weight * strategy.cost * strategy.inside;
                    outside += weight * strategy.cost * (1.0 - strategy.inside);
                }
                lattices += 1.0;
                Ok(())
            });
            if lattices > before {
                (outside, left) = (outside + RANKING.get(), left - 1);
            }
            draws += 1;
        }
        let Some(outline) = outline else { return };
        let scale = width as f64 / draws as f64;
        self.cost += (inside + outside) * scale;
        self.lattices += lattices * scale;
        self.spread = Some(spread_of(&outline, inside / (inside + outside)));
        if draws < width && outline.area > 0.0 {
            self.sampled_cost += inside * scale;
            self.sampled_points += outline.area * width as f64 / start.midpoint(self.end) as f64;
        }
    }
}

/// The work inside an outline is taken to lie evenly on the lines through a box of its area, and the rest, which
/// follows the arms, on all lines. Each part has at least a fifth, since the forecast sees only the larger.
fn spread_of(outline: &Outline, inside: f64) -> Spread {
    let ([y, w], inside) = (
        outline.reach.map(|size| size.max(1.0)),
        inside.clamp(0.2, 0.8),
    );
    let core = (outline.area / (4.0 * y * w)).sqrt().clamp(1e-9, 1.0);
    // Solves inside·min(r/core, 1) + (1 − inside)·r = work for r.
    let radius =
        |work: f64| (work / (inside / core + 1.0 - inside)).max((work - inside) / (1.0 - inside));
    let eighths = std::array::from_fn(|k| radius((k + 1) as f64 / 8.0).min(1.0));
    Spread {
        reach: [y as u64, w as u64],
        radii: eighths.map(|radius: f64| (radius * f64::from(FULL_RADIUS)) as u32),
    }
}

/// Gives each stratum its share of the pages. One that gets none joins the next.
pub fn bands(strata: &[Stratum], pages: u64) -> Vec<DivisorBand> {
    let total: f64 = strata.iter().map(|stratum| stratum.cost).sum();
    let lattices_of_a_range =
        (total / pages as f64 / PAGE_FOR_A_LATTICE.get()).max(LEAST_LATTICES_OF_A_RANGE);
    let (mut bands, mut cost, mut lattices, mut given) = (Vec::new(), 0.0, 0.0, 0);
    let mut spread = spread_of(&Outline::default(), 1.0);
    for (place, stratum) in strata.iter().enumerate() {
        (cost, lattices) = (cost + stratum.cost, lattices + stratum.lattices);
        spread = stratum.spread.unwrap_or(spread);
        let due = match place + 1 == strata.len() {
            true => pages,
            false => ((cost / total * pages as f64) as u64).min(pages - 1),
        };
        if due > given {
            let ranges = ((lattices / lattices_of_a_range) as u64).clamp(1, due - given);
            bands.push(DivisorBand {
                end: stratum.end,
                ranges,
                pages: due - given,
                spread: (ranges < due - given).then_some(spread),
            });
            (given, lattices) = (due, 0.0);
        }
    }
    bands
}
