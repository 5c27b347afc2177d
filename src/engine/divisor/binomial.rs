//! The roots of c·zˡ = v modulo many primes p at once, for a prime l. They are powers, which vectors compute
//! side by side.
//!
//! One power gives both a root z and the inverse of a cofactor m. Let a = c·vˡ⁻¹·mˡ and wˡ·a = 1. Then z = w·v·m
//! is a root, so z/m = w·v, and 1/m = wˡ·a/m.
//!
//! To find w, let p − 1 = lˢ·t with t prime to l, and let l·e ≡ −1 (mod t). For w = aᵉ, the **error** wˡ·a has an
//! order that divides lˢ.
//!
//! | case | roots |
//! |---|---|
//! | s = 0 | The error is 1, and there is one root. |
//! | The error has the order lˢ > 1. | None, as a is no l-th power. |
//! | Otherwise | There are l. `mend` removes the error, by the method of Tonelli and Shanks. |

use std::hint::select_unpredictable as select;

use num_bigint::BigInt;
use num_traits::{ToPrimitive, Zero};

use super::steps::{IRREGULAR, Steps};
use crate::engine::Stage;
use crate::math::{big_residue, is_prime};
use crate::simd::{
    DoubleModulus, Doubles, Kernel, MOST_DOUBLE, ManyModuli, SIDE_BY_SIDE, doubles, nearest,
    places_where, whole,
};

/// Numbers from here on are tried until one is no l-th power. Smaller ones are often powers whenever v is.
const FIRST_TRIED: f64 = 1009.0;

/// `leading`·zˡ = `value`.
pub struct Binomial {
    degree: usize,
    leading: BigInt,
    value: BigInt,
}

/// For each step, what `mend` needs: lˢ, t and the error.
struct Unmended {
    orders: Vec<f64>,
    rests: Vec<f64>,
    errors: Vec<f64>,
}

/// Numbers below `MOST_DOUBLE` in size, which are `number` modulo the primes.
#[inline(always)]
fn congruent(number: &BigInt, primes: &Doubles) -> Doubles {
    match number.to_i64().filter(|n| n.unsigned_abs() < MOST_DOUBLE) {
        Some(small) => [small as f64; SIDE_BY_SIDE],
        None => doubles(|lane| big_residue(number, primes[lane] as u64) as f64),
    }
}

#[inline(always)]
fn any(test: impl Fn(usize) -> bool) -> bool {
    let mut count = 0;
    for lane in 0..SIDE_BY_SIDE {
        count += u64::from(test(lane));
    }
    count > 0
}

/// The factors where the test is not 1, and 1 elsewhere.
#[inline(always)]
fn unless_one(tests: &Doubles, factors: &Doubles) -> Doubles {
    doubles(|lane| select(tests[lane] == 1.0, 1.0, factors[lane]))
}

/// The numbers in these places. The first fills the lanes that are left.
#[inline(always)]
fn picked(numbers: &[f64], places: &[u32]) -> Doubles {
    let mut picked = [numbers[places[0] as usize]; SIDE_BY_SIDE];
    for (number, &place) in picked.iter_mut().zip(places) {
        *number = numbers[place as usize];
    }
    picked
}

/// Whether a power that should be a primitive l-th root of unity is none.
#[inline(always)]
fn has_failed(unity: f64) -> bool {
    (unity == 0.0) | (unity == 1.0)
}

impl Binomial {
    pub fn of(dividend: &[BigInt]) -> Option<Binomial> {
        let ([constant, middle @ .., leading], degree) = (dividend, dividend.len() - 1) else {
            return None;
        };
        let is_binomial = !constant.is_zero() && middle.iter().all(Zero::is_zero);
        (is_binomial && is_prime(degree as u64)).then(|| Binomial {
            degree,
            leading: leading.clone(),
            value: -constant,
        })
    }

    pub fn solve(&self, kernel: Kernel, steps: &mut Steps) {
        match kernel.has_fma() {
            true => kernel.vectorised(
                #[inline(always)]
                || self.solve_with::<true>(kernel, steps),
            ),
            false => self.solve_with::<false>(kernel, steps),
        }
        #[cfg(test)]
        if Stage::RareHit.is_broken() && kernel != Kernel::PORTABLE {
            let pairs = steps.quotients.iter_mut().zip(&steps.primes);
            pairs.for_each(|(quotient, &prime)| *quotient += f64::from(prime > 5e3));
        }
    }

    #[inline(always)]
    fn solve_with<const FUSED: bool>(&self, kernel: Kernel, steps: &mut Steps) {
        let list = || Vec::with_capacity(steps.primes.len());
        let mut unmended = Unmended {
            orders: list(),
            rests: list(),
            errors: list(),
        };
        for first in (0..steps.primes.len()).step_by(SIDE_BY_SIDE) {
            self.begin::<FUSED>(kernel, steps, first, &mut unmended);
        }
        let (mut open, mut lanes, mut tried) = (Vec::new(), Vec::new(), FIRST_TRIED);
        places_where(&steps.counts, |count| count == self.degree as u8, &mut open);
        while !open.is_empty() {
            let mut failed = Vec::with_capacity(open.len());
            for places in open.chunks(SIDE_BY_SIDE) {
                let unities = self.mend::<FUSED>(kernel, steps, &unmended, places, tried);
                places_where(&unities[..places.len()], has_failed, &mut lanes);
                failed.extend(lanes.iter().map(|&lane| places[lane as usize]));
            }
            (open, tried) = (failed, tried + 1.0);
        }
    }

