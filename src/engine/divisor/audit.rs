//! The audit of a page.

use super::definition::Page;
use super::forecast::solver;
use super::listing::{KnownRoots, Lister};
use super::region::Region;
use super::runner::{Runner, Tables};
use super::scope::{Scope, intersection};
use crate::engine::audit::{Audit, Dice};
use crate::engine::shared::offer::offer;
use crate::engine::{Control, Halt, Tally};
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
    pub tables: &'a Tables,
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
            self.tables.roots.census(self.kernel, counted.clone())
                == plain.census(self.kernel, counted),
            "the table of roots differs from factoring each divisor",
        );
        let draws = Vec::from_iter((0..MOST_DRAWS).filter_map(|_| self.draw()));
        if let Some(&tuple) = draws
            .iter()
            .find(|&&tuple| scope.holds(&scope.factor.restore(tuple)))
            .or(draws.first())
        {
            audit.add(self.plant(tuple, control)?);
        }
        Ok(audit)
    }

    /// u, t and z, with u and z of the page.
    fn draw(&mut self) -> Option<[i128; 3]> {
        let (scope, dice) = (&self.tables.region.scope, &mut self.dice);
        let (first, last) = (
            i128::from(self.page.sizes.start),
            i128::from(self.page.sizes.end - 1),
        );
        let divisors = [(first, last), (-last, -first)][dice.below(2) as usize];
        let u = dice.within(intersection(
            scope.factor.u_range(divisors),
            scope.u_range(),
        )?);
        let mut tuple = [dice.within(self.page.window); 3];
        (tuple[scope.factor.pair[0]], tuple[scope.factor.pair[1]]) =
            (u, dice.within(scope.t_range((u, u))?));
        Some(tuple)
    }

    /// Shifts the constant so that the tuple is a solution, and searches its divisor with new tables.
    fn plant(&mut self, tuple: [i128; 3], control: &Control) -> Result<Audit, Halt> {
        let (search, real) = (self.search, &self.tables.region.scope);
        let (factor, planted) = (real.factor, real.factor.restore(tuple));
        let ([u, t], z) = (
            factor.pair.map(|place| tuple[place]),
            tuple[factor.confined],
        );
        let scope = match real.is_ordered(&planted) {
            true => real.clone(),
            false => Scope {
                twins: Vec::new(),
                is_u_smaller: false,
                ..real.clone()
            },
        };
        let shifted = search.equation().through(&planted);
        let changed = factor.change(&shifted);
        let mut solver = solver(&scope, &changed);
        solver.range = (solver.range.0.max(t - REACH), solver.range.1.min(t + REACH));
        let size = factor.divisor_at(u).abs();
        // Of the cofactors it needs just one, and takes the way that the real pass does.
        let cofactor = size as u64
            / num_prime::nt_funcs::factorize64(size as u64)
                .into_keys()
                .max()
                .unwrap_or(1);
        let is_listed = self.tables.roots.cofactors.roots_of(cofactor).is_some();
        let tables = Tables {
            sizes: self.tables.sizes.clone(),
            roots: KnownRoots::new(
                factor.dividend(&changed),
                size as u64,
                cofactor..cofactor + u64::from(is_listed),
            ),
            rows: self.tables.rows.for_one_u(&changed, &factor, u),
            region: Region::new(scope, &shifted, &changed),
            solver,
        };
        let most = MOST_NEIGHBOURS[self.dice.below(2) as usize];
        let [below, above] = [(); 2].map(|()| size * i128::from(self.dice.below(most)));
        let window = (
            self.page.window.0.max(z - below),
            self.page.window.1.min(z + above),
        );

        // It may be a true solution, which the real pass must not meet twice.
        let mut own = Tally::default();
        own.audit
            .plant(planted.to_vec(), search.equation().value(&planted));
        let mut found = |tuple: &[i128]| match tuple == planted {
            true => offer(search, tuple, &mut own, control),
            false => Ok(()),
        };
        let mut runner = Runner {
            tables: &tables,
            kernel: self.kernel,
            control,
            found: &mut found,
            checksum: 0,
        };
        runner.search(size as u64..size as u64 + 1, window, &mut Lister::default())?;
        Ok(own.audit)
    }
}
