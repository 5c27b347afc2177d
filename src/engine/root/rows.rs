//! Sieves one line: finds its rows and the classes of its wheel, ANDs the rows for each class, and
//! checks the survivors.

use super::moduli::{
    CheckBits, JacobiTest, Keying, Line, MOST_ROW_BYTES, ModularTest, passing_classes,
};
use crate::engine::rows::choice::{Moduli, periods_of};
use crate::engine::{Control, Halt, Stage};
use crate::math::{idempotent, inverse_mod, residue};
use crate::simd::{Kernel, MOST_ROWS, PerRow, PeriodicRows, Periods};

const UNKNOWN: u32 = u32::MAX;
/// No point of the line passes.
const EMPTY: u32 = u32::MAX - 1;
/// The bit of a check's table that is set once it is built. No modulus has so many residues.
const BUILT: usize = 255;

/// What is the same for all lines.
#[derive(Debug, Clone)]
pub struct LineSieve {
    pub moduli: Moduli<ModularTest>,
    periods: Periods,
    jacobi: Option<JacobiTest>,
    keying: Keying,
    wheel: u64,
    /// For each factor of the wheel, the number that is 1 modulo it and 0 modulo the others.
    idempotents: Vec<u64>,
    /// Byte b of a row starts at s = 8·M·b. These are the inverses of 8·M.
    to_phase: PerRow<f64>,
    /// Where each row's entries start in `RowCache::starts`.
    first_entries: PerRow<u32>,
    entries: usize,
}

/// One worker's rows, built when a line first needs them.
#[derive(Default)]
pub struct RowCache {
    rows: PeriodicRows,
    /// For each modulus and key, where the row starts in `rows`.
    starts: Vec<u32>,
    /// For each factor of the wheel and key, the classes that pass, each times the factor's idempotent.
    factors: Vec<Vec<Option<Vec<u32>>>>,
    /// For each check and key, the residues that pass.
    checks: Vec<Vec<CheckBits>>,
    /// The values of `Keying::others`.
    valid_for: Vec<i128>,
    classes: [Vec<u32>; 2],
}

impl LineSieve {
    pub fn new(line: &Line, moduli: Moduli<ModularTest>) -> LineSieve {
        let (keying, periods) = (line.keying(), periods_of(&moduli.rows));
        let factors = moduli.wheel.iter().map(|factor| u64::from(factor.period));
        let (wheel, mut entries) = (factors.clone().product::<u64>(), 0);
        let to_phase = |q: u32| inverse_mod(8 * wheel % u64::from(q), q.into()) as f64;
        LineSieve {
            jacobi: line.jacobi_test(),
            idempotents: factors.map(|factor| idempotent(factor, wheel)).collect(),
            to_phase: periods.periods().map(to_phase),
            first_entries: periods.periods().map(|q| {
                let first = entries as u32;
                entries += keying.keys(q);
                first
            }),
            entries,
            keying,
            wheel,
            periods,
            moduli,
        }
    }

    /// Empties the cache if it is full, or was made for other values.
    fn refresh(&self, cache: &mut RowCache, tuple: &[i128]) {
        let others = self.keying.others.iter().map(|&variable| tuple[variable]);
        if cache.starts.is_empty()
            || cache.rows.end() as usize > MOST_ROW_BYTES
            || !others.clone().eq(cache.valid_for.iter().copied())
        {
            let keys = |modulus: u32| self.keying.keys(modulus);
            cache.rows.clear();
            cache.starts = vec![UNKNOWN; self.entries];
            let tests = self.moduli.wheel.iter().map(|factor| &factor.test);
            cache.factors = tests.map(|test| vec![None; keys(test.modulus())]).collect();
            let checks = self.moduli.checks.iter();
            cache.checks = checks
                .map(|check| vec![[0; _]; keys(check.period)])
                .collect();
            cache.valid_for = others.collect();
        }
    }

    /// Whether the point s of the line passes all checks.
    fn passes_checks(&self, tables: &mut [Vec<CheckBits>], tuple: &[i128], s: i128) -> bool {
        let has = |bits: &CheckBits, bit: usize| bits[bit / 64] >> (bit % 64) & 1 == 1;
        self.moduli.checks.iter().zip(tables).all(|(check, table)| {
            let bits = &mut table[self.keying.key(tuple, check.period.into())];
            if !has(bits, BUILT) {
                for (bit, passes) in check
                    .test
                    .passes(tuple)
                    .into_iter()
                    .enumerate()
                    .chain([(BUILT, true)])
                {
                    bits[bit / 64] |= u64::from(passes) << (bit % 64);
                }
            }
            has(bits, residue(s, check.period.into()) as usize) && !Stage::Narrowing.is_broken()
        })
    }

