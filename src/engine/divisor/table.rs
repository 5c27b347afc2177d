//! The roots of h modulo the small prime powers.

use std::ops::Range;

use num_bigint::BigInt;

use crate::crew::leave_if_dismissed;
use crate::engine::Stage;
use crate::math::{ResidueClass, big_residue, powers_up_to, root_classes, roots_mod_prime};

/// The table ends here, whatever the bound. Above its square, a size may have to be factored on its own.
pub const LAST_TABLED: u64 = 1 << 20;
/// The powers of a tabled prime go at least this far. Higher ones divide few sizes.
const LEAST_TABLED_POWER: u64 = 1 << 8;

pub struct TabledPrime {
    pub prime: u64,
    /// The least of its powers modulo which h has no root, if the table has met one.
    pub rootless: Option<u64>,
    /// In `RootTable::powers`, from the first power on.
    powers: Range<u32>,
}

pub struct RootTable {
    pub dividend: Vec<BigInt>,
    pub last_prime: u64,
    pub primes: Vec<TabledPrime>,
    /// Each in `classes`.
    powers: Vec<Range<u32>>,
    classes: Vec<ResidueClass>,
}

impl RootTable {
    /// For sizes up to about `most`. Larger ones only take longer.
    pub fn new(dividend: Vec<BigInt>, most: u64) -> RootTable {
        let last_prime = most.isqrt().min(LAST_TABLED);
        let mut table = RootTable {
            dividend,
            last_prime,
            primes: Vec::new(),
            powers: Vec::new(),
            classes: Vec::new(),
        };
        let (mut classes, mut buffers) = (Vec::new(), RootBuffers::default());
        for prime in num_prime::nt_funcs::primes(last_prime + 1)
            .into_iter()
            .filter(|&prime| prime <= last_prime)
        {
            let (first, mut rootless) = (table.powers.len() as u32, None);
            for power in powers_up_to(prime, last_prime.max(LEAST_TABLED_POWER)) {
                leave_if_dismissed();
                let start = classes.len() as u32;
                table.find_classes(prime, power, &mut classes, &mut buffers);
                table.powers.push(start..classes.len() as u32);
                rootless = rootless.or((start == classes.len() as u32).then_some(power));
            }
            table.primes.push(TabledPrime {
                prime,
                rootless,
                powers: first..table.powers.len() as u32,
            });
        }
        RootTable { classes, ..table }
    }

    pub fn tabled(&self, prime: u64) -> Option<&TabledPrime> {
        let index = self.primes.binary_search_by_key(&prime, |t| t.prime);
        Some(&self.primes[index.ok()?])
    }

    /// For the power of a tabled prime with this exponent; `None` if the table does not go so far.
    #[inline]
    pub fn classes_of(&self, tabled: &TabledPrime, exponent: usize) -> Option<&[ResidueClass]> {
        let classes = &self.powers[tabled.powers.clone().nth(exponent - 1)? as usize];
        Some(&self.classes[classes.start as usize..classes.end as usize])
    }

    /// Appends the roots modulo any prime power.
    #[inline]
    pub fn find_classes(
        &self,
        prime: u64,
        power: u64,
        classes: &mut Vec<ResidueClass>,
        buffers: &mut RootBuffers,
    ) {
        let (coefficients, roots) = (&mut buffers.coefficients, &mut buffers.roots);
        coefficients.clear();
        coefficients.extend(self.dividend.iter().map(|c| big_residue(c, power)));
        if Stage::ModularRoots.is_broken() {
            coefficients[0] = (coefficients[0] + 1) % power;
        }
        if power > prime || coefficients.iter().all(|&c| c == 0) {
            return root_classes(coefficients.clone(), prime, power, classes);
        }
        roots.clear();
        roots_mod_prime(coefficients, prime, roots);
        classes.extend(roots.iter().map(|&residue| ResidueClass {
            residue,
            modulus: prime,
        }));
    }
}

#[derive(Default)]
pub struct RootBuffers {
    coefficients: Vec<u64>,
    roots: Vec<u64>,
}
