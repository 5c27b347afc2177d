//! Strikes the tuples at which an equation cannot hold, or has no root, modulo primes.

use std::collections::HashMap;

use super::field::{Field, PRIME_LIMIT};
use super::polynomial::Coefficients;
use super::reals::{Reals, has_roots};
use super::residues::{Tuples, UNDEFINED, UNKNOWN, integers, widened};
use crate::engine::Stage;
use crate::equation::{Formula, Function};
use crate::math::{is_prime, roots_mod_prime};

/// Two values are compared modulo these. The first is that of a table.
pub const LARGE_PRIMES: [u64; 2] = [4_294_967_291, 4_294_967_279];
/// Roots are looked for modulo primes from here on. Modulo smaller ones, a power has too few residues.
const LEAST_PRIME: u64 = 200;
/// Fields up to this prime are kept, with their tables.
const MOST_KEPT_PRIME: u64 = 1 << 14;
const MOST_KEPT_FIELDS: usize = 128;
/// The filter ends when so many primes in a row have struck nothing. A prime lets at most about 2/3 pass, so a
/// false tuple is left with a chance of 10⁻¹¹. Where the exact step is cheap, fewer serve.
const IDLE_PRIMES: u32 = 64;
const IDLE_PRIMES_IF_SMALL: u32 = 6;
/// Of a polynomial that is no pure power.
const MOST_DEGREE: i64 = 100;

/// One worker's fields.
pub struct Filters {
    pub large: [Field; 2],
    /// By the prime, and the power that is tested.
    kept: HashMap<(u64, u64), Field>,
}

/// The greatest argument of a factorial or a binomial coefficient. Modulo a smaller prime, that tells nothing.
fn greatest_argument(formula: &Formula, tuples: &Tuples) -> u64 {
    let greatest = |own: &Formula| {
        integers(own, tuples)
            .into_iter()
            .flatten()
            .map(i64::unsigned_abs)
            .max()
            .unwrap_or(0)
    };
    let own = match formula {
        Formula::Call(Function::Factorial, arguments) => greatest(&arguments[0]),
        Formula::Binomial(top, bottom) => greatest(top).saturating_add(greatest(bottom)),
        _ => 0,
    };
    formula
        .operands()
        .map(|inner| greatest_argument(inner, tuples))
        .fold(own, u64::max)
}

impl Filters {
    pub fn new() -> Filters {
        Filters {
            large: LARGE_PRIMES.map(Field::new),
            kept: HashMap::new(),
        }
    }

    /// Keeps the tuples at which the formula may be 0.
    pub fn keep_zeros(&mut self, formula: &Formula, tuples: &mut Tuples) {
        if has_roots(formula) {
            return tuples.retain(|_, tuple| {
                Reals::of(formula, &widened(tuple)).is_some_and(Reals::holds_zero)
            });
        }
        for field in self.large.iter_mut().rev() {
            if tuples.len() > 0 {
                let residues = field.residues(formula, tuples, true);
                tuples.retain(|place, _| matches!(residues[place], 0 | UNKNOWN));
            }
        }
    }