    /// Where the line's rows start; `None` if one of them is empty.
    #[inline(always)]
    fn find_rows(&self, cache: &mut RowCache, tuple: &[i128]) -> Option<PerRow<u32>> {
        let (periods, mut keys) = (&self.periods, [0; MOST_ROWS]);
        for &variable in &self.keying.keyed {
            let residues = periods.residues_of(tuple[variable]);
            for row in 0..MOST_ROWS {
                keys[row] = keys[row] * periods.periods()[row] + residues[row];
            }
        }
        let mut starts = [0; MOST_ROWS];
        for (row, start) in starts.iter_mut().enumerate().take(self.moduli.rows.len()) {
            let entry = (self.first_entries[row] + keys[row]) as usize;
            *start = cache.starts[entry];
            if *start >= EMPTY {
                *start = self.build_row(cache, row, entry, tuple)?;
            }
        }
        Some(starts)
    }

    #[inline(never)]
    fn build_row(
        &self,
        cache: &mut RowCache,
        row: usize,
        entry: usize,
        tuple: &[i128],
    ) -> Option<u32> {
        if cache.starts[entry] == UNKNOWN {
            let mut passes = self.moduli.rows[row].test.passes(tuple);
            if Stage::BitRows.is_broken() {
                passes.rotate_left(1);
            }
            cache.starts[entry] = if passes.contains(&true) {
                cache.rows.end()
            } else {
                EMPTY
            };
            cache.rows.push(&passes, self.wheel);
        }
        Some(cache.starts[entry]).filter(|&start| start != EMPTY)
    }

    /// Lists the classes of s modulo the wheel in `cache.classes[0]`, by the Chinese remainder theorem.
    fn find_classes(&self, cache: &mut RowCache, tuple: &[i128]) {
        let ([classes, next], wheel) = (&mut cache.classes, self.wheel as u32);
        classes.clear();
        classes.push(0);
        let factors = self.moduli.wheel.iter().zip(&self.idempotents);
        for ((factor, idempotent), known) in factors.zip(&mut cache.factors) {
            let own = known[self.keying.key(tuple, factor.test.modulus().into())]
                .get_or_insert_with(|| {
                    passing_classes(&factor.test.passes(tuple), factor.period)
                        .map(|class| (class as u64 * idempotent % self.wheel) as u32)
                        .collect()
                });
            next.clear();
            for &summand in own.iter() {
                let sums = classes.iter().map(|class| class + summand);
                next.extend(sums.map(|sum| sum.min(sum.wrapping_sub(wheel))));
            }
            std::mem::swap(classes, next);
        }
        if Stage::Wheel.is_broken() {
            classes.iter_mut().for_each(|c| *c = (*c + 1) % wheel);
        }
    }

    /// Reports each s of the `stretches` that passes all congruences with the fixed variables of `tuple`.
    pub fn sieve(
        &self,
        kernel: Kernel,
        control: &Control,
        cache: &mut RowCache,
        tuple: &[i128],
        stretches: &[(i128, i128)],
        report: &mut dyn FnMut(i128) -> Result<(), Halt>,
    ) -> Result<(), Halt> {
        if self.jacobi.is_some_and(|test| !test.allows(tuple)) {
            return Ok(());
        }
        self.refresh(cache, tuple);
        let (periods, wheel) = (&self.periods, self.wheel);
        kernel.vectorised(
            #[inline(always)]
            || {
                let Some(starts) = self.find_rows(cache, tuple) else {
                    return Ok(());
                };
                self.find_classes(cache, tuple);
                for &(low, high) in stretches {
                    let (residues, last) = (periods.residues_of(low), (high - low) as u64);
                    let (lag, steps, rest) =
                        (wheel - residue(low, wheel), last / wheel, last % wheel);
                    for &class in &cache.classes[0] {
                        control.check()?;
                        // The progression starts at `low + offset`.
                        let offset = (u64::from(class) + lag)
                            .min((u64::from(class) + lag).wrapping_sub(wheel));
                        let phases = periods.reduce(
                            #[inline(always)]
                            |row| {
                                f64::from((residues[row] + offset as u32) as i32)
                                    * self.to_phase[row]
                            },
                        );
                        let mut report = |k: u64| {
                            let s = low + i128::from(offset + k * wheel);
                            match self.passes_checks(&mut cache.checks, tuple, s) {
                                true => report(s),
                                false => Ok(()),
                            }
                        };
                        let length = steps + u64::from(offset <= rest);
                        periods.sieve(&cache.rows, &starts, phases, length, &mut report)?;
                    }
                }
                Ok(())
            },
        )
    }
}
