//! The audit of a page.

use super::definition::Page;
use super::forecast::solver;
use super::listing::{KnownRoots, RootLister};
use super::region::Region;
use super::runner::{Runner, SharedTables};
use crate::engine::audit::{Audit, Dice};
use crate::engine::rows::found::audit_of;
use crate::engine::{Control, Halt};
use crate::problem::Search;
use crate::simd::Kernel;

/// Sizes whose roots are counted twice.
const COUNTED_SIZES: u64 = 8;
/// Tuples that are drawn to find one in the scope.
const MOST_DRAWS: usize = 32;
/// The planted z has up to so many neighbours on each side of its progression, so that it lies in a word
/// or in a block.
const MOST_NEIGHBOURS: [u64; 2] = [30, 600];
/// Under a shifted constant any number of tuples may be solutions, so t is looked for only this far away.
const REACH: i128 = 2;

pub struct Auditor<'a> {
    pub search: &'a Search,
    pub tables: &'a SharedTables,
    pub page: &'a Page,
    pub kernel: Kernel,
    pub dice: Dice,
}

impl Auditor<'_> {
    pub fn run(mut self, control: &Control) -> Result<Audit, Halt> {
        let mut audit = Audit::default();
        if self.page.window.0 > self.page.window.1 {
            return Ok(audit);
        }
        let (scope, sizes) = (&self.tables.region.scope, &self.page.sizes);
        let first = sizes.start + self.dice.below(sizes.end - sizes.start);
        let counted = first..sizes.end.min(first + COUNTED_SIZES);
        let plain = KnownRoots::new(self.tables.roots.table.dividend.clone(), 1, 1..1);
        audit.check(
            self.tables.roots.root_totals(self.kernel, counted.clone())
                == plain.root_totals(self.kernel, counted),
            "the table of roots differs from factoring each divisor",
        );
        let draws = Vec::from_iter((0..MOST_DRAWS).filter_map(|_| self.draw()));
        let is_inside = |tuple: &&[i128; 3]| scope.holds(&scope.factor.restore(**tuple));
        if let Some(&tuple) = draws.iter().find(is_inside).or(draws.first()) {
            audit.add(self.plant(tuple, control)?);
        }
        Ok(audit)
    }

    /// u, t and z, with u and z of the page.
    fn draw(&mut self) -> Option<[i128; 3]> {
        let (scope, dice) = (&self.tables.region.scope, &mut self.dice);
        let (sign, factor) = ([1, -1][dice.below(2) as usize], &scope.factor);
        let u = dice.within(scope.u_range_of(sign, &self.page.sizes)?);
        let mut tuple = [dice.within(self.page.window); 3];
        (tuple[factor.pair[0]], tuple[factor.pair[1]]) = (u, dice.within(scope.t_range((u, u))?));
        Some(tuple)
    }

    /// Shifts the constant so that the tuple is a solution, and searches its divisor with new tables.
    fn plant(&mut self, tuple: [i128; 3], control: &Control) -> Result<Audit, Halt> {
        let (search, real) = (self.search, &self.tables.region.scope);
        let (factor, planted) = (real.factor, real.factor.restore(tuple));
        let [u, t] = factor.pair.map(|place| tuple[place]);
        let (z, mut scope) = (tuple[factor.confined], real.clone());
        if !real.is_ordered(&planted) {
            (scope.twins, scope.is_u_smaller) = (Vec::new(), false);
        }
        let shifted = search.equation().through(&planted);
        let changed = factor.change(&shifted);
        let mut solver = solver(&scope, &changed);
        solver.range = (solver.range.0.max(t - REACH), solver.range.1.min(t + REACH));
        let size = factor.divisor_at(u).unsigned_abs() as u64;
        // Of the cofactors it needs just one, and takes the way that the real pass does.
        let mut cofactor = size;
        for (prime, exponent) in num_prime::nt_funcs::factorize64(size).into_iter().rev() {
            if cofactor == size || cofactor >= self.tables.roots.cofactors.end() {
                cofactor /= prime.pow(exponent as u32);
            }
        }
        let is_listed = self.tables.roots.cofactors.roots_of(cofactor).is_some();
        let cofactors = cofactor..cofactor + u64::from(is_listed);
        let tables = SharedTables {
            sizes: self.tables.sizes.clone(),
            summed: 0..0,
            roots: KnownRoots::new(factor.dividend(&changed), size, cofactors),
            rows: self.tables.rows.for_one_u(&changed, &factor, u),
            region: Region::new(scope, &shifted, &changed, solver.cost()),
            solver,
        };
        let most = MOST_NEIGHBOURS[self.dice.below(2) as usize];
        let mut distance = || i128::from(size) * i128::from(self.dice.below(most));
        let (low, high) = self.page.window;
        let window = (low.max(z - distance()), high.min(z + distance()));
        audit_of(search, &planted, control, |found| {
            let mut runner = Runner::new(&tables, self.kernel, control, found);
            runner
                .search(size..size + 1, window, &mut RootLister::default())
                .map(drop)
        })
    }
}