    /// lˢ, t and e.
    #[inline(always)]
    fn exponents(&self, primes: &Doubles) -> [Doubles; 3] {
        let (l, reciprocal) = (self.degree as f64, 1.0 / self.degree as f64);
        let (mut orders, mut rests) = ([1.0; SIDE_BY_SIDE], doubles(|lane| primes[lane] - 1.0));
        let mut quotients = doubles(|lane| nearest(rests[lane] * reciprocal));
        while any(|lane| quotients[lane] * l == rests[lane]) {
            for lane in 0..SIDE_BY_SIDE {
                let divides = quotients[lane] * l == rests[lane];
                orders[lane] *= select(divides, l, 1.0);
                rests[lane] = select(divides, quotients[lane], rests[lane]);
                quotients[lane] = nearest(rests[lane] * reciprocal);
            }
        }
        let mut exponents = [0.0; SIDE_BY_SIDE];
        for factor in 1..self.degree {
            for lane in 0..SIDE_BY_SIDE {
                // e = (factor·t − 1)/l for one factor. That product could be too large, so t is divided first.
                let (factor, t_over_l) = (factor as f64, quotients[lane]);
                let multiple = factor * (rests[lane] - t_over_l * l) - 1.0;
                let quotient = nearest(multiple * reciprocal);
                exponents[lane] +=
                    select(quotient * l == multiple, factor * t_over_l + quotient, 0.0);
            }
        }
        [orders, rests, exponents]
    }

    /// Counts the roots of the steps from `first` on, and finds one but for the error.
    #[inline(always)]
    fn begin<const FUSED: bool>(
        &self,
        kernel: Kernel,
        steps: &mut Steps,
        first: usize,
        unmended: &mut Unmended,
    ) {
        let (l, places) = (self.degree, first..first + SIDE_BY_SIDE);
        let [primes, m] =
            [&steps.primes, &steps.cofactors].map(|all| &all[first..].as_chunks().0[0]);
        let field = ManyModuli::<FUSED>::new(kernel, *primes);
        let [orders, rests, exponents] = self.exponents(primes);
        let (values, shift) = (
            congruent(&self.value, primes),
            Stage::ModularRoots.is_broken(),
        );
        let v = field.reduce(&doubles(|lane| values[lane] + f64::from(shift)));
        let power = field.small_power(&field.times(&v, m), l - 1);
        let a_over_m = field.times(&power, &congruent(&self.leading, primes));
        let a = field.times(&a_over_m, m);
        let w = field.power(&a, &exponents);
        let inverses = field.times(&field.small_power(&w, l), &a_over_m);
        let errors = field.times(&inverses, m);
        let degree = DoubleModulus::new(l as f64);
        let tests = field.power(&errors, &doubles(|lane| degree.quotient(orders[lane])));

        steps.quotients[places.clone()].copy_from_slice(&field.times(&w, &v));
        steps.inverses[places.clone()].copy_from_slice(&inverses);
        for (lane, count) in steps.counts[places].iter_mut().enumerate() {
            let of_power = select(orders[lane] > 1.0, l as f64, 1.0);
            let regular = select(tests[lane] == 1.0, of_power, 0.0);
            *count = whole(select(a[lane] == 0.0, IRREGULAR.into(), regular)) as u8;
        }
        unmended.orders.extend_from_slice(&orders);
        unmended.rests.extend_from_slice(&rests);
        unmended.errors.extend_from_slice(&errors);
    }

    /// Finds all roots of the steps in these places. Returns an l-th root of unity for each; it is 1 or 0 if
    /// `tried` is an l-th power, and the step is then left as it was.
    ///
    /// Otherwise g = triedᵗ has the order lˢ. Multiplying w by g multiplies the error by gˡ, which has the order lˢ⁻¹.
    /// Fewer than l such factors bring the order of the error below that, and so on with gˡ in place of g.
    #[inline(always)]
    fn mend<const FUSED: bool>(
        &self,
        kernel: Kernel,
        steps: &mut Steps,
        unmended: &Unmended,
        places: &[u32],
        tried: f64,
    ) -> Doubles {
        let (l, degree) = (self.degree, DoubleModulus::new(self.degree as f64));
        let field = ManyModuli::<FUSED>::new(kernel, picked(&steps.primes, places));
        let (rests, mut errors) = (
            picked(&unmended.rests, places),
            picked(&unmended.errors, places),
        );
        let orders = picked(&unmended.orders, places);
        let mut orders = doubles(|lane| degree.quotient(orders[lane]));
        let mut g = field.power(&field.reduce(&[tried; SIDE_BY_SIDE]), &rests);
        let (unities, mut factors) = (field.power(&g, &orders), [1.0; SIDE_BY_SIDE]);
        while any(|lane| orders[lane] > 1.0) {
            orders = doubles(|lane| degree.quotient(orders[lane]));
            let (mut tests, next) = (field.power(&errors, &orders), field.small_power(&g, l));
            for _ in 1..l {
                factors = field.times(&factors, &unless_one(&tests, &g));
                errors = field.times(&errors, &unless_one(&tests, &next));
                tests = field.times(&tests, &unless_one(&tests, &unities));
            }
            g = next;
        }
        factors = doubles(|lane| select(has_failed(unities[lane]), 1.0, factors[lane]));
        let inverses = field.times(
            &picked(&steps.inverses, places),
            &field.small_power(&factors, l),
        );
        for (&place, inverse) in places.iter().zip(inverses) {
            steps.inverses[place as usize] = inverse;
        }
        let mut quotients = picked(&steps.quotients, places);
        for (root, of_root) in steps.quotients.chunks_mut(steps.primes.len()).enumerate() {
            quotients = field.times(&quotients, if root == 0 { &factors } else { &unities });
            for (&place, quotient) in places.iter().zip(quotients) {
                of_root[place as usize] = quotient;
            }
        }
        unities
    }
}
