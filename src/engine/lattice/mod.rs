//! Finds the points of a curve up to the height B in about B steps. docs/methods/lattices.md has the proofs.
//!
//! All solutions of F(x, y, z) = 0 that reduce to one point modulo a prime p lie on its tangent modulo p². They form a
//! **disc**, and lie in a lattice of index p³. One disc for each of several primes, whose product is q, gives a lattice of
//! index q³. For q near B it has few vectors in the box, and there are about q such lattices. The method is Heath-Brown's
//! and Elkies's.
//!
//! It is fast because the primes are those at which the curve has the fewest points, and nothing is computed modulo more
//! than p². So neither the degree nor the size of the coefficients matters to the lattices.
//!
//! | file | job |
//! |---|---|
//! | `definition` | The stored primes, which number the lattices. |
//! | `planning`, `cost` | Chooses those primes. |
//! | `curve` | The forms, the cube and the symmetries. |
//! | `discs` | The discs modulo one prime, and their congruences. |
//! | `basis` | A lattice: cuts it by a congruence, reduces it, and bounds its vectors in the cube. |
//! | `walk` | Goes through the lattices, and tries their vectors. |
//! | `line`, `sparing` | The lines of a curve that have no solution to report. |
//! | `engine` | Runs and audits a page. |

mod basis;
mod cost;
mod curve;
mod definition;
mod discs;
mod engine;
mod line;
mod planning;
mod sparing;
#[cfg(test)]
mod tests;
mod walk;

use self::curve::{MOST_HEIGHT, MOST_VARIABLES};
use self::definition::Definition;
use self::engine::LatticeEngine;
use crate::Result;
use crate::congruence::Trimmed;
use crate::engine::shared::borders::{Borders, sampled_pages};
use crate::engine::{AuditScope, Engine, Layout, Planner, Proposal, Resources, Stage};
use crate::plan::Tuning;
use crate::problem::Search;

pub const AUDIT: AuditScope = AuditScope {
    summary: "bent the curve through a planted point, and met that in its lattice",
    stages: &[
        Stage::Paging,
        Stage::Values,
        Stage::Combining,
        Stage::Region,
        Stage::Probing,
        Stage::Unfolding,
        Stage::Offering,
    ],
};

pub struct LatticePlanner;

impl Planner for LatticePlanner {
    fn refusal(&self, search: &Search) -> Option<String> {
        let (system, variables) = (search.system(), search.ranges().len());
        let is_curved = (system.equations().iter()).any(|own| own.homogeneous_degree() > Some(1));
        let needs = if !(system.is_homogeneous() && is_curved) {
            "homogeneous equations or a rational question, of degree 2 or more".into()
        } else if !(3..=MOST_VARIABLES).contains(&variables)
            || system.equations().len() + 2 < variables
        {
            format!("a curve: 3 to {MOST_VARIABLES} variables, and at most two fewer equations")
        } else if search
            .ranges()
            .iter()
            .any(|&(low, high)| high.max(-low) > MOST_HEIGHT)
        {
            "ranges within 10^12".into()
        } else {
            return None;
        };
        Some(format!(
            "the lattice engine needs {needs}; use `engine = \"auto\"`"
        ))
    }

    fn least_cost(&self, _: &Search) -> f64 {
        cost::SET_UP.get()
    }

    fn propose(&self, trimmed: &Trimmed, tuning: &Tuning) -> Result<Proposal> {
        Ok(planning::propose(&trimmed.search, tuning))
    }

    fn note_borders(&self, search: &Search, layout: &Layout, borders: &mut Borders) -> Result<()> {
        let definition: Definition = layout.read()?;
        let curve = definition.curve(search)?;
        borders.note(&curve.reach);
        for level in definition.levels(&curve)? {
            borders.note(level.all.iter().flat_map(|disc| &disc.point));
        }
        let starts = sampled_pages(layout.pages)
            .map(|page| definition.lattices_of(page, layout.pages).start);
        borders.note(starts);
        Ok(())
    }

    fn build(
        &self,
        search: &Search,
        layout: &Layout,
        resources: Resources,
    ) -> Result<Box<dyn Engine>> {
        Ok(Box::new(LatticeEngine::new(search, layout, resources)?))
    }
}