    /// Keeps the tuples at which the polynomial in one variable may have an integer root.
    pub fn keep_soluble(&mut self, polynomial: &Coefficients, tuples: &mut Tuples) {
        let degrees = Vec::from_iter(polynomial.keys().map(|own| own[0]));
        let k = match degrees[..] {
            [0, 1] => return keep_integral(polynomial, tuples),
            [0, k] => k as u64,
            [0, 1, 2] => 2,
            // Otherwise 0 is a root, or the leading coefficient decides.
            [0, .., ..=MOST_DEGREE] => 1,
            _ => return,
        };
        let start = polynomial
            .values()
            .map(|own| greatest_argument(own, tuples))
            .fold(LEAST_PRIME, u64::max);
        let candidates =
            (start.div_ceil(k)..).map_while(|multiple| multiple.checked_mul(k)?.checked_add(1));
        let (mut idle, mut most_idle) = (0, IDLE_PRIMES_IF_SMALL);
        for prime in candidates
            .take_while(|&own| own < PRIME_LIMIT)
            .filter(|&own| is_prime(own))
        {
            let is_small = |tuple: &[i64]| {
                polynomial
                    .values()
                    .all(|own| own.small_value(&widened(tuple)).is_some())
            };
            if idle == IDLE_PRIMES_IF_SMALL && !tuples.iter().all(is_small) {
                most_idle = IDLE_PRIMES;
            }
            let before = tuples.len();
            if before == 0 || idle >= most_idle {
                return;
            }
            if self.kept.len() == MOST_KEPT_FIELDS {
                self.kept.clear();
            }
            // A table pays only if it serves many tuples.
            let is_kept =
                prime <= MOST_KEPT_PRIME && start == LEAST_PRIME && 4 * before as u64 > prime;
            match self.kept.get_mut(&(prime, k)) {
                Some(field) => strike(field, polynomial, k, tuples),
                None if is_kept => {
                    let field = self.kept.entry((prime, k)).or_insert(Field::new(prime));
                    field.tabulate_powers(k);
                    strike(field, polynomial, k, tuples)
                }
                None => strike(&mut Field::new(prime), polynomial, k, tuples),
            }
            idle = if tuples.len() == before { idle + 1 } else { 0 };
        }
    }
}

/// For a + b·y with square roots: −a/b must be near an integer.
fn keep_integral(polynomial: &Coefficients, tuples: &mut Tuples) {
    if polynomial.values().any(has_roots) {
        tuples.retain(|_, tuple| {
            linear_root(polynomial, &widened(tuple)).is_some_and(|root| root.0.ceil() <= root.1)
        });
    }
}

/// Of a + b·y; `None` only if a coefficient is undefined.
pub fn linear_root(polynomial: &Coefficients, tuple: &[i128]) -> Option<Reals> {
    let [a, b] = [polynomial.first_key_value()?, polynomial.last_key_value()?]
        .map(|own| Reals::of(own.1, tuple));
    Some(a?.negated().over(b?))
}

/// By one prime. With k > 1, which divides p − 1, the polynomial is quadratic or a·yᵏ + c.
fn strike(field: &mut Field, polynomial: &Coefficients, k: u64, tuples: &mut Tuples) {
    let mut columns = Vec::from_iter(
        polynomial
            .values()
            .map(|own| field.residues(own, tuples, false)),
    );
    let (field, is_broken) = (&*field, Stage::ModularRoots.is_broken());
    // Where one is not known, the tuple stays.
    let decide = |worst: u64, has_root: &mut dyn FnMut() -> bool| match worst {
        UNDEFINED => false,
        UNKNOWN => true,
        _ => has_root() != is_broken,
    };
    if k > 1 && columns.len() == 2 {
        let (inverses, c) = (field.inverses(columns.swap_remove(1)), &columns[0]);
        tuples.retain(|i, _| {
            let worst = c[i].max(inverses[i]);
            match worst < UNKNOWN {
                true => {
                    field.is_power(field.minus(0, field.times(c[i], inverses[i])), k) != is_broken
                }
                false => worst == UNKNOWN,
            }
        });
    } else if k == 2 {
        let [c, b, a] = [0, 1, 2].map(|place| &columns[place]);
        let discriminant = |i: usize| {
            field.minus(
                field.times(b[i], b[i]),
                field.times(field.times(a[i], 4), c[i]),
            )
        };
        tuples.retain(|i, _| {
            decide(a[i].max(b[i]).max(c[i]), &mut || {
                field.is_power(discriminant(i), 2)
            })
        });
    } else {
        let degree = polynomial.last_key_value().map_or(0, |own| own.0[0]);
        let (mut dense, mut roots) = (vec![0; degree as usize + 1], Vec::new());
        tuples.retain(|i, _| {
            (polynomial.keys().zip(&columns))
                .for_each(|(own, column)| dense[own[0] as usize] = column[i]);
            decide(
                dense.iter().fold(0, |worst, &own| own.max(worst)),
                &mut || {
                    roots.clear();
                    dense.iter().all(|&own| own == 0) || {
                        roots_mod_prime(&dense, field.prime, &mut roots);
                        !roots.is_empty()
                    }
                },
            )
        });
    }
}
