//! What a small prime says about (y, w), beyond the fact that d divides g.
//!
//! In x⁴ − z⁴ = 4w⁴ − 2y⁴, 5 always divides y; and if d has seven factors 2, then y ≡ 4 (mod 8) and 8 divides w.
//! Such facts make the lattices sparser at no cost, so they are worked out for each **special** prime p and each
//! power pᵏ in d. The equation is homogeneous, so a solution for d = pᵏ·u is u times a p-adic one for pᵏ.
//!
//! The values of G(t, pᵏ) are enclosed in residue classes, one for each class of t. A class of (y, w) is kept if its
//! values of g meet one of those. The kept classes span a coset, and a bit row strikes the other classes of that.
//!
//! Pages share out the cosets by their kept classes, so a change to either needs a new definition of pages.

use std::sync::OnceLock;

use num_integer::Integer;

use super::coset::Coset;
use super::frame::{D, Frame, Linear, W, Y, dot};
use super::lattices::{LeveledCoset, for_prime_power};
use crate::math::{Point, ResidueClass, inverse_mod, moved, residue, valuation};

/// Each with the factors by which a coset's moduli may exceed its power in d: 26 bits in all.
const PRIMES: [(u64, u32); 6] = [(2, 6), (3, 3), (5, 2), (7, 1), (11, 1), (13, 1)];
/// If more is kept, that is not worth a row.
const MOST_SHARE: f64 = 0.9;

/// Which points of a coset are kept, by their σ and τ modulo a power of its prime.
#[derive(Debug, Clone)]
pub struct KeptClasses {
    pub modulus: u64,
    pub share: f64,
    kept: Vec<bool>,
}

pub struct LocalCoset {
    coset: Coset,
    pub classes: Option<KeptClasses>,
}

/// A `LocalCoset` for one d.
#[derive(Clone, Copy)]
pub struct ScaledCoset<'a> {
    pub coset: Coset,
    pub classes: Option<&'a KeptClasses>,
    /// d without its factors p.
    unit: u64,
}

/// For each special prime and each of its powers, the cosets, once they are asked for. An equation that is not homogeneous has none.
pub struct Specials(Vec<((u64, u32), Powers)>);

type Powers = Vec<OnceLock<Vec<LocalCoset>>>;

/// The work for one prime power.
struct Analysis<'a> {
    frame: &'a Frame,
    prime: u64,
    /// Values are taken modulo `precision`, and coordinates modulo `modulus`.
    precision: u64,
    modulus: u64,
    most_period: u64,
    d: i128,
    /// For each class of t modulo `t_modulus`: its least member, and the class that holds the values of G there.
    t_modulus: i128,
    values: Vec<(i128, ResidueClass)>,
}

/// The least class that holds all values of a polynomial, given those at 0, 1, …, its degree, or on that triangle
/// in two variables. Every other value is the first plus a whole combination of the differences.
fn enclosing(mut values: impl Iterator<Item = u64>, precision: u64) -> ResidueClass {
    let first = values.next().unwrap_or(0);
    let modulus = values.fold(precision, |modulus, value| {
        if value.abs_diff(first) % modulus == 0 {
            modulus
        } else {
            modulus.gcd(&value.abs_diff(first))
        }
    });
    ResidueClass {
        residue: first % modulus,
        modulus,
    }
}

/// Whether a form has more factors 2 than d, a power of 2, on the whole class of a point with these steps.
fn has_more_twos<const N: usize>(form: &Linear, point: Linear, steps: [Linear; N]) -> bool {
    steps
        .into_iter()
        .chain([point])
        .all(|vector| dot(*form, vector) & (2 * point[D] - 1) == 0)
}

