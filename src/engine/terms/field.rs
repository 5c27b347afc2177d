//! Powers, factorials and Fibonacci numbers modulo a prime.

use num_modular::ModularSymbols;

use crate::math::inverse_mod;

/// The product of two residues must fit 64 bits.
pub const PRIME_LIMIT: u64 = 1 << 32;

pub struct Field {
    pub prime: u64,
    /// ⌊2⁶⁴/p⌋, for Barrett's reduction.
    reciprocal: u64,
    /// n! and its inverse, for the first n.
    factorials: Vec<[u32; 2]>,
    /// For one k, whether each residue is a k-th power.
    powers: (u64, Vec<bool>),
}

impl Field {
    /// The prime is odd.
    pub fn new(prime: u64) -> Field {
        Field {
            prime,
            reciprocal: u64::MAX / prime,
            factorials: vec![[1, 1]],
            powers: (0, Vec::new()),
        }
    }

    #[inline]
    pub fn reduced(&self, number: u64) -> u64 {
        let rest =
            number - ((u128::from(number) * u128::from(self.reciprocal)) >> 64) as u64 * self.prime;
        rest.min(rest.wrapping_sub(self.prime))
    }

    #[inline]
    pub fn residue(&self, number: i64) -> u64 {
        let size = self.reduced(number.unsigned_abs());
        if number < 0 {
            self.minus(0, size)
        } else {
            size
        }
    }

    #[inline]
    pub fn plus(&self, a: u64, b: u64) -> u64 {
        (a + b).min((a + b).wrapping_sub(self.prime))
    }

    #[inline]
    pub fn minus(&self, a: u64, b: u64) -> u64 {
        self.plus(a, self.prime - b)
    }

    #[inline]
    pub fn times(&self, a: u64, b: u64) -> u64 {
        self.reduced(a * b)
    }

    pub fn inverse(&self, residue: u64) -> Option<u64> {
        (residue != 0).then(|| inverse_mod(residue, self.prime))
    }

    #[inline]
    pub fn power(&self, base: u64, exponent: u64) -> u64 {
        let Some(top) = exponent.checked_ilog2() else {
            return 1;
        };
        (0..top).rev().fold(base, |power, bit| {
            match (self.times(power, power), exponent >> bit & 1) {
                (square, 0) => square,
                (square, _) => self.times(square, base),
            }
        })
    }

    /// Of the numbers from `first` to `last`, which are below the prime. Small ones are multiplied several at a time.
    #[inline]
    fn product(&self, first: u64, last: u64) -> u64 {
        let (mut product, mut group) = (1, 1u64);
        for factor in first..last + 1 {
            group = group.checked_mul(factor).unwrap_or_else(|| {
                product = self.times(product, self.reduced(group));
                factor
            });
        }
        self.times(product, self.reduced(group))
    }

    fn signed(&self, residue: u64, is_negated: bool) -> u64 {
        if is_negated {
            self.minus(0, residue)
        } else {
            residue
        }
    }

    /// n!, from an earlier m and m! if that is the shortest way. Near p, the factors are small negative numbers, and
    /// Wilson's theorem gives n!·(p − 1 − n)! ≡ (−1)ⁿ⁺¹.
    #[inline]
    pub fn factorial(&self, n: u64, (m, earlier): (u64, u64)) -> u64 {
        let p = self.prime;
        if let Some(&[known, _]) = self.factorials.get(n as usize) {
            known.into()
        } else if n >= p {
            0
        } else if m <= n && n - m < p - n {
            let between = match n < p / 2 {
                true => self.product(m + 1, n),
                false => self.signed(self.product(p - n, p - m - 1), (n - m) % 2 == 1),
            };
            self.times(earlier, between)
        } else if n < p / 2 {
            self.product(1, n)
        } else {
            self.signed(
                inverse_mod(self.product(1, p - 1 - n), p),
                n.is_multiple_of(2),
            )
        }
    }

    /// Keeps the factorials up to this one.
    pub fn tabulate_factorials(&mut self, last: u64) {
        let (first, last) = (self.factorials.len() as u64, last.min(self.prime - 1));
        for n in first..=last {
            let factorial = self.times(self.factorials[n as usize - 1][0].into(), n);
            self.factorials.push([factorial as u32, 0]);
        }
        if first <= last {
            let mut inverse = inverse_mod(self.factorials[last as usize][0].into(), self.prime);
            for n in (first..=last).rev() {
                (self.factorials[n as usize][1], inverse) =
                    (inverse as u32, self.times(inverse, n));
            }
        }
    }

    /// For k ≤ n < p.
    pub fn binomial(&self, n: u64, k: u64) -> u64 {
        if let Some(&[factorial, _]) = self.factorials.get(n as usize) {
            let [a, b] = [k, n - k].map(|own| u64::from(self.factorials[own as usize][1]));
            return self.times(factorial.into(), self.times(a, b));
        }
        let k = k.min(n - k);
        self.times(
            self.product(n - k + 1, n),
            inverse_mod(self.product(1, k), self.prime),
        )
    }

    /// F(n) and F(n + 1), from those at m and at n − m.
    #[inline]
    pub fn fibonacci_sum(&self, [a, b]: [u64; 2], [c, d]: [u64; 2]) -> [u64; 2] {
        let first = self.plus(self.times(a, self.minus(d, c)), self.times(b, c));
        [first, self.plus(self.times(a, c), self.times(b, d))]
    }

    /// F(n) and F(n + 1), for any integer n.
    pub fn fibonacci(&self, n: i64) -> [u64; 2] {
        let (step, size) = (if n < 0 { [1, 0] } else { [1, 1] }, n.unsigned_abs());
        (0..u64::BITS - size.leading_zeros())
            .rev()
            .fold([0, 1], |pair, bit| {
                match (self.fibonacci_sum(pair, pair), size >> bit & 1) {
                    (double, 0) => double,
                    (double, _) => self.fibonacci_sum(double, step),
                }
            })
    }

    /// Makes `is_power` a look-up for this k.
    pub fn tabulate_powers(&mut self, k: u64) {
        if self.powers.0 != k {
            let mut is_power = vec![false; self.prime as usize];
            (0..self.prime).for_each(|base| is_power[self.power(base, k) as usize] = true);
            self.powers = (k, is_power);
        }
    }

    /// For a k that divides p − 1.
    #[inline]
    pub fn is_power(&self, residue: u64, k: u64) -> bool {
        match k {
            _ if self.powers.0 == k => self.powers.1[residue as usize],
            2 => (residue as u32).jacobi(&(self.prime as u32)) >= 0,
            _ => self.power(residue, (self.prime - 1) / k) <= 1,
        }
    }
}
