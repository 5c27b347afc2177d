//! The bit rows that strike the z for which t has no root modulo a small number.
//!
//! Along a progression z = z₀ + d·k, that depends only on u, z₀ and k modulo q. Since u also fixes the
//! step d modulo q, one row for each residue of u serves all progressions, each from a phase of its own.

use super::factor::Factor;
use crate::engine::Stage;
use crate::engine::rows::choice::{ChosenModulus, Sieving, Tried, periods_of};
use crate::engine::rows::solubility::Solubility;
use crate::equation::Equation;
use crate::math::{inverse_mod, powers_up_to, residue};
use crate::simd::{MOST_ROWS, PerRow, PeriodicRows, Periods};

/// With this, the rows take at most `MOST_ROW_BYTES`, and those in use stay in the second-level cache.
const LAST_PRIME: u64 = 151;
pub const MOST_ROW_BYTES: u64 = 4 << 20;
/// The highest power of a prime that is tested.
const MOST_POWER: u64 = 49;
/// The tables up to this prime are always made: a divisor that they rule out needs no roots.
const LAST_FREE_PRIME: u64 = 3;

/// One modulus.
struct RowTable {
    modulus: u32,
    /// For each residue of u, and then of z. Residues of u that are not wanted have an empty list.
    passes: Vec<Vec<bool>>,
}

impl RowTable {
    fn new(changed: &Equation, factor: &Factor, modulus: u32, only_u: Option<i128>) -> RowTable {
        let solubility = Solubility::new(changed, factor.confined, factor.pair[1], modulus);
        let passes =
            |key: u32| match only_u.is_none_or(|u| residue(u, modulus.into()) == u64::from(key)) {
                true => solubility.passes(|_| key),
                false => Vec::new(),
            };
        RowTable {
            modulus,
            passes: (0..modulus).map(passes).collect(),
        }
    }

    /// The step modulo this modulus, if it is a unit. If not, the row cannot be read from any phase, and
    /// lets all pass.
    fn stride(&self, factor: &Factor, key: usize) -> Option<u64> {
        let modulus = u64::from(self.modulus);
        Some(residue(factor.divisor_at(key as i128), modulus))
            .filter(|&stride| num_integer::gcd(stride, modulus) == 1)
    }

    fn admits(&self, key: usize) -> bool {
        self.passes[key].contains(&true)
    }

    fn admitted(&self) -> (u32, Vec<bool>) {
        let keys = 0..self.passes.len();
        (self.modulus, keys.map(|key| self.admits(key)).collect())
    }

    /// Of the points whose u is admitted, those that the rows keep.
    fn share(&self, factor: &Factor) -> f64 {
        let kept = |key: usize| match self.stride(factor, key) {
            Some(_) => self.passes[key].iter().filter(|&&passes| passes).count(),
            None => self.modulus as usize,
        };
        let admitted = || (0..self.passes.len()).filter(|&key| self.admits(key));
        (admitted().map(kept).sum::<usize>() + 1) as f64
            / (admitted().count() * self.modulus as usize + 1) as f64
    }
}

pub struct Rows {
    /// Each with the share of the points that it keeps, the most selective first.
    pub moduli: Vec<(u32, f64)>,
    /// The moduli that rule out whole residues of u, with those that they admit.
    pub admitted: Vec<(u32, Vec<bool>)>,
    pub periods: Periods,
    pub bytes: PeriodicRows,
    /// For each modulus q, the first 64 bits of its row from each z on: entry q·u + z, for residues u and z.
    pub words: Vec<Vec<u64>>,
    /// For the residue 0 of u: where each row starts in `bytes`, and its entry in `to_phase`.
    starts: PerRow<u32>,
    first_entries: PerRow<u32>,
    /// Byte b of a row starts at z = 8·d·b. These are the inverses of 8·d.
    to_phase: Vec<u8>,
}