impl Analysis<'_> {
    fn run(frame: &Frame, prime: u64, extra: u32, exponent: u32) -> Vec<LocalCoset> {
        let (degree, d) = (frame.left.degree(), prime.pow(exponent));
        // An n-th power of a unit is fixed modulo a higher power of p if p divides n.
        let modulus = match prime {
            2 => 16,
            3 | 5 if (degree as u64).is_multiple_of(prime) => prime * prime,
            _ => prime,
        };
        let (precision, t_modulus) = (
            d * prime.pow((1u64 << 15).ilog(prime)),
            modulus * prime.max(4),
        );
        let (left, mut values) = (frame.left.modulo(precision), Vec::new());
        let t_modulus = prime.pow(t_modulus.ilog(prime));
        for t in 0..t_modulus {
            let point = [d.into(), t.into(), 0, 0];
            let is_surely_beaten = |mirror: &[i128; 4]| {
                mirror[Y..] == [0; 2] && has_more_twos(mirror, point, [[0, t_modulus.into(), 0, 0]])
            };
            if prime != 2
                || !frame.mirrors.iter().any(is_surely_beaten) && frame.lemma_allows(point, false)
            {
                values.push((
                    t.into(),
                    enclosing(
                        (0..=degree as u64)
                            .map(|i| left.value([(t + i * t_modulus) % precision, d])),
                        precision,
                    ),
                ));
            }
        }
        let Some(least) = values
            .iter()
            .map(|(_, class)| valuation(class.residue.gcd(&class.modulus), prime))
            .min()
        else {
            return Vec::new();
        };
        let analysis = Analysis {
            frame,
            prime,
            precision,
            modulus,
            most_period: d * prime.pow(extra),
            d: d.into(),
            t_modulus: t_modulus.into(),
            values,
        };
        for_prime_power(&frame.right, prime, least.min(exponent + extra))
            .into_iter()
            .filter_map(|lattice| analysis.refine(lattice))
            .collect()
    }

    /// For each class of (σ, τ), σ first.
    fn kept_classes(&self, LeveledCoset { coset, level }: &LeveledCoset) -> Vec<bool> {
        let (right, degree, q) = (
            self.frame.right.modulo(self.precision),
            self.frame.right.degree() as i128,
            i128::from(self.modulus),
        );
        let [first, second] = coset.generators();
        let at = |sigma: i128, tau: i128| moved(moved(coset.origin, sigma, first), tau, second);
        let is_kept = |(sigma, tau): (i128, i128)| {
            let point = at(sigma, tau);
            let has_power = |exponent: u32| {
                point
                    .iter()
                    .all(|c| c % i128::from(self.prime).pow(exponent) == 0)
            };
            if level.is_some_and(|level| has_power(level + 1))
                || self.prime == 2 && !self.frame.lemma_allows([0, 0, point[0], point[1]], true)
            {
                return false;
            }
            let triangle = (0..=degree)
                .flat_map(|i| (0..=degree - i).map(move |j| at(sigma + i * q, tau + j * q)));
            let (own, is_divided) = (
                enclosing(
                    triangle.map(|point| right.value(point.map(|c| residue(c, self.precision)))),
                    self.precision,
                ),
                has_power(1),
            );
            let steps = [
                [0, self.t_modulus, 0, 0],
                [0, 0, q * first[0], q * first[1]],
                [0, 0, q * second[0], q * second[1]],
            ];
            self.values.iter().any(|&(t, class)| {
                own.residue.abs_diff(class.residue) % own.modulus.min(class.modulus) == 0
                    && !(is_divided && self.d > 1 && t % i128::from(self.prime) == 0)
                    && !(self.prime == 2
                        && self.frame.mirrors.iter().any(|mirror| {
                            has_more_twos(mirror, [self.d, t, point[0], point[1]], steps)
                        }))
            })
        };
        (0..q)
            .flat_map(|tau| (0..q).map(move |sigma| (sigma, tau)))
            .map(is_kept)
            .collect()
    }

    /// Narrows the coset to the span of its kept classes, until that is all of it. `None` if none is kept.
    fn refine(&self, lattice: LeveledCoset) -> Option<LocalCoset> {
        let (kept, coset, q) = (self.kept_classes(&lattice), lattice.coset, self.modulus);
        let [first, second] = coset.generators();
        let points = (0..q * q)
            .filter(|&class| kept[class as usize])
            .map(|class| {
                moved(
                    moved(coset.origin, (class % q).into(), first),
                    (class / q).into(),
                    second,
                )
            });
        let origin = points.clone().next()?;
        let finest = Coset {
            period: coset.period * q,
            slope: coset.slope * q,
            step: coset.step * q,
            origin,
        };
        let span = points.fold(finest, |span, point| {
            span.with_vector(moved(point, -1, origin))
        });
        if span.index() > coset.index() && span.period.max(span.step) <= self.most_period {
            return self.refine(LeveledCoset {
                coset: span,
                ..lattice
            });
        }
        let mut classes = KeptClasses::new(q, kept);
        while classes.modulus > self.prime {
            let (fine, coarse) = (classes.modulus, classes.modulus / self.prime);
            let mut kept = vec![false; (coarse * coarse) as usize];
            (0..fine * fine).for_each(|class| {
                kept[(class / fine % coarse * coarse + class % coarse) as usize] |=
                    classes.kept[class as usize]
            });
            match KeptClasses::new(coarse, kept) {
                coarser if coarser.share * MOST_SHARE <= classes.share => classes = coarser,
                _ => break,
            }
        }
        Some(LocalCoset {
            coset,
            classes: Some(classes).filter(|classes| classes.share <= MOST_SHARE),
        })
    }
}

