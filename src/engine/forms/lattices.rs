//! The lattices in which (y, w) lies if a number divides g(y, w).

use super::coset::Coset;
use super::frame::Frame;
use crate::engine::Stage;
use crate::math::{BinaryForm, mul_mod, root_classes};

/// A lattice for the points whose coordinates have `level` factors p in common. `None` stands for
/// that many or more.
pub struct LeveledCoset {
    pub coset: Coset,
    pub level: Option<u32>,
}

/// Lattices that hold every point at which pᵏ divides g.
///
/// Write it as pʲ·(y, w), with y or w prime to p. Then pᵏ⁻ʲᵐ divides g(y, w), so y/w is a root of g(r, 1), or
/// w/y is a multiple of p and a root of g(1, s). Once j·m ≥ k, every point will do.
pub fn for_prime_power(form: &BinaryForm, prime: u64, exponent: u32) -> Vec<LeveledCoset> {
    let (degree, mut all, mut classes) = (form.degree() as u32, Vec::new(), Vec::new());
    let top = exponent.div_ceil(degree);
    for level in 0..top {
        let (common, power) = (prime.pow(level), prime.pow(exponent - level * degree));
        let coefficients = form.modulo(power).coefficients;
        let scale = |factor: &mut u64, c: &u64| {
            Some(mul_mod(
                *c,
                std::mem::replace(factor, mul_mod(*factor, prime, power)),
                power,
            ))
        };
        let reversed = coefficients.iter().rev().scan(1, scale).collect();
        root_classes(coefficients, prime, power, &mut classes);
        all.extend(
            classes
                .drain(..)
                .skip(usize::from(Stage::ModularRoots.is_broken()))
                .map(|class| LeveledCoset {
                    coset: Coset {
                        period: common * class.modulus,
                        slope: common * class.residue,
                        step: common,
                        origin: [0; 2],
                    },
                    level: Some(level),
                }),
        );
        root_classes(reversed, prime, power, &mut classes);
        all.extend(classes.drain(..).map(|class| {
            LeveledCoset {
                coset: Coset::multiples_of(common * prime * class.modulus)
                    .with_vector([common.into(), (common * prime * class.residue).into()]),
                level: Some(level),
            }
        }));
    }
    all.push(LeveledCoset {
        coset: Coset::multiples_of(prime.pow(top)),
        level: None,
    });
    all
}

/// Those for the part of d that has no special prime. Of lattices that the group exchanges, it has the least.
pub fn for_number(frame: &Frame, number: u64) -> Vec<Coset> {
    let mut all = vec![Coset::WHOLE];
    for (prime, exponent) in num_prime::nt_funcs::factorize64(number) {
        let mut own = for_prime_power(
            &frame.right,
            prime,
            exponent as u32 + u32::from(Stage::Factoring.is_broken()),
        );
        // If p divides d, y and w, it does not divide t in a primitive solution. Unless it divides the coefficient
        // of tⁿ⁻¹·d, G then has just as many factors p as d, and g cannot have more.
        let is_exact = frame.is_homogeneous()
            && crate::math::big_residue(&frame.left.0[frame.left.degree() - 1], prime) != 0;
        if is_exact && exponent % frame.right.degree() != 0 {
            own.pop();
        }
        all = all
            .iter()
            .flat_map(|old| own.iter().map(|new| old.meet(&new.coset)))
            .collect();
        if all.is_empty() {
            return all;
        }
    }
    if Stage::Combining.is_broken() {
        all.iter_mut()
            .for_each(|coset| coset.slope = (coset.slope + 1) % coset.period);
    }
    all.sort_unstable();
    let image = |coset: &Coset, map: &[[i128; 2]; 2]| {
        let vectors = (coset.generators()).map(|[y, w]| map.map(|row| row[0] * y + row[1] * w));
        (vectors.into_iter()).fold(Coset::multiples_of(number), Coset::with_vector)
    };
    // Negation keeps each lattice. An image that is not in the list stands for nothing.
    let has_lesser_image = |coset: &Coset| {
        (frame.right_maps.iter())
            .filter(|map| map[0][0] != map[1][1] || map[0][0] == 0)
            .map(|map| image(coset, map))
            .any(|image| image < *coset && all.binary_search(&image).is_ok())
    };
    Vec::from_iter(all.iter().copied().filter(|coset| !has_lesser_image(coset)))
}
