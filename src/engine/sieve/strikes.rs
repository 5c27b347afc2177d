//! Strikes from a line the u for which no solution can exist, prime by prime.
//!
//! Position k of a line stands for u = origin + step·k. In plain form:
//!
//! ```text
//! for each prime p up to 41 other than 2 and 5, and each k:
//!     if N mod p is a gap (no value of b·y⁴ + c·w⁴): clear bit k
//! for each bad prime p ≡ 1 mod 4 with 5 < p ≤ depth, and each k:
//!     if p divides U² + V²: clear bit k
//! for the same p, and each k:
//!     if p⁴ divides U² + V² and u is clean: set bit k again
//! ```
//!
//! p divides U² + V² where u ≡ ±√−1·V/2^f, so it strikes two arithmetic progressions of k, as in
//! the sieve of Eratosthenes. `Fractions` finds their first terms with no division. Small primes
//! then clear whole vectors with a `Comb`, and larger ones single bits, a `PrimeVector` at a time.
//!
//! A page's checksum covers its candidates. So which primes strike (`depth_for`, `MOST_DEPTH`,
//! `MOST_WITH_EXCEPTIONS`, `LAST_PRIME_WITH_GAPS`) may not change.

use super::case::SieveCase;
use super::clean::PrimeClassifier;
use super::family::Family;
use crate::engine::Stage;
use crate::math::{inverse_mod, mul_mod, pow_mod, primes_up_to, residue};
use crate::simd::{Comb, Kernel, LineCombs, SPILL_WORDS, STRIKE_LANES, strike};

/// Up to this prime, p⁴ fits 64 bits. Larger primes strike only if U² + V² < 2⁶⁴: then p⁴ cannot
/// divide it, and they have no position to restore.
const MOST_WITH_EXCEPTIONS: u64 = (1 << 16) - 1;
/// A fraction is too large by less than 2⁻²⁰, which must be less than 1/p; see `position_of`.
const MOST_DEPTH: u64 = (1 << 20) - 1;
/// A comb costs the same for every prime, and clearing single bits costs in proportion to 1/p.
/// Below this, the comb is the faster.
const COMB_PRIMES_BELOW: u64 = 600;
/// Beyond this prime a diagonal quartic form in two variables misses no residue.
const LAST_PRIME_WITH_GAPS: u64 = 41;
/// 2⁻²¹ in fixed point, added so that a fraction errs only upwards. It is twice the most that
/// `Fractions::at` loses by rounding: less than 2⁻⁶⁴ for each unit of `origin` and of v, which are
/// below 2⁴¹.
const FRACTION_ERROR: u64 = 1 << 43;

/// What all cases share.
pub struct StrikingPrimes {
    /// No larger prime strikes.
    pub depth: u64,
    /// Each bad prime p ≡ 1 mod 4 above 5, with a square root of −1 modulo its `root_modulus`.
    roots: Vec<(u64, u64)>,
    /// One for each of the first `roots`.
    combs: Vec<Comb>,
    /// The small primes that have gaps. Entry r is true if 2(b·y⁴ + c·w⁴) ≡ r has no solution; the
    /// factor 2 saves halving in N = a·U·V·(U² + V²)/2.
    gaps: Vec<(Comb, Vec<bool>)>,
}

impl StrikingPrimes {
    pub fn new(family: &Family, depth: u64) -> StrikingPrimes {
        let mut classifier = PrimeClassifier::new(family);
        let squares_fit = family.bounds[..2].iter().all(|&bound| bound < 1 << 31);
        let depth = depth.min(if squares_fit {
            MOST_DEPTH
        } else {
            MOST_WITH_EXCEPTIONS
        });
        let primes = num_prime::nt_funcs::primes(depth + 1).into_iter();
        let bad = primes.filter(|&p| p > 5 && p <= depth && p % 4 == 1 && classifier.is_bad(p));
        let roots = Vec::from_iter(bad.map(|prime| {
            let non_square = (2..prime).find(|&g| pow_mod(g, prime / 2, prime) != 1);
            let modulus = root_modulus(prime);
            let order = modulus / prime * (prime - 1);
            (
                prime,
                pow_mod(non_square.expect("half are not"), order / 4, modulus),
            )
        }));
        let small = roots.iter().take_while(|root| root.0 < COMB_PRIMES_BELOW);
        let gaps = primes_up_to(LAST_PRIME_WITH_GAPS)
            .filter(|&p| p != 2 && p != 5)
            .map(|prime| {
                let [b, c] = family.right.map(|k| residue(k.into(), prime));
                let mut missed = vec![true; prime as usize];
                for (y, w) in (0..prime).flat_map(|y| (0..prime).map(move |w| (y, w))) {
                    missed[(2 * (b * y.pow(4) + c * w.pow(4)) % prime) as usize] = false;
                }
                (Comb::new(prime), missed)
            });
        StrikingPrimes {
            depth,
            combs: small.map(|root| Comb::new(root.0)).collect(),
            gaps: gaps.filter(|(_, missed)| missed.contains(&true)).collect(),
            roots,
        }
    }

