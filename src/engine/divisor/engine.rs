//! Builds the tables, and runs a page as one batch.

use std::ops::Range;

use super::audit::Auditor;
use super::cofactors::Cofactors;
use super::definition::DivisorDefinition;
use super::forecast::solver;
use super::listing::{KnownRoots, RootLister};
use super::region::Region;
use super::rows::{MOST_ROW_BYTES, Rows};
use super::runner::{Runner, SharedTables};
use super::scope::Scope;
use super::segment::{BYTES_FOR_A_SIZE, segment_length};
use super::table::LAST_TABLED;
use super::zero::ZeroLines;
use crate::engine::audit::Dice;
use crate::engine::rows::found::tally_of;
use crate::engine::shared::memory::footprint_within;
use crate::engine::{
    Batch, CaseNote, Control, Counts, Demand, Engine, Explanation, Footprint, Halt, Resources,
    Tally,
};
use crate::problem::Search;
use crate::simd::Kernel;

/// The checksum of a page covers the solutions that it finds in the scope, and `Runner::checksum`.
const REVISION: u32 = 2;

pub struct DivisorEngine {
    search: Search,
    definition: DivisorDefinition,
    pages: u64,
    tables: SharedTables,
    zero_lines: ZeroLines,
    kernel: Kernel,
    footprint: Footprint,
}

pub fn demand_of(sizes: &Range<u64>) -> Demand {
    let last_prime = sizes.end.isqrt().min(LAST_TABLED);
    // At most a fifth of the tabled numbers are prime, each with 40 bytes and a few classes of 16.
    let tables = last_prime / 5 * 100 + MOST_ROW_BYTES;
    // An audit has tables of its own.
    let worker = segment_length(last_prime) * BYTES_FOR_A_SIZE + tables;
    Demand::fixed(tables + Cofactors::bytes_for(sizes.end), worker)
}

impl DivisorEngine {
    pub fn new(
        search: &Search,
        definition: DivisorDefinition,
        scope: Scope,
        sizes: Range<u64>,
        resources: Resources,
    ) -> crate::Result<DivisorEngine> {
        let factor = definition.factor;
        let footprint = footprint_within(resources, demand_of(&sizes))?;
        let changed = factor.change(search.equation());
        let (dividend, solver) = (factor.dividend(&changed), solver(&scope, &changed));
        let points = (1u128 << definition.point_bits.min(127)) as f64;
        let cofactors = Cofactors::range_for(definition.busy_sizes.min(sizes.end));
        let rows = Rows::choose(&changed, &factor, points, solver.cost());
        let solving = solver.cost() * rows.moduli.iter().map(|row| row.1).product::<f64>();
        Ok(DivisorEngine {
            search: search.clone(),
            pages: definition.bands.iter().map(|band| band.pages).sum(),
            zero_lines: ZeroLines::new(search, &scope, &dividend),
            tables: SharedTables {
                roots: KnownRoots::new(dividend, sizes.end, cofactors),
                summed: definition.summed.clone(),
                region: Region::new(scope, search.equation(), &changed, solving),
                rows,
                sizes,
                solver,
            },
            kernel: resources.kernel,
            definition,
            footprint,
        })
    }
}

impl Engine for DivisorEngine {
    fn revision(&self, _page: u64) -> u32 {
        REVISION
    }

    fn new_batch(&self) -> Box<dyn Batch + '_> {
        Box::new(DivisorBatch {
            engine: self,
            lister: RootLister::default(),
        })
    }

    fn footprint(&self) -> Footprint {
        self.footprint
    }

    /// The pairs of a size and a z, whether the region holds them or not.
    fn expected_counts(&self) -> crate::Result<Counts> {
        let (sizes, (low, high)) = (&self.tables.sizes, self.tables.region.scope.z_range());
        Ok(Counts {
            stored: 0,
            probed: u128::from(sizes.end - sizes.start).saturating_mul((high - low + 1) as u128),
        })
    }

    fn explanation(&self) -> Explanation {
        let names = self.search.system().variables();
        let (factor, rows) = (&self.definition.factor, &self.tables.rows);
        let (divisor, z) = (factor.describe(names), &names[factor.confined]);
        let of_divisors = rows.admitted.iter().map(|(modulus, keys)| {
            let kept = keys.iter().filter(|&&is_kept| is_kept).count().max(1);
            let words = format!("modulo {modulus}: only some values of d have a solution");
            (words, f64::from(*modulus) / kept as f64)
        });
        let of_points = rows.moduli.iter().map(|(modulus, share)| {
            let words = format!("modulo {modulus}: the last unknown must be a root (a bit row)");
            (words, 1.0 / share)
        });
        Explanation {
            reason: format!(
                "d = {divisor} divides a polynomial in {z}, which leaves {z} a few classes modulo d"
            ),
            paging: format!("a page is a range of |d|, or one |d| with a range of {z}"),
            cases: vec![CaseNote {
                title: format!(
                    "each class of {z} is sieved, and the last unknown is found as a root"
                ),
                savings: of_divisors.chain(of_points).collect(),
            }],
            ..Explanation::default()
        }
    }
}

struct DivisorBatch<'a> {
    engine: &'a DivisorEngine,
    lister: RootLister,
}

impl Batch for DivisorBatch<'_> {
    fn fill_and_probe(&mut self, number: u64, _: u64, control: &Control) -> Result<Tally, Halt> {
        let (engine, search, tables) = (self.engine, &self.engine.search, &self.engine.tables);
        let (scope, kernel) = (&tables.region.scope, engine.kernel);
        let page = engine.definition.page(scope, &tables.sizes, number);
        let auditor = Auditor {
            search,
            tables,
            page: &page,
            kernel,
            dice: Dice::new(number),
        };
        let (audit, mut sizes, mut checksum) = (auditor.run(control)?, 0, 0);
        let holds = |tuple: &[i128]| scope.holds(tuple);
        let mut tally = tally_of(search, &scope.ranges, holds, control, |found| {
            let mut runner = Runner::new(tables, kernel, control, found);
            sizes = runner.search(page.sizes, page.window, &mut self.lister)?;
            checksum = runner.checksum;
            let mut zero_lines = engine.zero_lines.of_page(number, engine.pages);
            zero_lines.try_for_each(|(start, stretch)| runner.offer_each(start, stretch))
        })?;
        (tally.audit, tally.checksum) = (audit, tally.checksum.wrapping_add(checksum));
        tally.counts.probed =
            u128::from(sizes).saturating_mul((page.window.1 - page.window.0 + 1) as u128);
        Ok(tally)
    }
}