impl Rows {
    /// For about so many points, if a survivor costs so many nanoseconds. The step of a progression is d, so
    /// there is no wheel.
    pub fn choose(changed: &Equation, factor: &Factor, points: f64, survivor_cost: f64) -> Rows {
        let sieving = Sieving {
            lines: 1.0,
            length: points,
            survivor_cost,
            last_prime: LAST_PRIME,
            last_row: LAST_PRIME,
            least_share: 0.0,
        };
        let mut admitted = Vec::new();
        let moduli = sieving.choose(|prime, _, budget| {
            let modulus = powers_up_to(prime, MOST_POWER).last().unwrap_or(prime) as u32;
            let cost = f64::from(modulus)
                * Solubility::new(changed, factor.confined, factor.pair[1], modulus).cost();
            let is_worth_it = prime <= LAST_FREE_PRIME || cost <= budget;
            let test = is_worth_it.then(|| RowTable::new(changed, factor, modulus, None))?;
            admitted.extend(Some(test.admitted()).filter(|(_, keys)| keys.contains(&false)));
            // A row needs an odd period, so a power of 2 can only rule out u.
            let shares = vec![(modulus, if prime == 2 { 1.0 } else { test.share(factor) })];
            Some(Tried {
                test,
                cost,
                shares,
                memory_as_check: f64::INFINITY,
            })
        });
        Rows::new(factor, &moduli.rows, admitted)
    }

    /// The same moduli for another equation, and for one u only.
    pub fn for_one_u(&self, changed: &Equation, factor: &Factor, u: i128) -> Rows {
        let table = |modulus: u32| RowTable::new(changed, factor, modulus, Some(u));
        let rows = self.moduli.iter().map(|&(period, share)| ChosenModulus {
            test: table(period),
            period,
            share,
        });
        let admitted = self.admitted.iter().map(|entry| table(entry.0).admitted());
        Rows::new(factor, &Vec::from_iter(rows), admitted.collect())
    }

    fn new(
        factor: &Factor,
        rows: &[ChosenModulus<RowTable>],
        admitted: Vec<(u32, Vec<bool>)>,
    ) -> Rows {
        let (mut bytes, mut to_phase, mut words) =
            (PeriodicRows::default(), Vec::new(), Vec::new());
        let (mut starts, mut first_entries) = ([0; MOST_ROWS], [0; MOST_ROWS]);
        let shift = u64::from(Stage::BitRows.is_broken());
        for (row, ChosenModulus { test: table, .. }) in rows.iter().enumerate() {
            let modulus = u64::from(table.modulus);
            (starts[row], first_entries[row]) = (bytes.end(), to_phase.len() as u32);
            let mut of_row = vec![0; table.passes.len().pow(2)];
            let of_keys = of_row.chunks_mut(table.passes.len());
            for (key, (passes, of_key)) in table.passes.iter().zip(of_keys).enumerate() {
                let stride = table.stride(factor, key).filter(|_| table.admits(key));
                let inverse = stride.map_or(0, |stride| inverse_mod(8 * stride % modulus, modulus));
                let start = bytes.end();
                to_phase.push(inverse as u8);
                match stride {
                    Some(stride) => bytes.push(passes, stride + shift),
                    None => bytes.push(&vec![true; modulus as usize], 1),
                }
                for (z, word) in (0..).zip(of_key).take(passes.len()) {
                    *word = bytes.word(start, (z * inverse % modulus) as u32);
                }
            }
            words.push(of_row);
        }
        // For the lanes beyond the last row.
        to_phase.push(0);
        Rows {
            admitted,
            periods: periods_of(rows),
            moduli: rows.iter().map(|row| (row.period, row.share)).collect(),
            bytes,
            words,
            starts,
            first_entries,
            to_phase,
        }
    }

    /// The starts and the phases of the rows, for the progression of this u that begins at z.
    #[inline(always)]
    pub fn select(&self, u: i128, z: i128) -> (PerRow<u32>, PerRow<u32>) {
        let (keys, residues) = (self.periods.residues_of(u), self.periods.residues_of(z));
        let (mut starts, mut to_phase) = (self.starts, [0; MOST_ROWS]);
        for row in 0..MOST_ROWS {
            starts[row] += keys[row] * PeriodicRows::bytes_for(self.periods.periods()[row]);
            to_phase[row] = self.to_phase[(self.first_entries[row] + keys[row]) as usize].into();
        }
        (
            starts,
            self.periods.reduce(
                #[inline(always)]
                |row| f64::from(residues[row] as i32 * to_phase[row]),
            ),
        )
    }
}
