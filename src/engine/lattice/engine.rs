//! Runs and audits a page.

use num_integer::Integer;

use super::cost;
use super::definition::Definition;
use super::discs::is_first_image;
use super::planning::cost_of;
use super::sparing::needed_points;
use super::walk::{Tree, Walk};
use crate::Result;
use crate::engine::audit::{Audit, Dice};
use crate::engine::rows::found::{audit_of, tally_of};
use crate::engine::shared::memory::footprint_within;
use crate::engine::shared::paging::foreign_layout;
use crate::engine::{
    Batch, CaseNote, Control, Counts, Demand, Engine, Explanation, Footprint, Halt, Layout,
    Resources, Tally,
};
use crate::equation::Tuple;
use crate::math::share_of;
use crate::problem::Search;
use crate::simd::Kernel;

/// The checksum of a page covers the solutions that it offers, and nothing else.
const REVISION: u32 = 1;
/// The discs of all primes, and the buffers of a worker, at most.
const SHARED_BYTES: u64 = 4 << 20;
const WORKER_BYTES: u64 = 1 << 20;

pub struct LatticeEngine {
    search: Search,
    definition: Definition,
    tree: Tree,
    /// The solutions that are in no lattice: 0, and those on the spared lines.
    apart: Vec<Tuple>,
    pages: u64,
    batches: u64,
    kernel: Kernel,
    footprint: Footprint,
}

impl LatticeEngine {
    pub fn new(search: &Search, layout: &Layout, resources: Resources) -> Result<LatticeEngine> {
        let definition: Definition = layout.read()?;
        let curve = definition.curve(search)?;
        let mut apart =
            Vec::from_iter(search.lifts_multiples().then(|| vec![0; curve.reach.len()]));
        for line in &curve.spared {
            let needed = needed_points(search, &curve, line)
                .ok_or_else(|| foreign_layout("it spares other lines"))?;
            apart.extend(needed.iter().flat_map(|point| curve.unfolded(point)));
        }
        apart.sort_unstable();
        apart.dedup();
        let levels = definition.levels(&curve)?;
        let cost = cost_of(
            &curve,
            definition
                .primes
                .iter()
                .map(|&(prime, discs)| (prime, discs as f64)),
        );
        Ok(LatticeEngine {
            search: search.clone(),
            tree: Tree::new(curve, levels),
            pages: layout.pages,
            batches: ((cost / layout.pages as f64 / cost::BATCH.get()).ceil() as u64).max(1),
            kernel: resources.kernel,
            footprint: footprint_within(resources, Demand::fixed(SHARED_BYTES, WORKER_BYTES))?,
            definition,
            apart,
        })
    }

    /// Draws a primitive point of the cube, bends the curve through it, and searches its lattice.
    fn audit(&self, mut dice: Dice, control: &Control) -> Result<Audit, Halt> {
        let (curve, prime) = (&self.tree.curve, self.tree.levels[0].prime.value);
        let mut drawn = Vec::from_iter(
            curve
                .reach
                .iter()
                .map(|&reach| dice.within((-i128::from(reach), reach.into()))),
        );
        drawn[0] = drawn[0].abs().max(1);
        let gcd = drawn.iter().fold(0, |gcd, entry| entry.gcd(&gcd));
        drawn.iter_mut().for_each(|entry| *entry /= gcd);
        // Of its images, the pages meet those in the first disc of their orbit.
        let mut images = curve.symmetries.iter().map(|map| map.apply(&drawn));
        let met = images
            .find(|image| is_first_image(curve, image, prime))
            .expect("one is the first");
        let tree = self.tree.bent_through(&self.tree.leading_image(&met));
        let planted = dice
            .choose(&curve.unfolded(&drawn))
            .cloned()
            .expect("it has an image");
        audit_of(&self.search, &planted, control, |found| {
            let walk = Walk {
                tree: &tree,
                kernel: self.kernel,
                control,
                found,
            };
            walk.through(0..tree.lattices_below(0)).map(drop)
        })
    }
}

impl Engine for LatticeEngine {
    fn revision(&self, _page: u64) -> u32 {
        REVISION
    }

    fn batches(&self, _page: u64) -> u64 {
        self.batches
    }

    fn new_batch(&self) -> Box<dyn Batch + '_> {
        Box::new(self)
    }

    fn footprint(&self) -> Footprint {
        self.footprint
    }

    fn expected_counts(&self) -> Result<Counts> {
        Ok(Counts {
            stored: 0,
            probed: self.definition.lattices(),
        })
    }

    fn explanation(&self) -> Explanation {
        let savings = self
            .definition
            .primes
            .iter()
            .enumerate()
            .map(|(place, &(prime, discs))| {
                let kind = if place == 0 {
                    "orbits of points"
                } else {
                    "points"
                };
                (
                    format!("modulo {prime}: the curve has {discs} {kind}"),
                    prime as f64 / discs.max(1) as f64,
                )
            });
        Explanation {
            reason: "the solutions with the same residues lie in a lattice that has few vectors in the box".into(),
            paging: "a page is a range of choices of one point modulo each prime".into(),
            cases: vec![CaseNote {
                title: "each choice gives a lattice, whose short vectors are tried".into(),
                savings: savings.collect(),
            }],
            ..Explanation::default()
        }
    }
}

impl Batch for &LatticeEngine {
    fn fill_and_probe(&mut self, page: u64, index: u64, control: &Control) -> Result<Tally, Halt> {
        let (search, tree, mut visited) = (&self.search, &self.tree, 0);
        let lattices = share_of(
            &self.definition.lattices_of(page, self.pages),
            index,
            self.batches,
        );
        let is_offered = |tuple: &[i128]| {
            tree.curve
                .unfolded(tuple)
                .iter()
                .any(|image| image == tuple)
        };
        let mut tally = tally_of(search, search.ranges(), is_offered, control, |found| {
            let found = &mut |tuple: &[i128]| {
                let mut ranges = search.ranges().iter().zip(tuple);
                match search.lifts_multiples()
                    || ranges.all(|((low, high), value)| (low..=high).contains(&value))
                {
                    true => found(tuple),
                    false => Ok(()),
                }
            };
            if (page, index) == (0, 0) {
                self.apart.iter().try_for_each(|tuple| found(tuple))?;
            }
            let walk = Walk {
                tree,
                kernel: self.kernel,
                control,
                found,
            };
            visited = walk.through(lattices.start as u64..lattices.end as u64)?;
            Ok(())
        })?;
        if index == 0 {
            tally.audit = self.audit(Dice::new(page), control)?;
        }
        tally.counts.probed = visited.into();
        if tally.counts.probed != lattices.end - lattices.start {
            tally.audit.check(false, "a lattice was skipped");
        }
        Ok(tally)
    }
}