impl Frame {
    /// Whether the lemma allows the residues modulo 8 of y and w, or else of x and z.
    fn lemma_allows(&self, point: [i128; 4], on_right: bool) -> bool {
        let sets = self
            .lemma
            .iter()
            .flat_map(|lemma| lemma.residues.iter().zip(self.variables));
        sets.filter(|(_, linear)| (linear[Y] + linear[W] != 0) == on_right)
            .all(|(set, linear)| set >> (dot(linear, point) & 7) & 1 == 1)
    }
}

impl KeptClasses {
    fn new(modulus: u64, kept: Vec<bool>) -> KeptClasses {
        KeptClasses {
            modulus,
            share: kept.iter().filter(|&&is_kept| is_kept).count() as f64 / kept.len() as f64,
            kept,
        }
    }

    pub fn count(&self) -> usize {
        self.kept.iter().filter(|&&is_kept| is_kept).count()
    }

    #[inline]
    pub fn keeps(&self, [sigma, tau]: [u32; 2]) -> bool {
        self.kept[(tau * self.modulus as u32 + sigma) as usize]
    }
}

impl ScaledCoset<'_> {
    pub fn keeps(&self, point: Point) -> bool {
        let vector = moved(point, -1, self.coset.origin);
        (self.classes)
            .is_none_or(|classes| classes.keeps(self.classes_of(classes.modulus, [vector])[0]))
    }

    /// The σ and τ of some vectors of the lattice, as `KeptClasses::keeps` wants them.
    pub fn classes_of<const N: usize>(&self, modulus: u64, vectors: [Point; N]) -> [[u32; 2]; N] {
        let inverse = inverse_mod(self.unit % modulus, modulus);
        vectors.map(|vector| {
            self.coset
                .coordinates(vector)
                .unwrap_or_default()
                .map(|c| (residue(c, modulus) * inverse % modulus) as u32)
        })
    }
}

impl Specials {
    pub fn new(frame: &Frame) -> Specials {
        let slots = |prime: (u64, u32)| {
            (
                prime,
                (0..=frame.last_divisor.max(1).ilog(prime.0))
                    .map(|_| OnceLock::new())
                    .collect(),
            )
        };
        Specials(
            PRIMES
                .into_iter()
                .filter(|_| frame.is_homogeneous())
                .map(slots)
                .collect(),
        )
    }

    pub fn primes(&self) -> impl Iterator<Item = u64> {
        self.0.iter().map(|slots| slots.0.0)
    }

    /// Writes the cosets of each special prime, and returns the rest of d. `None` if some prime has no coset.
    #[inline]
    pub fn split<'a>(
        &'a self,
        frame: &Frame,
        d: u64,
        all: &mut Vec<Vec<ScaledCoset<'a>>>,
    ) -> Option<u64> {
        let mut rest = d;
        all.resize(self.0.len(), Vec::new());
        for ((prime, slots), own) in self.0.iter().zip(all) {
            let exponent = if prime.0 == 2 {
                d.trailing_zeros()
            } else {
                valuation(d, prime.0)
            };
            let locals = slots[exponent as usize]
                .get_or_init(|| Analysis::run(frame, prime.0, prime.1, exponent));
            locals.first()?;
            let unit = d / prime.0.pow(exponent);
            rest /= prime.0.pow(exponent);
            own.clear();
            own.extend(locals.iter().map(|local| ScaledCoset {
                coset: Coset {
                    origin: local.coset.origin.map(|c| c * i128::from(unit)),
                    ..local.coset
                },
                classes: local.classes.as_ref(),
                unit,
            }));
        }
        Some(rest)
    }
}
