//! The roots of a polynomial modulo a prime.

use num_modular::{Montgomery, Reducer};

use super::modular::inverse_mod;

/// Up to this prime, trying every residue is quicker than any algebra.
const LAST_TRIED_PRIME: u64 = 19;

/// Appends each root once. The coefficients are residues, by rising degree, and not all are zero.
pub fn roots_mod_prime(coefficients: &[u64], prime: u64, roots: &mut Vec<u64>) {
    if prime <= LAST_TRIED_PRIME {
        let value = |x: u64| (coefficients.iter().rev()).fold(0, |sum, c| (sum * x + c) % prime);
        return roots.extend((0..prime).filter(|&x| value(x) == 0));
    }
    let is_used = |c: &u64| *c != 0;
    let lowest = coefficients.iter().position(is_used).unwrap_or(0);
    let highest = coefficients.iter().rposition(is_used).unwrap_or(0);
    roots.extend((lowest > 0).then_some(0));
    let (field, start) = (Field::new(prime), roots.len());
    match coefficients[lowest..=highest] {
        [constant, ref middle @ .., leading] if !middle.iter().any(is_used) => {
            let value = field.over(field.ring.transform(prime - constant), leading);
            field.nth_roots(value, middle.len() as u64 + 1, roots);
        }
        [_] => {}
        ref others => {
            let polynomial = others.iter().map(|&c| field.ring.transform(c)).collect();
            field.roots(field.monic(polynomial), roots);
        }
    }
    (roots[start..].iter_mut()).for_each(|root| *root = field.ring.residue(*root));
}

/// The integers modulo an odd prime p. Elements are in Montgomery's form, and polynomials have no
/// leading zero.
struct Field {
    ring: Montgomery<u64>,
    prime: u64,
    one: u64,
}

impl Field {
    fn new(prime: u64) -> Field {
        let ring = <Montgomery<u64> as Reducer<u64>>::new(&prime);
        Field {
            one: ring.transform(1),
            ring,
            prime,
        }
    }

    #[inline]
    fn times(&self, a: u64, b: u64) -> u64 {
        self.ring.mul(&a, &b)
    }

    /// `divisor` is a plain residue.
    #[inline]
    fn over(&self, a: u64, divisor: u64) -> u64 {
        match divisor {
            1 => a,
            _ if divisor == self.prime - 1 => self.ring.neg(a),
            _ => self.times(a, self.ring.transform(inverse_mod(divisor, self.prime))),
        }
    }

    /// It has no branch on the bits of the exponent, which would be mispredicted half of the time.
    #[inline]
    fn pow(&self, mut base: u64, mut exponent: u64) -> u64 {
        let mut power = if exponent & 1 == 1 { base } else { self.one };
        while exponent > 1 {
            (base, exponent) = (self.times(base, base), exponent >> 1);
            power = self.times(
                power,
                std::hint::select_unpredictable(exponent & 1 == 1, base, self.one),
            );
        }
        power
    }

    /// All x with xⁿ = `value`, which is not zero. A sixth root is a cube root of a square root.
    fn nth_roots(&self, value: u64, mut degree: u64, roots: &mut Vec<u64>) {
        let (start, mut factor) = (roots.len(), 2);
        roots.push(value);
        while degree > 1 {
            if !degree.is_multiple_of(factor) {
                factor += 1;
                continue;
            }
            let end = roots.len();
            (start..end).for_each(|place| self.roots_of_prime_degree(roots[place], factor, roots));
            roots.drain(start..end);
            degree /= factor;
        }
    }

    /// All x with xˡ = a, for a prime l, by the method of Tonelli and Shanks.
    ///
    /// Let p − 1 = lˢ·t and l·e ≡ 1 (mod t). Then x = aᵉ is a root but for the error xˡ/a, whose order
    /// is a power of l. Factors of such orders then mend x, one digit of the error at a time.
    fn roots_of_prime_degree(&self, a: u64, l: u64, roots: &mut Vec<u64>) {
        let (mut s, mut t) = (0, self.prime - 1);
        while t.is_multiple_of(l) {
            (s, t) = (s + 1, t / l);
        }
        let (quotient, rest) = (t / l, t % l);
        let k = (1..l)
            .find(|k| (k * rest + 1).is_multiple_of(l))
            .unwrap_or(0);
        let almost = self.pow(a, k * quotient + (k * rest + 1) / l - 1);
        let mut x = self.times(almost, a);
        if s == 0 {
            return roots.push(x);
        }
        // The least i for which the lⁱ-th power is 1.
        let depth = |b: u64| {
            std::iter::successors(Some(b), |&b| Some(self.pow(b, l)))
                .take_while(|&b| b != self.one)
                .count() as u32
        };
        let mut error = self.times(self.pow(x, l - 1), almost);
        if depth(error) == s {
            return;
        }
        let generator = (2..self.prime)
            .map(|g| self.pow(self.ring.transform(g), t))
            .find(|&c| depth(c) == s)
            .expect("the units modulo a prime are cyclic");
        while error != self.one {
            let factor = self.pow(generator, l.pow(s - depth(error) - 1));
            (x, error) = (
                self.times(x, factor),
                self.times(error, self.pow(factor, l)),
            );
        }
        let unity = self.pow(generator, l.pow(s - 1));
        roots.extend(
            std::iter::successors(Some(x), |&x| Some(self.times(x, unity))).take(l as usize),
        );
    }

