//! The values of one part of a half, sorted for the look-ups that make its list.

use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::ops::Range;

use num_bigint::BigInt;
use num_traits::ToPrimitive;

use super::definition::SlicedCase;
use super::half::{chain_of, order_of};
use super::terms::Terms;
use crate::congruence::SideId::Probed;
use crate::congruence::{HalfId, LocalTable, ModularForm, SideId};
use crate::engine::Stage;
use crate::engine::hash::list::{MIXER, PRIME};
use crate::engine::hash::moduli::MOST_MODULI;
use crate::math::residue;

pub const BYTES_FOR_A_VALUE: u64 = (size_of::<(i32, Sum)>() + size_of::<Place>()) as u64;

/// What is needed of a value of a part, or of a sum of such. All fields add.
#[derive(Clone, Copy)]
pub struct Sum {
    /// For each modulus of the cells. These and the fingerprint are of the value as it stands on its side.
    pub codes: [u16; MOST_MODULI],
    pub fingerprint: u32,
    /// Modulo the chain.
    pub residue: u64,
    /// Modulo the link, if there is one.
    pub key: u32,
    pub size: f64,
}

/// A value of a member, as it is looked up. Its `residue` is modulo the member's chain. Only the last member
/// has a `key`, and `coarse`: its residues modulo the coarse primes, in mixed radix.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub struct Place {
    pub residue: u64,
    pub coarse: u64,
    pub key: u32,
    pub index: u32,
}

pub struct Member {
    /// Each value, less the low end of the range, rising.
    pub values: Vec<(i32, Sum)>,
    /// That of this member and all before it. It divides the chain of the half.
    pub chain: u64,
    pub places: Vec<Place>,
    /// Each `coarse` that occurs, with the index of a value that has it.
    pub coarse_samples: Vec<(u64, u32)>,
    /// For each earlier member, whether it is a twin that must be no less or no greater.
    pub orders: Vec<Ordering>,
}

/// The residues at the coarse primes as one number.
pub fn coarse_number(
    coarse: &Range<usize>,
    periods: &[u16; MOST_MODULI],
    code: impl Fn(usize) -> u16,
) -> u64 {
    coarse.clone().fold(0, |number, k| {
        number * u64::from(periods[k] / 2) + u64::from(code(k) / 2)
    })
}

/// For each modulus, the number of its codes.
pub fn periods_of(locals: &[LocalTable]) -> [u16; MOST_MODULI] {
    std::array::from_fn(|k| {
        locals
            .get(k)
            .map_or(2, |local| local.modulus.codes() as u16)
    })
}

impl Member {
    /// The `place`-th of a half.
    pub fn new(
        terms: &Terms,
        case: &SlicedCase,
        locals: &[LocalTable],
        (side, half): (SideId, HalfId),
        place: usize,
    ) -> Member {
        let (parts, coarse, periods) = (
            &case.halves[side][half],
            case.moduli.len()..locals.len(),
            periods_of(locals),
        );
        let (part, chain, link) = (
            parts[place],
            chain_of(terms, case, parts),
            case.link_of(side),
        );
        let signed = |value: u64, modulus: u64| {
            if side == Probed {
                (modulus - value) % modulus
            } else {
                value
            }
        };

        let (form, (low, high)) = (&terms.summands[part].form, terms.range(part));
        let codes_of = |local: &LocalTable| {
            let (modulus, form) = (
                local.modulus,
                ModularForm::new(&form.terms, local.modulus.value),
            );
            let code = |x: u64| {
                modulus.code(
                    signed(form.evaluate(&[x.into()]), modulus.value),
                    x.is_multiple_of(modulus.prime),
                ) as u16
            };
            Vec::from_iter((0..modulus.value).map(code))
        };
        let codes = Vec::from_iter(locals.iter().map(codes_of));
        let [for_print, for_chain, for_link] =
            [PRIME, chain, link.map_or(1, |link| link.0.modulus)]
                .map(|modulus| ModularForm::new(&form.terms, modulus));
        let floats = Vec::from_iter(form.terms.iter().map(|term| {
            (
                term.coefficient.to_f64().unwrap_or(f64::NAN),
                term.exponents[0],
            )
        }));
        let sum = |value: i128| Sum {
            codes: std::array::from_fn(|k| {
                codes.get(k).map_or(0, |codes| {
                    codes[residue(value, codes.len() as u64) as usize]
                })
            }),
            fingerprint: (signed(
                for_print.evaluate(&[value + i128::from(Stage::Values.is_broken())]),
                PRIME,
            ) * MIXER
                % PRIME) as u32,
            residue: for_chain.evaluate(&[value]),
            key: link.map_or(0, |(link, _)| {
                link.key(half, for_link.evaluate(&[value]), &BigInt::ZERO) as u32
            }),
            size: floats
                .iter()
                .map(|&(coefficient, exponent)| {
                    (0..exponent).fold(coefficient, |power, _| power * value as i64 as f64)
                })
                .sum(),
        };
        let taken = (low..=high).filter(|&value| terms.takes(part, case.signatures[part], value));
        let values = Vec::from_iter(taken.map(|value| ((value - low) as i32, sum(value))));
        let own_chain = num_integer::gcd(chain, chain_of(terms, case, &parts[..=place]));
        let is_last = u32::from(place + 1 == parts.len());
        let entry = |(index, (_, own)): (u32, &(i32, Sum))| Place {
            residue: own.residue % own_chain,
            coarse: coarse_number(&coarse, &periods, |k| own.codes[k]) * u64::from(is_last),
            key: own.key * is_last,
            index,
        };
        let mut places = Vec::from_iter((0..).zip(&values).map(entry));
        places.sort_unstable();
        let coarse_samples = Vec::from_iter(BTreeMap::from_iter(
            places.iter().map(|place| (place.coarse, place.index)),
        ));
        Member {
            orders: parts[..place]
                .iter()
                .map(|&earlier| order_of(terms, case, earlier, part))
                .collect(),
            chain: own_chain,
            places,
            coarse_samples,
            values,
        }
    }
}