    /// About the share of a line of this many positions that is left.
    pub fn share_left(&self, positions: u64) -> f64 {
        let by_roots = self
            .roots
            .iter()
            .take_while(|root| root.0 <= depth_for(positions));
        let by_gaps = self.gaps.iter().map(|(_, missed)| {
            missed.iter().filter(|&&missed| !missed).count() as f64 / missed.len() as f64
        });
        by_roots
            .map(|root| 1.0 - 2.0 / root.0 as f64)
            .chain(by_gaps)
            .product()
    }
}

/// The largest prime worth setting up for a line of this many positions. A prime strikes 2
/// positions in p, so this one strikes about one on the line. Going deeper costs time for every
/// line, and stopping sooner leaves more candidates to the probe.
pub fn depth_for(positions: u64) -> u64 {
    (2 * positions).max(100)
}

/// The modulus of a prime's √−1: p⁴ if the prime can have exceptions, else p.
fn root_modulus(prime: u64) -> u64 {
    if prime <= MOST_WITH_EXCEPTIONS {
        prime.pow(4)
    } else {
        prime
    }
}

/// Finds the first struck positions, k ≡ ±v·root − origin·inverse modulo m. Each number x is held
/// as x/m in 64-bit fixed point, so that wrapping arithmetic does the reduction modulo m.
#[derive(Clone, Copy)]
struct Fractions {
    root: u64,
    inverse: u64,
}

impl Fractions {
    fn new([root, inverse]: [u64; 2], modulus: u64) -> Fractions {
        let fraction = |x: u64| ((u128::from(x % modulus) << 64) / u128::from(modulus)) as u64;
        Fractions {
            root: fraction(root),
            inverse: fraction(inverse),
        }
    }

    /// Both fractions, each too large by between half and twice `FRACTION_ERROR`.
    #[inline(always)]
    fn at(self, origin: u64, v: u64) -> [u64; 2] {
        let centre = FRACTION_ERROR.wrapping_sub(origin.wrapping_mul(self.inverse));
        let offset = v.wrapping_mul(self.root);
        [centre.wrapping_add(offset), centre.wrapping_sub(offset)]
    }
}

/// The k for which `fraction` = k/p + δ, where δ is the error of `Fractions::at`: 2⁻²² < δ < 2⁻²⁰.
/// Dropping the lower 32 bits takes off less than 2⁻³², so δ stays positive; and δ < 1/p. So
/// ⌊p·fraction⌋ is exactly k.
#[inline(always)]
fn position_of(fraction: u64, prime: u32) -> u32 {
    (((fraction >> 32) * u64::from(prime)) >> 32) as u32
}

/// Primes that strike together, side by side for the vector units.
struct PrimeVector {
    primes: [u32; STRIKE_LANES],
    roots: [u64; STRIKE_LANES],
    inverses: [u64; STRIKE_LANES],
}

impl PrimeVector {
    /// The last prime fills the lanes that are left over; striking twice does no harm.
    fn new(struck: &[(u32, Fractions)]) -> PrimeVector {
        let lane = |lane: usize| struck[lane.min(struck.len() - 1)];
        PrimeVector {
            primes: std::array::from_fn(|place| lane(place).0),
            roots: std::array::from_fn(|place| lane(place).1.root),
            inverses: std::array::from_fn(|place| lane(place).1.inverse),
        }
    }

    #[inline(always)]
    fn strike(&self, origin: u64, v: u64, line: &mut [u64]) {
        let (mut firsts, mut seconds) = ([0; STRIKE_LANES], [0; STRIKE_LANES]);
        for lane in 0..STRIKE_LANES {
            let (root, inverse) = (self.roots[lane], self.inverses[lane]);
            let [first, second] = Fractions { root, inverse }.at(origin, v);
            firsts[lane] = position_of(first, self.primes[lane]);
            seconds[lane] = position_of(second, self.primes[lane]);
        }
        strike(&self.primes, [firsts, seconds], line);
    }
}

/// Finds the positions with p⁴ | U² + V², which p has struck but which may be clean.
struct FourthPowerException {
    fourth: u64,
    /// √−1·2^(e−f)/step and 1/step, modulo p⁴.
    exact: [u64; 2],
    restored: Fractions,
    /// Position k has the fraction k/p⁴, so it lies in the line only if its fraction is at most
    /// this. That rules out most primes without exact arithmetic.
    limit: u64,
}