    /// Of a monic polynomial f, by the method of Cantor and Zassenhaus.
    ///
    /// gcd(f, xᵖ − x) has just the roots. Those r for which r + a is a square are also roots of
    /// (x + a)^((p − 1)/2) − 1, so a gcd with that splits off about half of them.
    fn roots(&self, f: Vec<u64>, roots: &mut Vec<u64>) {
        if f.len() <= 3 {
            return self.roots_by_formula(&f, roots);
        }
        let mut frobenius = self.power_of_linear(0, self.prime, &f);
        frobenius[1] = self.ring.sub(&frobenius[1], &self.one);
        let (mut pending, mut shift) = (vec![self.gcd(f, frobenius)], 0);
        while let Some(mut factor) = pending.pop() {
            if factor.len() <= 3 {
                self.roots_by_formula(&factor, roots);
                continue;
            }
            shift = self.ring.add(&shift, &self.one);
            let mut half = self.power_of_linear(shift, self.prime / 2, &factor);
            half[0] = self.ring.sub(&half[0], &self.one);
            let common = self.gcd(factor.clone(), half);
            self.divide(&mut factor, &common);
            pending.extend([factor.split_off(common.len() - 1), common]);
        }
    }

    fn roots_by_formula(&self, monic: &[u64], roots: &mut Vec<u64>) {
        match *monic {
            [c, _] => roots.push(self.ring.neg(c)),
            [c, b, _] => {
                // Halving an odd residue adds p first.
                let (centre, start) = (
                    self.ring.neg(b / 2 + b % 2 * self.prime.div_ceil(2)),
                    roots.len(),
                );
                match self.ring.sub(&self.times(centre, centre), &c) {
                    0 => roots.push(0),
                    square => self.roots_of_prime_degree(square, 2, roots),
                }
                (roots[start..].iter_mut()).for_each(|root| *root = self.ring.add(root, &centre));
            }
            _ => {}
        }
    }

    /// Empty for the zero polynomial.
    fn monic(&self, mut f: Vec<u64>) -> Vec<u64> {
        f.truncate(f.iter().rposition(|&c| c != 0).map_or(0, |top| top + 1));
        if let Some(&leading) = f.last() {
            let inverse = self.over(self.one, self.ring.residue(leading));
            f.iter_mut().for_each(|c| *c = self.times(*c, inverse));
        }
        f
    }

    /// Leaves the remainder in the first places, as many as the divisor's degree, and then the quotient.
    #[inline]
    fn divide(&self, f: &mut [u64], monic: &[u64]) {
        let degree = monic.len() - 1;
        for top in (degree..f.len()).rev() {
            let digit = f[top];
            for (c, &m) in f[top - degree..top].iter_mut().zip(monic) {
                *c = self.ring.sub(c, &self.times(digit, m));
            }
        }
    }

    fn gcd(&self, mut monic: Vec<u64>, mut other: Vec<u64>) -> Vec<u64> {
        loop {
            other = self.monic(other);
            if other.is_empty() {
                return monic;
            }
            self.divide(&mut monic, &other);
            monic.truncate(other.len() - 1);
            (monic, other) = (other, monic);
        }
    }

    /// (x + a)ᵉ modulo a monic polynomial.
    fn power_of_linear(&self, a: u64, exponent: u64, monic: &[u64]) -> Vec<u64> {
        let degree = monic.len() - 1;
        let (mut power, mut product) = (vec![0; degree], vec![0; 2 * degree]);
        power[0] = self.one;
        for bit in (0..=exponent.ilog2()).rev() {
            product.fill(0);
            for (place, &c) in power.iter().enumerate() {
                for (sum, &d) in product[place..].iter_mut().zip(&power) {
                    *sum = self.ring.add(sum, &self.times(c, d));
                }
            }
            if exponent >> bit & 1 == 1 {
                let mut lower = 0;
                for c in &mut product {
                    (*c, lower) = (self.ring.add(&self.times(*c, a), &lower), *c);
                }
            }
            self.divide(&mut product, monic);
            power.copy_from_slice(&product[..degree]);
        }
        power
    }
}
