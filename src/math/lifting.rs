//! The roots of a polynomial modulo a prime power, multiple roots included.

use super::modular::mul_mod;
use super::prime_roots::roots_mod_prime;

/// The integers that are `residue` modulo `modulus`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct ResidueClass {
    pub residue: u64,
    pub modulus: u64,
}

/// Appends disjoint classes, no more than the degree unless it is 0, that hold just the roots modulo `power`.
/// z³ ≡ 0 (mod 2⁹) has 64 roots, but they are one class: 0 modulo 8.
///
/// The coefficients are residues modulo `power`, which is below 2⁶³.
pub fn root_classes(
    coefficients: Vec<u64>,
    prime: u64,
    power: u64,
    classes: &mut Vec<ResidueClass>,
) {
    let all = ResidueClass {
        residue: 0,
        modulus: 1,
    };
    descend(coefficients, prime, power, all, classes);
}

/// `f` is the polynomial on `class`, as a function of the number of steps. For each root r modulo p,
/// p divides all coefficients of f(r + p·z), so each step leaves a lower power to be met.
fn descend(
    mut f: Vec<u64>,
    prime: u64,
    mut power: u64,
    class: ResidueClass,
    classes: &mut Vec<ResidueClass>,
) {
    while power > 1 && f.iter().all(|c| c.is_multiple_of(prime)) {
        f.iter_mut().for_each(|c| *c /= prime);
        power /= prime;
    }
    if power == 1 {
        return classes.push(class);
    }
    let mut roots = Vec::new();
    roots_mod_prime(
        &Vec::from_iter(f.iter().map(|c| c % prime)),
        prime,
        &mut roots,
    );
    for root in roots {
        // Horner's rule, with the polynomial r + p·z in place of a number.
        let mut shifted = vec![0; f.len()];
        for &coefficient in f.iter().rev() {
            let mut carry = coefficient;
            for c in &mut shifted {
                (*c, carry) = (
                    (mul_mod(*c, root, power) + carry) % power,
                    mul_mod(*c, prime, power),
                );
            }
        }
        let narrower = ResidueClass {
            residue: class.residue + class.modulus * root,
            modulus: class.modulus * prime,
        };
        descend(shifted, prime, power, narrower, classes);
    }
}