/// The strikes of one case, for lines of at most `positions` positions.
pub struct Strikes<'a> {
    primes: &'a StrikingPrimes,
    case: &'a SieveCase,
    /// The primes that have combs.
    combed: Vec<(u32, Fractions)>,
    vectors: Vec<PrimeVector>,
    exceptions: Vec<FourthPowerException>,
    combs: LineCombs,
    line: Vec<u64>,
}

impl<'a> Strikes<'a> {
    pub fn new(primes: &'a StrikingPrimes, case: &'a SieveCase, positions: u64) -> Strikes<'a> {
        let deep_enough = primes
            .roots
            .iter()
            .take_while(|root| root.0 <= depth_for(positions));
        let sum_bound = case.scale.sum_bound(&case.family);
        let (mut struck, mut exceptions) = (Vec::new(), Vec::new());
        for &(prime, root) in deep_enough {
            let fourth = root_modulus(prime);
            let inverse = inverse_mod(case.step() % fourth, fourth);
            let scaled = mul_mod(root, 1 << (case.scale.e - case.scale.f), fourth);
            let exact = [mul_mod(scaled, inverse, fourth), inverse];
            struck.push((prime as u32, Fractions::new(exact, prime)));
            // In the box, U² + V² is at most the square of U + |V|.
            if prime <= MOST_WITH_EXCEPTIONS && prime * prime <= sum_bound {
                let limit = (u128::from(positions) << 64) / u128::from(fourth)
                    + 2 * u128::from(FRACTION_ERROR);
                exceptions.push(FourthPowerException {
                    fourth,
                    exact,
                    restored: Fractions::new(exact, fourth),
                    limit: u64::try_from(limit).unwrap_or(u64::MAX),
                });
            }
        }
        let larger = struck.split_off(primes.combs.len().min(struck.len()));
        Strikes {
            primes,
            case,
            combed: struck,
            vectors: larger.chunks(STRIKE_LANES).map(PrimeVector::new).collect(),
            exceptions,
            combs: LineCombs::default(),
            line: Vec::new(),
        }
    }

    /// The bits of `clean` that are left. Bit k stands for u = origin + step·k.
    pub fn apply(&mut self, kernel: Kernel, origin: u64, v: u64, clean: &[u64]) -> &[u64] {
        let mut line = std::mem::take(&mut self.line);
        line.resize(clean.len() + SPILL_WORDS, 0);
        kernel.vectorised(
            #[inline(always)]
            || {
                self.find_combs(origin, v, clean.len());
                self.combs.comb(clean, &mut line);
            },
        );
        kernel.vectorised(
            #[inline(always)]
            || {
                let line = line.as_mut_slice();
                for vector in &self.vectors {
                    vector.strike(origin, v, line);
                }
            },
        );
        self.restore_fourth_powers(origin, v, clean, &mut line[..clean.len()]);
        if Stage::Strikes.is_broken() {
            line.fill(0);
        }
        self.line = line;
        &self.line[..clean.len()]
    }

    #[inline(always)]
    fn find_combs(&mut self, origin: u64, v: u64, words: usize) {
        self.combs.restart(words);
        for (comb, missed) in &self.primes.gaps {
            let prime = missed.len() as u64;
            let (scale, step) = (self.case.scale, self.case.step());
            let [first, step, difference, a] = [
                scale.sum(origin),
                scale.sum(step),
                scale.difference(v),
                self.case.family.a,
            ]
            .map(|number| residue(number.into(), prime) as u32);
            let doubled_left = |k: u32| {
                let sum = u64::from(first + k * step);
                u64::from(a * difference) * sum * (sum * sum + u64::from(difference * difference))
            };
            let struck = (0..prime as u32).filter(|&k| missed[(doubled_left(k) % prime) as usize]);
            self.combs.add(comb, struck);
        }
        for (&(prime, struck), comb) in self.combed.iter().zip(&self.primes.combs) {
            let positions = struck.at(origin, v).map(|f| position_of(f, prime));
            self.combs.add(comb, positions.into_iter());
        }
    }

    /// Sets the bits with p⁴ | U² + V² again. Another prime may have struck one rightly; to keep it
    /// costs only a needless candidate.
    fn restore_fourth_powers(&self, origin: u64, v: u64, clean: &[u64], line: &mut [u64]) {
        let may_apply = |exception: &&FourthPowerException| {
            let [first, second] = exception.restored.at(origin, v);
            first.min(second) <= exception.limit
        };
        for exception in self.exceptions.iter().filter(may_apply) {
            let (fourth, [root, inverse]) = (exception.fourth, exception.exact);
            let offset = i128::from(mul_mod(v, root, fourth));
            let centre = -i128::from(mul_mod(origin, inverse, fourth));
            for first in [centre + offset, centre - offset].map(|k| residue(k, fourth) as usize) {
                for k in (first..64 * line.len()).step_by(fourth as usize) {
                    line[k / 64] |= clean[k / 64] & 1 << (k % 64);
                }
            }
        }
    }
}
